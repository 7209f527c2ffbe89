"""The default membership: the published tables of the two studies, and our changes for today's plans."""

import numpy as np
import pandas as pd

# Novy-Marx and Rauh (2010), 77 plans of cities and counties in June 2009.
COUNTS = {"actives": 1_109_095, "annuitants": 808_214, "separated": 122_944}
MEAN_PAY = 65_182
LIABILITY = 488.3e9

# Munnell, Aubry and Quinby (2010), Appendix B. We close the first band at 21.
_WORKFORCE = pd.DataFrame(
    [
        (21, 24, 2, 3.3, 26.35, 0.100, 0.198),
        (25, 29, 3, 12.9, 32.27, 0.100, 0.091),
        (30, 34, 5, 13.1, 33.19, 0.080, 0.068),
        (35, 39, 8, 13.1, 41.56, 0.070, 0.060),
        (40, 44, 10, 12.0, 37.17, 0.061, 0.049),
        (45, 49, 12, 12.6, 42.86, 0.056, 0.047),
        (50, 54, 16, 14.7, 48.82, 0.050, 0.047),
        (55, 59, 19, 13.0, 48.22, 0.047, 0.214),
        (60, 64, 17, 4.4, 46.14, 0.042, 0.233),
        (65, 69, 17, 0.7, 46.74, 0.040, 0.261),
    ],
    columns=["age", "age_to", "service", "count", "amount", "pay_growth", "exit_rates"],
)
# Novy-Marx and Rauh (2010), Table 4. We close the open bands at 45 and 94.
_RETIREES = pd.DataFrame({"age": range(45, 95, 5), "age_to": range(49, 99, 5)}).assign(
    count=[5, 6, 11, 19, 17, 14, 11, 9, 5, 3],
    amount=[22_568, 33_457, 38_092, 37_020, 31_908, 27_685, 25_684, 23_159, 20_045, 17_440],
)


# Our changes for today's plans, each fitted to the median of half the plans in fiscal 2012 and 2015.
_LATER_EXITS = {(55, 59): 0.10, (60, 64): 0.18}  # to the growth of benefits over five years
_OLDER = {"actives": 1, "annuitants": 3}  # years: to that growth, and to a fitted cola of 1.5%
_LONGER = 1.3  # times the service: to the normal cost
LEAVERS_SERVICE = 0.6  # times that of these actives: to the separated members' liability


def actives(as_papers: bool) -> pd.DataFrame:
    """Return the default actives: service = min(the band's tenure, age - 20), at the sample's mean pay."""
    rows = _spread_over_ages(_WORKFORCE, COUNTS["actives"])
    if not as_papers:
        rows = rows.assign(age=rows["age"] + _OLDER["actives"], service=(rows["service"] * _LONGER).round())
    pay = rows["amount"] * MEAN_PAY / np.average(rows["amount"], weights=rows["count"])
    return rows.assign(service=np.minimum(rows["service"], rows["age"] - 20), amount=pay)


def annuitants(as_papers: bool) -> pd.DataFrame:
    rows = _spread_over_ages(_RETIREES, COUNTS["annuitants"])
    return rows.assign(service=0, age=rows["age"] + (0 if as_papers else _OLDER["annuitants"]))


def rates(key: str, as_papers: bool) -> pd.DataFrame:
    """Return the default `pay_growth` or `exit_rates`, by age."""
    rows = _spread_over_ages(_WORKFORCE, 1)
    if not as_papers:
        for (youngest, oldest), rate in _LATER_EXITS.items():
            rows.loc[rows["age"].between(youngest, oldest), "exit_rates"] = rate
    return pd.DataFrame({"age": rows["age"], "rate": rows[key]})


def _spread_over_ages(bands: pd.DataFrame, total: float) -> pd.DataFrame:
    widths = bands["age_to"] - bands["age"] + 1
    rows = bands.assign(count=total * bands["count"] / bands["count"].sum() / widths, tier="")
    rows = rows.loc[rows.index.repeat(widths)].reset_index(drop=True)
    return rows.assign(age=rows["age"].iloc[0] + rows.index)
