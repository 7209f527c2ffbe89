"""Findings and errors about funding policies, schedules of contributions and projected payments."""

from pensionlens.core.notices import Tag, error, note, phrase, refusal, register, warning

# fmt: off
# A policy's keys
NOT_A_RATE_OR_CURRENT = refusal("{cause} Or type current, for each plan's own.")
TWO_WAYS_TO_PAY = refusal("contribution_rate and share_paid each set what the employer pays. Give one of "
    "them.", option="contribution_rate")
TWO_SPEEDS = refusal("drift and ramp_years each set how fast contributions move. Give one of them.",
    option="drift")
EXTRA_PAYMENT_MISSING = refusal("{option} needs the amount. Add extra_payment.")
EXTRA_PAYMENT_SHARED = refusal("extra_payment is one sum of dollars, and there are {plans:,} plans. Choose "
    "one with --plan.", option="extra_payment")
YEAR_NOT_PROJECTED = refusal("{option}: {year} is not projected. Give a year from {first:.0f} to {last:.0f}.")
POLICY_NAME_TAKEN = refusal("{option} names the keys outside any policy. Choose another name.")
UNKNOWN_POLICY_KEY = refusal("{option}: there is no such key. {hint}")
POLICY_REFUSED = refusal("Policy {policy}: {cause}")
EXTRAPOLATION_CONFLICT = refusal("payments: extrapolation cannot go with {other}. Change one of them.",
    option="payments")
EXTRAPOLATION_HAS_NO_MEMBERS = refusal("payments: extrapolation cannot tell today's members from later "
    "hires. Leave it out.", option="payments")
KEY_UNUSED = warning("{option} has no effect, because {why}.", code="assumption_unused")
FACT_UNUSED = note(KEY_UNUSED.template, code="assumption_unused")
PAYMENTS_EXTRAPOLATED = phrase("payments are extrapolated")
NOT_LAYERED = phrase("amortization is {amortization}")
AGGREGATE_COST = phrase("aggregate cost has no amortization schedule")
ONGOING_BASIS = phrase("the ongoing basis pays the normal cost. Use --basis policy")
TERMINATION_BASIS = phrase("nothing accrues or is paid in on the termination basis. Use --basis policy")
ABO_RATIO_UNUSED = warning("--abo-ratio has no effect: it is for a market basis, and for rebuilt payments on "
    "termination.", code="assumption_unused", option="--abo-ratio")
BASIS_ASSUMED = warning("No plan has a normal cost, so the basis is termination. For required contributions, "
    "add service_cost or normal_cost, with payroll and member_contributions.", column="service_cost")
PAID_IN_FULL_AT_ONCE = note("With {keys:list} set, all that is required is paid from the first year. To "
    "start from what was paid, as the default does, also set drift={drift:.0%}.")

# A plan's figures
NOT_A_PENSION = error("Retiree health does not follow a pension's payments. Use `opeb`, or "
    "`project --retiree-health`.", column="kind")
IMPOSSIBLE_ASSETS = error("It is over {most:g} times the liability, so one of the two is wrong. Check their "
    "units.", code="impossible_figure", column="assets")
IMPOSSIBLE_FIGURE = warning("{figure} is {times:,.2f} times {base}, which cannot be right, so {column} is "
    "taken as unknown. Check its sign and units.")
COST_MISSING = error("The yearly cost of new benefits is needed. Add service_cost or normal_cost; or add "
    "actives, annuitants and benefit_payments{basis:if ; or use --basis termination}.",
    code="input_missing", column="service_cost")
PAYROLL_MISSING = error("A rate of pay needs the payroll. Add it.", code="input_missing", column="payroll")
CONTRIBUTION_MISSING = error("contribution_rate=current needs what the employer paid. Add it, or give a "
    "rate.", code="input_missing", column="employer_contributions")
SHARE_PAID_MISSING = error("share_paid=current needs it, or required_contribution with "
    "employer_contributions. Add them, or give a share.", code="input_missing", column="required_share_paid")
BENEFITS_MISSING = error("Extrapolated payments start from last year's. Add them.", code="input_missing",
    column="benefit_payments")
TYPICAL_COST = warning("It is not given, so new benefits are taken to cost {cost:money} a year, of which "
    "members pay {members:money}, as in a typical plan. Add service_cost and member_contributions.",
    column="service_cost", tags=Tag.TOLD_IN_BRIEF)
NO_PAYROLL = note("Unknown for {plans:count plan}, so their shares of payroll are blank. Add it.{grouped:if  "
    "A group's is blank too, unless they hold under {share:.0%} of its liability.}", column="payroll")

# Contributions
NO_MEMBER_CONTRIBUTIONS = warning("Unknown, so the employer's figures include whatever members pay. Add it, "
    "or --set member_rate.", column="member_contributions")
SHARE_CAPPED = warning("The employer paid more than was required. That is not assumed to last: 100% is used.",
    column="required_share_paid")
