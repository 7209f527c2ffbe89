"""The Public Plans Database, in any vintage or subset of its columns.

A download is recognized by its variable names, and its thousands become dollars. `liability_basis` says
which liability, assets and rate were taken:

- **`gasb`.** `TotalPensionLiability`, `NetPosition`, `BlendedDiscountRate`. Where all three are there.
- **`funding`.** `ActLiabilities_GASB`, `MktAssets_net`, `InvestmentReturnAssumption_GASB`. Otherwise:
  before 2014, and CalPERS.

PPD calls CalPERS "California PERF". A liability is never paired with the other basis's rate, so a GASB 67
liability whose rate is blank gives way to the funding basis, with a warning. A liability equal to the year
before's is flagged as probably carried forward. A zero that cannot be real is read as missing, with a
warning, because the site's export writes zeros so. In a file with such zeros and no blanks, so is a zero
that might be real, such as a contribution. Benefits include refunds, and `other_changes` is PPD's other
additions, other deductions and market adjustment, plus any gap from `MktAssets_net` to the `NetPosition`
that is used. Normal cost is `NormCostRate_tot` times payroll.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from pensionlens.core import findings
from pensionlens.core.arrays import Floats, Mask, Texts, first_known
from pensionlens.core.codes import joining as codes
from pensionlens.plans import table as plans
from pensionlens.plans.checks import TOLERANCE
from pensionlens.sources.files.documents import Document
from pensionlens.sources.files.reading import Reading
from pensionlens.sources.plans.fields import FIELDS, UNLABELED
from pensionlens.sources.plans.ppd_sponsors import with_payers
from pensionlens.sources.plans.rows import Columns, FileRows, Problems, assemble
from pensionlens.sources.tables.headers import Field, header_key
from pensionlens.sources.tables.table import RATE_CEILING, Table

_GASB = ("TotalPensionLiability", "NetPosition", "BlendedDiscountRate")
_FUNDING = ("ActLiabilities_GASB", "MktAssets_net", "InvestmentReturnAssumption_GASB")
_TEXTS = {"plan": "PlanName", "state": "StateAbbrev", "sponsor": "GovtName", "ppd_id": "ppd_id"}
_CODES = {
    "government_type": ("AdministeringGovt", {0: "state", 1: "county", 2: "city", 5: "school"}),
    "plan_type": ("PlanType", {1: "general", 2: "teachers", 3: "safety", 4: "general", 5: "general"}),
    "cost_method": (
        "ActCostMethCode_GASB",
        {1: "entry_age", 2: "projected_unit_credit", 3: "frozen", 4: "aggregate", 5: "other"},
    ),
    "amortization_method": ("FundingMethCode1_GASB", {0: "level_dollar", 1: "level_percent"}),
    "closed": ("PlanClosed", {0: "no", 1: "yes"}),
}
_AS_THEY_ARE = {
    "expected_return": "InvestmentReturnAssumption_GASB",
    "actuarial_liability": "ActLiabilities_GASB",
    "actuarial_assets": "ActAssets_GASB",
    "assets_begin": "BegMktAssets_net",
    "investment_income": "investments_net",
    "admin_expenses": "expense_AdminExpenses",
    "member_contributions": "contrib_EE_regular",
    "payroll": "payroll",
    "required_contribution": "RequiredContribution",
    "required_share_paid": "PercentReqContPaid",
    "payroll_growth": "PayrollGrowthAssumption",
    "actives": "actives_tot",
    "annuitants": "beneficiaries_tot",
    "separated": "InactiveVestedMembers",
    "inception_year": "PlanInceptionYear",
    "social_security": "SocSecCovered",
    "amortization_years": "UAALAmortPeriod_GASB",
    "smoothing_years": "AssetSmoothingPeriod_GASB",
    "stock_share": "EQTotal_Actl",
    "bond_share": "FITotal_Actl",
}
_BY_GROUP = {"annuitant_liability": "PVFB_retiree", "separated_liability": "PVFB_InactiveVested"}
_OTHER_CHANGES = ("income_OtherAdditions", "expense_other_tot", "adjustment_MktAssets")  # each with its sign
_MONEY = (
    *_GASB[:2],
    *_BY_GROUP.values(),
    "MktAssets_net",
    "NetPensionLiability",
    "expense_TotBenefits",
    "expense_refunds",
    "contrib_ER_tot",
    "contrib_ER_regular",
    "contrib_ER_state",
    "contrib_tot",
    *_OTHER_CHANGES,
    *(theirs for ours, theirs in _AS_THEY_ARE.items() if ours in plans.MONEY),
)
_RATES = ("BlendedDiscountRate", "InvestmentReturnAssumption_GASB", "PayrollGrowthAssumption")
_SHARES = ("NormCostRate_tot", "PercentReqContPaid", "EQTotal_Actl", "FITotal_Actl")
_PLAIN = (
    *(theirs for theirs, _ in _CODES.values()),
    *(theirs for ours, theirs in _AS_THEY_ARE.items() if ours in (*plans.COUNTS, *plans.NUMBERS)),
    "EEGroupID",
    "TierID",
    "PlanYearClosed",
)
# The site's export writes 0 for a missing figure. These cannot truly be zero in a plan that PPD covers.
_NEVER_ZERO = (
    *_GASB,
    *_FUNDING,
    "ActAssets_GASB",
    "BegMktAssets_net",
    "expense_TotBenefits",
    "investments_net",
    "contrib_tot",
    "payroll",
    "NormCostRate_tot",
    "actives_tot",
    "beneficiaries_tot",
    "PlanInceptionYear",
)
# These can, so their zeros are missing only in a file that has no blanks: the export.
_SELDOM_ZERO = (
    *("NetPensionLiability", "expense_AdminExpenses", "RequiredContribution", "PercentReqContPaid"),
    *("contrib_ER_tot", "contrib_ER_regular", "contrib_ER_state", "contrib_EE_regular"),
    *("PayrollGrowthAssumption", "UAALAmortPeriod_GASB", "AssetSmoothingPeriod_GASB"),
    *("InactiveVestedMembers", "EQTotal_Actl", "FITotal_Actl", "FundingMethCode1_GASB"),
    *_BY_GROUP.values(),
)
# A user's own columns, in the same sheet.
_ADDED_MONEY = (
    *(*plans.SENSITIVITIES, *UNLABELED, "liability_begin", "service_cost", "interest_cost"),
    *("benefit_changes", "experience_changes", "assumption_changes", "other_changes"),
)
_ADDED_CEILINGS = {"abo_ratio": 2.0, "cola": RATE_CEILING, "muni_rate": RATE_CEILING}
_ADDED = (*_ADDED_MONEY, *_ADDED_CEILINGS)
_LOWEST_RATE = 0.005

VARIABLES = tuple(dict.fromkeys([*_TEXTS.values(), "fy", "fye", *_MONEY, *_RATES, *_SHARES, *_PLAIN]))
REQUESTED = VARIABLES
# The files have these, but the codebook does not, so the site may refuse a request that names them.
UNDOCUMENTED = ("PayrollGrowthAssumption",)


def is_ppd(document: Document) -> bool:
    """By names that only PPD uses: a typed 'Total Pension Liability' is in dollars, not thousands."""
    names = {text.casefold() for text in document.head_texts()}
    if "total_liability" in names:
        return False
    gasb = {name.casefold() for name in _GASB}
    own = {
        header_key(name) for name in (*_FUNDING, "ActAssets_GASB", "AdministeringGovt", "expense_TotBenefits")
    }
    if names & gasb and names & {"fy", "fye"} and names & {"ppd_id", "planname", "planfullname"}:
        return True
    return (gasb <= names and "ppd_id" in names) or not own.isdisjoint(map(header_key, names))


def check_lookalike_units(table: Table) -> pd.DataFrame:
    """PPD with its headers respelled looks like a sheet typed in dollars, and only its owner knows."""
    borrowed = {header_key(name) for name in (*_GASB, "ppd_id")} <= set(map(header_key, table.header))
    if not borrowed or table.reading.units or "units" in set(table.findings["code"]):
        return findings.combine()
    return findings.once(codes.PPD_UNITS, file=table.name)


def read_ppd(document: Document, reading: Reading, extra: Sequence[str]) -> FileRows:
    """The GASB 67 basis where its liability, assets and rate are all there; else the funding basis."""
    fields = [Field(name) for name in (*VARIABLES, "PlanFullName", "StateName", *extra)]
    table = Table(document, [*fields, *(f for f in FIELDS if f.name in _ADDED)], reading, ["fy"])
    table.require(*([] if "fye" in table else ["fy"]))
    parsed = table.money([*_MONEY, *_ADDED_MONEY], default_units="thousands")
    parsed |= {name: table.rates(name, most) for name, most in _ADDED_CEILINGS.items() if name in table}
    parsed |= {name: table.rates(name) for name in _RATES if name in table}
    parsed |= {name: table.numbers(name, small=True) for name in _SHARES if name in table}
    parsed |= {
        name: table.numbers(name) for name in (*_PLAIN, *extra) if name in table and name not in parsed
    }
    unknown = np.full(len(table), np.nan)
    ppd = dict.fromkeys((*_MONEY, *_RATES, *_SHARES, *_PLAIN), unknown) | {
        n: p.values for n, p in parsed.items()
    }
    zeros = {name: ppd[name] == 0 for name in _NEVER_ZERO}
    if any(map(np.any, zeros.values())) and not any(np.isnan(ppd[n]).any() for n in VARIABLES if n in parsed):
        zeros |= {name: ppd[name] == 0 for name in _SELDOM_ZERO}
    ppd |= {name: np.where(zero, np.nan, ppd[name]) for name, zero in zeros.items()}

    days, years = table.dates("fye"), table.years("fy")
    # PPD marks a plan as closed in all its years, even those before it closed.
    ppd["PlanClosed"] = np.where(years.values < ppd["PlanYearClosed"], 0.0, ppd["PlanClosed"])
    columns: Columns = {ours: ppd[theirs] for ours, theirs in _AS_THEY_ARE.items()}
    columns |= {name: ppd[name] for name in (*_ADDED, *extra) if name in table}
    columns |= {"fiscal_year": years.values, "measurement_date": days.values}
    columns |= _identity(table, ppd) | _liabilities(ppd) | _flows(ppd)
    assets, liability = (np.asarray(columns[name], np.float64) for name in ("assets", "total_liability"))
    beyond = assets - ppd["MktAssets_net"]  # PPD's flows lead to MktAssets_net, not NetPosition
    others = np.nan_to_num([beyond, *(ppd[name] for name in _OTHER_CHANGES)])
    columns["other_changes"] = np.where(others.any(axis=0), others.sum(axis=0), np.nan)
    problems: Problems = {name: column.problems for name, column in parsed.items()}
    file = assemble(table, columns, problems | {"fy": years.problems, "fye": days.problems}, extra)
    rows, payers = with_payers(file.rows)
    part = (ppd["EEGroupID"] > 0) | (ppd["TierID"] > 0)
    funding, absent = rows["liability_basis"] == "funding", np.isnan(ppd["TotalPensionLiability"])
    found = [
        file.findings,
        *payers,
        findings.about(rows, codes.TWO_ASSET_FIGURES, np.abs(beyond) > TOLERANCE * liability, gap=beyond),
        findings.about(rows, codes.PART_OF_PLAN, part),
        findings.about(rows, codes.FUNDING_BASIS, funding & absent),
        findings.about(rows, codes.GASB_BASIS_INCOMPLETE, funding & ~absent),
        _zero_findings(rows, zeros),
        _repeated_liabilities(rows[~part]),
    ]
    return replace(file, rows=rows, findings=findings.combine(found), is_ppd=True)


def require_a_basis(table: Table) -> None:
    """A PPD file read on its own must have a liability with its assets and rate."""
    has_assets = _GASB[1] in table or _FUNDING[1] in table
    if not any(
        has_assets and liability in table and rate in table for liability, _, rate in (_GASB, _FUNDING)
    ):
        raise codes.PPD_LACKS_A_BASIS(file=table.name, gasb=_GASB, funding=_FUNDING)


def _identity(table: Table, ppd: dict[str, Floats]) -> Columns:
    texts = {ours: table.texts(theirs) for ours, theirs in _TEXTS.items()}
    if "PlanName" not in table:
        by_id = np.where(texts["ppd_id"] == "", "", "PPD plan " + texts["ppd_id"])
        texts["plan"] = table.texts("PlanFullName") if "PlanFullName" in table else by_id
    if "StateAbbrev" not in table:
        texts["state"] = table.texts("StateName")
    return texts | {ours: _decode(ppd[theirs], meanings) for ours, (theirs, meanings) in _CODES.items()}


def _decode(codes: Floats, meanings: dict[int, str]) -> Texts:
    words = np.full(len(codes), "", dtype=object)
    for code, word in meanings.items():
        words[codes == code] = word
    return words


def _liabilities(ppd: dict[str, Floats]) -> Columns:
    """A liability is never paired with the other basis's rate. Both bases' assets are at market value."""
    liability, position, blended = (ppd[name] for name in _GASB)
    accrued, market_assets, assumed = (ppd[name] for name in _FUNDING)
    gasb_assets = first_known(position, market_assets)
    whole = ~np.isnan(liability + gasb_assets) & (blended >= _LOWEST_RATE)
    gasb = whole | (np.isnan(accrued) & ~np.isnan(liability))
    # The groups' liabilities are the funding valuation's, so they are no part of one at another rate.
    same_rate = ~gasb | (np.abs(blended - assumed) < 1e-4)
    return {
        **{ours: np.where(same_rate, ppd[theirs], np.nan) for ours, theirs in _BY_GROUP.items()},
        "total_liability": np.where(gasb, liability, accrued),
        "assets": np.where(gasb, gasb_assets, first_known(market_assets, position)),
        "discount_rate": np.where(gasb, blended, assumed),
        "net_liability": np.where(gasb, ppd["NetPensionLiability"], np.nan),
        "liability_basis": np.where(gasb, "gasb", np.where(np.isnan(accrued), "", "funding")).astype(object),
    }


def _flows(ppd: dict[str, Floats]) -> Columns:
    """PPD leaves an item blank where a plan's statement has no such line, so its totals add those given."""
    parts = ppd["contrib_ER_regular"] + np.nan_to_num(ppd["contrib_ER_state"])
    employer = first_known(ppd["contrib_ER_tot"], parts, ppd["contrib_ER_state"])
    rest = ppd["contrib_tot"] - np.nan_to_num(employer) - np.nan_to_num(ppd["contrib_EE_regular"])
    return {
        "benefit_payments": np.abs(ppd["expense_TotBenefits"])
        + np.abs(np.nan_to_num(ppd["expense_refunds"])),
        "employer_contributions": employer,
        # The file holds about seven digits, so a remainder below that is rounding.
        "other_contributions": np.where(np.abs(rest) < 1e-6 * np.abs(ppd["contrib_tot"]), 0.0, rest),
        "normal_cost": ppd["NormCostRate_tot"] * ppd["payroll"],
    }


def _zero_findings(rows: pd.DataFrame, zeros: dict[str, Mask]) -> pd.DataFrame:
    names, marks = np.array(list(zeros)), np.column_stack(list(zeros.values()))
    hit = np.flatnonzero(marks.any(axis=1))
    zeroed = [", ".join(names[row]) for row in marks[hit]]
    return findings.about(rows.iloc[hit], codes.ZERO_FOR_MISSING, names=zeroed)


def _repeated_liabilities(rows: pd.DataFrame) -> pd.DataFrame:
    known = rows[["ppd_id", "plan", "fiscal_year", "total_liability"]].dropna()
    year_before = known.assign(fiscal_year=known["fiscal_year"] + 1).drop_duplicates()
    repeated = rows.index.isin(known.reset_index().merge(year_before)["index"])
    return findings.about(rows, codes.REPEATED_LIABILITY, repeated)
