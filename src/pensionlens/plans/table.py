"""The plan table: one row per plan and fiscal year, feeding every command."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from pensionlens.core import findings
from pensionlens.core.arrays import Dates, Floats, Mask, first_known, nearest_month
from pensionlens.core.errors import InputError, listed
from pensionlens.core.frames import floats
from pensionlens.core.notices import NoticeKind
from pensionlens.core.result import Layout
from pensionlens.core.units import Unit, counted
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

SUPERSEDED = "superseded"  # the code of a row whose plan is counted in another file's rows
EXCLUDED_LAYOUT = Layout("Rows left out", ("file", "row", "plan", "fiscal_year", "column", "reason"))
Rows: TypeAlias = "Mask | pd.Series[bool]"
RECORDED = [
    "plan",
    "fiscal_year",
    "state",
    "sponsor",
    "government_type",
    "kind",
    "total_liability",
    "plan_key",
    *findings.IDS,
]
_EXCLUDED = ["plan", "fiscal_year", "state", "sponsor", "kind", "total_liability", "file", "row"]


@dataclass(frozen=True)
class PlanTable:
    """Checked rows, with the rows left out and the findings so far.

    `rows` has every one of `COLUMNS`, and also `file`, `row` (as a spreadsheet numbers it) and `plan_key`
    (an integer that is the same in all years of one plan). Money is in dollars and rates are fractions.
    Unknown is NaN, NaT or ''; `fiscal_year` is a nullable integer. In `rows`, the liability is positive,
    assets are not negative and the discount rate is known. The index identifies a row: its findings
    carry the same index.
    """

    rows: pd.DataFrame
    left_out: pd.DataFrame  # as `rows`, plus `column`, `code` and `reason`
    findings: pd.DataFrame = field(default_factory=findings.combine)
    # `RECORDED` and `superseded` for every row of the chosen plans, from before any year was set aside.
    history: pd.DataFrame | None = None

    @classmethod
    def of(cls, rows: pd.DataFrame) -> "PlanTable":
        return cls(rows, rows.iloc[:0].assign(column="", code="", reason=""))

    @property
    def frame(self) -> pd.DataFrame:
        """The usable rows as users get them: every one of `COLUMNS`, then any of their own."""
        own = self.rows.columns.drop([*COLUMNS, "file", "row", "plan_key"])
        rows, spelled = self.rows, self.rows[["plan_key", "plan", "sponsor"]].drop_duplicates()
        # Joined files may name one plan differently. Read back, the names alone would make it two.
        renamed = spelled[spelled.duplicated("plan_key", keep=False)].groupby("plan_key")["plan"].first()
        known_as = rows["known_as"].mask(
            rows["plan_key"].isin(renamed.index), rows["plan_key"].map(renamed.to_dict().get)
        )
        return rows[[*COLUMNS, *own]].assign(known_as=known_as).reset_index(drop=True)

    @property
    def excluded(self) -> pd.DataFrame:
        """The rows left out, as users see them."""
        return self.left_out.sort_index()[
            [*_EXCLUDED, "column", "code", "reason", *findings.IDS]
        ].reset_index(drop=True)

    @property
    def record(self) -> pd.DataFrame:
        """`history`; or, if none was taken, what it would be now."""
        if self.history is not None:
            return self.history
        gone = self.left_out[RECORDED].assign(superseded=self.left_out["code"] == SUPERSEDED)
        return pd.concat([self.rows[RECORDED].assign(superseded=False), gone])

    def noting(self, *found: pd.DataFrame) -> "PlanTable":
        """The same table with more findings."""
        return replace(self, findings=findings.combine([self.findings, *found]))

    def citing_reports(self) -> "PlanTable":
        """With each finding on a row that was rolled forward under the year that the file gives it."""
        if not is_rolled(self.rows):
            return self
        years = self.rows["last_reported_year"].reindex(self.findings.index).astype("Int64").array
        found = self.findings
        return replace(
            self, findings=found.assign(fiscal_year=found["fiscal_year"].where(years.isna(), years))
        )

    def excluding(self, *errors: pd.DataFrame) -> "PlanTable":
        """The table without the rows that `errors` are about. A row's first error is its reason."""
        found = findings.combine(errors)
        if found.empty:
            return self
        first = found[~found.index.duplicated()]
        gone = self.rows.loc[first.index].assign(
            column=first["column"], code=first["code"], reason=first["message"]
        )
        left_out = pd.concat([self.left_out, gone]) if len(self.left_out) else gone
        return replace(self, rows=self.rows.drop(first.index), left_out=left_out).noting(found)

    def exclude(self, where: Rows, kind: NoticeKind, /, **values: Any) -> "PlanTable":
        """Leave out the rows that `where` marks. The values are as for `findings.about`."""
        return self.excluding(findings.about(self.rows, kind, where, **values))

    def add_findings(self, where: Rows, kind: NoticeKind, /, **values: Any) -> "PlanTable":
        """Add a finding about each row that `where` marks. The values are as for `findings.about`."""
        return self.noting(findings.about(self.rows, kind, where, **values))

    def without(
        self,  # TRANSITIONAL
        bad: Rows,
        column: str,
        code: str,
        why: str | Iterable[str],
    ) -> "PlanTable":
        """`excluding` the `bad` rows, with one reason for all or one for each."""
        return self.excluding(findings.about_rows(self.rows[bad], column, code, "error", why))

    def pensions(self, why: Any) -> "PlanTable":
        """Without retiree health, for an analysis that has no meaning for it."""
        if isinstance(why, NoticeKind):
            return self.exclude(self.rows["kind"] == "opeb", why)
        return self.without(self.rows["kind"] == "opeb", "kind", "not_a_pension", why)  # TRANSITIONAL

    def assigning(self, **columns: Any) -> "PlanTable":
        return replace(self, rows=self.rows.assign(**columns))

    @property
    def missing(self) -> pd.DataFrame:
        """The plan-years that totals lack, each once, by its largest liability. A spare copy is none."""
        rows = self.left_out[~self.left_out["code"].isin(["duplicate", SUPERSEDED])].sort_values(
            "total_liability", ascending=False
        )
        return rows[~rows.duplicated(["plan_key", "fiscal_year"]) | (rows["plan"] == "")]

    def also_lacking(self, other: "PlanTable") -> "PlanTable":
        """With the rows that `other` left out, unless this table has a plan of that name and year."""
        keys = ["plan", "fiscal_year"]
        lost = other.left_out[~other.left_out.set_index(keys).index.isin(self.rows.set_index(keys).index)]
        start = 1 + max([*self.rows.index, *self.left_out.index], default=0)
        known = self.rows.drop_duplicates("plan").set_index("plan")["plan_key"]
        start = max(start, 1 + max([*self.record.index, *self.record["plan_key"]], default=0))
        lost, past = (
            part.assign(
                plan_key=part["plan"].map(known).fillna(part["plan_key"] + start).astype(int)
            ).set_axis(part.index + start)
            for part in (lost, other.record)
        )
        found = findings.about_rows(lost, "", "", "error", lost["reason"])
        found = found.assign(column=lost["column"], code=lost["code"])
        left_out, history = pd.concat([self.left_out, lost]), pd.concat([self.record, past])
        return replace(self, left_out=left_out, history=history).noting(found)

    def keeping(self, index: "pd.Index[int]") -> "PlanTable":
        """Only the rows, exclusions and findings with these labels, and the findings about whole files."""
        found = self.findings
        return PlanTable(
            self.rows[self.rows.index.isin(index)],
            self.left_out[self.left_out.index.isin(index)],
            found[found.index.isin(index) | (found.index < 0)],
            self.history,
        )

    def where(self, test: Callable[[pd.DataFrame], Rows]) -> "PlanTable":
        """`keeping` the rows that pass `test`, whether they are in use or left out."""
        used, left_out = (part.index[test(part)] for part in (self.rows, self.left_out))
        return self.keeping(used.append(left_out))

    def require_rows(self) -> "PlanTable":
        """This table, unless no row is left: then the error gives the commonest reason."""
        if len(self.rows):
            return self
        codes = self.left_out["code"]
        example = self.left_out[codes == codes.mode().iloc[0]].rename(columns={"reason": "message"}).iloc[0]
        if len(codes) == 1:
            raise InputError(f"Nothing can be valued. {findings.sentence(example)}")
        raise InputError(
            f"Nothing can be valued: all {len(codes):,} rows are excluded "
            f"({listed(f'{n:,} {code}' for code, n in codes.value_counts().items())}). "
            f"For example, {findings.sentence(example)}"
        )

    @property
    def counts(self) -> dict[str, int]:
        """How many rows were read, used and excluded."""
        used, excluded = len(self.rows), len(self.left_out)
        return {"read": used + excluded, "used": used, "excluded": excluded}

    def tally(  # TRANSITIONAL
        self, done: str = "valued"
    ) -> str:
        """'1,842 rows read: 1,720 valued, 122 excluded.'"""
        read = len(self.rows) + len(self.left_out)
        return f"{counted(read, 'row')} read: {len(self.rows):,} {done}, {len(self.left_out):,} excluded."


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
