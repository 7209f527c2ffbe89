"""A stress test's outcome in sentences, and its columns in words."""

import numpy as np

from pensionlens.analyses.funding.assumptions import StressAssumptions
from pensionlens.analyses.funding.cases import today_in_words
from pensionlens.analyses.funding.paying import AT_CURRENT_RATE, IN_FULL, NOTABLE_RISE
from pensionlens.analyses.stress.tables import CRASH, Stressed
from pensionlens.core.units import counted, money, portion, sampled
from pensionlens.methods.funding.returns import SCENARIOS, in_words
from pensionlens.plans.contributions import employer_paid
from pensionlens.quantities.projected import DRIFTING, WAYS

_LIKELY = 0.1


def answer(run: Stressed) -> str:
    """The outcome at today's rate comes first, since a drift toward full payment can hide the risk."""
    case, span = run.case, counted(run.case.outlook.horizon, "year")
    one, (funded, today) = len(case.outlook) == 1, today_in_words(case)
    opening = f"{funded}, " + (
        f"the chance of running out within {span} is"
        if one
        else f"the share of the liability in plans that run out within {span} averages"
    )
    if case.compares:
        current, full = (_weighted(run.others[way]) for way in (AT_CURRENT_RATE, IN_FULL))
        sentence = (
            f"{opening} {current} if contributions stay at {today}, {_weighted(run)} if they drift "
            f"toward what is required{_cost(run)}, and {full} if that is paid in full."
        )
    else:
        paying = f" if contributions follow the policy{_cost(run)}" if case.policy.basis == "policy" else ""
        sentence = f"{opening} {_weighted(run)}{paying}."
    return sentence if one else f"{sentence} {_rows(run)}"


def details(run: Stressed, watched: StressAssumptions) -> list[str]:
    """For a lone plan: the chance of a sharp rise in the bill, and both chances after a crash."""
    if len(run.case.outlook) > 1:
        return []
    rising, sentences = not np.isnan(run.chances()["sharp_rise_probability"]).any(), []
    if rising:
        sentences.append(
            f"The chance that the bill rises {_sharply(watched)} is {_by_way(run, 'sharp_rise')}. "
            f"The bill includes benefits that an empty fund cannot pay.{_jump(run)}"
        )
    if run.crashed:
        rise = f" That of such a rise is {_by_way(run.crashed, 'sharp_rise')}." if rising else ""
        sentences.append(
            f"After a crash like that of {CRASH} (returns of {in_words(SCENARIOS[CRASH])}), the chance "
            f"of running out is {_by_way(run.crashed, 'exhaustion')}.{rise}{_after_crash(run, run.crashed)}"
        )
    return [*sentences, *_todays_rate(run), *_actuarys_figure(run)]


def _todays_rate(run: Stressed) -> list[str]:
    """The chance at today's rate turns on these two, more than on returns."""
    index = run.case.outlook.pay_index[0]
    if not run.case.compares or len(index) < 2:
        return []
    return [
        f"Today's rate means that last year's payment goes on, and grows with payroll at "
        f"{index[1] / index[0] - 1:.1%} a year. If payroll grows more slowly, or that payment was unusually "
        "high, running out can be far likelier."
    ]


def _actuarys_figure(run: Stressed) -> list[str]:
    rows = run.case.table.rows
    if not run.case.compares:
        return []
    ours, theirs = run.others[IN_FULL].outlook.first_paid.item(), rows["required_contribution"].iloc[0]
    text = f"What is required is this model's estimate, {money(ours)} in the first year."
    if theirs > 0:
        text += (
            f" In the last reported year the plan's actuary asked for {money(theirs)}, and "
            f"{employer_paid(rows).item() / theirs:.0%} of that was paid."
        )
    return [text]


