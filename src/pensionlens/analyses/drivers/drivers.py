"""What goes with good funding: the two regressions of Munnell, Aubry and Quinby (2010)."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from pensionlens.analyses.drivers import fitting
from pensionlens.analyses.drivers.terms import NEEDS, OUTSIDE_TABLE, PUBLISHED, build_variables, mostly_known
from pensionlens.core import findings
from pensionlens.core.codes import drivers as codes
from pensionlens.core.errors import InputError
from pensionlens.core.frames import floats
from pensionlens.core.notices import Notice, NoticeKind
from pensionlens.core.result import Analysis, Layout, Tables
from pensionlens.core.units import Unit
from pensionlens.plans.table import PlanTable

_METHODS = {"funded_ratio": "least squares", "paid_in_full": "probit"}
_FEW = 5  # plans on one side of a 0/1 term; with fewer, robust errors are too small
_SPARE_ROWS = 10  # beyond one for each coefficient
_LEAST_SHOWN = 0.0003  # an error below this would vanish if shown in percentage points
TABLES = {
    "coefficients": Layout(
        "Change in the funded ratio, or in the chance of paying in full, for one unit of each term",
        ("model", "term", "estimate", "std_error", "p_value", "lower_95", "upper_95", "published"),
        {"p_value": Unit.SHARE},
        unit_column="unit",
    ),
    "models": Layout("The fits"),
    "data": Layout("Each plan's variables", units={"paid_in_full": Unit.NUMBER}),
    "excluded": Layout("Rows left out", headline=("model", "row", "plan", "fiscal_year", "column", "reason")),
}


class _Model:
    """One regression: its sample, cut down step by step with a finding for each cut, and then its fit."""

    def __init__(self, name: str, rows: pd.DataFrame, values: pd.DataFrame, own: Sequence[str]) -> None:
        self.name, self._rows = name, rows
        wanted = [term for term in dict.fromkeys([*PUBLISHED[name], *own]) if term in values]
        self._lacking = [t for t in wanted if t not in own and not mostly_known(floats(values, t))]
        given = values[[name, *(term for term in wanted if term not in self._lacking)]]
        self.sample, self.dropped = given.dropna(), _incomplete_rows(name, rows, given)
        self.findings: list[pd.DataFrame] = []
        self.fit: fitting.Fit | None = None
        self.failure: Notice | None = None
        try:
            if given[name].isna().all():
                raise codes.NO_OUTCOME(needs=NEEDS[name])
            self.fit = self._estimate()
        except InputError as error:
            self.failure, self.dropped = error.notice, findings.combine()
            self._add_finding(codes.NOT_ESTIMATED, why=error.notice)

    @property
    def _terms(self) -> pd.DataFrame:
        return self.sample.drop(columns=self.name)

    def _estimate(self) -> fitting.Fit:
        needs = "; ".join(NEEDS[term] for term in self._lacking)
        if needs:
            self._add_finding(codes.TERMS_MISSING, terms=self._lacking, needs=needs)
        binary = _METHODS[self.name] == "probit"
        if binary:
            self._drop_separated_plans()
        coefficients = self._terms.shape[1] + 1
        if len(self.sample) < (needed := coefficients + _SPARE_ROWS):
            raise codes.TOO_FEW_ROWS(rows=len(self.sample), coefficients=coefficients, needed=needed)
        for term, others in fitting.redundant_terms(self._terms).items():
            self._add_finding(codes.TERM_COLLINEAR, column=term, others=others)
            self.sample = self.sample.drop(columns=term)
        if self._terms.empty:
            raise codes.NO_TERMS(needs=needs)
        for name, values in self._terms.items():
            if fitting.is_indicator(values) and (fewest := int(values.value_counts().min())) < _FEW:
                self._add_finding(codes.TERM_THIN, column=name, plans=fewest)
        estimate = fitting.probit if binary else fitting.least_squares
        return estimate(floats(self.sample, self.name), self._terms)

    def _drop_separated_plans(self) -> None:
        while decided := fitting.find_separating_term(self.sample[self.name], self._terms):
            term, certain = decided
            value, paid = self.sample.loc[certain, [term, self.name]].iloc[0]
            self._add_finding(codes.SEPARATION, column=term, plans=len(certain), value=value, paid=paid)
            more = findings.about(self._rows.loc[certain], codes.ROW_PREDICTED, model=self.name, column=term)
            self.dropped = findings.combine([self.dropped, more])
            self.sample = self.sample.drop(index=certain, columns=term)

    def _add_finding(self, kind: NoticeKind, **values: object) -> None:
        self.findings.append(findings.once(kind, model=self.name, **values))


def regress_funding(table: PlanTable, own: Sequence[str]) -> Analysis:
    """Fit both models. `own` names the user's columns, which are further terms in each."""
    table = table.pensions(codes.NOT_A_PENSION).require_rows()
    rows, (variables, actuarial) = table.rows, build_variables(table.rows, own)
    for term in own:
        if variables[term].isna().all():
            raise codes.TERM_EMPTY(column=term)
    models = [_Model(name, rows, variables, own) for name in PUBLISHED]
    fits = {model.name: model.fit for model in models if model.fit}
    if not fits:
        raise codes.NEITHER_ESTIMATED(**{model.name: model.failure for model in models})
    found = [table.findings, *_check_sample(rows, actuarial, own)]
    overviews = list(map(_overview, models))
    tables = Tables(
        coefficients=pd.concat([_coefficients(name, fit) for name, fit in fits.items()], ignore_index=True),
        models=pd.DataFrame(overviews).drop(columns=["dropped", "significant"]),
        data=rows[["plan", "fiscal_year", "state", *findings.IDS]].join(variables).reset_index(drop=True),
        excluded=_excluded(table, models),
        findings=findings.combine([*found, *(part for m in models for part in (*m.findings, m.dropped))]),
    )
    options = {"funded_ratio_assets": "actuarial" if actuarial else "market"}
    return Analysis(tables, {"counts": table.counts, "models": overviews}, options)


