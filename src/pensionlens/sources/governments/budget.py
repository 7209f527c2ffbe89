"""One government's history: a row a year of revenue, spending and perhaps the stock market's return."""

import numpy as np
import pandas as pd

from pensionlens.core.arrays import Mask
from pensionlens.core.errors import InputError
from pensionlens.sources.tables.headers import Field
from pensionlens.sources.tables.table import Table

FIELDS = (
    Field("fiscal_year", "fy, year"),
    Field("revenue", "own revenue, own source revenue, revenues", "total revenue, total revenues"),
    Field("spending", "expenditure, expenditures, total expenditure, total expenditures, total spending"),
    Field("market_return", "stock return, market, stocks", "return"),
)
REQUIRED = ("fiscal_year", "revenue", "spending")
FEWEST_YEARS = 6
_LEAP = 3.0  # times the year before


def read_budget(table: Table) -> pd.DataFrame:
    """`REQUIRED` and market_return, by year. Returns are all blank, or only the first may be."""
    rows = pd.DataFrame({n: table.checked(n, each) for n, each in table.money(REQUIRED[1:]).items()})
    rows.insert(0, "fiscal_year", table.checked("fiscal_year", table.years("fiscal_year")).astype(np.int64))
    rows["market_return"] = np.nan
    if "market_return" in table:
        rows["market_return"] = table.checked("market_return", table.rates("market_return", 1.0), blanks=True)
    rows = rows.sort_values("fiscal_year", kind="stable")

    def refuse(column: str, wrong: "Mask | pd.Series[bool]", cause: str) -> None:
        for position in rows.index[wrong][:1]:
            raise InputError(f"{table.place(position, column)}: {cause}")

    steps, returns = rows["fiscal_year"].diff().fillna(1), rows["market_return"]
    refuse("fiscal_year", steps == 0, "the year comes twice. Give one government, and each year once.")
    refuse("fiscal_year", steps > 1, "the year before it is missing. Add it, or drop the earlier years.")
    for name in REQUIRED[1:]:
        refuse(name, rows[name] <= 0, "it is not above zero. Give the year's amount, with no minus sign.")
        leap = np.abs(np.diff(np.log(rows[name].to_numpy()), prepend=np.nan)) > np.log(_LEAP)
        refuse(
            name, leap, f"it is over {_LEAP:g} times, or under a third of, the year before. Check its units."
        )
    if returns.notna().any():
        later = np.arange(len(rows)) > 0
        refuse("market_return", returns.isna() & later, "the cell is blank. Fill it in, or drop the column.")
        refuse(
            "market_return", (returns <= -0.9) | (returns > 2), "no market returns that. Type it like -12%."
        )
    if len(rows) < FEWEST_YEARS:
        raise InputError(
            f"{table.name}: {len(rows)} years say too little of a budget's risk. Give {FEWEST_YEARS} or more."
        )
    return rows.reset_index(drop=True)
