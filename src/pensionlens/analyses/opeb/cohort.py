"""The cohort fit: head counts times costs under and over 65, which grow with the trend up to any caps."""

from collections.abc import Iterator

import numpy as np

from pensionlens.analyses.opeb import streams
from pensionlens.analyses.opeb.assumptions import OpebAssumptions
from pensionlens.analyses.opeb.disclosure import Disclosure
from pensionlens.analyses.opeb.headcounts import Covered, count_covered
from pensionlens.analyses.opeb.streams import DECADES, TIMES, Fit, Parameter, Streams, cost_index
from pensionlens.core import findings
from pensionlens.core.arrays import Floats
from pensionlens.core.codes import opeb as codes
from pensionlens.core.notices import Notice
from pensionlens.methods.members.mortality import Mortality

_TILTS = (
    Parameter("retired_tilt", 0.0, "a in the retirees' multiplier exp(a u + b u^2), u being decades", -5, 5),
    Parameter("retired_bend", 0.0, "b", -2, 0.5),
    Parameter("active_scale", 0.0, "a in the actives' multiplier exp(a + b u)"),
    Parameter("active_tilt", 0.0, "b", -5, 5),
)
_LARGE_MISS = 0.25
_KEYS_TO_SET = ("trend_initial", "trend_ultimate", "retiree_age", "active_age", "retirement_age", "turnover")


def cohort_fit(disclosure: Disclosure, given: OpebAssumptions, mortality: Mortality) -> Fit:
    """Fit C_t = sum(count_t * min(cost * I_t, cap_t)) over those under and over 65, times any tilt."""
    _require_inputs(disclosure, given)
    counts = count_covered(disclosure, given, mortality)
    costs, miss = _best_costs(disclosure, given, counts)

    def tilted(values: Floats, change: float = 0.0) -> Streams:
        plain = _payments(given, counts, costs, change)
        if not given.tilt:
            return plain
        retired = np.exp(values[0] * DECADES + values[1] * DECADES**2)  # keeps the first year's payment
        return Streams(plain.retired * retired, plain.active * np.exp(values[2] + values[3] * DECADES))

    best, fitted = streams.least_squares(disclosure, tilted, _TILTS if given.tilt else ())

    def with_trend_change(change: float) -> Streams:
        groups = tilted(np.array([each.value for each in fitted]), change)
        return Streams(groups.retired, groups.active, best.earned)

    parameters = [
        Parameter("cost_under_65", costs[0], "dollars paid in year 1 for a retiree under 65"),
        Parameter("cost_over_65", costs[1], "the same from 65 on"),
        Parameter("miss_before_tilt", miss, "root mean square of fitted / reported - 1"),
        *fitted,
    ]
    found = (findings.of_notice(each, file=disclosure.file) for each in _check_fit(given, costs, miss))
    return Fit(with_trend_change, parameters, found=findings.combine(found))


def _payments(given: OpebAssumptions, counts: Covered, costs: Floats, change: float = 0.0) -> Streams:
    ceilings = np.outer(_caps(given), (1 + given.cap_growth) ** (TIMES - 1))
    paid = np.minimum(np.outer(costs, cost_index(given, change)), ceilings)
    return Streams((counts.retired * paid).sum(axis=0), (counts.active * paid).sum(axis=0))


def _caps(given: OpebAssumptions) -> Floats:
    return np.array([np.inf if cap is None else cap for cap in (given.cap_under_65, given.cap_over_65)])


def _best_costs(disclosure: Disclosure, given: OpebAssumptions, counts: Covered) -> tuple[Floats, float]:
    """Find the two costs that make the first year's payments and miss the report least, and that miss.

    Those payments leave one unknown: the share of them that goes to retirees under 65.
    """
    from scipy import optimize

    paid, heads = disclosure.first_year_payments or 0.0, counts.retired[:, 0]
    most = np.where(heads > 0, _caps(given), 0.0) * heads / paid
    if most.sum() < 1 - 1e-9:
        raise codes.CAPS_TOO_LOW(file=disclosure.file, most=most.sum() * paid, payments=paid)
    targets = [each for each in disclosure.values if each.figure != "accrued"]

    def costs(share: float) -> Floats:
        return np.asarray(paid * np.array([share, 1 - share]) / np.where(heads > 0, heads, np.inf))

    def miss(share: float) -> float:
        errors = streams.misses(_payments(given, counts, costs(share)), targets, disclosure.stated["total"])
        return float(np.sqrt(np.mean(errors**2)))

    # Caps put kinks in the miss, so a scan comes before the search.
    shares = np.linspace(max(0.0, 1 - most[1]), min(1.0, most[0]), 101)
    nearest = int(np.argmin([miss(share) for share in shares]))
    low, high = sorted((shares[max(nearest - 1, 0)], shares[min(nearest + 1, len(shares) - 1)]))
    refined = optimize.minimize_scalar(miss, bounds=(low, high), options={"xatol": 1e-10}).x
    best = min(float(shares[nearest]), float(refined), key=miss)
    return costs(best), miss(best)


def _require_inputs(disclosure: Disclosure, given: OpebAssumptions) -> None:
    missing = [name for name in ("first_year_payments", "retirees") if not getattr(disclosure, name)]
    if disclosure.actives is None:
        missing.append("actives")
    if disclosure.fiscal_year is None and given.improvement.lower() != "none":
        missing.append("fiscal_year")
    if missing:
        raise codes.COHORT_NEEDS(file=disclosure.file, names=missing, column=missing[0])
    for count, cap in ((0, "cap_under_65"), (disclosure.retirees, "cap_over_65")):
        if disclosure.retirees_under_65 == count and getattr(given, cap) != 0:
            raise codes.ONE_SIDE_OF_65(file=disclosure.file, option=cap)


def _check_fit(given: OpebAssumptions, costs: Floats, miss: float) -> Iterator[Notice]:
    if guessed := [key for key in _KEYS_TO_SET if key not in given.model_fields_set]:
        yield codes.COHORT_DEFAULTS(keys=guessed)
    for band, cost, cap in zip(("under", "over"), costs, _caps(given), strict=True):
        if cost < 1e-6 * costs.max() and cap > 0:
            yield codes.COST_AT_EDGE(band=band)
    if 1e-6 * costs[1] <= costs[0] < costs[1] and given.cap_under_65 is None:
        yield codes.COSTS_REVERSED(under=costs[0], over=costs[1])
    if given.tilt and miss > _LARGE_MISS:
        yield codes.LARGE_TILT(miss=miss)
