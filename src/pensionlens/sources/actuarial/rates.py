"""A valuation report's rates of raises, exits, retirement and disability, and its early reductions."""

from functools import partial

import numpy as np
import pandas as pd

from pensionlens.core.arrays import Floats, Ints
from pensionlens.core.codes import actuarial as codes
from pensionlens.core.limits import require_within
from pensionlens.methods.members.mortality import OLDEST, SEXES
from pensionlens.sources.actuarial import cells
from pensionlens.sources.actuarial.cells import AGE, SERVICE
from pensionlens.sources.actuarial.sexes import sex_of
from pensionlens.sources.tables.headers import Field, Vocabulary
from pensionlens.sources.tables.table import Table

_MOST_ROWS = 20_000  # more than there are pairs of age and service
_WIDEST_STEP = 10  # years between sample rates
_TO_RETIREMENT = Field("years_to_retirement", "years from retirement, years_from_nr")
_KEYS = ("age", "service", "years_to_retirement")
_BY_TIER = ("disability_rates", "retirement_rates", "early_reduction")
_NORMAL = Field("normal", "unreduced, normal rate", "rate, retirement rate, retire rate")
_EARLY = Field("early", "reduced, early rate")
_RAISE = Field("rate", "pay growth, salary increase, salary growth, increase, raise, total increase")
_EXIT = Field("rate", "exit rate, term rate, termination rate, withdrawal rate, separation rate, probability")
_FIGURES = {  # with the range of each table's
    "pay_growth": ([_RAISE], (-0.1, 0.5)),
    "exit_rates": ([_EXIT], (0.0, 1.0)),
    "disability_rates": ([Field("rate", "disability rate, probability")], (0.0, 0.2)),
    "retirement_rates": ([_NORMAL, _EARLY], (0.0, 1.0)),
    "early_reduction": ([Field("factor", "reduce factor, reduction factor, early factor")], (0.0, 1.0)),
}
_SORTING = (  # columns that say what each row's rate is of
    Field("sex", "gender"),
    Field("tier", "rate set"),
    Field("lookup_type"),
    Field("lookup_value"),
    Field("retire_type", "retirement type"),
)


def _field_of_sex(figure: Field, sex: str) -> Field:
    """Declare one sex's column, as 'Unreduced male'. 'Male' alone means the table's main figure."""
    names = [figure.name, *figure.aliases.split(",")]
    words = (sex, f"{sex}s", "men" if sex == "male" else "women")
    both = [f"{name} {word}, {word} {name}" for name in names for word in words]
    return Field(f"{figure.name}_{sex}", ", ".join(both), "" if figure is _EARLY else ", ".join(words))


FIELDS = {
    key: (
        *(*AGE, SERVICE, *_SORTING, *figures),
        *([_TO_RETIREMENT] if key == "exit_rates" else []),
        *(_field_of_sex(figure, sex) for figure in figures for sex in SEXES),
    )
    for key, (figures, _) in _FIGURES.items()
}
"""The columns of each table, by the assumption that names it."""
IN_A_GRID = {key: (figures[0].name,) for key, (figures, _) in _FIGURES.items()}


def read_rates(table: Table, key: str, tiers: list[str], female_share: float) -> pd.DataFrame:
    """Read rates by age, service, both, or years to retirement. A table may mix these kinds of row.

    The result has a row for each whole year. `tier` is '' for the rates of the plan's own rules.
    """
    cells.note_unread(table)
    require_within(table.name, len(table), _MOST_ROWS, "rows", "Give each age and service once.")
    figures = _read_figures(table, key)
    years = _year_spans(table).assign(tier=_tier_of_rows(table, tiers if key in _BY_TIER else None))
    columns = {}
    for name, by_sex in figures.items():
        rates = {sex: _yearly_rates(table, years, values) for sex, values in by_sex.items()}
        rate = rates[""] if "" in rates else _blend_sexes(table, rates, female_share)
        columns["rate" if name == "factor" else name] = rate
    rows = pd.concat(columns, axis=1).reset_index()
    return rows.assign(**{name: rows[name].where(rows[name] >= 0) for name in _KEYS})


