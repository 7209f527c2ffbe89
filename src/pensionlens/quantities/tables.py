"""The columns of findings, curves, workings, regressions and listings."""

from pensionlens.core.units import COUNT, DOLLARS, LABEL, MONEY, NUMBER, RATE, SHARE, TEXT
from pensionlens.quantities.quantity import Quantity as Q

_EDGE = "The {} edge of the print, in points from the page's lower left corner"
_AS_USED = "The liability at that rate, as disclosed or else as supplied"
_ERROR_UNIT = "What a replicated figure's error is in: share of the published one, or else a unit"
_ROW_WORDS = ("label", "note", "meaning", "description", "explanation")
_ROW_NAMES = "name quantity section bridge step case figure parameter model term paper"
_TRAITS = "projected_unit_credit large_plan teachers no_social_security"

BUDGETED = tuple(
    Q(
        f"{name}_to_{base}",
        SHARE,
        f"{top} over {base}",
        formula=f"{top} / {base}",
        label=f"{label} over {base.replace('_', ' ')}",
    )
    for base in ("own_revenue", "total_revenue")
    for name, top, label in (
        ("paid", "employer_paid", "Paid"),
        ("asked", "required_contribution", "Asked by the actuary"),
        ("accrued", "normal_cost", "Accrued in the year"),
    )
)
DESCRIBED = (
    Q("total", NUMBER, "The sum over the plans that have the figure"),
    *(Q(name, NUMBER, f"The {name}, each plan counting once") for name in ("mean", "median")),
    Q("std_dev", NUMBER, "The sample standard deviation", label="Standard deviation"),
    *(Q(name, NUMBER, f"The {end} figure") for name, end in (("minimum", "least"), ("maximum", "greatest"))),
    Q("band", TEXT, "A range of the quantity, or one of its choices"),
    Q("liability_share", SHARE, "The band's share of the reported liability"),
    Q("active_share", SHARE, "Actives as a share of all members"),
    Q("assets_per_active", DOLLARS, "Assets for each active member"),
    *BUDGETED,
)
OTHERS = (
    Q("relation", TEXT, "How two governments or plans are linked: same, distinct or part_of"),
    Q("rule", TEXT, "What found the link: links_file, catalog, id, name, or a likeness of names or figures"),
    Q("other_name", TEXT, "The government or plan at the other end of a link"),
    Q("id", TEXT, "The government_id or plan_uid of one end of a link"),
    Q("other_id", TEXT, "That of the other end"),
    Q("file", TEXT, "The file that the row came from"),
    Q("row", LABEL, "Its row there, as a spreadsheet numbers it; in a PDF, its page"),
    Q("page", LABEL, "The page of the PDF that prints the figure, counted from 1"),
    Q("text", TEXT, "The figure as it is printed"),
    *(Q(side, NUMBER, _EDGE.format(side)) for side in ("left", "bottom", "right", "top")),
    Q("column", TEXT, "The column that a finding is about"),
    Q("code", TEXT, "The kind of finding"),
    Q("severity", TEXT, "error: left out, or cannot be right. warning: doubtful. note: how it was read"),
    *(Q(name, TEXT, "The cause, and the way out") for name in ("message", "reason", "problem")),
    *(Q(name, NUMBER, "Years until payment") for name in ("maturity", "time")),
    Q("zero_rate", RATE, "The market rate for one payment, compounded annually"),
    Q("discount_factor", NUMBER, "What a dollar due then is worth today"),
    Q("rate", RATE, "A flat discount rate"),
    *(Q(f"{basis}_value", MONEY, f"The value at {basis} rates") for basis in ("stated", "market")),
    Q("liability_minus_1_used", MONEY, _AS_USED, label="Liability at a rate one point lower"),
    Q("liability_plus_1_used", MONEY, _AS_USED, label="Liability at a rate one point higher"),
    Q("all_contributions", MONEY, "Employer, member and other contributions"),
    Q("plan_id", LABEL, "A number that is the same in all years of one plan"),
    Q("level", TEXT, "state, city, county, school or other"),
    *(Q(name, NUMBER, f"The row's figure for {name} plans") for name in ("local", "other", "opeb", "all")),
    Q("amount", MONEY, "One step of a bridge; positive raises debt"),
    Q("is_total", TEXT, "Whether the step is a balance, not a change"),
    Q("unit", TEXT, "The unit of the row's figures"),
    *(Q(name, TEXT, "Which row this is") for name in _ROW_NAMES.split()),
    *(Q(name, TEXT, "The row in words") for name in _ROW_WORDS),
    *(Q(name, TEXT, "How the figure follows from the others") for name in ("formula", "working")),
    *(Q(name, TEXT, "Where it comes from, or is kept") for name in ("source", "location", "url", "path")),
    Q("bytes", COUNT, "The size of a download"),
    Q("estimate", NUMBER, "The effect of one unit of the term"),
    Q("std_error", NUMBER, "The standard error"),
    Q("p_value", SHARE, "The chance of so large an estimate if the true effect is none"),
    *(Q(f"{end}_95", NUMBER, f"The {end} end of the 95% interval") for end in ("lower", "upper")),
    Q("outcome_mean", SHARE, "The mean of what the model explains"),
    Q("r_squared", NUMBER, "The share of the variation explained; McFadden's for a probit"),
    Q("plan_age", NUMBER, "Years since the plan was founded"),
    *(Q(name, NUMBER, "1 if the plan is so, and 0 if not") for name in _TRAITS.split()),
    *(Q(name, NUMBER, f"The figure as {name}") for name in ("published", "computed")),
    Q("tolerance", NUMBER, "The largest gap that counts as reproduced"),
    Q("off_by", TEXT, "The gap between computed and published, in words"),
    Q("error_unit", TEXT, _ERROR_UNIT),
    Q("retry_of", TEXT, "The figure that this row tries again on other inputs, and whose status it keeps"),
    Q("exhibit", TEXT, "A table or chart of the paper"),
    Q("command", TEXT, "The command that does the same for your own plans"),
    Q("lacks", TEXT, "The data that it would take to compute the exhibit, or the rest of it"),
    *(Q(name, TEXT, f"The {name} of a redrawn chart") for name in ("title", "series", "form")),
    *(Q(name, TEXT, "The title of a chart's axis") for name in ("x_title", "y_title")),
    Q("x", NUMBER, "A point's place along the chart"),
)
