"""`opeb`: retiree-health notes, or one valuation, rebuilt as payments and repriced."""

from collections.abc import Collection
from dataclasses import replace
from typing import Literal, Unpack

from pensionlens.analyses.opeb.assumptions import CAREER_KEYS, COST_KEYS, SHAPE_KEYS, OpebAssumptions
from pensionlens.analyses.opeb.cohort import cohort_fit
from pensionlens.analyses.opeb.disclosure import Disclosure, make_disclosure
from pensionlens.analyses.opeb.lone_note import as_plan_table, cite_file_rows, note_cells
from pensionlens.analyses.opeb.notes import value_notes
from pensionlens.analyses.opeb.opeb import value_disclosure
from pensionlens.analyses.opeb.shape import shape_fit
from pensionlens.analyses.opeb.summary import TABLES
from pensionlens.analyses.opeb.trend import DEFAULT_CHANGES
from pensionlens.api.calling.options import AssumptionOptions, MarketOptions, PlanOptions, PlanSources
from pensionlens.api.calling.result import Result
from pensionlens.api.calling.verb import verb
from pensionlens.api.finishing import finish
from pensionlens.api.inputs.lists import read_rate_list
from pensionlens.api.inputs.market import load_optional_market
from pensionlens.api.inputs.mortality import load_mortality, mortality_names
from pensionlens.api.inputs.plans import load_plans
from pensionlens.api.inputs.reports import reports_in
from pensionlens.api.inputs.run import Run, each_source
from pensionlens.core import findings
from pensionlens.core.codes import opeb as codes
from pensionlens.core.errors import refuse_unused
from pensionlens.core.typed import TypedRate, Values, parse_rate
from pensionlens.sources.actuarial.opeb import FIELDS, is_plan_table, read_valuation
from pensionlens.sources.files.documents import Source
from pensionlens.sources.plans.ppd import is_ppd
from pensionlens.sources.settings import Settings


class OpebOptions(PlanOptions, MarketOptions, AssumptionOptions, total=False):
    pass


@verb(TABLES)
def opeb(
    file: PlanSources = None,
    *,
    fit: Literal["shape", "cohort"] = "shape",
    trend_change: Values | None = None,
    state_share: TypedRate | None = None,
    **options: Unpack[OpebOptions],
) -> Result:
    """Rebuild retiree health plans' yearly payments from their GASB 75 notes or a report, and value them.

    Args:
        file: Plan tables, with a row for each note. Or one valuation, with a row for each discount_rate,
            the stated one first, and its retired, active, total or accrued present values.
        fit: shape needs only present values, and takes a note as an entry age plan; cohort projects one
            valuation's head counts.
        trend_change: Changes in the medical trend to price. The default is -1%,1%.
        state_share: The plan's share of its state, by which values are scaled up.
    """
    run = Run(options)
    typed = DEFAULT_CHANGES if trend_change is None else trend_change
    changes = read_rate_list(run, "--trend-change", typed, -0.05, 0.05)
    settings = run.settings(OpebAssumptions)
    given = _read_assumptions(settings, state_share)
    modeled = fit == "shape" and given.entry_age
    sources = _choose_sources(run, file)
    keys: Collection[str] = ("state_share", "entry_age", *COST_KEYS)  # those that a note's fit reads
    table = load_plans(run, sources) if modeled and _holds_plans(run, sources) else None
    if table is not None:
        analysis = value_notes(table, market := load_optional_market(run), changes, given)
    else:
        disclosure, market = _read_disclosure(run, sources), load_optional_market(run)
        if modeled and note_cells(disclosure):
            as_note = value_notes(as_plan_table(disclosure), market, changes, given)
            analysis = cite_file_rows(as_note, disclosure)
        elif fit == "shape":
            keys = (*SHAPE_KEYS, *COST_KEYS, *CAREER_KEYS) if disclosure.of("accrued") else SHAPE_KEYS
            analysis = value_disclosure(disclosure, shape_fit(disclosure, given), market, changes, given)
        else:
            keys = OpebAssumptions.model_fields
            fitted = cohort_fit(disclosure, given, load_mortality(run, given))
            analysis = value_disclosure(disclosure, fitted, market, changes, given)
    _note_assumptions(run, settings, keys)
    used = given.model_dump(include=set(keys)) | (mortality_names(given) if fit == "cohort" else {})
    used |= {"trend_change": changes, "market_basis": market and market.description}
    return finish(run, replace(analysis, options=used), "opeb", table)


def _read_assumptions(settings: Settings, state_share: TypedRate | None) -> OpebAssumptions:
    given = settings.get(OpebAssumptions)
    if state_share is None:
        return given
    if "state_share" in settings.changed(OpebAssumptions):
        raise codes.SET_TWICE(option="--state-share", key="state_share")
    return given.model_copy(update={"state_share": parse_rate("--state-share", state_share, 0.0001, 1)})


def _note_assumptions(run: Run, settings: Settings, keys: Collection[str]) -> None:
    if unused := sorted(settings.get(OpebAssumptions).model_fields_set - set(keys)):
        run.note(findings.once(codes.ASSUMPTION_UNUSED, keys=", ".join(unused)))
    changed = settings.changed(OpebAssumptions)
    if trends := [key for key in changed if key.startswith("trend_") and key in keys]:
        run.note(findings.once(codes.TREND_REFITTED, keys=", ".join(trends)))


def _choose_sources(run: Run, file: PlanSources) -> list[Source | Result]:
    sources = each_source(file)
    if run.example is not None:
        if sources:
            raise codes.FILE_AND_EXAMPLE()
        if (bundled := run.example.file("opeb")) is None:
            raise codes.EXAMPLE_WITHOUT_VALUATION(name=run.example.name)
        return [bundled]
    if not sources:
        raise codes.NO_VALUATION()
    return sources


def _holds_plans(run: Run, sources: list[Source | Result]) -> bool:
    if len(sources) > 1 or isinstance(sources[0], Result) or reports_in(sources[0]):
        return True
    return is_ppd(document := run.peek(sources[0])) or is_plan_table(document, run.reading)


def _read_disclosure(run: Run, sources: list[Source | Result]) -> Disclosure:
    if len(sources) > 1 or reports_in(sources[0]):
        raise codes.FIT_TAKES_ONE_TABLE(several=len(sources) > 1)
    filters = {name: run.options.get(name) for name in ("plan", "year", "state")}
    refuse_unused(filters, codes.FILTER_ON_VALUATION())
    table = run.table(sources[0], FIELDS, ["discount_rate"])
    disclosure = make_disclosure(table.name, *read_valuation(table))
    run.note(table.findings)
    return disclosure
