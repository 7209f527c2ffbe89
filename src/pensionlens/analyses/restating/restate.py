"""The result of `restate`: plans or groups at market value, their payments, and what was left out."""

import numpy as np
import pandas as pd

from pensionlens.analyses.restating import grouping
from pensionlens.analyses.restating.ranks import RANKS, ranks
from pensionlens.analyses.restating.summary import headline_year, summarize_basis, summarize_debt
from pensionlens.analyses.restating.valuation import Valuation
from pensionlens.analyses.rolling.markets import AsOf
from pensionlens.core import findings
from pensionlens.core.codes import restating as codes
from pensionlens.core.result import Analysis, Layout, Tables
from pensionlens.methods.restating import rebuild
from pensionlens.plans import missing
from pensionlens.plans.governments import Governments
from pensionlens.plans.groups import LACKING, Grouping, Groups, missing_by_group
from pensionlens.plans.payers import Payers
from pensionlens.plans.selection import in_year
from pensionlens.plans.sponsors import sponsors
from pensionlens.plans.table import EXCLUDED_LAYOUT, PlanTable, is_rolled
from pensionlens.quantities.plan import IDS

_DEBT = "unfunded_market_liability"
_RATIOS = (
    *("funded_ratio", "market_funded_ratio", "discount_rate", "market_rate"),
    *("unfunded_to_own_revenue", "unfunded_per_household"),
)
_LAST = (
    *("borrowed_liability", "total_revenue", "unfunded_to_total_revenue", "matched_government"),
    "expected_cost_to_own_revenue",
)
_ESTIMATES = (
    *(_DEBT, f"{_DEBT}_low", f"{_DEBT}_high"),
    *("last_reported_date", "last_reported_debt", "last_market_debt", "net_liability"),
)
ESTIMATE_HEADINGS = {
    "fiscal_year": "Year of the estimate",
    "total_liability": "Estimated total liability",
    "assets": "Estimated assets",
    "net_liability": "Estimated debt at the plan's rate",
    _DEBT: "Estimated market debt",
    "funded_ratio": "Estimated funded ratio",
    "market_funded_ratio": "Estimated market funded ratio",
}
TABLES = {
    "plans": Layout("Reported debt (net_liability) and market debt (unfunded_market_liability)"),
    "payments": Layout(
        "Rebuilt payments; year 1 is the first after the measurement date",
        ("plan", "fiscal_year", "year", "payment"),
    ),
    "excluded": EXCLUDED_LAYOUT,
    "missing": missing.MISSING_LAYOUT,
}


def restate_plans(
    valuation: Valuation,
    by: Grouping = "plan",
    governments: Governments | None = None,
    as_of: AsOf | None = None,
) -> Analysis:
    """Tabulate a valuation by plan or group. Years are never added, so the facts are about one year."""
    table, groups = valuation.table, Groups.of(valuation.table, by)
    valued, lost, basis = valuation.valued, valuation.missing_plans, valuation.basis
    rows = grouping.combine_by_group(valued, groups)
    options = {"market_basis": basis.market.description, **basis.assumptions.model_dump(), **basis.abo_model}
    options |= basis.estimates.model_dump() | as_of.options if as_of else basis.borrowing_options
    if governments is not None:
        payers = Payers.of(table.rows, groups, governments)
        rows, table = rows.join(grouping.burden_ratios(valued, payers)), table.with_findings(payers.findings)
        options |= governments.assumptions.model_dump()
    # Columns that were added after the first release come last, so that the others keep their places.
    later = [name for name in valued.loc[:, "row":].columns[1:] if name in rows]
    rows = rows[[*rows.columns.drop(later), *later]]
    if by == "plan":
        inputs = with_chosen_abo_ratios(valuation.table, valuation).frame
        inputs = inputs.assign(abo_ratio_basis=inputs["abo_ratio_basis"].replace("", "default"))
        rows = rows.join(inputs.drop(columns=rows.columns, errors="ignore"))
    rows = rows[sorted(rows.columns, key=lambda name: name in _LAST or name.endswith(("_low", "_high")))]
    rows = rows.copy()  # A frame in many pieces makes pandas warn whoever adds a column.
    if by != "plan":
        rows = _with_ranks(rows, table, lost, groups)
    if by == "sponsor" and (unnamed := int((valued["sponsor"] == "").sum())):
        table = table.with_findings(findings.once(codes.NO_SPONSOR, rows=unnamed))
    tables = Tables(
        plans=rows,
        payments=lambda: _tabulate_payments(valuation),
        excluded=table.excluded,
        missing=lost[lost["fiscal_year"].isin(valued["fiscal_year"])][missing.SHOWN].reset_index(drop=True),
        findings=table.findings,
    )
    year = headline_year(valued)
    roll_forward = as_of.summarize(table.rows[in_year(valued, year)]) if as_of else None
    debt, about_basis = summarize_debt(valuation, year), summarize_basis(valuation, roll_forward)
    facts = {"counts": table.counts, "debt": debt, "basis": about_basis}
    return Analysis(tables, facts, options, {"plans": _choose_layout(valued, rows, table.findings, by)})


