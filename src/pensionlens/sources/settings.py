"""Assumption files and `--set`, checked against the models that a command uses."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from pensionlens.core.assumptions import Assumptions
from pensionlens.core.codes import files as codes
from pensionlens.core.errors import InputError, did_you_mean
from pensionlens.core.notices import Notice
from pensionlens.core.result import Input
from pensionlens.sources.files.decoding import decode
from pensionlens.sources.files.documents import FilePath, read_bytes
from pensionlens.sources.files.errors import error_at, file_error

FORMAT = 1
SECTIONS = ("restate", "estimates", "governments", "members", "study", "funding", "stress", "opeb", "prefund")
"""Every section of an assumptions file. One file can serve all commands; a misspelled section is refused."""
_TABLE_ENDING = re.compile(r"(?i)\.(csv|tsv|txt|xls[xmb]?|ods|xml|xtbml|zip|json)\Z")

Model = TypeVar("Model", bound=Assumptions)


@dataclass(frozen=True)
class Layer:
    """Values from one place. A table's path is made absolute, from the folder of the file that names it."""

    place: str
    values: dict[str, Any]


def read_layer(source: FilePath) -> tuple[Layer, Input]:
    data, origin = read_bytes(source)
    try:
        values = tomllib.loads(decode(origin.name, data, None)[0].replace("\r\n", "\n").replace("\r", "\n"))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise file_error(origin.name, codes.INVALID_TOML(detail=str(error))) from None
    if (stated := values.pop("format", FORMAT)) != FORMAT:
        raise _setting_error(origin.name, "format", codes.UNKNOWN_FORMAT(value=stated))
    return Layer(origin.name, _resolve_paths(values, Path(origin.path or source).parent)), origin


def typed_layer(changes: Mapping[str, object]) -> Layer:
    """Make a layer of `--set` pairs. A value is read as TOML where it can be, and as text otherwise."""
    values: dict[str, Any] = {}
    for key, typed in changes.items():
        try:
            value = tomllib.loads(f"value = {typed}")["value"] if isinstance(typed, str) else typed
        except tomllib.TOMLDecodeError:
            value = typed
        for part in reversed(key.replace("-", "_").split(".")):
            value = {part: value}
        values = _overlay(values, value)  # type: ignore[arg-type]
    return Layer("--set", _resolve_paths(values, Path.cwd()))


class Settings:
    """Layers, later over earlier, sorted into the sections of `models`.

    A key outside any section goes to the one model that has it.
    """

    def __init__(
        self,
        models: Sequence[type[Assumptions]],
        files: Sequence[Layer],
        changes: Layer,
        checked: Sequence[type[Assumptions]] | None = None,
    ) -> None:
        """All of `models` are checked at once, or only those `checked`."""
        self._models = {model.section: model for model in models}
        self.unused: list[tuple[str, str]] = []  # (place, section) for sections meant for other commands
        self._files = [self._sort_into_sections(layer) for layer in files]
        self._changes = self._sort_into_sections(changes)
        for model in models if checked is None else checked:
            self.get(model)

    def get(self, model: type[Model]) -> Model:
        """Return the assumptions in force."""
        return _validate(model, [*self._files, self._changes])

    def base(self, model: type[Model]) -> Model:
        """Return the assumptions without `--set`, for a scenario to be compared with."""
        return _validate(model, self._files)

    def only(self, model: type[Model], *keys: str) -> Model:
        """Apply only `keys` to the defaults, as they are needed before the others can be checked."""
        layers = []
        for layer in (*self._files, self._changes):
            own = layer.values.get(model.section, {})
            layers.append(Layer(layer.place, {model.section: {key: own[key] for key in keys if key in own}}))
        return _validate(model, layers)

    def changed(self, model: type[Assumptions]) -> dict[str, Any]:
        """Return what `--set` gave for this model."""
        return dict(self._changes.values.get(model.section, {}))

    def with_defaults(self, values: dict[str, Any], place: str = "the defaults") -> "Settings":
        """Return these settings, with `values` for the keys that nobody gave."""
        return Settings(list(self._models.values()), [Layer(place, values), *self._files], self._changes)

    def with_changes(self, changes: Layer) -> "Settings":
        """Return these settings, with more changes as if `--set` had given them."""
        values = _overlay(self._changes.values, self._sort_into_sections(changes).values)
        return Settings(list(self._models.values()), self._files, Layer(changes.place, values))

    def _sort_into_sections(self, layer: Layer) -> Layer:
        sections: dict[str, Any] = {}
        for key, value in layer.values.items():
            owners = [name for name, model in self._models.items() if key in model.model_fields]
            if key in self._models and isinstance(value, dict):
                sections = _overlay(sections, {key: value})
            elif len(owners) == 1:
                sections = _overlay(sections, {owners[0]: {key: value}})
            elif owners:
                choices = " or ".join(f"{owner}.{key}" for owner in owners)
                raise _setting_error(layer.place, key, codes.AMBIGUOUS_KEY(choices=choices))
            elif isinstance(value, dict) and key in SECTIONS and layer.place != "--set":
                self.unused.append((layer.place, key))
            else:
                fields = [name for model in self._models.values() for name in model.model_fields]
                suggestion = did_you_mean(key, [*self._models, *fields])
                raise _setting_error(layer.place, key, codes.KEY_OF_NO_MODEL(suggestion=suggestion))
        return Layer(layer.place, sections)


