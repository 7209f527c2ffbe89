"""`restate`: plans at market rates."""

from typing import Unpack

from pensionlens.analyses.restating.restate import TABLES, restate_plans, with_chosen_abo_ratios
from pensionlens.api.calling.options import DatedOptions, PlanSources
from pensionlens.api.calling.result import Result
from pensionlens.api.calling.verb import verb
from pensionlens.api.finishing import finish
from pensionlens.api.inputs.dating import roll_to_date
from pensionlens.api.inputs.plans import load_plans
from pensionlens.api.inputs.restating import read_restating
from pensionlens.api.inputs.run import Run
from pensionlens.methods.restating.market_value import Method
from pensionlens.plans.groups import Grouping
from pensionlens.plans.shares import count_shares_once


@verb(TABLES)
def restate(
    plans: PlanSources = None,
    *,
    method: Method = "cashflow",
    by: Grouping = "plan",
    **options: Unpack[DatedOptions],
) -> Result:
    """Restate reported pension and retiree-health debt at market rates.

    Give a `curve` or a flat `rate`. With `as_of`, each plan has one row: an estimate for that date. In
    Python, every verb takes the result, or any rows of its table of plans.
    """
    run = Run(options)
    table = load_plans(run, plans, every_year=True, wholes=True)
    job = read_restating(run, table, method)
    table = roll_to_date(table, job.as_of)
    valuation = job.value(table if by == "plan" else count_shares_once(table))
    analysis = restate_plans(valuation, by, job.governments, job.as_of)
    return finish(run, analysis, "restate", with_chosen_abo_ratios(table, valuation), hand_over=True)
