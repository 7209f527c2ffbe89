"""The plan table: one row per plan and fiscal year, feeding every command."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from pensionlens.core import findings
from pensionlens.core.arrays import Dates, Floats, Mask, first_known, nearest_month
from pensionlens.core.codes import selection as codes
from pensionlens.core.frames import floats
from pensionlens.core.notices import NoticeKind
from pensionlens.core.result import Layout
from pensionlens.core.units import Unit
from pensionlens.identity.model import SUPERSEDED
from pensionlens.plans.origins import Sources
from pensionlens.quantities.plan import PLAN


def _measured_in(*units: Unit) -> tuple[str, ...]:
    return tuple(name for name, each in PLAN.items() if each.unit in units and name != "fiscal_year")


COLUMNS = tuple(PLAN)
CHOICES = {name: each.choices for name, each in PLAN.items() if each.choices}
TEXT = tuple(name for name in _measured_in(Unit.TEXT) if name not in CHOICES)
MONEY, RATES, SHARES, COUNTS = map(_measured_in, (Unit.MONEY, Unit.RATE, Unit.SHARE, Unit.COUNT))
NUMBERS = _measured_in(Unit.NUMBER, Unit.LABEL)
DATES = _measured_in(Unit.DATE)
FIGURES = (*MONEY, *RATES, *SHARES, *COUNTS, *NUMBERS)
SENSITIVITIES, TREND_SENSITIVITIES = (  # to the discount rate, and to the healthcare cost trend
    tuple(f"{measure}_{moved}_{side}_1" for measure in ("net", "total") for side in ("minus", "plus"))
    for moved in ("liability", "trend")
)
CONTRIBUTIONS = ("employer_contributions", "member_contributions", "other_contributions")

EXCLUDED_LAYOUT = Layout("Rows left out", ("file", "row", "plan", "fiscal_year", "column", "reason"))
Rows: TypeAlias = "Mask | pd.Series[bool]"
_EXCLUDED = ["plan", "fiscal_year", "state", "sponsor", "kind", "total_liability"]
RECORDED = [*_EXCLUDED, "government_type", *findings.IDS]


@dataclass(frozen=True)
class PlanTable:
    """Checked rows, with the rows left out and the findings so far.

    `rows` has every one of `COLUMNS`, and also `file` and `row` (as a spreadsheet numbers it). It has one
    row for each `plan_uid` and fiscal year. Money is in dollars and rates are fractions.
    Unknown is NaN, NaT or ''; `fiscal_year` is a nullable integer. In `rows`, the liability is positive,
    assets are not negative and the discount rate is known. The index identifies a row: its findings
    carry the same index.
    """

    rows: pd.DataFrame
    left_out: pd.DataFrame  # as `rows`, plus `column`, `code` and `reason`
    findings: pd.DataFrame = field(default_factory=findings.combine)
    # `RECORDED` and `superseded` for every row of the chosen plans, from before any year was set aside.
    history: pd.DataFrame | None = None
    sources: Sources = field(default_factory=Sources)
    unfiltered: "PlanTable | None" = None  # all that was read, for a comparison with peers

    @classmethod
    def of(cls, rows: pd.DataFrame) -> "PlanTable":
        return cls(rows, rows.iloc[:0].assign(column="", code="", reason=""))

    @property
    def frame(self) -> pd.DataFrame:
        """The usable rows as users get them: every one of `COLUMNS`, then any of their own."""
        rows, own = self.rows, self.rows.columns.drop([*COLUMNS, "file", "row"])
        names = rows.drop_duplicates(["plan_uid", "plan"])
        renamed = names[names.duplicated("plan_uid", keep=False)].groupby("plan_uid")["plan"].first()
        known_as = renamed.reindex(rows["plan_uid"]).set_axis(rows.index).fillna(rows["known_as"])
        return rows[[*COLUMNS, *own]].assign(known_as=known_as).reset_index(drop=True)

    @property
    def every_row(self) -> pd.DataFrame:
        """The usable rows and those left out, in the columns that they share."""
        both = [self.rows, self.left_out.reindex(columns=self.rows.columns)]
        return pd.concat(both) if len(self.left_out) else self.rows

    @property
    def excluded(self) -> pd.DataFrame:
        """The rows left out, as users see them."""
        return self.left_out.sort_index()[
            [*_EXCLUDED, "file", "row", "column", "code", "reason", *findings.IDS]
        ].reset_index(drop=True)

    @property
    def record(self) -> pd.DataFrame:
        """`history`; or, if none was taken, what it would be now."""
        if self.history is not None:
            return self.history
        gone = self.left_out[RECORDED].assign(superseded=self.left_out["code"] == SUPERSEDED)
        return pd.concat([self.rows[RECORDED].assign(superseded=False), gone])

    def with_findings(self, *found: pd.DataFrame) -> "PlanTable":
        """The same table with more findings."""
        return replace(self, findings=findings.combine([self.findings, *found]))

    def with_reported_years(self) -> "PlanTable":
        """With each finding on a row that was rolled forward under the year that the file gives it."""
        if not is_rolled(self.rows):
            return self
        years = self.rows["last_reported_year"].reindex(self.findings.index).astype("Int64").array
        found = self.findings
        return replace(
            self, findings=found.assign(fiscal_year=found["fiscal_year"].where(years.isna(), years))
        )

    def exclude_errors(self, *errors: pd.DataFrame) -> "PlanTable":
        """The table without the rows that `errors` are about. A row's first error is its reason."""
        found = findings.combine(errors)
        if found.empty:
            return self
        first = found[~found.index.duplicated()]
        gone = self.rows.loc[first.index].assign(
            column=first["column"], code=first["code"], reason=first["message"]
        )
        left_out = pd.concat([self.left_out, gone]) if len(self.left_out) else gone
        return replace(self, rows=self.rows.drop(first.index), left_out=left_out).with_findings(found)

    def exclude(self, where: Rows, kind: NoticeKind, /, **values: Any) -> "PlanTable":
        """Leave out the rows that `where` marks. The values are as for `findings.about`."""
        return self.exclude_errors(findings.about(self.rows, kind, where, **values))

    def add_findings(self, where: Rows, kind: NoticeKind, /, **values: Any) -> "PlanTable":
        """Add a finding about each row that `where` marks. The values are as for `findings.about`."""
        return self.with_findings(findings.about(self.rows, kind, where, **values))

    def pensions(self, why: NoticeKind) -> "PlanTable":
        """Leave out retiree health, for an analysis that has no meaning for it."""
        return self.exclude(self.rows["kind"] == "opeb", why)

    def assign(self, **columns: Any) -> "PlanTable":
        return replace(self, rows=self.rows.assign(**columns))

    @property
    def missing(self) -> pd.DataFrame:
        """The plan-years that totals lack, each once, by its largest liability. A spare copy is none."""
        rows = self.left_out[~self.left_out["code"].isin(["duplicate", SUPERSEDED])].sort_values(
            "total_liability", ascending=False
        )
        return rows[~rows.duplicated(["plan_uid", "fiscal_year"]) | (rows["plan"] == "")]

    def with_exclusions_of(self, other: "PlanTable") -> "PlanTable":
        """Add the rows that `other` left out, unless this table has a usable row of that plan and year."""
        keys = ["plan_uid", "fiscal_year"]
        lost = other.left_out[~other.left_out.set_index(keys).index.isin(self.rows.set_index(keys).index)]
        found = other.findings[
            other.findings.index.isin(lost.index) & (other.findings["severity"] == "error")
        ]
        start = 1 + max([*self.rows.index, *self.left_out.index, *self.record.index], default=0)
        lost, past, found = (part.set_axis(part.index + start) for part in (lost, other.record, found))
        left_out, history = pd.concat([self.left_out, lost]), pd.concat([self.record, past])
        return replace(self, left_out=left_out, history=history).with_findings(found)

    def keep_labels(self, index: "pd.Index[int]") -> "PlanTable":
        """Only the rows, exclusions and findings with these labels, and the findings about whole files."""
        rows, left_out = (part[part.index.isin(index)] for part in (self.rows, self.left_out))
        found = self.findings[self.findings.index.isin(index) | (self.findings.index < 0)]
        return replace(self, rows=rows, left_out=left_out, findings=found)

    def where(self, test: Callable[[pd.DataFrame], Rows]) -> "PlanTable":
        """`keeping` the rows that pass `test`, whether they are in use or left out."""
        used, left_out = (part.index[test(part)] for part in (self.rows, self.left_out))
        return self.keep_labels(used.append(left_out))

    def require_rows(self) -> "PlanTable":
        """This table, unless no row is left: then the error gives the commonest reason."""
        if len(self.rows):
            return self
        counts = self.left_out["code"].value_counts()
        example = self.left_out[self.left_out["code"] == self.left_out["code"].mode()[0]].iloc[0]
        raise codes.NOTHING_USABLE(
            count=len(self.left_out),
            several=len(self.left_out) > 1,
            reasons=[f"{count:,} {code}" for code, count in counts.items()],
            example=findings.sentence(example.rename({"reason": "message"})),
            column=example["column"],
        )

    @property
    def counts(self) -> dict[str, int]:
        """How many rows were read, used and excluded."""
        used, excluded = len(self.rows), len(self.left_out)
        return {"read": used + excluded, "used": used, "excluded": excluded}


