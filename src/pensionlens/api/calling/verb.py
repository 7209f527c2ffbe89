"""What makes a function a public verb: a full signature and docstring, checked arguments, and provenance."""

import functools
import inspect
import os
import textwrap
import typing
from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import ParamSpec

import numpy as np
import pandas as pd

from pensionlens.api.calling import options
from pensionlens.api.calling.arguments import check_argument, split_docstring
from pensionlens.api.calling.result import Result
from pensionlens.core.errors import did_you_mean
from pensionlens.core.result import Layout, without_folders
from pensionlens.output.files import check_destination

Arguments = ParamSpec("Arguments")
SHARED = {
    name: ("" if group is options else split_docstring(group)[0], text)
    for group in (options, *filter(typing.is_typeddict, vars(options).values()))
    for name, text in split_docstring(group)[1].items()
}
"""For each shared argument, the heading of its group and its description."""


def verb(
    tables: Mapping[str, Layout],
) -> Callable[[Callable[Arguments, Result]], Callable[Arguments, Result]]:
    """Declare a public verb and the tables of its own that it can return, the default one first."""
    return functools.partial(_make_public, tables)


def _make_public(
    tables: Mapping[str, Layout], function: Callable[Arguments, Result]
) -> Callable[Arguments, Result]:
    """Spell out `**options: Unpack[SomeOptions]` as keywords, check each argument, and record the call."""
    signature = _expand_options(inspect.signature(function))

    @functools.wraps(function)
    def run(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        for name in kwargs.keys() - signature.parameters.keys():
            hint = did_you_mean(name, signature.parameters)
            raise TypeError(f"{function.__name__}() has no argument {name!r}. {hint}")
        call = signature.bind(*args, **kwargs)
        for name, value in list(call.arguments.items()):
            if value is None:
                del call.arguments[name]
            else:
                call.arguments[name] = check_argument(name, value, signature.parameters[name].annotation)
        output = call.arguments.pop("output", None)
        if output is not None:
            check_destination(Path(output))
        result = function(**call.arguments)  # type: ignore[call-arg]
        files = {source.path for source in result.provenance.inputs}
        passed = {name: _as_json_value(value, files) for name, value in call.arguments.items()}
        typed = ", ".join(f"{name}={value!r}" for name, value in passed.items())
        call.apply_defaults()
        given = {name: _as_json_value(v, files) for name, v in call.arguments.items() if v is not None}
        in_force = given | dict(result.provenance.options)
        command, invocation = function.__name__, f"pensionlens.{function.__name__}({typed})"
        provenance = replace(result.provenance, command=command, options=in_force, invocation=invocation)
        layouts = {name: layout for name, layout in tables.items() if name in result.tables}
        result = replace(result, provenance=provenance, layouts=layouts | dict(result.layouts))
        if output is not None:  # only now, since a saved result holds its provenance
            result.save(output)
        return result

    text, own = split_docstring(function)
    entries = (f"{name}: {own.get(name) or SHARED[name][1]}" for name in signature.parameters)
    wrapper = textwrap.TextWrapper(100, " " * 4, " " * 8, break_on_hyphens=False)
    text += "\n\n" + textwrap.fill(f"Tables: {', '.join({**tables, 'findings': None})}.", 100)
    run.__doc__ = "\n".join([text, "", "Args:", *map(wrapper.fill, entries)])
    run.tables = tables  # type: ignore[attr-defined]
    run.__signature__ = signature  # type: ignore[attr-defined]
    return run


def _expand_options(signature: inspect.Signature) -> inspect.Signature:
    parameters = []
    for parameter in signature.parameters.values():
        if parameter.kind is not parameter.VAR_KEYWORD:
            parameters.append(parameter)
            continue
        (group,) = typing.get_args(parameter.annotation)
        for name, kind in group.__annotations__.items():
            default = False if kind is bool else None
            keyword = inspect.Parameter(name, parameter.KEYWORD_ONLY, default=default, annotation=kind)
            parameters.append(keyword)
    return signature.replace(parameters=parameters)


def _as_json_value(value: object, files: set[Path | None]) -> object:
    """`value` as JSON holds it. Files are given by name only."""
    if isinstance(value, pd.DataFrame | Result):
        return type(value).__name__
    if isinstance(value, os.PathLike):
        return Path(value).name
    if isinstance(value, str):
        return without_folders(value, files)
    if isinstance(value, Mapping):
        return {str(key): _as_json_value(inner, files) for key, inner in value.items()}
    if isinstance(value, list | tuple | range | np.ndarray | pd.Series):
        return [_as_json_value(inner, files) for inner in value]
    if isinstance(value, np.generic):
        return _as_json_value(value.item(), files)
    if isinstance(value, date):
        return value.isoformat()
    return value if value is None or isinstance(value, bool | int | float) else repr(value)
