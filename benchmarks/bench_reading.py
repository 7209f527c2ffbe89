"""Loading the Public Plans Database into a checked plan table, against `pandas.read_csv`; and stray cells."""

import sys
import warnings

import pandas as pd
import xlsxwriter

from benchmarks.harness import PENSIONLENS, Figure, peak_megabytes, shared_file, time_ratio
from pensionlens.api.inputs.plans import load_plans
from pensionlens.api.inputs.run import Run

_WHY = (
    "Splitting the text with Python's csv alone costs more than pandas' whole read, and the rest is spread "
    "over the checks. pandas' parser pads short rows in silence, and a second parser would have to agree "
    "with the first on every damaged file."
)


def stray_cell(folder):
    """Unpacked as the rectangle that it spans, this sheet would take over a gigabyte."""
    with xlsxwriter.Workbook(folder / "stray.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["plan", "total_liability", "assets", "discount_rate"])
        sheet.write_row(1, 0, ["Birch", 500e6, 380e6, 0.07])
        sheet.write("AD1000000", "x")
    peak = peak_megabytes([*PENSIONLENS, "restate", folder / "stray.xlsx", "--rate", "3%"])
    return Figure("a workbook with one far-off stray cell, peak memory", peak, at_most=300, unit="MB")


def measure(folder):
    yield stray_cell(folder)
    for name, encoding in (("ppd_2021.csv", "utf-8"), ("ppd_2020_excel_resave.csv", "cp1252")):
        path = shared_file(f"plans/{name}")
        with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
            ratio = time_ratio(
                lambda path=path: load_plans(Run({}), path, every_year=True),
                lambda path=path, encoding=encoding: pd.read_csv(path, encoding=encoding),
                runs=9,
            )
        yield Figure(f"{name} / pandas.read_csv, in one process", ratio, at_most=3, why=_WHY)
    path = shared_file("plans/ppd_2021.csv")
    reading = [sys.executable, "-c", "import pandas, sys; pandas.read_csv(sys.argv[1])", path]
    ratio = time_ratio([*PENSIONLENS, "restate", path, "--year", 2019, "--rate", "3%"], reading, runs=5)
    yield Figure("restating a year of PPD / pandas.read_csv, as whole commands", ratio, at_most=3)
