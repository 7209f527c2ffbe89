"""Earned benefits less assets, against the members, households and revenue behind them."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pensionlens.analyses.members.study import StudyAssumptions
from pensionlens.analyses.members.valuation import PLAN_COLUMNS, MemberValuation
from pensionlens.core import findings
from pensionlens.core.arrays import Floats, first_true, ratio
from pensionlens.core.codes import members as codes
from pensionlens.core.frames import floats, whole
from pensionlens.methods.curves.rates import discount_factors
from pensionlens.methods.funding.assets import roll_forward
from pensionlens.plans.governments import Governments
from pensionlens.plans.groups import Groups
from pensionlens.plans.sponsors import sponsors
from pensionlens.plans.table import COUNTS
from pensionlens.quantities import with_derived

_SUMS = ["plans", "members", "total_liability", "assets", "abo", "unfunded_abo"]
RATIOS = {
    "unfunded_per_member": "members",
    "unfunded_per_household": "households",
    "unfunded_per_person": "population",
    "unfunded_to_own_revenue": "own_revenue",
}
_PAYERS = list(RATIOS.values())[1:]


@dataclass(frozen=True, eq=False)
class Payers:
    """Each plan's government, with the plans' index. Figures are NaN where it has none."""

    figures: pd.DataFrame
    revenue_ahead: Floats  # by plan and future year
    findings: pd.DataFrame


def find_payers(members: MemberValuation, governments: Governments | None, study: StudyAssumptions) -> Payers:
    """Find each plan's government. Its revenue grows from the latest known at `future_revenue_growth`."""
    rows = members.table.rows
    if governments is None:
        figures = pd.DataFrame(np.nan, index=rows.index, columns=_PAYERS).assign(government="")
        return Payers(figures, np.full((len(rows), 1), np.nan) * members.times, findings.combine())
    figures, found = governments.of_plans(rows)
    size, growth = governments.assumptions.household_size, study.future_revenue_growth
    implied = figures["population"].isna() & figures["households"].notna()
    figures["population"] = figures["population"].fillna(figures["households"] * size)
    if implied.any():
        found = findings.combine([found, findings.once(codes.POPULATION_ESTIMATED, size=size)])
    growing = governments.assumptions.model_copy(update={"revenue_growth": growth})
    grown = replace(governments, assumptions=growing)
    today = floats(grown.of_plans(rows)[0], "own_revenue")
    return Payers(figures, today[:, None] * (1 + growth) ** members.times, found)


def debt_by_sponsor(members: MemberValuation, abo: Mapping[str, Floats], payers: Payers) -> pd.DataFrame:
    """Make a row for each sponsor and basis. As in the paper, its plans may be of different years."""
    rows, groups = members.table.rows, Groups.of(members.table, "sponsor", across_years=True)
    plans = rows[["total_liability", "assets"]].assign(members=members.calibration[list(COUNTS)].sum(axis=1))
    latest_first = np.argsort(-floats(rows, "fiscal_year"), kind="stable")
    behind = payers.figures[_PAYERS].iloc[latest_first].groupby(groups.number[latest_first]).first()
    sponsor = rows[["government_id"]].assign(level=sponsors(rows)["level"]).groupby(groups.number).first()
    labels = groups.labels.join(behind).assign(level=sponsor["level"], government_id=sponsor["government_id"])
    sums = (groups.combined(with_derived(plans.assign(abo=value), "unfunded_abo")) for value in abo.values())
    parts = [labels.assign(basis=basis).join(each) for basis, each in zip(abo, sums, strict=True)]
    table = pd.concat(parts).sort_index(kind="stable", ignore_index=True)
    for name, base in RATIOS.items():
        table[name] = ratio(floats(table, "unfunded_abo"), floats(table, base))
    leading = ["sponsor", "state", "fiscal_year", "basis", *_SUMS, *_PAYERS, *RATIOS]
    return table[[*leading, "level", "excluded_plans", "excluded_liability", "government_id"]]


def add_state_debt(debts: pd.DataFrame, by_state: Mapping[str, float]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Add a local household's share of its state's debt, which is at market rates; and return findings."""
    applies = (debts["level"] != "state") & (debts["basis"] == "market")
    state = debts["state"].map(by_state).where(applies).astype(np.float64)
    stacked = debts["unfunded_per_household"] + state
    table = debts.assign(state_unfunded_per_household=state, stacked_per_household=stacked)
    if not applies.any():
        return table, findings.once(codes.STATE_DEBT_UNUSED, option="state_debt")
    lacking = debts["sponsor"][applies & state.isna()].tolist()
    return table, findings.once(codes.NO_STATE_DEBT, sponsors=lacking) if lacking else findings.combine()


def totals(sponsors: pd.DataFrame, universe_members: float | None) -> pd.DataFrame:
    """Compute ratios of sums, the mean of sponsors' ratios, and the sums scaled up to the universe."""
    lines: list[dict[Hashable, object]] = []
    for basis, rows in sponsors.groupby("basis", sort=False):
        sums = rows[_SUMS].sum()
        weighted: dict[Hashable, float] = {
            name: float(ratio(rows["unfunded_abo"][rows[base].notna()].sum(), rows[base].sum()))
            for name, base in RATIOS.items()
        }
        lines.append({"scope": "covered", "basis": basis, **sums.to_dict(), **weighted})
        lines.append({"scope": "mean_of_sponsors", "basis": basis, **rows[list(RATIOS)].mean().to_dict()})
        if universe_members is None:
            continue
        if universe_members < sums["members"]:
            raise codes.UNIVERSE_TOO_SMALL(universe=universe_members, members=sums["members"])
        counts = {"not_covered": universe_members - sums["members"], "universe": universe_members}
        for scope, count in counts.items():
            scaled = sums.drop("plans") * count / sums["members"]
            scaled["unfunded_per_member"] = weighted["unfunded_per_member"]
            lines.append({"scope": scope, "basis": basis, **scaled.to_dict()})
    return pd.DataFrame(lines).astype({"plans": "Int64"})


def runout(members: MemberValuation, payers: Payers) -> pd.DataFrame:
    """Find when assets run out, and the next year's benefits to today's members, which fall on revenue.

    That is the first year in which assets(t) = assets(t - 1) * (1 + r) - abo(t) is negative.
    """
    rows = members.table.rows
    assets, rates = floats(rows, "assets"), members.rates[:, None]
    shortfall = roll_forward(assets, -members.payments("abo"), rates, timing=1.0).shortfall
    short = (shortfall * discount_factors(rates, members.times) > 1e-12 * assets[:, None])[:, :-1]
    years, plan, last = first_true(short) + 1, np.arange(len(rows)), short.argmax(axis=1)
    benefits = np.where(np.isnan(years), np.nan, members.payments("pvb")[plan, last + 1])
    table = rows[PLAN_COLUMNS].assign(
        assets=assets,
        assets_to_benefits=ratio(assets, floats(rows, "benefit_payments")),
        years_to_exhaustion=whole(years),
        exhaustion_year=rows["fiscal_year"] + whole(years),
        payments_after_exhaustion=benefits,
        payment_to_revenue=ratio(benefits, floats(payers.figures, "own_revenue")),
        payment_to_projected_revenue=ratio(benefits, payers.revenue_ahead[plan, last]),
    )
    return table.reset_index(drop=True)
