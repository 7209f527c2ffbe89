"""`fetch`: the public data sets, into the user's cache."""

import math
from collections.abc import Sequence
from typing import Literal

import pandas as pd

from pensionlens.api.calling.result import Result
from pensionlens.api.calling.verb import verb
from pensionlens.api.inputs.run import Run, each_name
from pensionlens.core import findings, result
from pensionlens.core.errors import InputError
from pensionlens.output.progress import progress_bar
from pensionlens.sources.net.downloads import DATASETS, TIMEOUT, refresh, remarks

Dataset = Literal["ppd", "fed", "census", "markets"]


@verb({})
def fetch(names: Dataset | Sequence[Dataset] | None = None, *, timeout: float = TIMEOUT) -> Result:
    """Download the Public Plans Database, the Fed's curve, Census revenue and market returns, for `latest`.

    Each is tried even if another fails. A failure leaves the cached copy as it was. It is an error, or
    for market returns that were not asked for by name, a warning.

    Tables: downloads, findings.

    Args:
        names: The data sets to download; all four by default.
        timeout: The seconds of silence after which a server is given up.
    """
    if not (math.isfinite(timeout) and 0 < timeout <= 3600):
        raise InputError(f"--timeout: {timeout:g} is not from 0 to 3,600 seconds. Try {TIMEOUT:g}.")
    run, rows, failures = Run({}), [], []
    for name in dict.fromkeys(each_name(names) or DATASETS):
        try:
            with progress_bar(f"Fetching {DATASETS[name].title}") as report:
                copy, new = refresh(DATASETS[name], timeout, report)
            run.note(remarks(DATASETS[name], copy))
            rows.append(
                (name, "downloaded" if new else "unchanged", len(copy.content), str(copy.path), copy.url)
            )
        except InputError as error:
            if name == "markets" and not names:  # only --as-of needs them
                run.note(findings.finding("no_returns", "warning", str(error)))
            else:
                failures.append(str(error))
    if failures:
        raise InputError("\n".join([*failures, *(f"{name}: {status}." for name, status, *_ in rows)]))
    table = pd.DataFrame(rows, columns=["name", "status", "bytes", "path", "url"])
    layout = result.Layout("The cache", ("name", "status", "bytes", "path"))
    summary = ["Add --latest to a command to use these."]
    return run.finish(result.Result(result.Tables(downloads=table), {"downloads": layout}, summary))