def _read_figures(table: Table, key: str) -> dict[str, dict[str, Floats]]:
    """Read each figure's rates for everybody ('') or for each sex. A row that gives none has NaN."""
    fields, (low, high) = _FIGURES[key]
    found: dict[str, dict[str, str]] = {}
    for name in (field.name for field in fields):
        apart = {sex: f"{name}_{sex}" for sex in SEXES}
        if name not in table and any(column in table for column in apart.values()):
            table.require(*apart.values())
            found[name] = apart
        elif name in table or not found:
            table.require(name)
            found[name] = {"": name}
    # Nobody retires early at 70, and a report leaves such cells blank.
    fractions = partial(cells.fractions, table, low=low, high=high, blanks=len(found) > 1)
    read = {name: {sex: fractions(column) for sex, column in own.items()} for name, own in found.items()}
    if "retire_type" in table and list(read) == ["normal"]:
        kinds = _classify_rows(table, "retire_type", [_NORMAL, _EARLY])
        given = read["normal"].items()
        read = {k: {sex: np.where(kinds == k, r, np.nan) for sex, r in given} for k in ("normal", "early")}
    if "sex" in table:
        sexes = np.array([sex_of(text) for text in table.texts("sex")])
        if set(sexes) >= set(SEXES):  # a row for neither is for both
            for name, own in read.items():
                if "" in own:
                    read[name] = {sex: np.where(np.isin(sexes, (sex, "")), own[""], np.nan) for sex in SEXES}
    read = {name: own for name, own in read.items() if not np.isnan(list(own.values())).all()}
    if fields[0].name not in read:
        raise codes.NO_RATES(file=table.name, column=fields[0].name)
    return read


def _classify_rows(table: Table, column: str, fields: list[Field]) -> np.ndarray:
    """Return the field that each cell of the column names."""
    words, texts = Vocabulary(fields), table.texts(column)
    names = {text: (words.match(text, {}) or ("", 0))[0] for text in set(texts)}
    kinds = np.array([names[text] for text in texts])
    for i in np.flatnonzero(kinds == "")[:1]:
        raise table.cell_error(i, column, codes.RATE_TYPE_UNKNOWN(text=texts[i], choices=words.names))
    return kinds


def _year_spans(table: Table) -> pd.DataFrame:
    """Read the first and the last year of each key in each row, or -1 where the rate does not go by it."""
    ends = {name: cells.band_ends(table, name) for name in _KEYS}
    if "lookup_value" in table:
        table.require("lookup_type")
        kinds = _classify_rows(table, "lookup_type", [AGE[0], SERVICE, _TO_RETIREMENT])
        looked_up = cells.band_ends(table, "lookup_value")
        ends = {name: np.where(kinds == name, looked_up, own) for name, own in ends.items()}
    named = [name for name in (*_KEYS, "lookup_value") if name in table]
    table.require(*named or ["age"])
    age, service, to_retirement = (ends[name][0] >= 0 for name in _KEYS)
    for i in np.flatnonzero((age | service) == to_retirement)[:1]:
        raise table.cell_error(i, named[0], codes.RATE_KEYS_MIXED())
    ends["age"][1] = np.maximum(ends["age"][1], cells.last_ages(table, ends["age"][0], OLDEST))
    columns = {f"{name}{end}": own[i] for name, own in ends.items() for i, end in enumerate(("", "_to"))}
    return pd.DataFrame(columns)


def _tier_of_rows(table: Table, tiers: list[str] | None) -> list[str]:
    """Assign each row to the tier that its set is named for. One other set may serve everybody else."""
    names = {name.casefold(): name for name in tiers or ()}
    typed = table.texts("tier").tolist()
    others = [text for text in dict.fromkeys(typed) if text.casefold() not in names]
    if len(others) > 1:
        cause = codes.SEVERAL_RATE_SETS(sets=list(map(repr, others)), by_tier=tiers is not None)
        raise table.cell_error(typed.index(others[1]), "tier", cause)
    sets = [names.get(text.casefold(), "") for text in typed]
    if not others and (lacking := [name for name in tiers or () if name not in sets]):
        table.add_finding(codes.RATES_SHARED, tiers=lacking, first=sets[0])
    return sets


