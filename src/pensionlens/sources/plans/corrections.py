"""A typed sheet beside annual reports: which of their rows it corrects, and which warnings it settles."""

import numpy as np
import pandas as pd

from pensionlens.core import findings
from pensionlens.core.codes import joining as codes
from pensionlens.identity.proposals import SAME_FIGURE
from pensionlens.plans.table import SENSITIVITIES, TREND_SENSITIVITIES, PlanTable
from pensionlens.quantities.plan import UNLABELED_SENSITIVITIES

_ROUNDED_RATIO = 0.005  # A funded ratio may be typed in whole percents.


def date_corrections(table: PlanTable, reports: int) -> PlanTable:
    """Give a typed row the one year of its plan in the reports that it can mean.

    That is the year of the same measurement date; or, with no year at all, the plan's only one.
    """
    rows = table.rows
    printed = rows.loc[rows["source"] == reports, ["plan_uid", "fiscal_year", "measurement_date"]]
    typed = rows.loc[rows["source"] < reports, printed.columns].reset_index(names="label")
    both = typed.merge(printed, on="plan_uid", suffixes=("", "_printed"))
    same_day = both["measurement_date"] == both["measurement_date_printed"]
    from_day = both["fiscal_year"] == both["measurement_date"].dt.year
    both = both[both["fiscal_year"].isna() | (same_day & from_day).fillna(False)]
    years = both.set_index("label")["fiscal_year_printed"]
    unsure = years.index.duplicated(keep=False)
    table = table.exclude(rows.index.isin(years.index[unsure]), codes.YEAR_OF_CORRECTION_MISSING)
    filled = table.rows["fiscal_year"].copy()
    filled.loc[years.index[~unsure]] = years[~unsure]
    return table.assign(fiscal_year=filled)


def prepare_corrections(table: PlanTable, reports: int, pairs: pd.DataFrame) -> PlanTable:
    """Before `pairs` are merged, drop the warnings about the figures that they replace, and report strays."""
    rows, found = table.rows.copy(), table.findings
    typed = rows.loc[pairs["earlier"]].set_axis(pairs["later"].to_numpy()).replace("", np.nan).notna()
    for net in (*SENSITIVITIES[:2], *TREND_SENSITIVITIES[:2]):  # a sensitivity may be typed in three forms
        otherwise = typed[UNLABELED_SENSITIVITIES[net]] | typed[net.replace("net", "total")]
        rows.loc[typed.index[otherwise], net] = np.nan
        typed[net] |= otherwise
    typed["net_liability_minus_1"] |= typed["net_liability_plus_1"]  # either may be the misprint
    # A sheet with no such column says nothing of what others paid.
    silent = rows["file"].isin(found["file"][found["code"] == "no_other_contributions"])
    printed = rows["other_contributions"][pairs["later"]].notna().to_numpy()
    unsaid = silent & rows.index.isin(pairs["earlier"][printed])
    rows["other_contributions"] = rows["other_contributions"].mask(unsaid)
    found = _drop_filled_health_gaps(rows, found, reports)
    settled = [
        label in typed.index
        and column in typed
        and column not in ("plan", "kind")
        and typed.at[label, column]
        for label, column in zip(found.index, found["column"], strict=True)
    ]
    return PlanTable(rows, table.left_out, found[~np.array(settled, dtype=bool)]).with_findings(
        _list_strays(rows, reports, pairs)
    )


def apply_corrected_debt(kept: pd.DataFrame, other: pd.DataFrame) -> pd.DataFrame:
    """Make `other` agree with a corrected net liability or funded ratio, and return findings on the change.

    The debt that is valued is the total liability less the assets. So the assets give way, or else the total
    liability if the correction has assets of its own, or if the plan has none.
    """
    total, assets = (kept[name].fillna(other[name]) for name in ("total_liability", "assets"))
    by_ratio = kept["net_liability"].isna() & ((assets / total - kept["funded_ratio"]).abs() > _ROUNDED_RATIO)
    net = kept["net_liability"].mask(by_ratio, total * (1 - kept["funded_ratio"]))
    differs = (total - assets - net).abs() > SAME_FIGURE * net.abs()
    to_total = kept["total_liability"].isna() & (kept["assets"].notna() | (assets == 0)) & ~by_ratio
    figure, found = np.where(by_ratio, "funded_ratio", "net_liability"), []
    for name, gives_way, amount in (
        ("total_liability", to_total, assets + net),
        ("assets", ~to_total, total - net),
    ):
        changed = differs & gives_way & kept[name].isna() & ~other["from_ppd"]
        values = {"column": name, "figure": figure, "amount": amount, "before": other[name]}
        found.append(findings.about(kept, codes.DEBT_CORRECTED, changed, **values))
        other.loc[changed, name] = amount
        other.loc[changed, ["net_liability", "funded_ratio"]] = np.nan
    return findings.combine(found)


def _drop_filled_health_gaps(rows: pd.DataFrame, found: pd.DataFrame, reports: int) -> pd.DataFrame:
    """Drop a report's warning that its retiree health is not counted, if a typed row supplies it."""
    printed, health = (
        rows[rows["source"] == reports],
        rows[(rows["source"] < reports) & (rows["kind"] == "opeb")],
    )
    unnamed = "" in set(health["sponsor"]) and printed["file"].nunique() == 1
    filled = printed["file"][printed["government_id"].isin(health["government_id"]) | unnamed]
    return found[~((found["code"] == "opeb_not_counted") & found["file"].isin(filled))]


def _list_strays(rows: pd.DataFrame, reports: int, pairs: pd.DataFrame) -> pd.DataFrame:
    printed = rows[rows["source"] == reports]
    typed = rows[rows["source"] < reports].drop(pairs["earlier"])
    partial = typed["discount_rate"].isna() | typed[["net_liability", "total_liability"]].isna().all(axis=1)
    stray = partial | typed["net_liability"].isin(printed["net_liability"])
    names = tuple(f"{plan} ({year})" for plan, year in printed[["plan", "fiscal_year"]].to_numpy())
    return findings.about(typed, codes.CORRECTS_NO_PLAN, stray, names=names)
