"""The report and workbook of state_plans.csv, against `restate` to CSV. Whole processes are timed."""

from benchmarks.harness import PENSIONLENS, Figure, shared_file, time_ratio


def measure(folder):
    inputs = [shared_file("plans/state_plans.csv"), "--curve", shared_file("curves/fed_zero_yields.csv")]
    restate = [*PENSIONLENS, "restate", *inputs, "-o", folder / "plans.csv"]
    report = [*PENSIONLENS, "report", *inputs, "-o", folder / "report.html"]
    workbook = [*PENSIONLENS, "restate", *inputs, "-o", folder / "plans.xlsx"]
    yield Figure("report / restate", time_ratio(report, restate), at_most=5)
    yield Figure("size of that report", (folder / "report.html").stat().st_size / 1e6, at_most=5, unit="MB")
    yield Figure("restate to a workbook of every table / restate to CSV", time_ratio(workbook, restate))
