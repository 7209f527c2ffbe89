"""Keywords that mean the same in every verb. Each is the command line's option of the same name.

A class's first line heads its options in `--help`. The arguments below are declared by each verb that
takes them, since their defaults differ.

Args:
    plans: Plan tables, annual reports (PDFs, or a folder of them) or a Public Plans Database download:
        one or several. In Python also pandas frames, and the result of `read` or `restate`.
    method: How to reach market value: from rebuilt payments, by Rauh's Taylor series, or as Moody's does.
    by: Sum the plans of each sponsor, of each state or in total, always within a fiscal year.
    basis: policy (the default: the employer follows a funding policy), ongoing (it pays the normal cost
        only) or termination (nothing more is earned or paid in).
    scenario: Fix the first years' returns: crash (-20%, then 12% for 3) or low-decade (4% for 10).
"""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Literal, TypedDict

from pensionlens.api.calling.result import Result
from pensionlens.core.typed import TypedRate
from pensionlens.sources.files.documents import FilePath, Source

Names = str | Sequence[str]
PlanSources = Source | Result | Sequence[Source | Result] | None


class ExampleOptions(TypedDict, total=False):
    """Bundled and public inputs

    Args:
        example: The name of a bundled input. `pensionlens example` lists them.
        latest: Download whichever of the plans, the curve, returns and revenue are needed and not given.
    """

    example: str | None
    latest: bool


class ReadingOptions(TypedDict, total=False):
    """Reading a table

    Args:
        units: The units of amounts that do not state their own.
        map: Read their column as ours, THEIRS=OURS, or set it aside, THEIRS=ignore. In Python also a dict.
        sheet: The workbook's sheet, by name or number.
        date_order: Whether 01/07/2024 has the month or the day first.
        decimal: The decimal mark, where a table leaves it open.
        rate_units: What rates with no % sign are, where a table leaves it open.
        encoding: The text encoding, such as cp1252.
    """

    units: Literal["dollars", "thousands", "millions", "billions"] | None
    map: Mapping[str, str] | Names | None
    sheet: str | int | None
    date_order: Literal["mdy", "dmy"] | None
    decimal: Literal["point", "comma", ".", ","] | None
    rate_units: Literal["percent", "fraction"] | None
    encoding: str | None


class ReportOptions(TypedDict, total=False):
    """Reading annual reports

    Args:
        all_years: Also read the earlier years of the ten-year schedules.
        time_limit: Give up on a PDF, or on one scanned page, after this many seconds. The default is 120.
        scheduler: The address of a Dask scheduler whose workers are to read the PDFs, and run a stress test.
    """

    all_years: bool
    scheduler: str | None
    time_limit: float | None


class PlanOptions(ExampleOptions, ReadingOptions, ReportOptions, total=False):
    """Choosing plans

    Args:
        kind: What the rows that do not say are: pension, or opeb for retiree health. It is no filter.
        year: Only this fiscal year.
        plan: Only plans with this text in their name; with several, any of them.
        state: Only this state or these states, by postal code or name.
        sponsor: Only this government's plans: Chicago is the city without its schools, and Illinois the state
            without its cities. Part of a name chooses every sponsor that has it.
        links: A table of your own statements that two governments or plans are the same, are distinct, or
            are part and whole. Each row has a name or id, then same, distinct or part_of, then the other.
    """

    kind: Literal["pension", "opeb"] | None
    year: int | None
    plan: Names | None
    state: Names | None
    sponsor: Names | None
    links: Source | None


class AdjustingOptions(TypedDict, total=False):
    """Market basis

    Args:
        rate: One flat market rate, as 4.5% or 0.045.
        spread: Add this to every zero rate, as 0.5%.
        tax_rate: Gross up tax-exempt yields at this tax rate: yield / (1 - tax rate).
    """

    rate: TypedRate | None
    spread: TypedRate | None
    tax_rate: TypedRate | None


class MarketOptions(AdjustingOptions, total=False):
    """Market basis

    Args:
        curve: A table of yields: the Fed's, Treasury's or FRED's, or yours.
        curve_date: Use this day's curve, not that of each measurement date.
    """

    curve: Source | None
    curve_date: str | date | None


class AssumptionOptions(TypedDict, total=False):
    """Assumptions

    Args:
        assumptions: A TOML file of model assumptions.
        set: Change an assumption, KEY=VALUE. In Python also a dict.
    """

    assumptions: FilePath | None
    set: Mapping[str, object] | Names | None


class AboOption(TypedDict, total=False):
    """Assumptions

    Args:
        abo_ratio: The share of a pension liability that is already earned, or "model" for the member
            model's. The default is 0.851, or 1 by Moody's method. A row's own beats it.
    """

    abo_ratio: TypedRate | None


class AsOfOptions(TypedDict, total=False):
    """Rolling forward

    Args:
        as_of: Estimate every plan on this date, or today, from its last report and the markets since.
        markets: Monthly returns for `as_of`: a factor file of Kenneth French's, or yours by asset class.
    """

    as_of: str | date | None
    markets: Source | None


class GovernmentOptions(TypedDict, total=False):
    """Revenue and households

    Args:
        governments: Tables of revenue and households, yours or the Census Bureau's: one or several.
    """

    governments: Source | Sequence[Source] | None


class ValuationOptions(PlanOptions, MarketOptions, AssumptionOptions, GovernmentOptions, total=False):
    """For a verb that values plans, and sets them against their governments."""


class RestatingOptions(ValuationOptions, AboOption, total=False):
    """For a verb that takes plans, a market basis, assumptions and the ABO ratio."""


class DatedOptions(RestatingOptions, AsOfOptions, total=False):
    """The same, for a verb that can roll the plans forward."""


RunOptions = DatedOptions  # Every verb's shared options are among these.
