"""A plan table rolled forward to one date."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pensionlens.analyses.rolling.latest import months_before, relabel_fiscal_year, select_last_reports
from pensionlens.analyses.rolling.markets import AsOf
from pensionlens.core import findings
from pensionlens.core.arrays import Floats, Ints, Mask, first_known, ratio
from pensionlens.core.codes import rolling as codes
from pensionlens.core.frames import floats
from pensionlens.methods.markets import rolling
from pensionlens.methods.markets.returns import monthly
from pensionlens.plans import table as plans
from pensionlens.plans.checks import check_rows
from pensionlens.plans.contributions import all_contributions
from pensionlens.plans.shares import with_counted_shares
from pensionlens.plans.table import PlanTable, as_reported, reported_dates

_FLOWS = np.array(["service_cost", "benefit_payments", "contributions", "admin_expenses"])
_WITH_LIABILITY = ("actuarial_liability", "annuitant_liability", "separated_liability")
_UNUSUAL_RATIO = 1.5  # a later value this many times more or less than the estimate gets a warning
_UNUSABLE_RATIO = 20.0  # and this many is not used


@dataclass(frozen=True)
class Rolled:
    """`table` is at the date. The paths have a row for each plan, and a column for each of `as_of.days`.

    Both are in units of the plan's final liability, so that they hold for any share of it.
    """

    table: PlanTable
    as_of: AsOf
    liabilities: pd.DataFrame
    assets: pd.DataFrame
    workings: pd.DataFrame  # each row's yearly flows `accruing` and `paid_in`, and its `fund_return`


def roll_plans_forward(table: PlanTable, as_of: AsOf) -> Rolled:
    """Move each plan's last reported assets with the markets, and its liability by interest and flows."""
    table = select_last_reports(table, as_of)
    months = months_before(as_of, table.rows["measurement_date"].to_numpy())
    span = int(months.max(initial=0))
    returns, stand_ins = as_of.fund_returns(table.rows, span)
    gaps = np.isnan(returns) & (np.arange(span) >= span - months[:, None])
    uncovered = np.asarray(gaps.any(axis=1))
    if uncovered.any():
        first = as_of.months(span)[gaps.argmax(axis=1)].astype(str)
        table = table.exclude(uncovered, codes.NO_RETURNS, month=first)
    months, returns = months[~uncovered], returns[~uncovered]
    rows = table.require_rows().rows
    accruing, paid_in, assumed = _net_flows(rows, months > 0)
    interest = np.repeat(monthly(floats(rows, "discount_rate"))[:, None], span, axis=1)
    liabilities = rolling.balances(floats(rows, "total_liability"), accruing, interest, months)
    assets = rolling.balances(floats(rows, "assets"), paid_in, returns, months)
    assets, replaced = _restart_from_latest_assets(rows, assets, paid_in, returns, as_of)
    moved = _rolled_columns(rows, liabilities[:, -1], assets[:, -1], as_of)
    emptied = findings.about(rows, codes.ASSETS_RUN_OUT, (assets[:, 0] > 0) & (assets[:, -1] == 0))
    table = table.assign(**moved).with_findings(check_rows(rows), stand_ins, assumed, replaced, emptied)
    table = relabel_fiscal_year(table.exclude(liabilities[:, -1] <= 0, codes.LIABILITY_PAID_OFF), as_of)
    paths = (pd.DataFrame(ratio(path, liabilities[:, -1:]), rows.index) for path in (liabilities, assets))
    earned = rolling.balances(np.ones(len(rows)), np.zeros(len(rows)), returns, months)[:, -1] - 1
    workings = pd.DataFrame({"accruing": accruing, "paid_in": paid_in, "fund_return": earned}, rows.index)
    return Rolled(_recount_shares(table), as_of, next(paths), next(paths), workings)


