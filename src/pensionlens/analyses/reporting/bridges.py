"""Bridges: a first amount, the changes to it, and the amount that they add up to."""

import pandas as pd

from pensionlens.plans.table import is_rolled

_DEBT = "unfunded_market_liability"
_YEAR_FLOWS = [
    *("liability_begin", "assets_begin", "service_cost", "interest_cost"),
    *("all_contributions", "investment_income"),
]
Step = tuple[str, str, float]  # name, label, amount


def build_bridges(now: pd.DataFrame, before: pd.DataFrame) -> pd.DataFrame:
    """Build each bridge that the rows allow. `before` holds the rows of the year before `now`, if any."""
    parts = [_bridge("reported_to_market", _reported_to_market(now), len(now))]
    if is_rolled(now):
        if now["last_market_debt"].notna().all():
            parts.append(_bridge("since_reports", _since_reports(now), len(now)))
        return pd.concat(parts, ignore_index=True)
    if both := int(now["plan_uid"].isin(before["plan_uid"]).sum()):
        parts.append(_bridge("market_change", _market_change(now, before), both))
    if len(with_flows := now.dropna(subset=_YEAR_FLOWS)):
        parts.append(_bridge("reported_change", _reported_change(with_flows), len(with_flows)))
    return pd.concat(parts, ignore_index=True)


def _bridge(name: str, steps: list[Step], plans: int) -> pd.DataFrame:
    table = pd.DataFrame(steps, columns=["step", "label", "amount"])
    table.insert(0, "bridge", name)
    return table.assign(is_total=table.index.isin([0, len(table) - 1]), plans=plans)


def _adjustments(rows: pd.DataFrame) -> tuple[float, float]:
    """Sum the effects of discounting at market rates, and then of counting only earned benefits."""
    market = rows["market_liability"].sum()
    return market - rows["total_liability"].sum(), rows["accrued_market_liability"].sum() - market


def _reported_to_market(rows: pd.DataFrame) -> list[Step]:
    rate, accrual = _adjustments(rows)
    start = "Estimated debt at the plans' rates" if is_rolled(rows) else "Reported debt"
    return [
        ("start", start, rows["net_liability"].sum()),
        ("discount_rate", "Discount at market rates", rate),
        ("accrual_concept", "Count only benefits already earned", accrual),
        ("end", "Estimated market debt" if is_rolled(rows) else "Market debt", rows[_DEBT].sum()),
    ]


def _since_reports(rows: pd.DataFrame) -> list[Step]:
    then = rows["last_market_debt"] + rows["last_reported_assets"]
    grown = then * rows["total_liability"] / rows["last_reported_liability"]
    return [
        ("start", "Market debt at the last reports", rows["last_market_debt"].sum()),
        ("liability", "Interest and new benefits, less those paid", (grown - then).sum()),
        ("market_rates", "Changes in market rates", (rows["accrued_market_liability"] - grown).sum()),
        ("assets", "Assets (gains lower debt)", (rows["last_reported_assets"] - rows["assets"]).sum()),
        ("end", "Estimated market debt", rows[_DEBT].sum()),
    ]


def _market_change(now: pd.DataFrame, before: pd.DataFrame) -> list[Step]:
    """The changes are those of the plans valued in both years. The others have steps of their own."""
    stayed, known = before["plan_uid"].isin(now["plan_uid"]), now["plan_uid"].isin(before["plan_uid"])
    old, new = before[stayed], now[known]
    rate, accrual = (a - b for a, b in zip(_adjustments(new), _adjustments(old), strict=True))
    year = now["fiscal_year"].iloc[0]
    left = [("plans_left", f"Plans valued only in {year - 1}", -before[_DEBT][~stayed].sum())]
    joined = [("plans_joined", f"Plans valued only in {year}", now[_DEBT][~known].sum())]
    return [
        ("start", f"Market debt, {year - 1}", before[_DEBT].sum()),
        *([] if stayed.all() else left),
        ("liability", "Reported liabilities", new["total_liability"].sum() - old["total_liability"].sum()),
        ("assets", "Assets (gains lower debt)", old["assets"].sum() - new["assets"].sum()),
        ("discount_rate", "Effect of discounting at market rates", rate),
        ("accrual_concept", "Benefits not yet earned", accrual),
        *([] if known.all() else joined),
        ("end", f"Market debt, {year}", now[_DEBT].sum()),
    ]


def _reported_change(rows: pd.DataFrame) -> list[Step]:
    """Benefits paid lower the liability and the assets alike, so they leave the debt as it was."""
    total = rows[[*_YEAR_FLOWS, "net_liability"]].sum()
    steps = [
        ("start", "Reported debt a year earlier", total["liability_begin"] - total["assets_begin"]),
        ("service_cost", "Benefits earned in the year", total["service_cost"]),
        ("interest_cost", "Interest on the liability", total["interest_cost"]),
        ("contributions", "Contributions", -total["all_contributions"]),
        ("investment_income", "Investment income (gains lower debt)", -total["investment_income"]),
    ]
    revisions = rows[["benefit_changes", "experience_changes", "assumption_changes"]]
    if revisions.notna().any(axis=None):
        steps.append(("revisions", "Benefit, experience, assumption changes", revisions.sum().sum()))
    rest = total["net_liability"] - sum(amount for *_, amount in steps)
    steps.append(("other", "All else (the balancing item)", rest))
    return [*steps, ("end", "Reported debt", total["net_liability"])]
