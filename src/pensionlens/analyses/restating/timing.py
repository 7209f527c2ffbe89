"""For each plan, the sensitivities that can be believed, and the payments that they imply."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pensionlens.analyses.restating.health import Health, fit_health_plans, sensitivity_totals
from pensionlens.core import findings
from pensionlens.core.arrays import Floats, Ints, Mask, Texts
from pensionlens.core.codes import restating as codes
from pensionlens.core.frames import floats
from pensionlens.core.notices import Notice
from pensionlens.methods.curves.streams import Payments
from pensionlens.methods.restating import rebuild, sensitivity
from pensionlens.methods.restating.ranges import DOUBTS
from pensionlens.methods.restating.sensitivity import BENEFIT_RATIOS, TYPICAL_SPREAD, Sensitivity
from pensionlens.plans.table import as_reported

TERMS = (2.0, 50.0)  # years; the mean term of a real plan's payments
WIDEST_SPREAD = 1.1  # standard deviation of timing over its mean; past this a note is not believed
_USUAL_SPREADS = (0.5, 0.95)
_YOUNG_TERM = 20.0  # a new tier pays nothing for years, so a narrow spread is natural there


@dataclass(frozen=True)
class Timing:
    """Each field has an element for each plan. `note` holds the values in use, disclosed or supplied."""

    note: Sensitivity
    basis: Texts  # disclosed, duration_only, borrowed or estimated
    term: Floats
    tilts: Floats
    margin_constant: Floats  # sets the width of each plan's range
    findings: pd.DataFrame
    health: Health  # the rows that are valued as entry age plans, whose liability is no one stream

    def payments(self, rows: Mask | Ints | slice = slice(None)) -> Payments:
        """Rebuild the payments at mid-year, worth the stated liability at the stated rate."""
        return rebuild.payments(self.note[rows], self.tilts[rows])


def disclosed_note(plans: pd.DataFrame) -> Sensitivity:
    """Return the note as given: total liabilities, or net liabilities plus assets."""
    lower, higher = (sensitivity_totals(plans, f"liability_{side}") for side in ("minus_1", "plus_1"))
    return Sensitivity(lower, floats(plans, "total_liability"), higher, floats(plans, "discount_rate"))


def term_and_spread(note: Sensitivity) -> tuple[Floats, Floats]:
    """Return the payments' mean term, if a plan could have it, and their standard deviation over that."""
    term, variance = note.timing()
    term = np.where((term >= TERMS[0]) & (term <= TERMS[1]), term, np.nan)
    return term, np.sqrt(np.where(variance > 0, variance, np.nan)) / term


def infer_timing(plans: pd.DataFrame, entry_age: bool = True, borrow_years: int = 0) -> Timing:
    """Infer when each plan's payments fall.

    Use all three values of the note where they are plausible, or else their duration. Failing that, use a
    note that `borrowing` found within `borrow_years`, or else an estimate.
    A pension plan is one stream of payments. With `entry_age`, a health plan's earned share moves too.
    """
    given = disclosed_note(plans)
    term, spread = term_and_spread(given)
    has_term = ~np.isnan(term)
    tilts = np.full((len(plans), 2), np.nan)
    plausible = spread <= WIDEST_SPREAD
    tilts[plausible] = rebuild.solve_tilts(given[plausible])
    disclosed = ~np.isnan(tilts[:, 0])

    benefit_ratio = floats(plans, "benefit_payments") / given.base
    apart = np.abs(floats(plans, "borrowed_from") - as_reported(plans, "fiscal_year"))
    lent, lent_spread = floats(plans, "borrowed_term"), floats(plans, "borrowed_spread")
    borrowed = ~has_term & (apart >= 1) & (apart <= borrow_years) & (plans["kind"] != "opeb").to_numpy()
    borrowed &= (lent >= TERMS[0]) & (lent <= TERMS[1]) & (lent_spread > 0) & (lent_spread <= WIDEST_SPREAD)
    lent_note = Sensitivity.of_term(given.base, given.rate, lent, lent_spread)
    borrowed[borrowed] = ~np.isnan(rebuild.solve_tilts(lent_note[borrowed])[:, 0])
    term = np.select([has_term, borrowed], [term, lent], sensitivity.estimated_term(benefit_ratio))
    supplied_spread = np.where(borrowed, lent_spread, TYPICAL_SPREAD)
    supplied = Sensitivity.of_term(given.base, given.rate, term, supplied_spread)
    tilts[~disclosed] = rebuild.solve_tilts(supplied[~disclosed])
    lower, higher = np.where(disclosed, [given.lower, given.higher], [supplied.lower, supplied.higher])

    modeled = (plans["kind"] == "opeb").to_numpy() & entry_age
    health = fit_health_plans(plans, modeled, has_term, supplied)
    ours, bent = health.repriced, health.plans.notes.bent
    disclosed[modeled] = bent
    lower[modeled] = np.where(bent, health.given.lower, ours.lower)
    higher[modeled] = np.where(bent, health.given.higher, ours.higher)
    note = Sensitivity(lower, given.base, higher, given.rate)
    term[modeled] = note[modeled].timing()[0]

    cases = {"disclosed": disclosed, "duration_only": has_term, "borrowed": borrowed}
    basis = np.select(list(cases.values()), list(cases), "estimated").astype(object)
    kinds = {"disclosed": disclosed, "one_sided": has_term & np.isnan(given.convexity)} | cases
    constant = np.select(list(kinds.values()), [DOUBTS[kind] for kind in kinds], DOUBTS["estimated"])
    constant = np.where(borrowed, constant * np.sqrt(apart), constant)
    from_fit = np.zeros(len(plans), dtype=bool)
    from_fit[modeled] = np.isnan(health.plans.notes.lower)
    usual = (spread <= _USUAL_SPREADS[1]) & ((spread >= _USUAL_SPREADS[0]) | (term >= _YOUNG_TERM))
    unusual, partial = disclosed & ~modeled & ~usual, has_term & ~disclosed
    convexities = {"convexity": given.convexity, "usual": supplied.convexity}
    found = [
        *_report_estimates(plans[~has_term], given[~has_term], from_fit[~has_term], borrowed[~has_term]),
        *_report_duration_only(plans[partial], given[partial]),
        findings.about(plans, codes.CONVEXITY_UNUSUAL, unusual, column=_note_columns(plans), **convexities),
        health.findings,
    ]
    return Timing(note, basis, term, tilts, constant, findings.combine(found), health)


