"""The plan table's columns, and the names that they go by in annual reports and analysts' sheets."""

from math import inf

from pensionlens.core.units import COUNT, DATE, LABEL, MONEY, NUMBER, RATE, SHARE, TEXT
from pensionlens.quantities.quantity import MEAN, RATIO, SUM
from pensionlens.quantities.quantity import Quantity as Q

_SHARE_OF = r"([a-z]{0,12}proportionateshareof(the)?(collective)?|employers?)?"
_NET = rf"{_SHARE_OF}(net(pension|opeb)?liability(asset)?|npl|nol|net)"
_TOTAL = r"(total(pension|opeb)?liability|tpl|tol|total)"
_POSITION = r"((plan)?(fiduciary)?netposition|assets)"
_POINT = r"(1(00)?|one|100bps?)(percent(age)?|pct|pp|pt)?(point)?"
_RATE = r"(in)?(discount)?(rate)?(\d{1,4})?"
LOWER = rf"(at|with)?((minus|down|decrease){_POINT}|{_POINT}(decrease|lower|down|below)){_RATE}"
HIGHER = rf"(at|with)?((plus|up|increase){_POINT}|{_POINT}(increase|higher|up|above)){_RATE}"
_TREND = r"(in|of|to)?(the)?(health(care)?|medical)?(costs?)?(trends?(rates?)?|(?<=al|re)inflation|hctr)"


def trend_moved(way: str) -> str:
    """'Trend rate 1% decrease' or '1% decrease in the healthcare cost trend rate', for `LOWER`."""
    way = "(minus(?=1(de|in)crease))?" + way.replace("(discount)?", "")  # a dash reads as minus
    return rf"(sensitivity)?({_TREND}(sensitivity)?{way}|{way}{_TREND}\d{{0,4}})"


_NOTE = "Notes to the financial statements, net pension liability"
_SENSITIVITY = "Notes, sensitivity of the net pension liability to the discount rate"
_CHANGES = "Required supplementary information, schedule of changes in the net pension liability"
_ASSUMED = "Notes, actuarial assumptions and discount rate"
_SHARES = "Required supplementary information, schedule of the proportionate share"
_MEMBERS = "Notes, plan description"

_SIZES = ("derived", "funded_ratio", "whole_plan", "estimated", "no_trust")

