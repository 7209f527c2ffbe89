"""Reads `--what-if`: preset scenarios by name, and the user's own from files."""

import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from pensionlens.analyses.brief.scenarios import PRESET_SCENARIOS as PRESET_SCENARIOS
from pensionlens.analyses.brief.scenarios import Scenario, WhatIf
from pensionlens.analyses.funding.assumptions import FundingAssumptions
from pensionlens.analyses.members.assumptions import MemberAssumptions
from pensionlens.api.inputs.funding import FUNDING_MODELS, read_projector
from pensionlens.api.inputs.run import Run
from pensionlens.core import limits
from pensionlens.core.codes import brief as codes
from pensionlens.core.errors import did_you_mean
from pensionlens.sources.files.documents import FilePath
from pensionlens.sources.settings import Layer, Settings

WhatIfs = FilePath | Mapping[str, object] | Sequence[FilePath | Mapping[str, object]] | None
_MOST_SCENARIOS = 12
_REFUSED_KEYS = {
    "policies": codes.POLICIES_IN_SCENARIO,
    "basis": codes.BASIS_IN_SCENARIO,
    "extra_payment_year": codes.PAYMENT_YEAR_IN_SCENARIO,
}


def read_scenarios(run: Run, settings: Settings, given: WhatIfs) -> list[Scenario]:
    """Read the baseline, which `settings` describe, and then each scenario as its changes to that."""
    base = read_projector(run, settings, "policy")
    scenarios = [Scenario("baseline", WhatIf(), base, {}, {})]
    each = [] if given is None else [given] if isinstance(given, str | os.PathLike | Mapping) else list(given)
    for name, layer in (named for i, one in enumerate(each, start=1) for named in _read_layers(run, one, i)):
        own = Settings([WhatIf, *FUNDING_MODELS], [], _share_extra_payment(layer), checked=[WhatIf])
        funding, members = own.changed(FundingAssumptions), own.changed(MemberAssumptions)
        for place, section in own.unused:
            raise codes.SECTION_NOT_FOR_SCENARIOS(place=place, section=section)
        for key in funding.keys() & _REFUSED_KEYS:
            raise _REFUSED_KEYS[key](place=layer.place)
        name = own.get(WhatIf).name.strip() or name
        if name in (other.name for other in scenarios):
            raise codes.SCENARIO_NAMED_TWICE(name=name)
        changes, changed = Layer(layer.place, {"funding": funding, "members": members}), base
        if funding or members:
            changed = read_projector(run, settings.with_changes(changes), "policy")
        scenarios.append(Scenario(name, own.get(WhatIf), changed, funding, members))
    limits.require_within("--what-if", len(scenarios) - 1, _MOST_SCENARIOS, "scenarios", "Give fewer.")
    return scenarios


def _share_extra_payment(layer: Layer) -> Layer:
    """`project` takes extra_payment for one plan. Here it is the government's, to be shared among them."""
    values = {key: dict(value) if isinstance(value, dict) else value for key, value in layer.values.items()}
    for holder in (values, values.get("funding")):
        if isinstance(holder, dict) and "extra_payment" in holder:
            values["extra"] = holder.pop("extra_payment")
    return Layer(layer.place, values)


def _read_layers(run: Run, given: FilePath | Mapping[str, object], place: int) -> Iterator[tuple[str, Layer]]:
    """Yield each scenario that one --what-if holds, with the name that it gets if it gives none."""
    if isinstance(given, Mapping):
        yield f"scenario {place}", Layer("what_if", dict(given))
        return
    typed = os.fspath(given).strip()
    word, _, value = typed.partition("=")
    if preset := PRESET_SCENARIOS.get(word.lower().replace("_", "-").replace(" ", "-")):
        yield typed, Layer(f"--what-if {typed}", preset.keys(value.strip() or preset.usual))
        return
    if not typed.lower().endswith(".toml") and not Path(typed).is_file():
        hint = did_you_mean(word, PRESET_SCENARIOS)
        raise codes.UNKNOWN_SCENARIO(typed=typed, hint=hint, presets=", ".join(PRESET_SCENARIOS))
    layer, stem = run.layer(given), Path(typed).stem
    several = split_scenarios(layer.place, layer.values)
    if several is None:
        yield stem, layer
    for i, each in enumerate(several or [], start=1):
        yield f"{stem} {i}", Layer(f"{layer.place}, scenario {i}", each)


def split_scenarios(place: str, values: Mapping[str, Any]) -> list[dict[str, Any]] | None:
    """Return a file's tables under [[scenarios]], or None if the file is one scenario."""
    several = values.get("scenarios")
    if several is None:
        return None
    if len(values) > 1 or not isinstance(several, list) or not all(isinstance(s, dict) for s in several):
        raise codes.KEY_OUTSIDE_SCENARIOS(place=place)
    return several
