"""The controls as a scenario file and as the arguments of `brief`; and that file read back."""

import json
import re
import tomllib
from contextlib import suppress
from typing import Any

from pensionlens.api.inputs.scenarios import PRESET_SCENARIOS, split_scenarios
from pensionlens.app.work import PLANS, REVENUE, SCENARIOS, Choices, Work
from pensionlens.core.codes import commands as codes
from pensionlens.core.codes import files
from pensionlens.core.errors import InputError, flag
from pensionlens.core.printable import printable
from pensionlens.output.text import command_line

FILES = ("curve", "markets", "governments", "assumptions")
OWN = "Your own scenarios"
_MARK = "# The app's settings: "


def arguments(work: Work, has_revenue: bool) -> list[tuple[str, str]]:
    """List the keywords of `brief`. Files are named as in a download."""
    chosen = work.choices
    pairs = [
        *work.governments.get(work.government, {}).items(),
        ("curve", chosen.curve) if chosen.basis == "curve" else ("rate", chosen.rate),
        ("as_of", chosen.as_of),
        ("markets", chosen.markets if chosen.as_of.strip() else ""),
        ("abo_ratio", chosen.abo_ratio),
        ("annual_return", chosen.annual_return),
        ("governments", REVENUE if has_revenue else ""),
        ("governments", chosen.governments),
        ("assumptions", chosen.assumptions),
        ("what_if", SCENARIOS),
    ]
    return [(name, text.strip()) for name, text in pairs if text.strip()]


def brief_command(pairs: list[tuple[str, str]], output: str) -> str:
    words = ["pensionlens", "brief", PLANS]
    for name, text in pairs:
        words += [f"{flag(name)}={text}"] if text.startswith("-") else [flag(name), text]
    return printable(command_line([*words, "-o", output]))


def scenario_file(work: Work, pairs: list[tuple[str, str]]) -> bytes:
    """Write the scenarios, below the command and the other controls that the app is to restore."""
    ready = [_preset_scenario(name, size) for name, size in work.choices.ready.items()]
    settings = work.choices.model_dump(exclude={"own"}) | {"government": work.government}
    head = f"# {brief_command(pairs, 'brief.html')}\n{_MARK}{json.dumps(settings)}\n\n"
    return (head + (_toml([*ready, *_parse_own_scenarios(work.choices.own)]) or "scenarios = []\n")).encode()


def restore(text: str) -> tuple[Choices, str] | None:
    """Read back the controls and the government, if `scenario_file` wrote this. It may have been edited."""
    line = next((line for line in text.splitlines() if line.startswith(_MARK)), None)
    with suppress(ValueError, AttributeError, TypeError):
        settings = json.loads((line or "").removeprefix(_MARK))
        choices, scenarios = Choices.model_validate(settings), tomllib.loads(text).get("scenarios", [])
        presets = {n: _preset_scenario(n, size) for n, size in choices.ready.items() if n in PRESET_SCENARIOS}
        ready = {name: choices.ready[name] for name, preset in presets.items() if preset in scenarios}
        changed = {"ready": ready, "own": _toml([each for each in scenarios if each not in presets.values()])}
        return choices.model_copy(update=changed), str(settings.get("government", ""))
    return None


def control_at_fault(error: InputError, choices: Choices) -> str:
    """Name the control that an error is about, or return ''."""
    place = str(error.notice.values.get("place") or error.notice.values.get("file", ""))
    presets = {f"{SCENARIOS}, scenario {i}": name for i, name in enumerate(choices.ready, start=1)}
    if place in presets:
        return presets[place]
    names_a_file = error.code == files.FILE_OUTSIDE_APP.code
    if place.startswith(SCENARIOS) or error.option == "--what-if" or names_a_file:
        return "own"
    # A file's name may be followed by its sheet.
    by_file = (role for role in FILES if (file := getattr(choices, role)) and place.startswith(file))
    by_option = {flag(name): name for name in ("as_of", "abo_ratio", "annual_return", *FILES)}
    by_option |= dict.fromkeys(("--rate", "--curve"), choices.basis)
    return next(by_file, by_option.get(error.option, ""))


def _preset_scenario(name: str, size: str) -> dict[str, Any]:
    ready, size = PRESET_SCENARIOS[name], size.strip()
    usual = size in ("", ready.usual)
    return {"name": name if usual else f"{name}={size}"[:60], **ready.keys(size or ready.usual)}


def _parse_own_scenarios(text: str) -> list[dict[str, Any]]:
    try:
        values = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise codes.OWN_SCENARIOS_UNREADABLE(place=OWN, cause=str(error)) from None
    if (several := split_scenarios(OWN, values)) is not None:
        return several
    return [{"name": "your own", **values}] if values else []


def _toml(scenarios: list[dict[str, Any]]) -> str:
    return "\n".join("\n".join(["[[scenarios]]", *_toml_lines(each), ""]) for each in scenarios)


def _toml_lines(table: dict[str, Any]) -> list[str]:
    keys = (key if re.fullmatch("[a-z_]+", key) else _toml_value(key) for key in table)
    return [f"{key} = {_toml_value(value)}" for key, value in zip(keys, table.values(), strict=True)]


def _toml_value(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(_toml_lines(value)) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml_value, value))}]"
    if isinstance(value, str | bool):
        return json.dumps(printable(value) if isinstance(value, str) else value, ensure_ascii=False)
    return str(value)
