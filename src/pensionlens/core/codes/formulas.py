"""Errors of the formulas in `methods`."""

from pensionlens.core.notices import refusal, register

# fmt: off
NOT_NUMBERS = refusal("{option}: it takes a number or an array of numbers.")
ARGUMENT_OUT_OF_RANGE = refusal("{option}{index:if {index}}: it takes {wanted}, not {value:g}.")
LENGTH_DIFFERS = refusal("{option}: it takes one list of {count}, to match {others}, not the shape {shape}.")
SHAPES_DIFFER = refusal("{formula}: these shapes do not fit together: {shapes}. Time goes on the last axis.")
NO_SOLUTION = refusal("{formula}: {cause}. Check the figures.")

# Each of these is also the reason why a row is left out.
_NO_CURVE = {"code": "no_curve", "column": "measurement_date", "option": "--curve"}
_OTHER_CURVE = ". Use a curve that covers the date, another date, or a flat --rate."
CURVE_NEEDS_DATE = refusal("No date to pick the day's curve by. Add the date, or give --curve-date or "
    "--rate.", **_NO_CURVE)
CURVE_HAS_GAP = refusal("The last quote before {day} is of {last}, over {most} days earlier" + _OTHER_CURVE,
    **_NO_CURVE)
OUTSIDE_CURVE = refusal("{day} is outside the curve's range, {first} to {last}" + _OTHER_CURVE, **_NO_CURVE)
CURVE_JAGGED = refusal("{curve}{day:if , {day}}: the par yields are too jagged to bootstrap: {cause}. Check "
    "that yield and the ones before it.", **_NO_CURVE)

NOBODY_RETIRES = refusal("mortality: in this table nobody aged {age:g} lives to retire at "
    "{retirement_age:g}. Check its rates.", option="mortality")
NO_WAGE_PREMIUM = refusal("At a risk_aversion of {risk_aversion:g}, no wage premium makes up for what "
    "default would do to the retiree. Lower it, or raise pension_share or home_production.",
    option="risk_aversion")
VOLATILITY_TOO_SMALL = refusal("revenue_volatility is too small beside the distance to default for the "
    "monthly calculation. Use --set monitoring=continuous, which is then nearly the same, or a volatility "
    "of 0.", option="revenue_volatility")
# fmt: on

register(globals())
