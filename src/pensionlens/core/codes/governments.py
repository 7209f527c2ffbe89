"""Findings and errors about governments tables, and about matching plans to them."""

from pensionlens.core.notices import Tag, note, phrase, refusal, register, warning

_NO_RATIOS = "so the plan has no ratios of its own."
_STATE_NAME = "{local:if  A local plan needs a sponsor that is not a state's name.}"
_MATCHED = "{who} is matched to {names}{state:if  in {state}}."
_ADD_YEARS = "Add the {later:if later|earlier} years to the governments table."
_ROLLED = (
    "The figure of {year} is rolled {later:if forward|back} to {years:list} at {percent:g}% a year (--set "
)
_AS_PUBLISHED = "Use the file as published."
_UNITS = {"code": "units_doubtful", "tags": Tag.INPUT_DOUBT}

# fmt: off
AMBIGUOUS_GOVERNMENT = warning(f"{{who}} could be any of {{choices:list}}, {_NO_RATIOS} Give its state and "
    "government_type, or type its sponsor as the governments table does.", column="sponsor")
NO_GOVERNMENT = note(f"The governments table has nothing for {{who}}, {_NO_RATIOS} Add a row with the same "
    f"sponsor, state and government_type.{_STATE_NAME}", column="sponsor")
NO_FIGURE_FOR_YEAR = note("The governments table has no figure for {who} in, before or soon after this year "
    f"(--set later_years), {_NO_RATIOS}{_STATE_NAME}", code="no_government", column="sponsor")
GOVERNMENT_MATCHED = note(f"{_MATCHED} The names are not the same, so check it.", column="sponsor")
MATCH_UNCONFIRMED = warning(f"{_MATCHED} To be sure, give both tables a state and a government_type.",
    code="government_matched", column="sponsor")
GOVERNMENT_FIGURE_UNUSED = warning("{problem}", column="sponsor")
BAD_FIGURE = note("{problem}")
ROWS_CONFLICT = warning("{value:,.0f} is not used: an earlier row of this name and year gives another "
    "figure, so neither is. Delete or rename one.", code="conflict")
FILES_CONFLICT = warning("{value:,.0f} is not used: an earlier file gives another figure.", code="conflict")
REVENUE_ROLLED_FORWARD = warning(f"{_ROLLED}revenue_growth). {_ADD_YEARS}")
REVENUE_ROLLED_BACK = warning(REVENUE_ROLLED_FORWARD.template)
EARLIER_YEAR_UNCHANGED = warning(f"The figure of {{year}} is used unchanged for {{years:list}}. {_ADD_YEARS}")
LATER_YEAR_UNCHANGED = warning(EARLIER_YEAR_UNCHANGED.template)
HOUSEHOLDS_ESTIMATED = warning("Where households are not given, they are population / {size:g} (--set "
    "household_size).", column="households")
TOTAL_REVENUE_ONLY = note("Where only total revenue is given there is no ratio to own revenue. Total revenue "
    "includes grants, so the ratio to it is lower: do not compare the two.", column="own_revenue")
REVENUE_TOO_SMALL = warning("The plans of {name} have liabilities of {years:,.0f} times its revenue of "
    "{revenue:money}. If the revenue is in thousands, correct it or say so in its header, as in '{column} "
    "(thousands)'.", **_UNITS)
REVENUE_PER_HEAD = warning("The revenue of {name} is ${per_head:,.2f} a household or resident. Give counts "
    "in full and, if revenue is in thousands, say so in its header.", **_UNITS)

NOT_A_PLAN_TABLE = refusal("{file}: this is a table of governments, not of plans: {has_debts:if its net "
    "liabilities come with no discount rate, and with no sensitivity or funded ratio, so they cannot be "
    "restated. Add those from each annual report's pension note|it has no plan's liability, assets and "
    "discount rate. Name a plan table}. To set plans against its figures ({measures:list}), give it with "
    "--governments.")
COLUMN_UNUSED = warning("Total revenue is not used. {cause}")
READ_AS_TOTAL_REVENUE = note("{title!r} is read as total revenue. If it leaves out grants, add {hint}.",
    code="column_chosen", column="total_revenue")
COUNTS_SCALED = refusal("{file}, {column}: the header scales the counts. Give them in full.")
NO_GOVERNMENT_NAMED = refusal("{file}: no row names a sponsor or state. Add a column sponsor or state.",
    column="sponsor")
ROW_SKIPPED = warning("It names no government, so it is not used.")
NOT_ABOVE_ZERO = phrase("{value:,.0f} is not above zero. Leave the cell blank if the figure is unknown.")
NO_USABLE_FIGURE = refusal("{file}, row {row}, {problem} The table has no other figure.")
CENSUS_TITLE_MISSING = refusal("{file}: this looks like the Census Bureau's finance table, but its title "
    f"with the year and units, or its row of states, is missing. {_AS_PUBLISHED}")
CENSUS_CELL = refusal("{file}, row {row}, {column}: {problem}")
CENSUS_AMOUNTS_MISSING = refusal(f"{{file}}: no state's amounts were found. {_AS_PUBLISHED}")
CENSUS_LINES_MISSING = refusal("{file}: the lines for own-source revenue and taxes are needed. "
    f"{_AS_PUBLISHED}")
UNDATED = note("The file's name gives no survey year, so its households stand for any year.")
NO_AREA_IN_A_STATE = refusal("{file}: no row is a state, or names its state as in 'Cook County, Illinois'. "
    "Give a table with the columns sponsor, state and {column}.")

YEAR_REPEATED = refusal("{place}: the year comes twice. Give one government, and each year once.")
YEAR_MISSING = refusal("{place}: the year before it is missing. Add it, or drop the earlier years.")
AMOUNT_NOT_POSITIVE = refusal("{place}: it is not above zero. Give the year's amount, with no minus sign.")
AMOUNT_LEAPS = refusal("{place}: it is over 3 times, or under a third of, the year before. Check its units.")
RETURN_BLANK = refusal("{place}: the cell is blank. Fill it in, or drop the column.")
RETURN_IMPOSSIBLE = refusal("{place}: no market returns that. Type it like -12%.")
TOO_FEW_YEARS = refusal("{file}: {years} years say too little of a budget's risk. Give {fewest} or more.")
NOT_A_STATE = refusal("{place}: {name!r} is not a state. Write IL or Illinois.", column="state")
STATE_REPEATED = refusal("{place}: {state} has an earlier row. Keep one year's figure.", column="state")
# fmt: on

register(globals())
