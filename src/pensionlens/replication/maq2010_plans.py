"""What Munnell, Aubry and Quinby (2010) say of single plans, on the Public Plans Database."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from pensionlens.api.describe import describe
from pensionlens.api.drivers import drivers
from pensionlens.api.project import project
from pensionlens.core.frames import floats
from pensionlens.core.units import Unit
from pensionlens.replication.figures import Figure, float_or_none, published_table
from pensionlens.replication.ledger import Ledger

_SAMPLE = "number <= 126"  # the database began as the paper's 126 plans
_NEEDS = "A download of the Public Plans Database with fiscal 2001 to 2009 (--ppd)."
_REVISED = (
    "On the database's first 126 plans as since revised; the paper estimated about half of them for 2009."
)
_TERMS = {
    "Made the ARC": "paid_in_full",
    "Use PUC method": "projected_unit_credit",
    "Age of system": "plan_age",
    "Large plan": "large_plan",
    "Teachers in plan": "teachers",
}
_PROBIT = {
    "Use PUC method": "projected_unit_credit",
    "Not covered by Social Security": "no_social_security",
    "ARC as a percent of payroll": "required_to_payroll",
}


def figures(ledger: Ledger, exhaustion: Mapping[Any, Figure]) -> Iterator[Figure]:
    """`exhaustion` has Table 4's years at 8%, by basis, from the paper's own totals."""
    yield from _trends(ledger)
    yield from _spreads(ledger)
    yield from _pooled(ledger, exhaustion)
    yield from _regressions(ledger)


def _figure(name: str, location: str, unit: Unit, published: float, computed: float | None) -> Figure:
    rounding, computed = 0.5 if unit is Unit.YEARS else 0.0, float_or_none(computed)
    return Figure(name, location, unit, published, computed, rounding=rounding, note=_REVISED, needs=_NEEDS)


def _trends(ledger: Ledger) -> Iterator[Figure]:
    rows, ours = ledger.ppd_rows(f"{_SAMPLE} and 2001 <= year <= 2009"), {}
    if rows is not None:
        years = ledger.tables(describe(rows))["trends"].set_index("fiscal_year")
        ours = years.astype("float64").unstack().to_dict()
        for exhibit, column, title, unit in (
            ("Text", "actuarial_funded_ratio", "Funded ratio, on smoothed assets", Unit.SHARE),
            ("Figure 10", "required_to_payroll", "Required contributions over payroll", Unit.SHARE),
            ("Figure 13", "assets_to_benefits", "Assets over a year's benefits", Unit.YEARS),
        ):
            ledger.draw(exhibit, title, {title: years[column]}, unit, ("Fiscal year", title))
    for name, location, unit, column, printed in (
        ("Funded ratio", "Text", Unit.SHARE, "actuarial_funded_ratio", {2009: 0.78}),
        ("Plans paid in full", "Figure 8", Unit.SHARE, "paid_in_full", {2008: 0.60}),
        ("Required over payroll", "Figure 10", Unit.SHARE, "required_to_payroll", {2001: 0.063, 2009: 0.121}),
        ("Assets over benefits", "Figure 13", Unit.YEARS, "assets_to_benefits", {2001: 23, 2009: 13}),
    ):
        for year, published in printed.items():
            yield _figure(f"{name} in {year}", location, unit, published, ours.get((column, year)))


def _spreads(ledger: Ledger) -> Iterator[Figure]:
    rows = ledger.ppd_rows(f"{_SAMPLE} and year == 2009")
    under = short = kentucky = None
    methods = pd.Series(dtype="float64")
    if rows is not None:
        tables = ledger.tables(describe(rows))
        bands = {name: part.set_index("band") for name, part in tables["distribution"].groupby("quantity")}
        for exhibit, name, title in (
            ("Figure 7", "actuarial_funded_ratio", "Plans by funded ratio, 2009"),
            ("Figure 14", "assets_to_benefits", "Plans by years of benefits in assets, 2009"),
        ):
            if name in bands:
                ledger.rank(exhibit, title, {"Share of plans": bands[name]["share"]}, Unit.SHARE)
        if "actuarial_funded_ratio" in bands:
            under = bands["actuarial_funded_ratio"]["share"][:"60% to under 80%"].sum()
        if "assets_to_benefits" in bands:
            short = bands["assets_to_benefits"]["plans"]["6 to 10"]
        methods = bands["cost_method"]["share"] if "cost_method" in bands else methods
        kentucky = tables["plans"].query("plan == 'Kentucky ERS'")["assets_to_benefits"].max()
    paper = published_table("maq2010_table1_cost_methods").set_index("cost_method")["public_sector_pct"] / 100
    names = {"Entry-age normal": "entry_age", "Projected unit credit": "projected_unit_credit"}
    for theirs, name in names.items():
        yield _figure(f"Plans on {theirs.lower()}", "Table 1", Unit.SHARE, paper[theirs], methods.get(name))
    yield _figure("Plans under 80% funded in 2009", "Figure 7", Unit.SHARE, 0.57, under)
    yield _figure("Kentucky ERS: assets over benefits", "Figure 14", Unit.YEARS, 5, kentucky)
    yield _figure("Plans with 6 to 10 years of benefits", "Figure 14", Unit.COUNT, 33, short)


def _pooled(ledger: Ledger, exhaustion: Mapping[Any, Figure]) -> Iterator[Figure]:
    rows = ledger.ppd_rows(f"{_SAMPLE} and year == 2009")
    note = "Each plan is projected, and their assets are pooled."
    for basis, first in exhaustion.items():
        year = None
        if rows is not None:
            result = project(rows, basis=basis, annual_return=0.08, by="total", set={"own_record": False})
            year = floats(ledger.tables(result)["summary"], "pooled_exhaustion_year").item()
        name, published = f"{first.figure}, plan by plan", first.published
        yield Figure(name, "Table 4", Unit.LABEL, published, year, note=note, needs=_NEEDS, retry_of=first)


def _regressions(ledger: Ledger) -> Iterator[Figure]:
    rows, ours = ledger.ppd_rows("year == 2008"), {}
    ols = published_table("maq2010_table2_funded_ratio_ols").set_index("term")["coefficient_pct_points"] / 100
    probit = published_table("maq2010_table3_arc_probit").set_index("term")["marginal_effect_probability"]
    if rows is not None:
        ours = ledger.tables(drivers(rows))["coefficients"].set_index(["model", "term"])["estimate"].to_dict()
    note = "The paper's data are not printed, and three of its terms are not in the database."
    figure = partial(Figure, note=note, needs=_NEEDS)
    for model, location, outcome, terms, paper in (
        ("funded_ratio", "Table 2", "the funded ratio", _TERMS, ols),
        ("paid_in_full", "Table 3", "paying in full", _PROBIT, probit),
    ):
        for theirs, term in terms.items():
            published, estimate = paper[theirs], ours.get((model, term))
            yield figure(f"Effect on {outcome}: {theirs}", location, Unit.NUMBER, published, estimate)
            if model == "funded_ratio":
                name = f"Sign of the effect on {outcome}: {theirs}"
                sign = None if estimate is None else float(np.sign(estimate))
                yield figure(name, location, Unit.NUMBER, np.sign(published), sign, weak=True)
