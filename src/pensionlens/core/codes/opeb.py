"""Findings and errors about retiree health: its notes, its valuations and its projection."""

from pensionlens.core.notices import note, register, warning

# fmt: off
NO_RETIREE_HEALTH = warning("No retiree health plan can be projected. Mark its rows opeb in the column kind.")
HEALTH_POLICY = note(
    "Retiree health follows the returns and amortization_years. Other policies, targets and market rates are "
    "for pensions.")
EXPECTED_RETURN_ASSUMED = note(
    "It is blank, so a fund is taken to earn the discount rate. --return sets another return.",
    column="expected_return")
# fmt: on

register(globals())
