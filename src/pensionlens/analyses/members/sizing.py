"""Scaling a design's members to each plan's own counts and payroll."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pensionlens.analyses.members import sample
from pensionlens.analyses.members.design import Design
from pensionlens.core import findings
from pensionlens.core.arrays import Floats, Mask, first_known
from pensionlens.core.codes import members as codes
from pensionlens.core.frames import floats
from pensionlens.plans.table import COUNTS

PAY_RANGE = (5_000, 300_000)  # outside it, a count or the payroll is likely in the wrong units
_PAYROLL_GAP = 0.10
_MOST_SEPARATED = 0.15


@dataclass(frozen=True, eq=False)
class Sizes:
    """Each plan's members, and the multiples of the design's dollars that they stand for."""

    counts: dict[str, Floats]  # by the plan table's column
    estimated: Mask  # where any count is
    scales: dict[str, Floats]  # by group
    pay_known: Mask
    findings: pd.DataFrame


def gives_benefit_shares(design: Design) -> bool:
    """Tell whether the annuitants table divides up the benefits paid, instead of counting people."""
    own = design.own("annuitants")
    return own is not None and "share" in own


def size_plans(rows: pd.DataFrame, design: Design) -> Sizes:
    """Take each count from the row, or else the user's table, or else the sample's mix with what is known."""
    cells = {"actives": design.actives, "annuitants": design.annuitants, "separated": design.separated}
    counted = [name for name in COUNTS if name != "annuitants" or not gives_benefit_shares(design)]
    tabled = [name for name in counted if design.own(name) is not None]
    known = {n: first_known(floats(rows, n), cells[n].headcount if n in tabled else np.nan) for n in COUNTS}
    payroll = np.where(floats(rows, "payroll") > 0, floats(rows, "payroll"), np.nan)
    samples = _sample_multiples(known, payroll, floats(rows, "total_liability"))
    from_payroll = known | {"actives": first_known(known["actives"], payroll / sample.MEAN_PAY)}
    counts = {n: first_known(from_payroll[n], samples * sample.COUNTS[n]) for n in COUNTS}
    heads = {n: counts[n] / cells[n].headcount for n in COUNTS}
    most = _MOST_SEPARATED * np.maximum(counts["actives"], counts["annuitants"])
    capped = (counts["separated"] > most) & (most > 0) & ("separated" not in tabled)
    capped &= not design.assumptions.as_papers
    heads["separated"] = np.where(capped, most / cells["separated"].headcount, heads["separated"])
    active = heads["actives"]
    if "actives" not in tabled:
        active = np.where(active > 0, first_known(payroll / design.actives.total, active), 0.0)
    pay_level = np.divide(active, heads["actives"], out=np.ones(len(rows)), where=active > 0)
    if gives_benefit_shares(design):
        heads["annuitants"] = floats(rows, "benefit_payments") / design.annuitants.total
    separated = heads["separated"] * (1.0 if "separated" in tabled else pay_level)
    scales = {"active": active, "annuitant": heads["annuitants"], "separated": separated}
    lacking = [[n for n in counted if np.isnan(known[n][i])] for i in range(len(rows))]
    capped &= ~np.isnan(known["separated"]) & np.isnan(floats(rows, "separated_liability"))
    found = [
        findings.about(rows, codes.MEMBERS_ESTIMATED, list(map(bool, lacking)), groups=lacking),
        findings.about(rows, codes.SEPARATED_CAPPED, capped, cap=_MOST_SEPARATED),
        *_check_sizes(rows, {name: cells[name].headcount for name in tabled}, active * design.actives.total),
    ]
    estimated, pay_known = np.asarray(np.isnan(list(known.values())).any(axis=0)), ~np.isnan(payroll)
    return Sizes(counts, estimated, scales, pay_known | ("actives" in tabled), findings.combine(found))


def _sample_multiples(known: dict[str, Floats], payroll: Floats, liability: Floats) -> Floats:
    """Size a plan as a multiple of the sample: by its known counts, or else payroll, or else liability."""
    counted = np.nansum([known[name] for name in COUNTS], axis=0)
    alike = np.sum([(known[name] > 0) * sample.COUNTS[name] for name in COUNTS], axis=0)
    by_counts = counted / np.where(alike > 0, alike, np.nan)
    by_payroll = payroll / sample.MEAN_PAY / sample.COUNTS["actives"]
    return first_known(by_counts, by_payroll, liability / sample.LIABILITY)


def _check_sizes(rows: pd.DataFrame, headcounts: dict[str, float], modeled: Floats) -> Iterator[pd.DataFrame]:
    """Compare each row with the `headcounts` of the user's tables, and with the `modeled` payroll."""
    for name, tabled in headcounts.items():
        differs, count = np.abs(floats(rows, name) - tabled) > 0.5, rows[name]
        yield findings.about(rows, codes.MEMBERS_RESCALED, differs, column=name, tabled=tabled, count=count)
    if "actives" in headcounts:
        apart = np.abs(modeled - floats(rows, "payroll")) > _PAYROLL_GAP * modeled
        yield findings.about(rows, codes.PAYROLL_DIFFERS, apart, modeled=modeled)
    else:
        pay = rows["payroll"] / rows["actives"]
        odd = (rows["actives"] > 0) & (rows["payroll"] > 0) & ~pay.between(*PAY_RANGE)
        yield findings.about(rows, codes.PAY_IMPLAUSIBLE, odd, pay=pay)
