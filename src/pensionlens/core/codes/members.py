"""Findings and errors of the member model and of `cashflows`."""

from pensionlens.core.notices import error, note, phrase, refusal, register, warning

# fmt: off
# Plans that cannot be modeled
NOT_A_PENSION = error("The member model is of pensions. Value retiree health with `opeb` or `restate`.",
    column="kind")
NO_YEAR = error("Improvement, tiers by year of hire and cola_earned_until need the plan's year. Add "
    "fiscal_year.", column="fiscal_year")
NO_BENEFITS = error("The annuitants table gives shares of the benefits paid. Add benefit_payments.",
    column="benefit_payments")
CANNOT_CALIBRATE = error("The plan's members are owed nothing, so no factor reaches its liability. Check the "
    "counts.", column="actives")

# Counts and payroll
MEMBERS_ESTIMATED = warning("No count of {groups:list}: estimated from the mix of 77 local plans in 2009. "
    "Add the counts, with 0 for a group that has nobody.")
SEPARATED_CAPPED = note("Separated members are valued as {cap:.0%} of the actives (or annuitants, if more): "
    "larger counts include many who are owed only a refund. To overrule it, add separated_liability.",
    column="separated")
MEMBERS_RESCALED = note("The {column} table holds {tabled:,.0f} members; it is scaled to the plan's "
    "{count:,.0f}.")
PAYROLL_DIFFERS = warning("Pay in the actives table totals {modeled:money}, which is used; the plan reports "
    "{payroll:money}. Check that the table is this plan's, in dollars a member.", column="payroll")
PAY_IMPLAUSIBLE = warning("Payroll is {pay:dollars} for each active member. Check both figures.",
    column="payroll")

# Calibration
COST_METHOD_ASSUMED = note("This cost method has no accrued liability of its own, so the stated one is read "
    "as entry age.", column="cost_method")
COST_METHOD_MISSING = note("Where no cost_method is given, the liability is read as entry age, as GASB 67 "
    "requires.", code="cost_method_assumed", column="cost_method")
FAR_FROM_STATED = warning("Uncalibrated, the model's liability is {gap:+.0%} from the stated one. Check the "
    "members and rules, or turn calibration on.", column="total_liability")
ONE_FACTOR_CALIBRATION = warning("With no benefit_payments, one factor fits the liability; the timing is "
    "assumed. Add them.", column="benefit_payments")
CALIBRATION_CONFLICT = warning("No positive factors match both the liability and next year's benefits of "
    "{target:money}. One factor fits the liability alone, and pays {paid:money}. Check both figures, and the "
    "plan's cola.", column="benefit_payments")
SHARE_IMPLAUSIBLE = warning("{amount:money} is {share:.1%} of the liability, outside {low:.0%} to "
    "{high:.0%}, so the model is not fitted to it. Check its units and its year.")
SHARE_MISSED = warning("Annuitants are said to hold {target:.0%} of the liability, but the nearest fit to "
    "benefit_payments gives them {fitted:.0%}. Check both figures, and the cola.",
    column="annuitant_liability")
NORMAL_COST_DIFFERS = warning("Before any fit to it, the model's normal cost is {modeled:money}, and the "
    "plan reports {reported:money}. Its values for actives are doubtful until you give its own rules and "
    "members.", column="service_cost")
CALIBRATION_IMPLAUSIBLE = warning("The fit multiplies actives' benefits by {active:.2g} and the others' by "
    "{inactive:.2g}, so the split is doubtful. The likely cause is {column}: {why}")
_OWN = " If it is right, give the plan's own rules and members."
ODD_BENEFITS = phrase("benefits are {share:.1%} of the liability, where {low:.0%} to {high:.0%} is usual. "
    "Check both." + _OWN)
ODD_PAY = phrase("it comes to {pay:dollars} for each active member. Check both.")
TINY_LIABILITY = phrase("it is far too small for the counts. Is it in thousands, or another plan's?")
ODD_PENSION = phrase("benefits come to {pension:dollars} each. Check the count." + _OWN)
ODD_LIABILITY = phrase("it is {each:dollars} an annuitant. Check it." + _OWN)
ODD_SHARE = phrase("it is {share:.0%} of the liability. Check it.")
ODD_PAYROLL = phrase("the liability is {multiple:,.1f} times it, where {low} to {high} is usual in an open "
    "plan. Check it." + _OWN)
NO_PAYROLL = phrase("with no payroll, each is taken to earn the usual pay. Add payroll." + _OWN)
ODD_REMAINDER = phrase("they leave actives too {small:if little|much}. Add annuitant_liability.")

# Defaults that stand in for a plan's own terms
YEAR_ASSUMED = note("With no year, members have the death rates of {year} on. Add fiscal_year.",
    column="fiscal_year")
OLDER_THAN_TABLE = warning("The mortality table ends at age {age}. Older annuitants draw {share:.1%} of the "
    "pensions, and are paid nothing more. Extend the table.")
PROVISIONS_SHARED = warning("The provisions are one plan's, but are given to all {count}. Choose the plan "
    "with --plan.")
