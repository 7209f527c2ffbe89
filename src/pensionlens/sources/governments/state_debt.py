"""Each state's own pension debt a household, as `restate --by state` writes it."""

import numpy as np

from pensionlens.core.codes import governments as codes
from pensionlens.core.states import state_code
from pensionlens.sources.tables.headers import Field
from pensionlens.sources.tables.table import Table

FIELDS = (Field("state"), Field("unfunded_per_household", "debt per household, per household"))


def read_state_debt(table: Table) -> dict[str, float]:
    """Dollars by postal code. A state whose figure is blank is left out."""
    table.require("state", "unfunded_per_household")
    amounts = table.checked("unfunded_per_household", table.numbers("unfunded_per_household"), blanks=True)
    debt: dict[str, float] = {}
    names = table.texts("state")
    for i in np.flatnonzero(~np.isnan(amounts)).tolist():
        if not (code := state_code(names[i])):
            raise codes.NOT_A_STATE(place=table.place(i, "state"), name=names[i])
        if code in debt:
            raise codes.STATE_REPEATED(place=table.place(i, "state"), state=code)
        debt[code] = float(amounts[i])
    return debt
