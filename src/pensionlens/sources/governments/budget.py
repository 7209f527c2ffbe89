"""One government's history: a row a year of revenue, spending and perhaps the stock market's return."""

import numpy as np
import pandas as pd

from pensionlens.core.arrays import Mask
from pensionlens.core.codes import governments as codes
from pensionlens.core.notices import ErrorKind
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

    def refuse(kind: ErrorKind, column: str, wrong: "Mask | pd.Series[bool]") -> None:
        for position in rows.index[wrong][:1]:
            raise kind(place=table.place(position, column), column=column)

    steps, returns = rows["fiscal_year"].diff().fillna(1), rows["market_return"]
    refuse(codes.YEAR_REPEATED, "fiscal_year", steps == 0)
    refuse(codes.YEAR_MISSING, "fiscal_year", steps > 1)
    for name in REQUIRED[1:]:
        refuse(codes.AMOUNT_NOT_POSITIVE, name, rows[name] <= 0)
        growth = np.diff(np.log(rows[name].to_numpy()), prepend=np.nan)
        refuse(codes.AMOUNT_LEAPS, name, np.abs(growth) > np.log(_LEAP))
    if returns.notna().any():
        refuse(codes.RETURN_BLANK, "market_return", returns.isna() & (np.arange(len(rows)) > 0))
        refuse(codes.RETURN_IMPOSSIBLE, "market_return", (returns <= -0.9) | (returns > 2))
    if len(rows) < FEWEST_YEARS:
        raise codes.TOO_FEW_YEARS(file=table.name, years=len(rows), fewest=FEWEST_YEARS)
    return rows.reset_index(drop=True)
