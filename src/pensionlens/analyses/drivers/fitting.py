"""Least squares and probit with robust errors. A sample that cannot be fitted raises an InputError."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pensionlens.core.arrays import Floats
from pensionlens.core.codes import drivers as codes

_EXACT = 1e-7  # a residual this small, as a share of the term's own spread, is rounding


@dataclass(frozen=True)
class Fit:
    coefficients: pd.DataFrame  # indexed by term: estimate, std_error, p_value, lower_95, upper_95
    r_squared: float  # McFadden's, for a probit


def is_indicator(values: "pd.Series[float]") -> bool:
    return bool(values.isin([0, 1]).all())


def redundant_terms(terms: pd.DataFrame) -> dict[str, list[str]]:
    """Map each term that earlier ones determine exactly to those; or to none, if it never varies."""
    redundant: dict[str, list[str]] = {name: [] for name in terms.columns if terms[name].nunique() == 1}
    scaled = _standardize(terms.drop(columns=list(redundant)))
    kept: list[str] = []
    for name in scaled.columns:
        weights = np.linalg.lstsq(scaled[kept].to_numpy(), scaled[name].to_numpy())[0]
        if np.std(scaled[name].to_numpy() - scaled[kept].to_numpy() @ weights) > _EXACT:
            kept.append(name)
        else:
            redundant[name] = [other for other, w in zip(kept, weights, strict=True) if abs(w) > _EXACT]
    return redundant


def find_separating_term(
    outcome: "pd.Series[float]", terms: pd.DataFrame
) -> "tuple[str, pd.Index[int]] | None":
    """Find a 0/1 term with just one side on which the outcome never varies, and the rows on that side."""
    for name, values in terms.items():
        kinds = outcome.groupby(values).nunique() if is_indicator(values) else pd.Series()
        if sorted(kinds) == [1, 2]:
            return str(name), terms.index[values == kinds.idxmin()]
    return None


def least_squares(outcome: Floats, terms: pd.DataFrame) -> Fit:
    """Fit outcome = constant + terms @ b, with White's errors times n / (n - k) (HC1)."""
    from statsmodels.regression.linear_model import OLS

    if np.ptp(outcome) == 0:
        raise codes.SAME_FUNDED_RATIO()
    design, scales = _design_matrix(terms)
    fitted = OLS(outcome, design).fit(cov_type="HC1", use_t=True)
    figures = (fitted.params, fitted.bse, fitted.pvalues, fitted.conf_int())
    names, scales = ["constant", *terms.columns], np.append(1.0, scales)
    return Fit(_coefficient_table(names, scales, *figures), float(fitted.rsquared))


def probit(outcome: Floats, terms: pd.DataFrame) -> Fit:
    """Fit P(outcome) = Phi(constant + terms @ b), with sandwich errors.

    The estimates are mean marginal effects: phi(.) b, or for a 0/1 term the change in Phi from 0 to 1.
    """
    from statsmodels.discrete.discrete_model import Probit

    _require_overlap(outcome, terms)
    design, scales = _design_matrix(terms)
    fitted = Probit(outcome, design).fit(cov_type="HC0", maxiter=200, disp=False, warn_convergence=False)
    if not fitted.mle_retvals["converged"]:
        raise codes.PROBIT_DIVERGES()
    effects = fitted.get_margeff(at="overall", dummy=any(is_indicator(terms[name]) for name in terms))
    figures = (effects.margeff, effects.margeff_se, effects.pvalues, effects.conf_int())
    return Fit(_coefficient_table(list(terms.columns), scales, *figures), float(fitted.prsquared))


def _design_matrix(terms: pd.DataFrame) -> tuple[Floats, Floats]:
    """Add a constant, and divide each term by its scale: dollars beside indicators defeat the solver."""
    scales = np.array([1.0 if is_indicator(terms[name]) else terms[name].std() for name in terms])
    return np.column_stack([np.ones(len(terms)), terms.to_numpy() / scales]), scales


def _coefficient_table(
    names: list[str], scales: Floats, estimate: Floats, error: Floats, p: Floats, ci: Floats
) -> pd.DataFrame:
    low, high = ci.T / scales
    columns = {"estimate": estimate / scales, "std_error": error / scales, "p_value": p}
    columns |= {"lower_95": low, "upper_95": high}
    return pd.DataFrame(columns, index=pd.Index(names, name="term"))


def _standardize(terms: pd.DataFrame) -> pd.DataFrame:
    return (terms - terms.mean()) / terms.std()


def _require_overlap(outcome: Floats, terms: pd.DataFrame) -> None:
    if np.ptp(outcome) == 0:
        raise codes.SAME_PAYMENT_RECORD(paid=bool(outcome[0]))
    if _separates(outcome, terms):
        alone = [name for name in terms if _separates(outcome, terms[[name]])]
        raise codes.PERFECT_SEPARATION(alone=alone, terms=list(terms))


def _separates(outcome: Floats, terms: pd.DataFrame) -> bool:
    """Tell whether some b has x_i b >= 0 for all who paid and <= 0 for all others, and not 0 for all."""
    from scipy.optimize import linprog

    signed = np.column_stack([np.ones(len(terms)), _standardize(terms)]) * (2 * outcome - 1)[:, None]
    best = linprog(-signed.sum(axis=0), A_ub=-signed, b_ub=np.zeros(len(signed)), bounds=(-1, 1))
    return bool(best.fun is not None and best.fun < -1e-6)
