"""An open PDF: every page's text, which is cheap, and the lines of those pages that are asked for."""

import ctypes
import math
import re
import statistics
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from operator import attrgetter
from typing import Any

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from pensionlens.core import limits
from pensionlens.core.codes import annual_reports as codes
from pensionlens.sources.reports.found import Box
from pensionlens.sources.reports.pages import margins
from pensionlens.sources.reports.pages.lines import Line, Word, lines_of, merge_words

_SPACES = [*map(chr, (0, 1, *range(3, 10), 11, 12, *range(14, 32), *range(127, 161))), "_", "\u2026"]
_PLAIN = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2015\u2212\u00ad\ufffe\x02", "-")
    | dict.fromkeys("\u2018\u2019\u02bc", "'")
    | dict.fromkeys("\u201c\u201d", '"')
    | dict.fromkeys(_SPACES, " ")
)
_LEADER = re.compile(r"\.{3,}|(?<= )\.(?= )")
_MISREAD_ONE = re.compile(r"\b[Il](?= ?%)")  # in a scan that came with its text
_COMMON_WORD = re.compile(r"(?i)the|and|tion|total|fund|ing")
_WORDLIKE = re.compile(r"[(\"]?[A-Za-z][A-Za-z'/-]+[)\"]?[.,;:]?")
_MOST_OPEN = 60


def plain_text(text: str) -> str:
    """Give dashes, quotes and spaces one spelling, and blank out dot leaders. The length is unchanged."""
    return _MISREAD_ONE.sub("1", _LEADER.sub(lambda dots: " " * len(dots[0]), text.translate(_PLAIN)))


class Pdf:
    """Pages are numbered from 1, as a viewer numbers them."""

    def __init__(self, data: bytes) -> None:
        if not data.strip():
            raise codes.EMPTY_PDF()
        try:
            self.document = pdfium.PdfDocument(data)
        except pdfium.PdfiumError as error:
            encrypted = error.err_code in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY)
            raise (codes.ENCRYPTED_PDF() if encrypted else codes.DAMAGED_PDF()) from None
        if (count := len(self.document)) > limits.MAX_PAGES:
            raise codes.TOO_MANY_PAGES(pages=count, limit=limits.MAX_PAGES)
        self.damaged: list[int] = []
        self._open: dict[int, Any] = {}
        self.texts = {page: self._text(page) for page in range(1, count + 1)}
        self.scanned: set[int] = set()
        self._lines: dict[int, list[Line]] = {page: [] for page in self.damaged}
        self._bodies: dict[int, Sequence[Line]] = {}

    def close(self) -> None:
        self.document.close()

    @cached_property
    def whole(self) -> str:
        return " ".join(self.texts.values())

    def pages_with(self, pattern: re.Pattern[str]) -> list[int]:
        return [page for page, text in self.texts.items() if pattern.search(text)]

    def lines(self, pages: Iterable[int]) -> list[Line]:
        pages = [page for page in pages if page in self.texts]
        for page in pages:
            if page not in self._lines:
                letters = self._open.pop(page, None) or self.document[page - 1].get_textpage()
                self._lines[page] = lines_of(_words(letters), page)
                letters.page.close()
        return [line for page in pages for line in self._lines[page]]

    def body(self, pages: Iterable[int]) -> list[Line]:
        """Return the lines of these pages, without the running heads and feet."""
        pages = [page for page in pages if page in self.texts]
        for page in pages:
            if page not in self._bodies:
                around = [self.texts[page + by] for by in (-2, -1, 1, 2) if page + by in self.texts]
                self._bodies[page] = margins.body(self.lines([page]), around)
        return [line for page in pages for line in self._bodies[page]]

    def pictures(self) -> list[int]:
        """List the pages that are a picture with next to no text, or whose text is in a private code."""
        return [page for page in self.texts if page not in self.damaged and self._is_picture(page)]

    def _is_picture(self, page: int) -> bool:
        text = self.texts[page]
        if len(text) > 200:
            return sum(map(str.isdigit, text[:400])) < 40 and not _COMMON_WORD.search(text)
        sheet = self.document[page - 1]
        # So many objects are letters drawn as outlines.
        return bool(raw.FPDFPage_CountObjects(sheet) > 1000) or _image_coverage(sheet) > 0.3

    def has_a_picture(self, page: int) -> bool:
        """Tell whether the page has a picture that is large enough to be a table."""
        readable = page in self.texts and page not in self.damaged
        return readable and _image_coverage(self.document[page - 1]) > 0.02

    def set_scanned_words(self, page: int, words: list[Word]) -> None:
        """Give a scanned page the words that were seen on it."""
        self._lines[page] = lines_of(words, page)
        self.texts[page] = "\n".join(line.text for line in self._lines[page])
        self.scanned.add(page)
        self._bodies.clear()
        vars(self).pop("whole", None)

    def _text(self, page: int) -> str:
        try:
            sheet = self.document[page - 1]
            letters = sheet.get_textpage()
            text: str = letters.get_text_range()
        except pdfium.PdfiumError:
            self.damaged.append(page)
            return ""
        if len(self._open) < _MOST_OPEN and (text.count("ension") > 2 or "OPEB" in text):
            self._open[page] = letters  # likely to be read closely, and slow to load again
        else:
            sheet.close()
        if text.isascii():
            return text
        return re.sub(r"[^ -~\r\n]+", lambda run: unicodedata.normalize("NFKC", plain_text(run[0])), text)


