"""Findings and errors in an actuary's tables: members, rates, mortality, provisions and projected flows."""

from pensionlens.core.notices import note, phrase, refusal, register, warning

# fmt: off
# Any table
COLUMNS_UNREAD = note("Not used: {titles:list}. If one should be, name it with --map.")
_OUTSIDE = "{cell} is outside {low:g} to {high:g}. "
YEARS_OUT_OF_RANGE = phrase(_OUTSIDE + "Correct it, or delete the row.")
COUNT_OUT_OF_RANGE = phrase(_OUTSIDE + "Correct it.")
AMOUNT_OUT_OF_RANGE = phrase(_OUTSIDE + "Give one member's dollars a year.")
FRACTION_OUT_OF_RANGE = phrase(_OUTSIDE + "Write a fraction such as 0.05, or a percentage with its sign, 5%.")
YEARS_NOT_WHOLE = phrase("{years:g} is not a whole number of years. Round it.")
BAND_REVERSED = phrase("a band runs from age up to age_to. Correct one of them.")
PERCENT_CARRIED = warning("Under a cell with a % sign, {cell} and the rest are percentages.")
YEARS_REPEATED = phrase("{year} is also in row {other_row}. Delete one.")
YEARS_GAP = phrase("there is a gap between {before} and {after}. Add a row for each one between.")

# Grids of age by service
GRID = note("Read as a grid of {figures}, with {down} down and {across} across.")
GRID_HEADING = refusal("{file}, row {row}: the heading {title} is no band of years, such as 5-9. If a "
    "spreadsheet made a date of it, type 5 to 9.")
GRID_LINE_UNLABELED = refusal("{file}, row {row}: the line has figures, but no age or service, such as "
    "25-29, beside them. Label it or delete it.")
TOTAL_DIFFERS = warning("The counts add up to {total:,.0f}, which is used, not {printed:,}. Check them.",
    column="count")

# Members
NO_MEMBERS = refusal("{file}: every count is 0. Leave the table out, and put 0 in the plan's row.",
    column="count")
ONE_MEMBER_A_ROW = note("There is no count column, so each row is read as one member.")
COUNT_UNRECOGNIZED = warning(ONE_MEMBER_A_ROW.template, code="one_member_a_row")
BAND_MIDPOINT = warning("The model works in whole years, so it takes {readings}.{of_ages:if  To spread "
    "members over a band of ages, give age and age_to.}")
BAND_YEARS_UNUSABLE = warning("{text!r} is no {column} from {low} to {high}, so the band gets the others' "
    "mean, {mean}. Correct it.", code="odd_band")
BAND_UNCOUNTED = warning("The band's count is blank or negative, so it is left out. Correct it.",
    code="odd_band")
BAND_AMOUNT_UNUSABLE = warning("The band has no usable {column}, so it gets the others' mean, "
    "{mean:dollars}. Add its own.", code="odd_band")
BAND_OUTLIER = warning("{amount:dollars} a member is used, but the usual band has {usual:dollars}. Check it.",
    code="odd_band")
BAND_TOTALS = warning("As one member's, these amounts average {mean:dollars}. They are read as each band's "
    "total, which is {shared:dollars} a member.")
_START = "{service} years of service at age {age} means a start at {start}, before {least}. "
SERVICE_IMPOSSIBLE = phrase(_START + "Correct the age or the service.")
SERVICE_CUT = warning(_START + "The service is taken as {taken}. Correct the age or the service.",
    code="odd_band", column="service")
SERVICE_AT_MIDPOINT = warning(_START + "They are taken for the midpoints of bands, and the service as "
    "{taken}.", code="band_midpoint", column="service")
PAY_GIVEN_TWICE = refusal("{file}: {actives} has pay of its own. Leave out one of the two.", option="pay")
PAY_REPEATED = phrase("an earlier row has the same age and service. Delete one.")
PAY_MISSING = phrase("{pay_file} has no pay for this age and service. Add it.")
TIER_UNKNOWN = phrase("the assumptions have no tier {name!r}. {hint:if {hint}|Add it as [[members.tiers]], "
    "with that name.}")

# Rates of raises, exits, retirement and disability
NO_RATES = refusal("{file}: no row has a {column} rate. Add them.")
RATE_TYPE_UNKNOWN = phrase("{text!r} is none of {choices:list}. Correct it.")
RATE_KEYS_MIXED = phrase("a rate goes by age, by service, by both, or by years_to_retirement alone. Fill in "
    "the row that way.")
SEVERAL_RATE_SETS = phrase("there are several sets of rates, {sets:list}. {by_tier:if Keep one, or add the "
    "others as [[members.tiers]], with those names.|These rates are the same for every tier, so keep one "
    "set.}")
