"""The keys of [study], after Novy-Marx and Rauh (2010), and one date for all plans."""

from datetime import date
from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import Field

from pensionlens.core import findings
from pensionlens.core.assumptions import Assumptions, rate_between
from pensionlens.core.codes import members as codes
from pensionlens.plans.table import PlanTable


class StudyAssumptions(Assumptions):
    """Every default is the paper's. What the paper does not print has none."""

    section = "study"

    common_date: date | None = Field(None, description="Bring every stated liability to this date")
    liability_growth: Annotated[float, rate_between(-0.1, 0.2)] = Field(
        0.06, description="Yearly growth of a liability on its way to the common date"
    )
    municipal_curve: str | None = Field(None, description="Tax-exempt municipal yields, for a third basis")
    municipal_tax_rate: Annotated[float, rate_between(0, 0.7)] = Field(
        0.25, description="Taxable yield = tax-exempt yield / (1 - this)"
    )
    universe_members: float | None = Field(
        None, gt=0, description="Members of all the plans that the table is a sample of"
    )
    state_debt: str | None = Field(None, description="Table of state and unfunded_per_household")
    future_revenue_growth: Annotated[float, rate_between(-0.1, 0.2)] = Field(
        0.03, description="Yearly growth of the revenue that future payments are compared with"
    )


def bring_to_common_date(table: PlanTable, study: StudyAssumptions) -> PlanTable:
    """Grow each liability by (1 + liability_growth)^d, for the d years from its date to the common one."""
    if study.common_date is None:
        return table
    table = table.exclude(table.rows["measurement_date"].isna(), codes.NO_DATE)
    rows, day = table.rows, pd.Timestamp(study.common_date)
    years = (day - rows["measurement_date"]).dt.days.to_numpy(dtype=np.float64) / 365.25
    growth, moved = (1 + study.liability_growth) ** years, years != 0
    table = table.add_findings(moved, codes.BROUGHT_TO_COMMON_DATE, factor=growth, day=study.common_date)
    liability, fiscal_years = rows["total_liability"] * growth, rows["fiscal_year"].mask(moved, day.year)
    return table.assign(total_liability=liability, measurement_date=day, fiscal_year=fiscal_years)


def study_findings(study: StudyAssumptions, has_governments: bool) -> pd.DataFrame:
    """Point out keys that can have no effect and, once the study is in use, the inputs that it lacks."""
    needs = {
        "liability_growth": (study.common_date, codes.IS_ABSENT(key="common_date")),
        "municipal_tax_rate": (study.municipal_curve, codes.IS_ABSENT(key="municipal_curve")),
        "state_debt": (has_governments, codes.NO_HOUSEHOLDS()),
        "future_revenue_growth": (has_governments, codes.NO_REVENUE()),
    }
    unmet = {key: why for key, (met, why) in needs.items() if key in study.model_fields_set and not met}
    found = [findings.once(codes.ASSUMPTION_UNUSED, option=key, why=why) for key, why in unmet.items()]
    inputs = {"municipal_curve": codes.NO_MUNICIPAL_CURVE, "state_debt": codes.NO_STATE_DEBT_TABLE}
    for key, kind in inputs.items():
        if study.model_fields_set and getattr(study, key) is None:
            found.append(findings.once(kind, option=key))
    return findings.combine(found)
