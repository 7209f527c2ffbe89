"""The figures that the narrative quotes about a restatement."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from pensionlens.analyses.restating.grouping import counted_figures, totals
from pensionlens.analyses.restating.valuation import Valuation
from pensionlens.core.frames import well_covered
from pensionlens.plans.missing import summarize_missing
from pensionlens.plans.selection import in_year
from pensionlens.plans.table import is_rolled


def headline_year(valued: pd.DataFrame) -> int | None:
    """Find the latest fiscal year with at least four fifths as many plans as the fullest."""
    counts = valued["fiscal_year"].value_counts()
    return int(well_covered(counts).max()) if len(counts) else None


def summarize_debt(valuation: Valuation, year: int | None) -> dict[str, Any]:
    """Total one fiscal year's debt, and say how much of the liability rests on estimates."""
    given, lost = (part[in_year(part, year)] for part in (valuation.table.rows, valuation.missing_plans))
    rows = counted_figures(valuation.valued.loc[given.index], given["counted_share"])
    total = totals(rows)
    liability = total["total_liability"]
    return {
        "year": year,
        "estimate_date": rows["measurement_date"].max() if is_rolled(rows) else None,
        "total": total,
        "plans": len(rows),
        "expected_plans": len(rows) + len(lost),
        "partly_earned": (rows["abo_ratio"] != 1).any(),
        "estimated_share": total["estimated_liability"] / liability,
        "borrowed_share": total["borrowed_liability"] / liability,
        "sized_share": rows["total_liability"].where(given["size_basis"] == "estimated").sum() / liability,
        "missing": summarize_missing(lost, liability),
    }


def summarize_basis(valuation: Valuation, roll_forward: Mapping[str, Any] | None = None) -> dict[str, Any]:
    """Give the market basis, the method, and where the ABO ratios come from."""
    rows, basis = valuation.table.rows, valuation.basis
    own, opeb = rows["abo_ratio"].notna(), rows["kind"] == "opeb"
    return {
        "market": basis.market.description,
        "method": basis.method,
        "abo_modeled": bool(basis.abo_model) or (rows["abo_ratio_basis"] == "model").any(),
        "abo_default": basis.pension_ratio if (~own & ~opeb).any() else None,
        "abo_own": own.any(),
        "abo_health": (~own & opeb).any(),
        "roll_forward": roll_forward,
    }
