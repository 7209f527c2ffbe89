"""Checks and hints that many options share."""

from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches

from pensionlens.core.codes import options as codes
from pensionlens.core.notices import InputError as InputError
from pensionlens.core.units import listed as listed


def did_you_mean(typed: str, known: Iterable[str]) -> str:
    """A question that offers the known name nearest to `typed`."""
    names = {name.lower(): name for name in known}
    nearest = get_close_matches(typed.lower(), names, n=1, cutoff=0.0)
    return f"Did you mean {names[nearest[0]]}?" if nearest else ""


def choose(option: str, value: str, choices: Sequence[str]) -> str:
    """The member of `choices` that `value` names, in any letter case."""
    typed = str(value).strip().lower()
    if typed not in choices:
        raise codes.NOT_A_CHOICE(option=option, value=value, choices=", ".join(choices))
    return typed


def flag(keyword: str) -> str:
    """'--tax-rate' for 'tax_rate'. Where the flag is a word of Python's, the keyword is longer."""
    reserved = {"annual_return": "return", "from_year": "from", "to_year": "to"}
    return f"--{reserved.get(keyword, keyword).replace('_', '-')}"


def refuse_unused(options: Mapping[str, object], why: object) -> None:
    """Refuse the first of `options` that was given. `why` is the phrase that follows its flag."""
    for name, value in options.items():
        if value is not None and value is not False:
            raise codes.OPTION_NOT_USED(option=flag(name), why=why)
