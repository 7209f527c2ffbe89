"""Where a plan table came from: each file's own rows, the links between them, and each figure's origin."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pensionlens.core import findings
from pensionlens.core.result import Layout
from pensionlens.identity.model import Link
from pensionlens.quantities.plan import PLAN, UNLABELED_SENSITIVITIES

ORIGIN_COLUMNS = ["plan_uid", "fiscal_year", "column", "file", "row", "page"]
LINK_COLUMNS = ["name", "relation", "other_name", "rule", "status", "id", "other_id"]
EVIDENCE_LAYOUT = Layout(
    "Where each figure is printed",
    ("plan", "column", "value", "page", "text", "file"),
    unit_column="unit",
    edition=2,
)
LINKS_LAYOUT = Layout("Governments and plans that are linked, or may be", edition=3)
ORIGINS_LAYOUT = Layout("The file, and the row or page, of each figure", ORIGIN_COLUMNS, edition=3)
_KEYS = ["plan_uid", "fiscal_year"]


@dataclass(frozen=True)
class Sources:
    """`given` has the rows of every file before they were joined, the one that prevails first."""

    given: pd.DataFrame | None = None
    links: tuple[Link, ...] = ()
    evidence: pd.DataFrame | None = None  # where annual reports print each figure
    revenue: pd.DataFrame | None = None  # the governments' revenue, as those reports print it


def merge_sources(every: Sequence[Sources]) -> Sources:
    """Combine the sources of tables that are read together. An earlier one prevails."""

    def stack(name: str) -> pd.DataFrame | None:
        frames = [getattr(each, name) for each in every if getattr(each, name) is not None]
        return pd.concat(frames, ignore_index=True) if len(frames) > 1 else next(iter(frames), None)

    links = tuple(link for each in every for link in each.links)
    return Sources(stack("given"), links, stack("evidence"), stack("revenue"))


def list_evidence(sources: Sources, rows: pd.DataFrame) -> pd.DataFrame | None:
    """List where the figures of `rows` and their governments' revenue are printed, unless since corrected."""
    if (evidence := sources.evidence) is None:
        return None
    by_plan = (
        rows[rows["plan_uid"].isin(evidence["plan_uid"])].drop_duplicates(_KEYS).fillna({"fiscal_year": 0})
    )
    used, governments = by_plan.set_index(_KEYS).to_dict("index"), set(rows["government_id"])

    def holds(uid: str, year: int, column: str, value: float, government: str) -> bool:
        row = used.get((uid, year))
        return (
            row is not None and (pd.isna(value) or row[column] == value) if uid else government in governments
        )

    cells = evidence.fillna({"fiscal_year": 0})[[*_KEYS, "column", "value", "government_id"]].to_numpy()
    return evidence[np.array([holds(*cell) for cell in cells], bool)].drop_duplicates(ignore_index=True)


def list_links(sources: Sources, rows: pd.DataFrame) -> pd.DataFrame:
    """List each link that concerns the plans or the governments of `rows`."""
    links = pd.DataFrame(sources.links, columns=Link._fields)[LINK_COLUMNS].astype(str).drop_duplicates()
    ids = {*rows["plan_uid"], *rows["government_id"]}
    return links[links["id"].isin(ids) | links["other_id"].isin(ids)].reset_index(drop=True)


def list_origins(sources: Sources, rows: pd.DataFrame) -> pd.DataFrame:
    """Give the file and the row or page of each figure of `rows`: the first file that has that value.

    A figure that was derived or estimated is in no file, and so is not listed.
    """
    given = (rows if sources.given is None else sources.given).reset_index(drop=True)
    used = rows.reset_index(drop=True)
    pairs = used[_KEYS].reset_index(names="used").merge(given[_KEYS].reset_index(names="given"))
    pairs = pairs.sort_values(["used", "given"])
    ours, theirs = used.iloc[pairs["used"]], given.iloc[pairs["given"]]
    parts = []
    for name in [name for name in PLAN if name not in _KEYS and used[name].dtype.kind in "fM"]:
        typed_as = [each for each in (name, UNLABELED_SENSITIVITIES.get(name)) if each in given]
        same = np.any([ours[name].to_numpy() == theirs[each].to_numpy() for each in typed_as], axis=0)
        parts.append(pairs[same].drop_duplicates("used").assign(column=name))
    cells = pd.concat(parts).sort_values("used", kind="stable", ignore_index=True)
    origins = cells.join(given[["file", "row"]], on="given")
    printed = (
        origins["file"].map({file: findings.is_pdf(file) for file in given["file"].unique()}).astype(bool)
    )
    origins["page"], origins["row"] = origins["row"].where(printed), origins["row"].mask(printed)
    if sources.evidence is not None:
        keys = [*_KEYS, "column", "file"]
        pages = origins[keys].merge(sources.evidence.drop_duplicates(keys)[[*keys, "page"]], how="left")
        origins["page"] = pages["page"].astype("Int64").fillna(origins["page"])
    return origins[ORIGIN_COLUMNS]
