"""`curve`: the zero curve that a valuation would use."""

from datetime import date as Date
from typing import Unpack

from pensionlens.analyses.restating.curve_table import TABLES, tabulate_curve
from pensionlens.api.calling.options import AdjustingOptions, ExampleOptions, ReadingOptions
from pensionlens.api.calling.result import Result
from pensionlens.api.calling.verb import verb
from pensionlens.api.finishing import finish
from pensionlens.api.inputs.market import load_market
from pensionlens.api.inputs.run import Run
from pensionlens.sources.cells.dates import parse_date
from pensionlens.sources.files.documents import Source


class CurveOptions(ExampleOptions, AdjustingOptions, ReadingOptions, total=False):
    pass


@verb(TABLES)
def curve(
    file: Source | None = None, *, date: str | Date | None = None, **options: Unpack[CurveOptions]
) -> Result:
    """Zero rates and discount factors for maturities 1 to 100, with annual compounding.

    Args:
        file: A table of yields: the Fed's, Treasury's or FRED's, or yours.
        date: Take the last quoted day on or before this one. The default is the table's newest.
    """
    run = Run({**options, "curve": file})
    day = None if date is None else parse_date("--date", date, run.reading.date_order)
    return finish(run, tabulate_curve(load_market(run), day), "curve")
