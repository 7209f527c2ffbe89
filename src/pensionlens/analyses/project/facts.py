"""The figures that a projection's summary quotes: whether the money runs out, and what it costs."""

from dataclasses import replace

import pandas as pd

from pensionlens.analyses.funding.facts import Facts
from pensionlens.analyses.funding.paying import NOTABLE_RISE
from pensionlens.analyses.project.tables import Projected
from pensionlens.plans.groups import Groups


def projection_facts(run: Projected) -> Facts:
    """Describe one policy's outcome, and that of each other way to pay, for all plans together."""
    total = Groups.of(run.case.table, "total", across_years=True)
    # Pooling is the measure of Munnell, Aubry and Quinby (2010), for plans that are one group.
    pools = len(run.groups.labels) == 1 and len(run.groups.number) > 1 and run.short.any()
    return {
        **{way: _outcome(replace(each, groups=total)) for way, each in {"own": run, **run.others}.items()},
        "pools": pools,
        "pooled_year": run.groups.calendar(run.years_until_pool_runs_out())[0] if pools else None,
        "first_required": run.projection.required[:, 0].sum(),
        "first_paid": run.projection.paid[:, 0].sum(),
    }


def _outcome(run: Projected) -> Facts:
    years, liability = pd.Series(run.exhaustion_years), run.case.outlook.liability[:, 0]
    peak = run.peak().astype(float).iloc[0]
    return {
        "plans": years.count(),
        "share": liability[years.notna()].sum() / liability.sum(),
        "first_year": years.min(),
        "last_year": years.max(),
        "stays_level": peak["peak_to_current"] < NOTABLE_RISE,
        **peak,
    }
