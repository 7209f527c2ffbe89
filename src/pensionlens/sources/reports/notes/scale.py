"""Whether a table is in dollars, thousands or millions."""

import re
from collections.abc import Iterator, Sequence
from itertools import takewhile

from pensionlens.sources.reports.pages.lines import Figure, Line
from pensionlens.sources.reports.pages.pdf import Pdf

WORDS = {1.0: "dollars", 1e3: "thousands", 1e6: "millions", 1e9: "billions"}
_STATED = re.compile(
    r"(?i)(?:\bin|\$|\(|nearest)\s?(thousand|million|billion)s?\b|\b(thousand|million)s of dollars"
    r"|(?<![\d,])\$?000'?s\b|\(\$?000\)|\$000|(?<![\d,])000 omitted|\bin (?:whole|actual) dollars"
)
_SUM = re.compile(r"\$\(?(\d[\d,]{0,20})(\.\d{1,6})?\)?(?:\s(thousand|million|billion))?")
_IN_A_SENTENCE = re.compile(r"\b(of|was|is|and|were|totaling|totaled|at) \(?$")
_THROUGHOUT = re.compile(
    r"(?i)(amounts|dollars|tables|figures)[^.]{0,80}in (thousands|millions)[^.]{0,20}(unless|except)"
)


def stated(text: str) -> float | None:
    """Return the last scale that the text gives."""
    if not (matches := list(_STATED.finditer(text))):
        return None
    word = matches[-1][0].lower()
    named = (scale for scale, name in WORDS.items() if name[:-1] in word and scale > 1)
    return next(named, 1.0 if "dollars" in word else 1e3)


def of_page(lines: Sequence[Line]) -> float | None:
    """Read the scale in the running head. A sentence or a caption speaks only for its own table."""
    head = takewhile(lambda at: not (at.prose or len(at.amounts) > 1 or at.text.endswith(":")), lines[:8])
    return stated(" ".join(line.text for line in head))


def throughout(pdf: Pdf) -> float | None:
    """Read the scale that the report gives for its notes in general."""
    pages = (text for text in pdf.texts.values() if "otherwise" in text)
    match = next(filter(None, (_THROUGHOUT.search(" ".join(text.split())) for text in pages)), None)
    return stated(match[0]) if match else None


def implied_by_text(text: str, figure: Figure) -> set[float]:
    """Find the scales at which the figure is a sum in the text, such as '$1.06 billion' or '$755,000'."""
    size = abs(figure.value)
    sums = [(value, step, scale) for _, value, step in _sums(text) for scale in WORDS if max(scale, step) > 1]
    fitting = {s for value, step, s in sums if abs(size * s - value) <= 0.51 * max(step, s * figure.step)}
    return fitting if size > 99 else set()


def mentions(text: str, size: float, scale: float) -> list[int]:
    """Find where a sentence gives this figure, as it is printed or in dollars."""
    full, sums = size * scale, _sums(text)
    same = [at for at, value, step in sums if value == size or abs(full - value) <= 0.51 * max(step, scale)]
    return [at for at in same if _IN_A_SENTENCE.search(text[max(0, at - 12) : at])]


def _sums(text: str) -> Iterator[tuple[int, float, float]]:
    """Yield the place, value and precision of each sum of dollars that has three digits or more."""
    for match in _SUM.finditer(text):
        digits, decimals, word = match.groups("")
        unit = stated(f"in {word}") or 1.0
        value, step = float(digits.replace(",", "") + decimals) * unit, unit / 10 ** max(len(decimals) - 1, 0)
        if value >= 100 * step:
            yield match.start(), value, step
