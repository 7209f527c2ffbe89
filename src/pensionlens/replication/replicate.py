"""`replicate`: the five papers' figures beside ours."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, get_args

import pandas as pd

from pensionlens.api.calling.result import Result
from pensionlens.api.calling.verb import verb
from pensionlens.api.finishing import finish
from pensionlens.api.inputs.run import Run, each_name
from pensionlens.core.codes import commands as codes
from pensionlens.core.errors import flag
from pensionlens.core.result import Analysis, Layout, Tables
from pensionlens.core.units import Unit
from pensionlens.replication import maq2010, nm2011, nmr2010, nmr2013, rauh2017
from pensionlens.replication.exhibits import exhibits
from pensionlens.replication.figures import Figure
from pensionlens.replication.ledger import Ledger, Supplied
from pensionlens.sources.files.documents import FilePath, Source

Paper = Literal["rauh2017", "nmr2010", "maq2010", "nmr2013", "nm2011"]
_PAPERS = dict(zip(get_args(Paper), (rauh2017, nmr2010, maq2010, nmr2013, nm2011), strict=True))
_USED_BY = {
    "plans": ["rauh2017"],
    "curve": ["rauh2017"],
    "governments": ["rauh2017"],
    "ppd": ["maq2010", "nmr2010", "rauh2017"],
    "municipal_curve": ["nmr2010"],
    "california_curve": ["nmr2013"],
    "california_budget": ["nmr2013"],
}
_COMPARED = ("paper", "figure", "published", "computed", "off_by")
TABLES = {
    "figures": Layout("Published figures beside computed ones", (*_COMPARED, "status"), unit_column="unit"),
    "misses": Layout("Figures that are not reproduced", (*_COMPARED, "note"), unit_column="unit"),
    "exhibits": Layout("The papers' tables and charts", edition=2),
    "series": Layout(
        "The figures behind the charts",
        ("paper", "exhibit", "series", "name", "x", "value"),
        {"x": Unit.NUMBER},
        unit_column="unit",
        edition=2,
    ),
}


@verb(TABLES)
def replicate(
    *,
    paper: Paper | Sequence[Paper] | None = None,
    plans: Source | Result | None = None,
    curve: Source | None = None,
    ppd: Source | Result | None = None,
    governments: Source | Sequence[Source] | None = None,
    municipal_curve: FilePath | None = None,
    california_curve: Source | None = None,
    california_budget: Source | None = None,
) -> Result:
    """Set the five papers' published figures beside the ones computed here, misses included.

    The files supply what the needs_data figures lack. A page (-o FILE.html) redraws the papers' main charts.

    Args:
        paper: Only this paper or these papers.
        plans: State plans' GASB 67 figures for fiscal 2015.
        curve: The Fed's zero curve, for `plans` and for the local plans of `ppd`.
        ppd: A Public Plans Database download.
        governments: The Census Bureau's revenue of states, cities and counties for fiscal 2015.
        municipal_curve: AA+ tax-exempt yields of June 2009.
        california_curve: California's tax-exempt yields of December 2012.
        california_budget: Its fiscal_year, revenue, spending and market_return, for 1985 to 2012.
    """
    chosen = list(dict.fromkeys(each_name(paper) or _PAPERS))
    given = Supplied(plans, curve, ppd, municipal_curve, california_curve, governments, california_budget)
    _refuse_unused(given, chosen)
    ledger, rows = Ledger(given), []
    for ledger.paper in chosen:
        rows += [_row(ledger.paper, figure) for figure in _PAPERS[ledger.paper].figures(ledger)]
    table = pd.DataFrame(rows).astype(dict.fromkeys(("published", "computed", "tolerance"), "float64"))
    series, misses = ledger.series, table[table["status"] == "not_reproduced"].reset_index(drop=True)
    shown = exhibits(chosen, table, series)
    tables = Tables(figures=table, misses=misses, exhibits=shown, series=series)
    facts = {"figures": Counter(table["status"]), "exhibits": Counter(shown["status"])}
    result = finish(Run({}), Analysis(tables, facts), "replicate")
    return replace(result, provenance=replace(result.provenance, inputs=tuple(dict.fromkeys(ledger.inputs))))


def _refuse_unused(given: Supplied, chosen: Sequence[str]) -> None:
    lone_curve = given.curve is not None and given.plans is None and given.ppd is None
    if lone_curve or (given.plans is not None and given.curve is None):
        raise codes.PLANS_AND_CURVE(option="--plans" if lone_curve else "--curve")
    if given.governments is not None and given.curve is None:
        raise codes.REVENUE_WITHOUT_CURVE()
    for name, users in _USED_BY.items():
        if getattr(given, name) is not None and not {*users} & {*chosen}:
            raise codes.PAPER_LEFT_OUT(option=flag(name), papers=users)


def _row(paper: str, f: Figure) -> dict[str, object]:
    return {
        **{"paper": paper, "figure": f.figure, "published": f.published, "computed": f.computed},
        **{"tolerance": f.tolerance, "status": f.status, "unit": str(f.unit), "location": f.location},
        **{"note": f.remark, "error": f.error, "error_unit": str(f.error_unit), "off_by": f.off_by},
        "retry_of": f.retry_of.figure if f.retry_of else "",
    }