def _yearly_rates(table: Table, years: pd.DataFrame, rates: Floats) -> "pd.Series[float]":
    """Index the rates by tier and the three keys. Bands are level, and sample years are interpolated."""
    rows = years.assign(rate=rates).dropna(subset="rate")
    for name in _KEYS:
        width = (rows.pop(f"{name}_to") - rows[name] + 1).to_numpy()
        require_within(table.name, width.sum(), 10 * _MOST_ROWS, "rates", "Give each age and service once.")
        rows = rows.iloc[np.repeat(np.arange(len(rows)), width)].copy()
        rows[name] += np.arange(len(rows)) - np.repeat(width.cumsum() - width, width)
    parts = []
    for (tier, *used), own in rows.groupby([rows["tier"], *(rows[name] >= 0 for name in _KEYS)]):
        keys = [name for name, given in zip(_KEYS, used, strict=True) if given]
        unused = {name: -1 for name in _KEYS if name not in keys}
        parts.append(_interpolate(table, own, keys).assign(tier=str(tier), **unused))
    return pd.concat(parts or [rows]).set_index(["tier", *_KEYS])["rate"]


def _interpolate(table: Table, rows: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Fill in the years between rows of one kind."""
    *outer, inner = keys
    firsts = rows.drop_duplicates(outer) if outer else rows[:0]
    runs = [(inner, run) for _, run in rows.groupby(outer[0])] if outer else [(inner, rows)]
    gaps = [_find_gap(table, key, run) for key, run in [*((name, firsts) for name in outer), *runs]]
    if not (gap := next(filter(None, gaps), None)):
        return rows
    table.add_finding(codes.RATES_INTERPOLATED, **gap)
    grid = rows.assign(line=rows[outer[0]] if outer else 0).pivot(index="line", columns=inner, values="rate")
    lines, columns = (range(int(years.min()), int(years.max()) + 1) for years in (grid.index, grid.columns))
    grid = grid.reindex(index=lines, columns=columns).interpolate(axis=1, limit_area="inside")
    grid = grid.interpolate(limit_area="inside").rename_axis(index=next(iter(outer), "line"), columns=inner)
    return grid.melt(value_name="rate", ignore_index=False).dropna().reset_index().astype({inner: int})


def _find_gap(table: Table, key: str, run: pd.DataFrame) -> dict[str, object] | None:
    """Locate the first gap in the years. Repeats, and gaps too wide or lone to bridge, are refused."""
    run = run.sort_values(key, kind="stable")
    years: Ints = run[key].to_numpy()
    steps, column = np.diff(years), key if "lookup_value" not in table else "lookup_value"
    for i in np.flatnonzero((steps == 0) | (steps > (_WIDEST_STEP if len(run) > 2 else 1)))[:1]:
        cells.require_consecutive(table, column, years[i : i + 2], run.index.to_numpy()[i : i + 2])
    for i in np.flatnonzero(steps > 1)[:1]:
        row = table.row_numbers[run.index[i + 1]]
        return {"row": row, "column": key, "before": years[i], "after": years[i + 1]}
    return None


def _blend_sexes(table: Table, rates: dict[str, "pd.Series[float]"], women: float) -> "pd.Series[float]":
    both = pd.concat(rates, axis=1)
    for _, *years in both.index[both.isna().any(axis=1)][:1]:
        where = " and ".join(f"{name} {year}" for name, year in zip(_KEYS, years, strict=True) if year >= 0)
        raise codes.RATE_OF_ONE_SEX(file=table.name, where=where)
    table.add_finding(codes.SEXES_BLENDED, female_share=women)
    return (1 - women) * both["male"] + women * both["female"]
