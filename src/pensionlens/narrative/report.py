"""The sentences in the cells of the report's tables."""

from dataclasses import replace

from pensionlens.core.result import Analysis
from pensionlens.narrative import phrase
from pensionlens.narrative.peers import explain_peers


def explain_tables(analysis: Analysis) -> Analysis:
    """Add a note to each step, an explanation to each chosen peer, and one to the change in market debt."""
    tables, facts = analysis.tables, analysis.facts
    peers, standings = explain_peers(tables["peers"], facts["peers"])
    notes = [phrase("report_steps", "step_note", name, **facts["steps"]) for name in tables["steps"].quantity]
    tables = tables.with_tables(peers=peers, steps=tables["steps"].assign(note=notes))
    if facts["change"]:
        texts = {"market": phrase("why_phrases", "opening", facts["change"]), "reported": ""}
        change = tables["change"]
        tables = tables.with_tables(change=change.assign(explanation=change["basis"].map(texts)))
    return replace(analysis, tables=tables, facts={**facts, "standings": standings})
