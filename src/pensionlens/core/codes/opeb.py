"""Findings and errors about retiree health: its notes, its valuations and its projection."""

from pensionlens.core.notices import error, note, phrase, refusal, register, warning

# fmt: off
# The call
NO_VALUATION = refusal("No valuation was given. Name a file, or try --example california-opeb-2011. "
    "`pensionlens example california-opeb-2011 DIR` writes one to edit.")
FILE_AND_EXAMPLE = refusal(
    "FILE and --example each supply the valuation. Give one of them.", option="--example")
EXAMPLE_WITHOUT_VALUATION = refusal(
    "--example {name} has no health valuation. Try california-opeb-2011.", option="--example")
FIT_TAKES_ONE_TABLE = refusal("This fit takes one valuation{several:if . Run each file on its own|, typed as "
    "a table. For a report, use the default fit}.", option="--fit")
FILTER_ON_VALUATION = phrase("chooses rows of a plan table, and this file is read as one valuation")
SET_TWICE = refusal("{option} and --set {key} each set the same thing. Give one of them.")
SHARE_OF_SEVERAL_PLANS = refusal(
    "state_share is one plan's share of its state. Choose that plan with --plan.", option="state_share")
ASSUMPTION_UNUSED = warning("The shape fit does not use {keys} here. Add --fit cohort.")
TREND_REFITTED = note("{keys}: this is taken as the trend that the report assumed, and the payments are "
    "fitted to the same values. To price a different trend, use --trend-change.")

# Reading one valuation
PENSION_VALUATION = phrase("this is a pension plan, whose payments follow no medical trend. Use "
    "`restate` or `cashflows`.")
SEVERAL_PLANS = refusal("{file}: it names more than one plan ({names}). Give each its own file. Only a plan "
    "table, with total_liability, may hold many, and only for the default fit.", column="plan")
NO_PRESENT_VALUE = refusal("{file}, row {row}: it has no present value. Fill one in, or delete the row.")
NET_NEEDS_ASSETS = phrase("a net liability needs assets beside it. Type 0 for none.")
NET_OR_TOTAL = phrase("this could be the net or the total liability. Say which in the header.")
TREND_ON_FIRST_ROW = phrase("the first row is the valuation as stated. Leave this cell blank, and "
    "put changes of trend on later rows.")
FRACTIONAL_COUNT = phrase(
    "{value:g} is not a number of people. Head a column of present values `retired` or `active`.")
TWO_VALUES = phrase("it contradicts row {first_row}. A valuation has one {name}: give it once, "
    "and give another valuation its own file.")
_READS_AS = "the cell reads as {value:,.6g}, which is not "
NOT_A_PRESENT_VALUE = phrase(_READS_AS + "a present value in dollars.")
NOT_A_DISCOUNT_RATE = phrase(_READS_AS + "a discount rate from 0 to 0.15 (15%).")
NOT_A_TREND_CHANGE = phrase(_READS_AS + "a change in the trend, such as +1% or -1%.")
NOT_A_HEAD_COUNT = phrase(_READS_AS + "a number of people.")
NET_TAKEN_AS_TOTAL = warning("With no assets, the net liability is taken as the total, as it is for a plan "
    "with no trust. If the plan has one, add a column assets.", column="net_liability")
ASSETS_NOT_DEDUCTED = note(
    "Values are before assets, but for a year's cost. `restate` deducts them.", column="assets")
COLUMNS_UNUSED = note("Not used: {titles:list}. --map can say what a column is."
    "{wide:if  Put values at other rates or trends on rows of their own.}")

# Figures that cannot all be right
NO_STATED_TOTAL = refusal("{file}, row {row}: the first row sets the stated rate, so it needs a total above "
    "zero, or both retired and active. Type 0 for a group with no members.", column="total")
SPLIT_NOT_STATED = refusal(
    "{file}: {value} splits the total, but the first row does not. Add retired or active there.")
DISCLOSURES_CONTRADICT = refusal("{file}: the disclosures contradict each other.\n- {lines}")
PARTS_MISS_TOTAL = phrase("{retired} and {active} add up to {parts:,.0f}, not to {total}. Count deferred "
    "members and survivors in one of the two groups.")
PART_OVER_WHOLE = phrase("{part} is more than {whole}, which includes it. Check both.")
ACCRUED_OVER_TOTAL = phrase("{accrued} is more than the total ({total:,.0f}). Are they swapped?")
RATE_REPEATED = phrase("{low} and {high} are both at {rate:.3%}. Delete one, or give it a trend_change.")
VALUE_RISES_WITH_RATE = phrase("{high}, at {high_rate:.3%}, is not below {low}, at {low_rate:.3%}. A higher "
    "rate must lower the value. Are the rates swapped?")
