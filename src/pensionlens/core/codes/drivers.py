"""Findings and errors of `drivers`."""

from pensionlens.core.notices import error, note, refusal, register, warning

# fmt: off
NOT_A_PENSION = error("The regressions are about pension plans, and this is a retiree health plan.",
    column="kind")
TERM_EMPTY = refusal("--term {column}: no plan has a number in that column. Fill it in, or leave it out.",
    option="--term")
PAPER_TERMS_ABSENT = note("The paper also has {terms:list}. If you have them, add each as a column and a "
    "--term.")
MARKET_FUNDED_RATIO = note("Most plans lack actuarial_assets or actuarial_liability, so the funded ratio is "
    "assets over total_liability. The paper's is of smoothed assets.")
MIXED_YEARS = warning("Each plan's latest year is used, from {first} to {last}. Choose one with --year.")

# Rows and terms of one model
ROW_DROPPED = warning("Left out of model {model}. It needs usable figures for: {needs}.")
ROW_PREDICTED = warning("Left out of model {model}: {column} alone predicts its outcome.", code="row_dropped")
TERMS_MISSING = warning("Model {model}: Most plans lack {terms:list}: left out. Add {needs}.")
TERM_THIN = warning("Model {model}: It rests on {plans:count plan}, so its standard error is too small to "
    "trust.")
TERM_COLLINEAR = warning("Model {model}: {others:if It is collinear with {others:list}, so their effects "
    "cannot be told apart|It is the same for every plan, so it is collinear with the constant}. It is left "
    "out.")
SEPARATION = warning("Model {model}: Perfect separation: of the {plans:count plan} where it is {value:g}, "
    "{paid:if all|none} paid in full, so its effect has no finite estimate. The term and those plans are "
    "left out.")

# A model that cannot be estimated, and why
NOT_ESTIMATED = error("Model {model}: {why}")
NEITHER_ESTIMATED = refusal("Neither model can be estimated.\nfunded_ratio: {funded_ratio}\npaid_in_full: "
    "{paid_in_full}")
NO_OUTCOME = refusal("No plan has the outcome. Add {needs}.")
NO_TERMS = refusal("No term is left. Add {needs:if {needs}|plans that differ in the paper's terms}; or your "
    "own, with --term.")
TOO_FEW_ROWS = refusal("Too few rows: {rows:count row} with every variable, and {coefficients} coefficients "
    "need at least {needed}. Use more plans, with no --plan or --state, or fill in the blanks.")
SAME_FUNDED_RATIO = refusal("Every plan has the same funded ratio, so there is nothing to explain.")
SAME_PAYMENT_RECORD = refusal("{paid:if Every|No} plan paid in full, so there is nothing to explain.")
PROBIT_DIVERGES = refusal("The probit does not converge. Look for extreme values, or use fewer terms.")
PERFECT_SEPARATION = refusal("Perfect separation: for some or all plans, {alone:if {alone:list}|a "
    "combination of {terms:list}} tells without error whether they paid in full, so the probit has no finite "
    "estimate. Use more plans, or leave out a --term that restates the outcome.")
# fmt: on

register(globals())