# fmt: off
_IDENTITY = (
    Q("plan", TEXT, "The plan's name, the same in every year", printed="The cover",
      loose="name, system, fund",
      spellings="plan name, pension plan, retirement system, system name, fund name, name of plan, "
      "formal plan name, pension system name, pension system name (if multiple systems), "
      "retirement health care name (if multiple systems)"),
    Q("fiscal_year", LABEL, "The year in which the fiscal year ends", spellings="fy, fiscal yr",
      loose="year"),
    Q("state", TEXT, "The postal code, as TX", printed="The cover",
      spellings="state abbrev, state code, st", loose="state name"),
    Q("sponsor", TEXT, "The government that pays", printed=_MEMBERS,
      spellings="plan sponsor, sponsor name, government, municipality, local government name",
      loose="employer"),
    Q("ppd_id", TEXT, "The plan's number in the Public Plans Database"),
    Q("kind", TEXT, "What is promised; opeb is retiree health", printed="The title of the note",
      spellings="benefit type, plan kind",
      choices={"pension": "pensions?|db",
      "opeb": "opeb|(retiree)?health(care)?|otherpostemploymentbenefits"}),
    Q("government_type", TEXT, "The kind of sponsor", spellings="government level, level of government",
      choices={"state": "state", "county": "county", "city": "city|town|municipal(ity)?",
               "school": "schools?(district)?", "special": "special(district)?|authority"}),
    Q("cost_method", TEXT, "How the actuary spreads the cost over a career",
      spellings="actuarial cost method",
      choices={"entry_age": "(?!.*frozen).*entryage.*|ean?c?",
      "projected_unit_credit": "projectedunit.*|puc|pbo",
               "unit_credit": "(traditional)?unitcredit|t?uc|abo", "aggregate": "(?!.*frozen)aggregate.*|agg",
               "frozen": ".*frozen.*|fil", "other": "other"}),
    Q("liability_basis", TEXT, "Which valuation gave the liability",
      choices={"gasb": r"gasb\d*", "funding": "funding"}),
    Q("measurement_date", DATE, "The date as of which the liability is measured", printed=_NOTE,
      spellings="measure date, meas date, measurement date (md)",
      loose="date, as of, as of date, fye, fiscal year end, fiscal year ended, "
      "fiscal year end date, year end"),
)
_POSITIONS = (
    Q("total_liability", MONEY, "Total pension liability, or total OPEB liability", SUM, printed=_NOTE,
      spellings="total pension liability, total pension liabilities, total opeb liability, tpl, tol",
      loose="total liabilities, accrued liabilities using uniform assumptions",
      pattern=rf"{_TOTAL}(ending|end(ofyear)?)"),
    Q("assets", MONEY, "Plan fiduciary net position: the fund at market value", SUM, printed=_NOTE,
      spellings="fnp, pfnp, fiduciary net assets, plan net assets",
      pattern=rf"{_POSITION}(ending|end(ofyear)?)?",
      loose="plan assets, total assets, net assets, market assets, market value of assets, mva, "
      "value of assets using uniform assumptions"),
    Q("net_liability", MONEY, "Net pension or OPEB liability: the debt as the plan reports it", SUM,
      "total_liability - assets", label="Reported debt", printed=_NOTE, spellings="npl, nol",
      pattern=rf"{_SHARE_OF}(plans?)?net(pension|opeb|pension(or|and)?opeb)liability(asset|surplus)?"
      "(ending)?"),
    Q("funded_ratio", SHARE, "Assets as a share of the liability; for a share, the whole plan's", RATIO,
      "assets / total_liability", printed=_SHARES, within=(0, 20),
      spellings="plan funded ratio, percent funded, funded percentage, funding ratio",
      pattern=rf"{_POSITION}as(a)?(percent(age)?|pct)?of(the)?{_TOTAL}"),
    Q("proportion", SHARE, "An employer's share of a cost-sharing plan", printed=_SHARES, within=(1e-9, 1),
      spellings="allocation percentage, employer allocation percentage, proportion percentage",
      pattern=r"[a-z]{0,12}proportion(of(the)?(collective)?net(pension|opeb)liability(asset)?)?"),
    Q("discount_rate", RATE, "The single discount rate behind the liability", MEAN, printed=_ASSUMED,
      within=(0.005, 0.2), loose="rate", spellings="single discount rate, single equivalent interest rate, "
      "seir, sdr, blended rate, blended discount rate, disc rate, seir for current md, seir cmd, "
      "rate used to discount"),
    *(Q(f"{measure}_liability_{side}_1", MONEY,
      f"1% {move}: the {measure} liability at a rate one point {way}",
        SUM, label=f"{measure.title()}, one point {way}", pattern=f"{words}{moved}|{moved}{words}",
        printed=_SENSITIVITY if measure == "net" else "")
      for measure, words in (("net", _NET), ("total", _TOTAL))
      for side, move, way, moved in (("minus", "Decrease", "lower", LOWER), ("plus", "Increase", "higher",
      HIGHER))),
)
_FLOWS = (
    Q("liability_begin", MONEY, "Total liability, beginning of the year", SUM, label="Opening liability",
      printed=_CHANGES, within=(0, inf),
      pattern=rf"{_TOTAL}beginning(ofyear)?|beginning(total)?(pension)?liability"),
    Q("assets_begin", MONEY, "Plan fiduciary net position, beginning of the year", SUM,
      label="Opening assets",
      printed=_CHANGES, within=(0, inf), pattern=rf"{_POSITION}beginning(ofyear)?|beginning{_POSITION}"),
    Q("service_cost", MONEY, "The value of benefits earned in the year", SUM, printed=_CHANGES, within=(0,
      inf)),
    Q("interest_cost", MONEY, "Interest on the total liability", SUM, printed=_CHANGES,
      spellings="interest, interest on total pension liability, interest on the total pension liability"),
    Q("benefit_changes", MONEY, "Changes of benefit terms", SUM, printed=_CHANGES,
      spellings="changes of benefit terms, changes in benefit terms"),
    Q("experience_changes", MONEY, "Differences between expected and actual experience", SUM,
      printed=_CHANGES, pattern="differences?betweenexpectedandactual(experience)?"),
    Q("assumption_changes", MONEY, "Changes of assumptions", SUM, printed=_CHANGES,
      spellings="changes of assumptions, changes in assumptions"),
    Q("benefit_payments", MONEY, "Benefit payments, including refunds", SUM, label="Benefits paid",
      outflow=True, printed=_CHANGES, spellings="benefits paid, benefits and refunds", loose="benefits",
      pattern="benefitpayments(including|and|incl)refunds(of(member|employee)?contributions)?"),
    Q("admin_expenses", MONEY, "Administrative expense", SUM, outflow=True, printed=_CHANGES,
      spellings="administrative expense, administrative expenses, admin expense"),
    Q("employer_contributions", MONEY, "Contributions from employers", SUM, printed=_CHANGES,
      spellings="contributions employer, contributions employers, employer contribution"),
    Q("member_contributions", MONEY, "Contributions from members; 0 if none", SUM, printed=_CHANGES,
      spellings="contributions member, contributions members, contributions employee, "
      "employee contributions, member contribution, employee contribution"),
    Q("other_contributions", MONEY, "Contributions from nonemployers, such as the state; 0 if none", SUM,
      printed=_CHANGES,
      spellings="nonemployer contributions, contributions nonemployer, state contributions, "
      "contributions nonemployer contributing entities, contributions state, contributions other"),
    Q("investment_income", MONEY, "Net investment income", SUM, printed=_CHANGES,
      spellings="net investment income, net investment income (loss)"),
    Q("other_changes", MONEY, "Other changes in net position", SUM, printed=_CHANGES),
)
_ASSUMPTIONS = (
    Q("expected_return", RATE, "Long-term expected rate of return", MEAN, printed=_ASSUMED, within=(0.005,
      0.2),
      spellings="expected rate of return, long-term expected rate of return, long-term expected return, "
      "investment rate of return, assumed return, assumed rate of return, investment return assumption"),
    Q("muni_rate", RATE, "The 20-year municipal bond rate", printed=_ASSUMED, within=(0.003, 0.2),
      spellings="municipal bond rate, municipal rate, municipal bond index rate"),
    Q("cola", RATE, "The assumed yearly cost-of-living increase; 0% if none", printed=_ASSUMED, within=(0,
      0.15),
      spellings="cost of living adjustment"),
    Q("abo_ratio", SHARE, "The share of the liability that is already earned, at today's pay", RATIO,
      "accrued_market_liability / market_liability", within=(0.1, 1.5)),
    Q("payroll", MONEY, "Covered payroll", SUM, printed=_CHANGES, within=(0, inf),
      spellings="covered payroll, covered employee payroll"),
    Q("payroll_growth", RATE, "The assumed yearly growth of payroll", within=(-0.1, 0.15)),
    Q("benefit_growth", RATE, "The growth of benefits paid in the next year; if blank, from earlier years",
      within=(-0.5, 0.5)),
    Q("actives", COUNT, "Active members", SUM, printed=_MEMBERS, within=(0, inf),
      spellings="active members, active employees"),
    Q("annuitants", COUNT, "Retirees and beneficiaries receiving benefits", SUM, printed=_MEMBERS,
      within=(0, inf), spellings="retirees and beneficiaries, retired members", loose="retirees"),
    Q("separated", COUNT, "Inactive members entitled to benefits", SUM, printed=_MEMBERS, within=(0, inf),
      spellings="inactive vested, inactive vested members, terminated vested, deferred members"),
    Q("annuitant_liability", MONEY, "The part of the total liability that is for retirees and beneficiaries",
      SUM, within=(0, inf), spellings="retiree liability, retirees liability, retired liability"),
    Q("separated_liability", MONEY, "The part that is for inactive members who draw no pension yet", SUM,
      within=(0, inf), spellings="inactive vested liability, terminated vested liability"),
)
_FUNDING = (
    Q("actuarial_liability", MONEY, "The funding valuation's accrued liability, at the expected return", SUM,
      spellings="actuarial accrued liability, aal"),
    Q("actuarial_assets", MONEY, "Assets with gains and losses smoothed", SUM,
      spellings="actuarial value of assets, ava"),
    Q("normal_cost", MONEY, "The cost of a year's service, the employer's and members' together", SUM),
    Q("required_contribution", MONEY, "What the actuary asks of the employer", SUM, loose="arc",
      spellings="actuarially determined contribution, annual required contribution, adc, adec"),
    Q("required_share_paid", SHARE, "The share of the required contribution that was paid", within=(0, 100)),
    Q("amortization_years", NUMBER, "The years over which the debt is being paid off"),
    Q("amortization_method", TEXT, "Whether payments on the debt grow with payroll or stay level",
      choices={"level_percent": "level(percent|pct).*", "level_dollar": "level(dollar|amount).*"}),
    Q("one_off_contribution", MONEY, "The part of the employer's contributions that will not recur, such as "
      "bond proceeds; 0 if none; if blank, from earlier years", within=(0, inf)),
    Q("service_cost_rate", RATE, "The discount rate that service_cost was measured at; if blank, the year "
      "before's discount_rate", within=(0, 0.2)),
    Q("smoothing_years", NUMBER, "The years over which gains and losses are recognized"),
)
_OTHER = (
    Q("plan_type", TEXT, "Whom the plan covers", choices={"general": "general|p?ers",
      "teachers": "teachers?|trs", "safety": "(public)?safety|police|fire|police(and)?fire"}),
    Q("stock_share", SHARE, "Stocks as a share of the fund", within=(0, 1.5)),
    Q("bond_share", SHARE, "Bonds as a share of the fund", within=(-0.5, 1.5)),
    Q("inception_year", LABEL, "The year in which the plan was founded"),
    Q("social_security", NUMBER, "1 if members are in Social Security, 0 if not"),
    Q("closed", TEXT, "Whether the plan is closed to new hires", spellings="closed to new hires",
      choices={"yes": "y(es)?|true|closed|10?", "no": "no?|false|open|00?"}),
    Q("abo_ratio_basis", TEXT, "Where abo_ratio came from. Only a row's own beats --abo-ratio",
      choices={word: word for word in ("own", "option", "model", "default")}),
    Q("benefit_growth_basis", TEXT, "Where benefit_growth came from: given, the plan's earlier years, the "
      "median plan's, or 4.5%", choices={word: word for word in ("own", "history", "pooled", "default")}),
    Q("share_of", TEXT, "For an employer's share, the name of its whole plan's row, if that is not its own"),
    Q("size_basis", TEXT, "How total_liability and assets were found, where they were not both given",
      choices={word: word.replace("_", "") for word in _SIZES}),
    Q("counted_share", SHARE, "The part of the row that totals count: 1, less its shares that are listed"),
    Q("citation", TEXT, "Where the row's figures are printed. A brief cites it in place of the file and row"),
    Q("caveat", TEXT, "A doubt about the row. Every result gives it as a warning"),
    Q("known_as", TEXT, "One name for a plan that is named differently in different years"),
)
_HEALTH = tuple(
    Q(f"{measure}_trend_{side}_1", MONEY,
      f"1% {move}: the {measure} OPEB liability with the healthcare cost trend one point {way}", SUM,
      label=f"{measure.title()}, trend one point {way}",
      pattern=f"{words}(liability)?{trend_moved(moved)}|{trend_moved(moved)}{words}|{_TREND}{words}{moved}",
      printed="Notes, sensitivity of the net OPEB liability to the healthcare cost trend rate"
      if measure == "net" else "")
    for measure, words in (("net", _NET), ("total", _TOTAL))
    for side, move, way, moved in (("minus", "Decrease", "lower", LOWER),
                                   ("plus", "Increase", "higher", HIGHER))
)
_ESTIMATES = (
    Q("latest_assets", MONEY, "A value of the fund from after the measurement date, for --as-of", within=(0,
      inf), spellings="later assets, latest market value, current assets value"),
    Q("latest_assets_date", DATE, "The date of latest_assets", spellings="later assets date"),
    Q("borrowed_from", LABEL, "For a year with no sensitivity note, the plan's nearest year that has one"),
    Q("borrowed_term", NUMBER, "That note's mean term of payments, moved to this year's rate"),
    Q("borrowed_spread", NUMBER, "That note's standard deviation of timing, over its mean term"),
    Q("last_reported_year", LABEL, "The fiscal year from which --as-of rolled the row forward"),
    Q("last_reported_date", DATE, "That year's measurement date; of a group, the latest"),
    Q("last_reported_liability", MONEY, "The total liability as reported then", SUM, within=(0, inf)),
    Q("last_reported_assets", MONEY, "The assets as reported then", SUM, within=(0, inf)),
)
_IDS = (
    Q("government_id", TEXT, "The sponsor's id: the Census Bureau's six digits, or else its state and name"),
    Q("plan_uid", TEXT, "The plan's id, which is the same in every year and under every spelling"),
    Q("census_id", TEXT, "The sponsor's number at the Census Bureau, of 6, 9, 12 or 14 digits",
      spellings="census government id, census gov id, govid, govid 14, gid 14, census id pid6"),
)
# fmt: on

SECTIONS = {
    "Plans: identity": _IDENTITY,
    "Plans: liability and assets": _POSITIONS,
    "Plans: changes in the year": _FLOWS,
    "Plans: assumptions and members": _ASSUMPTIONS,
    "Plans: funding valuation": _FUNDING,
    "Plans: other": _OTHER,
    "Plans: retiree health": _HEALTH,
    "Plans: borrowed notes and later dates": _ESTIMATES,
    "Plans: ids": _IDS,
}
IDS = tuple(each.name for each in _IDS)
UNLABELED_SENSITIVITIES = {  # what a column such as "1% Decrease" is called until its measure is known
    f"{measure}_{moved}_{side}_1": f"{'trend' if moved == 'trend' else 'sensitivity'}_{side}_1"
    for measure in ("net", "total")
    for moved in ("liability", "trend")
    for side in ("minus", "plus")
}
PLAN = {each.name: each for section in SECTIONS.values() for each in section}
IDENTITY = tuple(each.name for each in _IDENTITY)
REQUIRED = ("plan", "total_liability", "assets", "discount_rate")
