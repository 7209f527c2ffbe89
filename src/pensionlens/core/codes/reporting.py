"""Findings of `report` and `describe`."""

from pensionlens.core.notices import note, register

# fmt: off
EXAMPLE_SOURCE = note("{by_default:if No plans were given, so this|This} is the bundled example {name}. "
                      "{description}. Source: {source}")
HEALTH_APART = note("Retiree health ({rows:count row}) is only in the table budgets, with --governments.")
# fmt: on

register(globals())