def _validate(model: type[Model], layers: Sequence[Layer]) -> Model:
    values: dict[str, Any] = {}
    for layer in layers:
        values = _overlay(values, layer.values.get(model.section, {}))
    try:
        return model.model_validate(values)
    except ValidationError as error:
        problem = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
    path, kind = problem["loc"], problem["type"]
    given = [layer for layer in layers if model.section in layer.values]
    with_key = [layer for layer in reversed(given) if not path or path[0] in layer.values[model.section]]
    place = next((layer.place for layer in (*with_key, *given, *layers)), "assumptions")
    key = ".".join([model.section, *(str(part + 1 if isinstance(part, int) else part) for part in path)])
    if kind == "extra_forbidden":
        schema = model.model_json_schema()
        nested = [name for inner in schema.get("$defs", {}).values() for name in inner.get("properties", ())]
        known = nested if len(path) > 1 else list(model.model_fields)
        cause = codes.UNKNOWN_KEY(suggestion=did_you_mean(str(path[-1]), known))
    elif kind == "value_error":
        raised = problem["ctx"]["error"]
        cause = raised.notice if isinstance(raised, InputError) else codes.INVALID_VALUE(detail=str(raised))
    elif kind == "missing":
        cause = codes.KEY_REQUIRED()
    else:
        cause = codes.UNUSABLE_VALUE(value=problem["input"], rule=problem["msg"].replace("Input", "It"))
    # A check of several keys together has no path, but may name the key to change.
    option = "" if path else cause.values.get("option", cause.kind.option)
    raise _setting_error(place, key, cause, option)


def _setting_error(place: str, key: str, cause: Notice, option: str = "") -> InputError:
    return error_at(codes.BAD_SETTING, cause, place=place, key=key, option=option or key)


def _overlay(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in changes.items():
        both_tables = isinstance(value, dict) and isinstance(merged.get(key), dict)
        merged[key] = _overlay(merged[key], value) if both_tables else value
    return merged


def _resolve_paths(value: Any, folder: Path) -> Any:
    if isinstance(value, dict):
        return {key: _resolve_paths(inner, folder) for key, inner in value.items()}
    if isinstance(value, list):
        return [_resolve_paths(inner, folder) for inner in value]
    if isinstance(value, str | Path) and _TABLE_ENDING.search(str(value)):
        return str(folder / value)
    return value
