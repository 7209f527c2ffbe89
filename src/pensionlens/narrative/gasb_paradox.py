"""Each case of the paradox in words, whichever way the user's numbers make it go."""

from dataclasses import replace

from pensionlens.core.result import Analysis
from pensionlens.narrative import phrase


def explain_cases(analysis: Analysis) -> Analysis:
    """Fill in the table `explanations`, and add its sentences to the facts."""
    facts, cases = analysis.facts, analysis.tables["explanations"]
    told = {name: phrase("gasb_paradox", name, facts["value"], facts["market"]) for name in cases["case"]}
    tables = analysis.tables.with_tables(explanations=cases.assign(explanation=list(told.values())))
    return replace(analysis, tables=tables, facts={**facts, "explanations": told})