CONTRIBUTION_UNUSUAL = warning("It is over {share:.0%} of the liability and is repeated every year. If it "
    "was a single deposit, enter the usual amount.", column="employer_contributions")
FULL_PAYMENT_ASSUMED = warning("Unknown, so the employer is taken to pay all that is required, which hides "
    "the risk that it does not. Add what it paid last year.", column="employer_contributions",
    tags=Tag.TOLD_IN_BRIEF)
ONE_OFF_LEFT_OUT = warning("Of last year's {paid:money}, {deposit:money} is taken for a one-off deposit, so "
    "contributions start from {usual:money}. If it will recur, enter 0.", column="one_off_contribution")

# Payments
EXTRAPOLATED = note("Extrapolation ignores the aging of a plan and its reported normal cost. Trust it for a "
    "few years.")
CANNOT_EXTRAPOLATE = error("Interest alone makes the liability grow faster than payroll_growth, so it cannot "
    "be extrapolated at that rate. Give a higher one, or leave out payments=extrapolated.",
    column="payroll_growth")
PAYMENTS_REBUILT = note("The member model cannot match both the liability and benefit_payments, so the "
    "payments are rebuilt. `cashflows` says why.", column="actives")
FIRST_PAYMENT_FAR = warning("The rebuilt payments start at {first:money}, {times:.2f} times last year's, so "
    "the early years are rough. Check the figure, or add actives and annuitants for the member model.",
    column="benefit_payments", tags=Tag.TOLD_IN_BRIEF)
DURATION_DIFFERS = warning("The member model's payments have a duration of {modeled:.1f}, where the "
    "sensitivity note gives {disclosed:.1f}. Add the plan's cola, or --set payments=rebuilt to follow the "
    "note.", column="cola", tags=Tag.TOLD_IN_BRIEF)
BENEFIT_GROWTH_POOLED = note("No earlier year's benefits are given, so the first year's growth is the pooled "
    "rule's {benefit_growth:.1%}, from {pooled:if this table's other plans|public plans in general}. Add "
    "earlier years, or benefit_growth.", column="benefit_growth")
RULES_CHANGED = note("A benefit rule given with --set is a change to the plan, so the liability is no longer "
    "the reported one. To describe the plan as it is, put the rule in an assumptions file.",
    column="total_liability")
RULES_UNUSED = note("Payments for past service are rebuilt, so the [members] keys reach only future service. "
    "Add actives and annuitants, or --set payments=members.", code="assumption_unused", column="actives")
REFORM_UNUSED = warning(RULES_UNUSED.template, code="assumption_unused", column="actives")
NORMAL_COST_ESTIMATED = warning("No service_cost or normal_cost, so the member model's is used, which "
    "follows from its benefit rules and may be far from the plan's own. Add the reported one.",
    column="service_cost", tags=Tag.TOLD_IN_BRIEF)
NOBODY_AT_WORK = note("Nobody is at work, so no payroll grows: contributions and amortization are in level "
    "dollars.", column="payroll")
PLAN_CLOSED = note("The plan is closed, so nobody is hired and its payroll runs off. A contribution rate is "
    "taken on last year's payroll, grown as if it hired. To reopen it, --set hiring=payroll.",
    column="closed")

# A schedule of contributions
SCHEDULE_BLANK = refusal("{place}: the year has no contribution. Give one; 0 if none is paid.")
SCHEDULE_HAS_BOTH = refusal("{place}: the year has both dollars and a rate. Give one of them.")
SCHEDULE_NEGATIVE = refusal("{place}: the contribution is negative. Give 0 or more.")
SCHEDULE_RATE_HIGH = refusal("{place}: the rate is over {most:.0%} of payroll. Type it like 25%.")
SCHEDULE_YEAR_NOT_WHOLE = refusal("{place}: the year is not whole. Give fiscal years, or count from 1.")
SCHEDULE_OUT_OF_STEP = refusal("{place}: year {year:.0f} {repeated:if comes twice|follows year {before:.0f}, "
    "with a gap}. Give each year once.", column="year")
SCHEDULE_START = refusal("{place}: {year} {early:if is not after|leaves a gap after} the valuation of "
    "{plan}. Start the schedule in year {due}.", column="year")
SCHEDULE_PLAN_UNKNOWN = refusal("{place}: {plan!r} is not among the plans that are projected. {hint}",
    column="plan")
SCHEDULE_DOLLARS_SHARED = refusal("{place}: dollars are for one plan, and these would go to {plans:,}. "
    "Choose one with --plan, add a plan column, or give contribution_rate.", column="contribution")
SCHEDULE_NEEDS_PAYROLL = refusal("{place}: a share of payroll needs the payroll of {plan}. Add it to the "
    "plan table, or give dollars.", column="contribution_rate")
# fmt: on

register(globals())
