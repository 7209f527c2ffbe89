"""The columns of the member model, the GASB test, retiree health and prefunding."""

from pensionlens.core.units import COUNT, DOLLARS, LABEL, MONEY, NUMBER, RATE, SHARE, TEXT, YEARS
from pensionlens.quantities.quantity import SUM
from pensionlens.quantities.quantity import Quantity as Q

_STAGES = ("uncalibrated", "calibrated")

# fmt: off
_MEMBERS = (
    Q("concept", TEXT, "Which benefits count: abo, pbo, ean or pvb"),
    Q("group", TEXT, "Which members"),
    Q("value", MONEY, "The present value; or the figure that the row names"),
    Q("payment", MONEY, "Benefits expected in the year"),
    *(Q(f"base_{name}", MONEY, f"The {name} without --set") for name in ("value", "payment", "normal_cost")),
    Q("change", MONEY, "What --set adds to the value; in `why`, closing_debt less opening_debt"),
    Q("members", COUNT, "Active, retired and separated members together", SUM),
    Q("members_basis", TEXT, "Whether member counts are disclosed or estimated"),
    Q("method", TEXT, "How the model was fitted"),
    Q("active_factor", SHARE, "What the fit multiplies actives' benefits by"),
    Q("inactive_factor", SHARE, "What the fit multiplies the other members' benefits by"),
    Q("separated_factor", SHARE, "The same for the separated; it differs if their liability is disclosed"),
    Q("future_service_factor", SHARE, "What the fit multiplies normal costs, and the benefits they buy, by"),
    Q("annuitant_drift", RATE, "What the fit adds to the yearly growth of today's annuitants' payments"),
    Q("annuitant_share", SHARE, "Annuitants' part of the calibrated liability"),
    Q("target_annuitant_share", SHARE, "The part that the fit aimed at"),
    Q("annuitant_share_basis", TEXT, "Whether that part is disclosed, estimated, or left to the model"),
    Q("cola_basis", TEXT, "Whether the cola is given, fitted or assumed"),
    Q("unfitted_normal_cost", MONEY, "The model's normal cost before it is fitted to the plan's"),
    *(Q(f"{stage}_liability", MONEY, f"The liability, {stage}") for stage in ("stated", *_STAGES)),
    *(Q(f"{stage}_first_payment", MONEY, f"Next year's benefits, {stage}") for stage in ("target", *_STAGES)),
    Q("reported_normal_cost", MONEY, "The plan's own service cost or normal cost"),
    Q("abo", MONEY, "Benefits earned so far, at today's pay", SUM),
    Q("unfunded_abo", MONEY, "Those less assets", SUM, "abo - assets"),
    Q("scope", TEXT, "Which plans a total covers"),
    Q("payment_to_revenue", SHARE, "Benefits over today's own revenue"),
    Q("payment_to_projected_revenue", SHARE, "Benefits over that year's projected own revenue"),
)
_GASB = (
    Q("depletion_year", LABEL, "The first year whose benefits the assets do not cover"),
    Q("single_rate", RATE, "The one rate that gives the benefits their present_value"),
    Q("present_value", MONEY, "Funded benefits at the expected return, and the rest at the municipal rate"),
    *(Q(f"{part}_payments", MONEY, f"The {part} benefits of the year") for part in ("funded", "unfunded")),
    *(Q(f"{part}_present_value", MONEY, f"The value of {part}_payments") for part in ("funded", "unfunded")),
    Q("single_rate_present_value", MONEY, "The year's benefits at the single rate"),
    Q("single_rate_liability", MONEY, "The total liability at the single rate"),
    Q("break_even_share", SHARE, "The least share of the assumed contributions at which assets last"),
    Q("disclosed_blend", TEXT, "Whether the plan discounts well below its expected return"),
    *(Q(f"{end}_assets", MONEY, f"Assets at the year's {end}") for end in ("beginning", "ending")),
    Q("contributions", MONEY, "What is paid in for today's members; or the name of that assumption"),
    Q("contribution_share", SHARE,
      "The share of contributions that arrives; in prefund, their share of spending"),
    Q("shortfall", MONEY, "What the sponsor must pay from outside the fund"),
    Q("years_funded", YEARS, "How long a blended rate implies that the fund lasts"),
    Q("macaulay_duration", YEARS, "The mean time to payment, weighted by present value"),
    Q("debt_removed_per_dollar", NUMBER, "The reported debt removed by moving a dollar from bonds to stocks"),
    Q("debt_removed_ten_points", MONEY, "The same for a tenth of the fund"),
    Q("discount_rate_after", RATE, "The discount rate after that move"),
    Q("funded_ratio_after", SHARE, "The funded ratio after that move"),
    *(Q(f"{asset}_dollar_value", NUMBER, f"What a dollar more of {asset}s counts as")
      for asset in ("stock", "bond")),
)
_HEALTH = (
    *(Q(name, MONEY, f"Payments for today's {name} members") for name in ("retired", "active")),
    Q("accrued", MONEY, "The part of the payments that is for service to date"),
    Q("accrued_value", MONEY, "Its present value"),
    Q("all_benefits_value", MONEY, "The value of all benefits to today's members, future service included",
      label="With future service"),
    Q("statewide_value", MONEY, "The value scaled up by --state-share"),
    *(Q(f"{end}_value", MONEY, f"The {end} value that the report's figures leave open")
      for end in ("lowest", "highest")),
    Q("paygo_contribution", MONEY, "The year's benefits, paid as they fall due", label="Pay as you go"),
    Q("paygo_liability", MONEY, "The liability at the year's end, at the plan's discount rate"),
    Q("prefunded_contribution", MONEY, "The service cost, and an installment on the debt", label="Prefund"),
    Q("prefunded_liability", MONEY, "The liability at the year's end, at the fund's return"),
    Q("prefunded_assets", MONEY, "The fund at the year's end"),
    Q("prefunded_funded_ratio", SHARE, "The fund over that liability", label="Funded ratio"),
    Q("annual_cost", MONEY, "A year's cost on an accrual basis", SUM, "service_cost + amortization"),
    Q("first_year_payments", MONEY, "The coming year's bill for benefits", SUM),
    Q("reported", MONEY, "A value that the report prints"),
    Q("fitted", MONEY, "The same value, from the rebuilt payments"),
    Q("miss", RATE, "fitted / reported - 1"),
    Q("trend_change", RATE, "A change in every year's medical trend"),
    *(Q(f"{basis}_change", SHARE, f"What it does to the {basis} value") for basis in ("stated", "market")),
    Q("pass_through", SHARE, "The share of a change in the trend that reaches the plan's payments"),
)
_PREFUNDING = (
    Q("years_to_retirement", NUMBER, "The employee's years of work still to come"),
    Q("risk_aversion", NUMBER, "Relative: 0 is neutral, and 1 is log utility"),
    Q("market_premium", RATE, "The market's expected return over the riskless rate"),
    Q("trigger", NUMBER, "The ratio of revenue to spending at which the sponsor defaults"),
    Q("fund_beta", NUMBER, "The fund's market risk"),
    Q("years", LABEL, "The years taken to fund the promise"),
    Q("cost", DOLLARS, "Today's cost of one employee's promise"),
    Q("benefit_cost", DOLLARS, "The part that pays benefits"),
    Q("premium_cost", DOLLARS, "The part that pays the wage premium"),
    Q("wage_premium", DOLLARS, "The extra yearly pay that makes up for doubting the promise"),
    Q("loss_probability", SHARE, "The chance that a default cuts the benefit"),
    Q("default_at_once", TEXT, "Whether funding so fast itself brings default"),
    Q("binding_cost", DOLLARS, "The cost of a promise that cannot be broken"),
    Q("best_years", LABEL, "The cheapest funding period"),
    Q("best_cost", DOLLARS, "Its cost"),
    *(Q(f"near_best_{end}", LABEL, "An end of the periods within 0.1% of the best")
      for end in ("from", "to")),
    *(Q(f"saving_vs_{way}", DOLLARS, f"{way}_cost less best_cost") for way in ("paygo", "binding")),
    *(Q(f"{way}_{name}", DOLLARS, f"The {name} of {way}_cost")
      for way in ("paygo", "best") for name in ("wage_premium", "std_error")),
    Q("cheapest", TEXT, "binding, paygo or prefunding"),
    Q("growth", RATE, "A budget line's compound growth a year, before inflation is taken out"),
    Q("real_growth", RATE, "Its expected growth after inflation, compounded continuously"),
    Q("beta", NUMBER, "Its change for each point of the market's return"),
    Q("solver", TEXT, "exact or simulation"),
)
# fmt: on

SECTIONS = {"Members": _MEMBERS, "The GASB rate": _GASB, "Retiree health": _HEALTH, "Prefunding": _PREFUNDING}
