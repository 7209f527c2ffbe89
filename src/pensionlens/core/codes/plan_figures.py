"""Findings and errors about the figures in a plan's row: their kind, size, range and consistency."""

from pensionlens.core.notices import Tag, error, note, refusal, register, warning

# fmt: off
# Pension or retiree health
KIND_OPTION_UNUSED = warning("The headers say {kind}, so --kind is not used for this table.", code="kind")
KIND_FROM_NAME = note("Read as retiree health, since {by_title:if the table's titles speak|the name speaks} "
    "of it: {names}. --kind can change that.", code="kind", column="kind")
KIND_FROM_COLUMN = note("{header!r} is read as telling pensions from retiree health plans.", code="kind")
KIND_FROM_HEADER = note("The header speaks of OPEB, so the rows are read as retiree health plans.",
    code="kind")
KIND_FROM_TREND = note("Every row has a trend sensitivity, so all are read as retiree health plans.",
    code="kind")
KIND_DOUBTFUL = warning("It is valued as a pension plan. If it is retiree health, add a column kind that "
    "says opeb.", column="kind")
KINDS_MIXED = refusal("{file}: {pension!r} is about pensions and {opeb!r} about retiree health, but a row "
    "is one plan. Set one aside, as in {hint}, or give each its own row, with a column kind.", option="--map")

# Sensitivities that do not say which liability they hold
SENSITIVITY_MEASURE = note("{headers}: read as the {measure} liability, which is what fits the other "
    "figures.")
SENSITIVITY_AMBIGUOUS = refusal("{file}, row {row} ({plan}), {header}: this could be the net or the total "
    "liability. If it is net, add {hints}. If it is total, write total_{moved} there for net_{moved}.",
    option="--map")

# Rows that add up other rows
ROW_SKIPPED = note("Not read as a plan: it sums up other rows.")
SUMMING_ROW = warning("Not counted as a plan: its figures are the sum of other rows', which would count "
    "twice. If it is a plan, give it in a file of its own.")
POSSIBLE_TOTAL = warning("It is counted as a plan. If it is the total of other rows, delete it, or they "
    "count twice.", column="plan")

# A total liability or assets that the row does not give
SIZE_DERIVED = note("Of the total liability and assets, one is given. The other follows from the debt or the "
    "funded ratio.", column="assets")
_FROM_RATIO = "The total liability, {liability:money}, is net_liability / (1 - funded_ratio)."
SIZE_FROM_RATIO = note(_FROM_RATIO, code="size_derived", column="total_liability")
SIZE_FROM_ROUGH_RATIO = warning(_FROM_RATIO + " So near 100%, the ratio's rounding moves that by over 5%: "
    "give all its digits.", code="size_derived", column="total_liability")
SIZE_ESTIMATED = warning("The total liability and assets are estimated from the sensitivity note. On real "
    "plans that misses the liability by 4% at the median, and by over 16% one time in ten. Add the plan's "
    "funded_ratio with all its digits, or the whole plan's row.", column="total_liability")
SIZE_UNKNOWN = error("A net liability alone does not tell how large the plan is. Add the net liability at a "
    "rate one point lower and higher, in that order; or the total liability; or a funded_ratio that is not "
    "near 100%.", column="total_liability")
FUNDED_RATIO_UNUSED = warning("{funded_ratio:.1%} cannot go with this net liability and its sensitivities, "
    "which suggest {implied:.0%}. It is not used. Check its year, and the signs: a net asset is negative.",
    column="funded_ratio")
_NO_TRUST = "None are given, so this is valued as a plan with no trust. If it has one, add its assets."
NO_TRUST = note(_NO_TRUST, column="assets")
NO_TRUST_FROM_BLANK = warning(_NO_TRUST, code="no_trust", column="assets")
PAID_AS_DUE = note("It is blank. With no trust, what the employer paid is taken for the year's benefits.",
    column="benefit_payments")

# An employer's share of a cost-sharing plan
SHARE_OF_OWN_ROW = note("The total liability and assets are the whole plan's, so {proportion:.4%} of them is "
    "used. Any other amounts are taken to be the employer's own.", code="share_of_plan", column="proportion")
SHARE_OF_PLAN = note("Its figures are {proportion:.4%} of those of {whole_plan} ({place}), where it gives "
    "none of its own.", column="proportion")
SHARE_DIFFERS = warning("It differs by {gap:money} from its proportion of the whole plan's debt. Check the "
    "proportion, and that both rows have one measurement date.", column="net_liability")
