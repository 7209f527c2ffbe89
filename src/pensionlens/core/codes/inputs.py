"""Findings and errors about which inputs a verb was given."""

from pensionlens.core.notices import note, refusal, register, warning

# fmt: off
EXAMPLE = note("{caveat}")
EXAMPLE_AND_LATEST = refusal("--example and --latest each supply the plans. Give one of them.",
    option="--latest")
EXAMPLE_WITHOUT_PLANS = refusal("--example {name} has no plan table. See `pensionlens example`.",
    option="--example")
NO_PLANS = refusal("No plans were given. Name a plan table, or try --example cities-2009. `pensionlens "
    "example template DIR` writes a workbook to fill in.", option="plans")
RESULT_WITHOUT_PLANS = refusal("plans: a result of {command} holds no plan table. Give one of `read` or "
    "`restate`.", option="plans")
EMPTY_FILTER = refusal("{name}: the list is empty, so no row is chosen. Name one, or leave it out.")
NOT_A_COLUMN_OF_FIGURES = refusal("{option}: {column!r} is not a column of figures. For a category, add a "
    "column of 0 and 1.")
COLUMN_NAME_IN_USE = refusal("{option}: the name {column} is in use. Read your column under another, with "
    "--map {column}=own {option} own.")
MAP_TO_UNKNOWN_COLUMN = refusal("--map {theirs}={ours}: {ours} is not one of our columns. {hint}",
    option="--map")
MAP_UNUSED = refusal("--map: no table has a column {theirs!r} that can be read as {ours}. Type it as the "
    "header does. A Public Plans Database file's liability, assets and rate cannot be mapped.",
    option="--map")
SHEET_UNUSED = refusal("--sheet: no input has a sheet {sheet!r}. Leave out --sheet.", option="--sheet")
SECTION_UNUSED = note("The section [{section}] is for other commands or options, and is not used here.")

NO_MARKET_BASIS = refusal("No market basis was given. Add --curve FILE (the Fed's, Treasury's or your own), "
    "a flat --rate such as 4.5%, or --latest to download the Fed's curve.", option="--curve")
CURVE_AND_RATE = refusal("--curve and --rate each set the market basis. Give one of them.", option="--rate")
NO_BASIS_TO_ADJUST = refusal("--spread, --tax-rate and --curve-date adjust a market basis. Add --curve or "
    "--rate.")
UNDATED_CURVE = note("The market basis has no dates, so it is the same on {day} as on any day.")

FOLDER_WITHOUT_PDF = refusal("{path}: the folder holds no PDF. Name a table, a report or a folder of "
    "reports.")
TIME_LIMIT = refusal("--time-limit: {seconds:g} is not between 0 and {most:,} seconds.",
    option="--time-limit")
NO_REPORT_READ = refusal("{problems}{more:if \nAnd {more:,} more.}")
UNITS_UNUSED = warning("--units is for tables. A report is read in the units that it states; to correct a "
    "figure, give it in a sheet.", code="option_unused")
ALL_YEARS_UNUSED = note("--all-years is for annual reports; none was given.", code="option_unused")
NO_REVENUE = warning("{cause}")
NO_REVENUE_IN_REPORT = refusal("--governments {name}: no revenue could be read and checked. Type it in a "
    "table.", option="--governments")
REVENUE_PRINTED = note("Revenue is that of the governmental funds in each report, so it lacks utilities and "
    "other enterprises. --governments can give another.")
# fmt: on

register(globals())
