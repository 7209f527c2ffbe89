"""Cites the source of each plan's figures."""

import pandas as pd

from pensionlens.core.findings import IDS
from pensionlens.plans.citations import cited


def list_sources(plans: pd.DataFrame, evidence: pd.DataFrame | None) -> pd.DataFrame:
    citations = [plan["citation"] or _cite_figures(plan, evidence) for _, plan in plans.iterrows()]
    return plans[["plan", *IDS]].assign(source=citations).reset_index(drop=True)


def _cite_figures(plan: "pd.Series[str]", evidence: pd.DataFrame | None) -> str:
    """Name the file and row of a plan's figures, or their pages in an annual report."""
    typed = f"{plan['file']}, row {plan['row']}" if pd.notna(plan["row"]) else str(plan["file"])
    if evidence is None:
        return typed
    year = plan["fiscal_year"] if pd.isna(plan["last_reported_year"]) else plan["last_reported_year"]
    own = evidence[(evidence["plan"] == plan["plan"]) & (evidence["kind"] == plan["kind"])]
    own = own if pd.isna(year) else own[own["fiscal_year"].isin([year])]
    if own.empty:
        return typed
    files = list(own["file"].unique())
    rest = "" if plan["file"] in files else f"; the rest from {typed}"
    return cited(files, dict(zip(own["column"], own["page"], strict=True))) + rest
