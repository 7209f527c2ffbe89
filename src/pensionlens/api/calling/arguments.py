"""Arguments checked against their annotations, and described from their docstrings."""

import inspect
import os
import re
from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from numbers import Real
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

import numpy as np
import pandas as pd

from pensionlens.core.codes import commands as codes
from pensionlens.core.errors import choose, flag

# What passes for each type, and what a message calls it.
_KINDS: dict[Any, tuple[Any, str]] = {
    str: (str, "text"),
    float: (Real | Decimal, "a number"),
    int: (Real | str, "a whole number"),
    bool: (int | np.bool_, "True or False"),
    date: (date | np.datetime64, "a date"),
    os.PathLike: (os.PathLike, "a file's path"),
    Mapping: (Mapping, "a dict"),
    pd.DataFrame: (pd.DataFrame, "a pandas DataFrame"),
}


def alternatives(annotation: Any) -> list[Any]:
    """List the members of a union, other than None."""
    members = get_args(annotation) if get_origin(annotation) in (Union, UnionType) else [annotation]
    return [member for member in members if member is not NoneType]


def item_type(kind: Any) -> Any:
    """Return X for a list of X, and None for any other type."""
    return get_args(kind)[0] if getattr(kind, "__name__", "") in ("Sequence", "Iterable") else None


def check_argument(name: str, value: Any, annotation: Any) -> Any:
    """Convert `value` to its annotated type: "2020" to 2020, "State" to "state", a collection to a list."""
    kinds = alternatives(annotation)
    for kind in kinds:
        base = get_origin(kind) or kind
        if base is Literal:
            if isinstance(value, str):
                return choose(flag(name), value, get_args(kind))
        elif base is Mapping and isinstance(value, Mapping):
            return {check_argument(name, key, str): inner for key, inner in value.items()}
        elif item_type(kind):
            if isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | pd.DataFrame):
                return [check_argument(name, item, item_type(kind)) for item in value]
        elif isinstance(value, bool) and base is not bool:
            continue
        elif isinstance(value, _KINDS.get(base, (base,))[0]):
            if base is not int:
                return value
            if re.fullmatch(r"-?\d+(\.0*)?", str(value).strip()):
                return int(Decimal(str(value)))
    given = repr(value) if isinstance(value, str | Real) else f"a value of type {type(value).__name__}"
    wanted = " or ".join(map(_describe_type, kinds))
    raise codes.WRONG_TYPE(name=name, option=flag(name), given=given, wanted=wanted)


def split_docstring(documented: object) -> tuple[str, dict[str, str]]:
    """Split a docstring into its text and the description of each argument in its `Args:` section."""
    text = inspect.getdoc(documented) or ""
    section = re.search(r"\n\nArgs:((\n    .*)+)", text)
    entries = re.findall(r"\n    (\w+): (.*(?:\n     .*)*)", section[1] if section else "")
    return text.replace(section[0], "") if section else text, {k: " ".join(v.split()) for k, v in entries}


def _describe_type(kind: Any) -> str:
    if get_origin(kind) is Literal:
        return f"one of {', '.join(map(repr, get_args(kind)))}"
    return "a list of those" if item_type(kind) else _KINDS.get(get_origin(kind) or kind, (0, "a Result"))[1]
