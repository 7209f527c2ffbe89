"""A valuation report's tables of members, by age and service."""

import numpy as np
import pandas as pd

from pensionlens.core.arrays import Floats, Ints, first_known, ratio
from pensionlens.core.codes import actuarial as codes
from pensionlens.core.errors import did_you_mean
from pensionlens.methods.members.mortality import OLDEST, SEXES
from pensionlens.sources.actuarial import cells
from pensionlens.sources.actuarial.cells import AGE, SERVICE, YOUNGEST_HIRE, are_few, require_range
from pensionlens.sources.cells.numbers import looks_like_number
from pensionlens.sources.cells.scales import declared_units
from pensionlens.sources.cells.text import Parsed
from pensionlens.sources.files.reading import UNITS
from pensionlens.sources.tables.headers import Field
from pensionlens.sources.tables.table import Table

_OLDEST_ACTIVE = 100
_BAND = 5  # years
_LARGEST = 1e9  # members in a cell, or dollars a member
_OUTLIER = 6  # times the median band's amount
_MOST_EACH = 1e6  # dollars a year for the average member

_COUNT = Field(
    "count",
    "members, headcount, number, entrant_dist, number of members, number of retirees, number of annuitants",
    "n, no, actives, employees, retirees, annuitants",
)
_PEOPLE = (_COUNT, Field("male", "males, men"), Field("female", "females, women"), Field("tier"))
_PAY = (
    Field(
        "pay",
        "salary, average pay, average salary, avg pay, avg salary, start salary, annual pay, annual salary, "
        "average annual pay, average annual salary, average compensation",
    ),
    Field("total_pay", "total salary, payroll, total payroll, total annual pay, total annual salary"),
)
_BENEFIT = (
    Field(
        "benefit",
        "average benefit, avg benefit, annual benefit, pension, annuity, average annual benefit, "
        "avg annual benefit, average annuity, average pension",
    ),
    Field("monthly_benefit", "average monthly benefit, avg monthly benefit, monthly annuity"),
    Field("total_benefit", "total benefits, total annual benefit, total annual benefits, annual benefits"),
)
FIELDS = {
    "actives": (*AGE, SERVICE, *_PEOPLE, *_PAY),
    "pay": (*AGE, SERVICE, *_PAY),
    "entrants": (*AGE, *_PEOPLE, *_PAY),
    "annuitants": (*AGE, *_PEOPLE, *_BENEFIT, Field("share", "share of benefits")),
    "separated": (*AGE, *_PEOPLE, *_BENEFIT),
}
"""The columns of each table, by the assumption that names it."""
IN_A_GRID: dict[str, tuple[str, ...]] = {"actives": ("count", "pay"), "pay": ("pay",)}  # a cell's lines


def read_members(table: Table, key: str, tiers: list[str], pay: Table | None = None) -> pd.DataFrame:
    """Read cells of age, service, tier, count and amount. With no count column, a row is one member.

    An annuitants table may give only each age's `share` of the benefits paid; it then keeps that column.
    """
    cells.note_unread(table)
    working = key in ("actives", "entrants")
    table.require("age", *(["service"] if key == "actives" else []))
    span = (YOUNGEST_HIRE, _OLDEST_ACTIVE) if working else (0, OLDEST)
    shares = "share" in table and not any(field.name in table for field in _BENEFIT)
    count = _counts(table, shares)
    bands = _ages_and_service(table, count, *((YOUNGEST_HIRE, OLDEST - 1) if key == "separated" else span))
    if not count.any():
        raise codes.NO_MEMBERS(file=table.name)
    bands["count"] = count
    if shares:
        bands["amount"] = 1.0
    elif pay is not None:
        bands["amount"] = _join_pay(table, bands, pay)
    else:
        bands["amount"] = _amounts(table, "pay" if working else "benefit", count)
    bands["service"] = _possible_service(table, bands)
    bands = bands.assign(tier=_tier_names(table, tiers), total=count * bands["amount"])[count > 0]
    sums = ["count", "total"]
    bands = bands.groupby(["age", "age_to", "service", "tier"])[sums].sum().reset_index()
    merged = _spread_over_ages(bands, sums).groupby(["age", "service", "tier"])[sums].sum().reset_index()
    merged["amount"] = merged.pop("total") / merged["count"]
    return merged.assign(share=merged["count"]) if shares else merged


