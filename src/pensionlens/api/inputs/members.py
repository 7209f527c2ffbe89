"""The member model's assumptions and tables, as every verb that uses the model reads them."""

from pathlib import Path

from pensionlens.analyses.members.assumptions import FACTS, MemberAssumptions
from pensionlens.analyses.members.design import Design, MemberModel, Tables
from pensionlens.api.inputs.mortality import load_mortality
from pensionlens.api.inputs.provisions import apply_provisions, read_tiers
from pensionlens.api.inputs.run import Run
from pensionlens.methods.members.mortality import Mortality, MortalityAssumptions
from pensionlens.sources.actuarial import members, rates
from pensionlens.sources.settings import Settings


def load_members(run: Run, settings: Settings) -> MemberModel:
    """Load the model from `settings` that include `MemberAssumptions`. Rules in `--set` are the what-if."""
    typed, changed = settings.get(MemberAssumptions), settings.changed(MemberAssumptions).keys()
    tiers = read_tiers(run, typed)
    wanted = apply_provisions(typed, tiers).in_force()
    design = _load_design(run, wanted, load_mortality(run, wanted), {})
    if changed <= FACTS:
        return MemberModel(design.set_forward())
    facts = {key: getattr(wanted, key) for key in changed & FACTS}
    base = apply_provisions(settings.base(MemberAssumptions).model_copy(update=facts), tiers).in_force()
    same_lives = changed.isdisjoint(MortalityAssumptions.model_fields)
    mortality = design.mortality if same_lives else load_mortality(run, base)
    return MemberModel(_load_design(run, base, mortality, design.tables).set_forward(), design.set_forward())


def _load_design(run: Run, assumptions: MemberAssumptions, mortality: Mortality, already: Tables) -> Design:
    tables = _read_tables(run, assumptions, already)
    return Design(assumptions, mortality, tables, _mortality_by_plan_type(run, assumptions))


def _mortality_by_plan_type(run: Run, assumptions: MemberAssumptions) -> dict[str, Mortality]:
    """Load Pub-2010's own tables for teachers and public safety, unless a table is named."""
    naming = {"mortality", "mortality_female", "mortality_base_year", "improvement_female"}
    own = assumptions.model_fields_set & naming
    if assumptions.as_papers or own or Path(assumptions.improvement).suffix:
        return {}
    return {
        kind: load_mortality(run, assumptions.model_copy(update={"mortality": f"pub-2010-{kind}"}))
        for kind in ("teachers", "safety")
    }


def _read_tables(run: Run, assumptions: MemberAssumptions, already: Tables) -> Tables:
    tables = dict(already)
    tiers = [tier.name for tier in assumptions.tiers]
    for rules in assumptions.rules_by_tier().values():
        for key in (*members.FIELDS, *rates.FIELDS):
            path = getattr(rules, key)
            if key == "pay" or not isinstance(path, str) or (key, path) in tables:
                continue
            reader = rates if key in rates.FIELDS else members
            table, pay = reader.list_cells(run.table(path, reader.FIELDS[key]), key), None
            if key == "actives" and assumptions.pay:
                pay = members.list_cells(run.table(assumptions.pay, members.FIELDS["pay"]), "pay")
            if reader is rates:
                tables[key, path] = rates.read_rates(table, key, tiers, assumptions.female_share)
            else:
                tables[key, path] = members.read_members(table, key, tiers, pay)
            for read in (table, *([] if pay is None else [pay])):
                run.note(read.findings)
    return tables
