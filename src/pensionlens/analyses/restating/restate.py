"""The result of `restate`: plans or groups at market value, their payments, and what was left out."""

import numpy as np
import pandas as pd

from pensionlens.analyses.restating import grouping
from pensionlens.analyses.restating.ranks import RANKS, ranks
from pensionlens.analyses.restating.summary import estimate_date, summary
from pensionlens.analyses.restating.valuation import Valuation
from pensionlens.analyses.rolling.markets import AsOf
from pensionlens.core import findings
from pensionlens.core.result import Layout, Provenance, Result, Tables
from pensionlens.core.units import counted
from pensionlens.methods.restating import rebuild
from pensionlens.plans.governments import Governments
from pensionlens.plans.groups import LACKING, Grouping, Groups, lacking_by_group
from pensionlens.plans.missing import MISSING_LAYOUT, SHOWN
from pensionlens.plans.payers import Payers
from pensionlens.plans.sponsors import sponsors
from pensionlens.plans.table import PlanTable, is_rolled
from pensionlens.quantities.restated import ADDITIONAL

_FIGURES = (
    "net_liability",
    "unfunded_market_liability",
    "funded_ratio",
    "market_funded_ratio",
    "discount_rate",
    "market_rate",
    "unfunded_to_own_revenue",
    "unfunded_per_household",
)
_LAST = (
    *("borrowed_liability", "total_revenue", "unfunded_to_total_revenue", "matched_government"),
    "expected_cost_to_own_revenue",
)
_ESTIMATES = (
    *("unfunded_market_liability", "unfunded_market_liability_low", "unfunded_market_liability_high"),
    *("last_reported_date", "last_reported_debt", "last_market_debt", "net_liability"),
)
ESTIMATE_HEADINGS = {
    "fiscal_year": "Year of the estimate",
    "total_liability": "Estimated total liability",
    "assets": "Estimated assets",
    "net_liability": "Estimated debt at the plan's rate",
    "unfunded_market_liability": "Estimated market debt",
    "funded_ratio": "Estimated funded ratio",
    "market_funded_ratio": "Estimated market funded ratio",
}
_PAYMENTS_LAYOUT = Layout(
    "Rebuilt payments; year 1 is the first after the measurement date",
    ("plan", "fiscal_year", "year", "payment"),
)


def restated(
    valuation: Valuation,
    by: Grouping = "plan",
    governments: Governments | None = None,
    as_of: AsOf | None = None,
) -> Result:
    table, groups = valuation.table, Groups.of(valuation.table, by)
    rows = grouping.grouped(valuation.valued, groups)
    if governments is not None:
        payers = Payers.of(table.rows, groups, governments)
        rows, table = rows.join(grouping.burden(valuation.valued, payers)), table.noting(payers.findings)
    # Columns that were added after the first release come last, so that the others keep their places.
    later = [name for name in valuation.valued.loc[:, "row":].columns[1:] if name in rows]
    rows = rows[[*rows.columns.drop(later), *later]]
    if by == "plan":
        inputs = carried(valuation.table, valuation).frame
        whose = inputs["abo_ratio_basis"].replace("", "default")
        rows = rows.join(inputs.assign(abo_ratio_basis=whose).drop(columns=rows.columns, errors="ignore"))
    rows = rows[sorted(rows.columns, key=lambda name: name in _LAST or name.endswith(("_low", "_high")))]
    rows = rows.copy()  # in so many pieces, pandas would warn whoever adds a column
    lost = valuation.missing_plans
    if by != "plan":
        rows = _with_ranks(rows, valuation.table, lost, groups)
    unnamed = valuation.valued[valuation.valued["sponsor"] == ""]
    if by == "sponsor" and len(unnamed):
        message = f"No sponsor in {counted(len(unnamed), 'row')}: each goes with its state, or stands alone."
        table = table.noting(findings.finding("no_sponsor", "note", message, column="sponsor"))
    tables = Tables(
        plans=rows,
        payments=lambda: _payments(valuation),
        excluded=table.excluded,
        missing=lost[lost["fiscal_year"].isin(table.rows["fiscal_year"])][SHOWN].reset_index(drop=True),
        findings=table.findings,
    )
    layouts = {
        "plans": _layout(valuation, by, _of_governments(rows, table, by)),
        "payments": _PAYMENTS_LAYOUT,
        "missing": MISSING_LAYOUT,
    }
    basis = valuation.basis
    assumed = {"market_basis": basis.market.description, **basis.assumptions.model_dump(), **basis.abo_model}
    assumed |= basis.estimates.model_dump(include=None if as_of else {"borrow_years"})
    assumed |= as_of.options if as_of else {}
    if governments is not None:
        assumed |= governments.assumptions.model_dump()
    sentences = [table.tally(), *summary(valuation, as_of, lost)]
    return Result(tables, layouts, sentences, Provenance(options=assumed))


