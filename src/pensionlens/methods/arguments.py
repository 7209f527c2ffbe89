"""What the public formulas accept. NaN is unknown, and makes unknown whatever rests on it."""

import functools
import inspect
from collections.abc import Callable
from typing import Any, ParamSpec

import numpy as np

from pensionlens.core.arrays import Floats, Mask
from pensionlens.core.codes import formulas as codes
from pensionlens.core.errors import InputError

Arguments = ParamSpec("Arguments")

_RATES = ("rate", "market_rate", "growth", "par_yields", "expected_return", "muni_rate", "returns")
_REFUSED: list[tuple[tuple[str, ...], Callable[[Floats], Mask], str]] = [
    (_RATES, lambda x: np.abs(x) >= 1, "a fraction, such as 0.07 for 7%"),
    (("lower", "base", "higher", "value"), lambda x: x <= 0, "an amount above zero"),
    (("assets", "market_assets", "opening", "benefits"), lambda x: x < 0, "an amount of zero or more"),
    (("timing", "corridor"), lambda x: (x < 0) | (x > 1), "a share from 0 to 1"),
    (("years",), lambda x: (x < 1) | (x != np.floor(x)), "a whole number, 1 or more"),
    (("maturities",), lambda x: ~(np.diff(x.ravel(), prepend=0) > 0), "years above zero, ascending"),
]


def on_arrays(formula: Callable[Arguments, Any]) -> Callable[Arguments, Any]:
    """Arguments arrive as checked arrays of floats, and a lone figure leaves as a number."""
    signature = inspect.signature(formula)

    @functools.wraps(formula)
    def call(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Any:
        given = {
            name: _checked(name, value)
            for name, value in signature.bind(*args, **kwargs).arguments.items()
            if value is not None or signature.parameters[name].default is not None
        }
        try:
            return np.asarray(formula(**given))[()]  # type: ignore[call-arg, arg-type]
        except InputError:
            raise
        except ArithmeticError as error:
            raise codes.NO_SOLUTION(formula=formula.__name__, cause=str(error)) from None
        except ValueError:
            shapes = ", ".join(f"{name} {values.shape}" for name, values in given.items())
            raise codes.SHAPES_DIFFER(formula=formula.__name__, shapes=shapes) from None

    return call


def refuse(name: str, values: Floats, wrong: Mask, wanted: str) -> None:
    """Name the first of `values` that is `wrong`, if any is."""
    if wrong.any():
        first = wrong.argmax()
        index = [int(i) for i in np.unravel_index(first, values.shape)] if values.size > 1 else []
        raise codes.ARGUMENT_OUT_OF_RANGE(option=name, index=index, wanted=wanted, value=values.flat[first])


def _checked(name: str, value: Any) -> Floats:
    try:
        given = np.asarray(value)
        if value is None or given.dtype.kind not in "iufO" or not given.size:
            raise TypeError
        values = given.astype(np.float64)
    except (TypeError, ValueError):
        raise codes.NOT_NUMBERS(option=name) from None
    refuse(name, values, np.isinf(values), "a finite number")
    for names, wrong, wanted in _REFUSED:
        if name in names:
            refuse(name, values, wrong(values), wanted)
    return values
