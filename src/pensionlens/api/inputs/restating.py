"""The inputs that `restate`, `explain` and `report` share."""

from dataclasses import dataclass, replace
from math import inf, nan
from typing import TYPE_CHECKING

import pandas as pd

from pensionlens.analyses.restating.assumptions import EstimateAssumptions, RestateAssumptions
from pensionlens.analyses.restating.valuation import Basis, Valuation, value_plans, with_curves
from pensionlens.analyses.rolling.markets import AsOf
from pensionlens.api.inputs.dating import read_as_of, roll_to_date
from pensionlens.api.inputs.governments import load_governments
from pensionlens.api.inputs.market import load_market
from pensionlens.api.inputs.run import Run, each_name
from pensionlens.core.typed import TypedRate, parse_rate
from pensionlens.methods.restating.market_value import Method
from pensionlens.plans import selection
from pensionlens.plans.governments import GovernmentAssumptions, Governments
from pensionlens.plans.shares import count_shares_once
from pensionlens.plans.table import PlanTable
from pensionlens.sources.settings import Settings

if TYPE_CHECKING:
    from pensionlens.analyses.members.abo_ratio import AboRatios
    from pensionlens.analyses.members.design import MemberModel

RESTATING_MODELS = (RestateAssumptions, EstimateAssumptions, GovernmentAssumptions)


@dataclass(frozen=True)
class RestatingInputs:
    basis: Basis
    governments: Governments | None
    members: "MemberModel | None" = None  # for --abo-ratio model, or to compare with it
    as_of: AsOf | None = None

    def value(self, table: PlanTable) -> Valuation:
        if self.members is None or not self.basis.abo_model:
            return value_plans(table, self.basis)
        ratios = self._modeled(table, self.members)
        valuation = value_plans(ratios.filled_in(self.basis.market), self.basis)
        return replace(valuation, abo_ratios_at=ratios.at_flat_rates)

    def value_past(self, table: PlanTable, year: int | None) -> Valuation | None:
        """Value the years up to `year` that were measured by `as_of`, if the curve reaches back to any."""
        rows = pd.concat([table.rows, table.left_out])
        later = (rows["fiscal_year"] > (year or inf)).fillna(False)
        if self.as_of is not None:
            later |= rows["measurement_date"] > pd.Timestamp(self.as_of.day)
        table = table.keep_labels(rows.index[~later])
        return self.value(table) if len(with_curves(table, self.basis.market)[0].rows) else None

    def modeled_ratio(self, table: PlanTable) -> float:
        """Return the member model's ABO ratio for a table's one row, even if it has its own, or NaN."""
        if self.members is None:
            return nan
        ratios = self._modeled(table.assign(abo_ratio=nan), self.members)
        return float(ratios.filled_in(self.basis.market).rows["abo_ratio"].iloc[0])

    @staticmethod
    def _modeled(table: PlanTable, members: "MemberModel") -> "AboRatios":
        from pensionlens.analyses.members.abo_ratio import AboRatios

        return AboRatios(table, members)


def value_unfiltered(run: Run, plans: PlanTable, job: RestatingInputs, year: int | None) -> Valuation | None:
    """Value all governments' plans in `year`, if `state` or `sponsor` chose some. `plan` still applies.

    With `as_of` they are rolled forward: from `year`, or with None from each one's last report.
    """
    if plans.unfiltered is None or not {"state", "sponsor"} & run.options.keys():
        return None
    table = selection.select(plans.unfiltered, year, each_name(run.options.get("plan")))
    if year is None and job.as_of is None:
        table = table.keep_labels(table.record.index[table.record["fiscal_year"].isna()])
    return job.value(count_shares_once(roll_to_date(table, job.as_of)))


def read_abo_ratio(typed: TypedRate | None) -> tuple[float | None, bool]:
    """Return any ratio given for rows that have none, and whether the member model is to supply it."""
    modeled = str(typed).strip().lower() == "model"
    return None if typed is None or modeled else parse_rate("--abo-ratio", typed, 0.1, 1.5), modeled


def read_restating(
    run: Run,
    plans: PlanTable,
    method: Method,
    with_members: bool = False,
    with_governments: bool = True,
    settings: Settings | None = None,
) -> RestatingInputs:
    """Read the inputs. Any `settings` given must include `RESTATING_MODELS` and the member model's."""
    ratio, modeled = read_abo_ratio(run.options.get("abo_ratio"))
    members = None
    if modeled or with_members:
        # Imported here so that a plain restatement does not wait for the member model.
        from pensionlens.analyses.members.assumptions import MemberAssumptions
        from pensionlens.api.inputs.members import load_members

        settings = settings or run.settings(*RESTATING_MODELS, MemberAssumptions)
        members = load_members(run, settings)
    else:
        settings = settings or run.settings(*RESTATING_MODELS)
    market, assumed = load_market(run), settings.get(RestateAssumptions)
    abo_model = members.options if members and modeled else {}
    basis = Basis(market, method, ratio, assumed, abo_model, settings.get(EstimateAssumptions))
    as_of = read_as_of(run, basis.market, basis.estimates)
    sponsors = load_governments(run, settings.get(GovernmentAssumptions), plans) if with_governments else None
    return RestatingInputs(basis, sponsors, members, as_of)
