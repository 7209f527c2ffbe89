"""Every column, declared once. Readers, sums, the template, every output and the glossary ask here."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pensionlens.core.arrays import Floats, ratio
from pensionlens.core.units import TEXT
from pensionlens.quantities import governments, models, plan, projected, restated, tables
from pensionlens.quantities.quantity import Quantity

SECTIONS = {
    **plan.SECTIONS,
    "Governments": governments.GOVERNMENTS,
    "Restated debt": restated.RESTATED + restated.GROUPED,
    "Burden": restated.BURDEN + restated.PER_HEAD,
    "Estimates, ranges and causes": restated.ROLLED + restated.RANGES + restated.CAUSES,
    "Briefs": restated.BRIEFED,
    "Projections and stress tests": projected.PROJECTED + projected.STRESSED,
    "Backtests": projected.BACKTESTED,
    **models.SECTIONS,
    "Descriptions": tables.DESCRIBED,
    "Other tables": tables.OTHERS,
}
QUANTITIES = {each.name: each for section in SECTIONS.values() for each in section}


def quantity(name: str) -> Quantity:
    """The declaration of a column. One of the user's own is known by its name alone."""
    return QUANTITIES.get(name) or Quantity(name, TEXT, "")


def derived(table: pd.DataFrame | Mapping[str, Floats], name: str) -> Floats:
    """A column worked out from the others by its declared formula."""
    left, sign, right = QUANTITIES[name].formula.split()
    a, b = (np.asarray(table[column], dtype=np.float64) for column in (left, right))
    operations = {"+": np.add, "-": np.subtract, "*": np.multiply}
    return ratio(a, b) if sign == "/" else np.asarray(operations[sign](a, b))


def with_derived(table: pd.DataFrame, *names: str) -> pd.DataFrame:
    """`table` with these columns derived in turn, so that each may use those before it."""
    table = table.copy(deep=False)
    for name in names:
        table[name] = derived(table, name)
    return table
