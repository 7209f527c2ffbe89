"""Plans of the Public Plans Database that a user's table has too, under other names or cut another way.

One source may list a system whole, and the other its parts. Their figures then differ a little, since
liabilities are of different valuations, so no exact match finds them.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pandas as pd

from pensionlens.core import findings
from pensionlens.core.arrays import Floats
from pensionlens.core.errors import listed
from pensionlens.plans.shares import is_share
from pensionlens.plans.sponsors import sponsors
from pensionlens.plans.table import SUPERSEDED, PlanTable

_POSITION = ["total_liability", "assets"]
_CLOSE = np.array([0.03, 0.015])  # of each
_NEAR = 0.25  # within this, two plans are only doubted
_FAR_SMALLER = 0.1
_MOST_PARTS, _MOST_TRIED = 3, 12


def with_other_years(rows: pd.DataFrame, source: int, pairs: pd.DataFrame) -> pd.DataFrame:
    """Two plans that match in one year, and match no others, are one plan in every year."""
    keys = pd.DataFrame({side: rows["plan_key"][pairs[side]].to_numpy() for side in pairs}).drop_duplicates()
    keys = keys[~keys.duplicated("earlier", keep=False) & ~keys.duplicated("later", keep=False)]
    loose = rows[["plan_key", "fiscal_year", "source"]].drop([*pairs["earlier"], *pairs["later"]]).dropna()
    ours = loose[loose["source"] < source].reset_index(names="earlier")
    ours["plan_key"] = ours["plan_key"].map(keys.set_index("earlier")["later"])
    theirs = loose[loose["source"] == source].reset_index(names="later")
    more = ours.dropna().astype({"plan_key": "int64"}).merge(theirs, on=["plan_key", "fiscal_year"])
    return pd.concat([pairs, more[["earlier", "later"]].drop_duplicates("later")], ignore_index=True)


def without_miniatures(table: PlanTable, pairs: pd.DataFrame) -> tuple[PlanTable, pd.DataFrame]:
    """A row under a tenth of its match is in other units, or is the system's plan for its own staff."""
    ours, theirs = (table.rows.loc[pairs[side]] for side in ("earlier", "later"))
    small = ours["total_liability"].to_numpy() < _FAR_SMALLER * theirs["total_liability"].to_numpy()
    small &= theirs["assets"].notna().to_numpy() & (ours["total_liability"] > 0).to_numpy()
    messages = (
        f"It is under a tenth of the {size:,.0f} that the Public Plans Database has for {name}, whose row is "
        "used instead. Check its units; if it is another plan, change its name or ppd_id."
        for name, size in theirs.loc[small, ["plan", "total_liability"]].to_numpy()
    )
    found = findings.about_rows(ours[small], "total_liability", SUPERSEDED, "error", messages)
    return table.excluding(found), pairs[~small]


def without_overlaps(table: PlanTable, source: int, pairs: pd.DataFrame) -> PlanTable:
    """Without the database's unjoined rows that the user's rows hold already.

    What holds in half of the years that two plans share is taken for all of those years.
    """
    rows = table.rows[(table.rows["kind"] == "pension") & ~is_share(table.rows)].dropna(subset="fiscal_year")
    rows = rows[rows["source"] <= source].assign(who=sponsors(rows)["key"]).dropna(subset=_POSITION)
    partner = pairs.set_index("earlier")["later"]
    own, loose = rows[rows["source"] < source], rows[(rows["source"] == source) & ~rows.index.isin(partner)]
    own = own[own["who"].isin(loose["who"])]
    if own.empty:
        return table
    matched = table.rows[_POSITION].reindex(partner.reindex(own.index)).fillna(0).to_numpy()
    # What each of the user's rows holds beyond its match in the database, if it has one.
    own = own[["plan", "plan_key", "who", "fiscal_year"]].join(own[_POSITION] - matched)
    years = dict(list(own.groupby(["who", "fiscal_year"])))
    found = []
    for _, plan in loose[loose["who"].isin(own["who"])].groupby("plan_key"):
        shared = {
            label: years[who, year]
            for label, who, year in zip(plan.index, plan["who"], plan["fiscal_year"], strict=True)
            if (who, year) in years
        }
        figures = {label: plan.loc[label, _POSITION].to_numpy(np.float64) for label in shared}
        votes = Counter(parts for label in shared for parts in _sums_to(shared[label], figures[label]))
        parts, count = max(votes.items(), key=lambda vote: (vote[1], -len(vote[0])), default=(frozenset(), 0))
        common = [label for label, year in shared.items() if parts <= set(year["plan_key"])]
        if count and 2 * count >= len(common):
            names = listed(own["plan"][own["plan_key"].isin(parts)].unique())
            message = f"Its liability and assets are within those of {names}, so it is not counted again."
            found.append(findings.about_rows(plan.loc[common], "plan", SUPERSEDED, "error", message))
        else:
            found += [_doubt(plan.loc[[label]], shared[label], figures[label]) for label in shared]
    told = findings.combine(found)
    return table.noting(told[told["code"] != SUPERSEDED]).excluding(told[told["code"] == SUPERSEDED])


def _beyond(year: pd.DataFrame) -> Floats:
    return year[_POSITION].to_numpy(np.float64)


def _sums_to(year: pd.DataFrame, figures: Floats) -> Iterator[frozenset[int]]:
    """The keys of a few of the user's plans, each a real part, whose unmatched figures add up to these."""
    beyond, keys = _beyond(year), year["plan_key"].tolist()
    fits = (beyond[:, 0] > 2 * _CLOSE[0] * figures[0]) & (beyond <= (1 + _CLOSE) * figures).all(axis=1)
    tried = sorted(np.flatnonzero(fits), key=lambda i: -beyond[i, 0])[:_MOST_TRIED]
    for size in range(1, _MOST_PARTS + 1):
        for some in combinations(tried, size):
            if (np.abs(beyond[list(some)].sum(axis=0) - figures) <= _CLOSE * figures).all():
                yield frozenset(keys[i] for i in some)


def _doubt(row: pd.DataFrame, year: pd.DataFrame, figures: Floats) -> pd.DataFrame:
    near = year["plan"].iloc[np.flatnonzero((np.abs(_beyond(year) - figures) <= _NEAR * figures).all(axis=1))]
    message = f"{listed(near)} is about as large, and is counted too. If they are one, add its ppd_id."
    return findings.about_rows(row[: len(near)], "plan", "possible_duplicate", "warning", message)
