"""What all commands share: option groups, delivery of the result, and the exit status."""

import inspect
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from pensionlens.cli import options
from pensionlens.core.errors import InputError

if TYPE_CHECKING:
    from pensionlens.core.result import Result

Body = Callable[..., "Result"]

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

DEBT = "Size of the debt"
FUNDING = "Funding and risk"
DATA = "Data and evidence"


def command(
    *groups: Callable[..., None],
    panel: str | None = None,
    parent: typer.Typer = app,
    errors_fail: bool = False,
    default_output: Path | None = None,
) -> Callable[[Body], Body]:
    """Register a function that returns a `Result` as the command of the same name.

    The options of `groups` reach it as keywords, where the user gave them. The output options are
    handled here. With `errors_fail`, a finding of severity `error` sets the exit status to 1.
    `default_output` is written when the user asks for no other output.
    """

    def register(body: Body) -> Body:
        own = [p for p in inspect.signature(body).parameters.values() if p.kind is not p.VAR_KEYWORD]
        shared = [p for group in groups for p in inspect.signature(group).parameters.values()]
        parameters = [*own, *shared, *inspect.signature(options.output).parameters.values()]

        def run(
            format: str | None, table: str | None, output: Path | None, strict: bool, **given: Any
        ) -> None:
            with _plain_failures():
                from pensionlens.cli.delivery import Delivery

                delivery = Delivery(format, table, output or (None if format or table else default_output))
                unused = {p.name for p in shared if given[p.name] in (None, [])}
                result = body(**{name: value for name, value in given.items() if name not in unused})
                delivery.deliver(result)
                failing = ["error", "warning"] if strict else ["error"] if errors_fail else []
                failed = result.findings["severity"].isin(failing).any()
            raise typer.Exit(1 if failed else 0)

        keywords = [p.replace(kind=p.KEYWORD_ONLY) for p in parameters]
        run.__signature__ = inspect.Signature(keywords)  # type: ignore[attr-defined]
        run.__annotations__ = {p.name: p.annotation for p in keywords}
        parent.command(body.__name__, help=inspect.getdoc(body), rich_help_panel=panel)(run)
        return body

    return register


@contextmanager
def _plain_failures() -> Iterator[None]:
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
        message = (
            f"pensionlens has a fault ({type(error).__name__}: {error}). "
            "Please report it, with what PENSIONLENS_DEBUG=1 prints."
        )
        raise _failure(message, 2) from None


def _failure(message: str, status: int) -> typer.Exit:
    from pensionlens.core.printable import printable

    print("error:", "\n".join(map(printable, message.split("\n"))), file=sys.stderr)
    return typer.Exit(status)


def _abandon_stdout() -> None:
    """Keep the interpreter from failing again when it flushes standard output at exit."""
    if sys.__stdout__ is not None and sys.stdout is sys.__stdout__:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.__stdout__.fileno())
