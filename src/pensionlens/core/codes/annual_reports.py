"""Findings about annual reports in PDF, and the reasons why one gives no plan."""

from functools import partial

from pensionlens.core.notices import Tag, error, note, phrase, refusal, register, warning

_UNREAD = Tag.INPUT_DOUBT | Tag.PLANS_MISSING
_INSTALL = "To read them, run: pip install 'pensionlens[ocr]'"
_TYPE_IT = "Type it in a sheet beside the report."
_FIGURES = "{lower:,.0f} / {base:,.0f} / {higher:,.0f}"
_doubt = partial(warning, tags=Tag.INPUT_DOUBT, column="net_liability")
_misprint, _conflict = partial(_doubt, code="misprint"), partial(_doubt, code="report_conflict")

# fmt: off
REPORT_UNREAD = error("{cause}", tags=_UNREAD)  # The cause is one of the following, or a file's.
EMPTY_PDF = refusal("the file is empty. Download it again.")
ENCRYPTED_PDF = refusal("the PDF is encrypted. Open it with its password, and save a copy without one.")
DAMAGED_PDF = refusal("the file is damaged, or is not a PDF. Download it again.")
TOO_MANY_PAGES = refusal("{pages:,} pages is over the limit of {limit:,} pages. Save the notes and the "
    "required supplementary information as a PDF of their own.")
TIMED_OUT = phrase("it was not read within {seconds:g} seconds. Raise --time-limit, or save its notes as a "
    "PDF of their own.")
READER_CRASHED = phrase("the PDF reader crashed on it. Print it to a new PDF, and give that.")
READER_FAILED = phrase("it could not be read ({type}: {detail}). Type its figures into a sheet instead.")
SCAN_NEEDS_OCR = phrase("the file is a scan: {pictures:,} of its {pages:,} pages have no text. " + _INSTALL)
NO_PLAN_READ = phrase("no plan could be read. {reasons}")
NO_NOTE_FOUND = phrase("no pension or OPEB note was found.{pages:if  A liability is named on page {pages}, "
    "but with no table of its sensitivity to the discount rate.} Give the full annual report, with its "
    "notes, for 2014 or later.")

NOTE_UNREAD = warning("Page {page} has a note on a plan's sensitivity that could not be read, so a plan may "
    "be missing. Type its figures into the workbook that `pensionlens example template DIR` writes.",
    tags=_UNREAD)
PICTURES_UNREAD = warning("Pictures on page {pages:list} were not read, and may hold a plan. " + _INSTALL,
    code="pages_unread", tags=_UNREAD)
DAMAGED_PAGES = warning("Damaged pages were not read: {pages:list}. Download the file again.",
    code="pages_unread", tags=_UNREAD)
SCANNED = warning("Page {pages:list} was read by OCR, which can mistake a digit or miss a plan. Compare "
    "`--table evidence` with the pages.", tags=Tag.INPUT_DOUBT)
OPEB_NOT_COUNTED = warning("Retiree health is not counted. Page {page} tells of it, but with no table of its "
    "sensitivity to the discount rate. Add a row with its kind (opeb), total_liability, assets, "
    "discount_rate, benefit_payments, measurement_date and the report's fiscal_year.", tags=Tag.INPUT_DOUBT)

CONFLICT = warning("{used} is used, but {other_file}, page {page}, has {other:,.0f} for the same plan and "
    "year. Check whether it was restated.", column="net_liability")
TWO_TABLES = _doubt("Page {other_page} has another table for this plan (" + _FIGURES + "), perhaps for "
    "another date. {used} on page {page} is used; check that it is the figure booked.")
NAME_DOUBTFUL = warning("{count} tables seem to be of one plan, and each is counted. Check that they are not "
    "the same debt, or two years of it.", column="plan")
KIND_DOUBTFUL = warning("The table on page {page} and the words above it disagree on whether this is a "
    "pension or OPEB. Check the kind.", column="kind")