def _counts(table: Table, shares: bool) -> Floats:
    sexes = [sex for sex in SEXES if sex in table]
    columns = ["share"] if shares else ["count"] if "count" in table else sexes
    if not columns:
        spare_figures = any(any(map(looks_like_number, table.texts(i)[:5])) for i in table.spare_positions())
        table.add_finding(codes.COUNT_UNRECOGNIZED if spare_figures else codes.ONE_MEMBER_A_ROW)
        return np.ones(len(table))
    counts = []
    for column in columns:
        parsed = table.numbers(column, small=shares)
        odd = np.flatnonzero(~(parsed.values >= 0))
        if len(odd) == len(columns) == 1 < len(table) and not parsed.problems:
            table.add_finding(codes.BAND_UNCOUNTED, row=table.row_numbers[odd[0]], column=column)
            parsed.values[odd] = 0
        blanks = len(columns) > 1
        counts.append(require_range(table, column, parsed, (0, _LARGEST), codes.COUNT_OUT_OF_RANGE, blanks))
    return np.asarray(np.nansum(counts, axis=0))


def _ages_and_service(table: Table, count: Floats, youngest: int, oldest: int) -> pd.DataFrame:
    age = cells.band_years(table, "age", youngest, oldest, count)
    service = cells.band_years(table, "service", 0, _OLDEST_ACTIVE, count) if "service" in table else 0
    return pd.DataFrame({"age": age, "age_to": cells.last_ages(table, age, oldest), "service": service})


def _possible_service(table: Table, bands: pd.DataFrame) -> Ints:
    """Cut service that implies too early a start, as the midpoints of an age and a service band can."""
    age, service, count = (bands[name].to_numpy() for name in ("age", "service", "count"))
    possible = np.minimum(service, np.maximum(age - YOUNGEST_HIRE, 0))
    far = (service - possible > _BAND) & (count > 0)
    tolerated = are_few(far, count)
    for earlier, i in enumerate(np.flatnonzero((possible < service) & (count > 0)).tolist()):
        values = {"service": service[i], "age": age[i], "start": age[i] - service[i], "least": YOUNGEST_HIRE}
        if far[i] and not tolerated:
            raise table.cell_error(i, "service", codes.SERVICE_IMPOSSIBLE(**values))
        if far[i] or earlier < 20:
            kind = codes.SERVICE_CUT if far[i] else codes.SERVICE_AT_MIDPOINT
            table.add_finding(kind, row=table.row_numbers[i], taken=possible[i], **values)
    return np.asarray(possible)


def _fill_with_mean(table: Table, column: str, amounts: Floats, count: Floats) -> Floats:
    """Give the others' mean to a few bands that have members but no amount."""
    lacking = np.isnan(amounts) & (count > 0)
    if not lacking.any() or not are_few(lacking, count):
        return amounts
    known = (count > 0) & ~lacking
    mean = np.average(amounts[known], weights=count[known])
    for i in np.flatnonzero(lacking)[:20]:
        table.add_finding(codes.BAND_AMOUNT_UNUSABLE, row=table.row_numbers[i], column=column, mean=mean)
    return np.where(lacking, mean, amounts)


def _spread_over_ages(bands: pd.DataFrame, sums: list[str]) -> pd.DataFrame:
    """Make a row for each age of each band, and divide the columns `sums` evenly among them."""
    width = bands["age_to"] - bands["age"] + 1
    single = bands.assign(**{name: bands[name] / width for name in sums}).loc[bands.index.repeat(width)]
    return single.assign(age=single["age"].to_numpy() + single.groupby(level=0).cumcount().to_numpy())


