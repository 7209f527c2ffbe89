"""Findings and errors in reading a table's layout, units and cells. A phrase is the cause of an error."""

from pensionlens.core.notices import Tag, note, phrase, refusal, register, warning

# fmt: off
EMPTY_WORKBOOK = phrase("the workbook is empty. Give a table with a header and rows.")
NO_ROWS = phrase("the table is empty: it has a header and no rows. Add a row.")
SEVERAL_TABLES = phrase("the sheets {sheets} each hold a table. Choose one with --sheet, as in {example}.",
    option="--sheet")
RIVAL_SHEET = warning("Only this sheet is read, but {sheets:list} may hold such a table too. Say which is "
    "meant, as in {example}.")
SIDEWAYS = note("Items run down the sheet, so each 'row' named here is one of its columns.")
ROW_SKIPPED = note("Not read as data: {text}{rows:one | ({rows:,} rows)}")
SECOND_HEADER = refusal("{file}, row {row}: a second header, with its columns in another order. Give each "
    "table its own file, or put the columns in one order.")
ROW_TOO_LONG = phrase("The row has {cells} cells and the header {width}, so its figures may be in the wrong "
    "columns. Put quotation marks around any cell that holds {separator!r}.")
MISSING_COLUMNS = phrase("no column for {missing}. The header reads: {header}. Add what is missing or, if it "
    "is there under another name, say which{maps:if , as in: {maps}| with --map.}")
RIVAL_COLUMNS = phrase("columns {first} ({one}) and {second} ({two}) differ, and either could be {column}. "
    "{example:if Choose with {example}|Rename or delete one.}")
COLUMN_CHOSEN = note("Taken from {chosen!r}, not {other!r}. --map can change that.")
STRAY_CELL = warning("Stray cells far from the table are passed over: {cells:list}. Delete them.")
HIDDEN_ROWS = warning("Rows that are hidden or filtered out are read like the others: {rows:list}. Delete "
    "any that should not count.")
HIDDEN_COLUMN = warning("Taken from {title!r}, which is hidden. Check that it is current, or add {ignore}.")

UNITS = note("Amounts were read as {units} of dollars.")
UNITS_IN_A_NOTE = warning("Amounts were read as {units}, though a note says {text}. If they are not, give "
    "their units in a title or in each header.", code="units_doubtful", tags=Tag.INPUT_DOUBT)
SCALED_DISPLAY = warning("The workbook has a number format that shows amounts scaled down, but the stored "
    "numbers are the ones read. If those are whole dollars, delete the statement of units.",
    code="units_doubtful", tags=Tag.INPUT_DOUBT)
UNITS_IN_SOME_HEADERS = phrase("{scaled} is in {units}, but the header of {column} gives no units. Put the "
    "units in every header, or give --units for those with none.", option="--units")
SEVERAL_UNITS = phrase("its notes speak of {units}. Give --units or, if the rows differ, replace the notes "
    "with a column Units that says which each is in.", option="--units")
UNITS_CONTRADICTED = phrase("the table says that its amounts are in {stated}, but --units says {given}. "
    "Leave out --units, or correct the table.", option="--units")
UNITS_GIVEN_BY_ROW = phrase("column {number} gives each row's units. Leave out --units.", option="--units")
_LACKS_UNITS = ("{number} gives units, but not for this row. Write dollars, thousands, millions or billions "
    "there{ignore:if , or add {ignore}}. --units stands for the cells that are blank.")
ROW_LACKS_UNITS = phrase("Column " + _LACKS_UNITS)
ROWS_LACK_UNITS = refusal("{file}, row {row}: column " + _LACKS_UNITS)

BAD_CELL = refusal("{file}, row {row}, {title}: {cause}")
BLANK_CELL = phrase("the cell is blank. Fill it in, or delete the row.")
NOT_A_NUMBER = phrase("{cell} is not a number. Type one number in the cell.")
NOT_A_DATE = phrase("{cell} is not a date. Type it like 2024-06-30.")
NOT_A_YEAR = phrase("{cell} is not a year. Type it like 2024.")
MERGED_AMOUNT = phrase("The cell is merged with the one above, and one amount cannot be two rows'. Split it.")
PERCENT_BY_SIGN = phrase("{cell} is a percentage. Type an amount.")
PERCENT_BY_HEADER = phrase("{cell} is a percentage or ratio, by its header {title!r}. Type an amount.")
PERCENT_BY_SIZE = phrase("{cell} is so small that it must be a percentage or ratio. Type an amount.")
FOOTNOTE = note("Footnote marks are passed over, as in {cell}. Read what the notes say.")
AMBIGUOUS_DATE = phrase("{cell} could be {mdy} or {dmy}. Say which with --date-order mdy or "
    "--date-order dmy.", option="--date-order")
AMBIGUOUS_DECIMAL_MARK = phrase("the mark in {cell} could separate thousands or decimals. Say which is the "
    "decimal mark, with --decimal point or --decimal comma.", option="--decimal")
AMBIGUOUS_RATE = phrase("{value:g} could be a percentage or a fraction ({smaller:if others are as small as "
    "{smaller:g}|the median is {median:g}}). Write the rates with a % sign, or give --rate-units percent or "
    "--rate-units fraction.", option="--rate-units")

AMBIGUOUS_DATE_OPTION = refusal("{option}: {typed!r} could be {mdy} or {dmy}. Type it as one of those.")
OPTION_NOT_A_DATE = refusal("{option}: {typed!r} is not a date. Type it like 2024-06-30.")
NOT_AN_AMOUNT = refusal("{option}: {typed!r} is not an amount. Type it like 1250000, 1,250,000 or 1.25m.")
NEGATIVE_AMOUNT = refusal("{option}: {typed} is negative. Give an amount of 0 or more.")
AMOUNT_TOO_LARGE = refusal("{option}: {typed} is too large to be dollars. Check the units.")
# fmt: on

register(globals())
