"""Findings and errors of `project` and `backtest`."""

from pensionlens.core.notices import error, note, phrase, refusal, register, warning

# fmt: off
HORIZON_TOO_SHORT = refusal("--horizon: {years} is fewer than the {stated} years whose returns are given. "
    "Give a longer one.", option="--horizon")
RETURN_UNUSUAL = warning("A return of {percent:g}% is held for {years} years. For a single year, follow it "
    "with the later return, as in --return=-20%,7%. For a percentage, type the % sign.", option="--return")
RETURN_DIFFERS = note("Assets earn the expected return of {earned:.2%}, but the liability and contributions "
    "are valued at {rate:.2%}. To value them at the return, --set discount_rate.", column="expected_return")
NEGATIVE_AMORTIZATION = warning("{named:if Under policy {policy}, the|The} payment on the unfunded liability "
    "is less than its interest in {years:count year}, so it grows. A shorter period, level dollars or paying "
    "in full would stop that.")
SCHEDULE_TOO_SLOW = warning("The money runs out though all that is required is paid: benefits fall due "
    "faster than this schedule pays off the debt. A real sponsor would pay more, or sooner. Try a shorter "
    "amortization_years.")
NO_ASSETS = note("The plan has no assets: whatever contributions do not cover is paid as it falls due, as "
    "paygo_cost.", column="assets")
YEARS_COUNTED = note("With no fiscal_year, exhaustion_year and the other years count from the valuation. Add "
    "it.", column="fiscal_year")

TARGET_YEAR_MISSING = refusal("--target-funded needs the year by which to reach it. Add --target-year.",
    option="--target-year")
TARGET_UNREACHABLE = warning("{funded_ratio:.0%} by {year} cannot be reached in {rows:count row} "
    "(target_status {status}): {why}.")
YEAR_PASSED = phrase("it is not after the plan's own fiscal year. Give a later --target-year")
PAST_HORIZON = phrase("it lies past the horizon. Give a longer --horizon")
NO_LIABILITY_LEFT = phrase("no liability is left by then. Give an earlier --target-year")
UNREACHABLE = phrase("it takes more of payroll than contribution_cap allows, or no payroll is left to pay "
    "on. Give a later --target-year or a lower --target-funded")

START_MISSING = refusal("--from: give the fiscal year to start from, as in --from 2015 --years 5.",
    option="--from")
START_UNUSABLE = refusal("--from: {found:if no row is of the {span:count year} after {year}, so there is "
    "nothing to compare|no usable row is of {year}}. The table has {years}. Give a year that has later ones "
    "after it.", option="--from")
NOTHING_TO_COMPARE = refusal("--from: no plan of {year} has figures to compare in the next "
    "{span:count year}. They need the same name or ppd_id, and benefit_payments, employer_contributions or "
    "investment_income.", option="--from")
DROPS_LATER_YEARS = phrase("would drop the later years; --from chooses the start")
SEVERAL_POLICIES = refusal("policies: a backtest scores one policy. Run it once for each, with --set.",
    option="policies")
NOT_A_PENSION = error("Retiree health is not projected here.", column="kind")
BACKTEST_SHORTENED = note("The table ends in {last}, so only {left} of the {span} years can be compared.")
RETURN_UNKNOWN = warning("No return can be worked out for {year:.0f}, so assets and the funded ratio are not "
    "scored from then on, and contributions take the expected return for it. Add or check that year's row.",
    column="investment_income")
# fmt: on

register(globals())
