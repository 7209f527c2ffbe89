"""Novy-Marx and Rauh (2010), The Crisis in Local Government Pensions in the United States."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from pensionlens.api.cashflows import cashflows
from pensionlens.api.describe import describe
from pensionlens.api.project import project
from pensionlens.core.result import Tables
from pensionlens.core.units import Unit
from pensionlens.replication.figures import BILLION, Figure, float_or_none, published_table
from pensionlens.replication.ledger import Ledger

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
_SPLIT = "The split by group turns on a cost-of-living increase that the paper does not print."
_STAND_INS = "The paper prints neither its members nor its curve; ours stand in."
_NOTES = {
    "total": _STAND_INS,
    "active": _SPLIT,
    "annuitant": _SPLIT,
    "separated": "The paper gives no profile of separated members; ours resemble the actives.",
}
_NEEDS_CURVE = "AA+ tax-exempt zero yields of June 2009, which the paper does not print (--municipal-curve)."
_NEEDS_PPD = "Local plans of fiscal 2009, from the Public Plans Database (--ppd)."
_HIGH_ABO = "Our ABO at Treasury rates is about 4% above the paper's, and the gap to assets magnifies that."
_WIDE = "The band is wider than a match; the row before has the strict count."
_LARGEST = ("New York City", "Chicago", "Los Angeles County")  # by stated liability


def figures(ledger: Ledger) -> Iterator[Figure]:
    curve = ledger.supplied.municipal_curve
    assumed = {} if curve is None else {"municipal_curve": curve}
    tables = ledger.tables(cashflows(example=EXAMPLE, set=assumed))
    yield from _headlines(tables)
    yield from _sample(ledger)
    yield from _table_5(tables)
    yield from _payments(tables, ledger)
    yield from _table_6(tables, ledger)
    yield from _table_7(ledger)


def _headlines(tables: Tables) -> Iterator[Figure]:
    totals = tables["totals"].query("basis == 'market'").set_index("scope")
    stated = (totals["total_liability"] - totals["assets"])["covered"]
    note = "It is the sum of the inputs."
    yield Figure("Unfunded, as stated", "Abstract", Unit.MONEY, 190 * BILLION, stated, fitted=True, note=note)
    for name, scope, billions in (("", "covered", 383), (", all local plans", "universe", 574)):
        name, computed = f"Unfunded ABO at Treasury rates{name}", totals["unfunded_abo"][scope]
        yield Figure(name, "Abstract", Unit.MONEY, billions * BILLION, computed, note=_HIGH_ABO)


def _sample(ledger: Ledger) -> Iterator[Figure]:
    rows, ours = ledger.ppd_rows("year == 2009 and government_type not in ('state', '')"), {}
    if rows is not None:
        ours = ledger.tables(describe(rows))["statistics"].set_index("quantity").stack().to_dict()
    members = published_table("nmr2010_table1_summary").set_index("statistic")
    active_share = members["active_share_pct"]["mean"] / 100
    rates = published_table("nmr2010_table3_discount_rates").iloc[0] / 100
    note = "On the database's local plans, which are not the paper's 77, so a match is partly luck."
    for name, table, unit, published, key in (
        ("Active members", 1, Unit.COUNT, members["active_count"]["total"], ("actives", "total")),
        ("Members in payment", 1, Unit.COUNT, members["annuitant_count"]["total"], ("annuitants", "total")),
        ("Members", 1, Unit.COUNT, members["total_count"]["total"], ("members", "total")),
        ("Actives' share, mean", 1, Unit.SHARE, active_share, ("active_share", "mean")),
        ("Discount rate, mean", 3, Unit.RATE, rates["mean_pct"], ("discount_rate", "mean")),
        ("Discount rate, lowest", 3, Unit.RATE, rates["min_pct"], ("discount_rate", "minimum")),
        ("Discount rate, highest", 3, Unit.RATE, rates["max_pct"], ("discount_rate", "maximum")),
    ):
        value = float_or_none(ours.get(key))
        yield Figure(name, f"Table {table}", unit, published, value, weak=True, note=note, needs=_NEEDS_PPD)


def _table_5(tables: Tables) -> Iterator[Figure]:
    values = tables["liabilities"].groupby(["basis", "group", "concept"])["value"].sum()
    printed = published_table("nmr2010_table5_liabilities").query("concept != 'as_stated'")
    for row in printed.to_dict("records"):
        group, concept = row["member_group"], row["concept"]
        for basis, (column, words) in _BASES.items():
            if basis == "municipal" and group != "total":
                continue
            key = basis, "all" if group == "total" else group, "abo" if concept == "all" else concept.lower()
            calibrated = key == ("stated", "all", "ean")
            name = f"{_GROUPS[group]}{'' if concept == 'all' else f', {concept},'} {words}"
            note = "The model is calibrated to this." if calibrated else _NOTES[group]
            figure = partial(Figure, fitted=calibrated, note=note, needs=_NEEDS_CURVE)
            yield figure(name, "Table 5", Unit.MONEY, row[column] * BILLION, values.get(key))


def _payments(tables: Tables, ledger: Ledger) -> Iterator[Figure]:
    exhibit, axes = "Chart of payments", ("Year", "Payments in the year")
    sums = tables["payments"].assign(year=lambda t: t["year"] + 2009).query("year <= 2100")
    paid = sums.query("group == 'all'").pivot_table("payment", "year", "concept", "sum")
    whose = sums.query("concept == 'pvb'").pivot_table("payment", "year", "group", "sum")
    lines = {concept.upper(): paid[concept] for concept in ("abo", "pbo", "ean", "pvb")}
    ledger.draw(exhibit, "Payments of 50 cities and counties, by concept", lines, Unit.MONEY, axes)
    lines = {_GROUPS[group]: whose[group] for group in list(_GROUPS)[1:]}
    ledger.draw(exhibit, "All expected payments, by members", lines, Unit.MONEY, axes)
    read = f"Read from a chart. {_STAND_INS}"
    for concept, amount, year in (("abo", 42, 2025), ("pvb", 70, 2040)):
        name, bound = f"Peak of {concept.upper()} payments", concept == "pvb"
        note = "The paper says only that it is above $70bn." if bound else read
        yield Figure(name, exhibit, Unit.MONEY, amount * BILLION, paid[concept].max(), weak=bound, note=note)
        peak = paid.index[int(paid[concept].argmax())]
        yield Figure(f"{name}: year", exhibit, Unit.LABEL, year, peak, note=read)


def _table_6(tables: Tables, ledger: Ledger) -> Iterator[Figure]:
    printed = published_table("nmr2010_table6_municipalities").set_index("municipality")
    burden = tables["burden"].query("basis == 'market'").set_index("sponsor")
    paper, ours = printed["abo_treasury_usd_bn"] * BILLION, burden["abo"]
    most = printed["unfunded_per_household_usd"].nlargest(20)
    pair = {"Published": most, "Computed": burden["unfunded_per_household"][most.index]}
    ledger.rank("Table 6", "Unfunded ABO for each household, the paper's highest 20", pair, Unit.DOLLARS)
    for sponsor in _LARGEST:
        name = f"{sponsor}: ABO at Treasury rates"
        yield Figure(name, "Table 6", Unit.MONEY, paper[sponsor], ours[sponsor], note=_STAND_INS)
    for band, note in ((0.05, f"{_STAND_INS} It rounds to $0.1bn."), (0.15, _WIDE)):
        name = f"Sponsors whose ABO at Treasury rates is within {band:.0%}"
        close = int(((ours / paper - 1).abs() <= band).sum())
        yield Figure(name, "Table 6", Unit.COUNT, len(paper), close, weak=band > 0.05, note=note)
    total = tables["totals"].query("basis == 'market' and scope == 'covered'")
    for name, column, unit, published in (
        ("Unfunded ABO over 2006 revenue", "unfunded_to_own_revenue", Unit.SHARE, 3.20),
        ("Unfunded ABO per household", "unfunded_per_household", Unit.DOLLARS, 14_165),
    ):
        yield Figure(name, "Table 6", unit, published, total[column].item(), note=_HIGH_ABO)


def _table_7(ledger: Ledger) -> Iterator[Figure]:
    summary = ledger.tables(project(example=EXAMPLE, basis="termination", annual_return=0.08))["summary"]
    paper = published_table("nmr2010_table7_runout").set_index("municipality")["runout_year"]
    ours = pd.Series(summary.set_index("plan")["exhaustion_year"], dtype="float64")
    years = pd.Series(range(2010, 2051), range(2010, 2051))
    both, axes = {"Published": paper, "Computed": ours}, ("Year", "Sponsors, of 50")
    gone = {name: years.map(lambda year, of=of: (of <= year).sum()) for name, of in both.items()}
    ledger.draw("Table 7", "Sponsors whose assets have run out", gone, Unit.COUNT, axes)
    for sponsor in _LARGEST:
        yield Figure(f"{sponsor}: run-out year", "Table 7", Unit.LABEL, paper[sponsor], ours[sponsor])
    for band, words, note in ((1, "a year", _STAND_INS), (2, "2", _WIDE)):
        name = f"Run-out years within {words} of the paper's"
        close = int(((ours - paper).abs() <= band).sum())
        yield Figure(name, "Table 7", Unit.COUNT, paper.count(), close, weak=band > 1, note=note)
    never = int((ours.isna() & paper.isna()).sum())
    yield Figure("The same sponsors never run out", "Table 7", Unit.COUNT, int(paper.isna().sum()), never)
    printed, early = (int((each < 2025).sum()) for each in (paper, ours))
    yield Figure("Sponsors that run out before 2025", "Table 7", Unit.COUNT, printed, early, note=_STAND_INS)
