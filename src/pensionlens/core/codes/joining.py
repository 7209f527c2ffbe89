"""Findings and errors from reading plan files and joining them."""

from pensionlens.core.notices import Tag, error, note, phrase, refusal, register, warning

_UNITS = {"code": "units_doubtful", "tags": Tag.INPUT_DOUBT}
_FUNDING_BASIS = (
    "so the funding valuation's liability is used, with its own rate and the market value of assets."
)
_LISTED = "PPD lists this under its city or county. By its name it is read as"

# fmt: off
CONFLICTING_DUPLICATE = error("Row {other} is the same plan and year with another {figure}, so neither is "
    "used. Delete the wrong one, or give them different names or years.", column="plan")
DUPLICATE = error("The same plan and year as row {other}, which is counted once. Delete this row.",
    column="plan")
JOINED = note("{rows:,} of its rows were joined to the same plan and year in another file.")
CONFLICT = warning("{ours} is used, but {place}, has {theirs}. "
    "{printed:if Check that this is the correction meant.|Correct the wrong one.}")
MIXED_BASES = warning("The liability and its rate or sensitivities come from different valuations. Give "
    "total_liability, assets and discount_rate from the same note as the sensitivities.",
    column="total_liability")
DEBT_CORRECTED = warning("To agree with the corrected {figure}, this is taken to be {amount:,.0f}, in place "
    "of the other file's {before:,.0f}. If the other figure is the wrong one, correct it too.",
    code="size_derived")
YEAR_OF_CORRECTION_MISSING = error("The reports have several years of this plan. Add a column fiscal_year.",
    code="missing", column="fiscal_year")
CORRECTS_NO_PLAN = warning("It corrects no plan of the reports, and is taken for a further one. To correct "
    "one, give its name, year, kind and sponsor as `read` does: {names:list}.", code="not_joined",
    column="plan")

COLUMN_CHOSEN = note("Taken from {title!r}. --map can change that.")
PLACE_COLUMN = note("{title!r} tells plans of one name apart. If it should not, add {hint}.",
    code="column_chosen", column="sponsor")
RATE_DOUBTFUL = warning("The liability is on uniform assumptions, whose rate need not be the plan's own. "
    "Check that discount_rate is the one at which it was measured.",
    column="discount_rate", tags=Tag.INPUT_DOUBT)
NO_OTHER_CONTRIBUTIONS = note("There is no such column, so employers and members are taken to be the only "
    "contributors.", column="other_contributions")
SHORT_ROW = note("The row has fewer cells than the header. The last columns are read as blank; check that.")
MISALIGNED_ROW = error("{problem}")
UNREADABLE = warning("{problem}")
KIND_UNREADABLE = error("{problem}", code="unreadable")
NOT_A_CHOICE = phrase("{text} is not one of: {choices}.")
NOT_A_STATE = phrase("{text} is not a US state, and is kept as typed. Use a postal code such as IL.")
NOT_A_CENSUS_ID = phrase("{text} is not a Census Bureau id of 6, 9, 12 or 14 digits, and is not used. Format "
    "the column as text, and type it in full.")
PROPORTION_UNITS = warning("{typed:g} is read as {percent:g}%. If that is wrong, write the % sign in each "
    "cell, or give --rate-units {other}.", column="proportion", **_UNITS)
NO_SUCH_COLUMN = refusal("{file}: there is no column {column!r}. Check its spelling. A result of `read` "
    "holds it only with --keep.")
FOOTNOTE = note("Footnote marks are passed over in: {names}.")
NAME_CARRIED = warning("Rows with no name are read as further years of the plan above them: {rows:list}. If "
    "one is not, type its name.", column="plan")
SPONSOR_CARRIED = warning("A row with no government is read as that of the row above. If it is not, type its "
    "own.", code="name_carried", column="sponsor")
NAME_FROM_SPONSOR = note("A plan with no name takes its sponsor's.", column="plan")

PPD_UNITS = warning("The headers resemble those of the Public Plans Database, whose amounts are in "
    "thousands, but these were read as dollars. Give --units thousands or --units dollars.", **_UNITS)
PPD_LACKS_A_BASIS = refusal("{file}: this Public Plans Database file lacks a liability with its assets and "
    "rate. Download it again with {gasb:list}, and for the other years {funding:list}.")
PART_OF_PLAN = error("The row is one tier or employee group of a plan, not the whole plan. Use the row where "
    "both are 0.", column="TierID")
TWO_ASSET_FIGURES = note("NetPosition, which is used, differs from MktAssets_net by {gap:,.0f}. The year's "
    "flows lead to the second, so other_changes includes the difference. The plan's report shows why they "
    "differ.", column="assets")
FUNDING_BASIS = note(f"PPD has no GASB 67 liability here, {_FUNDING_BASIS}", column="total_liability")
GASB_BASIS_INCOMPLETE = warning("PPD's GASB 67 liability lacks its assets or a usable BlendedDiscountRate, "
    f"{_FUNDING_BASIS} It may not compare with the plan's other years: add the rate from the plan's report.",
    code="funding_basis", column="total_liability")
ZERO_FOR_MISSING = warning("0 in {names} is read as missing, as PPD's export writes it.")
REPEATED_LIABILITY = warning("{total_liability:,.0f} is the same as the year before, so it is probably "
    "carried forward and out of date. Check the plan's report, or use the earlier year.",
    column="total_liability")
SCHOOL_PLAN = note(f"{_LISTED} the school district's.", code="sponsor_kind", column="government_type")
SPECIAL_PLAN = note(f"{_LISTED} a special district's.", code="sponsor_kind", column="government_type")
CITY_SCHOOLS = note("PPD lists this as a school district's, but New York City's schools are part of the "
    "city.", code="sponsor_kind", column="government_type")
LOCAL_EMPLOYERS = note("PPD names the state as sponsor, so this is summed with the state's plans. It is a "
    "plan for local employers, and its debt is mostly theirs.", column="sponsor")
# fmt: on

register(globals())
