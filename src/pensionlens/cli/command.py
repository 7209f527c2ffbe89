"""A public verb as a command: its options from its signature, delivery of its result, and the exit status."""

import inspect
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any, Literal, get_args, get_origin

import typer

import pensionlens
from pensionlens.core.errors import InputError, flag
from pensionlens.core.printable import printable

_METAVARS = {
    "what_if": "NAME|FILE",
    "map": "THEIRS=OURS",
    "set": "KEY=VALUE",
    "flows": "FLOWS|PLANS",
    "folder": "DIR",
    "state": "XX",
}
_SORT_HELP = "Order the rows: largest figure first. Add :asc or :desc to choose."
_PAGES = ("report", "brief")  # these write a page unless told otherwise


def _output(*names: str, metavar: str | None = None, help: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, rich_help_panel="Output")


def make_command(name: str) -> Callable[..., None]:
    """Make the function that Typer calls for the verb `name`."""
    from pensionlens.api.calling.arguments import split_docstring

    verb = getattr(pensionlens, name)
    parameters = {key: each for key, each in inspect.signature(verb).parameters.items() if key != "output"}

    def run(
        format: Annotated[str | None, _output(metavar="table|csv|json", help="What to print.")] = None,
        table: Annotated[str | None, _output(metavar="NAME", help="Which of the result's tables.")] = None,
        output: Annotated[
            Path | None, _output("--output", "-o", metavar="FILE", help="Write .csv, .json, .xlsx or .html.")
        ] = None,
        bom: Annotated[bool, _output("--bom", help="Mark a CSV as UTF-8, for Excel.")] = False,
        sort: Annotated[str | None, _output(metavar="COLUMN", help=_SORT_HELP)] = None,
        top: Annotated[int | None, _output(metavar="N", help="Keep only the first N rows.")] = None,
        columns: Annotated[
            list[str] | None, _output(metavar="A,B", help="Show these columns, or all. Repeatable.")
        ] = None,
        strict: Annotated[bool, _output("--strict", help="Exit with 1 on any warning or error.")] = False,
        **given: Any,
    ) -> None:
        with plain_failures():
            from pensionlens.cli.delivery import Delivery
            from pensionlens.output.shape import Shape

            shape = Shape(sort, top, columns or ())
            if name in _PAGES and not (output or format or table or shape):
                output = Path(f"pensionlens-{name}.html")
            delivery = Delivery(format, table, output, bom, shape)
            typed = {key: value for key, value in given.items() if value not in ([], parameters[key].default)}
            result = verb(**typed)
            delivery.deliver(result)
            failing = ["error", "warning"] if strict else ["error"] if name == "check" else []
            failed = result.findings["severity"].isin(failing).any()
        raise typer.Exit(1 if failed else 0)

    def name_flags(text: str) -> str:
        flags = {key: flag(key) for key, each in parameters.items() if each.kind is each.KEYWORD_ONLY}
        text = re.sub(r" In Python.*", "", text)
        return re.sub(r"`(\w+)`", lambda named: flags.get(named[1], named[0]), text)

    text, helps = split_docstring(verb)
    every = [_typer_parameter(each, name_flags(helps[key])) for key, each in parameters.items()]
    own = inspect.signature(run).parameters.values()
    every += [each.replace(kind=each.KEYWORD_ONLY) for each in own if each.name != "given"]
    run.__doc__ = "\n\n".join(name_flags(" ".join(part.split())) for part in text.split("\n\n"))
    run.__signature__ = inspect.Signature(every)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in every}
    return run


def _typer_parameter(keyword: inspect.Parameter, help: str) -> inspect.Parameter:
    """Annotate a verb's parameter for Typer. Rates and choices stay text, since the verb checks them."""
    from pensionlens.api.calling.arguments import alternatives, item_type
    from pensionlens.api.calling.verb import SHARED

    name, kinds = keyword.name, alternatives(keyword.annotation)
    kind: Any = Path if os.PathLike[str] in kinds else kinds[0] if kinds in ([int], [float], [bool]) else str
    literals = (get_args(each) for each in kinds if get_origin(each) is Literal)
    choices = [word for words in literals for word in words if len(word) > 1]
    kind = str if name == "what_if" else kind
    metavars = {Path: "FILE", int: "N", str: "X" if float in kinds else "TEXT", float: "X", bool: None}
    metavar = _METAVARS.get(name) or metavars[kind]
    if choices and f"{choices[0]} (" not in help:
        help += f" One of: {', '.join(choices)}."
    if repeats := any(map(item_type, kinds)) and name != "annual_return":  # that list is one path of returns
        kind = list[kind]
    if keyword.kind is keyword.KEYWORD_ONLY:
        panel = SHARED.get(name, [""])[0] or None
        help = f"{help} Repeatable." if repeats else help
        info = typer.Option(flag(name), metavar=metavar, help=help, rich_help_panel=panel)
    else:
        info = typer.Argument(metavar=_METAVARS.get(name, name.upper()), help=help)
    return keyword.replace(kind=keyword.KEYWORD_ONLY, annotation=Annotated[kind | None, info])


@contextmanager
def plain_failures() -> Iterator[None]:
    """Turn every failure into a message and an exit status."""
    try:
        yield
    except InputError as error:
        raise _failure(str(error), 2) from None
    except KeyboardInterrupt:
        raise _failure("Interrupted.", 130) from None
    except BrokenPipeError:
        _abandon_stdout()
        raise typer.Exit(141) from None
    except OSError as error:
        _abandon_stdout()
        place = error.filename or "standard output"
        raise _failure(f"{place}: {error.strerror or error}. The output is not complete.", 2) from None
    except MemoryError:
        raise _failure("Out of memory. Run fewer plans at once, with --year or --state.", 2) from None
    except Exception as error:
        if os.environ.get("PENSIONLENS_DEBUG"):
            raise
        fault = f"pensionlens has a fault ({type(error).__name__}: {error})."
        raise _failure(f"{fault} Please report it, with what PENSIONLENS_DEBUG=1 prints.", 2) from None


def _failure(message: str, status: int) -> typer.Exit:
    print("error:", "\n".join(map(printable, message.split("\n"))), file=sys.stderr)
    return typer.Exit(status)


def _abandon_stdout() -> None:
    """Keep the interpreter from failing again when it flushes standard output at exit."""
    if sys.__stdout__ is not None and sys.stdout is sys.__stdout__:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.__stdout__.fileno())
