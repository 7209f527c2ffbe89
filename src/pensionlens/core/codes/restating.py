"""Findings and errors of valuing plans at market rates, ranking them, and explaining a change in debt."""

from pensionlens.core.notices import Tag, error, note, phrase, refusal, register, warning

# fmt: off
NO_CURVE = error("{why}", column="measurement_date")  # `Market.on_each` gives the reason.
SHORT_CURVE = warning("The curve ends at {years:g} years and is held flat from there, but most payments fall "
    "later. Add longer maturities.")
TAYLOR_OUT_OF_RANGE = warning("The market rate is so high that Taylor's parabola has turned upward. Use "
    "--method cashflow.", column="discount_rate")
ABO_RATIO_DOUBTFUL = warning("Unit credit counts only earned benefits, yet the default ABO ratio is applied. "
    "Set abo_ratio to 1.", column="abo_ratio")
FLOWS_MISSING = note("Without {flows:list}, an additional contribution is left empty.")
ALL_FLOWS_MISSING = note("The additional contributions are left empty. They need: {flows:list}.",
    code="flows_missing")
EXPECTED_RETURN_ASSUMED = note("It is blank, so the discount rate stands in for it in "
    "additional_contribution_expected.", column="expected_return")

_HEALTH = "{health:if  (health plans may differ from pension plans)}"
TIMING_TYPICAL = phrase("a typical pension plan's ({term} years), as there are no usable benefit_payments"
    + _HEALTH)
TIMING_ESTIMATED = phrase("estimated from benefit_payments{at_edge:if , at the edge of the range that the "
    "estimate covers}" + _HEALTH)
TIMING_OF_HEALTH = phrase("that of a typical health plan with the row's other figures")
TIMING_BORROWED = phrase("borrowed from the plan's note for {year:.0f}, adjusted for any change of rate")
_NO_NOTE = ("No sensitivity note, so the timing of payments is {timing}. Add the net liability at 1% lower "
    "and higher.")
SENSITIVITY_MISSING = warning(_NO_NOTE, tags=Tag.TOLD_IN_BRIEF)
SENSITIVITY_BORROWED = warning(_NO_NOTE, tags=Tag.TOLD_IN_BRIEF)
SENSITIVITY_IMPOSSIBLE = error("The total liability of {total_liability:,.0f} would be {has_lower:if "
    "{lower:,.0f} one point lower}{has_both:if  and }{has_higher:if {higher:,.0f} one point higher}. {fault} "
    "The timing of payments is {timing}.")
SIDES_SWAPPED = phrase("A lower rate must raise the liability. Are the two columns swapped, or their signs?")
NOT_BETWEEN = phrase("It must lie between them. Check signs, units, and net against total.")
SLOPE_IMPLAUSIBLE = phrase("No plan's liability moves so much or so little. Check the units.")
SENSITIVITY_ONE_SIDED = warning("Only the other side of the note is given. It sets the duration, and a "
    "typical convexity is used.")
CONVEXITY_IMPLAUSIBLE = warning("The note implies a convexity of {convexity:,.0f} at a duration of "
    "{duration:.1f}, which no plausible payments have. The duration is kept, with a typical convexity. Check "
    "for a typo.", tags=Tag.TOLD_IN_BRIEF)
CONVEXITY_UNUSUAL = warning("The note implies a convexity of {convexity:,.0f}, where plans of this duration "
    "have about {usual:,.0f}. It is used as disclosed, and matters more the lower the market rate. Check the "
    "note.", tags=Tag.TOLD_IN_BRIEF)

_MISSED = ("The fitted plan cannot reprice this total of {given:,.0f}: it gives {fitted:,.0f} ({miss:+.1%}). "
    "{unused:if A higher trend must raise the liability, and by less than double, so the trend figures are "
    "not used. Check their order and units, and net against total.|No likely plan has it together with the "
    "note's other figures. Check it.}")
FIT_MISSED, TREND_MISSED = warning(_MISSED), warning(_MISSED)
FLOW_TOO_LARGE = warning("It is over {most:.0%} of the liability, so it is not fitted. Check its units.",
    code="impossible_figure")
FLOW_UNUSUAL = warning("A plan with this note's other figures would have about {expected:,.0f}. Check it: "
    "the payments and the cost of new accruals rest on it more than the market value does.")

NO_SPONSOR = note("No sponsor in {rows:count row}: each goes with its state, or stands alone.",
    column="sponsor")
NO_ROW_FOR_YEAR = phrase("It has no row for this year. Its last before that is of {last:.0f}.")
_PLANS = "{largest:if {largest}|a plan with no name}{others:if  and {others:count other}}"
_AMOUNT = "({unsized:if at least }{size:money}: " + _PLANS + ")."
NO_PLAN_VALUED = phrase("Unranked: no plan could be valued. It lacks " + _PLANS
    + "{size:if  ({size:money})}.")
RANKED_WITHOUT_UNSIZED = phrase("Ranked without " + _PLANS + ", of unknown size, unless another name covers "
    "it.")
TOO_MUCH_MISSING = phrase("Unranked: {share} of its liability is missing " + _AMOUNT)
RANKED_WITHOUT = phrase("Ranked without {share} of its liability " + _AMOUNT)
NO_REVENUE_RANK = phrase("{also:if {also} }Its {own:if own|total} revenue is not known, so it has no rank by "
    "that.")

YEAR_MISSING = warning("The plan has no usable row for {years:list}, so the change of {change:money} in its "
    "market debt from {before:.0f} to {fiscal_year} is put under coverage, not split. Add what is missing.",
    column="fiscal_year", tags=Tag.TOLD_IN_BRIEF)
CAUSES_UNKNOWN = warning("Without a usable service cost, benefits, contributions and investment income, only "
    "the effects of rates are known for this year. The rest is unexplained.", tags=Tag.TOLD_IN_BRIEF)
ALREADY_ROLLED = refusal("plans: these rows were rolled forward by --as-of. `why` needs the years as "
    "reported.", option="plans")
TWO_YEARS_NEEDED = refusal("`why` needs two fiscal years, and the usable rows have "
    "{years:if {years:list}|no fiscal_year}. Add the same plans' earlier years.", column="fiscal_year")
YEAR_NOT_USABLE = refusal("{option}: no usable row is of {year}. The years are {years}.")
SPAN_REVERSED = refusal("--from {first} is not before --to {last}. The years are {years}.", option="--from")
SPAN_NOT_YEAR = phrase("would leave one year; --from and --to choose the span")
# fmt: on

register(globals())
