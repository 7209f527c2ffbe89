"""Bytes to text, in whatever encoding the file was saved."""

import codecs
import re

import numpy as np

from pensionlens.core.codes import files as codes
from pensionlens.sources.files.errors import file_error

_BYTE_ORDER_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}
# What Excel writes on Windows, on a Mac and as "CSV (MS-DOS)". A tie goes to the first.
_CODE_PAGES = ("cp1252", "mac_roman", "cp850")
_EXPECTED = re.compile(
    r"[\u2018\u2019\u201c\u201d\xa0]|(?<![A-Za-z])[\u20ac£§°]|(?<![a-z])[\u2013\u2014]"
    r"|[\u2013\u2014](?![a-z])|(?<=[A-Za-z])[áéíóúñüöäçèàêôãß]"
    r"|[áéíóúñüöä](?=[a-z])|(?<![a-z])[ÁÉÍÓÚÑÜÖÄ]"
)
_STRAY = re.compile("[\udc80-\udcff]")
_BINARY = re.compile("[\x00-\x06\x0e-\x19]")


def decode(name: str, data: bytes, encoding: str | None) -> tuple[str, str | None]:
    """Return the text, and the name of the encoding if it had to be judged from the letters."""
    guess, wide = None, _wide_encoding(data)
    try:
        text = data.decode(wide or "utf-8")
    except UnicodeError:
        if wide:
            raise file_error(name, codes.DAMAGED_TEXT()) from None
        if not encoding and _is_mostly_utf8(data):
            mostly = data.decode("utf-8", "surrogateescape")
            return _STRAY.sub(_as_cp1252, mostly).lstrip("\ufeff"), "UTF-8 with some cp1252"
        guess = None if encoding else _code_page(data)
        try:
            text = data.decode(encoding, "strict") if encoding else data.decode(guess or "", "replace")
        except UnicodeError:
            raise file_error(name, codes.WRONG_ENCODING(encoding=encoding)) from None
    text = text.rstrip("\x00\x1a").lstrip("\ufeff")
    if len(_BINARY.findall(text[:4096])) > len(text[:4096]) / 50:
        raise file_error(name, codes.NOT_A_TABLE())
    return text, guess


def _is_mostly_utf8(data: bytes) -> bool:
    """Tell whether the well-formed accented letters are over twice as many as the stray bytes."""
    valid = data.decode("utf-8", "ignore")
    return 2 * (len(data) - len(valid.encode())) < len(valid) - len(valid.encode("ascii", "ignore"))


def _as_cp1252(stray: re.Match[str]) -> str:
    return stray[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")


def _wide_encoding(data: bytes) -> str | None:
    """Recognize UTF-16 and UTF-32 by their byte-order mark, or by the zero half of each plain letter."""
    for encoding, marks in _BYTE_ORDER_MARKS.items():
        if data.startswith(marks):
            return encoding
    head = data[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _code_page(data: bytes) -> str:
    """Choose the code page that turns the most bytes beyond ASCII into letters that are usual in a name.

    Statistical detectors go wrong on a table of numbers with a few accents, so they come last.
    """
    places = np.flatnonzero(np.frombuffer(data, dtype=np.uint8) > 127)[:8000]
    runs = np.split(places, np.flatnonzero(np.diff(places) > 1) + 1)[:200]
    sample = b" ".join(data[max(run[0] - 1, 0) : run[-1] + 2] for run in runs if len(run))  # with neighbors
    scores = {page: len(_EXPECTED.findall(sample.decode(page, "replace"))) for page in _CODE_PAGES}
    best = max(scores, key=scores.__getitem__)
    unusual = sum(byte > 127 for byte in sample)
    if scores[best] >= unusual / 2 or unusual < 20:
        return best
    from charset_normalizer import from_bytes

    others = ["cp1252", "cp1251", "cp932", "gbk", "cp949", "big5"]
    detected = from_bytes(sample, cp_isolation=others).best()
    return detected.encoding if detected else best
