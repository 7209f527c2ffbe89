"""The one step that looks for plans which are counted twice under different ids.

The catalog states facts. Figures and similar names only propose a link, with a warning, except against the
Public Plans Database: its short names are seldom a user's, so a match of figures there is acted on. The
links file overrules them all.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pandas as pd

from pensionlens.core import findings
from pensionlens.core.arrays import Floats
from pensionlens.core.codes import identity as codes
from pensionlens.core.notices import NoticeKind
from pensionlens.identity import catalog
from pensionlens.identity.linking import Linking, Row, statement_line
from pensionlens.identity.model import PPD, Relation
from pensionlens.identity.names import government_of, name_key, normalize_words
from pensionlens.identity.shares import FAR_LARGER, is_share

_POSITION = ["total_liability", "assets"]
_USED = [
    "plan",
    "plan_uid",
    "government_id",
    "sponsor",
    "state",
    "kind",
    "fiscal_year",
    "file",
    "row",
    "source",
]
SAME_FIGURE = 1e-3  # relative; one file is often rounded to thousands or millions
_CLOSE = np.array([0.03, 0.015])  # Liabilities of two valuations differ more than assets do.
_SIMILAR_SIZE, _FAR_SMALLER = 0.25, 0.1
_MOST_PARTS, _MOST_TRIED = 3, 12
_MAIN_PART, _STEADY, _FEWEST_YEARS = 0.95, 0.015, 4
_MOST_ALIKE = 100
_SIMILAR_NAME = 93  # RapidFuzz's token set ratio, out of 100


def propose_links(rows: pd.DataFrame, linking: Linking) -> dict[str, str]:
    """Add links and findings for the rows of all files, and return the new uid of each joined plan."""
    search = _Search(rows[[*_USED, *_POSITION, "from_ppd"]].assign(share=is_share(rows)), linking)
    search.link_catalog_parts()
    search.propose_shares()
    if rows["source"].nunique() > 1:
        search.link_equal_figures()
        search.set_aside_scale_mismatches()
        search.link_sums_of_parts()
    if rows["plan_uid"].nunique() > 1 and rows["fiscal_year"].nunique() > 1:
        search.propose_steady_parts()
        search.propose_successors()
    return search.joined


class _Search:
    def __init__(self, rows: pd.DataFrame, linking: Linking) -> None:
        self.rows, self.linking = rows[rows["plan"] != ""], linking
        self.joined: dict[str, str] = {}
        self.settled = linking.settled_pairs()

    def _link(self, row: Row, relation: Relation, other: Row, rule: str, completes: bool = False) -> bool:
        """Make a link, unless the pair is settled already."""
        pair = frozenset((row["plan_uid"], other["plan_uid"]))
        if is_new := pair not in self.settled:
            self.settled.add(pair)
            self.linking.add("plan", row, relation, other, rule, completes=completes)
        return is_new

    def _propose(
        self, labels: list[int], relation: Relation, other: Row, rule: str, kind: NoticeKind, **values: object
    ) -> None:
        """Propose a link for these rows of one plan, and warn of each."""
        rows = self.rows.loc[labels]
        uid = rows["plan_uid"].iloc[0]
        if frozenset((uid, other["plan_uid"])) not in self.settled:
            self.linking.add("plan", rows.iloc[0], relation, other, rule, "proposed")
            line = statement_line(uid, relation, other["plan_uid"])
            self.linking.findings.append(findings.about(rows, kind, other=other["plan"], line=line, **values))

    def link_catalog_parts(self) -> None:
        known = self.rows[self.rows["plan_uid"].isin(list(catalog.entries()))].drop_duplicates("plan_uid")
        for row in known.to_dict("records"):
            entry = catalog.entries()[row["plan_uid"]]
            if entry.part_of and row["state"] in ("", entry.state):
                whole = {"plan": catalog.entries()[entry.part_of].name, "plan_uid": entry.part_of}
                if (
                    self._link(row, "part_of", whole, "catalog", bool(entry.completes))
                    and entry.max_liability
                ):
                    values = {
                        "whole": whole["plan"],
                        "line": statement_line(entry.plan_uid, "distinct", entry.part_of),
                    }
                    own = self.rows["plan_uid"] == entry.plan_uid
                    self.linking.findings.append(findings.about(self.rows, codes.SLIVER, own, **values))

    def propose_shares(self) -> None:
        """Find a local government's row that has the name of a state's plan, but gives no proportion."""
        rows = self.rows[~self.rows["share"]]
        is_whole = rows["government_id"].str.contains(r"-state$|(?:^|-)unknown-")
        if is_whole.all() or not is_whole.any():
            return
        wholes, local = (rows[mask].reset_index(names="label") for mask in (is_whole, ~is_whole))
        keys = {
            name: (entry.plan_uid if (entry := catalog.find_entry(name)) else name_key(name))
            for name in rows["plan"].unique()
        }
        wholes = pd.concat(
            [wholes.assign(key=wholes["plan"].map(keys)), wholes.assign(key=wholes["plan_uid"])]
        )
        pairs = local.assign(key=local["plan"].map(keys)).merge(
            wholes, on=["key", "kind", "fiscal_year"], suffixes=("", "_whole")
        )
        fits = ((pairs["state"] == pairs["state_whole"]) | (pairs["state_whole"] == "")) & (
            pairs["plan_uid"] != pairs["plan_uid_whole"]
        )
        fits &= pairs["total_liability_whole"] > FAR_LARGER * pairs["total_liability"].fillna(0)
        for _, own in pairs[fits].drop_duplicates("label").groupby("plan_uid"):
            whole = self.rows.loc[own["label_whole"].iloc[0]]
            self._propose(own["label"].tolist(), "part_of", whole, "name", codes.POSSIBLE_SHARE)

    def link_equal_figures(self) -> None:
        """Pair plans of two files whose liabilities and assets both agree in some year."""
        for source in sorted(set(self.rows["source"]))[1:]:
            rows = self.rows.fillna({"fiscal_year": 0})
            earlier, later = rows[rows["source"] < source], rows[rows["source"] == source]
            earlier, later = _unpaired(earlier, later), _unpaired(later, earlier)
            if in_ppd := later["from_ppd"].any():
                earlier = earlier[~_is_identified(earlier)]
            for _, pairs in _pair_equal_figures(earlier, later).groupby("plan_uid_x"):
                pairs = pairs[pairs["plan_uid_y"] == pairs["plan_uid_y"].mode()[0]]
                ours, theirs = (self.rows.loc[pairs[side].iloc[0]] for side in ("label_x", "label_y"))
                if not in_ppd:
                    self._propose(
                        pairs["label_y"].tolist(),
                        "same",
                        ours,
                        "same_figures",
                        codes.SAME_FIGURES,
                        other_file=ours["file"],
                    )
                elif self._link(ours, "same", theirs, "same_figures"):
                    self.joined[ours["plan_uid"]] = theirs["plan_uid"]
            self.rows = self.rows.assign(plan_uid=self.rows["plan_uid"].replace(self.joined))

    def set_aside_scale_mismatches(self) -> None:
        """A row under a tenth of the database's is in other units, or is the system's plan for its staff."""
        own, theirs = (self.rows[self.rows["from_ppd"] == side] for side in (False, True))
        both = own.reset_index(names="label").merge(
            theirs.dropna(subset="assets"), on=["plan_uid", "fiscal_year"]
        )
        size = both["total_liability_x"]
        small = both[(size > 0) & (size < _FAR_SMALLER * both["total_liability_y"])].drop_duplicates("label")
        values = {"size": small["total_liability_y"], "other": small["plan_y"]}
        self.linking.findings.append(findings.about(own.loc[small["label"]], codes.FAR_SMALLER, **values))
        self.rows = self.rows.drop(small["label"])

    def link_sums_of_parts(self) -> None:
        """Find the database's plans that the user's rows hold already, under other names or cut another way.

        What holds in half of the years that two plans share is taken for all years.
        """
        rows = self.rows[(self.rows["kind"] == "pension") & ~self.rows["share"]].dropna(subset="fiscal_year")
        own, theirs = (rows[rows["from_ppd"] == side] for side in (False, True))
        if own.empty or theirs.empty:
            return
        made = [link for link in self.linking.links if link.relation == "part_of" and link.status == "made"]
        linked = {uid for link in made for uid in (link.id, link.other_id)}
        unknown = _unpaired(
            own[own["fiscal_year"].isin(theirs["fiscal_year"]) & ~_is_identified(own)], theirs
        )
        self.linking.findings.append(
            findings.about(unknown, codes.NOT_IN_PPD, ~unknown["plan_uid"].isin(linked))
        )
        own, theirs = (
            part[~part["plan_uid"].isin(linked)].dropna(subset=_POSITION) for part in (own, theirs)
        )
        keys = ["plan_uid", "fiscal_year"]
        matched = own[keys].merge(theirs.drop_duplicates(keys), how="left")[_POSITION].set_axis(own.index)
        # The residual is what each of the user's rows holds beyond its match in the database, if it has one.
        own = own.assign(matched=matched["assets"].notna(), **(own[_POSITION] - matched.fillna(0)))
        years = dict(list(own.groupby(["government_id", "fiscal_year"])))
        for _, plan in _unpaired(theirs[theirs["government_id"].isin(own["government_id"])], own).groupby(
            "plan_uid"
        ):
            when = zip(plan.index, plan["government_id"], plan["fiscal_year"], strict=True)
            shared = {label: years[who, year] for label, who, year in when if (who, year) in years}
            figures = {label: plan.loc[label, _POSITION].to_numpy(np.float64) for label in shared}
            votes = Counter(
                parts for label in shared for parts in _parts_adding_up(shared[label], figures[label])
            )
            parts, count = max(
                votes.items(), key=lambda vote: (vote[1], -len(vote[0])), default=(frozenset(), 0)
            )
            if count and 2 * count >= sum(parts <= set(year["plan_uid"]) for year in shared.values()):
                ours = own[own["plan_uid"].isin(parts)].drop_duplicates("plan_uid")
                for row in ours.to_dict("records"):
                    if ours["matched"].any():
                        self._link(plan.iloc[0], "part_of", row, "figures_add_up")
                    else:
                        self._link(row, "part_of", plan.iloc[0], "figures_add_up", completes=True)
                continue
            for label, year in shared.items():
                gaps = np.abs(year[_POSITION].to_numpy(np.float64) - figures[label])
                for row in year[(gaps <= _SIMILAR_SIZE * figures[label]).all(axis=1)].to_dict("records"):
                    self._propose([label], "same", row, "similar_figures", codes.SIMILAR_FIGURES)

    def propose_steady_parts(self) -> None:
        """Find a plan whose liability is a steady 95% or more of another's in every year that they share."""
        rows = self.rows[self.rows["total_liability"] > 0].dropna(subset="fiscal_year")
        rows = rows.drop_duplicates(["plan_uid", "fiscal_year"])
        year = ["government_id", "kind", "fiscal_year"]
        rows = rows.sort_values([*year, "total_liability"])
        above = rows.groupby(year)[["plan_uid", "total_liability"]].shift(-1)
        close = rows["total_liability"] >= _MAIN_PART * above["total_liability"]
        seen = rows[close].groupby(["plan_uid", above["plan_uid"][close].rename("other")]).size()
        sizes = rows.set_index(["plan_uid", "fiscal_year"])["total_liability"].sort_index()
        for part, whole in seen.index[seen >= _FEWEST_YEARS]:
            share = (sizes[part] / sizes[whole]).dropna()
            if share.min() >= _MAIN_PART and share.max() - share.min() <= _STEADY:
                labels = rows.index[
                    (rows["plan_uid"] == part) & rows["fiscal_year"].isin(share.index)
                ].tolist()
                other = rows[rows["plan_uid"] == whole].iloc[-1]
                self._propose(labels, "part_of", other, "steady_share", codes.STEADY_PART, share=share.mean())

    def propose_successors(self) -> None:
        """Find a plan whose rows begin after those of a plan of about its size have ended.

        The two must have similar names, or else follow each other closely in one local government.
        """
        rows = self.rows.dropna(subset="fiscal_year").sort_values("fiscal_year", kind="stable")
        first, last = (rows.drop_duplicates("plan_uid", keep=end) for end in ("first", "last"))
        ended = last[last["fiscal_year"] < rows["fiscal_year"].max()]
        begun = first[(first["fiscal_year"] > rows["fiscal_year"].min()) & ~first["from_ppd"]]
        if ended.empty or begun.empty:
            return
        from rapidfuzz import fuzz

        begun, ended = map(_with_words, (begun, ended))
        # Where many names begin alike, more of each is compared, so that the pairs stay few.
        crowded = ended["block"][ended.groupby(["state", "block"])["block"].transform("size") > _MOST_ALIKE]
        for side in (begun, ended):
            side["block"] = side["block"].mask(side["block"].isin(crowded), side["words"].str[:20])
        pairs = begun.merge(ended, on=["state", "kind", "block"], suffixes=("", "_before"))
        growth = pairs["total_liability"] / pairs["total_liability_before"]
        pairs = pairs[
            (pairs["fiscal_year"] > pairs["fiscal_year_before"]) & ~((growth - 1).abs() > _SIMILAR_SIZE)
        ]
        follows = (pairs["government_id"] == pairs["government_id_before"]) & pairs["local"]
        follows &= growth[pairs.index].notna() & (pairs["fiscal_year"] - pairs["fiscal_year_before"] <= 2)
        cells = pairs[["label", "words", "label_before", "words_before"]].assign(follows=follows)
        for label, words, before, old, is_next in cells.to_numpy():
            if is_next or fuzz.token_set_ratio(words, old) >= _SIMILAR_NAME:
                other = self.rows.loc[before]
                self._propose(
                    [label], "same", other, "similar_name", codes.SIMILAR_NAME, last_year=other["fiscal_year"]
                )


