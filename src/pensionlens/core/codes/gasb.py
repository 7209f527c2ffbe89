"""Findings and errors of `gasb rate` and `gasb paradox`."""

from pensionlens.core.notices import error, note, phrase, refusal, register, warning

# fmt: off
# Options
NO_FLOWS = refusal("No table was given. Name a table of flows (year, benefit_payments, contributions) with "
    "--assets, --return and --muni-rate; or a plan table.")
SEVERAL_FLOWS = refusal("{file}: the test takes one table of flows. Run each on its own.")
FLOWS_NEED_OPTIONS = refusal("Add {options:list}. A table of flows needs today's assets, the expected return "
    "and the municipal rate, as in: --assets 1.5bn --return 7% --muni-rate 3.9%.")
NOTHING_OWED = refusal("--payment: with nothing owed there is nothing to value. Give an amount above 0.",
    option="--payment")
NOTHING_HELD = refusal("--stocks and --bonds are both 0, and the cases are about assets. Give some of "
    "either.", option="--stocks")
FOR_FLOWS = phrase("is for a table of flows, and this is a plan table")
FOR_PLANS = phrase("is for a plan table, and this is a table of flows")
FOR_MODEL_PLANS = phrase("is for the two model plans, not for a plan table")
FOR_REAL_PLANS = phrase("is for a plan table, and none was given")

# The test on a table of flows
ASSETS_TINY = warning("--assets is read as {assets:dollars}, next to nothing beside the first year's "
    "benefits of {benefits:dollars}. It is in dollars unless it has a scale (1.5bn) or --units is given, "
    "whatever the table's heading says.")
RATES_SWAPPED = warning("The municipal rate is above the expected return, so running out raises the single "
    "rate and lowers the liability. Check that --return and --muni-rate are not swapped.",
    code="muni_above_return")
FUND_RECOVERS = warning("Assets cover benefits again in {dated:if {year} (year {count})|year {count}}. "
    "{recovery:if Such years count as funded, and the sponsor is taken to meet the shortfall. Without|Every "
    "year after the first failure still counts as unfunded. With} --recovery the single rate is "
    "{other_rate:.2%}.", code="assets_recover")
FLOWS_END_EARLY = note("The last year's payment is {share:.1%} of the present value. If benefits go on after "
    "the table ends, add those years: the test needs them all.", column="benefit_payments")

# The two rates of each plan
RETURN_ASSUMED = note("No expected return is given, so the discount rate is taken for it. Add it if the rate "
    "is blended.", column="expected_return")
NO_RETURN = error("A health plan's discount rate is seldom its expected return. Add its expected_return.",
    column="expected_return")
MUNI_RATE_BORROWED = warning("None is given, so {muni_rate:.2%} is used, the median of the other plans "
    "chosen for this year. Add the plan's own, or give --muni-rate.", column="muni_rate")
NO_MUNI_RATE = error("The 20-year municipal bond rate is needed. Add it to the table, or give --muni-rate.",
    column="muni_rate")

# The test on a plan table
NOT_A_PENSION = error("Retiree health does not follow a pension's payments. Test a table of its own "
    "projected flows.", column="kind")
NO_CONTRIBUTIONS = error("Last year's contributions are needed. Add them, or choose --contributions "
    "required.", column="employer_contributions")
FLOW_UNKNOWN = warning("The figure is unknown, so the test counts none. Add it, or 0.")
ASSUMPTION_UNUSED = warning("{option} has no effect on the depletion test. Choose what is paid in with "
    "--contributions.")
COST_METHOD_UNUSED = warning("{option} has no effect on the benefits tested, which include all future "
    "service. It moves single_rate_liability, and the single rate only through what is required.",
    code="assumption_unused")
MUNI_ABOVE_RETURN = warning("It is above the expected return, so running out lowers the liability. Check "
    "both rates.", column="muni_rate")
ASSETS_RECOVER = warning("Assets fail to cover benefits, then cover them again in year {year:.0f}. Such "
    "years count {recovery:if as funded|as unfunded; --recovery changes that}.")
CLOSE_CALL = warning("A close call: assets last if {share:.1%} of the assumed contributions arrive. That is "
    "within the error of estimated flows, and the rate jumps there.")
RESTS_ON_RISE = warning("Assets last only because contributions are taken to rise: it takes {multiple:.1f} "
    "times today's rate. If a statute fixes the rate, choose --contributions current.")

# The paradox
NO_STOCKS = note("Plan A has no assets, so its payment is discounted at the bond rate.")
NO_BONDS = note("With no bonds the two plans are the same. Give --bonds above 0.")
NO_PREMIUM = note("Stocks are not expected to beat bonds, and the paradoxes come from that premium. Check "
    "that --stock-return and --bond-return are not swapped.")
NO_ASSETS = error("The plan has no assets, so it has nothing to move.", column="assets")
RATE_NOT_A_BLEND = error("The discount rate, {discount_rate:.2%}, is not above the municipal rate, "
    "{muni_rate:.2%}, so no payment counts as funded and the return has no known effect. Check both rates.",
    column="muni_rate")
BLENDED_RATE = warning("The rate is blended. The fund is taken to last as long as that rate implies "
    "(years_funded), and a higher return makes it last longer. The effects are rougher than for other plans.",
    column="discount_rate")
RATES_DIFFER = note("The expected return differs from the discount rate, but is not over {gap:.1%} above it. "
    "The rate is not treated as blended, and is taken for the expected return.", column="expected_return")
FEW_BONDS = warning("The plan holds only {bond_share:.1%} in bonds, so it cannot move ten points.",
    column="bond_share")
# fmt: on

register(globals())
