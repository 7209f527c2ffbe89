"""Whether quotes are nominal bond yields at all, and how they compound, from the words around them."""

import re
from dataclasses import replace

import numpy as np

from pensionlens.core.codes import markets as codes
from pensionlens.methods.curves.market import Quotes
from pensionlens.methods.curves.rates import Compounding
from pensionlens.sources.markets import labels
from pensionlens.sources.tables.table import Table

QUALIFIERS = r"\(?\b(real|tips|nominal|yield|rate)\b\)?"  # as in "10 Yr TIPS"
_TIPS_TERMS = ([5, 7, 10], [5, 7, 10, 20], [5, 7, 10, 20, 30])  # Treasury's real curve has had each of these
_HIGHEST_REAL = 0.03  # of the median; its 10-year yield has seldom been higher
_SHORTEST_FLAT = 5  # years


def as_real(table: Table, quotes: Quotes, evidence: str) -> Quotes:
    table.add_finding(codes.REAL_YIELDS, evidence=evidence)
    return replace(quotes, description=f"real, not nominal: {quotes.description}")


def as_described(table: Table, quotes: Quotes, columns: list[int]) -> Quotes:
    """Take the quotes of `columns`, which have no publisher's code, as the file's words describe them."""
    lines = _lines(table, columns)
    quotes = _with_stated_compounding(table, quotes, lines)
    named = re.sub(r"[\W_]+", " ", table.document.name.lower())
    if words := labels.real_words([*lines, named]):
        return as_real(table, quotes, words)
    long_only = len(quotes.maturities) > 1 and quotes.maturities[0] >= 5
    if words := labels.other_words(lines):
        table.add_finding(codes.NOT_A_YIELD, words=words)
    elif long_only and "nominal" not in " ".join([*lines, named]):
        like_tips = quotes.maturities.tolist() in _TIPS_TERMS and np.nanmedian(quotes.yields) < _HIGHEST_REAL
        if like_tips or ((quotes.yields < 0) & (quotes.yields > -0.05)).mean() > 0.02:
            table.add_finding(codes.LIKE_REAL_YIELDS)
        elif quotes.par:
            table.add_finding(codes.PERHAPS_REAL_YIELDS)
    return quotes


def series_name(table: Table, column: int) -> str:
    """Find a lone series' code, and refuse one that is known to be no yield."""
    named = re.search(r"Series ID:\s*(\w+)", " ".join(table.notes))
    series = named[1] if named else table.header[column]
    for measure, pattern in labels.OTHER_SERIES.items():
        if re.fullmatch(pattern, series.lower()):
            title = table.header[column]
            raise codes.OTHER_SERIES(file=table.name, series=series, measure=measure, column=title)
    return series


def as_one_series(table: Table, quotes: Quotes, column: int, series: str) -> Quotes:
    code, lines = series.lower(), _lines(table, [column])
    family = next((family for family in labels.FAMILIES if family.maturity(code)), None)
    known = family or labels.BOND_SERIES.fullmatch(code)
    quotes = quotes if known else _with_stated_compounding(table, quotes, lines)
    exempt = bool(labels.TAX_EXEMPT.fullmatch(code))
    compounding = quotes.compounding.value
    table.add_finding(codes.SINGLE_SERIES, series=series, compounding=compounding, tax_exempt=exempt)
    if (family and family.real) or labels.REAL_SERIES.fullmatch(code):
        return as_real(table, quotes, series)
    text = " ".join(lines)
    if not known and (words := labels.real_words(lines)) and re.search("yield|tips|interest", text):
        return as_real(table, quotes, words)
    years = family.maturity(code) if family else labels.years(code)
    says_yield = re.search(r"yield|\bbonds?\b|treasury|muni|discount", text)
    if years and years < _SHORTEST_FLAT:
        table.add_finding(codes.SHORT_CURVE, series=series)
    elif not (known or years) and (not says_yield or labels.other_words(lines) or " minus " in text):
        table.add_finding(codes.UNKNOWN_SERIES, series=series)
    return quotes


def _lines(table: Table, columns: list[int]) -> list[str]:
    """Gather the titles, notes, sheet name and headings, and what a column of remarks says in every row."""
    lines = [*table.notes, table.sheet, *(table.header[i] for i in columns)]
    for i in set(table.spare_positions()) - set(columns):
        title = table.header[i].lower()
        if re.match("compound|basis|convention|type|series|curve|description", title):
            lines += [f"{title}: {text}" for text in dict.fromkeys(table.texts(i))][:20]
    return [line.lower().replace("_", " ") for line in lines]


def _with_stated_compounding(table: Table, quotes: Quotes, lines: list[str]) -> Quotes:
    stated, text = labels.stated_compounding(lines), " ".join(lines)
    if len(stated) > 1:
        names = " and ".join(each.value for each in stated)
        table.add_finding(codes.COMPOUNDING_UNCLEAR, stated=names, compounding=quotes.compounding.value)
    elif stated:
        quotes = replace(quotes, compounding=stated[0])
        table.add_finding(codes.COMPOUNDING, compounding=quotes.compounding.value)
    elif (hqm := bool(re.search(r"\bhqm\b|high quality market", text))) or "annual spot rate" in text:
        quotes = replace(quotes, compounding=Compounding.SEMIANNUAL if hqm else Compounding.ANNUAL)
        table.add_finding(codes.COMPOUNDING_IMPLIED, compounding=quotes.compounding.value, hqm=hqm)
    return quotes
