"""Writes the words in a brief's tables."""

from dataclasses import replace

import pandas as pd

from pensionlens.core.document import Role
from pensionlens.core.result import Analysis
from pensionlens.narrative import narrate, phrase
from pensionlens.narrative.peers import explain_peers


def add_words(brief: Analysis) -> Analysis:
    """Fill in the cells that hold sentences. The table `text` has each paragraph that is in a section."""
    facts, tables = {**brief.facts, "standings": []}, dict(brief.tables)
    for column in ("description", "verdict"):
        tables["scenarios"][column] = [phrase("brief_cells", column, each) for each in facts["verdicts"]]
    tables["sources"]["note"] = [phrase("brief_cells", "estimated", each) for each in facts["estimates"]]
    if "peers" in tables:
        tables["peers"], facts["standings"] = explain_peers(tables["peers"], facts["peers"])
    facts["scenarios"] = tables["scenarios"].iloc[1:].to_dict("records")
    blocks = [(b.section, b.text, b.role is Role.NEXT_STEP) for b in narrate("brief", facts) if b.section]
    tables["text"] = pd.DataFrame(blocks, columns=["section", "explanation", "asks_for_data"])
    return replace(brief, tables=brief.tables.with_tables(**tables), facts=facts)