def with_chosen_abo_ratios(table: PlanTable, valuation: Valuation) -> PlanTable:
    """Put the valuation's modeled or chosen ABO ratios in `table`, so that another verb can use them."""
    rows, option = table.rows, valuation.basis.abo_ratio
    modeled = valuation.table.rows[["abo_ratio", "abo_ratio_basis"]].reindex(rows.index)
    ratios = rows["abo_ratio"].fillna(modeled["abo_ratio"])
    chosen = ratios.isna() & (rows["kind"] != "opeb") & (option is not None)
    basis = modeled["abo_ratio_basis"].fillna(rows["abo_ratio_basis"]).mask(chosen, "option")
    return table.assign(abo_ratio=ratios.mask(chosen, option or np.nan), abo_ratio_basis=basis)


def _with_ranks(rows: pd.DataFrame, table: PlanTable, lost: pd.DataFrame, groups: Groups) -> pd.DataFrame:
    """Add what each group lacks, and its rank in its year. A sponsor is ranked within its level."""
    rows = rows.join(missing_by_group(table.rows, lost, groups.by)[list(LACKING)].head(len(rows)))
    if groups.by == "sponsor":
        first = sponsors(table.rows).groupby(groups.number).first()
        rows = rows.assign(level=first["level"], government_id=first["key"])
    among = ["fiscal_year", "level"] if groups.by == "sponsor" else ["fiscal_year"]
    return rows if groups.by == "total" else rows.join(ranks(rows, among)[list(RANKS)])


def _choose_layout(valued: pd.DataFrame, rows: pd.DataFrame, found: pd.DataFrame, by: Grouping) -> Layout:
    """Choose the headline columns. Some are shown only if they have something to say."""
    has_opeb = (valued["kind"] == "opeb").any()
    needed = {
        **dict.fromkeys(("kind", f"pension_{_DEBT}", f"opeb_{_DEBT}"), has_opeb),
        "fiscal_year": not is_rolled(valued),
        "liability_basis": (valued["liability_basis"] != "").any(),
        "additional_contribution_market_plans": valued["additional_contribution_market"].notna().any(),
        "unfunded_to_total_revenue": "total_revenue" in rows
        and (rows["own_revenue"].isna() & rows["total_revenue"].notna()).any(),
        "matched_government": by in ("plan", "sponsor") and "government_matched" in set(found["code"]),
    }
    debts = _ESTIMATES if is_rolled(valued) else ("net_liability", _DEBT)
    revenue = ("unfunded_to_total_revenue", "matched_government")
    if by == "plan":
        shown = ["plan", "fiscal_year", "kind", *debts, *_RATIOS, "sensitivity_basis", "liability_basis"]
        shown += revenue
    else:
        shown = ["sponsor", "state", "fiscal_year", "plans", "missing_share", *debts]
        shown += [f"pension_{_DEBT}", f"opeb_{_DEBT}", *_RATIOS, "additional_contribution_market"]
        shown += ["additional_contribution_market_plans", *revenue, "rank", "revenue_rank"]
    headline = [name for name in shown if needed.get(name, True)]
    if not is_rolled(valued):
        return Layout(TABLES["plans"].title, headline)
    day = valued["measurement_date"].max()
    title = f"Estimates for {day:%Y-%m-%d}, with their likely range, beside the last reports"
    return Layout(title, headline, headings=ESTIMATE_HEADINGS)


def _tabulate_payments(valuation: Valuation) -> pd.DataFrame:
    size, years = len(valuation.valued), len(rebuild.TIMES)
    amounts = np.concatenate([valuation.payments(rows).amounts.ravel() for rows in rebuild.blocks(size)])
    names = valuation.valued[["plan", "fiscal_year", "state", "kind", *IDS]]
    table = names.iloc[np.repeat(np.arange(size), years)].reset_index(drop=True)
    table.insert(2, "year", np.tile(np.arange(1, years + 1), size))
    table.insert(3, "payment", amounts)
    return table
