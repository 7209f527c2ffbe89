"""Fitting the model to what a plan reports, and saying where the fit is doubtful."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pensionlens.analyses.members.assumptions import MemberAssumptions
from pensionlens.analyses.members.sizing import PAY_RANGE
from pensionlens.analyses.members.targets import Targets
from pensionlens.core import findings
from pensionlens.core.arrays import Floats, Texts, first_known, ratio
from pensionlens.core.codes import members as codes
from pensionlens.core.frames import floats
from pensionlens.core.notices import Notice
from pensionlens.methods.members.calibration import Fitting

_CONCEPT_OF_METHOD = {"projected_unit_credit": "pbo", "unit_credit": "abo"}
# Real benefit factors run from half the default to twice it. Pensions in dollars vary more.
_PLAUSIBLE = {"active_factor": (0.4, 2.5), "inactive_factor": (0.2, 5.0)}
_UNCALIBRATED_GAP = 0.10
_OWN_ACTIVES = 0.1  # the likely error in the value of a plan's own actives, under its own rules
_COLAS = (0.0, 0.04)
_MOST_DRIFT = 0.04
_SHARE_GAP = 0.01
_BENEFITS_TO_LIABILITY = (0.02, 0.12)
_YEARS_OF_PAY = (3, 12)  # in the liability


def stated_concepts(rows: pd.DataFrame, assumptions: MemberAssumptions) -> tuple[Texts, pd.DataFrame]:
    """Tell what each stated liability measures. GASB 67 requires entry age, whatever funds the plan."""
    if assumptions.stated_concept:
        return np.full(len(rows), assumptions.stated_concept, dtype=object), findings.combine()
    method = rows["cost_method"].where(rows["liability_basis"] != "gasb", "entry_age")
    other = method.isin(["aggregate", "frozen", "other"])
    found = [findings.about(rows, codes.COST_METHOD_ASSUMED, other)]
    if (method == "").any():
        found.append(findings.once(codes.COST_METHOD_MISSING))
    concepts = np.array([_CONCEPT_OF_METHOD.get(name, "ean") for name in method], dtype=object)
    return concepts, findings.combine(found)


def knows_actives(assumptions: MemberAssumptions) -> bool:
    """Tell whether the plan's own actives and formula say more of the split than default annuitants do."""
    own = assumptions.actives and "benefit_factor" in assumptions.model_fields_set
    fitted = assumptions.calibration == "two_factor" and not assumptions.as_papers
    return bool(own and fitted and not assumptions.annuitants)


def weigh_against_actives(fitting: Fitting, targets: Targets, assumptions: MemberAssumptions) -> Targets:
    """Weigh the annuitants' estimated share, which is for open, mature plans, against actives' earnings.

    This is done where those are known, or where the estimate leaves actives far more or less than their pay
    could have earned, as in a closed plan.
    """
    share, (low, high) = targets.annuitant_share, _PLAUSIBLE["active_factor"]
    if knows_actives(assumptions):
        modeled = fitting.factors()[1] * fitting.annuitant.present_value(fitting.rate) / fitting.liability
        guess = first_known(share, modeled)
        free = ~np.isnan(guess) & ~targets.share_disclosed
        weighed = fitting.likeliest_share(guess, _OWN_ACTIVES)
        return replace(targets, annuitant_share=np.where(free, weighed, share))
    u = fitting.active_factors(share[:, None])[:, 0]
    odd = ((u < low) | (u > high)) & ~targets.share_disclosed
    return replace(targets, annuitant_share=np.where(odd, fitting.likeliest_share(share), share))


def fitted_colas(fitting: Fitting, targets: Targets, usual: float) -> Floats:
    """Find the COLA, to a hundredth of a point, that gives annuitants their share; NaN if none does.

    `fitting` is at the `usual` COLA, and a drift on top of it stands for another.
    """
    low, high = ((1 + cola) / (1 + usual) - 1 for cola in _COLAS)
    drift = fitting.drift_for(targets.annuitant_share, low, high)
    return np.asarray(np.round(np.abs((1 + usual) * (1 + drift) - 1), 4), dtype=np.float64)