def _note_columns(plans: pd.DataFrame, higher: Mask | bool = False) -> Texts:
    """Name the sensitivity column that the user filled in, net or total, on the lower or `higher` side."""
    as_total = plans[["total_liability_minus_1", "total_liability_plus_1"]].notna().any(axis=1)
    side = np.where(higher, "plus_1", "minus_1").astype(object)
    return np.asarray(np.where(as_total, "total_liability_", "net_liability_").astype(object) + side)


def _report_estimates(
    plans: pd.DataFrame, given: Sensitivity, from_fit: Mask, borrowed: Mask
) -> Iterator[pd.DataFrame]:
    """Say how each plan's timing was supplied, and what is wrong with any note that it gave."""
    ratios, years = floats(plans, "benefit_payments") / given.base, floats(plans, "borrowed_from")
    at_edge = (ratios < BENEFIT_RATIOS[0]) | (ratios > BENEFIT_RATIOS[1])
    has_benefits = sensitivity.believable(ratios)
    cases = (np.where(borrowed, years, 0), from_fit, has_benefits, at_edge, plans["kind"] == "opeb")
    timing = list(map(_describe_timing, *(each.tolist() for each in cases)))
    has_lower, has_higher = ~np.isnan(given.lower), ~np.isnan(given.higher)
    absent, columns = ~has_lower & ~has_higher, _note_columns(plans)
    yield findings.about(plans, codes.SENSITIVITY_MISSING, absent & ~borrowed, timing=timing, column=columns)
    yield findings.about(plans, codes.SENSITIVITY_BORROWED, absent & borrowed, timing=timing, column=columns)
    faults = np.array([codes.SIDES_SWAPPED(), codes.NOT_BETWEEN(), codes.SLOPE_IMPLAUSIBLE()], dtype=object)
    outside = (given.lower <= given.base) | (given.higher >= given.base)
    fault = faults[np.select([given.lower < given.higher, outside], [0, 1], 2)]
    columns = _note_columns(plans, ~has_lower | (given.lower > given.base) & has_higher)
    values = {"lower": given.lower, "higher": given.higher, "fault": fault, "timing": timing}
    values |= {"has_lower": has_lower, "has_higher": has_higher, "has_both": has_lower & has_higher}
    yield findings.about(plans, codes.SENSITIVITY_IMPOSSIBLE, ~absent, column=columns, **values)


@functools.cache
def _describe_timing(
    lender: float, from_fit: bool, has_benefits: bool, at_edge: bool, health: bool
) -> Notice:
    if lender:
        return codes.TIMING_BORROWED(year=lender)
    if from_fit:
        return codes.TIMING_OF_HEALTH()
    kind = codes.TIMING_ESTIMATED if has_benefits else codes.TIMING_TYPICAL
    return kind(term=sensitivity.TYPICAL_TERM, at_edge=at_edge, health=health)


def _report_duration_only(plans: pd.DataFrame, given: Sensitivity) -> Iterator[pd.DataFrame]:
    one_sided, blank = np.isnan(given.convexity), _note_columns(plans, ~np.isnan(given.lower))
    yield findings.about(plans, codes.SENSITIVITY_ONE_SIDED, one_sided, column=blank)
    values = {"convexity": given.convexity, "duration": given.duration, "column": _note_columns(plans)}
    yield findings.about(plans, codes.CONVEXITY_IMPLAUSIBLE, ~one_sided, **values)