RATES_SHARED = warning("There is no set for {tiers:list}, so the first, {first}, is used. Add its own.",
    column="tier")
RATES_INTERPOLATED = warning("There is no rate between {before} and {after}, so there and in any other gap "
    "it is interpolated. If a rate holds for a band, write the band, as 25-29.")
RATE_OF_ONE_SEX = refusal("{file}: only one sex has a rate at {where}. Give both.")
SEXES_BLENDED = note("Men's and women's rates are averaged with a female_share of {female_share:.0%}.")

# Mortality tables and improvement scales
MORTALITY_STARTS_LATE = note("The rates start at age {age}. Younger members take that age's rate.")
MORTALITY_ENDS = note("The rates end at age {age}, so nobody is taken to reach {unreached}. Add later ages "
    "if some do.")
MORTALITY_ENDS_EARLY = warning(MORTALITY_ENDS.template, code="mortality_ends")
MORTALITY_OF_CHILDREN = refusal("{file}: the rates end at age {age}. Give a table for adults, into old age.")
MORTALITY_BLANK = phrase("the column is blank. Fill in a death rate for each age.")
MORTALITY_GAP = phrase("the cell is blank, but later ages have rates. Fill it in.")
SCALE_YEARS_GAP = refusal("{file}: the column for {before} is followed by {after}. Give each year once.")
SEVERAL_RATE_SHEETS = refusal("{file}: the sheets {sheets} each hold a table. Choose one with --sheet.",
    option="--sheet")
SEX_UNKNOWN = refusal("{file}, row {row}, {column}: {text!r} is not male, female, M or F.")
SEX_MISSING = refusal("{file}: no row is for {sex}s. Add some, or delete the column {column}.")
RIVAL_RATE_COLUMNS = refusal("{place}: {titles:list} could each be the {column} rates. Keep one.")
NO_BASE_YEAR = refusal("{section}.improvement: improvement runs from the year that your mortality table "
    "describes. Add mortality_base_year.", option="improvement")
SCALE_STARTS_LATE = refusal("{section}.improvement: the scale starts in {first_year}, and the table "
    "describes {base_year}. Give a scale that covers the years between.", option="improvement")
BASE_YEAR_DIFFERS = refusal("{section}.mortality_base_year: {table} describes {year}, not {given}. The key "
    "is for a table of your own: leave it out.", option="mortality_base_year")
BASE_YEARS_BY_SEX = refusal("{section}.mortality_female: give both sexes tables of the same year.",
    option="mortality_female")
SCALE_YEARS_BY_SEX = refusal("{section}.improvement: the scales for men and women cover different years. "
    "Give each sex a scale for the same years.", option="improvement")
NOT_BUNDLED = refusal("{section}.{option}: {typed!r} is not bundled. Use {names:list}, or name a .csv, .xlsx "
    "or .xml file.")
NO_IMPROVEMENT = note("The table is used as it stands. For lives that lengthen, also set "
    "improvement=mp-2020.", column="mortality")
_BY_SEX = "Give the men's file as {key}, and the women's as {key}_female."
WRONG_SEX = refusal("{section}.{option}: {file} is for {sex}s. " + _BY_SEX)
ONE_SEX = warning("These rates are for {sex}s, and serve both sexes. " + _BY_SEX)
UNISEX = note("The one set of rates serves both sexes, unless you add {key}_female.", code="one_sex")

# XTbML
NOT_XTBML = refusal("{file}: this is not XTbML ({cause}). Download the table again.")
XTBML_DOCTYPE = phrase("it has a DOCTYPE, which XTbML does not use")
XTBML_EMPTY = refusal("{file}: this XML holds no XTbML table. Give XTbML, or a table of age and rate.")
XTBML_CONTENT = refusal("{file}: it holds {content!r}, and {scale:if an improvement scale|a mortality table} "
    "is needed here. Give another table.")
XTBML_SEVERAL = refusal("{file}: it holds {count} tables ({titles}), and not just one for healthy retirees. "
    "Save the one that you want as age and rate.")
XTBML_SCALED = refusal("{file}: its ScalingFactor is {factor}, not 0. Save the plain rates as age and rate.")
XTBML_AXES = refusal("{file}: its rates go by {axes:if {axes}|nothing}. Give a table by age{scale:if , or by "
    "age and year| alone}.")
XTBML_RATE = refusal("{file}, {where}: {text!r} is not a rate there. Correct it.")
TABLE_UNREAD = note("Not used: {title}")

