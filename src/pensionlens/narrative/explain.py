"""The working of each step of `explain`."""

from dataclasses import replace

from pensionlens.core.result import Analysis
from pensionlens.narrative import phrase


def add_workings(analysis: Analysis) -> Analysis:
    """Give the table of steps its column `working`."""
    facts, tables = analysis.facts, analysis.tables
    workings = [
        phrase("explain_steps", "working", step.quantity, facts["plan"], step.figures, printed)
        for step, printed in zip(facts["steps"], facts["printed"], strict=True)
    ]
    return replace(analysis, tables=tables.with_tables(steps=tables["steps"].assign(working=workings)))