def _after_crash(run: Stressed, crashed: Stressed) -> str:
    """A crash shows in the bill's level. The chance of a later jump may even fall, which needs saying."""
    before, after = (next(iter(each.peaks().values())).item() for each in (run, crashed))
    if not after > NOTABLE_RISE * before:
        return ""
    text = (
        f" The median bill{', drifting,' * run.case.compares} then peaks at {after:.1f} times today's share "
        f"of payroll, against {before:.1f} without the crash."
    )
    usual, later = (
        [way.chances()["sharp_rise_probability"][0, -1] for way in each.ways().values()]
        for each in (run, crashed)
    )
    rarer = " A sharp rise can become rarer, as the loss is spread out and later returns move a smaller fund."
    return text + rarer * bool(np.greater(usual, later).any())


def _by_way(run: Stressed, event: str) -> str:
    chances = [sampled(way.chances()[f"{event}_probability"][0, -1]) for way in run.ways().values()]
    if not run.case.compares:
        return chances[0]
    return "{} at today's rate, {} drifting and {} paying in full".format(*chances)


def _jump(run: Stressed) -> str:
    """A rise is measured from the first projected year, so the step up to that year must be told."""
    full = run.case.compares
    outlook, last = (run.others[IN_FULL] if full else run).outlook, run.case.usual_contribution.item()
    first = outlook.first_paid.item()
    if not first > NOTABLE_RISE * last * outlook.pay_index[0, 0]:
        return ""
    return (
        f" {'Paying in full' if full else 'The policy'} starts with a jump from {money(last)} to "
        f"{money(first)}, which is not counted as a rise."
    )


def _weighted(run: Stressed) -> str:
    liability = run.groups.total(run.case.outlook.liability[:, 0])
    return sampled(float(run.exhausted_share()[:, -1] @ liability / liability.sum()))


def _cost(run: Stressed) -> str:
    """For a table of one row."""
    if len(run.groups.labels) > 1:
        return ""
    middle, bad = (values.item() for values in run.peaks().values())
    if not bad >= NOTABLE_RISE:
        return ""
    return (
        f" (which takes up to {middle:.1f} times today's share of payroll at the median, and {bad:.1f} in a "
        "bad case)"
    )


def _rows(run: Stressed) -> str:
    chances, grouped = run.chances()["exhaustion_probability"][:, -1], run.groups.by != "plan"
    if len(chances) == 1:
        drifting = ", drifting" * run.case.compares
        return f"At least one plan, however small, runs out on {portion(chances[0])} of paths{drifting}."
    rows = counted(len(chances), "group" if grouped else "plan")
    event = "that at least one plan runs out" if grouped else "of running out"
    words = f"The chance {event} is {_LIKELY:.0%} or more in"
    if run.case.compares:
        staying = run.others[AT_CURRENT_RATE].chances()["exhaustion_probability"][:, -1]
        return (
            f"{words} {(staying >= _LIKELY).sum():,} of {rows} at today's rate, and in "
            f"{(chances >= _LIKELY).sum():,} drifting."
        )
    return f"{words} {(chances >= _LIKELY).sum():,} of {rows}."


def _sharply(watched: StressAssumptions) -> str:
    return (
        f"by over {watched.sharp_rise * 100:g}% of payroll in any {counted(watched.sharp_rise_years, 'year')}"
    )


def headings(watched: StressAssumptions, grouped: bool, drifting: bool = False) -> dict[str, str]:
    """The chances, each with its threshold. Where other ways stand beside a drift, it is named too."""
    events = {
        "exhaustion": "Chance that at least one plan runs out" if grouped else "Chance of running out",
        "low_funding": f"Chance of a year below {watched.low_funded_ratio * 100:g}% funded",
        "sharp_rise": f"Chance that the bill rises {_sharply(watched)}",
    }
    endings = {"": ""} | {f"_{way}": f", {words}" for way, words in WAYS.items()}
    named = {
        f"{event}_probability{way}": label + words
        for event, label in events.items()
        for way, words in endings.items()
    }
    if drifting:
        named["exhaustion_probability"] += f", {DRIFTING}"
        named["exhausted_liability_share"] = f"Liability that runs out {DRIFTING}"
    return named
