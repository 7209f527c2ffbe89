"""The total liability and assets of rows that do not give both, from what they do give."""

import numpy as np
import pandas as pd

from pensionlens.core import findings
from pensionlens.core.arrays import Floats, Mask, first_known, ratio
from pensionlens.core.frames import floats
from pensionlens.core.units import money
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
_ROUGH = 0.05  # of the liability: what the rounding of a funded ratio may move it by without a warning
_APART = 0.02  # of a share's liability: how far its debt may be from its proportion of the plan's


def completed(table: PlanTable) -> PlanTable:
    """Rows that give one of the two. A blank cell in a column that is there is filled only on evidence."""
    table = _as_shares(table)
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
    ever_funded = signs.groupby(rows["plan_key"]).transform("any").to_numpy()
    no_trust = health & blank & ~np.isnan(liability) & np.isnan(fund) & ~ever_funded
    basis = rows["size_basis"].mask(derived, "derived").mask(no_trust, "no_trust")
    how = (
        "Of the total liability and assets, one is given. The other follows from the debt or the funded "
        "ratio."
    )
    none = "None are given, so this is valued as a plan with no trust. If it has one, add its assets."
    fund, paid = np.where(no_trust, 0.0, fund), rows["employer_contributions"]
    as_due = health & (fund == 0) & ~ever_funded & rows["benefit_payments"].isna() & (paid > 0)
    benefits = rows["benefit_payments"].mask(as_due, paid)
    due = "It is blank. With no trust, what the employer paid is taken for the year's benefits."
    return table.assigning(
        total_liability=total, assets=fund, size_basis=basis, benefit_payments=benefits
    ).noting(
        findings.about_rows(rows[as_due], "benefit_payments", "paid_as_due", "note", due),
        findings.about_rows(rows[derived], "assets", "size_derived", "note", how),
        findings.about_rows(rows[no_trust & rows[ABSENT]], "assets", "no_trust", "note", none),
        findings.about_rows(rows[no_trust & ~rows[ABSENT]], "assets", "no_trust", "warning", none),
    )


def sized(table: PlanTable) -> PlanTable:
    """Rows that give neither: from their whole plan's row, or else from their own net figures."""
    table = _from_note(_from_whole_plans(table))
    rows = table.rows
    message = (
        "The total liability and assets are estimated from the sensitivity note. On real plans that "
        "misses the "
        "liability by 4% at the median, and by over 16% one time in ten. Add the plan's funded_ratio "
        "with all "
        "its digits, or the whole plan's row."
    )
    estimated = rows[rows["size_basis"] == "estimated"]
    return table.noting(
        findings.about_rows(estimated, "total_liability", "size_estimated", "warning", message)
    )


def _unreadable(table: PlanTable) -> Mask:
    """Rows with a figure that could not be read: that is no blank to fill."""
    found = table.findings
    about = (found["code"] == "unreadable") & found["column"].isin([*_POSITION, "net_liability"])
    return table.rows.index.isin(found.index[about])


def _lacking_both(table: PlanTable) -> Mask:
    return np.asarray(table.rows[_POSITION].isna().all(axis=1) & ~_unreadable(table))


def _as_shares(table: PlanTable) -> PlanTable:
    """A note may print the whole plan's total and assets beside the employer's own net figures."""
    rows = table.rows
    liability, assets, net, part = (floats(rows, n) for n in (*_POSITION, "net_liability", "proportion"))
    own_miss, whole_miss = (np.abs(net - scale * (liability - assets)) for scale in (1.0, part))
    collective = (part < 1) & (whole_miss < own_miss / 10) & (whole_miss < _APART * part * liability)
    unsure = (part < 1) & np.isnan(net) & ~np.isnan(liability + assets) & (rows["size_basis"] == "")
    scaled = (
        f"The total liability and assets are the whole plan's, so {share:.4%} of them is used. Any other "
        "amounts are taken to be the employer's own."
        for share in part[collective]
    )
    own = (
        "The amounts are taken to be the employer's share already. If they are the whole plan's, put the "
        "proportion on a row of its own, with the same plan name."
    )
    return table.assigning(
        total_liability=np.where(collective, part * liability, liability),
        assets=np.where(collective, part * liability - net, assets),
        size_basis=rows["size_basis"].mask(collective, "whole_plan"),
    ).noting(
        findings.about_rows(rows[collective], "proportion", "share_of_plan", "note", scaled),
        findings.about_rows(rows[unsure], "proportion", "proportion_not_applied", "warning", own),
    )


