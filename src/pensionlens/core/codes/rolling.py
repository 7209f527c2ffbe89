"""Findings and errors of rolling plans forward to a later date."""

from pensionlens.core.notices import Tag, error, note, phrase, refusal, register, warning

# fmt: off
NEEDS_AS_OF = phrase("is for --as-of, which was not given")
RETURNS_NEEDED = refusal("--as-of needs market returns. Add --markets FILE (Kenneth French's "
    "Developed_3_Factors, or your own monthly returns), or --latest to download his.", option="--markets")
CURVE_ENDS = phrase("the curve ends on {day}")
RETURNS_END = phrase("the returns end with {day:%B %Y}")
AS_OF_TOO_LATE = refusal("--as-of: {day} is too late, since {why}. The last date that can be had is {last}. "
    "Give that, --as-of today, or later files.", option="--as-of")
AS_OF_EARLIER = warning("--as-of today is taken as {last}, the last date that can be had, since {why}.")
WEIGHTS_OVER_WHOLE = refusal("stock_weight and bond_weight add up to over 100%. Lower one of them",
    option="stock_weight")

NO_DATE = error("It is blank, so the plan cannot be rolled forward. Add the date of its figures.",
    column="measurement_date")
MEASURED_LATER = error("Its first figures are of {measurement_date:%Y-%m-%d}, after --as-of {day}. Give a "
    "later date.", column="measurement_date")
TOO_OLD = error("Its last usable figures are of {reported:%Y-%m-%d}, {months} months before {day}. No plan "
    "is rolled forward over {most} months. Add a later year, or give an --as-of up to {limit:%Y-%m-%d}.",
    column="measurement_date", tags=Tag.TOLD_IN_BRIEF)
NO_RETURNS = error("There is no return on stocks or bonds for {month}. Give --markets, and a --curve, that "
    "cover it.", column="measurement_date")
LIABILITY_PAID_OFF = error("Its benefits would have paid off the whole liability by then. Check "
    "benefit_payments.", code="out_of_range", column="benefit_payments")

_SOME_MONTHS = "In {months} of the months from {first} to {last}, "
BONDS_ASSUMED = warning(_SOME_MONTHS + "bonds earn the return on cash, which misses what changes of rates "
    "did to their prices. Add a --curve that covers them.")
LAG_ASSUMED = warning(_SOME_MONTHS + "private assets follow the month's own return on stocks, not that of a "
    "quarter before. Start the returns three months earlier.")
FLOWS_ASSUMED = warning("For the roll forward, blank or impossible flows are a typical pension plan's share "
    "of the liability: {flows:list}.{pay_as_you_go:if  The fund is taken to get what it pays out.} Add the "
    "year's flows.")
ASSETS_RUN_OUT = warning("At the last reported flows the fund is empty by then. The sponsor is taken to pay "
    "the rest.", column="assets")
_VALUE = "The value of {latest_assets:,.0f} on {latest_assets_date:%Y-%m-%d} "
LATEST_ASSETS_USED = note(_VALUE + "replaces the estimate of {estimate:,.0f}.", column="latest_assets")
LATEST_ASSETS_DOUBTFUL = warning(_VALUE + "replaces the estimate of {estimate:,.0f}. Check it.",
    column="latest_assets")
LATEST_ASSETS_UNUSED = warning(_VALUE + "is not used: the estimate is {estimate:,.0f}. Check its units.",
    column="latest_assets")
LATEST_ASSETS_UNTIMELY = warning("It is not used: latest_assets_date must be after the measurement date, and "
    "not after --as-of.", code="latest_assets_unused", column="latest_assets")
# fmt: on

register(globals())
