"""Which government each row of a table is about: its name, state and kind."""

import re

import numpy as np

from pensionlens.core.arrays import Texts
from pensionlens.core.states import STATE_NAMES, state_code
from pensionlens.identity.names import CITY_COUNTY, name_key
from pensionlens.quantities import quantity
from pensionlens.sources.tables.headers import Field
from pensionlens.sources.tables.table import Table

_TYPE = quantity("government_type")
_TYPE_COLUMNS = ("government_type", "category", "type")
_NAMED_BY_KIND = {"school_district": "school", "city": "city", "county": "county"}
FIELDS = (
    Field(
        "sponsor", "government, municipality, plan sponsor", "government name, entity name, geographic area"
    ),
    Field("name"),
    *(Field(name, f"{name} name") for name in _NAMED_BY_KIND),
    Field("state", "state code, st"),
    Field("state_name", "stname"),
    Field("state_abbreviation", "state abb, state abbr, state abbrev"),
    Field("fips_state", "state fips, fips code state"),
    Field("government_type", _TYPE.spellings),
    *map(Field, _TYPE_COLUMNS[1:]),
    Field("census_id", pattern=r"(gov|gid|censusgov)(id)?(9|12|14)?"),
    *map(Field, ("sumlev", "geo_id", "flg_county", "flg_muni", "name_census")),
)
# FIPS codes follow the states' alphabetical order, with gaps.
_FIPS_CODES = [*(n for n in range(1, 57) if n not in (3, 7, 14, 43, 52)), 60, 66, 69, 72, 78]
_FIPS = dict(zip(map(str, _FIPS_CODES), STATE_NAMES, strict=True))
_CENSUS_TYPES = {"0": "state", "1": "county", "2": "city", "3": "city", "4": "special", "5": "school"}
SUMMARY_LEVELS = {"40": "state", "50": "county", "162": "city"}
_GEO_ID_DIGITS = {1: "state", 2: "state", 4: "county", 5: "county", 6: "city", 7: "city"}


def read_identities(table: Table) -> dict[str, Texts]:
    """`sponsor`, `state`, `government_type` and, for a city-county, `county_name`."""
    named = [name for name in ("sponsor", "name") if name in table][:1] or list(_NAMED_BY_KIND)
    if not any(name in table for name in (*named, "state_name", "state_abbreviation")):
        table.require("state")
    typed = {column: table.texts(column) for column in named}
    names = np.array([name.lstrip(". ") for name in _first(*typed.values())], dtype=object)
    by_column = (np.where(texts == "", "", _NAMED_BY_KIND.get(column, "")) for column, texts in typed.items())
    kinds = _first(*_kinds(table), *(each.tolist() for each in by_column))
    merged = (table.texts("flg_county") == "1") | (table.texts("flg_muni") == "1")
    return {
        "sponsor": names,
        "state": _states(table),
        "government_type": np.where(merged, CITY_COUNTY, kinds).astype(object),
        "census_id": table.texts("census_id"),
        "county_name": np.where(merged, table.texts("name_census"), "").astype(object),
    }


def _states(table: Table) -> Texts:
    typed = [table.texts(name) for name in ("state", "state_abbreviation", "state_name")]
    by_number = [_FIPS.get(text.lstrip("0"), "") for text in table.texts("fips_state")]
    return _first(*([state_code(text) for text in texts] for texts in typed), by_number, *typed)


def _kinds(table: Table) -> list[list[str]]:
    """What each column that can tell the kind says, the most direct first."""
    typed = [table.texts(name) for name in _TYPE_COLUMNS]
    chosen = {
        text: next((kind for kind, said in _TYPE.choices.items() if re.fullmatch(said, name_key(text))), "")
        for text in set().union(*typed)
    }
    # The third digit of the Census Bureau's number is the type. A spreadsheet drops a leading zero.
    ids = table.texts("census_id")
    width = {8: 9, 11: 12, 13: 14}.get(longest := max(map(len, ids), default=0), longest)
    # The Reason Foundation flags the cities that are counties, and the counties that are cities.
    flagged = "city" if "flg_county" in table else "county" if "flg_muni" in table else ""
    digits = [i.zfill(width)[2] if i.isdigit() and width in (9, 12, 14) else "" for i in ids]
    return [
        *([chosen[text] for text in words] for words in typed),
        [_CENSUS_TYPES.get(digit, "") for digit in digits],
        [SUMMARY_LEVELS.get(text.lstrip("0"), "") for text in table.texts("sumlev")],
        [flagged] * len(table),
        [_GEO_ID_DIGITS.get(len(text), "") if text.isdigit() else "" for text in table.texts("geo_id")],
    ]


def _first(*columns: Texts | list[str]) -> Texts:
    """In each row, the first text that is not blank."""
    return np.array([next(filter(None, texts), "") for texts in zip(*columns, strict=True)], dtype=object)
