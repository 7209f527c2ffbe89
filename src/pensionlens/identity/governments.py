"""Each row's government, from its Census id or else its state, kind and normalized name."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace

import pandas as pd

from pensionlens.core import findings
from pensionlens.core.codes import identity as codes
from pensionlens.identity.linking import Linking, Row, describe, statement_line
from pensionlens.identity.model import Government
from pensionlens.identity.names import government_of, name_key

SPELLING = ["sponsor", "state", "government_type", "census_id"]
_BY_NAME = re.compile(r"(\w+-)?(state|county|city|township|school|special|unknown)(-.*)?")


def normalize_census_id(text: str) -> str:
    """Read the Census Bureau's id of a government, or return '' if the text is none.

    Today's id has six digits, which end the twelve-digit form. The older one has nine, which begin the
    fourteen-digit form; only the Bureau's crosswalk relates it to today's. Spreadsheets drop a leading zero.
    """
    digits = re.sub(r"[.,]0{1,2}$", "", text)
    width = {6: 6, 8: 9, 9: 9, 11: 12, 12: 12, 13: 14, 14: 14}.get(len(digits), 0) if digits.isdigit() else 0
    return digits[-6:] if width in (6, 12) else f"census-{digits.zfill(width)[:9]}" if width else ""


def natural_governments(rows: pd.DataFrame) -> list[Government]:
    """The government that each row names when it is read alone."""
    return [_read_spelling(*each) for each in zip(*(rows[name].tolist() for name in SPELLING), strict=True)]


def _read_spelling(sponsor: str, state: str, kind: str, census_id: str) -> Government:
    government = government_of(sponsor, state, kind)
    return replace(government, census_id=normalize_census_id(census_id)) if census_id else government


@dataclass
class _Spelling:
    """One way in which the rows name a government, with the first row that does and its id so far."""

    label: int
    row: Row
    government: Government
    id: str

    @property
    def linked(self) -> Row:
        return {"sponsor": self.row["sponsor"], "government_id": self.id}

    @property
    def fullness(self) -> int:
        own = self.government
        return sum(
            map(bool, (own.state, own.form, own.census_id, own.kind != "city", self.row["government_type"]))
        )

    def completes(self, other: "_Spelling") -> bool:
        """Whether this says more than a spelling of the same name, and contradicts it in nothing."""
        ours, theirs = self.government, other.government
        bare, typed = theirs.kind == "city" and not theirs.form, other.row["government_type"]
        could_be = {
            "township": not typed or ours.form == "town",
            "county": not typed and name_key(self.row["sponsor"]) == theirs.name,
        }
        return (
            (ours.kind == theirs.kind or (bare and could_be.get(ours.kind, False)))
            and theirs.state in ("", ours.state)
            and theirs.census_id in ("", ours.census_id)
            and (theirs.form in ("", ours.form) or (not ours.form and replace(theirs, form="") != ours))
            and (ours != theirs or bool(self.row["government_type"] and not typed))
        )


def resolve_governments(rows: pd.DataFrame, linking: Linking) -> "pd.Series[str]":
    """Give each row a government id.

    A name that leaves something out (its state, its Census id, or whether it is the town or the village)
    joins the one fuller name that it fits. If it fits several, it joins none.
    """
    columns = [*SPELLING, "government_id"]
    rows = _drop_shared_census_ids(rows, linking)
    first = rows.drop_duplicates(columns)
    governments = natural_governments(first)
    parts = (first.index, first[columns].to_dict("records"), governments, _qualify_forms(governments))
    spellings = [_Spelling(*each) for each in zip(*parts, strict=True)]
    namesakes = defaultdict(list)
    for spelling in sorted(spellings, key=lambda each: (-each.fullness, each.id)):
        if not _keep_given_id(spelling):
            linking.findings.append(
                findings.about(rows.loc[[spelling.label]], codes.ID_NOT_USED, resolved=spelling.id)
            )
        if spelling.government.name:
            namesakes[spelling.government.name].append(spelling)
    for group in (group for group in namesakes.values() if len(group) > 1):
        for spelling in group:
            _join_fuller_spelling(spelling, group, rows, linking)
        _link_spellings(group, rows, linking)
    ids = first[columns].assign(id=[each.id for each in spellings])
    return rows[columns].merge(ids, how="left")["id"].set_axis(rows.index).astype(str)


def _drop_shared_census_ids(rows: pd.DataFrame, linking: Linking) -> pd.DataFrame:
    """Set aside a Census id that is given in two states, as when a cell was filled down by mistake."""
    numbered = rows[(rows["census_id"] != "") & (rows["state"] != "")]
    shared = rows["census_id"].isin(
        numbered["census_id"][numbered.groupby("census_id")["state"].transform("nunique") > 1]
    )
    linking.findings.append(findings.about(rows, codes.CENSUS_ID_SHARED, shared))
    return rows.assign(census_id=rows["census_id"].mask(shared, ""))


def _qualify_forms(governments: list[Government]) -> list[str]:
    """List the ids, with the form added where a town and a village would otherwise share one."""
    forms = defaultdict(set)
    for each in governments:
        forms[each.id].add(each.form)
    return [
        f"{each.id}-{each.form}"
        if len(forms[each.id] - {""}) > 1 and each.form not in ("", "city") and not each.census_id
        else each.id
        for each in governments
    ]


def _keep_given_id(spelling: _Spelling) -> bool:
    """Keep the id that a file gives. Return False if it is one of ours, and the name was edited since."""
    given, own = spelling.row["government_id"], spelling.government
    if not given or own.census_id or (own.kind == "unknown" and _BY_NAME.fullmatch(given)):
        return True
    parts = set(given.split("-"))
    kinds = {own.kind, "unknown", "township"} if own.kind == "city" else {own.kind, "unknown"}
    holds = not _BY_NAME.fullmatch(given) or ({own.state, own.name} - {""} <= parts and bool(kinds & parts))
    if holds:
        spelling.id = normalize_census_id(given) or given
    return holds


def _join_fuller_spelling(
    spelling: _Spelling, group: list[_Spelling], rows: pd.DataFrame, linking: Linking
) -> None:
    fits = {other.id: other for other in reversed(group) if other.completes(spelling)}
    if not fits or spelling.row["government_id"] == spelling.id:
        return
    only = next(iter(fits.values()))
    # A township often lies around a city of its name, so a bare name is not taken for one.
    if len(fits) == 1 and (
        only.government.kind in (spelling.government.kind, "city") or only.government.form
    ):
        spelling.id = only.id
        return
    if spelling.id in fits:
        spelling.id = replace(spelling.government, kind="unknown").id
    choices = tuple(f"{describe(fits[key].row)} with the id {key}" for key in sorted(fits))
    lines = tuple(statement_line(spelling.id, "same", key) for key in sorted(fits))
    values = {"choices": choices, "lines": lines, "about": spelling.id}
    linking.findings.append(findings.about(rows.loc[[spelling.label]], codes.AMBIGUOUS_SPONSOR, **values))
    for other in fits.values():
        linking.add("government", spelling.linked, "same", other.linked, "name", "proposed")


def _link_spellings(group: list[_Spelling], rows: pd.DataFrame, linking: Linking) -> None:
    """Record which names were joined. Warn if City may be part of one of them, as in Union City."""
    firsts: dict[str, _Spelling] = {}
    for spelling in group:
        first = firsts.setdefault(spelling.id, spelling)
        ours, theirs = spelling.row["sponsor"], first.row["sponsor"]
        if ours != theirs:
            linking.add("government", spelling.linked, "same", first.linked, "name")
        if ours.endswith(" City") != theirs.endswith(" City") and not spelling.government.census_id:
            values = {"other": theirs, "line": statement_line(ours, "distinct", theirs), "about": spelling.id}
            linking.findings.append(
                findings.about(rows.loc[[spelling.label]], codes.SPONSOR_JOINED, **values)
            )
