"""A blank plan table, with a guide to where an annual report prints each figure."""

import io

FILE = "plans.xlsx"
DESCRIPTION = "A workbook to fill in from a plan's annual report"
COMMAND = f"pensionlens restate {FILE} --rate 4.5%"

_NET_NOTE = "Notes to the financial statements, net pension liability"
_SENSITIVITY = "Notes, sensitivity of the net pension liability to the discount rate"
_CHANGES = "Required supplementary information, schedule of changes in the net pension liability"
_ASSUMPTIONS = "Notes, actuarial assumptions and discount rate"
_MEMBERS = "Notes, plan description, membership table"
_TEXT, _DATE, _AMOUNT, _RATE = "@", "yyyy-mm-dd", "#,##0;-#,##0", "0.00#%"

_REQUIRED, _MARKET, _COST, _OTHER = "required", "a better market value", "the yearly cost", "other commands"

# column, what it is needed for, cell format, where it is printed, and the line to look for
_GUIDE = (
    ("plan", _REQUIRED, _TEXT, "The cover", "The plan's name, the same in every year"),
    ("measurement_date", "a dated curve", _DATE, _NET_NOTE, "The date as of which the liability is measured"),
    ("total_liability", _REQUIRED, _AMOUNT, _NET_NOTE, "Total pension liability (or total OPEB liability)"),
    ("assets", _REQUIRED, _AMOUNT, _NET_NOTE, "Plan fiduciary net position, without a minus sign"),
    ("discount_rate", _REQUIRED, _RATE, _ASSUMPTIONS, "The single discount rate, as 7%"),
    ("net_liability_minus_1", _MARKET, _AMOUNT, _SENSITIVITY, "1% Decrease; negative if it is an asset"),
    ("net_liability_plus_1", _MARKET, _AMOUNT, _SENSITIVITY, "1% Increase; negative if it is an asset"),
    ("benefit_payments", _MARKET, _AMOUNT, _CHANGES, "Benefit payments, including refunds"),
    ("net_liability", "a check on typing", _AMOUNT, _NET_NOTE, "Net pension liability"),
    ("state", "grouping", _TEXT, "The cover", "The postal code, as TX"),
    ("sponsor", "grouping", _TEXT, "Notes, plan description", "The government that pays"),
    (
        "kind",
        "retiree health",
        _TEXT,
        "The title of the note",
        "opeb for retiree health; blank for a pension",
    ),
    ("service_cost", _COST, _AMOUNT, _CHANGES, "Service cost"),
    ("interest_cost", _COST, _AMOUNT, _CHANGES, "Interest"),
    ("assets_begin", _COST, _AMOUNT, _CHANGES, "Plan fiduciary net position, beginning"),
    ("employer_contributions", _COST, _AMOUNT, _CHANGES, "Contributions, employer"),
    ("member_contributions", _COST, _AMOUNT, _CHANGES, "Contributions, member; 0 if none"),
    ("other_contributions", _COST, _AMOUNT, _CHANGES, "Contributions, nonemployer entities; 0 if none"),
    ("investment_income", _COST, _AMOUNT, _CHANGES, "Net investment income"),
    ("expected_return", _COST, _RATE, _ASSUMPTIONS, "Long-term expected rate of return"),
    ("liability_begin", "a check on typing", _AMOUNT, _CHANGES, "Total pension liability, beginning"),
    ("benefit_changes", "a check on typing", _AMOUNT, _CHANGES, "Changes of benefit terms"),
    ("experience_changes", "a check on typing", _AMOUNT, _CHANGES, "Expected against actual experience"),
    ("assumption_changes", "a check on typing", _AMOUNT, _CHANGES, "Changes of assumptions"),
    ("admin_expenses", "a check on typing", _AMOUNT, _CHANGES, "Administrative expense"),
    ("other_changes", "a check on typing", _AMOUNT, _CHANGES, "Other changes in net position"),
    ("payroll", _OTHER, _AMOUNT, _CHANGES, "Covered payroll"),
    ("muni_rate", _OTHER, _RATE, _ASSUMPTIONS, "The municipal bond rate, where one is given"),
    ("cola", _OTHER, _RATE, _ASSUMPTIONS, "The assumed yearly cost-of-living increase; 0% if none"),
    ("actives", _OTHER, _AMOUNT, _MEMBERS, "Active members"),
    ("annuitants", _OTHER, _AMOUNT, _MEMBERS, "Retirees and beneficiaries receiving benefits"),
    ("separated", _OTHER, _AMOUNT, _MEMBERS, "Inactive members entitled to benefits"),
)
_ADVICE = (
    "Fill in the sheet 'plans': a row for each plan and year. Leave a cell blank if you do not know it.",
    "Type whole dollars. If the report is in thousands, type its figures and add --units thousands.",
    f"Then run: {COMMAND}",
)


def template_bytes() -> bytes:
    import xlsxwriter

    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True, "bottom": 1})
        required = book.add_format({"bold": True, "bottom": 1, "bg_color": "#FFF2CC"})
        plans, guide = book.add_worksheet("plans"), book.add_worksheet("guide")
        guide.write_column(0, 0, _ADVICE)
        top = len(_ADVICE) + 1
        guide.write_row(
            top, 0, ("Column", "Needed for", "Where in the annual report", "What to look for"), bold
        )
        for i, (column, purpose, cell_format, where, line) in enumerate(_GUIDE):
            width = 36 if column == "plan" else max(len(column) + 2, 18)
            plans.set_column(i, i, width, book.add_format({"num_format": cell_format}))
            plans.write_string(0, i, column, required if purpose == _REQUIRED else bold)
            plans.write_comment(0, i, f"{line}.\n{where}.", {"x_scale": 2.2, "y_scale": 1.3})
            guide.write_row(top + 1 + i, 0, (column, purpose, where, line))
        plans.freeze_panes(1, 1)
        for i, width in enumerate((24, 22, 78, 56)):
            guide.set_column(i, i, width)
    return stream.getvalue()