NOT_THE_EMPLOYERS = _doubt("The table on page {page} seems to give the whole plan's or the state's debt, not "
    "this employer's. Check that it should be counted.")
UNCONFIRMED = warning("{used} on page {page} is printed nowhere else in the report, so it could not be "
    "checked. Compare it with the statement of net position.", column="net_liability")
CONTRIBUTION_UNCONFIRMED = warning("{used} on page {page} is taken for the year's contribution, but the "
    "schedule of contributions does not repeat it. Check it.", code="unconfirmed",
    column="employer_contributions")

NET_ASSET = note("Page {page} prints a net asset as a positive figure. It is read as a negative liability.",
    column="net_liability")
NET_ASSET_INFERRED = warning(NET_ASSET.template, code="net_asset", column="net_liability")
SENSITIVITY_MISPRINT = _misprint("Page {page} prints " + _FIGURES + " at the lower, current and higher "
    "rates, but a liability falls as the rate rises. Type the right figure in a sheet beside the report.",
    column="net_liability_minus_1")
ASSET_MISPRINT = _misprint("Page {page} calls it an asset, but it falls as the rate rises, so it is read as "
    "a liability. Check its sign.")
TREND_MISPRINT = _misprint("The trend table on page {page} does not rise with the trend rate (" + _FIGURES +
    "), so it is not used.", column="net_trend_minus_1")
SIGN_MISPRINT = _misprint("Its sign on page {page} is not that of the total liability less the assets on "
    "page {assets_page}. Check both.")
TOTAL_FOR_NET = _conflict("The table on page {page} may give the total liability, although the plan has "
    "assets. Check it.")
TOTAL_CONFLICT = _conflict("The total on page {page} is not the sum of the rows above it. Check them.")
COMPONENTS_CONFLICT = _conflict("On page {page} the total liability less the assets is not the net "
    "liability, so those two are not used. Check the page.", column="total_liability")
RATIO_CONFLICT = _conflict("The funded ratio on page {page}, {ratio}, does not fit the liability beside it, "
    "and is not used.", column="funded_ratio")
CHANGES_UNCHECKED = note("On page {page} the year's changes in the {of_assets:if assets|liability} do not "
    "add up, so they are not used from there.")

DATE_NOT_FOUND = warning("No measurement date was found near page {page}. It may be a year before the fiscal "
    "year's end. " + _TYPE_IT, code="not_found", column="measurement_date")
DATE_DOUBTFUL = warning("The note does not plainly give it. {used} on page {page} is used; check it.",
    column="measurement_date")
RATE_NOT_FOUND = warning("No discount rate was found for the table on page {page}. " + _TYPE_IT,
    code="not_found", column="discount_rate")
RATE_DOUBTFUL = _doubt("The table on page {page} gives no rate, and the text may give several. {used} on "
    "page {rate_page} is used; check it.", column="discount_rate")
RATE_CONFLICT = _conflict("{rate:.2%} on page {page} is used, but the text on page {other_page} says "
    "{other:.2%}. Check which is right.", column="discount_rate")
RATE_CARRIED = warning("The schedule prints no rate. {rate:.2%} is the next year's, which had no change of "
    "assumptions (page {page}).", column="discount_rate")

UNITS_DOUBTFUL = _doubt("The table on page {page} is read in {units}, but {why}. Check the units.")
UNITS_TOO_LARGE = phrase("that makes it too large to be this government's own debt")
UNITS_TOO_SMALL = phrase("its figures look like thousands or millions")
UNITS_UNLIKE_LAST_YEAR = phrase("page {page} has {figure} for the year before")
UNITS_UNLIKE_TEXT = phrase("the text has that figure in {units}")
UNITS_UNLIKE_OTHER_PAGE = phrase("page {page} has the same figure and says {units}")
UNITS_ONLY_ELSEWHERE = phrase("only other parts of the report say so")
UNITS_INFERRED = phrase("it does not say so; page {page} has the figure in full")
# fmt: on

register(globals())
