"""Findings and errors of valuing plans at market rates, ranking them, and explaining a change in debt."""

from pensionlens.core.notices import Tag, note, phrase, refusal, register, warning

# fmt: off
NO_SPONSOR = note("No sponsor in {rows:count row}: each goes with its state, or stands alone.",
    column="sponsor")
NO_ROW_FOR_YEAR = phrase("It has no row for this year. Its last before that is of {last:.0f}.")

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
