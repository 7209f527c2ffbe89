"""`cashflows`: a plan's members, and what they are owed under four concepts."""

from collections.abc import Mapping
from typing import Unpack

from pensionlens.analyses.members.assumptions import MemberAssumptions
from pensionlens.analyses.members.cashflows import Setting, value_cashflows
from pensionlens.analyses.members.study import StudyAssumptions
from pensionlens.analyses.members.tables import TABLES
from pensionlens.api.calling.options import PlanSources, ValuationOptions
from pensionlens.api.calling.result import Result
from pensionlens.api.calling.verb import verb
from pensionlens.api.inputs.members import load_members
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
    table = run.plans(plans)
    settings = run.settings(MemberAssumptions, StudyAssumptions, GovernmentAssumptions)
    study = settings.get(StudyAssumptions)
    filtered = options.get("plan") or options.get("state") or options.get("sponsor")
    if filtered and study.universe_members and "universe_members" not in settings.changed(StudyAssumptions):
        study = study.model_copy(update={"universe_members": None})
        run.note(findings.once(codes.UNIVERSE_UNUSED))
    payers = run.governments(settings.get(GovernmentAssumptions))
    setting = Setting(_read_markets(run, study), study, payers, _load_state_debt(run, study))
    return run.finish(value_cashflows(table, load_members(run, settings), setting), template="cashflows")


def _read_markets(run: Run, study: StudyAssumptions) -> dict[str, Market]:
    markets = {}
    if market := run.optional_market():
        markets["market"] = market
    if study.municipal_curve:
        quotes, day = run.quotes(study.municipal_curve), market.day if market else None
        markets["municipal"] = Market(quotes, tax_rate=study.municipal_tax_rate, day=day)
    return markets


def _load_state_debt(run: Run, study: StudyAssumptions) -> Mapping[str, float] | None:
    if study.state_debt is None:
        return None
    table = run.table(study.state_debt, state_debt.FIELDS)
    debt = state_debt.read_state_debt(table)
    run.note(table.findings)
    return debt