def _with_ranks(rows: pd.DataFrame, table: PlanTable, lost: pd.DataFrame, groups: Groups) -> pd.DataFrame:
    """What each group lacks; and its rank among the others of its year, and for a sponsor of its level."""
    rows = rows.join(lacking_by_group(table.rows, lost, groups.by)[list(LACKING)].head(len(rows)))
    if groups.by == "total":
        return rows
    if groups.by == "sponsor":
        rows["level"] = sponsors(table.rows)["level"].groupby(groups.number).first()
    placed = ranks(rows, ["fiscal_year", *(["level"] if groups.by == "sponsor" else [])])
    return rows.join(placed[list(RANKS)])


def carried(table: PlanTable, valuation: Valuation) -> PlanTable:
    """`table` with the ABO ratios that were chosen for the valuation, for another verb to go on with."""
    rows, modeled = (
        table.rows,
        valuation.table.rows[["abo_ratio", "abo_ratio_basis"]].reindex(table.rows.index),
    )
    ratios, basis = (
        rows["abo_ratio"].fillna(modeled["abo_ratio"]),
        modeled["abo_ratio_basis"].fillna(rows["abo_ratio_basis"]),
    )
    chosen = ratios.isna() & (rows["kind"] != "opeb") & (valuation.basis.abo_ratio is not None)
    ratios = ratios.mask(chosen, valuation.basis.abo_ratio or np.nan)
    return table.assigning(abo_ratio=ratios, abo_ratio_basis=basis.mask(chosen, "option"))


def _of_governments(rows: pd.DataFrame, table: PlanTable, by: Grouping) -> list[str]:
    """Columns for the terminal: total revenue where own revenue is lacking, and names if any are inexact."""
    if "total_revenue" not in rows:
        return []
    shown = {
        "unfunded_to_total_revenue": (rows["own_revenue"].isna() & rows["total_revenue"].notna()).any(),
        "matched_government": by in ("plan", "sponsor")
        and "government_matched" in set(table.findings["code"]),
    }
    return [name for name, needed in shown.items() if needed]


def _layout(valuation: Valuation, by: Grouping, more: list[str]) -> Layout:
    has_opeb = (valuation.valued["kind"] == "opeb").any()
    if by == "plan":
        headline = ["plan", "fiscal_year", *(["kind"] if has_opeb else []), *_FIGURES, "sensitivity_basis"]
        if (valuation.valued["liability_basis"] != "").any():
            headline.append("liability_basis")
    else:
        apart = ["pension_unfunded_market_liability", "opeb_unfunded_market_liability"] if has_opeb else []
        headline = ["sponsor", "state", "fiscal_year", "plans", "missing_share", *_FIGURES[:2], *apart]
        headline += [*_FIGURES[2:], ADDITIONAL[2], f"{ADDITIONAL[2]}_plans"]
        if valuation.valued[ADDITIONAL[2]].isna().all():
            headline.pop()
        more = [*more, "rank", "revenue_rank"]
    if is_rolled(valuation.valued):
        first = [name for name in headline[: headline.index(_FIGURES[0])] if name != "fiscal_year"]
        rest = [name for name in headline[headline.index(_FIGURES[0]) :] if name not in _FIGURES[:2]]
        day = estimate_date(valuation.valued)
        title = f"Estimates for {day}, with their likely range, beside the last reports"
        return Layout(title, [*first, *_ESTIMATES, *rest, *more], headings=ESTIMATE_HEADINGS)
    return Layout(
        "Reported debt (net_liability) and market debt (unfunded_market_liability)", headline + more
    )


def _payments(valuation: Valuation) -> pd.DataFrame:
    size, years = len(valuation.valued), len(rebuild.TIMES)
    amounts = np.concatenate([valuation.payments(rows).amounts.ravel() for rows in rebuild.blocks(size)])
    whose = valuation.valued[["plan", "fiscal_year", "state", "kind"]].iloc[np.repeat(np.arange(size), years)]
    table = whose.assign(year=np.tile(np.arange(1, years + 1), size), payment=amounts)
    return table[["plan", "fiscal_year", "year", "payment", "state", "kind"]].reset_index(drop=True)
