"""Yield curves from the Federal Reserve, the Treasury, FRED, FTSE, or a table of the user's own."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from pensionlens.core.arrays import Dates, Floats, Ints
from pensionlens.core.codes import markets as codes
from pensionlens.methods.curves.market import Quotes
from pensionlens.methods.curves.rates import Compounding
from pensionlens.sources.cells.dates import read_dates
from pensionlens.sources.cells.numbers import looks_like_number
from pensionlens.sources.cells.text import AmbiguityError, Parsed, cell_text, is_blank, quoted
from pensionlens.sources.files.documents import Document
from pensionlens.sources.files.reading import Reading
from pensionlens.sources.markets import labels, nature
from pensionlens.sources.markets.across import is_period, with_plain_headers
from pensionlens.sources.markets.doubts import HIGHEST, LOWEST, without_placeholders
from pensionlens.sources.tables.headers import Field
from pensionlens.sources.tables.table import Table

_QUALIFIER = (
    r"(continuous|(semi)?annual|quarterly|monthly)(ly)?|compound(ed|ing)"
    r"|bondequivalent|bey|real|nominal|tips"
)
FIELDS = (
    Field("date", "observation_date, curve_date, day, as of, time period"),
    Field("maturity", "term, tenor, years, maturity years, years to maturity", "year, t"),
    Field(
        "rate",
        "zero_rate, spot rate, zero yield, zero",
        "yield, par yield, spot, interest rate, discount rate",
        pattern=rf"(?=.*(contin|semi|compound|equiv|bey|real|nominal|tips))({_QUALIFIER})*"
        rf"(zero|spot|par)?(rate|yield)({_QUALIFIER})*",
    ),
)


def read_quotes(document: Document, reading: Reading) -> tuple[Quotes, pd.DataFrame]:
    """Read the quotes, with notes on how the file was read. The header tells the layout.

    Once the quotes have been used, `doubts.doubts` has the findings on the days concerned.
    """
    table = Table(with_plain_headers(document), FIELDS, reading, ["rate"])
    spare = [i for i in table.spare_positions() if table.header[i] and i != _date_column(table)]
    titles = {i: re.sub(r"[ ,(\[]*(%|percent)[)\]]?$", "", table.header[i].lower()) for i in spare}
    quotes = None if "maturity" in table else _read_published(table, titles)
    return without_placeholders(quotes or _read_unpublished(table, titles)), table.findings


def _read_published(table: Table, titles: dict[int, str]) -> Quotes | None:
    """Read the columns that bear a publisher's codes. These overrule whatever else the file says."""
    for family in labels.FAMILIES:
        terms = {i: years for i, title in titles.items() if (years := family.maturity(title))}
        if not terms or (len(terms) == 1 and "rate" in table):
            continue
        # The Fed's files hold other measures of a curve.
        if family.compounding is not Compounding.CONTINUOUS:
            others = [i for i in titles if i not in terms]
            if any(labels.years(titles[i]) for i in others):
                return None
            _note_unread(table, others)
            if len(terms) == 1:
                return _read_series(table, *terms)
        quotes = _read_by_day(table, terms, family.what)
        quotes = replace(quotes, compounding=family.compounding, par=family.par)
        return nature.as_real(table, quotes, table.header[min(terms)]) if family.real else quotes
    return None


def _read_unpublished(table: Table, titles: dict[int, str]) -> Quotes:
    """Read any other layout, in which only the words around the rates can say what they are."""
    worded = {i: re.sub(nature.QUALIFIERS, "", t).strip() for i, t in titles.items() if re.search("[a-z]", t)}
    terms = {i: years for i, title in worded.items() if (years := labels.years(title))}
    nominal = {i: years for i, years in terms.items() if not labels.real_words([titles[i]])}
    terms, others = nominal if len(nominal) > 1 else terms, list(titles)
    if len(others) > 1 or "rate" in table:  # a column of remarks is no series
        others = [i for i in others if any(map(looks_like_number, table.cells(i)[:500]))]
    words = set(re.findall("[a-z]+", " ".join([*table.notes, table.sheet, *table.header]).lower()))
    says_zero, says_par = not words.isdisjoint({"zero", "spot"}), "par" in words
    dated, read = _date_column(table) is not None, list(terms)
    if "maturity" in table:
        across = "rate" not in table and any(map(is_period, titles.values()))
        read = others if across else [table.positions.get("rate", 0)]
        quotes = _read_across(table, others) if across else _read_down(table)
        if says_par and not says_zero:
            bonds = quotes.maturities > 0  # a bond of no term has no yield
            quotes = replace(quotes, maturities=quotes.maturities[bonds], yields=quotes.yields[:, bonds])
            quotes = _as_par(table, quotes, "par yields, bootstrapped to zero rates")
    elif len(terms) > 1:
        _note_unread(table, [i for i in others if i not in terms])
        zero = says_zero and not says_par
        quotes = _read_by_day(table, terms, "zero rates", in_percent=not zero)
        quotes = quotes if zero else _as_par(table, quotes, labels.PAR)
    elif dated and "rate" in table and not others:
        read = [table.positions["rate"]]
        quotes = _read_by_day(table, {read[0]: 1.0}, "one flat rate a day", in_percent=False)
    elif dated and len(others) == 1 and "rate" not in table:
        return _read_series(table, others[0])
    elif dated and others and "rate" not in table:
        raise codes.NOT_MATURITIES(file=table.name, titles=[table.header[i] for i in others])
    else:
        table.require("maturity", "rate")
    return nature.as_described(table, quotes, read)