def _from_whole_plans(table: PlanTable) -> PlanTable:
    rows = table.rows
    whole = shares.whole_plans(rows)
    part, lacking = shares.proportions(rows, whole), _lacking_both(table)
    taking = lacking & (whole >= 0) & (part > 0) & (part <= 1)
    lost = lacking & (whole < 0) & shares.is_share(rows) & rows["net_liability"].isna().to_numpy()
    why = (
        "A row with only a proportion needs the whole plan's row, and the table has not exactly one for its "
        "year. Give that row the same plan name or ppd_id, or name it in a column share_of. Or add the "
        "employer's net_liability and sensitivities."
    )
    if taking.any():
        table = _taking(
            table, rows[taking], rows.iloc[whole[taking]].set_axis(rows.index[taking]), part[taking]
        )
    return table.without(lost, "proportion", "no_whole_plan", why)


def _taking(table: PlanTable, own: pd.DataFrame, whole: pd.DataFrame, part: Floats) -> PlanTable:
    """A share's own figures stand. Its blanks are its proportion of the plan's."""
    amounts = whole[list(shares.AMOUNTS)].mul(part, axis=0)
    gap = own["net_liability"] - (amounts["total_liability"] - amounts["assets"])
    amounts["assets"] -= gap.fillna(0)
    for name in amounts.columns[amounts.columns.str.endswith("_1")]:
        # The plan's note is at the plan's assets, and yields to a note of the share's own.
        twins = [name.replace("net_", "total_"), name.replace("total_", "net_")]
        moved = gap.fillna(0) if name.startswith("net_") else 0.0
        amounts[name] = (amounts[name] + moved).mask(own[twins].notna().any(axis=1))
    rows, given = table.rows.copy(), amounts.join(whole[list(_INHERITED)]).assign(proportion=part)
    for name in given.columns:
        rows.loc[own.index, name] = own[name].mask(own[name].isna() | own[name].isin([""]), given[name])
    rows.loc[own.index, "size_basis"] = "whole_plan"
    notes = (
        f"Its figures are {share:.4%} of those of {plan} ({findings.place_in(file, row)}), where it gives "
        "none of its own."
        for share, (plan, file, row) in zip(part, whole[["plan", "file", "row"]].to_numpy(), strict=True)
    )
    apart = gap.abs() > _APART * amounts["total_liability"]
    doubts = (
        f"It differs by {money(miss)} from its proportion of the whole plan's debt. Check the "
        "proportion, and "
        "that both rows have one measurement date."
        for miss in gap[apart].abs()
    )
    return PlanTable(rows, table.left_out, table.findings).noting(
        findings.about_rows(own, "proportion", "share_of_plan", "note", notes),
        findings.about_rows(own[apart], "net_liability", "share_differs", "warning", doubts),
    )


def _from_note(table: PlanTable) -> PlanTable:
    lacking = _lacking_both(table) & table.rows[["net_liability", "discount_rate"]].notna().all(axis=1)
    rows = table.rows[lacking]
    if rows.empty:
        return table
    lower, net, higher = (floats(rows, f"net_liability{side}") for side in ("_minus_1", "", "_plus_1"))
    lower, higher = (np.where(side == 0, np.nan, side) for side in (lower, higher))  # as in screening
    funded = floats(rows, "funded_ratio")
    liability, exact = liability_of_share(lower, net, higher, floats(rows, "discount_rate"), funded)
    known, implied, rounding = liability > 0, 1 - ratio(net, liability), rounding_of(funded)
    clash, rough = (
        np.abs(implied - funded) > rounding + 1e-9,
        exact & (rounding > _ROUGH * np.abs(1 - funded)),
    )
    notes = (
        f"The total liability, {money(amount)}, is net_liability / (1 - funded_ratio)."
        + " So near 100%, the ratio's rounding moves that by over 5%: give all its digits." * bool(near)
        for amount, near in zip(liability[exact], rough[exact], strict=True)
    )
    clashes = (
        f"{given:.1%} cannot go with this net liability and its sensitivities, which suggest "
        f"{ours:.0%}. It is "
        "not used. Check its year, and the signs: a net asset is negative."
        for given, ours in zip(funded[clash], implied[clash], strict=True)
    )
    found = findings.about_rows(rows[exact], "total_liability", "size_derived", "note", notes)
    found["severity"] = np.where(rough[exact], "warning", "note")
    full = table.rows.copy()
    full.loc[rows.index, _POSITION] = np.column_stack([liability, liability - net])
    full.loc[rows.index, "size_basis"] = np.where(exact, "funded_ratio", "estimated")
    why = (
        "A net liability alone does not tell how large the plan is. Add the net liability at a rate "
        "one point "
        "lower and higher, in that order; or the total liability; or a funded_ratio that is not near 100%."
    )
    return (
        PlanTable(full, table.left_out, table.findings)
        .noting(
            found, findings.about_rows(rows[clash], "funded_ratio", "funded_ratio_unused", "warning", clashes)
        )
        .excluding(findings.about_rows(rows[~known], "total_liability", "size_unknown", "error", why))
    )
