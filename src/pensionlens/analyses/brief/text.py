"""A brief's paragraphs, in plain words. Each is a section's name, its text, and whether it asks for data."""

from collections.abc import Hashable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from pensionlens.analyses.brief.bills import HORIZON, RISKS, Bill, Forecast
from pensionlens.analyses.funding import paying
from pensionlens.analyses.restating.summary import estimate_date, last_reports, likely_range
from pensionlens.analyses.restating.valuation import Valuation, restatement
from pensionlens.core.errors import listed
from pensionlens.core.frames import floats
from pensionlens.core.units import balance, chance, counted, dollars, format_dollars
from pensionlens.plans.contributions import employer_paid
from pensionlens.plans.missing import in_words
from pensionlens.plans.shares import is_share
from pensionlens.plans.table import expected_returns, is_rolled, reported_normal_costs

Paragraph = tuple[str, str, bool]
Total = Mapping[Hashable, Any]
_DEBT, _EXTRA = "unfunded_market_liability", "additional_contribution_market"
_REVENUES = {"own_revenue": "the revenue that it raises itself", "total_revenue": "total revenue"}
_TENTH = 9
_MUCH_LESS = 0.95
OF_THE_INPUTS = (
    *("units_doubtful", "misprint", "report_conflict", "not_the_employers", "rate_doubtful", "two_tables"),
    *("scanned", "caveat", "net_liability_identity", "opeb_not_counted"),
    *("note_unread", "pages_unread", "report_unread"),
)


def revenue_base(total: Total) -> str:
    """The revenue that ratios are taken to, or ''."""
    return next((name for name in _REVENUES if pd.notna(total.get(name))), "")


def _years(rows: pd.DataFrame) -> str:
    years = sorted(rows["fiscal_year"].dropna().unique())
    return "" if not years else f" for fiscal {' to '.join(map(str, dict.fromkeys([years[0], years[-1]])))}"


def _covered(rows: pd.DataFrame, name: str) -> str:
    """'2 pension plans, 1 share of a larger plan and 1 retiree health plan'."""
    shares, health = is_share(rows), (rows["kind"] == "opeb").to_numpy()
    if len(rows) == 1 and rows["plan"].iloc[0] != name:
        return f"{'its share of ' * bool(shares[0])}{rows['plan'].iloc[0]}"
    counts = [(~shares & ~health).sum(), (shares & ~health).sum(), health.sum()]
    words = (
        "pension plan{}",
        "share{} of larger pension plans" if counts[1] > 1 else "share of a larger pension plan",
        "retiree health plan{}",
    )
    parts = [
        f"{count:,} {each.format('s' * int(count != 1))}"
        for count, each in zip(counts, words, strict=True)
        if count
    ]
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def owed(
    name: str, total: Total, rows: pd.DataFrame, missing: pd.DataFrame, printed_revenue: bool
) -> Iterator[Paragraph]:
    market = f"{balance(total[_DEBT])} ({total['market_funded_ratio']:.0%} funded)"
    if is_rolled(rows):
        text = (
            f"On {estimate_date(rows)}, {name} had an estimated {market[2:]} at market rates, in "
            f"{_covered(rows, name)}. {last_reports(total, format_dollars)}"
        )
    else:
        text = (
            f"{name} reports {balance(total['net_liability'])}{_years(rows)} ({total['funded_ratio']:.0%} "
            "funded), "
            f"in {_covered(rows, name)}. At market rates that is {market}."
        )
    text = " ".join([text, *in_words(missing, total["total_liability"], format_dollars, "These figures")])
    yield "answer", text, False
    ratio = total["accrued_market_liability"] / total["market_liability"]
    earned = (
        f" It counts the {ratio:.0%} of the liability that is taken to be already earned; all of it would "
        "leave "
        f"{balance(total['unfunded_whole_liability'])}."
    )
    yield (
        "owed",
        (
            f"The reported figure discounts future benefits at {total['discount_rate']:.2%}, mostly the "
            "return hoped for "
            f"on investments. Benefits are owed whatever those earn, so the market figure uses bond yields "
            f"({total['market_rate']:.2%}). Its likely range is "
            f"{likely_range(total, format_dollars)}.{earned * (ratio < 0.9995)}"
        ),
        False,
    )
    sizes = []
    if base := revenue_base(total):
        times = total[f"unfunded_to_{base}"]
        size = f"{times:.1f} times" if times >= 1 else f"{times:.0%} of"
        sizes.append(f"{size} {_REVENUES[base]} in a year ({format_dollars(total[base])})")
    if pd.notna(each := total.get("unfunded_per_household")):
        sizes.append(f"{dollars(float(f'{each:.3g}'))} for each household")
    if sizes and total[_DEBT] > 0:
        funds = (
            " Revenue here is that of the governmental funds alone. It leaves out utilities and other "
            "enterprises, whose staff the plans may cover, so ratios to it can run high."
        )
        yield (
            "owed",
            f"The market debt is {', or '.join(sizes)}.{funds * (printed_revenue and bool(base))}",
            False,
        )
    if lacking := [n for n, known in (("revenue", base), ("households", pd.notna(each))) if not known]:
        yield (
            "owed",
            f"To set the debt against {' and '.join(lacking)}, add the government's own figures.",
            True,
        )
    if not (rows["kind"] == "opeb").any():
        yield (
            "owed",
            "Only the plans below are counted, and none is for retiree health. Add any other that it has.",
            True,
        )


