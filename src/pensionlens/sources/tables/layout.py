"""Where the table is in a document: its sheet, its header, and which rows are data."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from pensionlens.core.codes import tables as codes
from pensionlens.core.errors import listed
from pensionlens.core.result import FOR_READERS
from pensionlens.sources.cells.dates import is_date, is_year
from pensionlens.sources.cells.footnotes import strip_footnote_marks
from pensionlens.sources.cells.numbers import looks_like_number
from pensionlens.sources.cells.scales import declared_units, only_units
from pensionlens.sources.cells.text import cell_text
from pensionlens.sources.files.documents import HEAD_ROWS, Document, Row
from pensionlens.sources.files.errors import file_error
from pensionlens.sources.files.reading import hint
from pensionlens.sources.tables import stacking
from pensionlens.sources.tables.headers import LOOSE, Vocabulary

_NOTE = re.compile(r"#|//|\*|\u2020|\(\w\) |(notes?|sources?)\b ?\d?[:.-]", flags=re.IGNORECASE)
_CITATIONS = re.compile(r"(?i)(data )?(sources?|citations?|references?|notes?|page (numbers|references)):?")
_SUMMARY = r"((grand|sub)[ -]?)?(totals?|sum|((simple|(un)?weighted) )?(average|avg\.?|mean|median))"
_TOTAL = re.compile(
    rf"({_SUMMARY}( ?(/|or|and) ?{_SUMMARY})?[ ,:-]*\(?(of |for )?(all|\d+)?( ?plans)?\)?|all plans)[ :*]*",
    flags=re.IGNORECASE,
)
_HEADINGS = ("plan", "fiscal_year", "measurement_date")


@dataclass(frozen=True)
class Block:
    """A sheet cut at its header."""

    sheet: str
    titles: list[str]  # the text above the header
    header: list[str]
    body: Sequence[Row]
    first_row: int  # the number of the body's first row
    fields: frozenset[str]  # those that the header names
    sideways: bool = False  # items run down the sheet, so a "row" here is one of its columns


def find_block(
    document: Document, vocabulary: Vocabulary, required: Sequence[str], renames: Mapping[str, str]
) -> tuple[Block, list[str]]:
    """Find the sheet that holds the table, cut at its header, and the other sheets that might be meant."""
    for_readers = FOR_READERS if "provenance" in document.sheets else ()
    sheets = {name: rows for name, rows in document.sheets.items() if rows and name not in for_readers}
    blocks = [_cut_header(name, rows, vocabulary, renames) for name, rows in sheets.items()]
    if not blocks:
        raise file_error(document.name, codes.EMPTY_WORKBOOK())
    if len(blocks) == 1:
        return blocks[0], []

    def merit(block: Block) -> tuple[int, bool, bool]:
        filled = any(row.count("") < len(row) for row in block.body)
        return len(block.fields & set(required)), filled, len(block.fields) > 1

    def certain(block: Block) -> int:
        """Count the required figures that go by names that could mean nothing else."""
        matches = filter(None, (vocabulary.match(title, renames) for title in block.header))
        return len({name for name, rank in matches if rank < LOOSE} & set(required) - set(_HEADINGS))

    best = max(blocks, key=merit)
    others = [block for block in blocks if block is not best and merit(block)[1]]
    tied = [b for b in others if merit(b)[2] and (merit(b) == merit(best) or certain(b) > certain(best))]
    if tied and merit(best)[1]:
        names = [repr(block.sheet) for block in blocks if block is best or any(block is b for b in tied)]
        example = hint("--sheet", max([best, *tied], key=certain).sheet)
        raise file_error(document.name, codes.SEVERAL_TABLES(sheets=listed(names, 20), example=example))
    if best.sheet == "plans" and "provenance" in document.sheets:
        return best, []  # our own output, whose other sheets are results
    loose = not certain(best) and merit(best)[0] > 2
    near = [b for b in others if merit(b)[0] >= max(merit(best)[0] - 1, 2) or certain(b) > 1 or loose]
    return best, [
        b.sheet for b in near if any(sum(map(looks_like_number, r)) > 1 for r in b.body[:HEAD_ROWS])
    ]


def is_total(label: str) -> bool:
    """Recognize 'Total', 'Weighted average' and the like, with nothing that could be a name."""
    return _TOTAL.match(label) is not None and _TOTAL.fullmatch(strip_footnote_marks(label)) is not None


def sort_rows(name: str, block: Block) -> tuple[list[int], dict[int, str]]:
    """Find the data rows of the body; and the notes, totals and repeated headers, with their text."""
    data: list[int] = []
    skipped: dict[int, str] = {}
    totals, wordy, captions = [], [], []
    titles = set(block.header)
    width = max((i + 1 for i, title in enumerate(block.header) if title), default=0)
    for i, row in enumerate(block.body):
        start = row[:8]
        filled = len(start) - start.count("")  # only whether it passes 3 matters, and rows can be very wide
        filled = filled if filled > 3 else len(row) - row.count("")
        if not filled:
            continue
        lead = row[0] if row[0] != "" else next(cell for cell in row if cell != "")
        if filled < 3 < width and not any(map(cell_text, row[:width])):
            skipped[i] = ", ".join(filter(None, map(cell_text, row)))  # a jotting beside the table
            continue
        if not isinstance(lead, str) or (filled > 3 and lead[:1].isdigit()):
            data.append(i)
            continue
        lead = lead.strip()
        if is_total(lead):
            totals.append(i)
        elif lead in titles and _is_header_again(name, block, i):
            skipped[i] = "the header again"
        elif filled > 3 and len(row) >= len(block.header) and not _NOTE.match(lead):
            data.append(i)
        else:
            cells = [text for text in map(cell_text, row) if text]
            figures = sum(map(looks_like_number, cells))
            if not any(re.search(r"[^-=_:.`\s]", cell) for cell in cells):
                continue  # a ruled line
            is_title = len(cells) == 1 < len(block.header) and declared_units(lead)
            if is_title or all(map(only_units, cells)) or (_NOTE.match(lead) and figures < 2):
                skipped[i] = ", ".join(cells)
                continue
            if len(cells) == 1 < width and _CITATIONS.fullmatch(lead):
                captions.append(i)
            data.append(i)
            lone = len(cells) == 1 or len(row) < len(block.header)
            if lone and not figures and len(block.header) > 1 and re.search(r"[^\W\d]{3}", lead):
                wordy.append(i)
    captions += [i for i, text in skipped.items() if _CITATIONS.fullmatch(text)]
    if captions and (cited := _citations(block, [i for i in data if i > max(captions)])):
        data = [i for i in data if i < max(captions)]
        skipped |= dict.fromkeys([max(captions), *cited], "the sources of the figures above")
    # Words alone are a note below the table. Within it they may be a plan with no figures, so they stay.
    while data and wordy and data[-1] == wordy[-1]:
        i = data.pop()
        skipped[wordy.pop()] = ", ".join(filter(None, map(cell_text, block.body[i])))
    return (data, skipped | dict.fromkeys(totals, "a row of totals")) if data else (totals, skipped)


def _citations(block: Block, positions: list[int]) -> list[int]:
    """Return the rows under a caption such as 'Source', if they repeat the table with words for figures."""
    words = 0
    for i in positions:
        cells = [text for text in map(cell_text, block.body[i]) if text and not is_year(text)]
        numbers = sum(map(looks_like_number, cells))
        if numbers > 1 and 4 * numbers > len(cells):
            return []
        words = max(words, len(cells) - numbers)
    return positions if words > 2 else []


def _is_header_again(name: str, block: Block, position: int) -> bool:
    """A second header in another order would have its rows read into the wrong columns."""
    cells = [cell_text(cell) for cell in block.body[position]]
    if cells == block.header[: len(cells)]:
        return True
    moved = [cell for cell, title in zip(cells, block.header, strict=False) if cell and cell != title]
    if len(set(moved) & set(block.header)) > 1 and not any(map(looks_like_number, cells)):
        raise codes.SECOND_HEADER(file=name, row=block.first_row + position)
    return False


def _cut_header(sheet: str, rows: Sequence[Row], vocabulary: Vocabulary, renames: Mapping[str, str]) -> Block:
    def named(header: Sequence[str]) -> frozenset[str]:
        return frozenset(match[0] for text in header if (match := vocabulary.match(text, renames)))

    head: list[list[str]] = []
    scores: list[int] = []
    for row in rows[:HEAD_ROWS]:
        head.append([cell_text(cell) for cell in row])
        scores.append(len(named(head[-1])))
        if max(scores[:-1], default=0) > 3:
            break  # the header is behind us, and wide data rows are slow to search
    widths = [sum(map(bool, row)) for row in head]
    top = scores.index(max(scores)) if max(scores) else widths.index(max(widths))
    if max(scores) == 1:  # a title can be one field's name; the header is the widest such row
        top = max(range(len(head)), key=lambda i: (scores[i], widths[i], -i))
    head += [[cell_text(cell) for cell in row] for row in rows[len(head) : top + 6]]
    header, start, end = stacking.whole_header(head, top, lambda text: vocabulary.match(text, renames))
    titles = [" ".join(filter(None, row)) for row in head[:start] if any(row)]
    # What stands over the columns, such as their units, must not be lost in the stacking.
    over = [text for row in head[start : end - 1] for text in row if text]
    titles += [text for text in over if not any(text in title for title in header)]
    may_be_sideways = len(named(header)) < 3 and len(rows) <= 200
    if may_be_sideways and (turned := _transpose(sheet, rows, vocabulary, renames)):
        return turned
    return Block(sheet, titles, header, rows[end:], end + 1, named(header))


def _transpose(
    sheet: str, rows: Sequence[Row], vocabulary: Vocabulary, renames: Mapping[str, str]
) -> Block | None:
    """Read the sheet as an annual report prints it: items down one column, and a column a plan or year."""
    columns = [list(column) for column in zip_longest(*rows, fillvalue="")]
    for i, column in enumerate(columns[:3]):
        labels = [cell_text(cell) for cell in column]
        matches = [vocabulary.match(label, renames) for label in labels]
        fields = {match[0] for match in matches if match}
        if len(fields) < 3 or not any(looks_like_number(cell) for rest in columns[i + 1 :] for cell in rest):
            continue
        unnamed = [r for r, match in enumerate(matches) if not match]
        titles = [" ".join(filter(None, map(cell_text, rows[r]))) for r in unnamed]
        first_figures = next((r for r, m in enumerate(matches) if m and m[0] not in _HEADINGS), 0)
        for r in (r for r in unnamed if r < first_figures):
            heading = _guess_field([cell_text(rest[r]) for rest in columns[i + 1 :] if any(rest)])
            if heading in vocabulary.names and heading not in fields:
                labels[r] = heading
                fields.add(heading)
        if len(fields) >= 4:
            return Block(sheet, titles, labels, columns[i + 1 :], i + 2, frozenset(fields), sideways=True)
    return None


def _guess_field(cells: list[str]) -> str:
    """Tell whether an unlabeled row across the top holds names, years or dates."""
    if not all(cells):  # a name may be merged over its years
        cells = list(filter(None, cells))
        return "plan" if len(cells) > 1 and _guess_field(cells) == "plan" else ""
    if any(map(declared_units, cells)):
        return ""
    if 2 * sum(map(is_year, cells)) > len(cells):
        return "fiscal_year"
    if any(map(looks_like_number, cells)) or any(map(is_year, cells)):
        return ""
    return "measurement_date" if any(map(is_date, cells)) else "plan"
