"""Renders the HTML templates, and escapes everything that goes into them."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from pensionlens.core.printable import printable
from pensionlens.core.units import counted, money

_FOLDER = Path(__file__).parent


def render(template: str, **context: Any) -> str:
    return _ENVIRONMENT.get_template(template).render(context)


def renderer(folder: Path) -> Callable[..., str]:
    """Make a `render` for the templates of `folder`, which may include those of this package."""
    environment = _ENVIRONMENT.overlay(loader=jinja2.FileSystemLoader([folder, _FOLDER / "html"]))
    return lambda template, **context: environment.get_template(template).render(context)


def asset(name: str) -> Markup:
    return Markup((_FOLDER / "assets" / name).read_text(encoding="utf-8"))


def _make_printable(value: object) -> object:
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value


def _script_data(data: object) -> Markup:
    """Write JSON with no `<`, so that no text in it can close the script element."""
    return Markup(json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", r"\u003c"))


_ENVIRONMENT = jinja2.Environment(
    loader=jinja2.FileSystemLoader(_FOLDER / "html"),
    autoescape=True,
    finalize=_make_printable,
    undefined=jinja2.StrictUndefined,
    lstrip_blocks=True,
)
_ENVIRONMENT.filters |= {"script_data": _script_data, "counted": counted, "money": money, "verbatim": Markup}
_ENVIRONMENT.globals["asset"] = asset