def paid(total: Total, valuation: Valuation) -> Iterator[Paragraph]:
    """A funding valuation's normal cost stands in for a missing service cost, as in a projection."""
    rows, plans = valuation.table.rows, valuation.valued
    if (stands_in := rows["service_cost"].isna() & rows["normal_cost"].notna()).any():
        filled = rows.assign(service_cost=reported_normal_costs(rows))
        figures = restatement(
            filled, valuation.basis, floats(plans, "market_liability"), floats(plans, "market_rate")
        )
        plans = plans.assign(
            **{n: plans[n].mask(stands_in, figures[n]) for n in (_EXTRA, f"{_EXTRA}_fitted")}
        )
    amounts = employer_paid(rows)
    if (known := ~np.isnan(amounts)).any():
        base = revenue_base(total)
        share = f", or {amounts[known].sum() / total[base]:.1%} of {_REVENUES[base]}" if base else ""
        scope = "" if known.all() else f" to the {counted(int(known.sum()), 'plan')} for which that is known"
        behalf = np.nansum(floats(rows, "other_contributions")[known])
        others = f" That counts {format_dollars(behalf)} from others, such as the state." * bool(
            behalf > 0.01 * amounts[known].sum()
        )
        asked = rows["required_contribution"].to_numpy()
        both = known & (asked > 0)
        full = (
            f" That is {amounts[both].sum() / asked[both].sum():.0%} of what the actuaries asked for."
            if (both == known).all()
            else ""
        )
        yield (
            "paid",
            f"In the last reported year it paid {format_dollars(amounts[known].sum())}{scope}{share}.{others}{full}",
            False,
        )
    with_flows = plans[plans[_EXTRA].notna()]
    if len(with_flows):
        scope = (
            "the market debt"
            if len(with_flows) == len(plans)
            else f"the market debt of {listed(with_flows['plan'], 2)} alone"
        )
        extra, fitted = with_flows[_EXTRA].sum(), with_flows[f"{_EXTRA}_fitted"].sum()
        text = (
            f"To stop {scope} growing would take {format_dollars(extra)} more each year"
            + (f", and perhaps {format_dollars(fitted)}" if fitted > 1.05 * extra else "")
            if extra > 0
            else f"That was {format_dollars(-extra)} more than it takes to stop {scope} growing"
        )
        if with_flows["additional_contribution_expected"].notna().all():
            stated = with_flows["additional_contribution_expected"].sum()
            needs = f"{format_dollars(stated)} more" if stated > 0 else "no more"
            text += f". If investments earn what is hoped, the reported debt needs {needs}"
        yield "paid", f"{text}.", False
    if len(rest := plans.drop(with_flows.index)):
        whose = "the market debt" if with_flows.empty else f"the market debt of {listed(rest['plan'], 1)}"
        if (interest := rest["interest_on_market_debt"].sum()) > 0:
            yield (
                "paid",
                f"A year's interest on {whose} is {format_dollars(interest)}, before any newly earned benefits.",
                False,
            )
        yield (
            "paid",
            "For all that it takes to stop the debt growing, add each plan's service cost, opening assets "
            "and contributions.",
            True,
        )


def _risk(bill: Bill, plans: int) -> str:
    """Weighted by size, or one small plan's failure would stand for them all."""
    weighted, any_plan, stuck = (bill.risks[name] for name in RISKS)
    text = f"The chance that the pension fund runs out within {HORIZON} years is {chance(weighted)}"
    if plans > 1:
        text = (
            f"The chance of running out of money within {HORIZON} years, averaged over its pension funds by "
            f"size, is {chance(weighted)}"
        )
    if not np.isnan(stuck):
        text += (
            f" if contributions rise as projected, and {chance(stuck)} if they stay at today's share of pay"
        )
    if any_plan <= weighted + 0.05:
        return f"{text}."
    which = f", since {listed(bill.runs_out, 2)} does even at the returns assumed" * (len(bill.runs_out) == 1)
    return f"{text}. The chance that at least one runs out is {chance(any_plan)}{which}."


def _unknown_payments(forecast: Forecast) -> str:
    rows = forecast.base.table.rows if forecast.base else pd.DataFrame()
    if rows.empty or not (unknown := np.isnan(employer_paid(rows))).any():
        return ""
    return (
        f" What it pays to {listed(rows['plan'][unknown], 2)} is not known, so that part is an estimate, and "
        "may be far from the budget's figure."
    )


