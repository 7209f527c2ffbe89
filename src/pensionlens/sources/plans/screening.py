"""Which rows can be used at all, and which figures are beyond belief."""

import numpy as np

from pensionlens.core import findings
from pensionlens.core.codes import plan_figures as codes
from pensionlens.core.frames import floats
from pensionlens.plans import table as plans
from pensionlens.plans.checks import dates_out_of_step
from pensionlens.plans.table import PlanTable
from pensionlens.quantities.plan import PLAN, REQUIRED

_LARGEST_AMOUNT = 1e16
_SMALLEST_RATE = 0.0026  # anything less is a fraction in a column of percentages


def screen_rows(table: PlanTable) -> PlanTable:
    """Exclude rows without a usable name, liability, assets and rate. Blank out other impossible figures."""
    table = _read_final_years(_blank_impossible_figures(_exclude_unusable(table)))
    table = table.with_findings(dates_out_of_step(table.rows))
    return table.add_findings(table.rows["caveat"] != "", codes.CAVEAT)


def _exclude_unusable(table: PlanTable) -> PlanTable:
    rows, found = table.rows, table.findings
    errors = []
    for name in REQUIRED:
        absent = rows.index[rows[name] == "" if name == "plan" else rows[name].isna()]
        unreadable = (found["column"] == name) & (found["code"] == "unreadable") & found.index.isin(absent)
        blank = rows.loc[absent.difference(found.index[unreadable])]
        errors += [
            found[unreadable].assign(severity="error"),
            findings.about(blank, codes.MISSING, column=name, may_be_zero=name == "assets"),
        ]
        found = found[~unreadable]
    # One reason is enough for a row with no figures at all.
    missing = findings.combine(errors)
    liability, assets, rate = (floats(rows, name) for name in REQUIRED[1:])
    low, high = PLAN["discount_rate"].within or (0, 1)
    percents = {"percent": 100 * rate, "low": 100 * low, "high": 100 * high}
    return PlanTable(rows, table.left_out, found).exclude_errors(
        missing[~missing.index.duplicated() | (missing["code"] != "missing")],
        findings.about(rows, codes.LIABILITY_NOT_POSITIVE, liability <= 0),
        findings.about(rows, codes.LIABILITY_TOO_LARGE, liability > _LARGEST_AMOUNT),
        findings.about(rows, codes.ASSETS_NEGATIVE, assets < 0),
        findings.about(rows, codes.ASSETS_TOO_LARGE, (assets > 100 * liability) & (liability > 0)),
        findings.about(rows, codes.RATE_IMPLAUSIBLE, (rate < low) | (rate > high), **percents),
    )


def _blank_impossible_figures(table: PlanTable) -> PlanTable:
    rows, blanked, found = table.rows, {}, []
    for name in plans.FIGURES:
        values = floats(rows, name)
        zero = (values == 0) & (name in (*plans.SENSITIVITIES, *plans.TREND_SENSITIVITIES))
        found.append(findings.about(rows, codes.ZERO_FOR_MISSING, zero, column=name))
        low, high = PLAN[name].within or (-np.inf, np.inf)
        if high < np.inf:
            tiny = (name in plans.RATES) & (values != 0) & (np.abs(values) < _SMALLEST_RATE)
            bad = (values < low) | (values > high) | tiny
            percents = {"percent": 100 * values, "low": 100 * low, "high": 100 * high}
            found.append(findings.about(rows, codes.PERCENT_IMPLAUSIBLE, bad, column=name, **percents))
        else:
            bad = (np.abs(values) > _LARGEST_AMOUNT) | (values < low)
            found.append(findings.about(rows, codes.AMOUNT_IMPOSSIBLE, bad, column=name, value=values))
        if (bad | zero).any():
            blanked[name] = np.where(bad | zero, np.nan, values)
    return table.assign(**blanked).with_findings(*found)


def _read_final_years(table: PlanTable) -> PlanTable:
    """Convert an amortization period that was typed as its last year to the number of years left."""
    typed = floats(table.rows, "amortization_years")
    dated = (typed >= 1900) & (typed <= 2200)
    years = np.where(dated, typed - floats(table.rows, "fiscal_year"), typed)
    ended = dated & ~(years >= 1)
    table = table.add_findings(dated & ~ended, codes.PERIOD_AS_YEAR, years=years)
    table = table.add_findings(ended, codes.PERIOD_ENDED)
    return table.assign(amortization_years=np.where(ended, np.nan, years))
