"""The identities that a plan's disclosures must satisfy, and the ranges in which real plans lie."""

import numpy as np
import pandas as pd

from pensionlens.core import findings
from pensionlens.core.arrays import Floats, ratio
from pensionlens.core.codes import plan_figures as codes
from pensionlens.core.frames import floats
from pensionlens.core.notices import NoticeKind
from pensionlens.plans import table as plans

TOLERANCE = 1e-3  # of the liability or the assets; reports round to thousands or millions
_LIABILITY_CHANGES = ("benefit_changes", "experience_changes", "assumption_changes")


def check_rows(rows: pd.DataFrame) -> pd.DataFrame:
    """Find the reported rows that can be valued, but whose figures disagree or are unusual."""
    rows = rows[rows["last_reported_date"].isna()] if plans.is_rolled(rows) else rows
    # A sponsor may report a measurement up to a year old, so only a wider gap is odd.
    lag = floats(rows, "fiscal_year") - rows["measurement_date"].dt.year.to_numpy(dtype=np.float64)
    far = findings.about(rows, codes.DATE_FAR_FROM_YEAR, np.abs(lag) > 1)
    return findings.combine([*_check_identities(rows), *_check_ranges(rows), far])


def asset_gap(rows: pd.DataFrame) -> Floats:
    """assets - (opening assets + contributions + income - benefits - expenses + other changes).

    The smaller items count as nothing where blank: a gap then shows that one is missing.
    """
    small = sum(np.nan_to_num(floats(rows, name)) for name in (*plans.CONTRIBUTIONS, "other_changes"))
    change = small + floats(rows, "investment_income") - floats(rows, "benefit_payments")
    return (
        plans.as_reported(rows, "assets")
        - floats(rows, "assets_begin")
        - change
        + np.nan_to_num(floats(rows, "admin_expenses"))
    )


def liability_gap(rows: pd.DataFrame) -> Floats:
    """liability - (opening liability + service cost + interest + the three changes - benefits)."""
    changes = sum(np.nan_to_num(floats(rows, name)) for name in _LIABILITY_CHANGES)
    growth = floats(rows, "service_cost") + floats(rows, "interest_cost") + changes
    return (
        floats(rows, "total_liability")
        - floats(rows, "liability_begin")
        - growth
        + floats(rows, "benefit_payments")
    )


def _check_identities(rows: pd.DataFrame) -> list[pd.DataFrame]:
    liability, assets = floats(rows, "total_liability"), floats(rows, "assets")

    def check(kind: NoticeKind, column: str, gap: Floats, **more: str) -> pd.DataFrame:
        value, broken = floats(rows, column), np.abs(gap) > TOLERANCE * liability
        return findings.about(
            rows, kind, broken, column=column, value=value, gap=gap, expected=value - gap, **more
        )

    net_gap = floats(rows, "net_liability") - (liability - assets)
    fund_gap = np.where(rows["employer_contributions"].notna(), asset_gap(rows), np.nan)
    found = [
        check(codes.NET_LIABILITY_IDENTITY, "net_liability", net_gap),
        check(codes.LIABILITY_ROLL_FORWARD, "total_liability", liability_gap(rows)),
        check(codes.ASSET_ROLL_FORWARD, "assets", fund_gap),
    ]
    for net, total in zip(plans.SENSITIVITIES[:2], plans.SENSITIVITIES[2:], strict=True):
        gap = floats(rows, net) + assets - floats(rows, total)
        found.append(check(codes.SENSITIVITY_IDENTITY, net, gap, total_column=total))
    return found


def _check_ranges(rows: pd.DataFrame) -> list[pd.DataFrame]:
    liability, rate = floats(rows, "total_liability"), floats(rows, "discount_rate")
    found = []
    for column, low, high in (
        ("assets", 0.002, 2.5),
        ("benefit_payments", 0.0005, 0.3),
        ("service_cost", 0.0, 0.6),
        ("interest_cost", 0.005, 0.15),
        ("employer_contributions", 0.0, 1.0),
        ("member_contributions", 0.0, 0.6),
    ):
        share = floats(rows, column) / liability
        odd = ((share < low) & (share != 0)) | (share > high)
        found.append(findings.about(rows, codes.UNUSUAL_SIZE, odd, column=column, share=share))
    per_member = ratio(liability, np.nansum([floats(rows, name) for name in plans.COUNTS], axis=0))
    return [
        *found,
        findings.about(rows, codes.UNITS_DOUBTFUL, per_member < 1000, per_member=per_member),
        findings.about(rows, codes.UNUSUAL_RATE, (rate < 0.015) | (rate > 0.105)),
        findings.about(rows, codes.RATE_ABOVE_RETURN, rate > floats(rows, "expected_return") + 1e-6),
    ]


def dates_out_of_step(rows: pd.DataFrame) -> pd.DataFrame:
    """Find dates that are a year off the plan's years on both sides. A lasting change of lag is allowed."""
    keys = ["plan_uid", "fiscal_year"]
    dated = rows[[*keys, "measurement_date"]].dropna().sort_values(keys)
    days = dated["measurement_date"]
    lag = (days.dt.year + days.dt.day_of_year / 366 - dated["fiscal_year"]).astype(np.float64)
    before, after, second, next_but_one = (lag.groupby(dated["plan_uid"]).shift(n) for n in (1, -1, 2, -2))
    # The first and the last year have neighbors on one side only.
    one, other = before.fillna(next_but_one), after.fillna(second)
    odd = ((one - other).abs() < 0.1) & ((lag - one).abs() > 0.9)
    suggested = days.dt.year - (lag - one).round()
    return findings.about(rows.loc[dated.index[odd]], codes.DATE_OUT_OF_STEP, year=suggested[odd])
