"""The member model's arrays as long tables, and how people are shown them."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from pensionlens.analyses.members.valuation import GROUPS, PLAN_COLUMNS, MemberValuation
from pensionlens.core.arrays import Floats, ratio
from pensionlens.core.result import Layout
from pensionlens.methods.members.accruals import ACCRUING, CONCEPTS
from pensionlens.plans.table import EXCLUDED_LAYOUT

Bases = Mapping[str, Floats]
"""Discount factors by plan and year, for each basis."""

_PER_HEAD = ("unfunded_per_member", "unfunded_per_household", "unfunded_per_person")
_DEBT = ("basis", "abo", "unfunded_abo", *_PER_HEAD, "unfunded_to_own_revenue")
_MOVED = ("active_factor", "inactive_factor", "annuitant_share", "cola", "cola_basis", "members_basis")
_AFTERWARD = ("payments_after_exhaustion", "payment_to_revenue", "payment_to_projected_revenue")
TABLES = {
    "liabilities": Layout(
        "Present values. abo: earned so far; pbo: with raises; ean: entry age normal; pvb: all service",
        ("plan", "fiscal_year", "basis", "concept", "group", "value", "base_value", "change"),
    ),
    "payments": Layout(
        "Expected payments; year 1 is the first after the measurement date",
        ("plan", "concept", "group", "year", "payment", "base_payment", "payment_to_projected_revenue"),
    ),
    "calibration": Layout(
        "What was moved to match each plan's own figures; a factor of 100% moves nothing",
        ("plan", "concept", "method", "stated_liability", "uncalibrated_liability", *_MOVED),
        late_columns="separated_factor|annuitant_(drift|share)",
    ),
    "normal_cost": Layout(
        "The cost of the coming year's service, the employer's and members' together",
        ("plan", "basis", "concept", "normal_cost", "base_normal_cost", "payroll", "normal_cost_to_payroll"),
    ),
    "burden": Layout(
        "Benefits earned so far (abo) less assets, by sponsor", ("sponsor", *_DEBT, "stacked_per_household")
    ),
    "totals": Layout("All the sponsors together", ("scope", "members", *_DEBT)),
    "runout": Layout(
        "When assets, earning the plan's rate, stop covering the benefits earned so far",
        ("plan", "assets_to_benefits", "years_to_exhaustion", "exhaustion_year", *_AFTERWARD),
        blanks={"years_to_exhaustion": "never"},
    ),
    "excluded": EXCLUDED_LAYOUT,
}


def present_values(members: MemberValuation, bases: Bases) -> Floats:
    """Discount the payments, by plan, basis, concept and group."""
    streams = (members.payments(concept, group) for concept in CONCEPTS for group in GROUPS)
    values = [[np.einsum("pt,pt->p", paid, factors) for factors in bases.values()] for paid in streams]
    return np.reshape(values, (len(CONCEPTS), len(GROUPS), len(bases), -1)).transpose(3, 2, 0, 1)


def liabilities(members: MemberValuation, bases: Bases) -> pd.DataFrame:
    table = _cross_plans(members, basis=list(bases), concept=CONCEPTS, group=GROUPS)
    table = table[[*PLAN_COLUMNS, "concept", "group", "basis"]]
    table = table.assign(value=present_values(members, bases).ravel())
    if members.base is None:
        return table
    before = present_values(members.base, bases).ravel()
    measured = np.repeat(members.measured, len(table) // len(members.rates))
    return table.assign(base_value=before, change=(table["value"] - before).where(measured))


def payments(members: MemberValuation, revenue: Floats) -> pd.DataFrame:
    """Tabulate the payments, up to the last year in which anybody is paid."""

    def amounts(valued: MemberValuation) -> Floats:
        return np.stack([valued.payments(c, group) for c in CONCEPTS for group in GROUPS], axis=1)

    columns = {"payment": amounts(members)}
    if members.base is not None:
        columns["base_payment"] = amounts(members.base)
    last = max(np.flatnonzero(paid.any(axis=(0, 1))).max(initial=0) for paid in columns.values()) + 1
    if not np.isnan(revenue).all():
        columns["payment_to_projected_revenue"] = ratio(columns["payment"], revenue[:, None])
    table = _cross_plans(members, concept=CONCEPTS, group=GROUPS, year=range(1, last + 1))
    return table.assign(**{name: values[..., :last].ravel() for name, values in columns.items()})


def normal_costs(members: MemberValuation, bases: Bases) -> pd.DataFrame:
    def costs(valued: MemberValuation) -> Floats:
        earned = np.stack([valued.earned_next_year(concept) for concept in ACCRUING], axis=1)
        values = [(earned * factors[:, None]).sum(axis=-1) for factors in bases.values()]
        return np.stack(values, axis=1).ravel()

    table = _cross_plans(members, basis=list(bases), concept=ACCRUING)
    cost, payroll = costs(members), np.repeat(members.payroll[:, 0], len(bases) * len(ACCRUING))
    table = table.assign(normal_cost=cost, payroll=payroll, normal_cost_to_payroll=ratio(cost, payroll))
    return table if members.base is None else table.assign(base_normal_cost=costs(members.base))


def _cross_plans(members: MemberValuation, **levels: Sequence[object]) -> pd.DataFrame:
    """Make a row for each plan and each combination of `levels`, the last changing fastest."""
    combinations = pd.MultiIndex.from_product(list(levels.values()), names=list(levels))
    return members.table.rows[PLAN_COLUMNS].merge(combinations.to_frame(index=False), how="cross")
