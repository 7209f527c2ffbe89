"""The columns of projections and stress tests."""

from pensionlens.core.units import COUNT, LABEL, MONEY, NUMBER, RATE, SHARE, TEXT, YEARS
from pensionlens.quantities.quantity import SUM
from pensionlens.quantities.quantity import Quantity as Q

_CASES = {5: "bad case", 25: "low quartile", 50: "median", 75: "high quartile", 95: "good case"}
PERCENTILES = tuple(_CASES)
WAYS = {"at_current_rate": "at today's rate", "if_paid_in_full": "if paid in full"}
"""The other ways to pay that stand beside the default: the ending of their columns, and its words."""
DRIFTING = "if drifting"
_TRENDS = ("actuarial_funded_ratio", "required_to_payroll", "required_share_paid", "paid_in_full")

# fmt: off
PROJECTED = (
    Q("policy", TEXT, "The name of the funding policy"),
    Q("basis", TEXT, "What is assumed: policy, ongoing or termination; or stated, market or municipal rates"),
    Q("payment_source", TEXT, "Whether payments come from the member model, or are rebuilt or extrapolated"),
    Q("status", TEXT, "The outcome in a word"),
    Q("year", LABEL, "Years after the measurement date; or a calendar year, where the input has those"),
    Q("projection_year", LABEL, "The fiscal year that is projected"),
    Q("liability", MONEY, "The liability on the projection's own basis", SUM),
    Q("payments", MONEY, "Benefits paid in the year", SUM),
    Q("amortization", MONEY, "The part of the required contribution that pays off debt", SUM),
    Q("employer_contribution", MONEY, "What the employer pays into the fund", SUM),
    Q("member_contribution", MONEY, "What members pay into the fund", SUM),
    Q("paygo_cost", MONEY, "Benefits that the sponsor pays as they fall due, with no fund to pay them", SUM),
    Q("reported_funded_ratio", SHARE, "Assets over the liability as reported"),
    Q("actuarial_funded_ratio", SHARE, "Smoothed assets over the liability"),
    Q("assets_to_benefits", YEARS, "The years of today's benefits that the assets would pay"),
    Q("normal_cost_to_payroll", SHARE, "The normal cost as a share of payroll"),
    Q("required_to_payroll", SHARE, "The required contribution as a share of payroll"),
    *(Q(f"contribution_to_{base}", SHARE, f"All that the employer pays, over {base}")
      for base in ("payroll", "own_revenue", "tax_revenue")),
    Q("exhaustion_year", LABEL, "The year in which assets run out; for a group, those of its first plan"),
    Q("years_to_exhaustion", LABEL, "The years until then"),
    Q("exhausted_plans", COUNT, "Plans whose assets run out", SUM),
    Q("payments_after_exhaustion", MONEY, "Benefits due in the year after assets run out"),
    *(Q(f"payments_after_to_{base}", SHARE, f"Those over {base}") for base in ("own_revenue", "tax_revenue")),
    Q("full_funding_year", LABEL, "The first year in which assets cover the liability"),
    Q("negative_amortization", TEXT, "Whether the payment on the debt is less than its interest"),
    Q("negative_amortization_years", COUNT, "The number of such years"),
    Q("target_status", TEXT, "Whether the target can be reached, or why not"),
    Q("target_contribution", MONEY, "The first year's contribution that reaches the target", SUM),
    Q("target_to_payroll", SHARE, "That as a share of payroll"),
    Q("share", SHARE, "The share of plans that run out in the year, or that are in the band"),
    Q("cumulative_share", SHARE, "The share of plans that have run out by then"),
    Q("cumulative_liability_share", SHARE, "Their share of the liability"),
    Q("paid_in_full", SHARE, "The share of plans that got their whole required contribution"),
    *(Q(f"{name}_plans", COUNT, f"Plans that have {name}") for name in (*_TRENDS, "assets_to_benefits")),
    Q("normal_cost_source", TEXT, "Where the normal cost came from"),
    Q("normal_cost_factor", NUMBER, "How far that moved the member model's normal cost"),
    Q("annual_return", RATE, "The return in the last year; in a backtest, in the row's year"),
    Q("current_contribution", MONEY, "What the employer paid last year, less any one-off", SUM),
    Q("current_to_payroll", SHARE, "That as a share of last year's payroll"),
    Q("peak_contribution", MONEY, "All that the employer pays, in its highest year against payroll"),
    Q("peak_year", LABEL, "That year"),
    Q("peak_to_payroll", SHARE, "The peak as a share of payroll"),
    Q("peak_to_current", SHARE, "The peak over current_contribution, grown with payroll",
      label="Peak cost (today's rate is 100%)"),
    Q("peak_to_current_if_paid_in_full", SHARE, "The same, if all that is required is paid from now on"),
    Q("exhausted_liability_share", SHARE, "The share of today's liability that is in plans that have run "
      "out; in a stress test, its mean", label="Liability that runs out"),
    Q("pooled_exhaustion_year", LABEL, "The year in which a group would run out, if its plans shared assets",
      label="Pooled assets run out"),
    *(Q(f"{name}_{way}", unit, f"{name}, {words}", label=f"{label} {words}") for way, words in WAYS.items()
      for name, unit, label in (("exhaustion_year", LABEL, "Runs out"),
                                ("exhausted_liability_share", SHARE, "Liability that runs out"))),
    *(Q(f"funded_ratio_{way}", SHARE, f"funded_ratio, {words}", label=f"Funded ratio {words}")
      for way, words in WAYS.items()),
    Q("paying", TEXT, "How the employer pays: at today's rate, by the drift, in full, or by a policy given",
      label="Employer pays"),
    Q("first_returns", TEXT, "Whether the first years' returns are as assumed, or those of 2008-09",
      label="Returns"),
    Q("volatility", RATE, "The standard deviation of a year's return"),
    *(Q(f"single_rate_{end}", RATE, f"The {end}est single rate, of those at today's contributions, "
        "drifting and in full", label=f"{end.title()}est single rate") for end in ("low", "high")),
    Q("break_even_contribution", MONEY, "The least that the employer could have paid last year, growing with "
      "payroll, and pass the depletion test", SUM, label="Break-even contribution"),
)
BACKTESTED = (
    Q("horizon", LABEL, "Years after the start of a backtest", label="Years ahead"),
    Q("projected", NUMBER, "The projection's figure"),
    Q("actual", NUMBER, "What the plan later reported"),
    Q("naive", NUMBER, "The naive rule's figure"),
    Q("error", SHARE, "projected over actual, less 1; in `replicate`, computed against published"),
    Q("median_error", SHARE, "The median size of the error; empty if half of the plans cannot be projected"),
    Q("bias", SHARE, "The median error, with its sign"),
    Q("naive_error", SHARE, "The naive rule's error: for one plan with its sign, or else its median size"),
    Q("naive_rule", TEXT, "The naive rule that did best"),
)
_SIMULATED = (
    Q("exhaustion_probability", SHARE, "The chance that assets have run out"),
    Q("low_funding_probability", SHARE, "The chance that the funded ratio has been under low_funded_ratio"),
    Q("sharp_rise_probability", SHARE, "The chance that contributions have risen by over sharp_rise"),
    *(Q(f"{name}_p{p:02}", unit, f"{p}% of paths have a lower {name}",
        label=f"{label}, {_CASES[p if name == 'funded_ratio' else 100 - p] if p in (5, 95) else _CASES[p]}")
      for p in PERCENTILES for name, unit, label in (
          ("funded_ratio", SHARE, "Funded ratio"), ("contribution", MONEY, "Employer's cost"),
          ("contribution_to_payroll", SHARE, "Cost over payroll"))),
    Q("expected_paygo_cost", MONEY, "The year's paygo_cost, as a mean over paths",
      label="Benefits that no fund pays, mean"),
    Q("expected_paygo_total", MONEY, "The same for all years together, not discounted"),
)
STRESSED = (
    *_SIMULATED,
    *(Q(f"{q.name}_{way}", SHARE, f"{q.meaning}, {words}") for way, words in WAYS.items()
      for q in _SIMULATED[:3]),
    *(Q(f"assets_p{p:02}", MONEY, f"{p}% of paths have lower assets; a group's are pooled",
        label=f"Assets, {case}") for p, case in _CASES.items()),
    *(Q(f"peak_to_current_p{p}", SHARE, f"The highest year's contribution_p{p}, over today's grown with "
        "payroll", label=f"Peak cost, {_CASES[100 - p]} (today's rate is 100%)") for p in (50, 95)),
    *(Q(f"{q.name}_std_error", q.unit, f"The sampling error of {q.name}") for q in _SIMULATED),
)
# fmt: on
