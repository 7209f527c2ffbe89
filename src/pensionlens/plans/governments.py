"""Revenue and households of the governments behind the plans."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import Field

from pensionlens.core import findings
from pensionlens.core.assumptions import Assumptions, rate_between
from pensionlens.core.codes import governments as codes
from pensionlens.core.frames import floats, texts
from pensionlens.identity.governments import normalize_census_id
from pensionlens.identity.matching import Directory, Entry, Match
from pensionlens.identity.names import Name, name_of
from pensionlens.plans import government_findings as told
from pensionlens.plans.sponsors import government_names
from pensionlens.quantities.governments import GOVERNMENTS

REVENUES = ("own_revenue", "tax_revenue")
STATE_AND_LOCAL = {name: f"state_and_local_{name}" for name in REVENUES}
MEASURES = tuple(each.name for each in GOVERNMENTS)
TEXTS = ("sponsor", "state", "government_type", "county_name", "census_id", "file", "problem")
PRINTED_REVENUE = "the reports' revenue"  # the name of the table that annual reports give
COLUMNS = (*TEXTS, "fiscal_year", *MEASURES, "source", "row")


class GovernmentAssumptions(Assumptions):
    section = "governments"

    revenue_growth: Annotated[float, rate_between(-0.1, 0.2)] = Field(
        0.03, description="Yearly growth of revenue that lags the plan's year (Novy-Marx and Rauh 2010)"
    )
    household_size: float = Field(
        2.67, ge=1, le=10, description="People a household, where only population is known (same source)"
    )
    later_years: int = Field(
        5, ge=0, le=20, description="How many years after the plan's a figure may be, if none is earlier"
    )


@dataclass(frozen=True)
class Governments:
    """A table with `COLUMNS`, a row per file, government and year. A blank year stands for any year.

    `source` numbers the files, and `problem` says why a figure of the row was set aside.
    """

    rows: pd.DataFrame
    assumptions: GovernmentAssumptions

    def of_plans(self, plans: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
        """`matched`, with the findings about its figures too."""
        figures, found = self.matched(plans)
        return figures, findings.combine([found, self.doubts(plans, figures)])

    def matched(self, plans: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The figures of each plan's own government, with the plans' index; and findings on the matches.

        These are `MEASURES`; `government` (a key, '' for none); `matched_government` (as the tables name it);
        `fiscal_year`; and `<measure>_year`, the year that each figure comes from.
        """
        # A government goes by one name in all of its rows, and by its Census id if it has one.
        first = plans.drop_duplicates("government_id")
        own = _with_census_ids(government_names(first), first["government_id"])
        names = list(
            map(dict(zip(first["government_id"], own, strict=True)).__getitem__, plans["government_id"])
        )
        # PPD names the place that a district lies in, so a table's bare 'Chicago' is the city.
        in_ppd = (plans["ppd_id"] != "") & (plans["government_type"] == "school")
        matches = self._directory.matches(set(names), (names[i] for i in np.flatnonzero(in_ppd)))
        figures, found = self._figures([matches[name] for name in names], plans["fiscal_year"])
        about = told.describe_matches(
            plans, figures, [(name, matches[name]) for name in names], self._directory.entries
        )
        return figures, findings.combine([about, found])

    def of_states(self, plans: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
        """As `matched`, for the state that each plan lies in."""
        names = [name_of("", state) for state in texts(plans, "state")]
        matches = self._directory.matches(set(names))
        return self._figures([matches[name] for name in names], plans["fiscal_year"])

    def doubts(self, plans: pd.DataFrame, figures: pd.DataFrame) -> pd.DataFrame:
        """Findings that say which of the plans' `figures` are estimated, or cannot be in the right units."""
        given = self.assumptions
        estimates = told.list_estimates(figures, given.revenue_growth, given.household_size)
        return findings.combine([told.check_revenue_scale(plans, figures), estimates])

    @cached_property
    def _entered(self) -> pd.DataFrame:
        """`rows` with each one's `name`, and the number of its `entry`."""
        ids = self.rows["census_id"].map(normalize_census_id)
        names = _with_census_ids(government_names(self.rows), ids)
        rows = self.rows.assign(name=pd.Series(names, self.rows.index, object), key=[n.key for n in names])
        # The Bureau renumbered its governments, so only two ids in one year tell namesakes apart.
        several = (
            ids.groupby([rows["source"], rows["key"], rows["fiscal_year"]], dropna=False).transform("nunique")
            > 1
        )
        apart = ids.where(several.groupby([rows["source"], rows["key"]]).transform("any"), "")
        return rows.assign(entry=rows.groupby(["source", "key", apart], sort=False).ngroup())

    @cached_property
    def _directory(self) -> Directory:
        first = self._entered.groupby("entry")[["name", "source", "county_name", "population"]].first()
        return Directory([Entry(*each) for each in first.itertuples(index=False)])

    def _figures(
        self, matches: Sequence[Match], years: "pd.Series[int]"
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Each measure from the latest year at or before the plan's, or else from the nearest later one.

        revenue = revenue of that year * (1 + revenue_growth)^(the plan's year - that year)
        """
        numbers = {match: i for i, match in enumerate(dict.fromkeys(matches))}
        asked = pd.DataFrame(
            {"match": np.array([numbers[m] for m in matches], int), "fiscal_year": years.array}
        )
        wanted = asked.drop_duplicates().reset_index(drop=True)
        links = np.array([(i, entry) for match, i in numbers.items() for entry in match.found], dtype=int)
        pairs = (
            wanted.reset_index()
            .merge(pd.DataFrame(links.reshape(-1, 2), columns=["match", "entry"]))
            .merge(self._entered.rename(columns={"fiscal_year": "from_year"}), on="entry")
        )
        lag = floats(pairs, "fiscal_year") - floats(pairs, "from_year")
        pairs = pairs.assign(lag=lag, later=lag < 0, gap=abs(lag))[~(lag < -self.assumptions.later_years)]
        pairs = pairs.sort_values(
            ["later", "gap", "from_year", "source"], ascending=[True, True, False, True]
        )
        found = [told.about_governments(pairs[pairs["problem"] != ""], codes.GOVERNMENT_FIGURE_UNUSED)]
        for measure in MEASURES:
            best, conflicts = _choose_nearest_year(pairs[pairs[measure].notna()], measure)
            growth = self.assumptions.revenue_growth if measure.endswith("revenue") else 0.0
            wanted[measure] = best[measure] * (1 + growth) ** best["lag"].fillna(0)
            wanted[f"{measure}_year"] = best["from_year"].astype("Int64")
            found.append(conflicts)
        wanted = _with_households(wanted, self.assumptions.household_size)
        named = [self._named(match) for match in numbers]
        known = wanted[list(MEASURES)].notna().any(axis=1)
        for i, column in enumerate(("government", "matched_government")):
            wanted[column] = pd.Series([named[m][i] for m in wanted["match"]], dtype=str).where(known, "")
        figures = asked.merge(wanted, how="left", on=["match", "fiscal_year"]).set_axis(years.index)
        return figures.drop(columns="match"), findings.combine(found)

    def _named(self, match: Match) -> tuple[str, str]:
        names: list[Name] = [self._directory.entries[i].name for i in match.found]
        key = names[0].key if names else ""
        return key if key.endswith("/") or not names else key + names[0].census_id, "; ".join(
            told.spellings(names)
        )


def _with_census_ids(names: Sequence[Name], ids: "pd.Series[str]") -> list[Name]:
    return [
        replace(name, census_id=key) if key.removeprefix("census-").isdigit() else name
        for name, key in zip(names, ids, strict=True)
    ]


def _choose_nearest_year(pairs: pd.DataFrame, measure: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The first of each `index`'s rows. Of two files the earlier wins; two rows of one file cancel."""
    best = pairs.drop_duplicates("index").set_index("index")
    chosen = best.reindex(pairs["index"]).set_axis(pairs.index)
    same_year = pairs["from_year"].fillna(0) == chosen["from_year"].fillna(0)
    differs = same_year & ((pairs[measure] - chosen[measure]).abs() > 1e-6 * chosen[measure])
    twice = differs & (pairs["source"] == chosen["source"])
    found = (
        told.about_governments(pairs[rows], kind, column=measure, value=pairs[measure][rows])
        for kind, rows in ((codes.ROWS_CONFLICT, twice), (codes.FILES_CONFLICT, differs & ~twice))
    )
    return best.drop(pairs["index"][twice]), findings.combine(found)


def _with_households(figures: pd.DataFrame, household_size: float) -> pd.DataFrame:
    """Households from the population, where they are unknown or only the population is early enough."""
    late = {
        n: floats(figures, f"{n}_year") > floats(figures, "fiscal_year") for n in ("households", "population")
    }
    lacking = figures["households"].isna() | (late["households"] & ~late["population"])
    implied = lacking & figures["population"].notna()
    return figures.assign(
        households=figures["households"].mask(implied, figures["population"] / household_size),
        households_year=figures["households_year"].mask(implied),
        households_implied=implied,
    )
