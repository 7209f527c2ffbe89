"""Estimates against what plans later reported, how often the ranges hold, and the cost of `--as-of`.

The constants were fitted to state_plans.csv, fiscal 2014 to 2023. PPD's fiscal 2002 to 2013 were not used.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks.harness import PENSIONLENS, Figure, shared_file, time_ratio
from pensionlens.analyses.restating.assumptions import EstimateAssumptions
from pensionlens.analyses.restating.borrowing import with_borrowed_notes
from pensionlens.analyses.restating.valuation import Basis, value_plans
from pensionlens.analyses.rolling.forward import roll_plans_forward
from pensionlens.analyses.rolling.markets import AsOf
from pensionlens.api.inputs.market import load_market, load_returns
from pensionlens.api.inputs.plans import load_plans
from pensionlens.api.inputs.run import Run
from pensionlens.methods.restating.ranges import DOUBTS
from pensionlens.plans.table import SENSITIVITIES, PlanTable

DEBT, MARKET = "unfunded_market_liability", "market_liability"
TARGETS = {"assets": 1.6, "total_liability": 1.4, "funded_ratio": 2.0, DEBT: 4.2}  # in sample, 12 months


class Panel:
    def __init__(self, name, last_year=2100):
        run = Run(
            {
                "curve": shared_file("curves/fed_zero_yields.csv"),
                "markets": shared_file("markets/Developed_3_Factors.csv"),
            }
        )
        self.basis, self.returns = Basis(load_market(run)), load_returns(run)
        table = load_plans(run, shared_file(f"plans/{name}"), every_year=True)
        table = value_plans(PlanTable.of(table.rows.query(f"2001 <= fiscal_year <= {last_year}")), self.basis)
        self.rows, self.truth = table.table.rows, table.valued

    def value(self, rows):
        return value_plans(PlanTable.of(rows), self.basis).valued

    def as_of(self, day, **mix):
        return AsOf(day.date(), self.returns, self.basis.market.quotes, EstimateAssumptions(**mix))

    def pairs(self, years):
        """The labels of rows, and of the same plans' rows that many years later, with their date."""
        rows = self.rows[["plan_uid", "fiscal_year", "measurement_date"]].reset_index()
        later = rows.assign(fiscal_year=rows["fiscal_year"] - years)
        pairs = rows.merge(later, on=["plan_uid", "fiscal_year"], suffixes=("", "_later"))
        days = (pairs["measurement_date_later"] - pairs["measurement_date"]).dt.days
        return pairs[(days - 365.25 * years).abs() < 5]

    def rolled(self, years, **mix):
        """Estimates, the stale figures, and the truth."""
        pairs = self.pairs(years).drop_duplicates(["plan_uid", "measurement_date_later"])
        estimates = pd.concat(
            self.value(
                roll_plans_forward(
                    PlanTable.of(self.rows.loc[own["index"]]), self.as_of(day, **mix)
                ).table.rows
            )
            for day, own in pairs.groupby("measurement_date_later")
        )
        later = pairs.set_index("index")["index_later"][estimates.index]
        return estimates, self.truth.loc[estimates.index], self.truth.loc[later].set_axis(estimates.index)

    def hidden(self, keep=()):
        """Every disclosed row without its note, but for these columns, and with nothing borrowed."""
        gone = [name for name in (*SENSITIVITIES, "borrowed_from") if name not in keep]
        return self.rows[self.truth["sensitivity_basis"] == "disclosed"].assign(**dict.fromkeys(gone, np.nan))

    def borrowed(self, years):
        """Each disclosed row valued on the note of that many years before."""
        hidden, parts = self.hidden(), []
        for year, rows in hidden.groupby("fiscal_year"):
            lenders = self.rows[self.rows["fiscal_year"] == year - years]
            both = with_borrowed_notes(PlanTable.of(pd.concat([rows, lenders]))).rows.loc[rows.index]
            parts.append(both.dropna(subset="borrowed_from"))
        return self.value(pd.concat(parts))

    def odd_notes(self):
        """Notes of implausible convexity, and for the truth their rows on an adjacent year's sound note."""
        odd = self.truth.query("sensitivity_basis == 'duration_only'")
        odd = odd[self.rows.loc[odd.index, list(SENSITIVITIES)].count(axis=1) > 1]
        rows = self.rows.assign(borrowed_from=np.nan)
        rows.loc[odd.index, list(SENSITIVITIES)] = np.nan
        rows = with_borrowed_notes(PlanTable.of(rows)).rows.loc[odd.index]
        truth = self.value(rows[(rows["borrowed_from"] - rows["fiscal_year"]).abs() == 1])
        return odd.loc[truth.index], truth


