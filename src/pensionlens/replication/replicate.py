"""`replicate`: the five papers' figures beside ours."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import pandas as pd

from pensionlens.api.calling.result import Result
from pensionlens.api.calling.verb import verb
from pensionlens.api.inputs.run import Run, each_name
from pensionlens.core import result
from pensionlens.core.errors import InputError, flag, listed
from pensionlens.core.units import Unit
from pensionlens.replication import maq2010, nm2011, nmr2010, nmr2013, rauh2017
from pensionlens.replication.exhibits import exhibits
from pensionlens.replication.figures import STATUSES, Figure
from pensionlens.replication.ledger import Ledger, Supplied
from pensionlens.sources.files.documents import FilePath, Source

Paper = Literal["rauh2017", "nmr2010", "maq2010", "nmr2013", "nm2011"]
_PAPERS = {
    "rauh2017": rauh2017.figures,
    "nmr2010": nmr2010.figures,
    "maq2010": maq2010.figures,
    "nmr2013": nmr2013.figures,
    "nm2011": nm2011.figures,
}
_USED_BY = {
    "plans": ["rauh2017"],
    "curve": ["rauh2017"],
    "governments": ["rauh2017"],
    "ppd": ["maq2010", "nmr2010", "rauh2017"],
    "municipal_curve": ["nmr2010"],
    "california_curve": ["nmr2013"],
    "california_budget": ["nmr2013"],
}
_LAYOUT = result.Layout(
    "Published figures beside computed ones",
    headline=("paper", "figure", "published", "computed", "off_by", "status"),
    unit_column="unit",
)
_LAYOUTS = {
    "figures": _LAYOUT,
    "misses": replace(
        _LAYOUT, title="Figures that are not reproduced", headline=(*_LAYOUT.headline[:5], "note")
    ),
    "exhibits": result.Layout("The papers' tables and charts"),
    "series": result.Layout(
        "The figures behind the charts",
        ("paper", "exhibit", "series", "name", "x", "value"),
        {"x": Unit.NUMBER},
        unit_column="unit",
    ),
}


@verb({})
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

    Tables: figures, misses, exhibits, series, findings.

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
    ledger = Ledger(
        Supplied(plans, curve, ppd, municipal_curve, california_curve, governments, california_budget)
    )
    _refuse_unused(ledger.supplied, chosen)
    rows = []
    for ledger.paper in chosen:
        rows += [_row(ledger.paper, figure) for figure in _PAPERS[ledger.paper](ledger)]
    table = pd.DataFrame(rows).astype(dict.fromkeys(("published", "computed", "tolerance"), "float64"))
    series = ledger.series
    tables = result.Tables(
        figures=table,
        misses=table[table["status"] == "not_reproduced"].reset_index(drop=True),
        exhibits=exhibits(chosen, table, series),
        series=series,
    )
    finished = Run({}).finish(result.Result(tables, _LAYOUTS, _summary(tables)))
    return replace(
        finished, provenance=replace(finished.provenance, inputs=tuple(dict.fromkeys(ledger.inputs)))
    )


def _refuse_unused(given: Supplied, chosen: Sequence[str]) -> None:
    lone_curve = given.curve is not None and given.plans is None and given.ppd is None
    if lone_curve or (given.plans is not None and given.curve is None):
        raise InputError("--plans and --curve go together: fiscal 2015 plans and the Fed's curve. Give both.")
    if given.governments is not None and given.curve is None:
        raise InputError("--governments is for plans at market rates. Add --curve, with --plans or --ppd.")
    for name, users in _USED_BY.items():
        if getattr(given, name) is not None and not {*users} & {*chosen}:
            raise InputError(
                f"{flag(name)} is for {listed(users)}, which --paper leaves out. Drop one of them."
            )


def _row(paper: str, f: Figure) -> dict[str, object]:
    return {
        **{"paper": paper, "figure": f.figure, "published": f.published, "computed": f.computed},
        **{"tolerance": f.tolerance, "status": f.status, "unit": str(f.unit), "location": f.location},
        **{"note": f.remark, "error": f.error, "error_unit": str(f.error_unit), "off_by": f.off_by},
        "retry_of": f.retry_of.figure if f.retry_of else "",
    }


def _summary(tables: result.Tables) -> list[str]:
    statuses, shown = tables["figures"]["status"], tables["exhibits"]["status"]
    counts = ", ".join(f"{(statuses == status).sum()} {status.replace('_', ' ')}" for status in STATUSES)
    return [
        f"{len(statuses)} figures: {counts}.",
        "Reproduced is within 5% (and for a percentage, a point), a year, or the paper's rounding. "
        "Approximate is within five times that, or agrees only in sign or order. A fitted figure follows "
        "from the inputs, and proves nothing. The column note gives each reason.",
        f"Of {len(shown)} entries in --table exhibits, which lists the papers' tables and charts, "
        f"{(shown == 'computed').sum()} are computed at least in part, "
        f"{(shown == 'input').sum()} are inputs, and {(shown == 'needs_data').sum()} lack named data.",
    ]
