"""The member model as plain loops over one cohort at a time: the tests' oracle and the benchmark's baseline.

It shares no code with the package. `rules` is any object with the keys of [members] as attributes.
`working[sex][k]` and `retired[sex][k]` are the cohort's death rates k years from today.
"""

CONCEPTS = ("abo", "pbo", "ean", "pvb")
YEARS = 110


def pension_path(rules, retired, sex, start):
    """Expected payments for $1 of pension that starts `start` years from today, as (time, amount)."""
    own = spouse = 1.0
    inherited = rules.married_share * rules.survivor_share
    for n, time in enumerate(range(start, YEARS + 1)):
        increase = (1 + rules.cola) ** n if rules.cola_type == "compound" else 1 + rules.cola * n
        yield time, increase * (own + inherited * (1 - own) * spouse)
        own *= 1 - retired[sex][time]
        spouse *= 1 - retired[1 - sex][time]
        if own == spouse == 0:
            return


def unreduced(rules, age, service):
    by_points = rules.age_plus_service and age + service >= rules.age_plus_service
    return (
        age >= rules.retirement_age
        or (rules.retirement_service and service >= rules.retirement_service)
        or (by_points and age >= (rules.age_plus_service_min_age or 0))
    )


def pension_terms(rules, age, service):
    """For a leaver: the years until the pension starts, its reduction, and the chance that it is taken."""
    wait = 0
    while not unreduced(rules, age + wait, service):
        wait += 1
    if service < rules.vesting_years:
        return wait, 1.0, 0.0
    if wait == 0 or age >= rules.early_retirement_age:
        return 0, 1 - rules.early_reduction * wait, 1.0
    return wait, 1.0, 1 - rules.refund_share


def cohort_payments(age, service, pay, rules, rate, *, raise_at, exit_at, working, retired):
    """One member's expected payments in years 1 to YEARS, by concept."""
    last = max(rules.latest_retirement_age - age, 1)
    w = {0: pay}
    for i in range(1, last):
        w[i] = w[i - 1] * (1 + raise_at(age + i - 1, service + i - 1))
    for j in range(1, max(service, rules.final_pay_years) + 1):
        w[-j] = w[1 - j] / (1 + raise_at(age - j, max(service - j, 0)))

    def final_pay(year):
        return sum(w[year - i] for i in range(rules.final_pay_years)) / rules.final_pay_years

    def credit(years):
        counted = min(years, rules.max_service or years)
        future = rules.benefit_factor if rules.future_benefit_factor is None else rules.future_benefit_factor
        return rules.benefit_factor * min(counted, service) + future * max(counted - service, 0)

    def balance(before, at):
        if not rules.refund_rate:
            return 0.0
        growth = 1 + rules.refund_interest
        return sum(rules.refund_rate * w[i] * growth ** (at - i - 1) for i in range(-service, before))

    past_pay = sum(w[-j] * (1 + rate) ** j for j in range(1, service + 1))
    flows = {concept: [0.0] * (YEARS + 1) for concept in CONCEPTS}
    for sex, present in enumerate((1 - rules.female_share, rules.female_share)):
        future_pay = 0.0
        for k in range(1, last + 1):
            future_pay += w[k - 1] / (1 + rate) ** (k - 1)
            deaths = present * working[sex][k - 1]
            exits = (present - deaths) * (1.0 if k == last else exit_at(age + k - 1, service + k - 1))
            present -= deaths + exits
            wait, reduction, taken = pension_terms(rules, age + k, service + k)
            starting = exits * taken * reduction
            for time in range(k, k + wait):
                starting *= 1 - retired[sex][time]
            earned = past_pay / (past_pay + future_pay)
            whole = credit(service + k) * final_pay(k - 1)
            benefits = {
                "abo": (credit(service) * final_pay(0), balance(0, k)),
                "pbo": (credit(service) * final_pay(k - 1), balance(0, k)),
                "ean": (earned * whole, earned * balance(k, k)),
                "pvb": (whole, balance(k, k)),
            }
            path = list(pension_path(rules, retired, sex, k + wait))
            for concept, (pension, refund) in benefits.items():
                paid, size = flows[concept], starting * pension
                paid[k] += (deaths + exits * (1 - taken)) * refund
                for time, amount in path:
                    paid[time] += size * amount
    return {concept: paid[1:] for concept, paid in flows.items()}