def error(name, estimate, truth):
    """In percent; for a funded ratio, in points."""
    return 100 * (estimate[name] - truth[name] if "ratio" in name else estimate[name] / truth[name] - 1)


def held(name, estimate, truth):
    return truth[name].between(estimate[f"{name}_low"], estimate[f"{name}_high"])


def coverage(label, holds):
    why = "Its width was fitted to other plans or years."
    return Figure(f"{label} ({len(holds):,})", 100 * holds.mean(), at_least=80, at_most=90, unit="%", why=why)


def rolling(label, panel, spans, targets):
    for years in spans:
        estimate, stale, truth = panel.rolled(years)
        for name in TARGETS if years == 1 else [DEBT]:
            ours, naive = (error(name, each, truth) for each in (estimate, stale))
            yield Figure(
                f"{label}, {years}y, {name}: 90th {ours.abs().quantile(0.9):.1f}, bias {ours.median():+.1f}, "
                f"stale {naive.abs().median():.1f}/{naive.abs().quantile(0.9):.1f}",
                round(ours.abs().median(), 1),
                at_most=targets.get(name) if years == 1 else None,
                unit="%",
                why="The targets are scores on the plans and years that the weights were fitted to.",
            )
        for name in (DEBT, MARKET, "market_funded_ratio") if years == 1 else [DEBT]:
            holds = held(name, estimate, truth)
            figure = coverage(f"{label}, {years}y, range of {name} holds", holds)
            yield figure if name == DEBT else replace(figure, at_most=None)


def own_mix(panel):
    """The error in a year's assets at each plan's own shares of stocks and bonds, and at the usual ones."""
    for label, mix in (("own", {}), ("usual", {"stock_weight": 0.45})):
        estimate, _, truth = panel.rolled(1, **mix)
        off = error("assets", estimate, truth).abs()[panel.rows["stock_share"].notna()]
        for years, part in off.groupby(
            (estimate["fiscal_year"] > 2013).map({True: "2014-20", False: "2002-13"})
        ):
            yield Figure(
                f"PPD {years}, assets at the {label} mix: 90th {part.quantile(0.9):.1f}",
                part.median(),
                unit="%",
            )


def timing(panel):
    """Each constant is refitted on plans with names of even length, and both are scored on the others."""
    borrowed = pd.concat(panel.borrowed(years) for years in range(1, 6))
    sides = pd.concat(panel.value(panel.hidden([side])) for side in SENSITIVITIES[:2])
    cases = {
        "estimated": (panel.value(panel.hidden()), panel.truth),
        "borrowed": (borrowed, panel.truth),
        "one_sided": (sides, panel.truth),
        "duration_only": panel.odd_notes(),
    }
    for name, (estimate, truth) in cases.items():
        miss = np.abs(estimate[MARKET].to_numpy() - truth.loc[estimate.index, MARKET].to_numpy())
        needed, fit = DOUBTS[name] * miss / estimate["timing_margin"], estimate["plan"].str.len() % 2 == 0
        refitted = needed[fit].quantile(0.85)
        off = 100 * miss / estimate[MARKET]
        yield Figure(
            f"{name}: error in the market liability, 90th {off.quantile(0.9):.1f}", off.median(), unit="%"
        )
        yield coverage(f"{name}: range at c = {DOUBTS[name]} holds", needed[~fit] <= DOUBTS[name])
        yield coverage(f"{name}: range at the refitted {refitted:.3f} holds", needed[~fit] <= refitted)


def measure(folder):
    states, early = Panel("state_plans.csv"), Panel("ppd_2021.csv", 2013)
    yield from rolling("PPD 2002-13", early, [1, 3], {})
    yield from rolling("states", states, [1, 2, 3], TARGETS)
    yield from own_mix(Panel("ppd_2021.csv"))
    yield from timing(states)
    report = [*PENSIONLENS, "report", shared_file("plans/state_plans.csv"), "-o", folder / "report.html"]
    report += ["--curve", shared_file("curves/fed_zero_yields.csv")]
    dated = [*report, "--as-of", "2025-06-30", "--markets", shared_file("markets/Developed_3_Factors.csv")]
    yield Figure("report --as-of / report", time_ratio(dated, report), at_most=1.5)