def _net_flows(rows: pd.DataFrame, moving: Mask) -> tuple[Floats, Floats, pd.DataFrame]:
    """Return the yearly net flows into the liability and into the assets, and findings on those assumed."""
    liability = as_reported(rows, "total_liability")
    paid_out, admin = floats(rows, "benefit_payments"), floats(rows, "admin_expenses")
    given = plans.reported_normal_costs(rows), paid_out, all_contributions(rows), admin
    flows = rolling.credible_flows(np.column_stack(given), liability)
    unknown = np.isnan(flows)
    cost, benefits, paid, expenses = first_known(flows, rolling.USUAL_FLOWS * liability[:, None]).T
    # The usual contributions are a pension fund's. Others are taken to pay as they go.
    unfunded = (rows["kind"] == "opeb").to_numpy() | (as_reported(rows, "assets") == 0)
    as_they_go, told = unfunded & (unknown[:, 1] | unknown[:, 2]), moving & unknown[:, :3].any(axis=1)
    usual = np.array([f"{name} {share:.1%}" for name, share in zip(_FLOWS, rolling.USUAL_FLOWS, strict=True)])
    assumed = [tuple(usual[:3][row[:3]]) for row in unknown[told]]
    found = findings.about(rows[told], codes.FLOWS_ASSUMED, flows=assumed, pay_as_you_go=as_they_go[told])
    return cost - benefits, np.where(as_they_go, 0.0, paid - benefits - expenses), found


def _restart_from_latest_assets(
    rows: pd.DataFrame, assets: Floats, paid_in: Floats, returns: Floats, as_of: AsOf
) -> tuple[Floats, pd.DataFrame]:
    """Start each path of assets afresh wherever a later value is known."""
    value, days = floats(rows, "latest_assets"), rows["latest_assets_date"]
    dated = ~np.isnan(value) & (days > rows["measurement_date"]) & (days <= np.datetime64(as_of.day))
    timely, span = np.asarray(dated), returns.shape[1]
    months: Ints = np.where(timely, months_before(as_of, days.to_numpy()), 0)
    estimate = assets[np.arange(len(rows)), span - months]
    apart = np.where(estimate > 0, np.maximum(ratio(value, estimate), ratio(estimate, value)), 1.0)
    used = timely & ~(apart > _UNUSABLE_RATIO)
    afresh = rolling.balances(np.nan_to_num(value), paid_in, returns, months)
    paths = np.where(used[:, None] & (np.arange(span + 1) >= span - months[:, None]), afresh, assets)
    untimely = ~np.isnan(value) & ~timely & rows["last_reported_date"].isna().to_numpy()
    cases = {
        codes.LATEST_ASSETS_USED: used & ~(apart > _UNUSUAL_RATIO),
        codes.LATEST_ASSETS_DOUBTFUL: used & (apart > _UNUSUAL_RATIO),
        codes.LATEST_ASSETS_UNUSED: timely & ~used,
        codes.LATEST_ASSETS_UNTIMELY: untimely,
    }
    found = (findings.about(rows, kind, where, estimate=estimate) for kind, where in cases.items())
    return paths, findings.combine(found)


def _rolled_columns(rows: pd.DataFrame, liability: Floats, assets: Floats, as_of: AsOf) -> dict[str, object]:
    """The payments are scaled with the liability and not shifted in time, since new ones are earned."""
    growth, before = liability / floats(rows, "total_liability"), floats(rows, "assets")
    moved = {name: floats(rows, name) for name in (*plans.SENSITIVITIES, *plans.TREND_SENSITIVITIES)}
    notes = {
        name: (v + before) * growth - assets if "net_" in name else v * growth for name, v in moved.items()
    }
    return {
        "last_reported_year": as_reported(rows, "fiscal_year"),
        "last_reported_date": reported_dates(rows),
        "last_reported_liability": as_reported(rows, "total_liability"),
        "last_reported_assets": as_reported(rows, "assets"),
        "measurement_date": np.full(len(rows), np.datetime64(as_of.day, "s")),
        "total_liability": liability,
        "assets": assets,
        "net_liability": liability - assets,
        "funded_ratio": ratio(assets, liability),
        "actuarial_assets": floats(rows, "actuarial_assets") * ratio(assets, before),
        **{name: floats(rows, name) * growth for name in _WITH_LIABILITY},
        **notes,
    }


def _recount_shares(table: PlanTable) -> PlanTable:
    """A share and its whole plan may have been reported in different years, and meet only now."""
    again = with_counted_shares(replace(table, findings=findings.combine()))
    changed = table.rows.index[again.rows["counted_share"] < table.rows["counted_share"]]
    least = np.minimum(again.rows["counted_share"], table.rows["counted_share"])
    return table.assign(counted_share=least).with_findings(again.findings[again.findings.index.isin(changed)])
