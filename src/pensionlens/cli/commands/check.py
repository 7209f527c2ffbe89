from typing import Any

import pensionlens
from pensionlens.cli import options
from pensionlens.cli.command import DATA, command


@command(*options.PLANS, *options.MARKET, panel=DATA, errors_fail=True)
def check(plans: options.PlanFiles = None, **shared: Any) -> "pensionlens.Result":
    """List what is wrong or doubtful in a plan table.

    The exit status is 1 if there are errors. Tables: findings, excluded.
    """
    return pensionlens.check(plans, **shared)
