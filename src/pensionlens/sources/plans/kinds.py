"""Whether each row is a pension or retiree health, where no cell says."""

import re

import numpy as np

from pensionlens.core.arrays import Texts
from pensionlens.core.errors import InputError, listed
from pensionlens.plans.table import MONEY, TREND_SENSITIVITIES
from pensionlens.sources.files.reading import IGNORE, hint
from pensionlens.sources.plans.fields import UNLABELED, choice_named
from pensionlens.sources.tables.table import Table

_TRENDS = (*TREND_SENSITIVITIES, *UNLABELED[2:])
_CARE = r"(health|medical|hospital|life insurance)"
_HEALTH = re.compile(
    rf"(?i)\bopebs?\b|\bgasbs? ?(statements? )?(no\.? ?)?7[45]\b|other post[- ]?(employment|retirement)"
    rf"|(retirees?'?s?|retirement|retired \w+|post[- ]?(employment|retirement)) {_CARE}"
    r"|(health ?care|health|medical) (benefits?|trust|plans?|fund|insurance)\b"
)
_MAY_BE_HEALTH = re.compile(r"(?i)health|medical|opeb|post[- ]?employment")
_HINT = re.compile(r"(?i)health|medic|hospit|life|opeb|post|gasb")  # a quick test that both of those need
_PENSION = re.compile(
    r"(?i)(?<!other than )pension|annuity|insurance subsidy|retirement (system|plan|fund)|\bgasbs? ?6[78]\b"
)


def kinds(table: Table, typed: Texts) -> tuple[Texts, dict[int, str]]:
    """`typed` with its blanks filled, and a doubt for each row that may be wrong.

    In turn: the headers of the amounts, --kind, the plan's name, and the table's titles.
    """
    blank = typed == ""
    if not blank.any():
        return typed, {}
    names, context = (
        table.texts("plan"),
        " ".join([table.sheet, *table.notes, *_name_header(table)]).replace("_", " "),
    )
    by_header = "" if not blank.all() else _by_header(table)
    told = by_header or table.reading.kind
    if by_header and table.reading.kind not in (None, by_header):
        table.note(
            "kind", f"The headers say {by_header}, so --kind is not used for this table.", severity="warning"
        )
    by_title = "opeb" if _says_health(context) else ""
    each = set(names[blank])
    hinted = set(filter(_HINT.search, each))
    by_name = dict.fromkeys(each, by_title) | {
        n: "opeb" if _says_health(n) else "pension" if _PENSION.search(n) else by_title
        for n in (each if by_title else hinted)
    }
    if health := [] if told else sorted(name for name, kind in by_name.items() if kind == "opeb"):
        why = "the table's titles speak" if by_title else "the name speaks"
        message = f"Read as retiree health, since {why} of it: {listed(health, 4)}. --kind can change that."
        table.note("kind", message, column="kind")
    kind = {name: told or own or "pension" for name, own in by_name.items()}
    mixed = bool(_HEALTH.search(f"{context} {table.document.name}".replace("_", " "))) and not told
    doubtful = {
        name
        for name in (each if mixed else hinted)
        if kind[name] == "pension"
        and (
            _HEALTH.search(name)
            or (not _PENSION.search(name) and (mixed or (not told and _MAY_BE_HEALTH.search(name))))
        )
    }
    doubt = "It is valued as a pension plan. If it is retiree health, add a column kind that says opeb."
    filled = np.array([own or kind[name] for own, name in zip(typed, names, strict=True)], dtype=object)
    return filled, {
        i: doubt for i in np.flatnonzero(blank).tolist() if names[i] in doubtful
    } if doubtful else {}


def _says_health(text: str) -> bool:
    """Florida's Health Insurance Subsidy is cash, and is reported as a pension."""
    return bool(_HEALTH.search(text)) and not _PENSION.search(text)


def _name_header(table: Table) -> list[str]:
    return [table.header[table.positions["plan"]]] if "plan" in table else []


def kind_column(table: Table) -> str | int:
    """The column `kind`; or else one such as "Plan type" that says OPEB of some row."""
    for position, title in enumerate([] if "kind" in table else table.header):
        if "type" in title.lower() and any(
            choice_named("kind", t) == "opeb" for t in set(table.texts(position))
        ):
            table.note("kind", f"{title!r} is read as telling pensions from retiree health plans.")
            return position
    return "kind"


def _by_header(table: Table) -> str:
    amounts = [table.header[i] for name, i in table.positions.items() if name in MONEY]
    opeb, pension = ([title for title in amounts if word in title.lower()] for word in ("opeb", "pension"))
    if both := [title for title in opeb if title in pension]:  # "Net pension/OPEB liability" says neither
        opeb, pension = ([title for title in titles if title not in both] for titles in (opeb, pension))
    if opeb and pension:
        raise InputError(
            f"{table.name}: {pension[0]!r} is about pensions and {opeb[0]!r} about retiree health, but a row "
            f"is one plan. Set one aside, as in {hint('--map', opeb[0], IGNORE)}, or give each its "
            "own row, with a column kind."
        )
    if opeb:
        table.note("kind", "The header speaks of OPEB, so the rows are read as retiree health plans.")
    elif not pension and np.any([table.texts(n) != "" for n in _TRENDS if n in table], axis=0).all():
        table.note("kind", "Every row has a trend sensitivity, so all are read as retiree health plans.")
        return "opeb"
    return "opeb" if opeb else "pension" if pension else ""