TREND_REPEATED = phrase("{low} and {high} have the same trend_change. Delete one.")
TRENDS_SWAPPED = phrase("{low} is above {high}, which has the higher trend. Are they swapped?")
TREND_WITHOUT_BASE = phrase("{value} has a trend_change, so it must be at the stated rate, {rate:.3%}, and "
    "the first row must give {figure} too.")
VALUE_FALLS_WITH_TREND = phrase("{value}, with a trend_change of {change:+.2%}, moves the wrong way from "
    "{base:,.0f}. A higher trend cannot lower the value. Are the signs swapped?")
PAYMENTS_OVER_VALUE = phrase("first_year_payments ({payments:,.0f}) alone are worth more than {figure} "
    "({value:,.0f}). Are they in the same units?")
NO_PAYMENTS = phrase(
    "first_year_payments is 0, but retirees are owed benefits. Leave it blank if it is unknown.")
NO_MEMBERS = phrase("{count} is 0, but {figure} is {value:,.0f}. Leave an unknown count blank.")
TOO_MANY_UNDER_65 = phrase("retirees_under_65 is more than retirees, which includes them. Check both.")
CONTRADICTION = error("No payments over {years} years, none of them negative, have all these values: "
    "{names}. As the rate rises, a value must fall by ever smaller proportions. Check each against the "
    "report; the fit below is only the nearest possible.")

# The fit to one valuation
FIT_MISSED = warning("The rebuilt payments miss {figure} in row {worst_row} by {miss:+.1%}, and a market "
    "value is no closer than that. --table fit lists every miss.")
TIMING_ASSUMED = warning("Values at {rates:count rate} leave the timing of the payments {rates:one wholly|"
    "partly} assumed. Add rows for the values at a discount rate one point lower and one point higher, which "
    "GASB 75 notes print.")
SPLIT_ESTIMATED = note("Retired and active are not given at two rates, so each group's timing is partly "
    "assumed. Their sum is on firmer ground than the split.")
PAYMENTS_NEVER_END = warning("Year {year} still pays {share:.0%} of the peak, when today's members have "
    "died. Check the values and first_year_payments.")
TREND_MISSED = warning("Not even {most:g} times this trend_change moves the fitted payments as far as the "
    "report says, so the row is not used. Check it, and any caps.")
COHORT_NEEDS = refusal(
    "{file}: the cohort fit needs {names:list}. Add what is missing to the first row, or use --fit shape.")
ONE_SIDE_OF_65 = refusal("{file}, retirees_under_65: every retiree is on one side of 65, so the cost on the "
    "other side cannot be found. If the plan pays nothing there, add --set {option}=0.",
    column="retirees_under_65")
CAPS_TOO_LOW = refusal("{file}: the disclosures contradict the caps. At cap_under_65 and cap_over_65, the "
    "retirees cost at most {most:dollars}, less than first_year_payments ({payments:dollars}). A cap is "
    "dollars a year for a retiree with any dependents.", column="first_year_payments", option="cap_under_65")
COHORT_DEFAULTS = warning(
    "Defaults, not this plan's own figures, stand for {keys:list}. Give them with --set.")
COST_AT_EDGE = warning(
    "The best fit pays nothing for retirees {band} 65. Check the ages, trend and turnover.")
COSTS_REVERSED = warning("The fitted cost is lower under 65 ({under:dollars}) than over it ({over:dollars}), "
    "though Medicare usually makes it higher. Do not quote these costs until the ages are the plan's.")
LARGE_TILT = warning("Before the tilt, the head counts miss the reported values by {miss:.0%}, so the tilt "
    "and not the members shapes the payments. Check the ages, trend, caps and turnover.")

# Notes in a plan table, and their projection
NOT_RETIREE_HEALTH = error("It is left out, since this is a pension plan, whose payments follow no medical "
    "trend. Use `restate` or `cashflows`. If it is retiree health, say opeb in a column kind, or with "
    "--kind.", column="kind")
TREND_MISSING = note("With no sensitivity to the trend, the benefit is taken to have no cap. Add the "
    "liability at a trend one point lower and higher.", code="figure_missing", column="net_trend_plus_1")
PAYMENTS_MISSING = note(
    "Without it, the first years' payments are a guess.", code="figure_missing", column="benefit_payments")
SERVICE_COST_MISSING = note("Without it, new accruals are not priced, and future service is that of a "
    "typical plan.", code="figure_missing", column="service_cost")
NO_RETIREE_HEALTH = warning("No retiree health plan can be projected. Mark its rows opeb in the column kind.")
HEALTH_POLICY = note("Retiree health follows the returns and amortization_years. Other policies, targets and "
    "market rates are for pensions.")
EXPECTED_RETURN_ASSUMED = note("It is blank, so a fund is taken to earn the discount rate. --return sets "
    "another return.", column="expected_return")
# fmt: on

register(globals())
