"""xlsx, xls and ods files to rows of cells."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from pensionlens.core.codes import files as codes
from pensionlens.core.errors import InputError
from pensionlens.sources.files import markup
from pensionlens.sources.files.archives import zip_members
from pensionlens.sources.files.errors import file_error
from pensionlens.sources.files.reading import Reading
from pensionlens.sources.files.sheets import Details, Row

OLE = b"\xd0\xcf\x11\xe0"
_SCALING_FORMAT = re.compile(rb'formatCode="[^"]*[0#],+(?![0#?,])')  # as #,##0, which shows thousands


def is_workbook(parts: dict[str, bytes]) -> bool:
    """Tell whether a zip file with these members is a workbook, and not a folder of files."""
    return any(path.lower() in ("xl/workbook.xml", "xl/workbook.bin", "content.xml") for path in parts)


def read_workbook(
    name: str, data: bytes, parts: dict[str, bytes], reading: Reading
) -> dict[str, tuple[list[Row], Details]]:
    """Read the sheet asked for, or every visible one. Rows start at row 1, with '' for an empty cell.

    `parts` are the members of `data`, if it is a zip file.
    """
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with _reporting_damage(name):
        mended = dict(parts)
        details = markup.ods_details(name, mended) if "content.xml" in parts else {}
        book = CalamineWorkbook.from_filelike(io.BytesIO(zip_members(mended) if details else data))
        every = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        visible = [sheet.name for sheet in every if sheet.visible == SheetVisibleEnum.Visible]
        titles = reading.sheets_to_read(name, [sheet.name for sheet in every], visible)
        if "xl/workbook.xml" in parts:
            details = markup.xlsx_details(name, mended, titles)
            if mended != parts:
                book = CalamineWorkbook.from_filelike(io.BytesIO(zip_members(mended)))
        sheets = {}
        for title in titles:
            sheet, known = book.get_sheet_by_name(title), details.get(title, Details())
            cells = sheet.to_python(skip_empty_area=False)
            rows: list[Row] = [[c.strip() if isinstance(c, str) else c for c in row] for row in cells]
            sheets[title] = rows, replace(known, merged=sheet.merged_cell_ranges or known.merged)
        return sheets


def has_scaled_display(parts: dict[str, bytes]) -> bool:
    """Tell whether an xlsx file has a number format that shows a figure other than the one stored."""
    return _SCALING_FORMAT.search(parts.get("xl/styles.xml", b"")) is not None


@contextmanager
def _reporting_damage(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # a panic in the Rust reader is not an Exception
        raise file_error(name, codes.DAMAGED_WORKBOOK(detail=str(error))) from None
