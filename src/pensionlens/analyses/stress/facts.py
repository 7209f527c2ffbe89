"""The figures that a stress test's summary quotes. A list has a value for each of `Stressed.ways`."""

import numpy as np

from pensionlens.analyses.funding.facts import Facts
from pensionlens.analyses.funding.paying import IN_FULL, NOTABLE_RISE
from pensionlens.analyses.stress.tables import CRASH, Stressed
from pensionlens.core.arrays import ratio
from pensionlens.core.frames import floats
from pensionlens.methods.funding.returns import SCENARIOS, in_words
from pensionlens.plans.contributions import employer_paid

_LIKELY = 0.1


def stress_facts(run: Stressed) -> Facts:
    """Describe one policy's risks, with more detail for a lone plan."""
    ways, liability = run.ways().values(), run.groups.total(run.case.outlook.liability[:, 0])
    chances = [way.chances()["exhaustion_probability"][:, -1] for way in ways]
    facts = _first_row_facts(run)
    facts |= {
        "rows": len(liability),
        "shares": [float(way.exhausted_share()[:, -1] @ liability / liability.sum()) for way in ways],
        "likely": _LIKELY,
        "likely_rows": [int((each >= _LIKELY).sum()) for each in chances],
        "may_cost_more": len(liability) == 1 and facts["peak_to_current_p95"] >= NOTABLE_RISE,
    }
    if run.crashed:
        crash = _first_row_facts(run.crashed) | {"name": CRASH, "returns": in_words(SCENARIOS[CRASH])}
        crash["costs_more"] = crash["peak_to_current_p50"] > NOTABLE_RISE * facts["peak_to_current_p50"]
        crash["rise_is_rarer"] = np.greater(facts["sharp_rise"], crash["sharp_rise"]).any()
        facts["crash"] = crash
    return facts | _lone_plan_facts(run) if len(run.outlook) == 1 else facts


def _first_row_facts(run: Stressed) -> Facts:
    chances = [way.chances() for way in run.ways().values()]
    events = ("exhaustion", "sharp_rise")
    last = {event: [each[f"{event}_probability"][0, -1] for each in chances] for event in events}
    return last | {name: values[0] for name, values in run.peaks().items()}


def _lone_plan_facts(run: Stressed) -> Facts:
    case, index = run.case, run.outlook.pay_index[0]
    first = (run.others[IN_FULL] if case.compares else run).outlook.first_paid.item()
    required = floats(case.table.rows, "required_contribution")
    return {
        "first_paid": first,
        "jumps": first > NOTABLE_RISE * case.usual_contribution.item() * index[0],
        "payroll_growth": ratio(index[1], index[0]) - 1 if len(index) > 1 else None,
        "last_required": required.item(),
        "last_share_paid": ratio(employer_paid(case.table.rows), required).item(),
    }