def _incomplete_rows(model: str, rows: pd.DataFrame, sample: pd.DataFrame) -> pd.DataFrame:
    blank = sample.isna()[sample.isna().any(axis=1)]
    notices = [
        codes.ROW_DROPPED(model=model, column=terms[0], needs="; ".join(NEEDS.get(t, t) for t in terms))
        for terms in (sample.columns[row] for row in blank.to_numpy())
    ]
    return findings.of_notices(rows.loc[blank.index], notices)


def _check_sample(rows: pd.DataFrame, actuarial: bool, own: Sequence[str]) -> Iterator[pd.DataFrame]:
    if absent := [f"{term} ({meaning})" for term, meaning in OUTSIDE_TABLE.items() if term not in own]:
        yield findings.once(codes.PAPER_TERMS_ABSENT, terms=absent)
    if not actuarial:
        yield findings.once(codes.MARKET_FUNDED_RATIO)
    if (years := rows["fiscal_year"].dropna()).nunique() > 1:
        yield findings.once(codes.MIXED_YEARS, first=years.min(), last=years.max())


def _coefficients(model: str, fit: fitting.Fit) -> pd.DataFrame:
    table = fit.coefficients.reset_index()
    table.insert(0, "model", model)
    unit = np.where(table["std_error"] < _LEAST_SHOWN, Unit.NUMBER, Unit.RATE)
    return table.assign(published=table["term"].map(PUBLISHED[model]).astype(np.float64), unit=unit)


def _overview(model: _Model) -> dict[str, object]:
    significant = {}
    if model.fit:
        terms = model.fit.coefficients.drop(index="constant", errors="ignore")
        significant = terms["estimate"][terms["p_value"] < 0.05].to_dict()
    return {
        "model": model.name,
        "method": _METHODS[model.name],
        "plans": len(model.sample),
        "outcome_mean": model.sample[model.name].mean(),
        "r_squared": model.fit.r_squared if model.fit else np.nan,
        "problem": str(model.failure or ""),
        "dropped": len(model.dropped),
        "significant": significant,
    }


def _excluded(table: PlanTable, models: Sequence[_Model]) -> pd.DataFrame:
    """List the rows left out of `both` models or of one."""
    parts = [table.excluded.assign(model="both")]
    parts += [m.dropped.assign(model=m.name, reason=m.dropped["message"]) for m in models if len(m.dropped)]
    columns = ["model", "plan", "fiscal_year", "file", "row", "column", "code", "reason", *findings.IDS]
    return pd.concat([part[columns] for part in parts], ignore_index=True)