def _amounts(table: Table, column: str, count: Floats) -> Floats:
    """Read one member's dollars a year. A cell with nobody in it needs none."""
    given = next((name for name in (column, f"monthly_{column}", f"total_{column}") if name in table), column)
    table.require(given)
    # --units is for the plan table: a report that totals in thousands still gives pay in dollars.
    units = min(declared_units(table.title(given)), default="dollars")
    parsed = table.numbers(given)
    values = parsed.values * UNITS[units] * (12 if given.startswith("monthly") else 1)
    known = (count > 0) & np.isfinite(values)
    if given.startswith("total") or (known.any() and _are_totals(table, given, values[known], count[known])):
        values = ratio(values, count)
    values = np.where(count == 0, 1.0, values)
    unusable = (values < 0) | ((values == 0) & (column == "pay"))
    filled = _fill_with_mean(table, column, np.where(unusable, np.nan, values), count)
    _note_outliers(table, given, filled, count)
    parsed = Parsed(first_known(filled, values), parsed.problems)
    span = (0.01 if column == "pay" else 0, _LARGEST)
    return require_range(table, given, parsed, span, codes.AMOUNT_OUT_OF_RANGE)


def _note_outliers(table: Table, column: str, amounts: Floats, count: Floats) -> None:
    """Warn of an extra digit, or of one band's total among averages."""
    known = (count > 0) & (amounts > 0)
    usual = np.median(amounts[known]) if known.sum() > 2 else np.inf
    for i in np.flatnonzero(known & (amounts > _OUTLIER * usual) & (count > 1))[:20]:
        row = table.row_numbers[i]
        table.add_finding(codes.BAND_OUTLIER, row=row, column=column, amount=amounts[i], usual=usual)


def _are_totals(table: Table, column: str, amounts: Floats, count: Floats) -> bool:
    """Tell whether each amount is a whole band's, as a report's 'Annual benefit' often is."""
    each, shared = np.average(amounts, weights=count), amounts.sum() / count.sum()
    if totals := bool(each > _MOST_EACH > shared):
        table.add_finding(codes.BAND_TOTALS, column=column, mean=each, shared=shared)
    return totals


def _join_pay(table: Table, bands: pd.DataFrame, pay: Table) -> Floats:
    if "pay" in table:
        raise codes.PAY_GIVEN_TWICE(file=pay.name, actives=table.name)
    pay.require("age", "service")
    keys = ["age", "service"]
    paid = _ages_and_service(pay, np.zeros(len(pay)), YOUNGEST_HIRE, _OLDEST_ACTIVE)[keys]
    for i in np.flatnonzero(paid.duplicated())[:1]:
        raise pay.cell_error(i, "age", codes.PAY_REPEATED())
    people = paid.merge(bands.groupby(keys)["count"].sum().reset_index(), how="left")["count"].fillna(0)
    amounts = bands[keys].merge(paid.assign(pay=_amounts(pay, "pay", people.to_numpy())), how="left")["pay"]
    filled = _fill_with_mean(table, "pay", amounts.to_numpy(dtype=np.float64), bands["count"].to_numpy())
    for i in np.flatnonzero(np.isnan(filled) & (bands["count"] > 0))[:1]:
        raise table.cell_error(i, "age", codes.PAY_MISSING(pay_file=pay.name))
    return filled


def _tier_names(table: Table, tiers: list[str]) -> list[str]:
    names = {name.casefold(): name for name in ["", *tiers]}
    typed = table.texts("tier").tolist()
    for i, name in enumerate(typed):
        if name.casefold() not in names:
            raise table.cell_error(i, "tier", codes.TIER_UNKNOWN(name=name, hint=did_you_mean(name, tiers)))
    return [names[name.casefold()] for name in typed]
