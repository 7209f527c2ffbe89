"""For a year with no sensitivity note, the same plan's nearest one."""

import numpy as np

from pensionlens.analyses.restating.assumptions import MAX_BORROW_YEARS
from pensionlens.analyses.restating.timing import WIDEST_SPREAD, disclosed_note, term_and_spread
from pensionlens.core.frames import floats
from pensionlens.methods.restating.sensitivity import term_at
from pensionlens.plans.history import years_before
from pensionlens.plans.table import PlanTable, as_reported

_LAGS = tuple(lag for years in range(1, MAX_BORROW_YEARS + 1) for lag in (years, -years))  # the earlier first


def with_borrowed_notes(table: PlanTable) -> PlanTable:
    """Pension rows that have no usable note get the `borrowed_` columns, before any year is set aside.

    What an earlier run found stays, unless a note at least as near is in the table now.
    """
    rows = table.rows
    term, spread = term_and_spread(disclosed_note(rows))
    as_dated = ((rows["kind"] != "opeb") & rows["last_reported_date"].isna()).to_numpy()
    lends, needs = as_dated & (spread <= WIDEST_SPREAD), as_dated & np.isnan(term)
    if not (lends.any() and needs.any()):
        return table
    lenders = years_before(rows, np.where(lends, np.arange(len(rows)), np.nan), _LAGS)
    nearest = lenders[np.isnan(lenders).argmin(axis=0), np.arange(len(rows))]
    lender = np.nan_to_num(nearest).astype(int)
    years, rates = floats(rows, "fiscal_year"), floats(rows, "discount_rate")
    farther = np.abs(years[lender] - years) > np.abs(floats(rows, "borrowed_from") - years)
    found = {
        "borrowed_from": years[lender],
        "borrowed_term": np.round(term_at(rates, rates[lender], term[lender], spread[lender]), 10),
        "borrowed_spread": np.round(spread[lender], 10),
    }
    takes = needs & ~np.isnan(nearest) & ~farther
    return table.assign(**{name: np.where(takes, new, floats(rows, name)) for name, new in found.items()})


def drop_distant_borrowed_notes(table: PlanTable, years: int) -> PlanTable:
    """Drop the borrowed notes that come from more than `years` away."""
    lender = floats(table.rows, "borrowed_from")
    far = np.abs(lender - as_reported(table.rows, "fiscal_year")) > years
    return table.assign(borrowed_from=np.where(far, np.nan, lender)) if far.any() else table