def _image_coverage(sheet: Any) -> float:
    """Measure the share of the page that images cover."""
    bounds = (each.get_bounds() for each in sheet.get_objects([raw.FPDF_PAGEOBJ_IMAGE], max_depth=2))
    covered = sum((right - left) * (top - bottom) for left, bottom, right, top in bounds)
    return float(covered / max(math.prod(sheet.get_size()), 1))


def _words(page: Any) -> Iterator[Word]:
    """Only a word's ends are measured, unless it holds a digit or its ends lie oddly."""
    handle, count = page.raw, page.count_chars()
    text = page.get_text_range()
    if len(text) != count:
        text = "".join(chr(min(raw.FPDFText_GetUnicode(handle, i), 0x10FFFF)) for i in range(count))
    text = plain_text(re.sub("[\ud800-\udfff]", " ", text))
    spans = [match.span() for match in re.finditer(r"\S+", text)]
    if not spans:
        return
    angles = (raw.FPDFText_GetCharAngle(handle, start) for start, _ in spans[:: len(spans) // 15 + 1])
    turns = statistics.mode(round(angle / (math.pi / 2)) % 4 for angle in angles)
    rect = raw.FS_RECTF()
    pointer, measure = ctypes.byref(rect), raw.FPDFText_GetLooseCharBox
    unpack = attrgetter("left", "bottom", "right", "top")

    def measured(i: int) -> Box:
        measure(handle, i, pointer)
        return unpack(rect)

    def placed(letters: str, box: Box) -> Word:
        left, bottom, right, top = box
        for _ in range(turns):
            left, bottom, right, top = -top, left, -bottom, right
        return Word(letters, left, right, -(bottom + top) / 2, max(top - bottom, 1.0), box)

    for start, end in spans:
        word = text[start:end]
        if word.isalpha() or _WORDLIKE.fullmatch(word):
            a, z = measured(start), measured(end - 1)
            if turns:
                box = (min(a[0], z[0]), min(a[1], z[1]), max(a[2], z[2]), max(a[3], z[3]))
            else:
                box = (a[0], a[1], z[2], a[3])
            whole = placed(word if word.isascii() else unicodedata.normalize("NFKC", word), box)
            across = turns % 2
            level = abs(a[1 - across] + a[3 - across] - z[1 - across] - z[3 - across]) < 2
            if level and 0 < whole.right - whole.left < len(word) * whole.height * 0.8:
                yield whole
                continue
        yield from _split_into_words([placed(text[i], measured(i)) for i in range(start, end)])


def _split_into_words(glyphs: list[Word]) -> Iterator[Word]:
    """Characters that follow each other in the file need not on the page. A footnote's mark is dropped."""
    run = glyphs[:1]
    for glyph in glyphs[1:]:
        last = run[-1]
        raised = glyph.height < 0.8 * last.height and glyph.middle < last.middle - last.height / 8
        if last.text.isdigit() and raised:
            continue
        apart = not -0.7 < (glyph.left - last.right) / last.height < 0.3
        off_line = abs(glyph.middle - last.middle) > 0.6 * last.height
        if apart or off_line or (glyph.text == "$" and last.text not in "(-"):
            yield merge_words(run)
            run = []
        run.append(glyph)
    yield merge_words(run)
