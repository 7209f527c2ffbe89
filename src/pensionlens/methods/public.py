"""The formulas that researchers may call. Each takes lists too, and calls the code that the verbs use."""

import numpy as np
from numpy.typing import ArrayLike

from pensionlens.core.arrays import Floats
from pensionlens.core.codes import formulas as codes
from pensionlens.methods.arguments import on_arrays, refuse
from pensionlens.methods.curves import zero
from pensionlens.methods.curves.streams import Payments
from pensionlens.methods.funding import amortization, assets, smoothing
from pensionlens.methods.gasb.depletion import Depletion, Fund, Rule
from pensionlens.methods.restating import market_value, rebuild
from pensionlens.methods.restating.sensitivity import Sensitivity

__all__ = [
    "amortization_payment", "convexity", "duration", "equivalent_rate", "moodys_liability", "present_value",
    "projected_assets", "rebuilt_payments", "single_discount_rate", "smoothed_assets", "taylor_liability",
    "zero_rates",
]  # fmt: skip


def _floats(*values: ArrayLike) -> tuple[Floats, ...]:
    return np.broadcast_arrays(*(np.asarray(value, dtype=np.float64) for value in values))


def _note(lower: ArrayLike, base: ArrayLike, higher: ArrayLike, rate: ArrayLike = np.nan) -> Sensitivity:
    note = Sensitivity(*_floats(lower, base, higher, rate))
    refuse("lower", note.lower, note.lower <= note.base, "the total liability at a lower rate, above base")
    refuse(
        "higher", note.higher, note.higher >= note.base, "the total liability at a higher rate, below base"
    )
    return note


def _paired(name: str, values: ArrayLike, count: int, others: str) -> Floats:
    """One list, with an entry for each of `others`."""
    row = np.atleast_1d(np.asarray(values))
    if row.shape != (count,):
        raise codes.LENGTH_DIFFERS(option=name, count=count, others=others, shape=row.shape)
    return row


def _stream(payments: ArrayLike, times: ArrayLike | None) -> Payments:
    amounts = np.atleast_1d(np.asarray(payments))
    count = amounts.shape[-1]
    return Payments(
        _paired("times", np.arange(count) + 0.5 if times is None else times, count, "payments"), amounts
    )


@on_arrays
def duration(lower: ArrayLike, base: ArrayLike, higher: ArrayLike) -> Floats:
    """Effective duration: the percent change in a liability for one point of its discount rate.

    duration = (lower - higher) / (2 * 0.01 * base)

    Source: Rauh (2017), who prints it with the wrong sign and without the 0.01, on the note of GASB
    Statement 67, paragraph 31.

    Args:
        lower: The total liability at a rate one point lower: the note's net liability plus assets.
        base: The total liability as stated.
        higher: The total liability at a rate one point higher.
    """
    return _note(lower, base, higher).duration


@on_arrays
def convexity(lower: ArrayLike, base: ArrayLike, higher: ArrayLike) -> Floats:
    """Effective convexity: the second derivative of a liability in its discount rate, over the liability.

    convexity = (lower + higher - 2 * base) / (0.01^2 * base)

    Source: Rauh (2017), on the note of GASB Statement 67, paragraph 31.

    Args:
        lower: The total liability at a rate one point lower.
        base: The total liability as stated.
        higher: The total liability at a rate one point higher.
    """
    return _note(lower, base, higher).convexity


@on_arrays
def taylor_liability(
    lower: ArrayLike, base: ArrayLike, higher: ArrayLike, rate: ArrayLike, market_rate: ArrayLike
) -> Floats:
    """The liability at a market rate, by a Taylor series.

    liability = base * (1 - duration * d + convexity * d^2 / 2),    d = market_rate - rate

    Source: Rauh (2017), whose printed formula lacks the leading 1 and the factor `base`.

    Args:
        lower: The total liability at a rate one point lower.
        base: The total liability as stated.
        higher: The total liability at a rate one point higher.
        rate: The stated discount rate.
        market_rate: The rate to restate at.
    """
    return market_value.taylor(_note(lower, base, higher, rate), *_floats(market_rate))


