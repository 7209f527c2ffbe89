"""`opeb`: retiree-health notes, or one valuation, rebuilt as payments and repriced."""

from collections.abc import Collection
from dataclasses import replace
from typing import Literal, Unpack

from pensionlens.analyses.opeb.assumptions import CAREER_KEYS, COST_KEYS, SHAPE_KEYS, OpebAssumptions
from pensionlens.analyses.opeb.cohort import cohort_fit
from pensionlens.analyses.opeb.disclosure import Disclosure, disclosed
from pensionlens.analyses.opeb.lone_note import as_plan_table, in_its_own_rows, note_cells
from pensionlens.analyses.opeb.notes import valued_notes
from pensionlens.analyses.opeb.opeb import valued
from pensionlens.analyses.opeb.shape import shape_fit
from pensionlens.analyses.opeb.trend import DEFAULT_CHANGES
from pensionlens.api.calling.options import AssumptionOptions, MarketOptions, PlanOptions, PlanSources
from pensionlens.api.calling.result import Result
from pensionlens.api.calling.verb import verb
from pensionlens.api.inputs.lists import read_rate_list
from pensionlens.api.inputs.mortality import load_mortality, mortality_names
from pensionlens.api.inputs.reports import reports_in
from pensionlens.api.inputs.run import Run, each_source
from pensionlens.core import findings
from pensionlens.core.errors import InputError, refuse_unused
from pensionlens.core.result import Provenance
from pensionlens.core.typed import TypedRate, Values, parse_rate
from pensionlens.sources.actuarial.opeb import FIELDS, plan_rows, read_valuation
from pensionlens.sources.files.documents import Source
from pensionlens.sources.plans.ppd import is_ppd
from pensionlens.sources.settings import Settings

_NOTE_KEYS = ("state_share", "entry_age", *COST_KEYS)


class OpebOptions(PlanOptions, MarketOptions, AssumptionOptions, total=False):
    pass


@verb({})
def opeb(
    file: PlanSources = None,
    *,
    fit: Literal["shape", "cohort"] = "shape",
    trend_change: Values | None = None,
    state_share: TypedRate | None = None,
    **options: Unpack[OpebOptions],
) -> Result:
    """Rebuild retiree health plans' yearly payments from their GASB 75 notes or a report, and value them.

    Tables: liabilities, payments, fit, trend, calibration, cost, excluded, findings.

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
    given = _assumptions(settings, state_share)
    modeled = fit == "shape" and given.entry_age
    sources = _sources(run, file)
    if modeled and _holds_plans(run, sources):
        keys: Collection[str] = _NOTE_KEYS
        result = valued_notes(run.plans(sources), market := run.optional_market(), changes, given)
    else:
        disclosure, market = _disclosure(run, sources), run.optional_market()
        if modeled and note_cells(disclosure):
            keys, result = (
                _NOTE_KEYS,
                valued_notes(as_plan_table(disclosure), market, changes, given),
            )
            result = in_its_own_rows(result, disclosure)
        else:
            costed = (*COST_KEYS, *CAREER_KEYS) if disclosure.of("accrued") else ()
            keys = (*SHAPE_KEYS, *costed) if fit == "shape" else OpebAssumptions.model_fields
            fitted = (
                shape_fit(disclosure, given)
                if fit == "shape"
                else cohort_fit(disclosure, given, load_mortality(run, given))
            )
            result = valued(disclosure, fitted, market, changes, given)
    _note_assumptions(run, settings, keys)
    used = given.model_dump(include=set(keys)) | (mortality_names(given) if fit == "cohort" else {})
    used |= {"trend_change": changes, "market_basis": market and market.description}
    return run.finish(replace(result, provenance=Provenance(options=used)))


def _assumptions(settings: Settings, state_share: TypedRate | None) -> OpebAssumptions:
    given = settings.get(OpebAssumptions)
    if state_share is None:
        return given
    if "state_share" in settings.changed(OpebAssumptions):
        raise InputError("--state-share and --set state_share each set the same thing. Give one of them.")
    return given.model_copy(update={"state_share": parse_rate("--state-share", state_share, 0.0001, 1)})


def _note_assumptions(run: Run, settings: Settings, keys: Collection[str]) -> None:
    if unused := sorted(settings.get(OpebAssumptions).model_fields_set - set(keys)):
        message = f"The shape fit does not use {', '.join(unused)} here. Add --fit cohort."
        run.note(findings.finding("assumption_unused", "warning", message))
    if trends := [
        key for key in settings.changed(OpebAssumptions) if key.startswith("trend_") and key in keys
    ]:
        message = (
            f"{', '.join(trends)}: this is taken as the trend that the report assumed, and the payments are "
            "fitted to the same values. To price a different trend, use --trend-change."
        )
        run.note(findings.finding("trend_refitted", "note", message))


def _sources(run: Run, file: PlanSources) -> list[Source | Result]:
    sources = each_source(file)
    if run.example is not None:
        if sources:
            raise InputError("FILE and --example each supply the valuation. Give one of them.")
        if (bundled := run.example.file("opeb")) is None:
            raise InputError(
                f"--example {run.example.name} has no health valuation. Try california-opeb-2011."
            )
        return [bundled]
    if not sources:
        raise InputError(
            "No valuation was given. Name a file, or try --example california-opeb-2011. "
            "`pensionlens example california-opeb-2011 DIR` writes one to edit."
        )
    return sources


def _holds_plans(run: Run, sources: list[Source | Result]) -> bool:
    if len(sources) > 1 or isinstance(sources[0], Result) or reports_in(sources[0]):
        return True
    if is_ppd(document := run.peek(sources[0])):
        return True
    if (rows := plan_rows(document, run.reading)) == 1:  # a lone plan that is given to this verb says enough
        run.reading.kind = run.reading.kind or "opeb"
    return rows > 0


def _disclosure(run: Run, sources: list[Source | Result]) -> Disclosure:
    if len(sources) > 1:
        raise InputError("This fit takes one valuation. Run each file on its own.")
    if reports_in(sources[0]):
        raise InputError("This fit takes one valuation, typed as a table. For a report, use the default fit.")
    filters = {name: run.options.get(name) for name in ("plan", "year", "state")}
    refuse_unused(filters, "chooses rows of a plan table, and this file is read as one valuation")
    table = run.table(sources[0], FIELDS, ["discount_rate"])
    disclosure = disclosed(table.name, *read_valuation(table))
    run.note(table.findings)
    return disclosure
