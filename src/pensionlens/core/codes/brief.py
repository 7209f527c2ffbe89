"""Findings and errors of `brief`, and the reasons why a scenario cannot apply to a plan."""

from pensionlens.core.notices import Tag, error, note, phrase, refusal, register

# fmt: off
SEVERAL_GOVERNMENTS = refusal("--sponsor: {typed:if {typed!r} fits|the plans belong to} {count:,} "
    "governments, and a brief is about one: {names}. Give one name in full, with --state if two share it.",
    option="--sponsor")
TOO_OLD = error("Its last usable figures are for {fiscal_year}, and other plans have {newest}. Add a later "
    "year, unless it has closed.", column="fiscal_year", tags=Tag.TOLD_IN_BRIEF)
COMMON_YEAR = note("Some plans have figures for {newest}, but {year} is the last year that all of them have.")

UNKNOWN_SCENARIO = refusal("--what-if: {typed!r} is no ready scenario, and no file. {hint} The ready ones "
    "are {presets}.", option="--what-if")
SCENARIO_NAMED_TWICE = refusal("--what-if: two scenarios are named {name!r}. Give one another `name`, or "
    "leave it out.", option="--what-if")
KEY_OUTSIDE_SCENARIOS = refusal("{place}: with [[scenarios]], every key goes under one of them. Move the "
    "others.", option="--what-if")
SECTION_NOT_FOR_SCENARIOS = refusal("{place}: a scenario cannot change [{section}]. Put that in "
    "--assumptions.", option="--what-if")
POLICIES_IN_SCENARIO = refusal("{place}, policies: Give each policy as a scenario of its own. Leave it out.",
    option="policies")
BASIS_IN_SCENARIO = refusal("{place}, basis: A brief is always on the policy basis. Leave it out.",
    option="basis")
PAYMENT_YEAR_IN_SCENARIO = refusal("{place}, extra_payment_year: A scenario's extra payment is made next "
    "year. Leave it out.", option="extra_payment_year")
BAD_FIRST_RETURNS = refusal("{cause} Give a list of returns, or one of: {names}.", option="first_returns")

SET_BY_THE_SYSTEM = phrase("the system sets its benefits and contributions.")
NEEDS_MEMBERS = phrase("a change of benefits needs its counts of actives and annuitants.")
NEEDS_COLA = phrase("its cost-of-living increase is not known; add the column cola.")
# fmt: on

register(globals())