@on_arrays
def moodys_liability(lower: ArrayLike, base: ArrayLike, rate: ArrayLike, market_rate: ArrayLike) -> Floats:
    """The liability at a market rate, as if it were one payment.

    liability = base * ((1 + rate) / (1 + market_rate))^D,    D = 100 * (lower / base - 1)

    Source: the adjusted net pension liability of Moody's Investors Service, on the note of GASB Statement
    67, paragraph 31.

    Args:
        lower: The total liability at a rate one point lower.
        base: The total liability as stated.
        rate: The stated discount rate.
        market_rate: The rate to restate at.
    """
    return market_value.moodys(_note(lower, base, np.nan, rate), *_floats(market_rate))


@on_arrays
def rebuilt_payments(lower: ArrayLike, base: ArrayLike, higher: ArrayLike, rate: ArrayLike) -> Floats:
    """The least informative payments, at 0.5, 1.5, ... 99.5 years, that are worth all three liabilities.

    payment_t = k * exp(a * f_t + b * g_t),    f_t, g_t = ((1 + rate) / (1 + rate -/+ 0.01))^t

    k, a and b are solved to give the three values. The payments are NaN where no stream does.

    Source: our extension of Rauh (2017), by maximum entropy.

    Args:
        lower: The total liability at a rate one point lower.
        base: The total liability as stated.
        higher: The total liability at a rate one point higher.
        rate: The stated discount rate.
    """
    given = _note(lower, base, higher, rate)
    note = Sensitivity(*map(np.ravel, (given.lower, given.base, given.higher, given.rate)))
    return rebuild.payments(note, rebuild.solve_tilts(note)).amounts.reshape(*given.base.shape, -1)


@on_arrays
def present_value(
    payments: ArrayLike, rate: ArrayLike, times: ArrayLike | None = None, maturities: ArrayLike | None = None
) -> Floats:
    """The value today of a stream of payments, at a flat rate or on a curve.

    value = sum(payment_t * (1 + rate_t)^-t)

    Source: GASB Statement 67, paragraph 44; on a curve, Novy-Marx and Rauh (2010), Table 5.

    Args:
        payments: The amounts.
        rate: One rate, or one for each stream. With `maturities`, the zero rate at each of those.
        times: When the payments fall. The default is the middle of each year: 0.5, 1.5, ...
        maturities: Those of a curve, ascending. Rates are linear between them, and flat outside them.
    """
    stream = _stream(payments, times)
    if maturities is None:
        return stream.present_value(*_floats(rate))
    terms = np.ravel(maturities)
    return stream.value_on(zero.Curve(terms, _paired("rate", rate, len(terms), "maturities")))


@on_arrays
def equivalent_rate(payments: ArrayLike, value: ArrayLike, times: ArrayLike | None = None) -> Floats:
    """The flat rate at which payments that are not negative have a given value.

    value = sum(payment_t * (1 + rate)^-t)

    Source: GASB Statement 67, paragraph 45.

    Args:
        payments: The amounts.
        value: Their present value.
        times: When the payments fall. The default is the middle of each year.
    """
    stream = _stream(payments, times)
    refuse("payments", stream.amounts, stream.amounts < 0, "amounts of zero or more")
    refuse("times", stream.times, stream.times < 0, "years from today, zero or more")
    worth, at_once, later = _floats(
        value, stream.amounts @ (stream.times == 0), stream.amounts @ stream.times
    )
    refuse("payments", later, later == 0, "some amount after today")
    refuse("value", worth, worth <= at_once, "more than what is paid today")
    return stream.equivalent_rate(worth)


@on_arrays
def zero_rates(maturities: ArrayLike, par_yields: ArrayLike) -> Floats:
    """Annually compounded zero rates at which each bond of one day's par curve is worth par.

    1 = (yield / 2) * sum(discount factor at each coupon) + discount factor at maturity

    Source: the bootstrap, on the US Treasury's conventions. A bill, of up to a year, pays no coupon.

    Args:
        maturities: In years, ascending.
        par_yields: Semiannual yields, one for each maturity. Leave out a maturity that has none.
    """
    terms = np.ravel(maturities)
    yields = _paired("par_yields", par_yields, len(terms), "maturities")
    refuse("par_yields", yields, np.isnan(yields), "a yield for each maturity")
    return zero.bootstrap(terms, yields).reshape(np.shape(maturities))


