"""Each plan's own ABO ratio, for `restate --abo-ratio model`."""

import numpy as np
import pandas as pd

from pensionlens.analyses.members.design import MemberModel
from pensionlens.analyses.members.valuation import value_members
from pensionlens.core import findings
from pensionlens.core.arrays import Floats
from pensionlens.core.codes import members as codes
from pensionlens.methods.curves.market import Market
from pensionlens.methods.curves.rates import discount_factors
from pensionlens.plans.table import PlanTable


class AboRatios:
    """Estimates abo_ratio = ABO / the stated concept's liability, for the pension rows that give none.

    It multiplies a market value, so both are at market rates; or at the plan's own, if there is no curve or
    `abo_ratio_rates` says so. A what-if changes the ABO alone, so that it shows in the restated debt.
    """

    def __init__(self, table: PlanTable, model: MemberModel) -> None:
        rows = table.rows
        unknown = (rows["kind"] != "opeb") & rows["abo_ratio"].isna()
        members = value_members(PlanTable.of(rows[unknown]), model)
        self._table, self._members = table, members
        self._abo, self._whole = members.payments("abo"), (members.base or members).stated_payments()
        self._at_market = model.design.assumptions.abo_ratio_rates == "market"

    def filled_in(self, market: Market | None) -> PlanTable:
        """Return the table with the ratios, whose `abo_ratio_basis` is then model."""
        members, rows = self._members, self._table.rows
        modeled, failed = members.table.rows, members.table.left_out
        factors = discount_factors(members.rates[:, None], members.times)
        if market is not None and self._at_market and len(modeled):
            curves = market.on_each(modeled["measurement_date"].to_numpy())
            if curves.found.any():
                factors[curves.found] = curves[curves.found].discount_factors(members.times)
        ratios = (self._abo * factors).sum(axis=1) / (self._whole * factors).sum(axis=1)
        filled = rows["abo_ratio"].fillna(pd.Series(ratios, modeled.index))
        basis = rows["abo_ratio_basis"].mask(rows.index.isin(modeled.index), "model")
        found = members.table.findings
        return self._table.assign(abo_ratio=filled, abo_ratio_basis=basis).with_findings(
            findings.about(modeled, codes.ABO_RATIO_MODELED, ratio=ratios),
            findings.about(failed, codes.ABO_RATIO_NOT_MODELED, reason=failed["reason"]),
            found[found["severity"] != "error"],
        )

    def at_flat_rates(self, rows: pd.DataFrame, rates: Floats) -> Floats:
        """Compute the ratios by rate and row: NaN if not the model's, or if not moving with the market."""
        where = self._members.table.rows.index.get_indexer(rows.index)
        moves, factors = (where >= 0) & self._at_market, discount_factors(rates[:, None], self._members.times)
        ratios = np.full((len(rates), len(rows)), np.nan)
        ratios[:, moves] = factors @ self._abo[where[moves]].T / (factors @ self._whole[where[moves]].T)
        return ratios
