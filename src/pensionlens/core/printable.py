"""Users' text made harmless to print."""

import re

# Control characters, the marks that reverse the direction of text, and undecodable bytes.
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """Escape each control character in `text`, so that a terminal shows it and does not obey it."""
    return _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), text)
