"""A typed sheet beside annual reports: which of their rows it is about, and which doubts it settles."""

import numpy as np
import pandas as pd

from pensionlens.core import findings
from pensionlens.core.errors import listed
from pensionlens.plans.table import SENSITIVITIES, TREND_SENSITIVITIES, PlanTable
from pensionlens.sources.plans.fields import UNLABELED

_UNLABELED = dict(zip((*SENSITIVITIES[:2], *TREND_SENSITIVITIES[:2]), UNLABELED, strict=True))


def dated(table: PlanTable, reports: int) -> PlanTable:
    """A typed row whose year is none of its plan's in the reports takes the one that it can only mean.

    That is the year of the same measurement date; or, with no year at all, the plan's only one.
    """
    rows = table.rows
    printed = rows.loc[rows["source"] == reports, ["plan_key", "fiscal_year", "measurement_date"]]
    typed = rows.loc[rows["source"] < reports, printed.columns].reset_index(names="label")
    both = typed.merge(printed, on="plan_key", suffixes=("", "_printed"))
    same_day = both["measurement_date"] == both["measurement_date_printed"]
    from_day = both["fiscal_year"] == both["measurement_date"].dt.year
    both = both[both["fiscal_year"].isna() | (same_day & from_day).fillna(False)]
    years = both.set_index("label")["fiscal_year_printed"]
    unsure = years.index.duplicated(keep=False)
    why = "The reports have several years of this plan. Add a column fiscal_year."
    table = table.without(rows.index.isin(years.index[unsure]), "fiscal_year", "missing", why)
    filled = table.rows["fiscal_year"].copy()
    filled.loc[years.index[~unsure]] = years[~unsure]
    return table.assigning(fiscal_year=filled)


def prepared(table: PlanTable, reports: int, pairs: pd.DataFrame) -> PlanTable:
    """Before `pairs` are merged: doubts about the figures replaced go, and stray rows are told of."""
    rows, found = table.rows.copy(), table.findings
    typed = rows.loc[pairs["earlier"]].set_axis(pairs["later"].to_numpy()).replace("", np.nan).notna()
    for net, unlabeled in _UNLABELED.items():  # a sensitivity may be typed in three forms
        otherwise = typed[unlabeled] | typed[net.replace("net", "total")]
        rows.loc[typed.index[otherwise], net] = np.nan
        typed[net] |= otherwise
    typed["net_liability_minus_1"] |= typed["net_liability_plus_1"]  # either may be the misprint
    # A sheet with no such column says nothing of what others paid.
    silent = rows["file"].isin(found["file"][found["code"] == "no_other_contributions"])
    printed = rows["other_contributions"][pairs["later"]].notna().to_numpy()
    unsaid = silent & rows.index.isin(pairs["earlier"][printed])
    rows["other_contributions"] = rows["other_contributions"].mask(unsaid)
    rows, found = _with_typed_plans(rows, found, reports)
    settled = [
        label in typed.index
        and column in typed
        and column not in ("plan", "kind")
        and typed.at[label, column]
        for label, column in zip(found.index, found["column"], strict=True)
    ]
    return PlanTable(rows, table.left_out, found[~np.array(settled, dtype=bool)]).noting(
        _strays(rows, reports, pairs)
    )


def _with_typed_plans(
    rows: pd.DataFrame, found: pd.DataFrame, reports: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A typed row that names a report's sponsor is in its state; and one for retiree health fills its gap."""
    printed, typed = rows[rows["source"] == reports], rows["source"] < reports
    states = printed[printed["sponsor"] != ""].groupby("sponsor")["state"].agg(["first", "nunique"])
    state = rows["sponsor"].map(states["first"][states["nunique"] == 1])
    rows["state"] = rows["state"].mask(typed & (rows["state"] == "") & state.notna(), state)
    health = set(rows["sponsor"][typed & (rows["kind"] == "opeb")])
    filled = printed["file"][
        printed["sponsor"].isin(health) | ("" in health and printed["file"].nunique() == 1)
    ]
    return rows, found[~((found["code"] == "opeb_not_counted") & found["file"].isin(filled))]


def _strays(rows: pd.DataFrame, reports: int, pairs: pd.DataFrame) -> pd.DataFrame:
    printed = rows[rows["source"] == reports]
    typed = rows[rows["source"] < reports].drop(pairs["earlier"])
    partial = typed["discount_rate"].isna() | typed[["net_liability", "total_liability"]].isna().all(axis=1)
    stray = typed[partial | typed["net_liability"].isin(printed["net_liability"])]
    names = listed((f"{plan} ({year})" for plan, year in printed[["plan", "fiscal_year"]].to_numpy()), 8)
    message = (
        "It corrects no plan of the reports, and is taken for a further one. To correct one, give its name, "
        f"year, kind and sponsor as `read` does: {names}."
    )
    return findings.about_rows(stray, "plan", "not_joined", "warning", message)
