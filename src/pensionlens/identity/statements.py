"""Applying a links file, whose statements overrule every other rule."""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from typing import Literal, TypeAlias

import pandas as pd

from pensionlens.core import findings
from pensionlens.core.codes import identity as codes
from pensionlens.core.errors import did_you_mean
from pensionlens.identity.governments import SPELLING
from pensionlens.identity.linking import Linking, Statement
from pensionlens.identity.model import PPD
from pensionlens.identity.names import government_of, name_key

Labels: TypeAlias = "pd.Index[int]"


def apply_to_governments(
    rows: pd.DataFrame, stated: Sequence[Statement], linking: Linking
) -> tuple[pd.DataFrame, list[Statement]]:
    """Apply the statements that name two governments, and return the others too."""
    index = _Index(rows, "government_id", "sponsor", [])
    stated = _drop_applied(
        rows, stated, [index, _index_plans(rows.assign(plan_uid=rows["first_uid"]))], linking
    )
    ours = [
        each
        for each in stated
        if each.relation != "part_of" and index.has(each.name) and index.has(each.other)
    ]
    ids = _apply(
        "government", rows, index, ours, rows["government_id"] + "-" + rows["sponsor"].map(name_key), linking
    )
    return _move_rows(rows, "government_id", ids), [each for each in stated if each not in ours]


def _drop_applied(
    rows: pd.DataFrame, stated: Sequence[Statement], indexes: list["_Index"], linking: Linking
) -> list[Statement]:
    """Refuse a name that was not read, unless a saved table has lost it to this very statement."""
    kept = []
    for each in stated:
        unknown = [text for text in (each.name, each.other) if not any(index.has(text) for index in indexes)]
        place = {"file": each.file, "row": each.row}
        if not unknown:
            kept.append(each)
        elif len(unknown) == 1 and each.relation != "distinct" and (rows["saved_uid"] != "").any():
            linking.findings.append(findings.once(codes.LINK_NOT_APPLIED, name=unknown[0], **place))
        else:
            known = set(rows[["plan", "sponsor", "first_uid", "government_id"]].to_numpy().ravel()) - {""}
            raise codes.LINK_UNKNOWN(name=unknown[0], hint=did_you_mean(unknown[0], known), **place)
    return kept


def _move_rows(rows: pd.DataFrame, key: str, ids: "pd.Series[str]") -> pd.DataFrame:
    """Give the rows their new ids. One that joins others takes their sponsor, which a saved table keeps."""
    stayed = (
        rows[(ids == rows[key]) & (rows["sponsor"] != "")].drop_duplicates(key).set_index(key, drop=False)
    )
    named = stayed.reindex(ids).set_axis(rows.index)
    joined = (ids != rows[key]) & named["sponsor"].notna() & (named["government_id"] != rows["government_id"])
    sponsor = {name: rows[name].mask(joined, named[name]) for name in (*SPELLING, "government_id")}
    return rows.assign(**sponsor | {key: ids})


def apply_to_plans(rows: pd.DataFrame, stated: Sequence[Statement], linking: Linking) -> pd.DataFrame:
    index = _index_plans(rows)
    spare = rows["natural_uid"].where(rows["natural_uid"] != rows["plan_uid"], rows["plan_uid"] + "-2")
    rows = _move_rows(rows, "plan_uid", _apply("plan", rows, index, stated, spare, linking))
    for each in (each for each in stated if each.relation == "part_of"):
        part, whole = (rows.loc[index.find(text, each)] for text in (each.name, each.other))
        if part["total_liability"].min() > whole["total_liability"].max():
            raise codes.PART_EXCEEDS_WHOLE(file=each.file, row=each.row, name=each.name, other=each.other)
        if part["government_id"].iloc[0] != whole["government_id"].iloc[0]:  # It is that government's share.
            rows.loc[part.index, "share_of"] = whole["plan"].iloc[0]
    return rows


