"""The plan table's columns as a reader looks for them."""

import re

from pensionlens.quantities.plan import HIGHER, LOWER, PLAN, trend_moved
from pensionlens.sources.tables.headers import Field, header_key

# "1% Decrease" does not say whether it is the net or the total liability; `sensitivities.py` decides.
UNLABELED = ("sensitivity_minus_1", "sensitivity_plus_1", "trend_minus_1", "trend_plus_1")
UNLABELED_SOURCE = "sensitivity_source"  # which file they came from, kept through a join

FIELDS = (
    *(Field(each.name, each.spellings, each.loose, each.pattern) for each in PLAN.values()),
    *(
        Field(name, pattern=f"(sensitivity(analysis)?)?{way}(dollar)?")
        for name, way in zip(UNLABELED, (LOWER, HIGHER, trend_moved(LOWER), trend_moved(HIGHER)), strict=True)
    ),
)


def is_loose_name(column: str, header: str) -> bool:
    """Whether `header` could as well mean something else, as 'Rate' or 'Total assets' could."""
    return header_key(header) in map(header_key, PLAN[column].loose.split(","))


def choice_named(column: str, text: str) -> str | None:
    """Return the choice that a cell names: '' if the cell is blank, and None if it names no choice."""
    key = re.sub(r"[^a-z0-9]", "", text.lower())
    named = (ours for ours, form in PLAN[column].choices.items() if re.fullmatch(form, key))
    return next(named, None if text else "")
