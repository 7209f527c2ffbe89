"""Scripts read a workbook by position, so what version 0.1 lacked comes after what it had."""

import re

import pandas as pd

from pensionlens.core.result import Layout, Result
from pensionlens.quantities.plan import IDS

_NEW_COMMANDS = ("read", "brief", "why", "backtest", "describe")
_NEW_TABLES = (
    "missing",
    "evidence",
    "months",
    "causes",
    "change",
    "peers",
    "outcomes",
    "retiree_health",
    "cost",
    "exhibits",
    "series",
)
_WAYS = r".*_(at_current_rate|if_paid_in_full)|exhausted_liability_share|assets_p\d\d"
_NEW_COLUMNS = {  # only those that a table has among its released ones
    "history": r"market_service_cost|additional_contribution_market_fitted",
    "calibration": r"separated_factor|annuitant_(drift|share)|benefit_growth(_basis)?|amortization_method",
    "summary": rf"{_WAYS}|(current|peak)_\w+|single_rate_(low|high)|break_even_contribution",
    "years": _WAYS,
}


def split(result: Result) -> tuple[list[str], list[str]]:
    """The tables that go before the sheet provenance, and those that go after it. The main one is first."""
    names = list(result.tables)
    later = [] if result.provenance.command in _NEW_COMMANDS else [n for n in names[1:] if n in _NEW_TABLES]
    edition = {name: result.layouts.get(name, Layout()).edition for name in names}
    later = [name for name in names if name in later or edition[name] > edition[names[0]]]
    return [name for name in names if name not in later], later


def in_order(result: Result, name: str) -> pd.DataFrame:
    table = result.tables[name]
    late = result.layouts.get(name, Layout()).late_columns
    if not late and result.provenance.command not in _NEW_COMMANDS:  # TRANSITIONAL
        late = _NEW_COLUMNS.get(name, "")
    return table[sorted(table.columns, key=lambda column: (column in IDS, bool(re.fullmatch(late, column))))]
