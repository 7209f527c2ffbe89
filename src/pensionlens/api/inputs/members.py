"""The member model's assumptions and tables, as every verb that uses the model reads them."""

from itertools import product
from pathlib import Path

from pensionlens.analyses.members.assumptions import FACTS, MemberAssumptions
from pensionlens.analyses.members.design import Design, MemberModel, Tables
from pensionlens.api.inputs.mortality import load_mortality
from pensionlens.api.inputs.provisions import apply_provisions, read_tiers
from pensionlens.api.inputs.run import Run
from pensionlens.core import findings
from pensionlens.methods.members.mortality import Mortality, MortalityAssumptions
from pensionlens.sources.actuarial import members, rates
from pensionlens.sources.actuarial.grids import unstack_grid
from pensionlens.sources.settings import Settings
from pensionlens.sources.tables.table import Table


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
    def open_table(key: str, path: str) -> Table:
        reader = rates if key in rates.FIELDS else members
        fields = reader.FIELDS[key]
        return unstack_grid(run.table(path, fields), fields, reader.IN_A_GRID.get(key, ()))

    tables, tiers = dict(already), [tier.name for tier in assumptions.tiers]
    for rules, key in product(assumptions.rules_by_tier().values(), (*members.FIELDS, *rates.FIELDS)):
        path = getattr(rules, key)
        if key == "pay" or not isinstance(path, str) or (key, path) in tables:
            continue
        table = open_table(key, path)
        pay = open_table("pay", assumptions.pay) if key == "actives" and assumptions.pay else None
        if key in rates.FIELDS:
            tables[key, path] = rates.read_rates(table, key, tiers, assumptions.female_share)
        else:
            tables[key, path] = members.read_members(table, key, tiers, pay)
        run.note(findings.combine(each.findings for each in (table, pay) if each is not None))
    return Design(assumptions, mortality, tables, _mortality_by_plan_type(run, assumptions))


def _mortality_by_plan_type(run: Run, assumptions: MemberAssumptions) -> dict[str, Mortality]:
    """Load Pub-2010's own tables for teachers and public safety, unless a table is named."""
    naming = {"mortality", "mortality_female", "mortality_base_year", "improvement_female"}
    own = assumptions.model_fields_set & naming
    if assumptions.as_papers or own or Path(assumptions.improvement).suffix:
        return {}
    named = {kind: {"mortality": f"pub-2010-{kind}"} for kind in ("teachers", "safety")}
    return {kind: load_mortality(run, assumptions.model_copy(update=keys)) for kind, keys in named.items()}
