"""Options that take a list, in which a comma separates values but may have been meant as a decimal mark."""

from collections.abc import Iterator
from contextlib import contextmanager

from pensionlens.api.inputs.run import Run
from pensionlens.core import findings
from pensionlens.core.codes import typed as codes
from pensionlens.core.errors import InputError
from pensionlens.core.typed import Values, parse_rate, split_values


@contextmanager
def reading_list(run: Run, option: str, typed: Values, rates: bool) -> Iterator[list[float | str]]:
    """Yield the values as typed. A doubtful comma gets a note, and is named in an error about the option."""
    values, notices = split_values(option, typed, rates, run.reading.decimal == "comma")
    # An unchanged trend is always priced, so there the 0 of "0,5%" is unlikely to be meant as a value.
    kind = codes.COMMA_PROBABLY_DECIMAL if option == "--trend-change" else codes.COMMA_SEPARATES
    run.note(findings.combine(findings.once(kind, **each.values) for each in notices))
    try:
        yield values
    except InputError as error:
        if notices and error.option == option:
            raise codes.LIST_VALUE_REFUSED(option=option, cause=error.notice, reading=notices[0]) from None
        raise


def read_rate_list(run: Run, option: str, typed: Values, low: float, high: float) -> list[float]:
    with reading_list(run, option, typed, rates=True) as values:
        return [parse_rate(option, value, low, high) for value in values]
