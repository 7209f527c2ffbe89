"""`prefund`: how fast to fund a promise that the sponsor can break."""

import itertools
import math
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import replace
from typing import Literal, Unpack

from pydantic import ValidationError

from pensionlens.analyses.prefund.budget import Budget
from pensionlens.analyses.prefund.cases import Solver
from pensionlens.analyses.prefund.prefund import TABLES, compare_funding_speeds
from pensionlens.api.calling.options import AssumptionOptions, ReadingOptions
from pensionlens.api.calling.result import Result
from pensionlens.api.calling.verb import verb
from pensionlens.api.finishing import finish
from pensionlens.api.inputs.lists import reading_list
from pensionlens.api.inputs.market import load_returns
from pensionlens.api.inputs.mortality import load_mortality, mortality_names
from pensionlens.api.inputs.run import Run
from pensionlens.core import findings
from pensionlens.core.codes import opeb as opeb_codes
from pensionlens.core.codes import prefund as codes
from pensionlens.core.errors import flag, refuse_unused
from pensionlens.core.limits import require_within
from pensionlens.core.typed import Values, read_paths, whole_number
from pensionlens.methods.health.parameters import SWEPT, PrefundAssumptions
from pensionlens.sources.files.documents import Source
from pensionlens.sources.governments import budget as budgets
from pensionlens.sources.settings import Settings

_MOST_CASES = 5_000
_FEWEST_PATHS = 100
_RATES = ("market_premium", "trigger")


class PrefundOptions(ReadingOptions, AssumptionOptions, total=False):
    pass


@verb(TABLES)
def prefund(
    *,
    years_to_retirement: Values | None = None,
    risk_aversion: Values | None = None,
    market_premium: Values | None = None,
    trigger: Values | None = None,
    fund_beta: Values | None = None,
    solver: Literal["exact", "simulation"] | None = None,
    paths: int | None = None,
    seed: int | None = None,
    budget: Source | None = None,
    markets: Source | None = None,
    **options: Unpack[PrefundOptions],
) -> Result:
    """Find the cheapest speed at which to fund a retiree health promise that can be broken.

    It gives the cost of one employee's promise: binding, pay-as-you-go, and prefunded at each speed. Each
    of the first five arguments is a value or a list, as 5,10,20, and every combination is solved. Every
    other parameter is a key of `assumptions` or `set`.

    Args:
        years_to_retirement: The employee's; 20 by default.
        risk_aversion: 0 is neutral. The default is 1, log utility.
        market_premium: The market's return over the riskless rate; 6% by default.
        trigger: Revenue over spending at default; 0.5 by default.
        fund_beta: The fund's market risk. The default is 0, a riskless fund.
        solver: By default a riskless fund is solved exactly, and a risky one is simulated.
        paths: Simulated paths; 100,000 by default.
        seed: The seed of the simulation; 0 by default.
        budget: Your government's history, in place of California's: a row for each fiscal_year, with its
            revenue, spending and perhaps market_return.
        markets: Monthly returns on stocks, for a `budget` with no market_return.
    """
    run = Run({**options, "markets": markets})
    settings = run.settings(PrefundAssumptions, checked=())
    own = _read_budget(run, budget, settings)
    if own is not None:
        settings = settings.with_defaults(own.assumptions, "estimated from --budget")
    base = settings.get(PrefundAssumptions)
    typed = (years_to_retirement, risk_aversion, market_premium, trigger, fund_beta)
    with ExitStack() as lists:
        swept = {
            name: lists.enter_context(reading_list(run, flag(name), values, rates=name in _RATES))
            for name, values in zip(SWEPT, typed, strict=True)
            if values is not None
        }
        for name in sorted(swept.keys() & settings.changed(PrefundAssumptions).keys()):
            raise opeb_codes.SET_TWICE(option=flag(name), key=name)
        sweep = _list_cases(base, swept)
    path_count = Solver.paths if paths is None else read_paths(paths, _FEWEST_PATHS)
    solving = Solver(
        solver, path_count, Solver.seed if seed is None else whole_number("--seed", seed, least=0)
    )
    if (paths, seed) != (None, None) and not any(map(solving.simulates, sweep)):
        run.note(findings.once(codes.NOT_SIMULATED))
    analysis = compare_funding_speeds(sweep, load_mortality(run, base), solving)
    if own is not None:
        analysis = own.add_to(analysis, base, has_trigger="trigger" in swept)
    used = {**analysis.options, **mortality_names(base)}
    return finish(run, replace(analysis, options=used), "prefund")


def _read_budget(run: Run, source: Source | None, settings: Settings) -> Budget | None:
    if source is None:
        unused = {name: run.options.get(name) for name in ("markets", *ReadingOptions.__annotations__)}
        del unused["decimal"]  # It also settles the commas of a list.
        refuse_unused(unused, codes.NEEDS_BUDGET())
        return None
    table = run.table(source, budgets.FIELDS, budgets.REQUIRED)
    history = budgets.read_budget(table)
    run.note(table.findings)
    given = settings.only(PrefundAssumptions, "inflation", "fiscal_year_end")
    own, monthly = Budget(history, given.inflation), load_returns(run)
    if monthly is not None and history["market_return"].notna().any():
        raise codes.RETURNS_GIVEN_TWICE()
    return own if monthly is None else own.with_returns(monthly, given.fiscal_year_end)


def _list_cases(base: PrefundAssumptions, swept: Mapping[str, list[float | str]]) -> list[PrefundAssumptions]:
    """List every combination once, in the order typed."""
    count = math.prod(map(len, swept.values()))
    require_within("The sweep", count, _MOST_CASES, "cases", "List fewer values.")
    cases = []
    for values in itertools.product(*swept.values()):
        try:
            cases.append(PrefundAssumptions(**base.model_dump() | dict(zip(swept, values, strict=True))))
        except ValidationError as error:
            problem = error.errors()[0]
            raise codes.SWEPT_VALUE_REFUSED(
                option=flag(str(problem["loc"][0]) if problem["loc"] else "years_to_retirement"),
                cause=problem.get("ctx", {}).get("error"),  # from a validator of ours
                typed=problem["input"],
                rule=problem["msg"].replace("Input", "It"),  # pydantic's own
            ) from None
    return list(dict.fromkeys(cases))
