"""The base of every model's assumptions, which users give as TOML or with `--set`."""

from typing import Annotated, ClassVar

from pydantic import BaseModel, BeforeValidator, ConfigDict

from pensionlens.core.typed import read_rate


class Assumptions(BaseModel):
    """One section of an assumptions file. Give each field a range and a description with its source."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    section: ClassVar[str]


def rate_between(low: float, high: float) -> BeforeValidator:
    """Read a field typed as `3%` or `0.03`. Use it as `Annotated[float, rate_between(0, 0.1)]`."""
    return BeforeValidator(lambda typed: read_rate(typed, low, high))


Share = Annotated[float, rate_between(0, 1)]
