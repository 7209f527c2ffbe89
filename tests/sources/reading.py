"""Small tables, and what the reader makes of them."""

import xlsxwriter

from pensionlens.api.inputs.plans import load_plans
from pensionlens.api.inputs.run import Run
from tests.samples import values_of

HEADER = ["plan", "fiscal_year", "total_liability", "assets", "discount_rate"]
ROWS = [
    ["Birch General", 2023, 517_300_000, 388_100_000, 0.07],
    ["Birch Police", 2023, 203_900_000, 141_700_000, 0.0675],
    ["Birch Fire", 2023, 88_600_000, 60_200_000, 0.065],
]


def csv(*rows):
    return "".join(
        ",".join(f'"{cell}"' if "," in str(cell) else str(cell) for cell in row) + "\n" for row in rows
    )


def read(source, **options):
    return load_plans(Run(options), source, every_year=True)


def figures(table):
    return table.rows[HEADER].to_numpy().tolist()


def said(table, code):
    """The messages with this code, as one text."""
    return " ".join(table.findings["message"][table.findings["code"] == code])


def told(table, code, name):
    """One value of each finding with this code."""
    return [values[name] for values in values_of(table.findings, code)]


def workbook(path, sheets, finish=lambda book, sheet: None):
    """`finish` is given the last sheet."""
    with xlsxwriter.Workbook(path) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for i, row in enumerate(rows):
                sheet.write_row(i, 0, row)
        finish(book, sheet)
    return path
