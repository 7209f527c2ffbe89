"""The links file: one statement in each row, that two names are the same, distinct, or part and whole."""

from pensionlens.core.codes import identity as codes
from pensionlens.identity.linking import Statement
from pensionlens.identity.model import Relation
from pensionlens.identity.names import name_key
from pensionlens.sources.files.documents import Document

_RELATIONS: dict[str, Relation] = {
    **dict.fromkeys(("same", "sameas"), "same"),
    **dict.fromkeys(("distinct", "distinctfrom", "different"), "distinct"),
    **dict.fromkeys(("partof", "part"), "part_of"),
}


def read_links(document: Document) -> list[Statement]:
    """Read each row's name, relation and other name. A header is optional, and further cells are remarks."""
    statements = []
    for sheet, rows in document.sheets.items():
        file = f"{document.name} [{sheet}]" if len(document.sheets) > 1 else document.name
        positions = [0, 1, 2]
        for number, row in enumerate(rows, start=1):
            cells = [
                "" if cell is None or cell != cell else str(cell).removesuffix(".0").strip() for cell in row
            ]
            keys = [name_key(cell) for cell in cells]
            if "relation" in keys and not set(keys) & set(_RELATIONS):
                positions = _positions(keys)
            elif any(cells) and not cells[0].startswith("#"):
                name, relation, other = (cells[i] if i < len(cells) else "" for i in positions)
                if not (name and other and name_key(relation) in _RELATIONS):
                    raise codes.LINK_UNREADABLE(file=file, row=number, cells=tuple(map(repr, cells)))
                statements.append(Statement(name, _RELATIONS[name_key(relation)], other, file, number))
    return statements


def _positions(header: list[str]) -> list[int]:
    """Find the three columns in a header. A saved `links` table is read by its ids."""
    relation = header.index("relation")
    sides = [i for i in range(len(header) + 2) if i != relation]
    if {"id", "otherid"} <= set(header):
        sides = [header.index("id"), header.index("otherid")]
    return [sides[0], relation, sides[1]]
