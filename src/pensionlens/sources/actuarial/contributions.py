"""A schedule of the employer's contributions: a row a year, in dollars or as a share of payroll."""

import numpy as np
import pandas as pd

from pensionlens.core.arrays import Mask
from pensionlens.core.codes import funding as codes
from pensionlens.core.notices import ErrorKind
from pensionlens.sources.tables.headers import Field
from pensionlens.sources.tables.table import Table

FIELDS = (
    Field("plan", "plan_name"),
    Field("year", "fiscal_year, fy, projection_year"),
    Field("contribution", "contributions, employer_contribution, employer_contributions, amount, dollars"),
    Field("contribution_rate", "rate, share_of_payroll, percent_of_payroll, contribution_to_payroll"),
)
_HIGHEST_RATE = 3.0


def read_schedule(table: Table) -> pd.DataFrame:
    """Read plan, year, contribution, contribution_rate and each row's place, in the order of the years."""
    table.require("year", *([] if "contribution_rate" in table else ["contribution"]))
    dollars = rates = np.full(len(table), np.nan)
    if "contribution" in table:
        dollars = table.checked("contribution", table.money(["contribution"])["contribution"], blanks=True)
    if "contribution_rate" in table:
        rates = table.checked("contribution_rate", table.rates("contribution_rate", 1.0), blanks=True)
    places = [f"{table.name}, row {number}" for number in table.row_numbers]

    def refuse(wrong: Mask, kind: ErrorKind, column: str, **values: float) -> None:
        if wrong.any():
            raise kind(place=places[int(wrong.argmax())], column=column, **values)

    refuse(np.isnan(dollars) & np.isnan(rates), codes.SCHEDULE_BLANK, "contribution")
    refuse(~np.isnan(dollars + rates), codes.SCHEDULE_HAS_BOTH, "contribution")
    refuse(dollars < 0, codes.SCHEDULE_NEGATIVE, "contribution")
    refuse(rates < 0, codes.SCHEDULE_NEGATIVE, "contribution_rate")
    refuse(rates > _HIGHEST_RATE, codes.SCHEDULE_RATE_HIGH, "contribution_rate", most=_HIGHEST_RATE)
    counts = table.numbers("year")
    years = table.checked("year", counts if np.all(counts.values < 1000) else table.years("year"))
    refuse(years % 1 != 0, codes.SCHEDULE_YEAR_NOT_WHOLE, "year")
    columns = {"plan": table.texts("plan"), "year": years, "contribution": dollars}
    rows = pd.DataFrame(columns | {"contribution_rate": rates, "place": places})
    rows = rows.sort_values("year", kind="stable")
    steps = rows.groupby(rows["plan"].str.casefold())["year"].diff().fillna(1)
    for place, year, step in rows[["place", "year"]].assign(step=steps)[steps != 1].to_numpy():
        raise codes.SCHEDULE_OUT_OF_STEP(place=place, year=year, before=year - step, repeated=step == 0)
    return rows
