"""`explain`: one plan's restatement, step by step."""

from typing import Unpack

from pensionlens.analyses.restating.explain import TABLES, explain_plan
from pensionlens.analyses.restating.restate import restate_plans
from pensionlens.analyses.rolling.forward import roll_plans_forward
from pensionlens.api.calling.options import DatedOptions, PlanSources
from pensionlens.api.calling.result import Result
from pensionlens.api.calling.verb import verb
from pensionlens.api.finishing import finish
from pensionlens.api.inputs.plans import load_plans
from pensionlens.api.inputs.restating import read_restating
from pensionlens.api.inputs.run import Run, each_name
from pensionlens.methods.restating.market_value import Method
from pensionlens.narrative.explain import add_workings
from pensionlens.plans.origins import list_evidence, list_origins
from pensionlens.plans.selection import select_one_plan


@verb(TABLES)
def explain(
    plans: PlanSources = None, *, method: Method = "cashflow", **options: Unpack[DatedOptions]
) -> Result:
    """Show how `restate` values one plan, step by step, in that plan's own numbers.

    Choose it with `plan`. The year is its latest unless `year` is given. An annual report adds the table
    evidence.
    """
    run = Run(options)
    table = load_plans(run, plans, wholes=True, every_year="as_of" in run.options)
    table = select_one_plan(table, " or ".join(each_name(options.get("plan"))))
    job = read_restating(run, table, method, with_members=True)
    rolled = None if job.as_of is None else roll_plans_forward(table, job.as_of)
    reported = table.keep_labels(rolled.table.rows.index) if rolled else table
    table = rolled.table if rolled else table
    valuation = job.value(table)
    restated = restate_plans(valuation, governments=job.governments, as_of=job.as_of)
    evidence = list_evidence(reported.sources, reported.rows)
    origins = list_origins(reported.sources, reported.rows)
    analysis = explain_plan(valuation, restated, job.modeled_ratio(table), evidence, origins, rolled)
    return finish(run, add_workings(analysis), "explain", reported)
