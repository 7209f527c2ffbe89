"""Novy-Marx and Rauh (2010), The Crisis in Local Government Pensions in the United States."""

from collections.abc import Iterator

import pandas as pd

from pensionlens.api.cashflows import cashflows
from pensionlens.api.project import project
from pensionlens.core.result import Tables
from pensionlens.core.units import Unit
from pensionlens.replication.figures import BILLION, Figure, Ledger, Supplied, published_table

EXAMPLE = "cities-2009"
_BASES = {
    "stated": ("stated_rate_usd_bn", "at the stated rate"),
    "market": ("treasury_usd_bn", "at Treasury rates"),
    "municipal": ("taxable_muni_usd_bn", "at taxable municipal rates"),
}
_GROUPS = {
    "total": "All members",
    "active": "Actives",
    "annuitant": "Annuitants",
    "separated": "Separated members",
}
# Shares of the published figure: on the stated basis, and on a curve. Separated members take the widest.
_TOLERANCES = {
    "total": (0.05, 0.06),
    "active": (0.30, 0.25),
    "annuitant": (0.20, 0.20),
    "separated": (0.30, 0.30),
}
_SPLIT = "A loose match: the split by group turns on a cost-of-living increase that the paper does not print."
_NOTES = {
    "total": "",
    "active": _SPLIT,
    "annuitant": _SPLIT,
    "separated": "The paper gives no profile of separated members; ours resemble the actives.",
}
_NEEDS_CURVE = "AA+ tax-exempt zero yields of June 2009, which the paper does not print (--municipal-curve)."
_HIGH_ABO = "Our ABO at Treasury rates is about 4% above the paper's, and the gap to assets magnifies that."
_LARGEST = ("New York City", "Chicago", "Los Angeles County")  # by stated liability


def figures(supplied: Supplied, ledger: Ledger) -> Iterator[Figure]:
    changes = {} if supplied.municipal_curve is None else {"municipal_curve": supplied.municipal_curve}
    tables = ledger.tables(cashflows(example=EXAMPLE, set=changes))
    yield from _table_5(tables)
    yield from _peaks(tables)
    yield from _table_6(tables)
    yield from _table_7(ledger.tables(project(example=EXAMPLE, basis="termination", annual_return=0.08)))


def _table_5(tables: Tables) -> Iterator[Figure]:
    values = tables["liabilities"].groupby(["basis", "group", "concept"])["value"].sum()
    for row in (
        published_table("nmr2010_table5_liabilities").query("concept != 'as_stated'").to_dict("records")
    ):
        group, concept = row["member_group"], row["concept"]
        for basis, (column, words) in _BASES.items():
            if basis == "municipal" and group != "total":
                continue
            key = (
                basis,
                "all" if group == "total" else group,
                "abo" if concept == "all" else concept.lower(),
            )
            published, calibrated = row[column] * BILLION, key == ("stated", "all", "ean")
            yield Figure(
                f"{_GROUPS[group]}{'' if concept == 'all' else f', {concept},'} {words}",
                "Table 5",
                Unit.MONEY,
                published,
                values.get(key),
                published * _TOLERANCES[group][basis != "stated"],
                fitted=calibrated,
                note="The model is calibrated to this." if calibrated else _NOTES[group],
                needs=_NEEDS_CURVE,
            )


def _peaks(tables: Tables) -> Iterator[Figure]:
    paid = tables["payments"].query("group == 'all'").pivot_table("payment", "year", "concept", "sum")
    read = "Read from a chart."
    for concept, amount, margin, year, years in (("abo", 42, 2.1, 2025, 2), ("pvb", 75, 5, 2040, 5)):
        name = f"Peak of {concept.upper()} payments"
        note = read if concept == "abo" else "The chart shows above $70bn, taken as $70bn to $80bn."
        yield Figure(
            name,
            "Chart of payments",
            Unit.MONEY,
            amount * BILLION,
            paid[concept].max(),
            margin * BILLION,
            note=note,
        )
        yield Figure(
            f"{name}: year",
            "Chart of payments",
            Unit.LABEL,
            year,
            2009 + paid.index[int(paid[concept].argmax())],
            years,
            note=read,
        )


def _table_6(tables: Tables) -> Iterator[Figure]:
    paper = (
        published_table("nmr2010_table6_municipalities").set_index("municipality")["abo_treasury_usd_bn"]
        * BILLION
    )
    ours = tables["burden"].query("basis == 'market'").set_index("sponsor")["abo"]
    for sponsor in _LARGEST:
        yield Figure(
            f"{sponsor}: ABO at Treasury rates",
            "Table 6",
            Unit.MONEY,
            paper[sponsor],
            ours[sponsor],
            0.15 * paper[sponsor],
        )
    close = int(((ours / paper - 1).abs() <= 0.15).sum())
    yield Figure(
        "Sponsors whose ABO at Treasury rates is within 15%", "Table 6", Unit.COUNT, len(paper), close, 0
    )
    total = tables["totals"].query("basis == 'market' and scope == 'covered'")
    for name, column, unit, published in (
        ("Unfunded ABO over 2006 revenue", "unfunded_to_own_revenue", Unit.SHARE, 3.20),
        ("Unfunded ABO per household", "unfunded_per_household", Unit.DOLLARS, 14_165),
    ):
        yield Figure(name, "Table 6", unit, published, total[column].item(), 0.01 * published, note=_HIGH_ABO)


def _table_7(tables: Tables) -> Iterator[Figure]:
    paper = published_table("nmr2010_table7_runout").set_index("municipality")["runout_year"]
    ours = pd.Series(tables["summary"].set_index("plan")["exhaustion_year"], dtype="float64")
    for sponsor in _LARGEST:
        yield Figure(f"{sponsor}: run-out year", "Table 7", Unit.LABEL, paper[sponsor], ours[sponsor], 2)
    close = int(((ours - paper).abs() <= 2).sum())
    yield Figure("Run-out years within 2 of the paper's", "Table 7", Unit.COUNT, paper.count(), close, 8)
    never = int((ours.isna() & paper.isna()).sum())
    yield Figure("The same sponsors never run out", "Table 7", Unit.COUNT, int(paper.isna().sum()), never, 0)
