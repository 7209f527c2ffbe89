"""Benefit terms by plan and tier: the Equable Institute's tables, or one whose columns are our own keys."""

import math
import re
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import takewhile
from typing import Any

import numpy as np

from pensionlens.core.arrays import Texts
from pensionlens.core.codes import actuarial as codes
from pensionlens.core.errors import did_you_mean
from pensionlens.sources.cells.dates import is_date, is_year
from pensionlens.sources.cells.scales import says_percent
from pensionlens.sources.tables.headers import Field, header_key
from pensionlens.sources.tables.table import Table

_STEPS = range(1, 6)
_NO_LIMIT = 99
_NAMES = (
    Field("class_id", "equableclassid"),
    Field("tier", "class name, tier name"),
    Field("plan", "plan name, plan fullname"),
    Field("system", "retirement system name"),
)
_SPELLINGS = {
    "benefit_factor": "fas multiplier1, multiplier",
    "vesting_years": "fas vest",
    "final_pay_years": "fas years",
    "retirement_age": "fas retire40",
    "cola": "fas colarate, cola amount",
    "max_benefit": "fas replacement cap",
    "refund_rate": "fas eecont1",
    "refund_interest": "fas creditingrate",
}
_DESCRIPTIVE = (
    Field("hired_from", "tier hiredates"),
    Field("design", "plan type"),
    Field("eligibility", pattern="(fas)?retirementeligibility.*"),
    Field("compounds", "fas compoundcola", pattern="dbcolaaccumulationprovision.*"),
    Field("additive", "fas additive multipliers"),
    *(Field(f"factor_{n}", f"fas multiplier{n}") for n in _STEPS[1:]),
    *(Field(f"until_{n}", f"fas multiplier{n} yos") for n in _STEPS),
)
_LATE_MONTHS = ("jul", "aug", "sep", "oct", "nov", "dec")
_Warn = Callable[..., None]  # `Table.add_finding` for the row being read


@dataclass
class Provision:
    """One tier. `terms` are keys of the rules, with values still to be checked."""

    name: str
    place: str
    hired_from: int | None = None
    terms: dict[str, Any] = field(default_factory=dict)


def fields(keys: Collection[str]) -> list[Field]:
    return [*_NAMES, *_DESCRIPTIVE, *(Field(key, _SPELLINGS.get(key, "")) for key in keys)]


def read_provisions(tables: Sequence[Table], keys: Collection[str], wanted: Sequence[str]) -> list[Provision]:
    """Read the tiers that `wanted` names, or all. Tables join by class ID or else tier; the first wins."""
    plans = {header_key(name) for table in tables for name in table.texts("plan")}
    if len(plans) > 1 and not wanted:
        raise codes.PROVISIONS_OF_SEVERAL(file=tables[0].name, count=len(plans))
    chosen = {each for name in wanted or [""] for each in _find_tiers(tables, name)}
    found: dict[str, Provision] = {}
    for table in tables:
        cells = {each.name: _texts(table, each.name) for each in fields(keys)}
        seen = set()
        for i, identity in enumerate(_identities(table)):
            if identity not in chosen:
                continue
            row = {name: texts[i] for name, texts in cells.items()}
            place = f"{table.name}, row {table.row_numbers[i]}"
            if identity in seen:
                raise codes.TIER_REPEATED(place=place)
            seen.add(identity)
            tier = found.setdefault(identity, Provision(row["tier"] or row["plan"] or "provisions", place))
            warn = partial(table.add_finding, row=table.row_numbers[i])
            tier.terms = _read_terms(row, keys, place, warn) | tier.terms
            tier.hired_from = tier.hired_from or _first_year_of_hire(row["hired_from"], warn)
        if unread := [table.header[i] for i in table.spare_positions() if table.header[i]]:
            table.add_finding(codes.PROVISION_COLUMNS_UNREAD, titles=unread)
    return list(found.values())


def _texts(table: Table, column: str) -> Texts:
    """Read a column's cells, with the % sign of its header. A date of first hire becomes its fiscal year."""
    texts = table.texts(column)
    if column in table and says_percent(table.title(column)):
        return np.array([f"{text.rstrip('% ')}%" if text else "" for text in texts], dtype=object)
    dated = [i for i, t in enumerate(texts) if column == "hired_from" and is_date(t) and not is_year(t)]
    if dated:
        days = table.dates(column).values[dated] + np.timedelta64(184, "D")
        texts[dated] = [str(year) for year in days.astype("datetime64[Y]")]
    return texts


def _identities(table: Table) -> list[str]:
    names = zip(*(table.texts(name) for name in ("class_id", "plan", "tier")), strict=True)
    return [number or f"{header_key(plan)}/{tier}" for number, plan, tier in names]


