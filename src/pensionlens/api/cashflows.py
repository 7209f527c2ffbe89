"""`cashflows`: a plan's members, and what they are owed under four concepts."""

from typing import Unpack

from pensionlens.analyses.members.assumptions import MemberAssumptions
from pensionlens.analyses.members.cashflows import value_cashflows
from pensionlens.analyses.members.study import StudyAssumptions
from pensionlens.analyses.members.tables import TABLES
from pensionlens.api.calling.options import PlanSources, ValuationOptions
from pensionlens.api.calling.result import Result
from pensionlens.api.calling.verb import verb
from pensionlens.api.finishing import finish
from pensionlens.api.inputs.governments import load_governments
from pensionlens.api.inputs.market import load_optional_market, load_quotes
from pensionlens.api.inputs.members import load_members
from pensionlens.api.inputs.plans import load_plans
from pensionlens.api.inputs.run import Run
from pensionlens.core import findings
from pensionlens.core.codes import members as codes
from pensionlens.methods.curves.market import Market
from pensionlens.plans.governments import GovernmentAssumptions
from pensionlens.sources.governments import state_debt


@verb(TABLES)
def cashflows(plans: PlanSources = None, **options: Unpack[ValuationOptions]) -> Result:
    """Model each plan's members, and value their benefits under ABO, PBO, EAN and PVB.

    A `curve` or a flat `rate` adds the market basis, and `assumptions` gives a plan's own rules and
    members. `set` changes a rule, as cola=1% or retirement_age=62; the result is then shown against the
    base, whose calibration it keeps. A change of cola needs the plan's current one.
    """
    run = Run(options)
    table = load_plans(run, plans)
    settings = run.settings(MemberAssumptions, StudyAssumptions, GovernmentAssumptions)
    study = settings.get(StudyAssumptions)
    filtered = options.get("plan") or options.get("state") or options.get("sponsor")
    if filtered and study.universe_members and "universe_members" not in settings.changed(StudyAssumptions):
        study = study.model_copy(update={"universe_members": None})
        run.note(findings.once(codes.UNIVERSE_UNUSED))
    payers = load_governments(run, settings.get(GovernmentAssumptions), table)
    market, debt = load_optional_market(run), None
    markets = {"market": market} if market else {}
    if study.municipal_curve:
        quotes, day = load_quotes(run, study.municipal_curve), market.day if market else None
        markets["municipal"] = Market(quotes, tax_rate=study.municipal_tax_rate, day=day)
    if study.state_debt is not None:
        states = run.table(study.state_debt, state_debt.FIELDS)
        debt = state_debt.read_state_debt(states)
        run.note(states.findings)
    analysis = value_cashflows(table, load_members(run, settings), markets, study, payers, debt)
    return finish(run, analysis, "cashflows", table)
