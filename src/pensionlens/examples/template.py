"""A blank plan table, with a guide to where an annual report prints each figure."""

import io

from pensionlens.core.units import Unit
from pensionlens.quantities.plan import PLAN, REQUIRED

FILE = "plans.xlsx"
DESCRIPTION = "A workbook to fill in from a plan's annual report"
COMMAND = f"pensionlens restate {FILE} --rate 4.5%"

_FORMATS = {Unit.TEXT: "@", Unit.DATE: "yyyy-mm-dd", Unit.RATE: "0.00#%", Unit.LABEL: "0"}
_FORMATS |= {Unit.SHARE: "0.0####%", Unit.YEARS: "General", Unit.NUMBER: "General"}
_PURPOSES = {
    "required": REQUIRED,
    "a dated curve": ("measurement_date",),
    "a better market value": ("net_liability_minus_1", "net_liability_plus_1", "benefit_payments"),
    "a share of a larger plan": ("net_liability", "funded_ratio", "proportion"),
    "the bill, in brief and project": ("fiscal_year", "service_cost", "employer_contributions", "payroll"),
}
_WORKED_OUT = ("abo_ratio_basis", "benefit_growth_basis", "size_basis", "counted_share", "borrowed_", "last_")
_GUIDE_HEADER = ("Column", "Needed for", "Where in the annual report", "What to look for")
_ADVICE = (
    "Fill in the sheet 'plans': a row for each plan and year. Leave a cell blank if you do not know it.",
    "Type whole dollars, with a minus for a net asset. For thousands, add --units thousands.",
    "For a share of a larger plan, net_liability and its sensitivities replace total_liability and assets.",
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
        guide.write_row(top, 0, _GUIDE_HEADER, bold)
        purposes = {column: purpose for purpose, columns in _PURPOSES.items() for column in columns}
        others = sorted(PLAN.keys() - purposes, key=lambda n: (not PLAN[n].printed, list(PLAN).index(n)))
        purposes |= {name: "optional" for name in others if not name.startswith(_WORKED_OUT)}
        for i, (column, purpose) in enumerate(purposes.items()):
            where, line = PLAN[column].printed or "The actuary's valuation, or your own", PLAN[column].meaning
            if choices := list(PLAN[column].choices):
                line += f". One of: {', '.join(choices)}"
            cell_format = _FORMATS.get(PLAN[column].unit, "#,##0;-#,##0")
            width = 36 if column == "plan" else max(len(column) + 2, 18)
            plans.set_column(i, i, width, book.add_format({"num_format": cell_format}))
            plans.write_string(0, i, column, required if column in REQUIRED else bold)
            plans.write_comment(0, i, f"{line}.\n{where}.", {"x_scale": 2.2, "y_scale": 1.3})
            guide.write_row(top + 1 + i, 0, (column, purpose, where, line))
        plans.freeze_panes(1, 1)
        for i, width in enumerate((24, 30, 78, 100)):
            guide.set_column(i, i, width)
    return stream.getvalue()
