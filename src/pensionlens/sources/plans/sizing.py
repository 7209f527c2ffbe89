"""The total liability and assets of rows that do not give both, from what they do give."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pensionlens.core import findings
from pensionlens.core.arrays import Floats, Mask, first_known, ratio
from pensionlens.core.codes import plan_figures as codes
from pensionlens.core.frames import floats
from pensionlens.identity.model import Share
from pensionlens.identity.shares import is_share
from pensionlens.methods.restating.shares import liability_of_share, rounding_of
from pensionlens.plans import shares
from pensionlens.plans.table import NUMBERS, RATES, SHARES, PlanTable

ABSENT = "absent_position"  # marks rows whose file lacks the column total_liability, or assets
_POSITION = ["total_liability", "assets"]
_INHERITED = (
    *(name for name in (*RATES, *SHARES, *NUMBERS) if name != "proportion"),
    *("state", "fiscal_year", "measurement_date", "cost_method", "plan_type", "liability_basis"),
    *("abo_ratio_basis", "benefit_growth_basis"),
)
_ROUNDING_TOLERANCE = (
    0.05  # of the liability: what the rounding of a funded ratio may move it by without a warning
)
_SHARE_TOLERANCE = 0.02  # of a share's liability: how far its debt may be from its proportion of the plan's


def complete_positions(table: PlanTable) -> PlanTable:
    """Derive the liability or the assets where a row gives only one. A blank cell needs more evidence."""
    table = _scale_to_shares(table)
    rows = table.rows
    liability, assets, net, funded = (floats(rows, n) for n in (*_POSITION, "net_liability", "funded_ratio"))
    blank, health = ~_unreadable(table), (rows["kind"] == "opeb").to_numpy()
    by_net = np.where(rows[ABSENT] | health | ~np.isnan(funded), net, np.nan)
    total = first_known(
        liability, np.where(blank, first_known(assets + by_net, ratio(assets, funded)), np.nan)
    )
    fund = first_known(assets, np.where(blank, first_known(liability - by_net, liability * funded), np.nan))
    derived = np.isnan(liability + assets) & ~np.isnan(total + fund)
    signs = (rows[["assets", "assets_begin", "investment_income"]].abs() > 0).any(axis=1)
    ever_funded = signs.groupby(rows["plan_uid"]).transform("any").to_numpy()
    no_trust = health & blank & ~np.isnan(liability) & np.isnan(fund) & ~ever_funded
    basis = rows["size_basis"].mask(derived, "derived").mask(no_trust, "no_trust")
    fund, paid = np.where(no_trust, 0.0, fund), rows["employer_contributions"]
    as_due = health & (fund == 0) & ~ever_funded & rows["benefit_payments"].isna() & (paid > 0)
    benefits = rows["benefit_payments"].mask(as_due, paid)
    return table.assign(
        total_liability=total, assets=fund, size_basis=basis, benefit_payments=benefits
    ).with_findings(
        findings.about(rows, codes.PAID_AS_DUE, as_due),
        findings.about(rows, codes.SIZE_DERIVED, derived),
        findings.about(rows, codes.NO_TRUST, no_trust & rows[ABSENT]),
        findings.about(rows, codes.NO_TRUST_FROM_BLANK, no_trust & ~rows[ABSENT]),
    )


def estimate_sizes(table: PlanTable, links: Sequence[Share]) -> PlanTable:
    """Size the rows that give neither liability nor assets, from their whole plan or their net figures."""
    table = _size_from_net_figures(_size_from_whole_plans(table, links))
    return table.add_findings(table.rows["size_basis"] == "estimated", codes.SIZE_ESTIMATED)


def _unreadable(table: PlanTable) -> Mask:
    """Mark the rows with a figure that could not be read, which must not be filled as a blank is."""
    found = table.findings
    about = (found["code"] == "unreadable") & found["column"].isin([*_POSITION, "net_liability"])
    return table.rows.index.isin(found.index[about])


def _lacking_both(table: PlanTable) -> Mask:
    return np.asarray(table.rows[_POSITION].isna().all(axis=1) & ~_unreadable(table))


def _scale_to_shares(table: PlanTable) -> PlanTable:
    """Scale down rows that give the whole plan's total and assets beside the employer's net figures."""
    rows = table.rows
    liability, assets, net, part = (floats(rows, n) for n in (*_POSITION, "net_liability", "proportion"))
    own_miss, whole_miss = (np.abs(net - scale * (liability - assets)) for scale in (1.0, part))
    collective = (
        (part < 1) & (whole_miss < own_miss / 10) & (whole_miss < _SHARE_TOLERANCE * part * liability)
    )
    unsure = (part < 1) & np.isnan(net) & ~np.isnan(liability + assets) & (rows["size_basis"] == "")
    return table.assign(
        total_liability=np.where(collective, part * liability, liability),
        assets=np.where(collective, part * liability - net, assets),
        size_basis=rows["size_basis"].mask(collective, "whole_plan"),
    ).with_findings(
        findings.about(rows, codes.SHARE_OF_OWN_ROW, collective),
        findings.about(rows, codes.PROPORTION_NOT_APPLIED, unsure),
    )


def _size_from_whole_plans(table: PlanTable, links: Sequence[Share]) -> PlanTable:
    rows = table.rows
    whole = shares.whole_plans(rows, links)
    part, lacking = shares.proportions(rows, whole), _lacking_both(table)
    taking = lacking & (whole >= 0) & (part > 0) & (part <= 1)
    lost = lacking & (whole < 0) & is_share(rows) & rows["net_liability"].isna().to_numpy()
    if taking.any():
        own = rows[taking]
        table = _fill_shares(table, own, rows.iloc[whole[taking]].set_axis(own.index), part[taking])
    return table.exclude(lost, codes.NO_WHOLE_PLAN)


def _fill_shares(table: PlanTable, own: pd.DataFrame, whole: pd.DataFrame, part: Floats) -> PlanTable:
    """Fill each share's blanks with its proportion of the whole plan's figures."""
    amounts = whole[list(shares.AMOUNTS)].mul(part, axis=0)
    gap = own["net_liability"] - (amounts["total_liability"] - amounts["assets"])
    amounts["assets"] -= gap.fillna(0)
    for name in amounts.columns[amounts.columns.str.endswith("_1")]:
        # The plan's sensitivities are net of the plan's assets, and yield to the share's own.
        both_forms = [name.replace("net_", "total_"), name.replace("total_", "net_")]
        moved = gap.fillna(0) if name.startswith("net_") else 0.0
        amounts[name] = (amounts[name] + moved).mask(own[both_forms].notna().any(axis=1))
    rows, given = table.rows.copy(), amounts.join(whole[list(_INHERITED)]).assign(proportion=part)
    for name in given.columns:
        rows.loc[own.index, name] = own[name].mask(own[name].isna() | own[name].isin([""]), given[name])
    rows.loc[own.index, "size_basis"] = "whole_plan"
    places = list(map(findings.place_in, whole["file"], whole["row"]))
    apart = gap.abs() > _SHARE_TOLERANCE * amounts["total_liability"]
    return PlanTable(rows, table.left_out, table.findings).with_findings(
        findings.about(own, codes.SHARE_OF_PLAN, proportion=part, whole_plan=whole["plan"], place=places),
        findings.about(own, codes.SHARE_DIFFERS, apart, gap=gap.abs()),
    )


def _size_from_net_figures(table: PlanTable) -> PlanTable:
    lacking = _lacking_both(table) & table.rows[["net_liability", "discount_rate"]].notna().all(axis=1)
    rows = table.rows[lacking]
    if rows.empty:
        return table
    lower, net, higher = (floats(rows, f"net_liability{side}") for side in ("_minus_1", "", "_plus_1"))
    lower, higher = (np.where(side == 0, np.nan, side) for side in (lower, higher))  # as in screening
    funded = floats(rows, "funded_ratio")
    liability, exact = liability_of_share(lower, net, higher, floats(rows, "discount_rate"), funded)
    implied, rounding = 1 - ratio(net, liability), rounding_of(funded)
    rough = rounding > _ROUNDING_TOLERANCE * np.abs(1 - funded)
    derived = [
        (codes.SIZE_FROM_ROUGH_RATIO if is_rough else codes.SIZE_FROM_RATIO)(liability=amount)
        for amount, is_rough in zip(liability[exact], rough[exact], strict=True)
    ]
    clash = np.abs(implied - funded) > rounding + 1e-9
    full = table.rows.copy()
    full.loc[rows.index, _POSITION] = np.column_stack([liability, liability - net])
    full.loc[rows.index, "size_basis"] = np.where(exact, "funded_ratio", "estimated")
    table = PlanTable(full, table.left_out, table.findings).with_findings(
        findings.of_notices(rows[exact], derived),
        findings.about(rows, codes.FUNDED_RATIO_UNUSED, clash, implied=implied),
    )
    return table.exclude_errors(findings.about(rows, codes.SIZE_UNKNOWN, ~(liability > 0)))
