"""The kernel's counts and order statistics as probabilities, percentiles and their standard errors."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from pensionlens.analyses.funding.cases import Case
from pensionlens.analyses.funding.paying import AT_CURRENT_RATE, IN_FULL
from pensionlens.analyses.stress.simulation import Statistics
from pensionlens.core.arrays import Floats, ratio
from pensionlens.fast import records
from pensionlens.methods.funding.outlook import Outlook, funded
from pensionlens.plans.groups import Groups
from pensionlens.quantities.projected import PERCENTILES

CRASH = "2008-09"  # the scenario that a lone plan also meets


@dataclass(frozen=True)
class Stressed:
    case: Case
    groups: Groups
    statistics: Statistics
    outlook: Outlook  # the case's own, or one of its alternatives
    others: dict[str, "Stressed"] = field(default_factory=dict)  # with percentiles only for a lone plan
    crashed: "Stressed | None" = None  # the same after a crash

    def ways(self) -> dict[str, "Stressed"]:
        """List each way to pay, under its name in the table `outcomes`."""
        if not self.case.compares:
            return {"policy": self}
        return {"today's rate": self.others[AT_CURRENT_RATE], "drift": self, "in full": self.others[IN_FULL]}

    def outcomes(self) -> pd.DataFrame:
        """Make a row for each group, start of returns and way to pay."""
        unknown = np.isnan(self.groups.known_total(self.case.usual_contribution))
        parts = [
            run._outcome(way, start)[~(unknown & (run is each.others.get(AT_CURRENT_RATE)))]
            for start, each in (("as assumed", self), (CRASH, self.crashed))
            if each
            for way, run in each.ways().items()
        ]
        return pd.DataFrame(pd.concat(parts)).sort_index(kind="stable", ignore_index=True)

    def chances(self) -> dict[str, Floats]:
        """Give, by group and year, the probability of each event in or before the year."""
        counts, events = self.statistics.values, (records.EXHAUSTED, records.LOW, records.RISEN)
        exhausted, low, risen = (counts[..., event] / self.statistics.paths for event in events)
        payroll = self.groups.covered_total(self.case.outlook.rate_base)
        return {
            "exhaustion_probability": exhausted,
            "low_funding_probability": low,
            "sharp_rise_probability": np.where(payroll[:, :1] > 0, risen, np.nan),
        }

    def exhausted_share(self) -> Floats:
        """Give, by group and year, the mean share of today's liability in plans that have run out."""
        alone = np.bincount(self.groups.number)[:, None] == 1
        liability = self.groups.total(self.case.outlook.liability[:, :1])
        summed = np.minimum(self.statistics.values[..., records.RUN_OUT] / liability, 1.0)
        return np.where(alone, self.chances()["exhaustion_probability"], summed)

    def peaks(self) -> dict[str, Floats]:
        """Find the peaks of the median and 95th percentile cost, over today's cost grown with payroll."""
        usual = self.case.usual_contribution[:, None] * np.maximum(self.case.outlook.pay_index, 1.0)
        multiples = ratio(self._percentiles(records.COST)[0], self.groups.covered_total(usual))
        costs = _by_percentile("peak_to_current", multiples)
        return {name: costs[name].max(axis=1) for name in ("peak_to_current_p50", "peak_to_current_p95")}

    def figures(self) -> dict[str, Floats]:
        """Give each figure by group and year."""
        outlook, values = self.case.outlook, self.statistics.values
        liability, payroll = self.groups.total(outlook.liability), self.groups.covered_total(outlook.payroll)
        per_liability, per_payroll = funded(np.ones_like(liability), liability)[:, 1:], ratio(1.0, payroll)
        assets, asset_errors = self._percentiles(records.COST + len(self.statistics.ranks))
        costs, cost_errors = self._percentiles(records.COST)
        chances = self.chances()
        errors = {
            **{name: self._mean_error(p * (1 - p) * self.statistics.paths) for name, p in chances.items()},
            **_by_percentile("funded_ratio", asset_errors * per_liability),
            **_by_percentile("contribution", cost_errors),
            "expected_paygo_cost": self._mean_error(values[..., records.PAYGO + 1]),
        }
        return {
            **chances,
            **self._other_outcomes(),
            **_by_percentile("funded_ratio", assets * per_liability),
            **_by_percentile("assets", assets),
            **_by_percentile("contribution", costs),
            **_by_percentile("contribution_to_payroll", costs * per_payroll),
            "expected_paygo_cost": values[..., records.PAYGO],
            "liability": liability[:, 1:],
            "payroll": payroll,
            **{f"{name}_std_error": error for name, error in errors.items()},
        }

    def years(self) -> pd.DataFrame:
        return self.groups.by_year(1, self.figures())

    def summary(self) -> pd.DataFrame:
        """Show the last year, beside today's funded ratio and the shortfalls of all years together."""
        outlook, last = self.case.outlook, self.statistics.values[:, -1]
        skipped = ("expected_paygo_cost", "liability", "payroll")
        figures = {k: v[:, -1] for k, v in self.figures().items() if not k.startswith(skipped)}
        liability, assets = self.groups.total(outlook.liability[:, 0]), self.groups.total(outlook.assets)
        return self.groups.labels.assign(
            basis=self.case.policy.basis,
            liability=liability,
            assets=assets,
            funded_ratio=assets / liability,
            **{name: values for name, values in figures.items() if not name.endswith("_std_error")},
            **self.peaks(),
            expected_paygo_total=last[:, records.TOTAL_PAYGO],
            **{name: values for name, values in figures.items() if name.endswith("_std_error")},
            expected_paygo_total_std_error=self._mean_error(last[:, records.TOTAL_PAYGO + 1]),
        )

    def _outcome(self, way: str, start: str) -> pd.DataFrame:
        chances = self.chances()
        if self.groups.by != "plan":
            chances["exhausted_liability_share"] = self.exhausted_share()
        last = {name: values[:, -1] for name, values in chances.items()}
        if len(self.case.outlook) == 1:
            figures = self.figures()
            last |= {name: figures[name][:, -1] for name in ("funded_ratio_p05", "funded_ratio_p50")}
            last |= self.peaks()
        first = self.groups.total(self.outlook.first_paid)
        return self.groups.labels.assign(first_returns=start, paying=way, employer_contribution=first, **last)

    def _other_outcomes(self) -> dict[str, Floats]:
        """Give a group's weighted outcome, and those of the other ways to pay."""
        grouped = self.groups.by != "plan"
        columns = {"exhausted_liability_share": self.exhausted_share()} if grouped else {}
        for way, other in self.others.items():
            blank = self.case.blanks(way, self.groups)[:, None]
            outcomes = other.chances() | other._other_outcomes()
            columns |= {f"{name}_{way}": values + blank for name, values in outcomes.items()}
        return columns

    def _percentiles(self, start: int) -> tuple[Floats, Floats]:
        """Interpolate each percentile by group and year as NumPy does, and estimate its error.

        error = sqrt(n p (1 - p)) * (the slope of the sorted values, per rank, around the percentile)
        """
        paths, p = self.statistics.paths, np.array(PERCENTILES)[:, None, None] / 100
        ranks = records.percentile_ranks(paths)
        columns = start + np.searchsorted(self.statistics.ranks, ranks)
        below, above, lower, upper = np.moveaxis(self.statistics.values, -1, 0)[columns]
        slope = ratio(upper - lower, (ranks[3] - ranks[2]).astype(np.float64)[:, None, None])
        return below + (paths - 1) * p % 1 * (above - below), np.sqrt(paths * p * (1 - p)) * slope

    def _mean_error(self, squares: Floats) -> Floats:
        """The error is sqrt(sum of squared deviations / (n (n - 1))), and is unknown with one path."""
        paths = self.statistics.paths
        return np.sqrt(ratio(squares, paths * (paths - 1.0)))


def _by_percentile(name: str, percentiles: Floats) -> dict[str, Floats]:
    return {f"{name}_p{p:02}": values for p, values in zip(PERCENTILES, percentiles, strict=True)}
