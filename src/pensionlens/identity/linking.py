"""The links and findings that resolving identity collects, and the user's own statements."""

import csv
import io
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from pensionlens.core import findings
from pensionlens.identity.model import Link, Relation, Status

Row: TypeAlias = "Mapping[Any, Any] | pd.Series[Any]"


class Statement(NamedTuple):
    """A line of a links file. Each side is an id, or the name of a plan or a sponsor."""

    name: str
    relation: Relation
    other: str
    file: str
    row: int


@dataclass
class Linking:
    links: list[Link] = field(default_factory=list)
    findings: list[pd.DataFrame] = field(default_factory=list)

    def add(
        self,
        subject: Literal["government", "plan"],
        row: Row,
        relation: Relation,
        other: Row,
        rule: str,
        status: Status = "made",
        completes: bool = False,
    ) -> None:
        """Link the governments or the plans of two rows."""
        name, key = ("plan", "plan_uid") if subject == "plan" else ("sponsor", "government_id")
        self.links.append(
            Link(subject, row[name], relation, other[name], rule, status, row[key], other[key], completes)
        )

    def withdraw(self, subject: str, ids: set[str]) -> None:
        """Withdraw the proposals and their warnings about these ids, on which the links file has ruled."""
        self.links = [
            link
            for link in self.links
            if link.status == "made" or link.subject != subject or link.id not in ids
        ]
        found = findings.combine(self.findings)
        self.findings = [
            found[np.array([each.values.get("about") not in ids for each in found["notice"]], bool)]
        ]

    def settled_pairs(self) -> set[frozenset[str]]:
        """The pairs of plans that the user or the catalog has ruled on, for which nothing is proposed."""
        ruled = (link for link in self.links if link.rule in ("links_file", "catalog"))
        return {frozenset((link.id, link.other_id)) for link in ruled}


def describe(row: Row) -> str:
    return f"{row['sponsor']} ({row['state']})" if row["state"] else str(row["sponsor"])


def statement_line(name: str, relation: Relation, other: str) -> str:
    """Write a statement as a line of a CSV file."""
    line = io.StringIO()
    csv.writer(line, lineterminator="").writerow([name, relation, other])
    return line.getvalue()
