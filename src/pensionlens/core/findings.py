"""Findings: what was excluded, estimated or doubted, and where.

Findings travel as frames, so that a check on 100,000 rows is one array operation. Users see `COLUMNS`.
Until a result is finished, the column `notice` also holds each finding's declared kind and values.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from pensionlens.core.notices import Notice, NoticeKind, Tag, template_fields
from pensionlens.core.notices import Severity as Severity

SEVERITIES: tuple[Severity, ...] = ("error", "warning", "note")
IDS = ["government_id", "plan_uid"]
COLUMNS = ["plan", "fiscal_year", "row", "column", "code", "severity", "message", "file", *IDS]
_FOR_EACH_ROW = (list, np.ndarray, pd.Series, pd.Index, pd.api.extensions.ExtensionArray)


def about(rows: pd.DataFrame, kind: NoticeKind, /, where: Any = None, **values: Any) -> pd.DataFrame:
    """Make a finding for each of `rows`, or for those that the mask `where` marks, under the row's label.

    A list or array has one value for each of `rows`; any other value, a tuple too, is the same for all.
    A field of the template that is not given is read from the row. `column` replaces the declared one.
    """
    chosen = np.arange(len(rows)) if where is None else np.flatnonzero(np.asarray(where, dtype=bool))
    if not len(chosen):
        return _NONE
    values = {name: rows[name] for name in template_fields(kind.template) if name in rows} | values
    each = {
        name: pd.Series(value, dtype=object if isinstance(value, list) else None).iloc[chosen].tolist()
        for name, value in values.items()
        if isinstance(value, _FOR_EACH_ROW)
    }
    notices = [kind(**values | dict(zip(each, own, strict=True))) for own in zip(*each.values(), strict=True)]
    return of_notices(rows.iloc[chosen], notices or [kind(**values)] * len(chosen))


def once(kind: NoticeKind, /, **values: Any) -> pd.DataFrame:
    """Make one finding that belongs to no row of a plan table. Its label is -1.

    The values named file, row, column, plan and fiscal_year also give its place.
    """
    return of_notice(kind(**values))


def of_notice(notice: Notice, **place: Any) -> pd.DataFrame:
    """Make one finding, as `once` does, from a notice that was made elsewhere."""
    place = {**notice.values, **place}
    texts = {name: [place.get(name, "")] for name in ("plan", "file", *IDS)}
    numbers = {name: pd.array([place.get(name)], dtype="Int64") for name in ("fiscal_year", "row")}
    found = of_notices(pd.DataFrame(texts | numbers, index=[-1]), [notice])
    return found.assign(column=place["column"]) if "column" in place else found


def of_notices(rows: pd.DataFrame, notices: list[Notice]) -> pd.DataFrame:
    """Make a finding for each of `rows` from its own notice. The notices may be of different kinds."""
    given = {
        "column": [each.values.get("column", each.kind.column) for each in notices],
        "code": [each.kind.code for each in notices],
        "severity": [each.kind.severity for each in notices],
        "message": [each.text for each in notices],
        "notice": notices,
    }
    given |= {name: "" for name in IDS if name not in rows}  # type: ignore[misc]
    columns = {name: given[name] if name in given else rows[name].array for name in (*COLUMNS, "notice")}
    return pd.DataFrame(columns, rows.index) if notices else combine()


def tagged(found: pd.DataFrame, tag: Tag) -> pd.DataFrame:
    """The findings whose kind was declared with `tag`."""
    return found[np.array([tag in each.kind.tags for each in found["notice"]], dtype=bool)]


_NONE = once(NoticeKind("")).iloc[:0]


def combine(parts: Iterable[pd.DataFrame] = ()) -> pd.DataFrame:
    """Frames of findings as one."""
    filled = [part for part in parts if len(part)]
    return pd.concat(filled) if len(filled) > 1 else (filled or [_NONE])[0].copy(deep=False)


def is_pdf(file: str) -> bool:
    return file.lower().endswith((".pdf", " (pdf)"))


def place_in(file: str, row: Any) -> str:
    """'plans.csv, row 14'. In a PDF, `row` is the page."""
    unit = "page" if is_pdf(file) else "row"
    return ", ".join(filter(None, [file, "" if pd.isna(row) else f"{unit} {row}"]))


def sentence(found: "pd.Series[str]") -> str:
    """'plans.csv, row 14 (Springfield Police, 2015), assets: ...' for one finding."""
    who = ", ".join(str(part) for part in found[["plan", "fiscal_year"]].dropna() if part != "")
    where = place_in(found["file"], found["row"])
    place = f"{where} ({who})" if where and who else where or who
    place = ", ".join(filter(None, [place, found["column"]]))
    return f"{place}: {found['message']}" if place else found["message"]
