"""Whether each row is a pension or retiree health, where no cell says."""

import re

import numpy as np

from pensionlens.core.arrays import Mask, Texts
from pensionlens.core.codes import plan_figures as codes
from pensionlens.core.units import listed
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


def infer_kinds(table: Table, typed: Texts) -> tuple[Texts, Mask]:
    """Fill the blanks in `typed`, and mark the rows that may be wrongly taken for pensions.

    The evidence is, in turn: the headers of the amounts, --kind, the plan's name, and the table's titles.
    """
    blank = typed == ""
    if not blank.any():
        return typed, blank
    names = table.texts("plan")
    name_header = table.header[table.positions["plan"]] if "plan" in table else None
    context = " ".join([table.sheet, *table.notes, *filter(None, [name_header])]).replace("_", " ")
    by_header = _kind_from_headers(table) if blank.all() else ""
    told = by_header or table.reading.kind
    if by_header and table.reading.kind not in (None, by_header):
        table.add_finding(codes.KIND_OPTION_UNUSED, kind=by_header)
    by_title = "opeb" if _says_health(context) else ""
    each = set(names[blank])
    hinted = set(filter(_HINT.search, each))
    by_name = dict.fromkeys(each, by_title) | {
        n: "opeb" if _says_health(n) else "pension" if _PENSION.search(n) else by_title
        for n in (each if by_title else hinted)
    }
    if health := [] if told else sorted(name for name, kind in by_name.items() if kind == "opeb"):
        table.add_finding(codes.KIND_FROM_NAME, by_title=bool(by_title), names=listed(health, 4))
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
    filled = np.array([own or kind[name] for own, name in zip(typed, names, strict=True)], dtype=object)
    return filled, blank & np.array([name in doubtful for name in names], dtype=bool)


def _says_health(text: str) -> bool:
    """Words for a pension win: Florida's Health Insurance Subsidy is cash, and is reported as a pension."""
    return bool(_HEALTH.search(text)) and not _PENSION.search(text)


def kind_column(table: Table) -> str | int:
    """Find the column `kind`, or else one such as "Plan type" that says OPEB in some row."""
    for position, title in enumerate([] if "kind" in table else table.header):
        if "type" in title.lower() and any(
            choice_named("kind", t) == "opeb" for t in set(table.texts(position))
        ):
            table.add_finding(codes.KIND_FROM_COLUMN, header=title)
            return position
    return "kind"


def _kind_from_headers(table: Table) -> str:
    amounts = [table.header[i] for name, i in table.positions.items() if name in MONEY]
    opeb, pension = ([title for title in amounts if word in title.lower()] for word in ("opeb", "pension"))
    if both := [title for title in opeb if title in pension]:  # "Net pension/OPEB liability" says neither
        opeb, pension = ([title for title in titles if title not in both] for titles in (opeb, pension))
    if opeb and pension:
        ignore = hint("--map", opeb[0], IGNORE)
        raise codes.KINDS_MIXED(file=table.name, pension=pension[0], opeb=opeb[0], hint=ignore)
    if opeb:
        table.add_finding(codes.KIND_FROM_HEADER)
    elif not pension and np.any([table.texts(n) != "" for n in _TRENDS if n in table], axis=0).all():
        table.add_finding(codes.KIND_FROM_TREND)
        return "opeb"
    return "opeb" if opeb else "pension" if pension else ""