def calibrate(fitting: Fitting, share: Floats, method: str) -> pd.DataFrame:
    """Tabulate each plan's factors beside their targets. The annuitants' `share` is met by a drift.

    Where next year's benefits are unknown or would take a factor that is not positive, there is one factor.
    """
    drift = first_known(fitting.drift_for(share, -_MOST_DRIFT, _MOST_DRIFT), 0.0)
    factors = np.array(fitting.drifted(drift).factors())
    two = (factors[:2] > 0).all(axis=0) & (method == "two_factor")
    drift = np.where(two, drift, 0.0)

    def measures(each: Fitting) -> tuple[Floats, Floats]:
        groups = (each.active, each.annuitant, each.separated)
        values = np.array([group.present_value(each.rate) for group in groups])
        return values, np.array([group.amounts[:, 0] for group in groups])

    raw, (values, firsts) = measures(fitting)[0].sum(axis=0), measures(fitting.drifted(drift))
    factors = np.where(two, factors, 1.0 if method == "none" else ratio(fitting.liability, raw))
    liability = (factors * values).sum(axis=0)
    columns = {
        "method": np.where(two, "two_factor", "none" if method == "none" else "one_factor").astype(object),
        "active_factor": factors[0],
        "inactive_factor": factors[1],
        "stated_liability": fitting.liability,
        "uncalibrated_liability": raw,
        "calibrated_liability": liability,
        "target_first_payment": fitting.first_payment,
        "uncalibrated_first_payment": firsts.sum(axis=0),
        "calibrated_first_payment": (factors * firsts).sum(axis=0),
        "separated_factor": factors[2],
        "annuitant_drift": drift,
        "annuitant_share": ratio(factors[1] * values[1], liability),
    }
    return pd.DataFrame(columns)


def fit_findings(rows: pd.DataFrame, fit: pd.DataFrame, assumptions: MemberAssumptions) -> pd.DataFrame:
    """Warn where the fit asked for could not be made, and where it had to move the model a long way."""
    if assumptions.calibration == "none":
        gap = floats(fit, "uncalibrated_liability") / floats(fit, "stated_liability") - 1
        return findings.about(rows, codes.FAR_FROM_STATED, np.abs(gap) > _UNCALIBRATED_GAP, gap=gap)
    found = [_implausible_factors(rows, fit)]
    if assumptions.calibration == "two_factor":
        target, paid = fit["target_first_payment"], fit["calibrated_first_payment"]
        conflict = (fit["method"] == "one_factor") & target.notna()
        share, fitted = fit["target_annuitant_share"], fit["annuitant_share"]
        missed = (fit["annuitant_share_basis"] == "disclosed") & ((fitted - share).abs() > _SHARE_GAP)
        found += [
            findings.about(rows, codes.ONE_FACTOR_CALIBRATION, target.isna()),
            findings.about(rows, codes.CALIBRATION_CONFLICT, conflict, target=target, paid=paid),
            findings.about(rows, codes.SHARE_MISSED, missed, target=share, fitted=fitted),
        ]
    return findings.combine(found)


def _implausible_factors(rows: pd.DataFrame, fit: pd.DataFrame) -> pd.DataFrame:
    factors, (low, high) = fit[list(_PLAUSIBLE)].to_numpy(), np.transpose(list(_PLAUSIBLE.values()))
    odd, notices = ((factors < low) | (factors > high)).any(axis=1), []
    for (_, row), (active, inactive) in zip(rows[odd].iterrows(), factors[odd], strict=True):
        column, why = _likely_cause(row, active, inactive)
        notice = codes.CALIBRATION_IMPLAUSIBLE(active=active, inactive=inactive, column=column, why=why)
        notices.append(notice)
    return findings.of_notices(rows[odd], notices)


def _likely_cause(row: "pd.Series[float]", active: float, inactive: float) -> tuple[str, Notice]:
    """Name the disclosed figure that is most at odds with the others, given the two factors, and say how."""
    liability, benefits, retired = row[["total_liability", "benefit_payments", "annuitant_liability"]]
    payroll, actives, annuitants = row[["payroll", "actives", "annuitants"]]
    (low, high), (shortest, longest) = _BENEFITS_TO_LIABILITY, _YEARS_OF_PAY
    least, most = _PLAUSIBLE["inactive_factor"]
    paid, years_of_pay = benefits / liability, liability / payroll if payroll > 0 else np.nan
    if paid < low or paid > high:
        # A wrong liability moves both ratios; wrong benefits move one.
        both = years_of_pay > longest if paid < low else years_of_pay < shortest
        column = "total_liability" if both else "benefit_payments"
        return column, codes.ODD_BENEFITS(share=paid, low=low, high=high)
    if actives > 0 and payroll / actives > PAY_RANGE[1]:
        return "payroll", codes.ODD_PAY(pay=payroll / actives)
    if inactive < least / 20 and active < least / 20:
        return "total_liability", codes.TINY_LIABILITY()
    if not least <= inactive <= most and annuitants > 0:
        if benefits > 0:
            return "annuitants", codes.ODD_PENSION(pension=benefits / annuitants)
        return "total_liability", codes.ODD_LIABILITY(each=liability / annuitants)
    if retired > 0.85 * liability and active < 1:
        return "annuitant_liability", codes.ODD_SHARE(share=retired / liability)
    if years_of_pay < shortest or years_of_pay > longest:
        return "payroll", codes.ODD_PAYROLL(multiple=years_of_pay, low=shortest, high=longest)
    if actives > 0 and not payroll > 0:
        return "actives", codes.NO_PAYROLL()
    return "benefit_payments", codes.ODD_REMAINDER(small=active < 1)
