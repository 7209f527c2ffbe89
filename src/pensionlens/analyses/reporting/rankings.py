"""One year's plans summed by government, for ranking like with like."""

import pandas as pd

from pensionlens.analyses.restating import grouping
from pensionlens.analyses.restating.ranks import RANKS, ranks
from pensionlens.analyses.restating.valuation import Valuation
from pensionlens.core import findings
from pensionlens.core.states import STATE_NAMES, state_code
from pensionlens.plans.government_findings import MOST_YEARS
from pensionlens.plans.governments import Governments
from pensionlens.plans.groups import LACKING, Grouping, Groups, missing_by_group
from pensionlens.plans.payers import Payers
from pensionlens.plans.selection import in_year
from pensionlens.plans.sponsors import LEVELS, sponsors
from pensionlens.plans.table import RECORDED, PlanTable
from pensionlens.quantities.restated import BURDEN, RANGES

_RANGED = ("unfunded_market", "market_funded", "unfunded_to", "unfunded_per")
_FIGURES = (
    *("plans", "excluded_plans", "total_liability", "assets", "net_liability", "unfunded_market_liability"),
    *("funded_ratio", "market_funded_ratio", "employer_contributions", "true_annual_cost", "paid_share"),
    *("own_revenue", "tax_revenue", "households", *(each.name for each in BURDEN)),
    *("total_revenue", "matched_government", *(q.name for q in RANGES if q.name.startswith(_RANGED))),
)
_ROLLED = (
    *("figures_basis", "first_reported_date", "last_reported_date"),
    *("last_reported_debt", "last_market_debt"),
)
MEMBERS = "member_ids"  # An internal column: the ids of the sponsors whose plans the row sums.
TableAndFindings = tuple[pd.DataFrame, pd.DataFrame]


def sum_by_government(
    valuation: Valuation, year: int | None, governments: Governments | None
) -> TableAndFindings:
    """Rank every government, even one whose plans are all missing.

    A state's row holds its own plans, not those of its cities and counties.
    """
    parts = [(part, sponsors(part)["level"]) for part in _rows_of_year(valuation, year)]
    sums = []
    for level in LEVELS:
        own = [part[levels == level] for part, levels in parts]
        rows, excluded, lost = map(_fill_states, own) if level == "state" else own
        if len(rows) or len(lost):
            by: Grouping = "state" if level == "state" and (rows["state"] != "").all() else "sponsor"
            sums.append(_sum_level(valuation.valued, PlanTable(rows, excluded), lost, governments, by, level))
    tables, found = zip(*sums, strict=True)
    return _add_ranks(pd.concat(tables, ignore_index=True)), findings.combine(found)


def rank_among(own: pd.DataFrame, everyone: pd.DataFrame) -> pd.DataFrame:
    """Keep those of the `own` governments that have a valued plan, with their ranks among `everyone`."""
    table = own[own["plans"] > 0].drop(columns=MEMBERS).reset_index(drop=True)
    if own is everyone:
        return table
    keys, members = ["level", "government_id"], everyone.assign(government_id=everyone[MEMBERS])
    placed = table[keys].merge(members.explode("government_id").drop_duplicates(keys), "left", keys)
    return table.assign(**{name: placed[name] for name in RANKS})


def states_for_map(
    ranked: pd.DataFrame, valuation: Valuation, year: int | None, governments: Governments | None
) -> TableAndFindings:
    """Keep the states of `ranked`. If it has none, sum the other plans by state, with the level `local`."""
    own = ranked[(ranked["level"] == "state") & ranked["state"].isin(STATE_NAMES)]
    if len(own) or not ranked["state"].isin(STATE_NAMES).any():
        return own.reset_index(drop=True), findings.combine()
    rows, excluded, lost = (part[part["state"].isin(STATE_NAMES)] for part in _rows_of_year(valuation, year))
    plans = PlanTable(rows, excluded)
    table, found = _sum_level(valuation.valued, plans, lost, governments, "state", "local")
    table = _add_ranks(table).assign(government_id="")
    return rank_among(table, table), found


def _rows_of_year(valuation: Valuation, year: int | None) -> list[pd.DataFrame]:
    """Select the year's valued rows, its excluded rows, and its missing plans."""
    table = valuation.table
    return [part[in_year(part, year)] for part in (table.rows, table.left_out, valuation.missing_plans)]


def _fill_states(rows: pd.DataFrame) -> pd.DataFrame:
    """Give a state's plans their postal code where only the sponsor's name says which state it is."""
    named = rows["sponsor"].map(state_code).fillna("")
    return rows.assign(state=rows["state"].mask(rows["state"] == "", named))


def _add_ranks(table: pd.DataFrame) -> pd.DataFrame:
    table = table.assign(**{name: table[name].fillna(0).astype(int) for name in ("plans", "excluded_plans")})
    return table.join(ranks(table, ["level"])[list(RANKS)])


def _sum_level(
    valued: pd.DataFrame,
    plans: PlanTable,
    lost: pd.DataFrame,
    governments: Governments | None,
    by: Grouping,
    level: str,
) -> TableAndFindings:
    """Sum the plans of one level. A row that sums several sponsors has the id of the largest plan's."""
    table, found = missing_by_group(plans.rows, lost, by), findings.combine()
    if len(plans.rows):
        figures, found = _sum_figures(valued, plans, governments, by)
        table = table.join(figures.drop(columns=table.columns, errors="ignore"))
    both = pd.concat([plans.rows[RECORDED], lost[RECORDED]], ignore_index=True)
    ids = sponsors(both.sort_values("total_liability", ascending=False))["key"]
    members = table["state" if by == "state" else "government_id"].map(
        ids.groupby(both["state"] if by == "state" else ids).unique()
    )
    names = table["sponsor"] if by == "sponsor" else table["state"].replace(STATE_NAMES)
    table = table.assign(level=level, name=names, government_id=[own[0] for own in members])
    columns = ["level", "name", "state", *_FIGURES, *(n for n in _ROLLED if n in table), *LACKING]
    table = table.reindex(columns=[*columns, "government_id"]).assign(**{MEMBERS: members.map(list)})
    return table.sort_values(["market_funded_ratio", "name"]).reset_index(drop=True), found


def _sum_figures(
    valued: pd.DataFrame, plans: PlanTable, governments: Governments | None, by: Grouping
) -> TableAndFindings:
    valued, groups = valued.loc[plans.rows.index], Groups.of(plans, by)
    # What employers paid is set against what was required, so both sums cover the same plans.
    paid = valued["employer_contributions"].where(valued["true_annual_cost"].notna())
    valued = valued.assign(employer_contributions=paid)
    table, found = grouping.combine_by_group(valued, groups), findings.combine()
    if governments is not None:
        payers = Payers.of(plans.rows, groups, governments)
        table, found = table.join(grouping.burden_ratios(valued, payers)), payers.findings
        for base, most in MOST_YEARS.items():  # A revenue in the wrong units would head the ranking.
            ratios = [each.name for each in BURDEN if each.formula.endswith(base)]
            ratios += [each.name for each in RANGES if each.name.rsplit("_", 1)[0] in ratios]
            table.loc[table["total_liability"] > most * table[base], ratios] = float("nan")
    required = table["true_annual_cost"].where(table["true_annual_cost"] > 0)
    return table.assign(paid_share=table["employer_contributions"] / required), found
