"""Faults in the rates, amounts, counts and lists that people type in an option or an assumption."""

from pensionlens.core.notices import note, refusal, register, warning

# fmt: off
NOT_A_RATE = refusal("{option:if {option}: }{typed!r} is not a rate. Type it like 4.86% or 0.0486.")
RATE_OUT_OF_RANGE = refusal(
    "{option:if {option}: }{typed} {has_sign:if is|means {percent:g}%, which is} outside {low:g}% to "
    "{high:g}%. {sign_forgotten:if For {typed} percent, type {typed}%.|Type a rate in that range.}")
NOT_AN_AMOUNT = refusal("{typed!r} is not an amount of 0 or more. Type it like 50000000, 50m or 1.5bn.")
COUNT_TOO_LOW = refusal("{option}: {value!r} cannot be used. Give a whole number, {least} or more.")
LIST_VALUE_MISSING = refusal("{option}: the list is empty, or a value is missing from it. Give each value.")
_SEPARATES = ("{option} {typed} is read as {values:count value}, because a comma separates the values of a "
    "list. If you meant {alternative}, type that{has_setting:if , or add --decimal comma}.")
COMMA_SEPARATES = note(_SEPARATES)
COMMA_PROBABLY_DECIMAL = warning(_SEPARATES, code="comma_separates")
LIST_VALUE_REFUSED = refusal("{cause} {reading}")
# fmt: on

register(globals())