def _index_plans(rows: pd.DataFrame) -> "_Index":
    return _Index(rows, "plan_uid", "plan", [name for name in rows.columns if name.endswith("_uid")])


class _Index:
    """The rows that each id or name refers to."""

    def __init__(self, rows: pd.DataFrame, key: str, name: str, ids: Sequence[str]) -> None:
        self.rows, self.key, self.name = rows, key, name
        self._exact = {
            text: labels
            for column in (name, *ids, key)
            for text, labels in rows.groupby(column).groups.items()
        }
        self._folded = rows.groupby(rows[name].map(name_key)).groups

    def has(self, text: str) -> bool:
        return self._look_up(text) is not None

    def _look_up(self, text: str) -> "Labels | None":
        placed = self._exact.get(government_of(text, "").id) if "," in text else None  # Elm, OH
        return self._exact.get(text, self._folded.get(name_key(text), placed))

    def find(self, text: str, statement: Statement) -> Labels:
        place = {"file": statement.file, "row": statement.row, "name": text}
        if (labels := self._look_up(text)) is None:
            raise codes.LINK_OF_A_GOVERNMENT(**place)
        if len(ids := self.rows.loc[labels, self.key].unique()) > 1:
            raise codes.LINK_AMBIGUOUS(**place, ids=sorted(ids))
        return labels


def _apply(
    subject: Literal["government", "plan"],
    rows: pd.DataFrame,
    index: _Index,
    stated: Sequence[Statement],
    spare_ids: "pd.Series[str]",
    linking: Linking,
) -> "pd.Series[str]":
    """Separate, then join, and then check that every statement holds. A separated row gets its spare id."""
    ids = rows[index.key].copy()
    sides = {each: (index.find(each.name, each), index.find(each.other, each)) for each in stated}
    for statement, (one, two) in sides.items():
        if statement.relation != "same" and ids[one[0]] == ids[two[0]]:
            leaving = one.difference(two) if len(one.difference(two)) else two.difference(one)
            if leaving.empty:
                raise codes.LINK_TO_ITSELF(file=statement.file, row=statement.row)
            ids[leaving] = spare_ids[leaving[0]]
            sides[statement] = (one.difference(two), two) if leaving.isin(one).all() else (one, leaving)
    linking.withdraw(subject, {str(rows.at[side[0], index.key]) for pair in sides.values() for side in pair})
    before = ids.copy()
    for statement, (one, two) in sides.items():
        if statement.relation == "same":
            old, new = sorted(
                (ids[one[0]], ids[two[0]]), key=lambda key: key.startswith(PPD) or key.isdigit()
            )
            ids[ids == old] = new
    _refuse_contradictions({each: (ids[one[0]], ids[two[0]]) for each, (one, two) in sides.items()})
    for statement, pair in sides.items():
        shown = before if statement.relation == "same" else ids
        first, second = (
            {index.name: rows.at[side[0], index.name], index.key: shown[side[0]]} for side in pair
        )
        linking.add(subject, first, statement.relation, second, "links_file")
    return ids


def _refuse_contradictions(resolved: dict[Statement, tuple[str, str]]) -> None:
    said: dict[frozenset[str], Statement] = {}
    wholes: dict[str, set[str]] = {}
    for statement, (one, two) in resolved.items():
        if statement.relation == "same":
            continue
        joining = [each.row for each, ids in resolved.items() if each.relation == "same" and one in ids]
        earlier = said.setdefault(frozenset((one, two)), statement)
        against = joining if one == two else [earlier.row] if earlier.relation != statement.relation else []
        if statement.relation == "part_of" and not against:
            wholes.setdefault(one, set()).add(two)
            try:
                TopologicalSorter(wholes).prepare()
            except CycleError as error:
                circle = set(error.args[1])
                against = [
                    each.row for each, ids in resolved.items() if each != statement and set(ids) <= circle
                ]
        if against:
            raise codes.LINKS_CONTRADICT(file=statement.file, row=statement.row, others=against)
