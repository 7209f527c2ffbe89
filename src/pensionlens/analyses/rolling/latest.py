"""What is known of each plan on a date: its last report, and any later value of its assets."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pensionlens.analyses.rolling.markets import AsOf
from pensionlens.core.arrays import Dates, Ints, nearest_month
from pensionlens.core.codes import rolling as codes
from pensionlens.methods.markets.returns import month_end
from pensionlens.methods.markets.rolling import MOST_MONTHS
from pensionlens.plans import selection
from pensionlens.plans.table import PlanTable, reported_dates


def months_before(as_of: AsOf, days: Dates) -> Ints:
    return np.asarray((as_of.month - nearest_month(days)).astype(np.int64))


def select_last_reports(table: PlanTable, as_of: AsOf) -> PlanTable:
    """Keep a row or an exclusion for each plan: its latest usable year that is measured by the date."""
    day = np.datetime64(as_of.day)
    rows, left_out = table.rows, table.left_out
    known = rows["measurement_date"] <= day
    served = rows["plan_uid"].isin(rows["plan_uid"][known])
    later = (left_out["measurement_date"] > day) | (left_out["fiscal_year"] > as_of.day.year).fillna(False)
    lost = left_out[~later | ~left_out["plan_uid"].isin(rows["plan_uid"])]
    # A plan with no report by then is represented by its first.
    never = rows[~served].sort_values("measurement_date", kind="stable").drop_duplicates("plan_uid")
    labels = rows.index[known].append([never.index, lost.index])
    chosen = selection.select_latest_years(table.keep_labels(labels))
    chosen = _take_later_assets(chosen, lost)
    chosen = chosen.exclude(chosen.rows["measurement_date"].isna(), codes.NO_DATE)
    chosen = chosen.exclude(chosen.rows["measurement_date"] > day, codes.MEASURED_LATER, day=as_of.day)
    reported = reported_dates(chosen.rows)
    months, limit = months_before(as_of, reported), month_end(nearest_month(reported) + MOST_MONTHS)
    values = {"reported": reported, "months": months, "limit": limit, "day": as_of.day, "most": MOST_MONTHS}
    return chosen.exclude(months > MOST_MONTHS, codes.TOO_OLD, **values)


def _take_later_assets(table: PlanTable, lost: pd.DataFrame) -> PlanTable:
    """A later row that has assets and a date, but no liability yet, gives `latest_assets`."""
    partial = lost[(lost["code"] == "missing") & (lost["assets"] >= 0) & lost["measurement_date"].notna()]
    partial = partial.sort_values("measurement_date").drop_duplicates("plan_uid", keep="last")
    rows = table.rows
    later = partial.set_index("plan_uid").reindex(rows["plan_uid"]).set_axis(rows.index)
    takes = (later["measurement_date"] > rows["measurement_date"]) & rows["latest_assets"].isna()
    if not takes.any():
        return table
    value = rows["latest_assets"].mask(takes, later["assets"])
    day = rows["latest_assets_date"].mask(takes, later["measurement_date"])
    return table.assign(latest_assets=value, latest_assets_date=day)


def relabel_fiscal_year(table: PlanTable, as_of: AsOf) -> PlanTable:
    """Put every plan, valued or not, under the date's year, so that totals and ranks take them all in."""

    def relabel(rows: pd.DataFrame) -> pd.DataFrame:
        return rows.assign(fiscal_year=pd.array([as_of.day.year] * len(rows), dtype="Int64"))

    return replace(table, rows=relabel(table.rows), left_out=relabel(table.left_out))
