"""Thousands or dollars, percent or fraction: what a table says, and what its figures show."""

import re

import numpy as np

from pensionlens.core.arrays import Floats
from pensionlens.core.codes import tables as codes
from pensionlens.sources.cells.text import AmbiguityError

_WORD = r"(thousand|million|billion)"
_UNIT_NOTE = re.compile(
    rf"\bin (?:us ?)?(?:\$ ?|usd )?{_WORD}s?\b|(?:\$|\busd|\bdollars?,?) ?{_WORD}s?\b"
    rf"|\b{_WORD}s? (?:of )?(?:u\.?s\.? ?)?(?:dollars|usd|\$)|[(\[] ?{_WORD}s? ?[)\]]|(?:^|[ ,]){_WORD}s$"
    r"|(?:\$|\busd) ?(k|m|mm|mn|mil|b|bn)\b|\((k|mm|mn|bn)\)| (bn|mn)$"
    r"|(?:\$ ?|\(|\bin |\busd |\bx ?\$?1,?|^)'?(000(?:,000)?)(?:'?s)?(?![\d,.])|\b(000)'?s\b"
    r"|\b(?:in |(?=whole |actual ))(?:whole |actual )?(dollars)\b(?! in)|\((\$|usd|dollars)\)"
    r"|(?:\bin |\$ ?)(thous?|mils?|mm|mn|bn)\b|\$ in (k|m|b)\b|(?:^|\(|\bin )(k|m|mm|mil|bn)\.? ?\$(?! ?\d)"
    rf"|(?:\bin|\bunits?:) \$ ?1,?(000(?:,000)?)(?![\d,])|(?:^|\(){_WORD}s,? (?=except|usd)"
)
# A sum in prose, a city and a 401(k) are no statement of units.
_QUANTITY = re.compile(
    rf"(?:\d|\b(?:a|one|two|three|four|five|six|seven|eight|nine|ten|hundred|several))[ -]?{_WORD}\b"
    r"|thousand oaks|\b4\d\d ?\(k\)"
)
# Nor are these, though the user is told of some.
_NOT_MONEY = re.compile(
    rf"{_WORD}s of (?!(?:\d{{4}} |current |constant |nominal )?(?:u\.?s|dollars|\$))"
    rf"|\b(?:of|costs?|los[et]|save[ds]?|paid|pays?|add(?:s|ed)?|worth|by) {_WORD}s of"
    rf"|nearest {_WORD}|\b(?:members(?:hip)?|population|households|counts?|retirees|participants)"
    rf"(?: are| is)?[ ,(]*in {_WORD}s?"
)
# "1% Decrease" and "at 7 percent" head amounts.
_A_RATE = re.compile(
    r"(?:\d|\bone)[ -]?(?:%|per ?cent(?:age)?|pct)|(?:%|percent(?:age)?|pct)[ -]?(?:point|pt)"
)
_PERCENT = re.compile(r"%|\b(?:per ?cent(?:ages?)?|pct|ratio|fraction)\b|(?:percent|pct)$")
_FILLER = re.compile(
    r"\b(?:all|amounts?|dollars?|figures|values|are|in|of|expressed|stated|shown|units?|note|us|omitted)\b|\W"
)
_MEANINGS = {
    **dict.fromkeys(("thousand", "thou", "thous", "k", "000"), "thousands"),
    **dict.fromkeys(("million", "m", "mm", "mn", "mil", "mils", "000,000"), "millions"),
    **dict.fromkeys(("billion", "b", "bn"), "billions"),
    **dict.fromkeys(("dollars", "$", "usd"), "dollars"),
}


def declared_units(text: str) -> set[str]:
    """Find the units that a title, note or header states: {'thousands'} for '(dollars in thousands)'."""
    matches = _UNIT_NOTE.finditer(_NOT_MONEY.sub(" ~ ", _QUANTITY.sub(" ~ ", _normalize(text))))
    return {_MEANINGS[next(filter(None, match.groups()))] for match in matches}


def says_percent(text: str) -> bool:
    """Tell whether a header says that its column holds percentages or ratios."""
    return _PERCENT.search(_A_RATE.sub(" ", _normalize(text))) is not None


def only_units(text: str) -> bool:
    """Tell whether the text states units and nothing else."""
    rest, statements = _UNIT_NOTE.subn(" ", _normalize(text))
    return statements > 0 and not _FILLER.sub("", rest)


def mentions_scale(text: str) -> bool:
    """Tell whether the text might state units in a way that `declared_units` does not know."""
    text = re.sub(rf"{_WORD}s of \w+", "", _QUANTITY.sub("", _normalize(text)))
    return re.search(rf"{_WORD}|trillions|000'?s", text) is not None


def _normalize(text: str) -> str:
    return text.lower().replace("_", " ").replace("\u2019", "'")


def without_units(text: str) -> str:
    """Remove the statement of units from a lower-case header."""
    return _UNIT_NOTE.sub(" ", text)


def bare_are_percent(bare: Floats, ceiling: float, settled: str | None) -> bool:
    """Decide whether rates with no % sign are percentages, where no fraction can pass `ceiling`.

    Most cells decide. The few that disagree then fall outside the column's range and are reported there.
    """
    high = np.abs(bare) > ceiling
    low = (np.abs(bare) <= ceiling) & (bare != 0)
    if not high.any() or not low.any():
        return bool(high.any())
    high &= np.abs(bare) <= 100 * ceiling  # a cell that is no rate either way has no vote
    if settled is None and high.sum() == low.sum():
        raise _ambiguity(bare, int(np.argmax(high)), smaller=bare[low][0], median=None)
    return settled == "percent" if settled else bool(high.sum() > low.sum())


def yields_are_percent(bare: Floats, marked_percent: bool, settled: str | None) -> bool:
    """Decide the same for market yields, where 0.1 is an ordinary percentage and no row may be lost."""
    sizes = np.abs(bare[~np.isnan(bare)])
    if not sizes.any() or (sizes.max() <= 0.15 and not marked_percent):
        return False
    if sizes.max() > 0.25 and (np.median(sizes) > 0.12 or sizes.max() < 1 or marked_percent):
        return True
    if settled is None:
        raise _ambiguity(bare, int(np.nanargmax(np.abs(bare))), smaller=None, median=np.median(sizes))
    return settled == "percent"


def _ambiguity(bare: Floats, position: int, **evidence: float | None) -> AmbiguityError:
    return AmbiguityError(position, codes.AMBIGUOUS_RATE(value=bare[position], **evidence))
