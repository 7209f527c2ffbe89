"""The links file: one statement in each row, that two names are the same, distinct, or part and whole."""

from pensionlens.core.codes import identity as codes
from pensionlens.identity.linking import Statement
from pensionlens.identity.model import Relation
from pensionlens.identity.names import name_key
from pensionlens.sources.cells.text import cell_text
from pensionlens.sources.files.documents import Document

_RELATIONS: dict[str, Relation] = {
    **dict.fromkeys(("same", "sameas"), "same"),
    **dict.fromkeys(("distinct", "distinctfrom", "different"), "distinct"),
    **dict.fromkeys(("partof", "part"), "part_of"),
}


def read_links(document: Document) -> list[Statement]:
    """Read each row's name, relation and other name.

    A header is optional, and titles above it are passed over. Further cells are remarks, and so is a
    workbook's sheet that has no relation in it.
    """
    statements = []
    for sheet, raw in document.sheets.items():
        file = f"{document.name} [{sheet}]" if len(document.sheets) > 1 else document.name
        rows = [[cell_text(cell) for cell in row] for row in raw]
        keys = [[name_key(cell) for cell in row] for row in rows]
        first = next((i for i, row in enumerate(keys) if _RELATIONS.keys() & row), len(rows))
        if first == len(rows) and len(document.sheets) > 1:
            continue
        header = next((i for i, row in enumerate(keys[:first]) if "relation" in row), -1)
        positions = _positions(keys[header]) if header >= 0 else [0, 1, 2]
        for number, cells in enumerate(rows[header + 1 :], start=header + 2):
            if any(cells) and not cells[0].startswith("#"):
                name, relation, other = (cells[i] if i < len(cells) else "" for i in positions)
                if not (name and other and name_key(relation) in _RELATIONS):
                    raise codes.LINK_UNREADABLE(file=file, row=number, cells=tuple(map(repr, cells)))
                statements.append(Statement(name, _RELATIONS[name_key(relation)], other, file, number))
    return statements


def _positions(header: list[str]) -> list[int]:
    """Find the three columns by name, or else by order. A saved `links` table is read by its ids."""
    relation = header.index("relation")
    sides = [i for i in range(len(header) + 2) if i != relation]
    for names in (("name", "other"), ("name", "othername"), ("id", "otherid")):
        sides = list(map(header.index, names)) if {*names} <= {*header} else sides
    return [sides[0], relation, sides[1]]
