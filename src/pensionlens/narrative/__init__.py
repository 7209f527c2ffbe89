"""An analysis's facts in, a document out. The sentences are in `templates/`, one file for each subject.

A template chooses and formats figures, and computes none. Lines that start with % are Jinja statements.
A paragraph is written only if its `when` is true.
A line break inside a paragraph is one space, or nothing before a punctuation mark.
"""

import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from pensionlens.core import units
from pensionlens.core.document import Block, Document, Role

_ENVIRONMENT = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
    undefined=jinja2.StrictUndefined,
    line_statement_prefix="%",
    auto_reload=False,
)
_ENVIRONMENT.filters |= {
    "fmt": format,
    "money": units.money,
    "words": units.format_dollars,
    "dollars": units.dollars,
    "balance": units.balance,
    "portion": units.portion,
    "sampled": units.sampled,
    "chance": units.chance,
    "counted": units.counted,
    "listed": units.listed,
}
_ENVIRONMENT.tests["known"] = pd.notna


def narrate(template: str, facts: Mapping[str, Any]) -> Document:
    """Write the document of `templates/TEMPLATE.txt`. A paragraph that comes out empty is left out."""
    blocks = []

    def paragraph(
        role: str, section: str = "", in_summary: bool = True, *, when: Any = True, caller: Callable[[], str]
    ) -> str:
        if when and (text := _join_lines(caller())):
            blocks.append(Block(Role(role), text, section, in_summary))
        return ""

    _ENVIRONMENT.get_template(f"{template}.txt").render({**facts, "paragraph": paragraph})
    return Document(blocks)


def phrase(template: str, macro: str, /, *arguments: Any, **values: Any) -> str:
    """Write one macro of a template as a line of text, such as a sentence for a table's cell."""
    macros = _ENVIRONMENT.get_template(f"{template}.txt").module
    return _join_lines(getattr(macros, macro)(*arguments, **values))


def _join_lines(text: str) -> str:
    return re.sub(r"\s*\n\s*([,.;:)]?)", lambda found: found[1] or " ", text).strip()
