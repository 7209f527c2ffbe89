"""Columns of the user's own, to be kept beside the plan table's."""

from pensionlens.api.calling.options import Names
from pensionlens.api.inputs.run import each_name
from pensionlens.core.codes import inputs as codes
from pensionlens.plans.table import COLUMNS, FIGURES
from pensionlens.sources.tables.headers import header_key

_FIGURES = {header_key(name): name for name in FIGURES}
_NOT_FIGURES = set(map(header_key, COLUMNS)) - set(_FIGURES)
_RESERVED = "constant funded_ratio paid_in_full file row source from_ppd column code reason"


def own_columns(option: str, typed: Names | None) -> list[str]:
    """Each name once. One of our columns of figures goes by our spelling."""
    names = [name.strip() for name in each_name(typed)]
    for name in names:
        if not header_key(name) or header_key(name) in _NOT_FIGURES:
            raise codes.NOT_A_COLUMN_OF_FIGURES(option=option, column=name)
        if name in _RESERVED.split():
            raise codes.COLUMN_NAME_IN_USE(option=option, column=name)
    return list(dict.fromkeys(_FIGURES.get(header_key(name), name) for name in names))
