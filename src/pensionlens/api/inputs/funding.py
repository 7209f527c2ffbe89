"""The inputs that `project`, `stress` and the GASB test share."""

from collections.abc import Sequence

from pensionlens.analyses.funding.assumptions import Basis, FundingAssumptions
from pensionlens.analyses.funding.cases import Projector
from pensionlens.analyses.funding.schedule import Schedule
from pensionlens.analyses.members.assumptions import MemberAssumptions
from pensionlens.api.inputs.lists import read_rate_list
from pensionlens.api.inputs.members import load_members
from pensionlens.api.inputs.restating import read_abo_ratio
from pensionlens.api.inputs.run import Run
from pensionlens.core import findings, limits
from pensionlens.core.codes import project as codes
from pensionlens.core.typed import Values, read_years
from pensionlens.methods.funding.returns import SCENARIOS, Scenario
from pensionlens.sources.actuarial import contributions
from pensionlens.sources.files.documents import Source
from pensionlens.sources.settings import Settings

FUNDING_MODELS = (FundingAssumptions, MemberAssumptions)
_GIVEN = "--schedule"
_LASTING_RETURNS = (-0.10, 0.20)


def read_projector(
    run: Run, settings: Settings, basis: Basis | None = None, schedule: Source | None = None
) -> Projector:
    """Read the policies from `settings`, which include `FUNDING_MODELS`. `schedule` is the base policy's."""
    assumed, sources = settings.get(FundingAssumptions), {}
    if schedule is not None:
        assumed, sources = assumed.model_copy(update={"schedule": _GIVEN}), {_GIVEN: schedule}
    if not assumed.own_record:  # so that one key gives all the defaults of version 0.1
        settings = settings.with_defaults({"member_defaults": "papers"})
    names = dict.fromkeys(each.schedule for each in (assumed, *assumed.policies.values()))
    schedules = {name: _read_schedule(run, sources.get(name, name)) for name in names if name}
    abo_ratio, modeled = read_abo_ratio(run.options.get("abo_ratio"))
    return Projector(assumed, load_members(run, settings), basis, abo_ratio, modeled, schedules)


def _read_schedule(run: Run, source: Source) -> Schedule:
    table = run.table(source, contributions.FIELDS)
    years = contributions.read_schedule(table)
    run.note(table.findings)
    return Schedule(years)


def read_returns(
    run: Run, scenario: Scenario | None, typed: Values | None, years: int
) -> tuple[Sequence[float], Sequence[float], int]:
    """Read a scenario's returns, the later ones (such as '-20%,12%,7%'), and a horizon that holds them."""
    first = SCENARIOS[scenario] if scenario else ()
    # A 1 is far more often a mistyped 1% than a doubling, so the range stops short of it.
    later = [] if typed is None else read_rate_list(run, "--return", typed, -1.0, 0.99)
    limits.require_within("--return", len(later), limits.MAX_YEARS, "years", "Give fewer returns.")
    years, stated = read_years("--horizon", years), len(first) + len(later[1:])
    if stated > years:
        raise codes.HORIZON_TOO_SHORT(years=years, stated=stated)
    if later and years - stated > 1 and not _LASTING_RETURNS[0] <= later[-1] <= _LASTING_RETURNS[1]:
        run.note(findings.once(codes.RETURN_UNUSUAL, percent=later[-1] * 100, years=years - stated))
    return first, later, years