def _as_par(table: Table, quotes: Quotes, what: str) -> Quotes:
    if np.isnan(quotes.yields).all(axis=1).any():
        raise codes.NO_PAR_YIELD(file=table.name)
    description = f"{what} ({table.document.name})"
    return replace(quotes, description=description, compounding=Compounding.SEMIANNUAL, par=True)


def _note_unread(table: Table, columns: list[int]) -> None:
    if columns:
        table.add_finding(codes.COLUMNS_UNREAD, titles=[table.header[i] for i in columns])


def _read_series(table: Table, column: int) -> Quotes:
    series = nature.series_name(table, column)
    quotes = _read_by_day(table, {column: 1.0}, f"the series {series}, flat")
    return nature.as_one_series(table, replace(quotes, compounding=Compounding.SEMIANNUAL), column, series)


def _read_by_day(table: Table, maturities: dict[int, float], what: str, in_percent: bool = True) -> Quotes:
    """Read a table with a row for each day, and a column for each of `maturities`."""
    if _date_column(table) is None or not len(table):
        table.require("date")
    columns = sorted(maturities, key=maturities.__getitem__)
    yields = _yields(table, columns, in_percent)
    rows, which = np.nonzero(~np.isnan(yields))
    terms = np.array([maturities[column] for column in columns])
    stamps, by_month = _days(table, rows)
    by_month |= len(table) == 1 and bool(labels.MONTHLY_SERIES.fullmatch(table.header[columns[0]].lower()))
    return _to_grid(table, what, rows, terms[which], yields[rows, which], stamps, by_month)


def _read_down(table: Table) -> Quotes:
    """Read a table with a row for each maturity, and perhaps for each day."""
    table.require("maturity", "rate")
    maturities, rates = _maturities(table), _yields(table, [table.positions["rate"]])[:, 0]
    for i in np.flatnonzero(np.isnan(rates))[:20]:
        table.add_finding(codes.NO_RATE, row=int(table.row_numbers[i]))
    rows = np.flatnonzero(~np.isnan(rates))
    return _to_grid(table, "zero rates", rows, maturities[rows], rates[rows], *_days(table, rows))


def _read_across(table: Table, columns: list[int]) -> Quotes:
    """Read a table with a row for each maturity, and a column for each day or month."""
    if not columns:
        raise codes.NO_RATES(file=table.name, coded=False)
    titles = [table.header[i] for i in columns]
    try:
        parsed, by_month = _with_months(read_dates(titles, table.reading.date_order), titles)
    except AmbiguityError as error:
        number = columns[error.position] + 1
        raise codes.HEADING_AMBIGUOUS(file=table.name, number=number, cause=error.cause) from None
    for i, problem in parsed.problems.items():
        raise codes.HEADING_NOT_A_DATE(file=table.name, number=columns[i] + 1, cause=problem)
    yields = _yields(table, columns, in_percent=bool(re.search("(?i)%|percent", " ".join(table.notes))))
    rows, which = np.nonzero(~np.isnan(yields))
    maturities, days = _maturities(table)[rows], parsed.values[which]
    return _to_grid(table, "zero rates", rows, maturities, yields[rows, which], days, by_month)


def _maturities(table: Table) -> Floats:
    texts = table.texts("maturity")
    maturities = np.array([np.nan if (years := labels.years(text)) is None else years for text in texts])
    wrong = [i for i, text in enumerate(texts) if not is_blank(text) and not maturities[i] <= 150]
    problems = {i: codes.NOT_A_MATURITY(cell=quoted(texts[i])) for i in wrong}
    return table.checked("maturity", Parsed(maturities, problems))


