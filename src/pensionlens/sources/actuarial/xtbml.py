"""XTbML, in which the Society of Actuaries serves its tables, as a sheet of ages and rates."""

import re
from xml.etree import ElementTree

from pensionlens.core import findings
from pensionlens.core.codes import actuarial as codes
from pensionlens.core.errors import listed
from pensionlens.core.limits import require_within
from pensionlens.core.result import Input
from pensionlens.sources.actuarial.sexes import sex_of, status_of
from pensionlens.sources.files.decoding import decode
from pensionlens.sources.files.documents import Document, Row

_MOST_BYTES = 20_000_000  # the largest scale has under a fortieth of this


def is_xml(data: bytes) -> bool:
    return data[:200].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"<")


def xtbml_document(data: bytes, origin: Input, scale: bool) -> Document:
    """Read a mortality table or, if `scale`, an improvement scale. Its name is the sheet's title."""
    name = origin.name
    require_within(name, len(data), _MOST_BYTES, "bytes", "Give one table.")
    text = decode(name, data, None)[0].lstrip()
    # Entities, which can swell without bound or name other files, are declared only in a DOCTYPE.
    if "<!DOCTYPE" in text.upper():
        raise codes.NOT_XTBML(file=name, cause=codes.XTBML_DOCTYPE())
    try:
        root = ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise codes.NOT_XTBML(file=name, cause=str(error)) from None
    tables = root.findall("{*}Table")
    if not root.tag.endswith("XTbML") or not tables:
        raise codes.XTBML_EMPTY(file=name)
    content, title = _text(root, "ContentType"), _text(root, "TableName")
    is_scale = re.search("(?i)scale|improvement", content) is not None
    if content and (is_scale != scale or not (scale or re.search("(?i)mortality|life|cso|cet", content))):
        raise codes.XTBML_CONTENT(file=name, content=content, scale=scale)
    described = [_text(table, "TableDescription") for table in tables]
    title = title if sex_of(title) else " ".join([title, *described])
    notes = []
    if len(tables) == 1:
        rows = _rows(name, tables[0], scale)
    else:
        # The name that the descriptions share may itself say "employee" or "annuitant".
        shared = set.intersection(*(set(re.findall(r"\w+", text)) for text in described))
        own = [" ".join(w for w in re.findall(r"\w+", text) if w not in shared) for text in described]
        statuses = [status_of(text) for text in own]
        if scale or statuses.count("retired") != 1 or statuses.count("active") > 1:
            titles = listed((text[:80] for text in described), 4)
            raise codes.XTBML_SEVERAL(file=name, count=len(tables), titles=titles)
        rows = _rows_by_status(name, dict(zip(statuses, tables, strict=True)))
        unread = [text for text, status in zip(described, statuses, strict=True) if status in ("", "other")]
        notes = [findings.once(codes.TABLE_UNREAD, file=name, title=text) for text in unread]
    return Document(origin, {"": [[f"XTbML: {title}"], *rows]}, ",", findings.combine(notes))


def _text(element: ElementTree.Element, tag: str) -> str:
    return " ".join(element.findtext(f".//{{*}}{tag}", "").split())


def _rows_by_status(name: str, tables: dict[str, ElementTree.Element]) -> list[Row]:
    headings = {"retired": "rate", "active": "active_rate"}
    given = {heading: tables[status] for status, heading in headings.items() if status in tables}
    columns = {h: {row[0]: row[1] for row in _rows(name, each, scale=False)[1:]} for h, each in given.items()}
    ages = dict.fromkeys(age for rates in columns.values() for age in rates)
    return [["age", *columns], *([age, *(rates.get(age, "") for rates in columns.values())] for age in ages)]


def _rows(name: str, table: ElementTree.Element, scale: bool) -> list[Row]:
    if not re.fullmatch(r"[0.]*", factor := _text(table, "ScalingFactor")):
        raise codes.XTBML_SCALED(file=name, factor=factor)
    definitions = table.findall(".//{*}AxisDef")
    axes = [(_text(each, "AxisName") or each.get("id", "")).lower() for each in definitions]
    axes = ["age" if re.search(r"\bage\b", axis) else "year" if "year" in axis else axis for axis in axes]
    if sorted(axes) not in (["age"], ["age", "year"] if scale else ["age"]):
        raise codes.XTBML_AXES(file=name, axes=" and ".join(axes), scale=scale)
    rows: list[Row] = [[*axes, "rate"]]
    for outer in table.findall("{*}Values/{*}Axis"):
        for cell in outer.findall(".//{*}Y"):
            place = [outer.get("t", ""), cell.get("t", "")][-len(axes) :]
            try:
                rows.append([*map(int, place), float(text) if (text := (cell.text or "").strip()) else ""])
            except ValueError:
                where = ", ".join(f"{axis} {value}" for axis, value in zip(axes, place, strict=True))
                raise codes.XTBML_RATE(file=name, where=where, text=cell.text) from None
    return rows