def _with_words(rows: pd.DataFrame) -> pd.DataFrame:
    """Add the normalized words of each row's sponsor and plan, and the letters on which rows are paired."""
    sponsors = pd.Series([government_of(name, "").name for name in rows["sponsor"]], rows.index, dtype=str)
    words = sponsors + " " + rows["plan"].map(normalize_words)
    return rows.assign(words=words, block=sponsors.str[:3], local=sponsors != "").reset_index(names="label")


def _is_identified(rows: pd.DataFrame) -> "pd.Series[bool]":
    return rows["plan_uid"].str.startswith(PPD) | rows["plan_uid"].isin(list(catalog.entries()))


def _unpaired(rows: pd.DataFrame, others: pd.DataFrame) -> pd.DataFrame:
    """The rows whose plan and year no row of `others` has."""
    ours, theirs = (pd.MultiIndex.from_frame(each[["plan_uid", "fiscal_year"]]) for each in (rows, others))
    return rows[~ours.isin(theirs)]


def _pair_equal_figures(earlier: pd.DataFrame, later: pd.DataFrame) -> pd.DataFrame:
    one, two = (
        rows.dropna(subset=_POSITION)
        .reset_index(names="label")
        .assign(size=lambda each: each["total_liability"])
        .sort_values("size")
        for rows in (earlier, later)
    )
    near = pd.merge_asof(one, two, on="size", by=["fiscal_year", "kind"], direction="nearest")
    same = (near["state_x"] == near["state_y"]) | (near["state_x"] == "") | (near["state_y"] == "")
    for name in _POSITION:
        same &= (near[f"{name}_x"] - near[f"{name}_y"]).abs() <= SAME_FIGURE * near[f"{name}_x"].abs()
    return near[same].drop_duplicates("label_y").astype({"label_y": np.int64})


def _parts_adding_up(year: pd.DataFrame, figures: Floats) -> Iterator[frozenset[str]]:
    """List the sets of a few of the user's plans, each a real part, whose residuals add up to `figures`."""
    residuals, uids = year[_POSITION].to_numpy(np.float64), year["plan_uid"].tolist()
    fits = (residuals[:, 0] > 2 * _CLOSE[0] * figures[0]) & (residuals <= (1 + _CLOSE) * figures).all(axis=1)
    tried = sorted(np.flatnonzero(fits), key=lambda i: -residuals[i, 0])[:_MOST_TRIED]
    for size in range(1, _MOST_PARTS + 1):
        for some in combinations(tried, size):
            if (np.abs(residuals[list(some)].sum(axis=0) - figures) <= _CLOSE * figures).all():
                yield frozenset(uids[i] for i in some)
