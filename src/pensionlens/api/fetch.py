"""`fetch`: the public data sets, into the user's cache."""

from collections.abc import Sequence
from typing import Literal

import pandas as pd

from pensionlens.api.calling.result import Result
from pensionlens.api.calling.verb import verb
from pensionlens.api.finishing import finish
from pensionlens.api.inputs.run import Run, each_name
from pensionlens.core import findings
from pensionlens.core.codes import downloads as codes
from pensionlens.core.errors import InputError
from pensionlens.core.result import Analysis, Layout, Tables
from pensionlens.output.progress import progress_bar
from pensionlens.sources.net.downloads import DATASETS, TIMEOUT, describe_source, refresh

Dataset = Literal["ppd", "fed", "census", "markets"]
TABLES = {"downloads": Layout("The cache", ("name", "status", "bytes", "path"))}


@verb(TABLES)
def fetch(names: Dataset | Sequence[Dataset] | None = None, *, timeout: float = TIMEOUT) -> Result:
    """Download the Public Plans Database, the Fed's curve, Census revenue and market returns, for `latest`.

    Each is tried even if another fails. A failure leaves the cached copy as it was. It is an error, or
    for market returns that were not asked for by name, a warning.

    Args:
        names: The data sets to download; all four by default.
        timeout: The seconds of silence after which a server is given up.
    """
    if not 0 < timeout <= 3600:
        raise codes.TIMEOUT_OUT_OF_RANGE(timeout=timeout, usual=TIMEOUT)
    run, rows, failures = Run({}), [], []
    for name in dict.fromkeys(each_name(names) or DATASETS):
        try:
            with progress_bar(f"Fetching {DATASETS[name].title}") as report:
                copy, new = refresh(DATASETS[name], timeout, report)
            run.note(describe_source(DATASETS[name], copy))
            status = "downloaded" if new else "unchanged"
            rows.append((name, status, len(copy.content), str(copy.path), copy.url))
        except InputError as error:
            if name == "markets" and not names:  # only --as-of needs them
                run.note(findings.once(codes.NO_RETURNS, **error.notice.values))
            else:
                failures.append(error.notice)
    if failures:
        lines = [*map(str, failures), *(f"{name}: {status}." for name, status, *_ in rows)]
        raise codes.FETCH_INCOMPLETE(outcomes="\n".join(lines), failures=failures)
    table = pd.DataFrame(rows, columns=["name", "status", "bytes", "path", "url"])
    return finish(run, Analysis(Tables(downloads=table)), "fetch")
