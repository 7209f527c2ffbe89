"""The benefit formula: what service earns, and the age from which it is paid in full.

Source: the final-pay formula of Novy-Marx and Rauh (2010). Its steps, caps and freezes are ours.
"""

import numpy as np

from pensionlens.core.arrays import Floats, Ints
from pensionlens.methods.members.rules import Rules


def unreduced_age(rules: Rules, service: Ints) -> Ints:
    """The first age at which a member who has left with this service is owed a full pension."""
    age = np.full_like(service, rules.retirement_age)
    if rules.age_plus_service:
        age = np.minimum(
            age, np.maximum(rules.age_plus_service - service, rules.age_plus_service_min_age or 0)
        )
    for youngest, needed in rules.retirement_age_with_service:
        age = np.where(service >= needed, np.minimum(age, youngest), age)
    if rules.retirement_service:
        age = np.where(service >= rules.retirement_service, 0, age)
    return age


def credit(rules: Rules, service: Ints, today: Ints) -> Floats:
    """The pension as a share of final pay, for `service` of which `today` is already served."""
    counted = np.clip(service, 0, rules.max_service)
    future = rules.future_benefit_factor if rules.freeze == "none" else 0.0
    past = counted if future is None else np.minimum(counted, today)
    earned = rules.benefit_factor * past + (future or 0.0) * (counted - past)
    before = rules.benefit_factor
    for years, factor in rules.benefit_factor_by_service:
        at_factor = past - (years if rules.graded_service == "later_years" else 0)
        earned, before = earned + (factor - before) * at_factor * (past >= years), factor
    return np.asarray(np.minimum(earned, rules.max_benefit or np.inf), dtype=np.float64)


def age_multiple(rules: Rules, start_ages: Ints) -> Floats:
    """The factor for a pension that starts at each age, over benefit_factor."""
    factors = np.full(start_ages.shape, rules.benefit_factor)
    for age, factor in rules.benefit_factor_by_age:
        factors[start_ages >= age] = factor
    return np.asarray(factors / rules.benefit_factor)
