"""One policy's projection as tables: a row a plan or group, a row a year, and the spread of run-out years."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from pensionlens.analyses.funding.cases import Case
from pensionlens.analyses.funding.paying import IN_FULL
from pensionlens.core.arrays import Floats, Mask, first_true, ratio
from pensionlens.core.frames import floats, whole
from pensionlens.methods.funding.assets import roll_forward
from pensionlens.methods.funding.engine import Projection
from pensionlens.methods.funding.outlook import funded
from pensionlens.plans.groups import Groups


@dataclass(frozen=True)
class Projected:
    """`market_liability` has a row for each plan, and `revenues` for each group. Both start today."""

    case: Case
    groups: Groups
    projection: Projection
    market_liability: Floats
    revenues: dict[str, Floats]
    returns: Floats
    others: dict[str, "Projected"] = field(default_factory=dict)  # the case's alternatives

    @property
    def short(self) -> Mask:
        """Mark each plan and year in which payments exceed what the fund holds."""
        return np.asarray(self.projection.paygo > self.case.outlook.rounding[:, None])

    @property
    def exhaustion_years(self) -> Floats:
        return np.nan_to_num(floats(self.case.table.rows, "fiscal_year")) + first_true(self.short) + 1

    @property
    def negative_amortization(self) -> Mask:
        """Mark each plan and year in which payments beyond the normal cost are under the debt's interest."""
        outlook, path = self.case.outlook, self.projection
        interest = (outlook.liability - path.actuarial_assets)[:, :-1] * outlook.rate[:, None]
        toward_debt = path.paid + path.paygo + outlook.member_contributions - outlook.normal_cost
        least = np.maximum(0.0, toward_debt * outlook.carry[:, None]) + outlook.rounding[:, None]
        return np.asarray((interest > least) & (self.case.policy.basis != "termination"))

    def figures(self) -> dict[str, Floats]:
        """Give each figure by group and year, starting at year 0, which has balances but no flows."""
        outlook, path, groups = self.case.outlook, self.projection, self.groups
        asked = np.nan if self.case.policy.basis == "termination" else 1.0
        flows = {
            "payments": outlook.payments,
            "normal_cost": outlook.normal_cost,
            "amortization": path.amortization * asked,
            "required_contribution": path.required * asked,
            "employer_contribution": path.paid,
            "member_contribution": outlook.member_contributions,
            "paygo_cost": path.paygo,
            "investment_income": path.investment_income,
            "interest_cost": np.diff(outlook.liability) - outlook.normal_cost + outlook.payments,
        }
        stocks = {
            "liability": outlook.liability,
            "assets": path.assets,
            "actuarial_assets": path.actuarial_assets,
            "accrued_market_liability": self.market_liability,
        }
        sums = {name: _from_year_1(groups.total(values)) for name, values in flows.items()}
        sums["payroll"] = _from_year_1(groups.covered_total(outlook.payroll))
        sums |= {name: groups.total(values) for name, values in stocks.items()}
        required, cost = sums["required_contribution"], sums["employer_contribution"] + sums["paygo_cost"]
        ratios = {
            "funded_ratio": funded(sums["assets"], sums["liability"]),
            "actuarial_funded_ratio": funded(sums["actuarial_assets"], sums["liability"]),
            "market_funded_ratio": funded(sums["assets"], sums["accrued_market_liability"]),
            "normal_cost_to_payroll": ratio(sums["normal_cost"], sums["payroll"]),
            "required_to_payroll": ratio(required, sums["payroll"]),
            "contribution_to_payroll": ratio(cost, sums["payroll"]),
        }
        if groups.by != "plan":
            ratios["exhausted_liability_share"] = np.pad(self._exhausted_share(), [(0, 0), (1, 0)])
        for way, other in self.others.items():
            assets = groups.total(other.projection.assets) + self.case.blanks(way, groups)[:, None]
            ratios[f"funded_ratio_{way}"] = funded(assets, sums["liability"])
        for kind, revenue in self.revenues.items():
            ratios |= {f"required_to_{kind}": required / revenue, f"contribution_to_{kind}": cost / revenue}
        return sums | self.revenues | ratios

    def years(self) -> pd.DataFrame:
        flagged = np.pad(self._any_in_group(self.negative_amortization), [(0, 0), (1, 0)])
        return self.groups.by_year(0, self.figures()).assign(negative_amortization=flagged.ravel())

    def peak(self) -> pd.DataFrame:
        """Find the year in which the employer's cost is highest, once the growth of payroll is taken out."""
        case, groups = self.case, self.groups
        cost, index = self.projection.paid + self.projection.paygo, np.maximum(case.outlook.pay_index, 1.0)
        # Rounding lets the first year of a level rate stand for it.
        at = np.round(groups.total(cost / index) / groups.total(groups.liability)[:, None], 12).argmax(axis=1)
        plans, each = (np.arange(len(cost)), at[groups.number]), np.arange(len(at))
        dollars = groups.total(cost[plans])
        return pd.DataFrame({"current_contribution": groups.known_total(case.usual_contribution)}).assign(
            current_to_payroll=groups.ratio(case.usual_contribution, case.flows.last_payroll),
            peak_contribution=dollars,
            peak_year=groups.calendar(at + 1.0),
            peak_to_payroll=ratio(dollars, groups.covered_total(case.outlook.rate_base)[each, at]),
            peak_to_current=groups.ratio((cost / index)[plans], case.usual_contribution),
        )

    def summary(self) -> pd.DataFrame:
        """A group is exhausted when the first of its plans is: no plan can pay another's members."""
        figures, groups, rows = self.figures(), self.groups, self.case.table.rows
        years_left = self._years_to_exhaustion()
        sources = (" and ".join(sorted(set(self.case.flows.source[plans]))) for plans in groups.members)
        no_assets = figures["assets"][:, 0] == 0
        status = np.select([no_assets, years_left > 0], ["no_assets", "exhausted"], "solvent")
        today = ("liability", "assets", "funded_ratio", "actuarial_funded_ratio", "market_funded_ratio")
        costs = [n for n in figures if n.startswith(("normal_cost", "required", "employer", "contribution"))]
        exhausted = whole(groups.total(np.where(self.short.any(axis=1), 1.0, 0.0)))
        return groups.labels.assign(
            basis=self.case.policy.basis,
            payment_source=list(sources),
            status=status.astype(object),
            exhaustion_year=groups.calendar(years_left),
            years_to_exhaustion=whole(years_left),
            **({} if groups.by == "plan" else {"exhausted_plans": exhausted}),
            assets_to_benefits=groups.ratio(floats(rows, "assets"), floats(rows, "benefit_payments")),
            reported_funded_ratio=figures["assets"][:, 0] / groups.total(groups.liability),
            **{name: figures[name][:, 0] for name in today},
            **{name: figures[name][:, 1] for name in costs},
            full_funding_year=groups.calendar(first_true(figures["funded_ratio"] >= 1 - 1e-9)),
            negative_amortization_years=self._any_in_group(self.negative_amortization).sum(axis=1),
            **self._payments_after_exhaustion(years_left),
        ).join([self.peak(), self._other_outcomes()])

    def exhaustion(self) -> pd.DataFrame:
        """Count plans, never groups, by the year that they run out. The last row may be those that last."""
        year, liability = whole(self.exhaustion_years), self.case.outlook.liability[:, 0]
        plans = pd.DataFrame({"exhaustion_year": year, "plans": 1, "liability": liability})
        table = plans.groupby("exhaustion_year", dropna=False, as_index=False).sum()
        share, so_far = table["plans"] / len(plans), table["plans"].cumsum() / len(plans)
        by_size = table["liability"].cumsum() / table["liability"].sum()
        return table.assign(share=share, cumulative_share=so_far, cumulative_liability_share=by_size)

    def _years_to_exhaustion(self) -> Floats:
        return first_true(self._any_in_group(self.short)) + 1

    def _exhausted_share(self) -> Floats:
        """Give, by group and year, the share of today's liability that is in plans that have run out."""
        liability = self.case.outlook.liability[:, :1]
        gone = np.logical_or.accumulate(self.short, axis=1)
        return self.groups.total(liability * gone) / self.groups.total(liability)

    def years_until_pool_runs_out(self) -> Floats:
        """Count the years until a group's assets would be gone, if each plan could draw on the others'."""
        outlook = self.case.outlook
        flows = self.projection.paid + outlook.member_contributions - outlook.payments
        pooled = roll_forward(outlook.assets, flows, self.returns, outlook.timing, floor=-np.inf).cash
        return first_true(self.groups.total(pooled + outlook.rounding[:, None]) < 0) + 1

    def _other_outcomes(self) -> pd.DataFrame:
        """Give the outcomes of a group as a whole, and those of the other ways to pay."""
        groups, columns = self.groups, dict[str, object]()
        if groups.by != "plan":
            columns["exhausted_liability_share"] = self._exhausted_share()[:, -1]
            columns["pooled_exhaustion_year"] = groups.calendar(self.years_until_pool_runs_out())
        for way, other in self.others.items():
            blank = self.case.blanks(way, groups)
            columns[f"exhaustion_year_{way}"] = groups.calendar(other._years_to_exhaustion() + blank)
            if groups.by != "plan":
                columns[f"exhausted_liability_share_{way}"] = other._exhausted_share()[:, -1] + blank
        if self.others:
            columns[f"peak_to_current_{IN_FULL}"] = self.others[IN_FULL].peak()["peak_to_current"]
        return pd.DataFrame(columns, groups.labels.index)

    def _any_in_group(self, flags: Mask) -> Mask:
        return self.groups.total(flags.astype(np.float64)) > 0

    def _payments_after_exhaustion(self, years_left: Floats) -> dict[str, Floats]:
        """Set all payments in the year after assets run out against revenue, as Novy-Marx and Rauh do."""
        flows = self.case.flows
        stream = flows.current_payments if self.case.policy.basis == "termination" else flows.payments
        stream = np.pad(self.groups.total(stream), [(0, 0), (0, 1)], constant_values=np.nan)
        at = np.arange(len(years_left)), np.nan_to_num(years_left).astype(np.int64)
        after = np.where(np.isnan(years_left), np.nan, stream[at])
        shares = {f"payments_after_to_{kind}": after / revenue[at] for kind, revenue in self.revenues.items()}
        return {"payments_after_exhaustion": after, **shares}


def _from_year_1(values: Floats) -> Floats:
    return np.pad(values, [(0, 0), (1, 0)], constant_values=np.nan)