def _yields(table: Table, columns: list[int], in_percent: bool = False) -> Floats:
    """A few unreadable or impossible figures cost only their own days. Many make the file suspect."""
    many_days = len(columns) > 1 or _date_column(table) is not None
    yields = table.yields(columns, in_percent, lenient=many_days)
    wild = ((yields < LOWEST) | (yields > HIGHEST)) & np.isfinite(yields)
    figures = [rate for rate in np.unique(yields[wild]) if not re.fullmatch(r"-?9[9.]*", f"{rate * 100:.9g}")]
    wrong = np.isin(yields, figures)  # a row of nines is a code, however often it comes
    if figures and wrong.sum() >= np.sum(~wild & ~np.isnan(yields)):
        row, column = np.argwhere(wrong)[0]
        cause = codes.YIELD_OUT_OF_RANGE(percent=yields[row, column] * 100, low=LOWEST, high=HIGHEST)
        raise table.cell_error(row, columns[column], cause)
    return yields


def _date_column(table: Table) -> int | None:
    if "date" in table:
        return table.positions["date"]
    # "Month" and "Period" may also number a curve's maturities.
    named = (i for i in table.spare_positions() if table.header[i].lower() in ("month", "period"))
    return next((i for i in named if len(table) and is_period(cell_text(table.cells(i)[0]))), None)


def _days(table: Table, rows: Ints) -> tuple[Dates | None, bool]:
    """Read the dates of `rows`, if the table has any, and tell whether they are months. A few may be NaT."""
    column = _date_column(table)
    if column is None or not any(texts := table.texts(column)):
        return None, False
    parsed, by_month = _with_months(table.dates(column), texts.tolist())
    unquoted = np.ones(len(table), dtype=bool)
    unquoted[rows] = False
    parsed.values[unquoted] = np.datetime64(0, "s")  # a row with no rates needs no date
    few = 10 * len(parsed.problems) <= len(table)
    if few:
        for i, problem in list(parsed.problems.items())[:20]:
            table.add_finding(codes.BAD_DATE, cause=problem, row=int(table.row_numbers[i]))
    filled = parsed.values.copy()
    filled[list(parsed.problems)] = np.datetime64(0, "s")
    table.checked(column, Parsed(filled, {} if few else parsed.problems))
    return parsed.values[rows], by_month


def _with_months(parsed: Parsed[np.datetime64], texts: list[str]) -> tuple[Parsed[np.datetime64], bool]:
    """Where nothing is a date, each month is read as its first day."""
    if not np.isnat(parsed.values).all():
        return parsed, False
    months = np.array([labels.month(text) for text in texts], dtype="datetime64[s]")
    return Parsed(months, {i: problem for i, problem in parsed.problems.items() if np.isnat(months[i])}), True


def _to_grid(
    table: Table,
    what: str,
    rows: Ints,
    maturities: Floats,
    rates: Floats,
    stamps: Dates | None,
    by_month: bool,
) -> Quotes:
    """Arrange single quotes, each from one of the table's `rows`, in a grid of days and maturities."""
    if stamps is not None:
        known = ~np.isnat(stamps)
        rows, maturities, rates, stamps = rows[known], maturities[known], rates[known], stamps[known]
    if not len(rows):
        raise codes.NO_RATES(file=table.name, coded=False)
    dated = stamps is not None
    stamps = np.zeros(len(rows), dtype="datetime64[D]") if stamps is None else stamps.astype("datetime64[D]")
    days, day = np.unique(stamps, return_inverse=True)
    terms, term = np.unique(maturities, return_inverse=True)
    if len(days) * len(terms) > 100 * len(rates) + 1_000_000:
        raise codes.MATURITIES_VARY(file=table.name)
    grid = np.full((len(days), len(terms)), np.nan)
    grid[day, term] = rates
    for i in np.flatnonzero(grid[day, term] != rates)[:1]:
        one, twin = table.row_numbers[rows[[i, np.flatnonzero((day == day[i]) & (term == term[i]))[-1]]]]
        when = str(stamps[i]) if dated else ""
        raise codes.TWO_RATES(file=table.name, row=one, other_row=twin, same_row=one == twin, day=when)
    steps = np.diff(days.astype("datetime64[M]")).astype(np.int64)
    each_month = len(steps) > 0 and steps.min() == 1 == np.median(steps)
    monthly = by_month or (each_month and np.ptp(days).astype(int) > 25)
    name = table.document.name
    return Quotes(f"{what} ({name})", terms, grid, days if dated else None, monthly=bool(monthly), file=name)
