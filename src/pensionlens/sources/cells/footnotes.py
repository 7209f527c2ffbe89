"""Footnote marks on figures and names."""

import re

_DIGITS = "\u2070\xb9\xb2\xb3\u2074\u2075\u2076\u2077\u2078\u2079"
_LETTERS = "\u1d43\u1d47\u1d9c\u1d48\u1d49\u1da0\u1d4d\u02b0\u2071\u02b2"
_RAISED = str.maketrans("0123456789abcdefghij()", f"{_DIGITS}{_LETTERS}\u207d\u207e")
_SIGNS = f"*\u2020\u2021\xa7\xb6{_DIGITS}{_LETTERS}\u207d\u207e"
_SYMBOL = f"[{_SIGNS}]"
# (k) and (m) are left out: they may be a scale.
_BRACKETED = (
    r"\([1-9a-jA-J](?:, ?[1-9a-j]){0,3}\)|\[(?:[1-9]\d?|[a-zA-Z])\]"
    r"|\((?i:note|see note) \w\w?\)|(?<= )[1-9a-j]/"
)
_SYMBOLS = re.compile(rf"^{_SYMBOL}{{1,4}} ?(?=[\w$(])|(?<=[^\s*])(?:,? ?{_SYMBOL}){{1,6}}$")
_ANY = re.compile(rf"^{_SYMBOL}{{1,4}} ?(?=[\w$(])|(?<=[^\s*$(-])(?:,? ?(?:{_SYMBOL}|{_BRACKETED})){{1,6}}$")
_ENDS = frozenset(f"{_SIGNS})]/")


def strip_footnote_marks(text: str, brackets: bool = True) -> str:
    """Strip the mark from '5,000*' and, with `brackets`, from '5,000 (a)'."""
    if text[-1:] not in _ENDS and text[:1] not in _ENDS:
        return text
    return (_ANY if brackets else _SYMBOLS).sub("", text)


def to_superscript(text: str) -> str:
    """Write a workbook's raised footnote mark in characters that cannot pass for digits."""
    is_mark = re.fullmatch(r"[\s,()]*(?:(?:\d+|[a-j])\b[\s,()]*)+", text[:20]) or re.search(r"\d", text)
    return text.translate(_RAISED) if is_mark else text
