"""Errors in how a command or function was called."""

from pensionlens.core.notices import refusal, register

# fmt: off
NOT_A_CHOICE = refusal("{option}: {value!r} is not a choice. Use one of: {choices}.")
OPTION_NOT_USED = refusal("{option} {why}. Leave it out.")
# fmt: on

register(globals())
