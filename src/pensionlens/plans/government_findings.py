"""Findings about a plan's government: the match, the year of its figures, and doubts about them."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from pensionlens.core import findings
from pensionlens.core.codes import governments as codes
from pensionlens.core.frames import floats
from pensionlens.core.notices import Notice, NoticeKind
from pensionlens.core.states import STATE_NAMES, state_code
from pensionlens.identity.matching import Entry, Match
from pensionlens.identity.names import Name, name_key

# The most that a government's plans are believed to owe, in years of each revenue.
MOST_YEARS = {"own_revenue": 50, "total_revenue": 50, "tax_revenue": 200}
_REVENUE_EACH = (20, 500_000)  # dollars a household or resident


def spellings(names: Iterable[Name]) -> list[str]:
    """Each name once, as its table has it. A state goes by its own."""
    titles = (
        STATE_NAMES.get(n.key[:-1], n.title or n.state) if n.key.endswith("/") else n.title for n in names
    )
    return list({title.casefold(): title for title in titles}.values())


def describe_matches(
    plans: pd.DataFrame, figures: pd.DataFrame, asked: Sequence[tuple[Name, Match]], entries: Sequence[Entry]
) -> pd.DataFrame:
    """Make a finding for each plan that has no figures, and for each whose match is not exact."""
    cases = list(zip(asked, figures["government"] != "", strict=True))
    notices = {case: _describe_match(*case[0], case[1], entries) for case in set(cases)}
    said = {i: notice for i, case in enumerate(cases) if (notice := notices[case])}
    found = findings.of_notices(plans.iloc[list(said)], list(said.values()))
    return found.sort_values(["code", "severity"], kind="stable")


def _describe_match(name: Name, match: Match, known: bool, entries: Sequence[Entry]) -> Notice | None:
    who = name.title or name.state or "a plan with no sponsor or state"
    if match.rivals:
        rivals = (entries[i].name for i in match.rivals)
        choices = dict.fromkeys(f"{n.title!r} ({n.state})" if n.state else repr(n.title) for n in rivals)
        return codes.AMBIGUOUS_GOVERNMENT(who=who, choices=tuple(choices))
    if not known:
        kind = codes.NO_FIGURE_FOR_YEAR if match.found else codes.NO_GOVERNMENT
        return kind(who=who, local=name.kind not in ("", "state") and state_code(name.typed))
    theirs = [entries[i].name for i in match.found]
    if name.key.endswith("/") or not (
        match.doubtful or {name_key(n.typed) for n in theirs} - {name_key(name.typed)}
    ):
        return None
    kind = codes.MATCH_UNCONFIRMED if match.doubtful else codes.GOVERNMENT_MATCHED
    return kind(who=who, names=" and ".join(map(repr, spellings(theirs))), state=max(n.state for n in theirs))


def about_governments(rows: pd.DataFrame, kind: NoticeKind, **values: object) -> pd.DataFrame:
    """Make a finding for each distinct row of a governments table. They belong to no row of a plan table."""
    if rows.empty:
        return findings.combine()
    year = rows["from_year" if "from_year" in rows else "fiscal_year"]
    rows = rows.assign(plan=rows["sponsor"].where(rows["sponsor"] != "", rows["state"]), fiscal_year=year)
    found = findings.about(rows, kind, **values).drop_duplicates()
    return found.set_axis([-1] * len(found))


def list_estimates(figures: pd.DataFrame, growth: float, household_size: float) -> pd.DataFrame:
    """Say which of `figures` are not of the plan's own year, or not the measure that was wanted."""
    found = []
    for measure in ("own_revenue", "tax_revenue", "total_revenue", "households", "population"):
        lag = floats(figures, "fiscal_year") - floats(figures, f"{measure}_year")
        rolled = measure.endswith("revenue") and growth
        forward = codes.REVENUE_ROLLED_FORWARD if rolled else codes.EARLIER_YEAR_UNCHANGED
        back = codes.REVENUE_ROLLED_BACK if rolled else codes.LATER_YEAR_UNCHANGED
        for kind, other in ((forward, lag > 0), (back, lag < 0)):
            for year, rows in figures[other].groupby(f"{measure}_year"):
                values = {
                    "year": year,
                    "years": sorted(rows["fiscal_year"].unique()),
                    "percent": growth * 100,
                }
                found.append(findings.once(kind, later=kind is forward, column=measure, **values))
    if figures["households_implied"].any():
        found.append(findings.once(codes.HOUSEHOLDS_ESTIMATED, size=household_size))
    if (figures["total_revenue"].notna() & figures["own_revenue"].isna()).any():
        found.append(findings.once(codes.TOTAL_REVENUE_ONLY))
    return findings.combine(found)


def check_revenue_scale(plans: pd.DataFrame, figures: pd.DataFrame) -> pd.DataFrame:
    """Warn of revenue that is far too small for its plans or its people, as when it is typed in thousands."""
    each = [figures["government"], figures["fiscal_year"]]
    owed = plans["total_liability"].groupby(each, dropna=False).transform("sum").to_numpy()
    heads = np.where(
        figures["households_implied"], floats(figures, "population"), floats(figures, "households")
    )
    found, untold = [], ~pd.concat(each, axis=1).duplicated().to_numpy()
    for measure, most in MOST_YEARS.items():
        revenue = floats(figures, measure)
        years, per_head = owed / revenue, revenue / heads
        odd = (per_head < _REVENUE_EACH[0]) | (per_head > _REVENUE_EACH[1])
        if measure == "tax_revenue":  # some governments live on charges
            odd &= figures[["own_revenue", "total_revenue"]].isna().all(axis=1).to_numpy()
        values = {
            "name": figures["matched_government"],
            "years": years,
            "revenue": revenue,
            "per_head": per_head,
        }
        for kind, doubted in ((codes.REVENUE_TOO_SMALL, years > most), (codes.REVENUE_PER_HEAD, odd)):
            found.append(findings.about(plans, kind, untold & doubted, column=measure, **values))
            untold &= ~doubted
    return findings.combine(found)
