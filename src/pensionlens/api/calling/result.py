"""The result that users hold: an analysis's tables, with the ways to show and save them."""

import textwrap
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from pensionlens.api.calling.arguments import check_argument
from pensionlens.core import result
from pensionlens.core.codes import inputs as codes
from pensionlens.output import files
from pensionlens.plans.table import PlanTable
from pensionlens.sources.files.documents import FilePath

if TYPE_CHECKING:
    import altair


@dataclass(frozen=True, eq=False)
class Result(result.Result):
    """What every verb returns.

    `tables` maps names to pandas frames, in dollars and fractions, the main table first. `findings` is
    what was excluded, estimated or doubted. `summary` is the answer in sentences. `provenance` holds the
    version, the options, and each input's name and SHA-256.
    """

    _plans: tuple[PlanTable, pd.DataFrame] | None = field(default=None, repr=False)
    """From `read` and `restate`: the table that another verb would take, and `plans` as it was handed out."""

    def save(self, path: FilePath, *, table: str | None = None, bom: bool = False) -> None:
        """Write .csv (one table), .json, .xlsx or .html, by the suffix. The file is whole or absent.

        Args:
            path: The file to write. It is never one of the inputs.
            table: The table for a .csv file; the first by default.
            bom: Start a .csv file with a byte-order mark, which Excel needs to show accented names.
        """
        path = check_argument("path", path, FilePath)
        table = None if table is None else check_argument("table", table, str)
        files.save(self, Path(path), table, bool(check_argument("bom", bom, bool)))

    @property
    def charts(self) -> "dict[str, altair.LayerChart]":
        """The charts of the result's page as Altair objects, by name. A result may have none."""
        import altair

        from pensionlens.output.charts import charts_of

        charts = {}
        for name, chart in charts_of(self).items():
            title = {"text": chart.title, "subtitle": textwrap.wrap(chart.note, 100)}
            charts[name] = altair.LayerChart.from_dict({**chart.spec, "title": title}, validate=False)
        return charts

    def _repr_html_(self) -> str:
        from pensionlens.output.page import notebook_html

        return notebook_html(self)


def unpack_plans(source: Result) -> tuple[PlanTable | None, pd.DataFrame]:
    """Return a result's plan table, and the same as a frame; or only the frame, if it was edited in place."""
    if source._plans is None:
        raise codes.RESULT_WITHOUT_PLANS(command=source.provenance.command)
    table, handed_out = source._plans
    shown = source.tables["plans"]
    return (table, table.frame) if shown.equals(handed_out) else (None, shown)