PROPORTION_NOT_APPLIED = warning("The amounts are taken to be the employer's share already. If they are the "
    "whole plan's, put the proportion on a row of its own, with the same plan name.", column="proportion")
NO_WHOLE_PLAN = error("A row with only a proportion needs the whole plan's row, and the table has not "
    "exactly one for its year. Give that row the same plan name or ppd_id, or name it in a column share_of. "
    "Or add the employer's net_liability and sensitivities.", column="proportion")

# Figures that are missing or impossible
MISSING = error("The cell is blank, and a plan cannot be valued without its {column}. Fill it in."
    "{may_be_zero:if  For a plan with no trust, type 0.}")
LIABILITY_NOT_POSITIVE = error("{total_liability:,.0f} is not above zero. Check its sign, and that it is the "
    "total.", code="out_of_range", column="total_liability")
LIABILITY_TOO_LARGE = error("{total_liability:,.0f} is too large to be dollars. Check the units.",
    code="out_of_range", column="total_liability")
ASSETS_NEGATIVE = error("{assets:,.0f} is negative. If the report subtracts assets, type them without the "
    "sign.", code="out_of_range", column="assets")
ASSETS_TOO_LARGE = error("{assets:,.0f} is over 100 times the liability. Check the units.",
    code="out_of_range", column="assets")
_IMPLAUSIBLE = ("The cell reads as {percent:g}%, which is not plausible ({low:g}% to {high:g}%). Write it "
    "with a % sign, or in the same way as the rest of its column.")
RATE_IMPLAUSIBLE = error(_IMPLAUSIBLE, code="out_of_range", column="discount_rate")
PERCENT_IMPLAUSIBLE = warning(_IMPLAUSIBLE + " It is treated as unknown.", code="out_of_range")
AMOUNT_IMPOSSIBLE = warning("{value:,.6g} is not possible here. Check its sign and units. It is treated as "
    "unknown.", code="out_of_range")
ZERO_FOR_MISSING = warning("An exact 0 is taken for a figure that was not filled in, and treated as unknown.")
PERIOD_AS_YEAR = note("{amortization_years:.0f} is read as the last year, so {years:.0f} are left.",
    column="amortization_years")
PERIOD_ENDED = warning("It reads as a last year, but the row has no earlier fiscal_year. It is treated as "
    "unknown.", code="out_of_range", column="amortization_years")
CAVEAT = warning("{caveat}", tags=Tag.INPUT_DOUBT)  # The row's own words.

# Figures that disagree, or that are unusual
_DIFFERS = "{value:,.0f} differs by {gap:,.0f} from "
_CHANGES = (" plus the year's changes ({expected:,.0f}). Check the year's changes for a missing item, a typo "
    "or a wrong sign.")
NET_LIABILITY_IDENTITY = error(_DIFFERS + "total_liability less assets ({expected:,.0f}). One of the three "
    "is wrong. The other two are the ones used.", tags=Tag.INPUT_DOUBT)
LIABILITY_ROLL_FORWARD = warning(_DIFFERS + "liability_begin" + _CHANGES)
ASSET_ROLL_FORWARD = warning(_DIFFERS + "assets_begin" + _CHANGES)
SENSITIVITY_IDENTITY = error(_DIFFERS + "{total_column} less assets ({expected:,.0f}). The total is the one "
    "used.")
UNUSUAL_SIZE = warning("It is {share:,.2%} of the liability, which is far from usual. Check its sign and "
    "units.")
UNITS_DOUBTFUL = warning("It is only ${per_member:,.0f} a member. If the table is in thousands or millions, "
    "give --units.", column="total_liability", tags=Tag.INPUT_DOUBT)
UNUSUAL_RATE = warning("{discount_rate:.2%} is outside what plans use. Check it.", column="discount_rate")
RATE_ABOVE_RETURN = warning("It is above the expected return of {expected_return:.2%}, which the accounting "
    "rule seldom allows. Check both.", column="discount_rate")
DATE_OUT_OF_STEP = warning("{measurement_date:%Y-%m-%d} is out of step with the plan's other years, which "
    "suggest {year:.0f}. It picks the curve, so check it, and that the row is not a copy of another year's.",
    column="measurement_date")
DATE_FAR_FROM_YEAR = warning("{measurement_date:%Y-%m-%d} is over a year from the fiscal year. It picks the "
    "curve, so check it.", column="measurement_date")
# fmt: on

register(globals())
