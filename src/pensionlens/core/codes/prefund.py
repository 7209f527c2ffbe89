"""Findings and errors of the prefunding model."""

from pensionlens.core.notices import note, phrase, refusal, register, warning

# fmt: off
NEEDS_BUDGET = phrase("is for reading a --budget")
SWEPT_VALUE_REFUSED = refusal("{option}: {cause:if {cause}|{typed!r} cannot be used. {rule}.}")
NO_EXACT_ANSWER = refusal("--solver exact: only a riskless fund has an exact answer, and fund_beta is "
    "{beta:g}. Leave out --solver.", option="--solver")
RETURNS_GIVEN_TWICE = refusal(
    "--markets and the column market_return each give the returns. Give one of them.", option="--markets")
BUDGET_RETURNS_MISSING = refusal("--markets: {source} lacks some months of stock returns in fiscal "
    "{years:list}. Give a longer file, or drop those years from --budget.", option="--markets")
NOT_SIMULATED = note(
    "A riskless fund is solved exactly, with no paths or seed. --solver simulation uses them.")

_CASES = "{cases:if  Cases: {cases}.}"  # of a sweep, unless the finding holds for all
DEFAULT_AT_ONCE = warning("The trigger of {trigger:g} is at or above today's revenue_to_spending of "
    "{ratio:g}, so the sponsor defaults at once, however it funds. Lower the trigger." + _CASES)
_FORCES = ("Funding over {years:count year} or less takes so much of the budget that the sponsor defaults at "
    "once.")
FUNDING_FORCES_DEFAULT = note(_FORCES + _CASES)
BEST_FORCES_DEFAULT = warning(_FORCES + " The best period is one of those, so it funds nothing." + _CASES,
    code="funding_forces_default")
NO_BEST_SPEED = note("Every funding period costs the same, so none is best." + _CASES)
BEST_AT_EDGE = warning("The best period, {years:count year}, is at the edge of the range searched. "
    "{longest:if A longer one may cost less: see paygo_cost, or raise max_years.|No shorter one is tried.}"
    + _CASES)

SHORT_HISTORY = warning("{years} years fix a budget's growth and risk only loosely. Give {enough} or more, "
    "or try other values with --set.")
BETA_ASSUMED = warning("With no market returns, revenue is taken to move with the market as closely as "
    "California's. Add a column market_return, or --markets.")
ESTIMATE_OVERRULED = warning("Your own {keys:list} beat the history's.")
TRIGGER_ASSUMED = warning("Default comes when revenue is {trigger:.0%} of spending, the paper's figure for a "
    "state at 57%. Yours is at {ratio:.0%}: choose --trigger to suit it.")
# fmt: on

register(globals())