def expected_returns(rows: pd.DataFrame) -> Floats:
    """Each plan's own; or else its discount rate, which is the same unless it is blended."""
    return first_known(floats(rows, "expected_return"), floats(rows, "discount_rate"))


def as_reported(rows: pd.DataFrame, column: str) -> Floats:
    """The fiscal_year, total_liability or assets from before any roll forward."""
    last = {"fiscal_year": "year", "total_liability": "liability", "assets": "assets"}[column]
    return first_known(floats(rows, f"last_reported_{last}"), floats(rows, column))


def reported_dates(rows: pd.DataFrame) -> Dates:
    """The measurement date from before any roll forward."""
    return rows["last_reported_date"].fillna(rows["measurement_date"]).to_numpy("datetime64[s]")


def months_rolled(rows: pd.DataFrame) -> Floats:
    """From the last report to the date of each row's figures, counted between the nearest ends of months."""
    months = nearest_month(rows["measurement_date"].to_numpy()) - nearest_month(reported_dates(rows))
    return np.where(np.isnat(months), 0, months.astype(np.int64)).astype(np.float64)


def is_rolled(rows: pd.DataFrame) -> bool:
    """Whether any row's figures were rolled forward from its report, and so are estimates."""
    return "last_reported_date" in rows and bool(rows["last_reported_date"].notna().any())


def reported_normal_costs(rows: pd.DataFrame) -> Floats:
    """The service cost of the accounts; or else the funding valuation's normal cost."""
    return first_known(floats(rows, "service_cost"), floats(rows, "normal_cost"))
