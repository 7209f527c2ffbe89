"""Findings and errors from choosing, counting and grouping the rows of a plan table."""

from pensionlens.core.notices import error, note, refusal, register, warning

_CHOSEN = ("--sponsor {typed!r} chose {chosen}."
    "{others:if  It leaves out {others}: a sponsor is one government.}"
    "{state:if  For the state's local plans too, use --state {state} in its place.}")  # fmt: skip

# fmt: off
NO_ROW_LEFT = refusal("The plans that were chosen have no row in the year that this result was read for.")
NO_SUCH_YEAR = refusal("--year: no row is of {year}. The rows have "
    "{first:if years from {first} to {last}|no fiscal_year or date}.", option="--year")
NO_SUCH_STATE = refusal("--state: no row is in {typed!r}. The table has "
    "{states:if {states}|no states; add a state column}.", option="--state")
NO_SUCH_PLAN = refusal("--plan: no plan has {typed!r} in its name. {hint}", option="--plan")
SEVERAL_PLANS = refusal("--plan: {typed:if {count:,} plans match {typed!r}|the table has {count:,} plans}, "
    "and this needs one. Type more of its name, or add --state:{lines}", option="--plan")
STATE_SPONSORS_NONE = refusal("--sponsor: the state {typed!r} sponsors no plan here. For the plans of its "
    "local governments use --state {state}{names:if , or name one in full: {names}}.", option="--sponsor")
NO_SUCH_SPONSOR = refusal("--sponsor: no sponsor has {typed!r} in its name. "
    "{unnamed:if The table has no sponsor column. }{hint}", option="--sponsor")
SPONSOR_CHOSEN = note(_CHOSEN)
SPONSORS_CHOSEN = warning(f"{_CHOSEN} These are separate governments; see them --by sponsor, or add --state.",
    code="sponsor_chosen")
EARLIER_YEAR_USED = note("This is the plan's latest usable year. Its row for {year} is excluded; `check` "
    "says why.", column="fiscal_year")
NOTHING_USABLE = refusal("Nothing can be valued{several:if : all {count:,} rows are excluded "
    "({reasons:list}). For example,|.} {example}")
NO_STATES_TO_GROUP = refusal("--by state: no row has a state. Add a state column, or use --by total.",
    option="--by")

SHARES_COUNTED_ONCE = note("Employers' shares with rows of their own make up {part:.2%} of this plan. Totals "
    "count them there, and only the rest here.", column="counted_share")
SHARES_EXCEED_PLAN = error("The shares of this plan add up to {part:.1%}, so totals are too high. Check each "
    "proportion: 0.5% needs its % sign.", column="counted_share")
PLAN_LESS_SHARES = warning("Its figures here are the {counted_share:.2%} that is left after the employers' "
    "shares listed with it. For the whole plan, leave out their rows.", column="counted_share")
ALL_IN_SHARES = note("Employers' shares make up the whole of this plan, and are counted in its place.",
    code="duplicate", column="counted_share")
# fmt: on

register(globals())
