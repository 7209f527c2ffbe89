"""How much of each future pension and refund a liability concept counts today, and adds each year.

A leaver's pension is benefit_factor * service * final pay, reduced if early, and not indexed before it
starts. Under entry age, each exit's benefit counts in the ratio of past pay to career pay, both discounted
at the plan's own rate on every basis. With a the factor, s service, w_0 today's pay, and w final pay on
leaving in k years, the pension that counts is

    abo: a s w_0      pbo: a s w      pvb: a (s + k) w      ean: a (s + k) w * past pay / career pay

Source: the four concepts of Novy-Marx and Rauh (2010), Table 5, which the paper gives in words. Level entry
age is that of GASB Statement 67, paragraph 46.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pensionlens.core.arrays import Floats, from_here_on, over
from pensionlens.methods.members.careers import Careers, Outcomes
from pensionlens.methods.members.lives import by_year
from pensionlens.methods.members.rules import Rules

CONCEPTS = ("abo", "pbo", "ean", "pvb")
ACCRUING = CONCEPTS[:3]  # the present value of benefits counts everything at once, so it has no normal cost


@dataclass(frozen=True, eq=False)
class Benefits:
    """What is counted for an exit in each year of age: a yearly pension, or a refund paid once."""

    pension: Floats
    refund: Floats

    def times(self, share: Floats) -> "Benefits":
        return Benefits(self.pension * share, self.refund * share)


class Accruals:
    """Careers valued at one discount rate. Values are today's, for one member of each cell.

    Make them with `of_parts`.
    """

    def __init__(self, careers: Careers, rules: Rules, rate: float, level: bool) -> None:
        self._careers, self._rules, self._level = careers, rules, level
        self._discount = (1 + rate) ** -careers.ages / (1 + rate) ** -careers.cells.age[:, None]
        self._before, self._after = careers.credit(careers.service), careers.credit(careers.service + 1)
        self._interest = (1 + rules.refund_interest) ** careers.ages
        employed_pay = careers.pay * (careers.service >= 0)
        self._frozen = rules.freeze != "none"
        paying_in = employed_pay * (careers.years < 0) if self._frozen else employed_pay
        self._deposits = rules.refund_rate * paying_in / self._interest
        self._balance = np.cumsum(self._deposits, axis=1)
        self._pay = employed_pay * self._discount
        self._whole = Benefits(self._after * careers.final_pay, self._balance * self._interest)
        lives = careers.lives
        deferral = (1 + rate) ** -np.arange(lives.alive.shape[-1]) / (1 + rate) ** -lives.ages[:, None]
        self._annuities = lives.at(lives.annuity_values(rules, rate) * deferral, careers.start_ages)
        self._year_end = self._discount / (1 + rate)
        self._worth = self._dollar_values(careers.from_today)
        self._values = self._whole_values(self._worth)
        self._level_share = np.zeros((len(careers.cells.age), 1))

    @classmethod
    def of_parts(cls, parts: Sequence[Careers], rules: Rules, rate: float, level: bool) -> list["Accruals"]:
        """For the parts of the same members' benefits. A level cost funds the same share of each."""
        valued = [cls(careers, careers.part.paid_under(rules), rate, level) for careers in parts]
        if level:
            values = np.sum([each._values.sum(axis=1, keepdims=True) for each in valued], axis=0)
            share = over(np.sum([each._level_rate for each in valued], axis=0), values)
            for each in valued:
                each._level_share = share
        return valued

    def counted(self, concept: str) -> Benefits:
        """abo: past service at today's pay. pbo: at final pay. ean: a share of pvb. pvb: the whole."""
        careers, now = self._careers, self._careers.now
        if concept == "pvb":
            return self._whole
        if concept == "ean":
            return self._whole.times(self._entry_age_share)
        pay = now(careers.final_pay) if concept == "abo" else careers.final_pay
        return Benefits(now(self._before) * pay, now(self._balance - self._deposits) * self._interest)

    def earned_next_year(self, concept: str) -> Benefits:
        """What the coming year adds to `counted`: the benefits that the normal cost pays for."""
        careers, now = self._careers, self._careers.now
        final = careers.final_pay
        if concept == "ean":
            return self._whole.times(now(self._pay) * self._share_per_dollar_of_pay)
        if concept == "pbo":
            pension = now(self._after - self._before) * final
        else:
            next_final = np.where(careers.years > 0, now(final, ahead=1), final)
            pension = now(self._after) * next_final - now(self._before * final)
        return Benefits(pension, now(self._deposits) * self._interest)

    def payments(self, benefits: Benefits) -> Floats:
        """Expected payments by year, to all the members."""
        careers, count = self._careers, self._careers.cells.count[:, None]
        chances = careers.from_today
        paid = careers.lives.payments(
            chances.pensions * (count * benefits.pension), careers.start_ages, self._rules
        )
        if self._rules.refund_rate or self._rules.drop_years:
            at_once = chances.refunds * benefits.refund + chances.accounts * benefits.pension
            paid += by_year(count * at_once, careers.years, first=0)
        return paid

    def normal_cost(self, concept: str) -> Floats:
        """Each year's cost at its start, so that liability(t) = (liability(t-1) + cost) * (1 + r) - paid."""
        careers = self._careers
        cost = (
            self._entry_age_cost() if concept == "ean" else self._unit_credit_cost(projected=concept == "pbo")
        )
        return by_year(careers.cells.count[:, None] * cost / self._discount, careers.years, first=0)

    def _unit_credit_cost(self, projected: bool) -> Floats:
        final, pension = self._careers.final_pay, self._worth.pension
        refunds = self._deposits * from_here_on(self._worth.refund * self._interest)
        if projected:
            return np.asarray((self._after - self._before) * from_here_on(pension * final) + refunds)
        # Those who stay past the year also have its raise applied to all their service.
        raised = self._after * (np.roll(final, -1, axis=1) - final) * (from_here_on(pension) - pension)
        return np.asarray((self._after - self._before) * final * from_here_on(pension) + raised + refunds)

    def _entry_age_cost(self) -> Floats:
        if self._level and not self._frozen:
            return np.asarray(self._level_rate * self._pay * self._careers.from_today.working)
        return np.asarray(self._pay * from_here_on(self._values * self._share_per_dollar_of_pay))

    @cached_property
    def _share_per_dollar_of_pay(self) -> Floats:
        """The part of an exit's benefit that each discounted dollar of pay funds."""
        if self._frozen:
            return np.zeros(self._pay.shape)  # nothing is left to earn, so the whole is already owed
        if self._level:
            return self._level_share
        return over(1.0, np.cumsum(self._pay, axis=1))

    @cached_property
    def _entry_age_share(self) -> Floats:
        """By exit: past pay / career pay, both discounted. Level: 1 - future normal costs / pvb."""
        if self._level or self._frozen:
            future_pay = (self._pay * self._careers.from_today.working).sum(axis=1, keepdims=True)
            return np.asarray(1 - future_pay * self._share_per_dollar_of_pay)
        past_pay = (self._pay * (self._careers.years < 0)).sum(axis=1, keepdims=True)
        return np.asarray(past_pay * self._share_per_dollar_of_pay)

    @cached_property
    def _level_rate(self) -> Floats:
        """PV(benefits) / PV(pay), both as expected at hire."""
        chances = self._careers.from_hire
        benefits = self._whole_values(self._dollar_values(chances)).sum(axis=1, keepdims=True)
        return over(benefits, (self._pay * chances.working).sum(axis=1, keepdims=True))

    def _dollar_values(self, chances: Outcomes) -> Benefits:
        """The expected value of $1 of pension and of $1 of refund, for each year of exit."""
        pension = (chances.pensions * self._annuities).sum(axis=0) + chances.accounts * self._year_end
        return Benefits(pension, chances.refunds * self._year_end)

    def _whole_values(self, worth: Benefits) -> Floats:
        return worth.pension * self._whole.pension + worth.refund * self._whole.refund