# Provisions
PROVISIONS_OF_SEVERAL = refusal("{file}: it holds {count} plans. Choose one with provisions_plan.",
    option="provisions_plan")
PROVISIONS_PLAN_UNKNOWN = refusal("provisions_plan: {file} has no plan or tier {name!r}. {similar:if Give "
    "one of these in full: {similar:list}.|{hint}}", option="provisions_plan")
TIERS_UNDATED = refusal("provisions_plan: no year of hire tells these apart: {tiers:list}. Name one.",
    option="provisions_plan")
NO_FINAL_PAY_TIER = refusal("{file}: there is no final-pay pension for {tiers:list}.", option="provisions")
TIER_REPEATED = refusal("{place}: an earlier row is for the same tier. Name each, or delete one.",
    column="tier")
PROVISION_NOT_A_NUMBER = refusal("{place}: {text!r} is not a number. Correct it.")
PROVISION_INVALID = refusal("{place}{column:if , {column}}: {cause}. Correct the table, or give the key in "
    "your assumptions.")
PROVISION_COLUMNS_UNREAD = note("Not used: {titles:list}.", code="columns_unread")
PROVISIONS_READ = note("{tier} ({place}) gives {since:if those hired from {since}|every member in "
    "no later tier}: {terms}.")
TIER_WITHOUT_TERMS = note("{tier} ({place}) gives no terms.", code="provisions_read")
PROVISIONS_PARTIAL = warning("{tier} ({place}) has no {keys:list}, so it gets the default. Add its own.")
EARLIER_HIRES_OMITTED = warning("{dated:if The provisions say nothing of earlier hires, who get the "
    "assumptions' own rules or the defaults.|These are new hires' terms, and every member is given them.} "
    "Most of the liability is earlier hires', so give their terms if they differ.", code="provisions_partial")
_UNREAD = "provision_unread"
TIER_OF_ACCOUNTS = warning("{tier} has accounts, not a final-pay pension, so it is left out.", code=_UNREAD)
HYBRID_TIER = warning("Only the final-pay part of this hybrid is modeled.", code=_UNREAD)
FINAL_PAY_ROUNDED = warning("Final pay over {years:g} years is taken over {taken}.", code=_UNREAD)
MULTIPLIER_UNUSED = warning("Multiplier {step} follows one with no limit of service, so it is not used.",
    code=_UNREAD)
ELIGIBILITY_UNREAD = warning("The retirement condition {text!r} is not understood, and is left out. Give it "
    "as a key.", code=_UNREAD)
HIRE_DATE_UNREAD = warning("{text!r} gives no first year of hire, so the tier has none.", code=_UNREAD)

# Projected flows
NO_BENEFITS_PROJECTED = phrase("this and every later payment is zero, so there is nothing to discount. Give "
    "the projected benefits.")
NO_CONTRIBUTIONS = note("None are given, so none are counted.", column="contributions")
CONTRIBUTIONS_ADDED = note("Read as {formula}.", column="contributions")
CALENDAR_YEARS = note("{year} is read as the first year after the date of the assets.")
COLUMN_EMPTY = note("The column is empty, so it is not counted.")
DASH_FOR_ZERO = note("A dash in this column is read as 0.")
FLOW_YEAR_UNREADABLE = phrase("{cell} is not a year. Type it like 2025, or count from 1.")
FLOW_BLANK = phrase("the cell is blank. Fill it in, with 0 if there is no such flow that year.")
FLOW_TOO_LARGE = phrase("the amount is too large to be dollars. Check the units.")
FLOW_YEARS_START = phrase("the years start at {year}. Count from 1, the first year after the date of the "
    "assets, with 0 in any year that has no flows; or type calendar years in full.")
FLOW_YEAR_REPEATED = phrase("{year} is also in row {other_row}. Give one row for each year.")
FLOW_YEARS_MISSING = phrase("{year} follows {before}, so {gap:one year {first} is|years {first} to {last} "
    "are} missing. Give a row for every year, with 0 where there are no flows.")
FLOW_SIGNS_MIXED = phrase("{amount:,.15g} differs in sign from {other:,.15g} in row {at}. Give the column "
    "one sign.")
INFLOW_NEGATIVE = phrase("{amount:,.15g} is negative. Type contributions without a sign, and 0 where future "
    "hires' service cost takes all of them.")
FLOW_IN_TOTAL = note("This column is taken to be part of the total contributions, and is not added.",
    code="column_unused")
COLUMN_UNUSED = warning("This looks like a flow, but it is not counted. Use --map to read it as "
    "contributions, other_contributions or admin_expenses, or as ignore.")
# fmt: on

register(globals())
