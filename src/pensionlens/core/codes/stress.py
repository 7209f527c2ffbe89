"""Findings and errors of `stress`, of a user's paths of returns, and of a cluster."""

from pensionlens.core.notices import note, phrase, refusal, register, warning

# fmt: off
FEW_PATHS = note("With {paths:count path}, a probability has a standard error of up to {points:.0f} points. "
    "Give more --paths.", option="--paths")
LIABILITY_RUNS_OFF = note("By the last year the liability is {share:.0%} of today's, so a modest surplus "
    "shows as a very high funded ratio. Read the probabilities, or give a shorter --horizon.")
RETURN_DIFFERS = warning("Every plan earns the default mean of {usual:.0%} here, and this one assumes "
    "{own:.2%}. Give --return to choose.", column="expected_return")
CAP_UNUSED = note("contribution_cap has no effect, because it belongs to `project --target-year`.",
    code="assumption_unused", option="contribution_cap")
ONLY_FOR_BONDS = phrase("gives the return on bonds for --as-of")
TOO_LITTLE_MEMORY = refusal("--paths: {paths:,} paths need about {needed:,.1f} GB, and this machine allows "
    "{allowed:,.1f} GB. Give fewer paths, fewer --threads or a shorter --horizon.", option="--paths")

RETURNS_GIVEN = refusal("--return-paths supplies every return, so {option} cannot apply. Leave out one of "
    "them.")
PATHS_TOO_SHORT = refusal("--horizon: {file} has only {years} years. Give at most that, or longer paths.",
    option="--horizon")
NO_PATHS = refusal("{file}: the table is empty: it has a header and no rows. Add a path.")
NOT_RETURN_PATHS = refusal("{file}: these are not return paths. Give the columns path, year and return; or a "
    "row for each path, under the header path, year_1, year_2 and so on.")
PATH_UNNAMED = refusal("{place}: the cell is blank. Name the path in every row.", column="path")
PATH_REPEATS_YEAR = refusal("{place}: year {year:g} comes twice in one path. Delete one, or tell the paths "
    "apart in a column named path.", column="year")
PATH_LACKS_YEAR = refusal("{file}: path {path} has no return for year {year:g}, which other paths have. Give "
    "every path the same years.", column="year")
PATHS_SKIP_YEAR = refusal("{file}: year {year:g} is followed by year {following:g}. Give each year once.",
    column="year")
RETURN_BLANK = refusal("{place}: this path has no return here. Give every path the same years.")
RETURN_AMBIGUOUS = refusal("{place}: {value:g} could be a percentage, a fraction or 1 plus the return. Write "
    "returns with a % sign, or give --rate-units percent or --rate-units fraction.", option="--rate-units")
RETURN_IMPOSSIBLE = refusal("{place}: {value:.1%} is not a yearly return, which lies from -100% to 1000%. "
    "Correct it.")
COLUMNS_UNREAD = note("Not read: {titles:list}. Every path counts as equally likely.")

THREADS_WITH_SCHEDULER = refusal("--threads is for this machine. With --scheduler, give `dask worker "
    "--nthreads` instead.", option="--threads")
NOT_AN_ADDRESS = refusal("--scheduler: {address!r} is not an address. Type it like tcp://127.0.0.1:8786.",
    option="--scheduler")
DASK_MISSING = refusal("--scheduler needs Dask, which is not installed. Run: pip install "
    "'pensionlens[cluster]'", option="--scheduler")
NO_SCHEDULER = refusal("--scheduler: no Dask scheduler answered at {address} ({cause}). Start one with `dask "
    "scheduler`, check the address, or leave out --scheduler.", option="--scheduler")
NO_WORKERS = refusal("--scheduler: {address} has had no workers for {seconds:g} seconds. Start some with "
    "`dask worker {address}`, or leave out --scheduler.", option="--scheduler")
CLUSTER_FAILED = refusal("--scheduler: the run on {address} failed ({kind}: {cause}). Check that the "
    "scheduler is still up, and that it and each worker have this version of pensionlens.",
    option="--scheduler")
# fmt: on

register(globals())
