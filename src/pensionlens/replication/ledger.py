"""What one replication draws on, and the charts that it redraws."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from pensionlens.api.calling.result import Result
from pensionlens.api.read import read
from pensionlens.core.result import Input, Tables
from pensionlens.core.units import Unit
from pensionlens.sources.files.documents import FilePath, Source

Lines = Mapping[str, "pd.Series[float]"]
SERIES = ["paper", "exhibit", "title", "form", "x_title", "y_title", "series", "name", "x", "value", "unit"]


@dataclass(frozen=True)
class Supplied:
    """Data that the papers use and this package may not or cannot bundle."""

    plans: Source | Result | None = None
    curve: Source | None = None
    ppd: Source | Result | None = None
    municipal_curve: FilePath | None = None
    california_curve: Source | None = None
    governments: Source | Sequence[Source] | None = None
    california_budget: Source | None = None


@dataclass
class Ledger:
    supplied: Supplied
    paper: str = ""  # the one in hand
    inputs: list[Input] = field(default_factory=list)
    _points: list[pd.DataFrame] = field(default_factory=list)

    def tables(self, result: Result) -> Tables:
        self.inputs += result.provenance.inputs
        return result.tables

    @cached_property
    def ppd(self) -> Result | None:
        return None if self.supplied.ppd is None else read(self.supplied.ppd)

    def ppd_rows(self, query: str) -> pd.DataFrame | None:
        """Select the database's rows that meet `query`, in which `number` is the ppd_id; None if none do."""
        if self.ppd is None:
            return None
        rows = self.tables(self.ppd)["plans"]
        numbers = pd.to_numeric(rows["ppd_id"], errors="coerce")
        keys = rows[["government_type"]].assign(year=rows["fiscal_year"].astype("float64"), number=numbers)
        chosen = rows.loc[keys.query(query).index]
        return chosen if len(chosen) else None

    def draw(self, exhibit: str, title: str, lines: Lines, unit: Unit, axes: tuple[str, str]) -> None:
        """Draw a line for each series, along its index."""
        self._add(exhibit, title, lines, unit, "x", form="lines", x_title=axes[0], y_title=axes[1])

    def rank(self, exhibit: str, title: str, lines: Lines, unit: Unit) -> None:
        """Draw a row for each name in the index, with one figure or a pair."""
        self._add(exhibit, title, lines, unit, "name", form="rows")

    def _add(self, exhibit: str, title: str, lines: Lines, unit: Unit, along: str, **more: str) -> None:
        about = {"paper": self.paper, "exhibit": exhibit, "title": title, "unit": str(unit), **more}
        for name, values in lines.items():
            points = pd.DataFrame({along: values.index, "value": values.astype("float64").to_numpy()})
            if values.count():
                self._points.append(points.assign(series=name, **about))

    @property
    def series(self) -> pd.DataFrame:
        table = pd.concat(self._points or [pd.DataFrame()], ignore_index=True).reindex(columns=SERIES)
        texts = dict.fromkeys(("x_title", "y_title", "name"), "")
        return table.astype(dict.fromkeys(texts, object) | {"x": "float64"}).fillna(texts)
