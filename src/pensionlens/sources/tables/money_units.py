"""What a table's amounts must be multiplied by to give dollars."""

import re
from collections.abc import Sequence

import numpy as np

from pensionlens.core.arrays import Floats
from pensionlens.core.codes import tables as codes
from pensionlens.core.notices import Notice
from pensionlens.sources.cells.scales import declared_units, mentions_scale, only_units
from pensionlens.sources.cells.text import quoted
from pensionlens.sources.files.errors import file_error
from pensionlens.sources.files.reading import IGNORE, UNITS, hint
from pensionlens.sources.tables.grid import Grid
from pensionlens.sources.tables.headers import header_key

_UNITS_COLUMN = re.compile(r"units|scale|multiplier")
_REMARKS_COLUMN = re.compile(r"|unnamed\d+|unit|notes?|comments?|remarks?|currency|amounts(in)?")
_MINNESOTA = re.compile(r"(?<!\$)(?<!\$ )(?<!USD )(?:\bMN\b|(?<!\()(?<!in )(?<![A-Za-z])[Mm]n\b)(?! ?\$)")
_ROW_LABELS = ("plan", "sponsor", "state", "fiscal_year", "year")
_WHOLE_DOLLARS = re.compile(r"(?i)(in|whole|actual)[ _]dollars(?![ _]in)")


def dollar_multipliers(
    table: Grid, columns: Sequence[str], default: str
) -> tuple[dict[str, Floats | float], dict[int, Notice]]:
    """Take each column's units from its header, else its rows, else the title or --units, else the default.

    Also return the rows whose own units cannot be read, and whose multiplier is NaN.
    """
    shared = _table_units(table)
    by_row, unitless = _row_units(table, shared)
    own = {name: _header_units(table.header[table.positions[name]]) for name in columns}
    scaled = [name for name, units in own.items() if units not in (None, "dollars")]
    silent = [name for name in columns if not declared_units(table.header[table.positions[name]])]
    if shared is None and by_row is None:
        if scaled and silent:
            cause = codes.UNITS_IN_SOME_HEADERS(scaled=scaled[0], units=own[scaled[0]], column=silent[0])
            raise file_error(table.name, cause)
        if silent and (note := next(filter(mentions_scale, table.notes), None)):
            table.add_finding(codes.UNITS_IN_A_NOTE, units=default, text=quoted(note))
    rest = [shared or default] if by_row is None else by_row
    used = {units for name in columns for units in ([own[name]] if own[name] else set(rest) - {""})}
    if told := sorted(map(str, used - {"dollars", table.reading.units})):
        table.add_finding(codes.UNITS, units=" and ".join(told))
    if table.document.scaled_display and used - {"dollars"}:
        table.add_finding(codes.SCALED_DISPLAY)
    factors = np.array([UNITS.get(units, np.nan) for units in rest])
    return {name: UNITS[units] if units else factors for name, units in own.items()}, unitless


def _header_units(title: str) -> str | None:
    """'($)' names the currency; it does not overrule a title that says thousands."""
    scaled = min(declared_units(title) - {"dollars"}, default=None)
    return scaled or ("dollars" if _WHOLE_DOLLARS.search(title) else None)


def _table_units(table: Grid) -> str | None:
    """Read the units in a title, a note, the sheet's name or a label or spare cell of the header."""
    labels = [table.header[table.positions[name]] for name in _ROW_LABELS if name in table]
    spare = [table.header[i] for i in table.spare_positions()]
    texts = [*table.notes, table.sheet, *labels, *filter(only_units, spare)]
    stated = set().union(*(declared_units(_MINNESOTA.sub("", text)) for text in texts))
    option = table.reading.units
    if len(stated) > 1 and option is None:
        raise file_error(table.name, codes.SEVERAL_UNITS(units=" and ".join(sorted(stated))))
    if len(stated) == 1 and option not in (None, *stated):
        raise file_error(table.name, codes.UNITS_CONTRADICTED(stated=stated.pop(), given=option))
    return option or (stated.pop() if stated else None)


def _row_units(table: Grid, shared: str | None) -> tuple[list[str] | None, dict[int, Notice]]:
    """Read each row's units from a column of units or of remarks, and find the rows that lack them."""
    for position in table.spare_positions():
        title = table.header[position]
        dedicated = _UNITS_COLUMN.fullmatch(header_key(title))
        if not dedicated and not _REMARKS_COLUMN.fullmatch(header_key(title)):
            continue
        texts = table.texts(position).tolist()
        said = {text: min(declared_units(f"({text})")) for text in set(texts) if only_units(f"({text})")}
        if not (any(texts) if dedicated else set(said.values()) - {"dollars"}):
            continue
        about = {"number": position + 1, "ignore": hint("--map", title, IGNORE) if title else ""}
        unsaid = (i for i, text in enumerate(texts) if text not in said)
        cause = codes.ROW_LACKS_UNITS(**about)
        lacking = {i: cause for i in unsaid if shared is None or (dedicated and texts[i])}
        if 2 * len(lacking) >= len(texts):
            row = int(table.row_numbers[min(lacking)])
            raise codes.ROWS_LACK_UNITS(file=table.name, row=row, column=title, **about)
        if table.reading.units and set(texts) <= set(said) and set(said.values()) != {table.reading.units}:
            raise file_error(table.name, codes.UNITS_GIVEN_BY_ROW(number=position + 1))
        return ["" if i in lacking else said.get(t) or str(shared) for i, t in enumerate(texts)], lacking
    return None, {}