def _guessed_health(forecast: Forecast) -> str:
    guessed = forecast.health["benefit_payments"].isna().any()
    return " Retiree health's part is a guess from its liability, as its benefits paid are not known." * bool(
        guessed
    )


def _below_last_year(forecast: Forecast, bill: Bill) -> str:
    """A bill that starts under what was just paid needs its reason beside it."""
    reasons = []
    if forecast.base is not None:
        paid, usual = (
            np.nansum(employer_paid(forecast.base.table.rows)),
            np.nansum(forecast.base.usual_contribution),
        )
        if usual < _MUCH_LESS * paid:
            reasons.append(
                f"{format_dollars(paid - usual)} of last year's pension payments is taken for a one-off"
            )
        elif bill.pensions[0] < _MUCH_LESS * paid:
            reasons.append(f"pensions need less than the {format_dollars(paid)} paid last year")
    if bill.health[0] < _MUCH_LESS * (paid := np.nansum(employer_paid(forecast.health))):
        reasons.append(
            f"retiree health is taken at the {format_dollars(bill.health[0])} that it needs, and not at the "
            f"{format_dollars(paid)} paid last year"
        )
    return f" It starts low because {', and '.join(reasons)}." if reasons else ""


def in_doubt(found: pd.DataFrame) -> Iterator[Paragraph]:
    """Doubts about the inputs come with the answer, since no range allows for them."""
    doubted = found[found["code"].isin(OF_THE_INPUTS) & (found["severity"] != "note")]
    names = [name for name in doubted["plan"].unique() if name]
    said = [f"Figures of {listed(names, 2)} are in doubt."] * bool(names)
    said += ["Its retiree health is not counted."] * bool((doubted["code"] == "opeb_not_counted").any())
    said += ["A plan may be missing."] * bool(doubted["code"].str.endswith("_unread").any())
    if said:
        yield "answer", f"{' '.join(said)} Read the warnings at the end before quoting these totals.", False


def ahead(
    forecast: Forecast, bill: Bill, years: pd.DataFrame, total: Total, growth: float
) -> Iterator[Paragraph]:
    """`years` are the baseline's."""
    named: str = "{}" if pd.notna(total["fiscal_year"]) else "year {}"
    first, tenth, peak = (years.iloc[at] for at in (0, _TENTH, int(bill.total.argmax())))

    def then(row: "pd.Series[Any]") -> str:
        return f"{format_dollars(row['bill'])} in {named.format(row['projection_year'])}"

    top = (
        ""
        if peak["year"] in (1, _TENTH + 1)
        else f", and {'reaches' if peak['year'] == HORIZON else 'peaks at'} {then(peak)}"
    )
    yield (
        "answer",
        f"If things go on as they have, the bill is about {then(first)} and {then(tenth)}{top}."
        + _unknown_payments(forecast)
        + _guessed_health(forecast)
        + _below_last_year(forecast, bill),
        False,
    )
    if forecast.base is not None:
        yield "answer", _risk(bill, len(forecast.base.outlook)), False
        empty = [
            f"{plan} in {named.format(years['projection_year'].iloc[n - 1])}"
            for plan, n in bill.runs_out.items()
        ]
        spent = (
            f" Even so, money runs out in {listed(empty, 3)}; the bill then includes the benefits."
            * bool(empty)
        )
        rates = expected_returns(forecast.base.table.rows)
        usual = np.average(rates, weights=forecast.base.outlook.liability[:, 0])
        earns = (
            f"{usual if forecast.annual_return is None else forecast.annual_return:.2%}"
            + " on average" * bool(np.ptp(rates) and forecast.annual_return is None)
        )
        if forecast.annual_return is None and forecast.base.table.rows["expected_return"].isna().any():
            earns += " (a plan's discount rate stands in where its expected return is not known)"
        yield (
            "ahead",
            (
                f"For pensions, the employer {paying.in_words(forecast.base.policy)}, and funds earn "
                f"{earns}.{spent} "
                "Returns will differ: in 9 cases out of 10, the bill in "
                f"{named.format(tenth['projection_year'])} is from "
                f"{format_dollars(tenth['bill_p05'])} to {format_dollars(tenth['bill_p95'])}."
            ),
            False,
        )
    if base := revenue_base(total):
        yield (
            "ahead",
            (
                f"The bill goes from {first['bill_to_revenue']:.1%} of {_REVENUES[base]} to "
                f"{tenth['bill_to_revenue']:.1%} in ten "
                f"years, and is at most {years['bill_to_revenue'].max():.1%}, if revenue grows "
                f"{growth * 100:g}% a year."
            ),
            False,
        )
    if len(forecast.health):
        funds = forecast.prefunding
        way = (
            "prefunded"
            if funds.all()
            else "paid as bills fall due" + ", or prefunded where a trust is being built" * bool(funds.any())
        )
        yield (
            "ahead",
            f"Retiree health is {way}. It covers today's members only, so its later years are too low if new "
            "hires get it.",
            False,
        )
