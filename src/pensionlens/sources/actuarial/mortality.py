"""A user's own mortality table and improvement scale."""

from itertools import pairwise

import numpy as np

from pensionlens.core.arrays import Floats, Ints
from pensionlens.core.codes import actuarial as codes
from pensionlens.methods.members.mortality import OLDEST, SEXES, whole_life
from pensionlens.sources.actuarial.cells import fractions, require_consecutive, whole_numbers
from pensionlens.sources.actuarial.sexes import sex_of, year_of
from pensionlens.sources.tables.headers import Field
from pensionlens.sources.tables.table import Table

_COMMON = (
    Field("age", "attained age", "x"),
    Field("male", "males, men, male rate, qx male, q male, male qx", "m"),
    Field("female", "females, women, female rate, qx female, q female, female qx", "f"),
    Field("rate", "qx, q, unisex, death rate, mortality rate, improvement"),
)
_ACTIVE = Field("active_male", "employee male"), Field("active_female", "employee female")
TABLE_FIELDS = (*_COMMON, *_ACTIVE, Field("active_rate"))
SCALE_FIELDS = (*_COMMON, Field("year", "calendar year"))
_YOUNGEST_ENDING = 30  # a table that ends before this age is for children


def read_mortality(table: Table, sex: str) -> tuple[Floats, Floats]:
    """Read one sex's rates by age, for retirees and for employees.

    Each age has a row, with `male` and `female` or one `rate`, and perhaps the same after `active_`.
    """
    ages = whole_numbers(table, "age", 0, OLDEST)
    order = require_consecutive(table, "age", ages, np.arange(len(table)))
    column = _rate_column(table, sex)
    first, rates = _read_death_rates(table, column, ages, order)
    retired, working = whole_life(first, rates), whole_life(first, rates)
    _note_ending(table, column, first + len(rates) - 1, rates[-1])
    if any(name.startswith("active_") for name in table.positions):
        active = "active_rate" if "active_rate" in table else f"active_{sex}"
        table.require(active)
        youngest, employees = _read_death_rates(table, active, ages, order)
        last = youngest + len(employees)
        working[:last] = whole_life(youngest, employees)[:last]
        retired[: min(first, last)] = working[: min(first, last)]
        first = min(first, youngest)
    if first > 21:
        table.add_finding(codes.MORTALITY_STARTS_LATE, column=column, age=first)
    return retired, working


def read_scale(table: Table, sex: str) -> tuple[int, Floats]:
    """Read one sex's first year, and its rates by age and year. Ages outside the table take the nearest.

    Each age has a row, with a column a year or one for all years; or each age and year has a row.
    """
    ages = whole_numbers(table, "age", 0, OLDEST)
    across = {i: year for i in table.spare_positions() if (year := year_of(table.header[i]))}
    if across and {"rate", *SEXES}.isdisjoint(table.positions):
        columns = sorted(across, key=across.__getitem__)
        for one, two in pairwise(map(across.__getitem__, columns)):
            if two != one + 1:
                raise codes.SCALE_YEARS_GAP(file=table.name, before=one, after=two)
        rates = np.column_stack([fractions(table, i, -0.1, 0.1) for i in columns])
        return across[columns[0]], _extend_to_every_age(table, ages, np.arange(len(table)), rates)
    years = whole_numbers(table, "year", 1900, 2200) if "year" in table else np.zeros_like(ages)
    rates = fractions(table, _rate_column(table, sex), -0.1, 0.1)
    _, firsts = np.unique(years, return_index=True)
    in_order = years[require_consecutive(table, "year", years[firsts], firsts)]
    by_year = [_extend_to_every_age(table, ages, np.flatnonzero(years == year), rates) for year in in_order]
    return int(years.min()), np.column_stack(by_year)


def sole_sex(table: Table) -> str:
    """Return the sex that a table's rates are said to be of, if it has only one set, and otherwise ''."""
    has_sex_column = any(title.lower() in ("sex", "gender") for title in table.header)
    if has_sex_column or any(sex in table for sex in SEXES):
        return ""
    return sex_of(" ".join([table.sheet, *table.notes])) or sex_of(table.document.name)


def _extend_to_every_age(table: Table, ages: Ints, rows: Ints, rates: Floats) -> Floats:
    rows = require_consecutive(table, "age", ages[rows], rows)
    return np.asarray(rates[rows[np.clip(np.arange(OLDEST + 1) - ages[rows[0]], 0, len(rows) - 1)]])


def _rate_column(table: Table, sex: str) -> str:
    if "rate" in table and "male" not in table and "female" not in table:
        return "rate"
    table.require(sex)
    return sex


def _read_death_rates(table: Table, column: str, ages: Ints, order: Ints) -> tuple[int, Floats]:
    """Read the first age and the rates from there. Blanks may come before and after, but not between."""
    rates = fractions(table, column, blanks=True)[order]
    known = np.flatnonzero(~np.isnan(rates))
    if not len(known):
        raise table.cell_error(0, column, codes.MORTALITY_BLANK())
    for i in np.flatnonzero(np.diff(known) > 1)[:1]:
        raise table.cell_error(order[known[i] + 1], column, codes.MORTALITY_GAP())
    return int(ages[order[known[0]]]), rates[known]


def _note_ending(table: Table, column: str, age: int, rate: float) -> None:
    if rate < 1 and age < _YOUNGEST_ENDING:
        raise codes.MORTALITY_OF_CHILDREN(file=table.name, column=column, age=age)
    if rate < 1 and age < OLDEST:
        early = age < 100 and rate < 0.2  # as a table of employees does
        kind = codes.MORTALITY_ENDS_EARLY if early else codes.MORTALITY_ENDS
        table.add_finding(kind, column=column, age=age, unreached=age + 2)
