"""Monthly market returns: Kenneth French's factor files as served, or a user's own series by asset class."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from pensionlens.core.arrays import Dates, Floats
from pensionlens.core.codes import markets as codes
from pensionlens.core.errors import listed
from pensionlens.methods.markets.returns import MonthlyReturns
from pensionlens.sources.cells.dates import read_dates
from pensionlens.sources.cells.text import AmbiguityError, cell_text, quoted
from pensionlens.sources.files.documents import HEAD_ROWS, Document, Row
from pensionlens.sources.files.reading import Reading
from pensionlens.sources.tables.headers import Field, header_key
from pensionlens.sources.tables.table import Table

_RETURN = "(monthly|total)*(returns?)?"
FIELDS = (
    Field("month", "date, month end, month ending, yyyymm, period, observation date"),
    Field("year"),
    Field("stocks", pattern=rf"(global|public|us|world)?(stocks?|equity|equities){_RETURN}"),
    Field("bonds", pattern=rf"(core|us)?(bonds?|fixedincome){_RETURN}"),
    Field("other", pattern=rf"(other(assets)?|alternatives?|alts|private(assets|markets)?){_RETURN}"),
    Field("cash", "rf, t-bills, bills", pattern=f"cash{_RETURN}"),
    Field("fund", fallbacks="return, returns, monthly return", pattern=rf"(total)?(fund|portfolio){_RETURN}"),
    Field("excess", "mkt-rf"),
)
_SERIES = ("stocks", "excess", "bonds", "other", "cash", "fund")
_MONTHS = (
    (r"(\d{4})(?:[-/.mM ]?(\d\d)|[-/mM ](\d))", r"\1-\2\3-1"),
    (r"(\d\d?)[-/. ](\d{4})", r"\2-\1-1"),
    (r"([A-Za-z]{3,9})[-,.' ]+(\d{4}|\d\d)", r"1 \1 \2"),
)
_MISSING = (-99.99, -999.0)
_LARGEST = 0.5  # no broad market has moved so far in a month
_TRADING_DAYS = 15  # a month with fewer rows of daily returns is not whole


def is_french(document: Document) -> bool:
    return _heads_factors(document.head_texts())


def _heads_factors(texts: Iterable[str]) -> bool:
    return "mktrf" in map(header_key, texts)


def read_returns(document: Document, reading: Reading) -> tuple[MonthlyReturns, pd.DataFrame]:
    french = is_french(document)
    if french:
        document = replace(document, sheets={k: _first_block(rows) for k, rows in document.sheets.items()})
    table = Table(document, FIELDS, reading, ["month"])
    if not ("stocks" in table or "fund" in table or ("excess" in table and "cash" in table)):
        raise codes.NOT_RETURNS(file=table.name, header=listed(filter(None, table.header), 12))
    table.require("month")
    if unread := [table.header[i] for i in table.spare_positions() if table.header[i] and not french]:
        table.add_finding(codes.RETURNS_UNREAD, titles=unread)
    series = _fractions(table, french)
    if "excess" in series:
        series.setdefault("stocks", series.pop("excess") + series.get("cash", np.nan))
    if "fund" in series and len(series) > 1:
        table.add_finding(codes.FUND_CHOSEN)
    first, series = _by_month(table, _days(table), series)
    whose = "the fund's own returns" if "fund" in series else "market returns"
    returns = MonthlyReturns(f"{whose} in {document.name}", first, series)
    if not len(returns.months):
        raise codes.NO_WHOLE_MONTH(file=table.name)
    return returns, table.findings


def _first_block(rows: Sequence[Row]) -> list[Row]:
    """Keep the header and its months. Blank the preamble, and drop the yearly returns that follow."""
    top = next((i for i, row in enumerate(rows[:HEAD_ROWS]) if _heads_factors(map(cell_text, row))), None)
    if top is None:
        return []
    labels = ((i, "".join(map(cell_text, rows[i][:1]))) for i in range(top + 1, len(rows)))
    end = next((i for i, label in labels if re.match(r"(?i)annual|copyright|\d{4}$", label)), len(rows))
    first = cell_text(rows[top][0])
    header = ["month" if not first or first.startswith("Unnamed") else first, *rows[top][1:]]
    return [*[[]] * top, header, *rows[top + 1 : end]]


def _fractions(table: Table, french: bool) -> dict[str, Floats]:
    """Figures with no % sign are all percentages or all fractions, and their size tells which."""
    names = [name for name in _SERIES if name in table]
    values = np.array([table.checked(n, table.numbers(n, small=True), blanks=True) for n in names])
    values[np.isin(values, _MISSING)] = np.nan
    bare = np.array([["%" not in str(cell) for cell in table.cells(n)] for n in names]) & ~np.isnan(values)
    sizes = {n: np.abs(row[plain & (row != 0)]) for n, row, plain in zip(names, values, bare, strict=True)}
    units = table.reading.rate_units if not french else None
    said = {n: _units(each) for n, each in sizes.items() if len(each) and (n != "cash" or len(names) == 1)}
    if french and (said.get("excess") != "fraction" or sizes["cash"].max(initial=0) > 0.02):
        units = "percent"
    elif units is None and said:
        lead, units = next(iter(said.items()))
        headed = re.search("%|percent|pct", table.header[table.positions[lead]].lower())
        units = units or ("percent" if headed else None)
        odd = [n for n in said if sizes[n].max() < 0.05 and len(sizes[n]) > 2] if units == "percent" else []
        odd += [n for n in said if sizes[n].max() > 0.3] if units == "fraction" else []
        if units is None or odd:
            name = odd[0] if odd else lead
            own = np.where(bare, values, np.nan)[names.index(name)]
            at = int(np.nanargmax(np.abs(own)))
            raise table.cell_error(at, name, codes.RETURN_UNITS_UNCLEAR(value=own[at]))
    if units == "percent":
        values = np.where(bare, np.round(values / 100, 15), values)
    if (wild := np.argwhere(np.abs(values.T) > _LARGEST)).size:
        row, column = wild[0]
        raise table.cell_error(row, names[column], codes.RETURN_TOO_LARGE(value=values[column, row]))
    return dict(zip(names, values, strict=True))


def _units(sizes: Floats) -> str | None:
    middle, most = np.median(sizes), sizes.max()
    if most <= 0.3 and middle <= 0.1:
        return "fraction"
    grown = sizes.min() > 0.75 and most < 1.25 and np.ptp(sizes) > 0  # 1.02 for 2%
    return "percent" if most > 0.3 and middle > 0.15 and not grown else None


def _days(table: Table) -> Dates:
    """A month with no day, as 202406, 2024-06 or Jun 2024, is read as its first day."""
    texts = [cell_text(cell) for cell in table.cells("month")]
    if "year" in table and not any(re.search(r"\d{4}", text) for text in texts):
        texts = [f"{month} {year}" for month, year in zip(texts, table.texts("year"), strict=True)]
    for i, text in enumerate(texts):
        plain = re.sub(r"^(\d{3})[,. ](\d{3})$|^(\d{6})[.,]0+$", r"\1\2\3", text)  # 202,406 in a spreadsheet
        texts[i] = next((m.expand(day) for form, day in _MONTHS if (m := re.fullmatch(form, plain))), text)
    try:
        return table.checked("month", read_dates(texts, table.reading.date_order))
    except AmbiguityError as error:
        raise table.cell_error(error.position, "month", error.cause) from None


def _by_month(
    table: Table, days: Dates, series: dict[str, Floats]
) -> tuple[np.datetime64, dict[str, Floats]]:
    """Give a figure for every month from the first to the last. Daily returns are compounded."""
    months = days.astype("datetime64[M]")
    at = (months - months.min()).astype(np.int64)
    counts = np.bincount(at)
    daily = np.median(counts[counts > 0]) >= _TRADING_DAYS
    if (again := np.flatnonzero(pd.Series(days if daily else months).duplicated())).size:
        cell = quoted(table.cells("month")[again[0]])
        raise table.cell_error(again[0], "month", codes.PERIOD_REPEATED(cell=cell, daily=daily))
    if len(days) > 1 and np.diff(np.flatnonzero(counts)).min(initial=2) > 1 and not daily:
        raise codes.NOT_MONTHLY(file=table.name)
    whole = counts >= (_TRADING_DAYS if daily else 1)
    if daily:
        whole[0] &= days.min() - months.min() <= np.timedelta64(4, "D")
        whole[-1] &= (months.max() + 1) - days.max() <= np.timedelta64(4, "D")
        table.add_finding(codes.DAILY_RETURNS)
    grown = {name: np.expm1(np.bincount(at, np.log1p(values))) for name, values in series.items()}
    return months.min(), {name: np.where(whole, values, np.nan) for name, values in grown.items()}
