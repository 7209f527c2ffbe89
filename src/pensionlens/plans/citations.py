"""Where a plan's figures come from, as one line."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from pensionlens.core.findings import IDS, place_in
from pensionlens.core.units import listed
from pensionlens.plans.table import CONTRIBUTIONS, SENSITIVITIES, TREND_SENSITIVITIES, as_reported

_FIGURES = {
    "debt": ("total_liability", "assets", "net_liability", "funded_ratio", "proportion"),
    "rate": ("discount_rate",),
    "sensitivities": (*SENSITIVITIES, *TREND_SENSITIVITIES),
    "the year's flows": (
        "service_cost",
        "interest_cost",
        "benefit_payments",
        "investment_income",
        *CONTRIBUTIONS,
    ),
}


def cite_pages(files: Sequence[str], pages: Mapping[str, int]) -> str:
    """Cite the pages of these columns, as in 'report.pdf: debt, pages 80, 81; rate, page 82'."""
    parts = {
        words: sorted({pages[name] for name in names if name in pages}) for words, names in _FIGURES.items()
    }
    told = (
        f"{words}, {'pages' if len(each) > 1 else 'page'} {listed(each)}"
        for words, each in parts.items()
        if each
    )
    return f"{listed(files)}: {'; '.join(told)}"


def cite_origins(origins: pd.DataFrame) -> str:
    """Cite the origins of one plan and year. With several files, say which figures each gave."""
    citations = []
    for file, own in origins.groupby("file", sort=False):
        given = [words for words, names in _FIGURES.items() if own["column"].isin(names).any()]
        if own["page"].notna().any():
            citations.append(cite_pages([str(file)], dict(zip(own["column"], own["page"], strict=True))))
        else:
            figures = f": {listed(given)}" if given and origins["file"].nunique() > 1 else ""
            citations.append(place_in(str(file), own["row"].iloc[0]) + figures)
    return "; ".join(citations)


def list_sources(plans: pd.DataFrame, origins: pd.DataFrame) -> pd.DataFrame:
    """Give each plan its own `citation`, or else the origins of the figures of its last report."""
    years, citations = np.nan_to_num(as_reported(plans, "fiscal_year")), []
    for plan, year in zip(plans.to_dict("records"), years, strict=True):
        own = origins[(origins["plan_uid"] == plan["plan_uid"]) & (origins["fiscal_year"].fillna(0) == year)]
        citations.append(plan["citation"] or cite_origins(own) or place_in(plan["file"], plan["row"]))
    return plans[["plan", *IDS]].assign(source=citations).reset_index(drop=True)
