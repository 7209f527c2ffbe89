"""Findings and errors about files of yield curves and of investment returns."""

from pensionlens.core.notices import note, phrase, refusal, register, warning

# fmt: off
# The layout of a curve
SEVERAL_CURVE_SHEETS = refusal(
    "{file}: the sheets {sheets} each hold a curve. Choose one with --sheet.", option="--sheet")
SHEET_CHOSEN = note("Read from the sheet {sheet!r}, not {others:list}. --sheet can change that.")
TWO_CURVES = refusal("{file}: rows {first} and {second} each head a curve. Give each curve its own sheet.")
MATURITIES_BROKEN = refusal("{file}, row {row}: this row breaks the run of maturities. Delete it.")
MATURITIES_IN_MONTHS = refusal(
    "{file}, row {row}: maturities are read as years. Type months like 6 Mo.", column="maturity")
MONTH_WITHOUT_YEAR = refusal("{file}, row {row}: {month} has no year over it. Add the year.")
NOT_MATURITIES = refusal("{file}: {titles:list} are not headed as maturities. Head each column like 10 Yr, "
    "or choose one series with --map 'THEIRS=ignore' for the others.", column="maturity")
NOT_A_MATURITY = phrase("{cell} is not a maturity. Type years from 0 to 150, like 0.5 or 10.")
HEADING_AMBIGUOUS = refusal("{file}, column {number}: {cause}", column="date")
HEADING_NOT_A_DATE = refusal("{file}, the head of column {number}: {cause}", column="date")
NO_RATES = refusal("{file}: it holds {coded:if codes and }no rates. Fill them in, or use another curve.")
NO_PAR_YIELD = refusal("{file}: a day has no par yield past maturity 0. Fill one in.")
YIELD_OUT_OF_RANGE = phrase("the cell reads as {percent:g}%, outside {low:.0%} to {high:.0%}. Give "
    "bond yields, as percentages or fractions, not basis points.")
MATURITIES_VARY = refusal(
    "{file}: nearly every day has its own maturities. Use the same ones throughout.", column="maturity")
TWO_RATES = refusal("{file}, {same_row:if row {row}|rows {row} and {other_row}}: two different rates for the "
    "same {day:if day ({day}) and }maturity. Delete one.", column="rate")
COLUMNS_UNREAD = note("Not used, being no part of this curve: {titles:list}.")
NO_RATE = note("The rate is blank, so the row is not used.", column="rate")
BAD_DATE = warning("{cause} The row is not used.", column="date")

# What the figures are
_OVERSTATES = (" Benefits are projected with inflation, so real yields overstate the debt. Use nominal "
    "yields, or add expected inflation with --spread.")
REAL_YIELDS = warning("These are real (inflation-indexed) yields, to judge by {evidence!r}." + _OVERSTATES)
LIKE_REAL_YIELDS = warning("These look like real (TIPS) yields: they are low, and no maturity is under 5 "
    "years." + _OVERSTATES + " If they are nominal, say so in a title.", code="real_yields")
PERHAPS_REAL_YIELDS = note(
    "No maturity is under 5 years. If these are real yields, use nominal ones.", code="real_yields")
NOT_A_YIELD = warning(
    "The file says {words!r}, so these may be no bond yields. They are used as if they were.")
UNKNOWN_SERIES = warning("{series} is not known as a long bond yield, yet is used as one. Use a series such "
    "as DGS10 or DGS30; or, if it is one, put the word yield in its heading.", code="not_a_yield")
OTHER_SERIES = refusal("{file}: {series} is {measure}, not a bond yield. Use a series such as DGS10 or "
    "DGS30, a curve, or a flat --rate. To discount at these figures all the same, head them date,rate.")
SINGLE_SERIES = note("{series} is taken as one {compounding} bond yield, flat at every maturity."
    "{tax_exempt:if  It is tax-exempt: --tax-rate 25% gives the taxable equivalent that the papers use.}")
SHORT_CURVE = warning("{series} is a short-term yield, but most payments fall much later. Use a longer one.")
COMPOUNDING = note("The compounding is taken as {compounding}, as the file says.")
COMPOUNDING_IMPLIED = note("The compounding is taken as {compounding}, {hqm:if as Treasury quotes its HQM "
    "curve|from the heading Annual Spot Rate}. A title such as 'compounded quarterly' changes that.",
    code="compounding")
COMPOUNDING_UNCLEAR = warning("The file speaks of {stated} compounding. The rates are taken as "
    "{compounding}. If they are not, leave only the right one in the title.", code="compounding")

# The quotes of the days that were used
QUOTE = phrase("{readable:if {percent:.6g}%|a cell that is no number}{term:if  at {term}}")
_DAY, _USED = "{day:if {day}: }", " It is used as given. Check it for a slipped decimal point."
MISSING_QUOTE = warning(_DAY + "Taken for missing, and not used: {quotes}. Correct or blank each.")
ODD_QUOTE = warning(_DAY + "{quote} is far from {before} and {after}." + _USED)
CURVE_LEAPS = warning(_DAY + "The curve leaps from {before} to {after}." + _USED, code="odd_quote")
ODD_DAY = warning(_DAY + "{quote} is far from the quotes of {others}." + _USED, code="odd_quote")
MORE_ODD_QUOTES = warning("The days used have {more} more such doubts.", code="odd_quote")
MONTHLY_CURVE = note("The curve has one quote a month, which serves the dates in that month. It may be an "
    "average, or of another day. A month with no day is dated its first.")

# Returns
NOT_RETURNS = refusal("{file}: these are not market returns. Give one of Kenneth French's factor files, or "
    "monthly total returns in the columns month and stocks, with bonds and other if you have them; or month "
    "and fund. The header reads: {header}.", column="stocks")
RETURNS_UNREAD = warning("Not read: {titles:list}. --map can name a column as stocks, bonds, other or fund.",
    code="columns_unread")
FUND_CHOSEN = note(
    "The fund's own return is used, not those of the asset classes.", code="column_chosen", column="fund")
DAILY_RETURNS = note("Daily returns are compounded into whole months.")
NO_WHOLE_MONTH = refusal("{file}: no whole month has a return on stocks, or on the fund. Add them.")
RETURN_UNITS_UNCLEAR = phrase("{value:g} could be a percentage, a fraction, or 1 plus the return. "
    "Write every return with a % sign; or in one way, with --rate-units percent or --rate-units fraction.",
    option="--rate-units")
RETURN_TOO_LARGE = phrase("{value:.0%} is no month's return. Give returns, not the levels of an "
    "index, and check --rate-units.")
PERIOD_REPEATED = phrase("{cell} repeats a {daily:if day|month}. Give one row for each month, or "
    "for each trading day.")
NOT_MONTHLY = refusal("{file}: no two months follow each other. Give monthly returns.", column="month")
# fmt: on

register(globals())
