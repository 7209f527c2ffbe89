from pathlib import Path
from typing import Any

import pensionlens
from pensionlens.cli import options
from pensionlens.cli.command import DEBT, command


@command(
    options.restating,
    *options.PLANS,
    *options.MARKET,
    options.assuming,
    panel=DEBT,
    default_output=Path("pensionlens-report.html"),
)
def report(plans: options.PlanFiles = None, **shared: Any) -> "pensionlens.Result":
    """Write the restatement as one HTML page that works offline.

    The page goes to pensionlens-report.html unless -o names another file. With no input it is about the
    example cities-2009. --year chooses the year that it is about; earlier years supply the trend.

    Tables: summary, rankings, states, bridges, trend, rates, plans, history, steps, payments, curves,
    excluded, findings.
    """
    return pensionlens.report(plans or None, **shared)