def _find_tiers(tables: Sequence[Table], name: str) -> list[str]:
    """Match the whole of an ID, a tier, a plan or a system, in that order. A part could be another plan's."""
    for column in _NAMES:
        found = [
            identity
            for table in tables
            for identity, text in zip(_identities(table), table.texts(column.name), strict=True)
            if not name or (text and header_key(text) == header_key(name))
        ]
        if found:
            return found
    known = {text for table in tables for column in _NAMES[1:] for text in table.texts(column.name) if text}
    similar = sorted(text for text in known if name.casefold() in text.casefold())
    hint = did_you_mean(name, sorted(known))
    raise codes.PROVISIONS_PLAN_UNKNOWN(file=tables[0].name, name=name, similar=similar, hint=hint)


def _read_terms(row: dict[str, str], keys: Collection[str], place: str, warn: _Warn) -> dict[str, Any]:
    def number(column: str, default: float) -> float:
        with suppress(ValueError):
            if math.isfinite(value := float(row[column] or default)):
                return value
        raise codes.PROVISION_NOT_A_NUMBER(place=place, column=column, text=row[column])

    if row["design"].upper() in ("DC", "GR"):
        warn(codes.TIER_OF_ACCOUNTS, tier=row["tier"])
        return {}
    if row["design"].upper() == "HYBRID":
        warn(codes.HYBRID_TIER)
    terms: dict[str, Any] = {key: row[key] for key in keys if row[key]}
    if terms.get("max_benefit") == str(_NO_LIMIT):
        del terms["max_benefit"]
    if (years := number("final_pay_years", 0)) % 1 > 0:
        terms["final_pay_years"] = round(years + 0.01)
        warn(codes.FINAL_PAY_ROUNDED, years=years, taken=terms["final_pay_years"])
    if row["compounds"] and terms.get("cola", "").strip("0.%"):
        terms["cola_type"] = "compound" if number("compounds", 1) else "simple"
    for step in takewhile(lambda step: row[f"factor_{step}"], _STEPS[1:]):
        # Equable gives the year of service with which the next factor starts.
        if (start := int(number(f"until_{step - 1}", _NO_LIMIT))) == _NO_LIMIT:
            warn(codes.MULTIPLIER_UNUSED, step=step)
            break
        additive = bool(number("additive", 1))
        terms.setdefault("benefit_factor_by_service", []).append((start - additive, row[f"factor_{step}"]))
        terms["graded_service"] = "later_years" if additive else "all_years"
    if not terms.get("refund_rate", "1").strip("0.%"):
        terms.pop("refund_interest", None)
    return terms | _read_eligibility(row["eligibility"], warn)


def _read_eligibility(text: str, warn: _Warn) -> dict[str, Any]:
    """Read wording like '65/5; Any/30; 60/5 and age + YOS = 80'. The least service gives retirement_age."""
    terms: dict[str, Any] = {}
    pairs = []
    for part in filter(None, map(str.strip, re.split(r";|,? or ", text))):
        plain = re.sub(r"\s|\(.*\)", "", part.lower())
        plain = f"{plain}/any" if plain.isdigit() else plain
        age_plus_service = (
            r"(?:(?:age|any/\d+and)?(\d\d)?(?:/(?:\d+|any))?(?:and)?)?(?:age\+yos=|ruleof)(\d+)"
        )
        rule = re.fullmatch(age_plus_service, plain)
        pair = re.fullmatch(r"([4-7]\d|any)/([1-4]?\d|any)", plain)
        if rule and "age_plus_service" not in terms:
            terms["age_plus_service"] = rule[2]
            terms |= {"age_plus_service_min_age": rule[1]} if rule[1] else {}
        elif pair and pair[1] != "any":
            pairs.append((0 if pair[2] == "any" else int(pair[2]), int(pair[1])))
        elif pair and pair[2] != "any":
            terms["retirement_service"] = pair[2]
        else:
            warn(codes.ELIGIBILITY_UNREAD, text=part)
    if pairs:
        (_, terms["retirement_age"]), *others = sorted(pairs)
        terms |= {"retirement_age_with_service": [(age, years) for years, age in others]} if others else {}
    return terms


def _first_year_of_hire(text: str, warn: _Warn) -> int | None:
    """Read the first fiscal year of hire, taking years to start in July."""
    text = text.lower()
    if year := re.fullmatch(r"(?:fy ?)?([12])[,. ]?(\d{3})(?:\.0+)?", text):
        return int(year[1] + year[2])
    hired_after = r"(?:hired|elected|appointed)(?: or \w+| on o[rf])* after (\D*)(?:\d\d?\D+)?(\d{4})"
    if after := re.match(hired_after, text):
        return int(after[2]) + (not after[1] or after[1].startswith(_LATE_MONTHS))
    if text and not re.match(r"(hired|elected|appointed)( or \w+| on or)* before", text):
        warn(codes.HIRE_DATE_UNREAD, text=text)
    return None
