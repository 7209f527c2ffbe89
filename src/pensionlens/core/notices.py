"""Findings and errors as data: a declared kind, and the values of one occurrence.

Each kind is declared once, in `core.codes`, with a template in the syntax of `str.format`. Beside the
usual format specifications, a template may use these:

    {amount:money}  $271.6bn        {amount:words}  $271.6 billion      {amount:dollars}  $1,250,000
    {names:list}    a, b and 3 more {n:count row}   1 row, or 12 rows   {n:one is|are}    by the number
    {given:if yes|no}               The first text if the value is true; both texts may hold fields.
"""

import functools
import string
from collections.abc import Callable, Mapping, Sized
from dataclasses import dataclass, field, replace
from enum import Flag, auto
from typing import Any, Literal, TypeVar

from pensionlens.core import units

Severity = Literal["error", "warning", "note"]
"""An error leaves a row out or cannot be right, a warning is an estimate or a doubt, and a note informs."""

_FORMATS: dict[str, Callable[[Any], str]] = {
    "money": units.money,
    "words": units.format_dollars,
    "dollars": units.dollars,
    "list": units.listed,
    "or": "  or  ".join,
}


class Tag(Flag):
    """What a finding means for its readers, so that no page keeps its own list of codes."""

    NONE = 0
    PLANS_MISSING = auto()  # A file's plans may be missing from the totals, and no table lists them.
    INPUT_DOUBT = auto()  # The figures as given are in doubt, so a brief says so beside its answer.
    IN_REPORT = auto()  # A report repeats it in its summary.
    TOLD_IN_BRIEF = auto()  # A brief's own text already says this, so its page does not repeat it.


@dataclass(frozen=True)
class Kind:
    """The declaration of a finding, an error, or a phrase that completes one of them."""

    template: str
    severity: Severity = "note"
    code: str = ""  # The default is the declaration's name in lower case.
    column: str = ""
    option: str = ""
    tags: Tag = Tag.NONE


@dataclass(frozen=True)
class Notice:
    """One occurrence of a kind. Its text is the message for the command line."""

    kind: Kind
    text: str
    values: Mapping[str, Any] = field(compare=False)

    def __str__(self) -> str:
        return self.text


class NoticeKind(Kind):
    def __call__(self, **values: Any) -> Notice:
        return Notice(self, fill_template(self.template, values), values)


class InputError(ValueError):
    """An input or option cannot be used. The message names the place, the cause and the way out.

    `code` identifies the fault. `option` (as "--rate") and `column` say where it lies, or are empty.
    """

    def __init__(self, *args: object) -> None:
        super().__init__(*args)
        given = args[0] if args and isinstance(args[0], Notice) else None
        self.notice = given or NoticeKind("{message}", "error")(message=str(self))
        if given:
            self.args = (given.text,)
        kind, values = self.notice.kind, self.notice.values
        self.code = kind.code
        self.option: str = values.get("option", kind.option)
        self.column: str = values.get("column", kind.column)


class ErrorKind(Kind):
    def __call__(self, **values: Any) -> InputError:
        return InputError(Notice(self, fill_template(self.template, values), values))


def _declarer(kind: type["_Kind"], severity: Severity) -> Callable[..., "_Kind"]:
    return lambda template, **more: kind(template, severity, **more)


_Kind = TypeVar("_Kind", bound=Kind)
error, warning, note = (_declarer(NoticeKind, each) for each in ("error", "warning", "note"))
phrase = note  # A part of another message, such as the reason why a cell cannot be read.
refusal = _declarer(ErrorKind, "error")


def register(declarations: dict[str, Any]) -> None:
    """Give each kind in a module of `core.codes` its code, unless it shares another kind's."""
    for name, kind in declarations.items():
        if isinstance(kind, Kind):
            declarations[name] = replace(kind, code=kind.code or name.lower())


def fill_template(template: str, values: Mapping[str, Any]) -> str:
    """Fill in a template. Values are never read as templates, so a user's braces stay as they are."""
    return "".join(
        text if name is None else text + _format_value(values[name], spec, conversion, values)
        for text, name, spec, conversion in _parse(template)
    )


@functools.cache
def template_fields(template: str) -> frozenset[str]:
    """The names of the values that a template uses."""
    fields = [(name, spec) for _, name, spec, _ in _parse(template) if name]
    return frozenset(each for name, spec in fields for each in (name, *template_fields(spec)))


@functools.cache
def _parse(template: str) -> list[Any]:
    return list(string.Formatter().parse(template))


def _format_value(value: Any, spec: str, conversion: str | None, values: Mapping[str, Any]) -> str:
    how, _, argument = spec.partition(" ")
    if how in ("if", "one", "count"):
        number = len(value) if isinstance(value, Sized) else value
        if how == "count":
            return units.counted(number, argument)
        first, _, second = argument.partition("|")
        return fill_template(first if (number if how == "if" else number == 1) else second, values)
    if how in _FORMATS:
        return _FORMATS[how](value)
    return format(repr(value) if conversion else value, spec)
