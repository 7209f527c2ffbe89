"""What US state and local pension and retiree-health promises really cost.

The public interface is the names in `__all__`, and the formulas in `methods.__all__`. All else is private.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from pensionlens.core.errors import InputError
from pensionlens.core.version import __version__

__all__ = [
    "InputError",
    "Result",
    "__version__",
    "backtest",
    "brief",
    "cashflows",
    "check",
    "curve",
    "describe",
    "drivers",
    "example",
    "explain",
    "fetch",
    "gasb_paradox",
    "gasb_rate",
    "opeb",
    "prefund",
    "project",
    "read",
    "replicate",
    "report",
    "restate",
    "stress",
    "why",
]

if _TYPE_CHECKING:
    from pensionlens import methods as methods
    from pensionlens.api.backtest import backtest
    from pensionlens.api.brief import brief
    from pensionlens.api.calling.result import Result
    from pensionlens.api.cashflows import cashflows
    from pensionlens.api.check import check
    from pensionlens.api.curve import curve
    from pensionlens.api.describe import describe
    from pensionlens.api.drivers import drivers
    from pensionlens.api.example import example
    from pensionlens.api.explain import explain
    from pensionlens.api.fetch import fetch
    from pensionlens.api.gasb_paradox import gasb_paradox
    from pensionlens.api.gasb_rate import gasb_rate
    from pensionlens.api.opeb import opeb
    from pensionlens.api.prefund import prefund
    from pensionlens.api.project import project
    from pensionlens.api.read import read
    from pensionlens.api.report import report
    from pensionlens.api.restate import restate
    from pensionlens.api.stress import stress
    from pensionlens.api.why import why
    from pensionlens.replication.replicate import replicate
else:

    def __getattr__(name: str) -> object:
        # Each name is imported on first use, so that `--help` does not wait for pandas.
        if name == "methods":
            return _import_module("pensionlens.methods")
        if name not in __all__:
            raise AttributeError(f"module 'pensionlens' has no attribute {name!r}")
        package = {"replicate": "replication", "Result": "api.calling"}.get(name, "api")
        return getattr(_import_module(f"pensionlens.{package}.{name.lower()}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "methods"]
