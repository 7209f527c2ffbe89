"""The columns of a restatement, of its groups, and of its burden."""

from pensionlens.core.units import COUNT, DATE, DOLLARS, LABEL, MONEY, RATE, SHARE, TEXT, YEARS
from pensionlens.quantities.quantity import MEAN, RATIO, SUM
from pensionlens.quantities.quantity import Quantity as Q

_DEBT = "unfunded_market_liability"
_EXTRA = {
    "expected": "at the expected return",
    "realized": "at the realized return",
    "market": "at market value",
}
ADDITIONAL = tuple(f"additional_contribution_{basis}" for basis in _EXTRA)

# fmt: off
RESTATED = (
    Q("duration", YEARS, "The percent change in the liability for one point of the discount rate", MEAN),
    Q("convexity", COUNT, "How fast that change grows as the rate falls", MEAN),
    Q("sensitivity_basis", TEXT, "Whether the timing of payments is disclosed, duration_only, borrowed from "
      "another year, or estimated"),
    Q("curve_date", DATE, "The day of the market curve that was used"),
    Q("market_rate", RATE, "The flat rate that stands for the market curve", MEAN),
    Q("market_liability", MONEY, "The total liability at market rates", SUM,
      label="Liability at market rates"),
    Q("accrued_market_liability", MONEY, "Benefits already earned, at market rates", SUM,
      "abo_ratio * market_liability", label="The part already earned"),
    Q(_DEBT, MONEY, "Benefits already earned, at market rates, less assets", SUM,
      "accrued_market_liability - assets", label="Market debt"),
    Q("market_funded_ratio", SHARE, "Assets as a share of the benefits already earned, at market rates",
      RATIO, "assets / accrued_market_liability"),
    *(Q(name, MONEY, f"The further contribution that would have stopped the debt growing, {basis}", SUM,
        label=f"Extra needed, {basis}") for name, basis in zip(ADDITIONAL, _EXTRA.values(), strict=True)),
    Q("true_annual_cost", MONEY, "What employers would pay each year to stop the market debt growing", SUM,
      "employer_contributions + additional_contribution_market",
      label="Employers' full cost, at market value"),
    Q("interest_on_market_debt", MONEY, "What the market debt costs to carry for a year", SUM,
      "market_rate * unfunded_market_liability", label="A year's interest on the market debt"),
    Q("unfunded_whole_liability", MONEY, "The whole liability at market rates, earned or not, less assets",
      SUM, "market_liability - assets", label="Market debt on the whole liability"),
    Q("market_service_cost", MONEY, "The cost of the benefits earned in a year, at market rates", SUM,
      label="Service cost at market rates"),
    Q("additional_contribution_market_fitted", MONEY,
      "additional_contribution_market, on the longer term of service cost that fits past changes in debt",
      SUM, label="Extra needed, on the fitted term"),
    Q("expected_annual_cost", MONEY, "What employers would pay each year to stop the reported debt growing, "
      "if assets earn the expected return", SUM, "employer_contributions + additional_contribution_expected",
      label="Employers' full cost, at the expected return"),
    Q("timing_margin", MONEY, "How far market_liability may be out, for doubt about when payments fall", SUM),
)
ROLLED = (
    Q("figures_basis", TEXT, "reported; or estimate, if rolled forward to a later date"),
    Q("months_rolled", COUNT, "The months from the last report to the date of the estimate", MEAN),
    Q("first_reported_date", DATE, "The earliest last_reported_date of a group"),
    Q("last_reported_debt", MONEY, "The debt as last reported", SUM,
      "last_reported_liability - last_reported_assets"),
    Q("last_market_debt", MONEY, "The market debt at the last report, on that day's curve", SUM,
      label="Market debt at the last report"),
    Q("date", DATE, "The day of the estimate"),
    Q("plans_held", COUNT, "Plans whose report is later than the date, and that are held at its figures"),
)
GROUPED = (
    Q("plans", COUNT, "The number of plans", SUM),
    Q("estimated_liability", MONEY, "The liability of plans with no usable sensitivity note", SUM),
    Q("borrowed_liability", MONEY, "The liability of plans valued on another year's note", SUM),
    Q("duration_only_liability", MONEY, "The liability of plans whose note gives only a duration", SUM),
    *(Q(f"{name}_plans", COUNT, f"Plans that have {name}", SUM, label="Plans with that figure")
      for name in ADDITIONAL),
    Q(f"pension_{_DEBT}", MONEY, "The market debt of pension plans", SUM, label="Pension market debt"),
    Q(f"opeb_{_DEBT}", MONEY, "The market debt of retiree health plans", SUM, label="OPEB market debt"),
    Q("excluded_plans", COUNT, "Plans that were left out. One that is listed twice counts once", SUM),
    Q("excluded_liability", MONEY, "Their reported liability, where it is known", SUM),
    Q("missing_plans", COUNT, "Plans that were left out, or that have a row only for other years", SUM),
    Q("unsized_plans", COUNT, "Those of them whose size no year gives", SUM),
    Q("missing_liability", MONEY, "The liability of missing plans, from the nearest year that gives it", SUM),
    Q("missing_share", SHARE, "missing_liability, as a share of itself and the liability that was valued",
      label="Share missing"),
    Q("largest_missing_plan", TEXT, "The largest of the missing plans"),
    Q("sized_from_year", LABEL, "The fiscal year that missing_liability is taken from"),
    Q("rank", LABEL, "Place by market funded ratio, lowest first. Empty if over a tenth is missing",
      label="Rank by funded ratio"),
    Q("revenue_rank", LABEL, "Place by market debt over revenue, highest first. Empty if over a tenth is "
      "missing", label="Rank by debt over revenue"),
    *(Q(f"{name}_of", COUNT, f"The governments of the same level and year that have a {name}", label="Out of")
      for name in ("rank", "revenue_rank")),
    Q("revenue_measure", TEXT, "The ratio that revenue_rank goes by: to own revenue, unless too few have it"),
    Q("rank_reason", TEXT, "Why there is no rank, or what the rank leaves out", label="What is missing"),
    Q("chosen", TEXT, "Whether --state or --sponsor chose this government"),
    Q("plans_with_government", COUNT, "Plans whose government is in the governments table", SUM),
    Q("revenue_basis", TEXT, "Whose revenue is used: the sponsor's, the state's, or state_and_local"),
    Q("revenue_year", LABEL, "The year of the revenue, before it is rolled forward or back"),
    Q("matched_government", TEXT, "The government whose figures are used, as its tables name it"),
    Q("paid_share", SHARE, "What employers paid, as a share of their full cost"),
    Q("coverage", SHARE, "The share of the year's liability that is in the constant set of plans"),
)
BURDEN = tuple(
    Q(name, DOLLARS if base == "households" else SHARE, meaning, RATIO, f"{top} / {base}", label=meaning)
    for name, meaning, top, base in (
        ("unfunded_to_own_revenue", "Debt over own revenue", _DEBT, "own_revenue"),
        ("unfunded_to_tax_revenue", "Debt over tax revenue", _DEBT, "tax_revenue"),
        ("unfunded_per_household", "Debt per household", _DEBT, "households"),
        ("contributions_to_own_revenue", "Paid over own revenue", "employer_contributions", "own_revenue"),
        ("contributions_to_tax_revenue", "Paid over tax revenue", "employer_contributions", "tax_revenue"),
        ("required_to_own_revenue", "Required over own revenue", "true_annual_cost", "own_revenue"),
        ("required_to_tax_revenue", "Required over tax revenue", "true_annual_cost", "tax_revenue"),
        ("unfunded_to_total_revenue", "Debt over total revenue", _DEBT, "total_revenue"),
        ("expected_cost_to_own_revenue", "Needed at the expected return, over own revenue",
         "expected_annual_cost", "own_revenue"),
    )
)
RANGED = (
    *("market_liability", "accrued_market_liability", _DEBT, "market_funded_ratio"),
    "unfunded_whole_liability",
    *(each.name for each in BURDEN if each.formula.startswith(_DEBT)),
)
RANGES = tuple(
    Q(f"{each.name}_{end}", each.unit, f"The {end} end of the likely range of {each.name}",
      label=f"{each.heading}, {end}")
    for each in (*RESTATED, *BURDEN) if each.name in RANGED for end in ("low", "high")
)
CAUSES = (
    Q("cause", TEXT, "What moved the debt"),
    *(Q(f"{end}_year", LABEL, f"The fiscal year that a change runs {end}") for end in ("from", "to")),
    *(Q(f"{end}_debt", MONEY, f"The debt in the {year} year") for end, year in (("opening", "first"),
      ("closing", "last"))),
    Q("unexplained", MONEY, "The part of the change that no cause accounts for"),
    Q("unexplained_at_default_term", MONEY, "The same, with service cost moved over service_cost_years"),
)
BRIEFED = (
    Q("scenario", TEXT, "The scenario's name; the first is the baseline"),
    Q("bill", MONEY, "What the government pays in the year: pensions, retiree health and any bond"),
    Q("pension_bill", MONEY, "Its contributions, with any benefits that an empty fund cannot pay",
      label="Pensions"),
    Q("health_bill", MONEY, "What it pays for retiree health", label="Retiree health"),
    Q("debt_service", MONEY, "Interest and principal on a pension bond"),
    Q("bill_p05", MONEY, "The bill if pension returns are the best in 20", label="Good case"),
    Q("bill_p95", MONEY, "The bill if pension returns are the worst in 20", label="Bad case"),
    Q("bill_to_revenue", SHARE, "The bill over own revenue, or else total revenue", label="Share of revenue"),
    Q("next_year_bill", MONEY, "The bill in the year after the figures", label="Next year's bill"),
    Q("peak_bill", MONEY, "The highest bill in 30 years, in that year's dollars"),
    Q("total_bill", MONEY, "Thirty years' bills, discounted on the market curve",
      label="Total, in today's dollars"),
    Q("assets_left", MONEY, "What the funds hold after 30 years, discounted on the market curve"),
    Q("employer_paid", MONEY, "employer_contributions, with what others paid on its behalf", label="Paid"),
    Q("verdict", TEXT, "What the scenario really does, and where it cannot apply"),
    Q("asks_for_data", TEXT, "Whether the paragraph says what to add"),
)
PER_HEAD = (
    Q("unfunded_per_member", DOLLARS, "Debt for each member", label="Debt per member"),
    Q("unfunded_per_person", DOLLARS, "Debt for each resident", label="Debt per person"),
    Q("state_unfunded_per_household", DOLLARS, "The state's own debt for each household"),
    Q("stacked_per_household", DOLLARS, "A local household's share of the local and the state debt together"),
)
# fmt: on