COLA_REPLACED = note("The row's {cola:.2%} is replaced by the assumption, {assumed:.2%}.", column="cola")
_GIVE_COLA = "add a cola column, or set cola in an assumptions file."
COLA_ASSUMED = warning("Where no cola is given, pensions are taken to rise {percent:g}% a year. It moves the "
    "timing and the split between groups: " + _GIVE_COLA, column="cola")
COLA_FITTED = note("Where no cola is given, one is fitted so that annuitants hold their share of the "
    "liability. It also stands in for their ages, so it is not the plan's term. For that, " + _GIVE_COLA,
    column="cola")
_TO_COST = " To cost the change, give today's in a cola column or an assumptions file."
CURRENT_TERM_UNKNOWN = error("The plan's current cola is not given, so a change to its increases has no "
    "value." + _TO_COST, column="cola")
COLA_TAKEN_AS_CURRENT = warning("The plan's current cola is not given, so no saving is measured: --set cola "
    "is taken to describe the plan as it is." + _TO_COST, code="current_term_unknown", column="cola")
MEASURED_FROM_DEFAULTS = warning("The change is measured from the model's default ({terms:list}), which may "
    "not be this plan's. Before you quote it, give the current terms in an assumptions file.",
    code="current_term_unknown")

# Assumptions with no effect
ASSUMPTION_UNUSED = warning("{option} has no effect, because {why}.")
IS_ZERO = phrase("{key} is 0")
IS_ABSENT = phrase("there is no {key}")
NO_GRADED_FACTOR = phrase("there is no benefit_factor_by_service")
NO_COLA = phrase("the cola is 0")
NOT_TWO_FACTOR = phrase("calibration is not two_factor")
NO_EARLY_RETIREMENT = phrase("early_retirement_age is not below retirement_age")
NO_IMPROVEMENT_SCALE = phrase("improvement is none")
NO_HOUSEHOLDS = phrase("there are no --governments to count households")
NO_REVENUE = phrase("there are no --governments to give revenue")
_UNUSED = "assumption_unused"
TIER_EMPTY = warning("For today's members, tier {tier} has no effect, because none is in it by hired_from or "
    "a tier column.", code=_UNUSED)
TIER_KEEPS_RULES = warning("Tier {tier} has its own {keys:list}, which --set does not change. Edit the tier.",
    code=_UNUSED)
NO_PAYMENT_CHANGED = warning("--set changes no payment: the value is the base's own, or no member is touched "
    "by it.", code=_UNUSED)
FOR_NEW_HIRES = note("{option} is for `project`: no liability counts new hires.", code=_UNUSED)
STATE_DEBT_UNUSED = warning("{option} has no effect: it is added to a local sponsor's debt on the market "
    "basis.", code=_UNUSED)
UNIVERSE_UNUSED = note("The plans chosen cannot stand for all the others, so totals are not scaled up. To "
    "scale them, --set universe_members.", code=_UNUSED)

# The study of a sample of plans
NO_DATE = error("With no date, the liability cannot be brought to the common_date. Add measurement_date.",
    column="measurement_date")
BROUGHT_TO_COMMON_DATE = warning("The liability is multiplied by {factor:.4f} to move it from "
    "{measurement_date:%Y-%m-%d} to {day}. Assets and benefits are as given: use those of the common date.",
    column="total_liability")
NO_MUNICIPAL_CURVE = note("For a taxable-municipal basis, give AA+ tax-exempt yields by maturity: --set "
    "{option}=FILE.csv.", code="study_input_missing")
NO_STATE_DEBT_TABLE = note("To stack each sponsor on its state, give a table of state and "
    "unfunded_per_household: --set {option}=FILE.csv.", code="study_input_missing")
NO_STATE_DEBT = note("The state_debt table has nothing for the state of {sponsors:list}. Add a row for each "
    "state.")
POPULATION_ESTIMATED = note("Where population is not given, it is households * {size:g} (--set "
    "household_size).")
UNIVERSE_TOO_SMALL = refusal("study.universe_members: {universe:,.0f} is fewer than the {members:,.0f} "
    "members of these plans. Count them in it too, or leave the key out.", option="universe_members")

# --abo-ratio model
ABO_RATIO_MODELED = note("The ABO ratio, {ratio:.3f}, is the member model's estimate. `cashflows` shows its "
    "working.", column="abo_ratio")
ABO_RATIO_NOT_MODELED = warning("{reason} The default ABO ratio is used instead.", column="abo_ratio")

# Keys that contradict each other
TIERS_ALIKE = refusal("two tiers have the same {field}. Change one.", option="tiers")
PAY_WITHOUT_ACTIVES = refusal("pay gives the pay of the members in an actives table. Add actives.",
    option="pay")
PLAN_WITHOUT_PROVISIONS = refusal("provisions_plan names a plan in a table of provisions. Add provisions.",
    option="provisions_plan")
RULES_CONTRADICT = refusal("{tier:if in tier {tier}, }{why}")
EARLY_AGE_TOO_HIGH = refusal("{tier:if in tier {tier}, }early_retirement_age is above retirement_age. Change "
    "one.", option="early_retirement_age")
# fmt: on

register(globals())