@on_arrays
def amortization_payment(
    balance: ArrayLike, rate: ArrayLike, years: ArrayLike, growth: ArrayLike = 0.0
) -> Floats:
    """The first year-end payment that clears a debt when payments grow.

    payment = balance / sum((1 + growth)^k / (1 + rate)^(k + 1) for k in range(years))

    Source: the level percent and level dollar methods of GASB Statement 25, paragraph 36.

    Args:
        balance: The unfunded liability.
        rate: The interest on it.
        years: The number of payments.
        growth: Their yearly growth: that of payroll, or 0 for level dollars.
    """
    debt, interest, period, rise = _floats(balance, rate, years, growth)
    return debt / amortization.annuity(interest, period.astype(np.int64), rise)


@on_arrays
def smoothed_assets(
    market_assets: ArrayLike, gains: ArrayLike, years: ArrayLike = 5, corridor: ArrayLike | None = None
) -> Floats:
    """Actuarial assets: the market value, less the gains that are not yet recognized.

    smoothed = market_assets - sum(gain * max(0, 1 - (age + 1) / years))

    Source: the market-related value of GASB Statement 25, paragraph 36, as Munnell, Aubry and Quinby (2010)
    project it.

    Args:
        market_assets: Today's market value.
        gains: Each past year's return above the expected, oldest first. The last has an age of 0.
        years: The period over which a gain is recognized. 1 is no smoothing.
        corridor: How far the result may stray from the market value, as a share of it. One for all.
    """
    past = np.atleast_1d(np.asarray(gains))[..., ::-1]
    shares = smoothing.deferred_share(np.ravel(years), np.arange(past.shape[-1]))
    deferred = (past * shares.reshape(*np.shape(years), -1)).sum(axis=-1)
    widest = smoothing.NO_CORRIDOR if corridor is None else np.asarray(corridor).item()
    return smoothing.actuarial_value(np.asarray(market_assets), deferred, widest)


@on_arrays
def projected_assets(
    opening: ArrayLike, flows: ArrayLike, returns: ArrayLike, timing: ArrayLike = 0.5
) -> Floats:
    """A fund's assets today and at the end of each year. It stays at zero while it cannot pay.

    A_t = max(0, A_(t-1) * (1 + return)^timing + flow) * (1 + return)^(1 - timing)

    Source: the projected fiduciary net position of GASB Statement 67, paragraphs 41 to 43.

    Args:
        opening: Today's assets.
        flows: Each year's contributions, less its benefits and expenses.
        returns: One return, or one for each year. A return for each fund is a column: [[0.07], [0.05]].
        timing: How far into each year the flows fall, from 0 to 1.
    """
    today, net, earned, when = _floats(np.expand_dims(opening, -1), flows, returns, timing)
    return assets.roll_forward(today[..., 0], net, earned, when).balances


@on_arrays
def single_discount_rate(
    assets: ArrayLike,
    benefits: ArrayLike,
    expected_return: ArrayLike,
    muni_rate: ArrayLike,
    contributions: ArrayLike = 0.0,
) -> Floats:
    """The accounting rule's discount rate s, with flows in the middle of each year.

    sum(B_t * (1 + s)^-t) = sum(funded B_t * (1 + r)^-t) + sum(unfunded B_t * (1 + m)^-t)

    Years are funded until the first whose opening assets do not cover its benefits.

    Source: GASB Statement 67, paragraphs 40 to 45.

    Args:
        assets: Today's fiduciary net position.
        benefits: Each year's payments B to today's members.
        expected_return: The long-term expected return, r.
        muni_rate: The 20-year municipal bond rate, m.
        contributions: Each year's contributions for today's members, less expenses.
    """
    each = (np.expand_dims(value, -1) for value in _floats(assets, expected_return, muni_rate, 0.5))
    given = _floats(*each, benefits, contributions, 0.0)
    rows = [values.reshape(-1, values.shape[-1]) for values in given]
    fund = Fund(*(values[:, 0] for values in rows[:4]), *rows[4:])
    rates = Depletion(fund, Rule()).single_rate.reshape(given[0].shape[:-1])
    return np.where(np.isnan(given).any(axis=(0, -1)), np.nan, rates)
