"""Assumption files and `--set`, checked against the models that a command uses."""

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from pensionlens.core.assumptions import Assumptions
from pensionlens.core.errors import InputError, did_you_mean
from pensionlens.core.result import Input
from pensionlens.sources.files.decoding import decode
from pensionlens.sources.files.documents import FilePath, read_bytes

FORMAT = 1
_TABLE_SUFFIXES = (
    ".csv",
    ".tsv",
    ".txt",
    ".xlsx",
    ".xlsm",
    ".xlsb",
    ".xls",
    ".ods",
    ".xml",
    ".xtbml",
    ".zip",
    ".json",
)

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
        raise InputError(
            f'{origin.name}: this is not valid TOML: {error}. Write `key = 0.03` or `key = "3%"`, with '
            "straight quotation marks around any text, and / in paths."
        ) from None
    if (stated := values.pop("format", FORMAT)) != FORMAT:
        raise InputError(
            f"{origin.name}, format: {stated!r} is not known to this version. Upgrade pensionlens."
        )
    return Layer(origin.name, _anchored(values, Path(origin.path or source).parent)), origin


def typed_layer(changes: Mapping[str, object]) -> Layer:
    """`--set` pairs. A value is read as TOML where it can be, and as text otherwise."""
    values: dict[str, Any] = {}
    for key, typed in changes.items():
        try:
            value = tomllib.loads(f"value = {typed}")["value"] if isinstance(typed, str) else typed
        except tomllib.TOMLDecodeError:
            value = typed
        for part in reversed(key.replace("-", "_").split(".")):
            value = {part: value}
        values = _overlaid(values, value)  # type: ignore[arg-type]
    return Layer("--set", _anchored(values, Path.cwd()))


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
        self._files = [self._sorted(layer) for layer in files]
        self._changes = self._sorted(changes)
        for model in models if checked is None else checked:
            self.get(model)

    def get(self, model: type[Model]) -> Model:
        """The assumptions in force."""
        return _validated(model, [*self._files, self._changes])

    def base(self, model: type[Model]) -> Model:
        """The assumptions without `--set`, for a what-if to be compared with."""
        return _validated(model, self._files)

    def only(self, model: type[Model], *keys: str) -> Model:
        """The defaults, but for `keys`: those that are needed before the others can be checked together."""
        given = [(each.place, each.values.get(model.section, {})) for each in (*self._files, self._changes)]
        layers = [
            Layer(place, {model.section: {k: own[k] for k in keys if k in own}}) for place, own in given
        ]
        return _validated(model, layers)

    def changed(self, model: type[Assumptions]) -> dict[str, Any]:
        """What `--set` gave for this model."""
        return dict(self._changes.values.get(model.section, {}))

    def defaulting(self, values: dict[str, Any], place: str = "the defaults") -> "Settings":
        """These settings, with `values` for the keys that nobody gave."""
        layers = [Layer(place, values), *self._files]
        return Settings(list(self._models.values()), layers, self._changes)

    def changing(self, changes: Layer) -> "Settings":
        """These settings, with more changes as if `--set` had given them."""
        values = _overlaid(self._changes.values, self._sorted(changes).values)
        return Settings(list(self._models.values()), self._files, Layer(changes.place, values))

    def _sorted(self, layer: Layer) -> Layer:
        sections: dict[str, Any] = {}
        for key, value in layer.values.items():
            owners = [name for name, model in self._models.items() if key in model.model_fields]
            if key in self._models and isinstance(value, dict):
                sections = _overlaid(sections, {key: value})
            elif len(owners) == 1:
                sections = _overlaid(sections, {owners[0]: {key: value}})
            elif owners:
                choices = " or ".join(f"{owner}.{key}" for owner in owners)
                raise InputError(f"{layer.place}, {key}: more than one model has this key. Write {choices}.")
            elif isinstance(value, dict) and key in SECTIONS and layer.place != "--set":
                self.unused.append((layer.place, key))
            else:
                known = [
                    *self._models,
                    *(name for model in self._models.values() for name in model.model_fields),
                ]
                raise InputError(
                    f"{layer.place}, {key}: this command has no such key. {did_you_mean(key, known)}"
                )
        return Layer(layer.place, sections)


SECTIONS = ("restate", "estimates", "governments", "members", "study", "funding", "stress", "opeb", "prefund")
"""Every section of an assumptions file. One file can serve all commands; a misspelled section is refused."""


def _validated(model: type[Model], layers: Sequence[Layer]) -> Model:
    values: dict[str, Any] = {}
    for layer in layers:
        values = _overlaid(values, layer.values.get(model.section, {}))
    try:
        return model.model_validate(values)
    except ValidationError as error:
        problems = sorted(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
    path, kind = problems[0]["loc"], problems[0]["type"]
    given = [layer for layer in layers if model.section in layer.values]
    place = next(
        (layer for layer in reversed(given) if not path or path[0] in layer.values[model.section]), None
    )
    key = ".".join([model.section, *(str(part + 1 if isinstance(part, int) else part) for part in path)])
    if kind == "extra_forbidden":
        schema = model.model_json_schema()
        nested = [name for inner in schema.get("$defs", {}).values() for name in inner.get("properties", ())]
        known = nested if len(path) > 1 else list(model.model_fields)
        cause = f"there is no such key. {did_you_mean(str(path[-1]), known)}"
    elif kind == "value_error":
        cause = problems[0]["msg"].removeprefix("Value error, ")
    elif kind == "missing":
        cause = "this key is required. Add it."
    else:
        cause = f"{problems[0]['input']!r} cannot be used. {problems[0]['msg'].replace('Input', 'It')}."
    raise InputError(f"{(place or (given or layers or [Layer('assumptions', {})])[0]).place}, {key}: {cause}")


def _overlaid(under: Mapping[str, Any], over: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(under)
    for key, value in over.items():
        both_tables = isinstance(value, dict) and isinstance(merged.get(key), dict)
        merged[key] = _overlaid(merged[key], value) if both_tables else value
    return merged


def _anchored(value: Any, folder: Path) -> Any:
    if isinstance(value, dict):
        return {key: _anchored(inner, folder) for key, inner in value.items()}
    if isinstance(value, list):
        return [_anchored(inner, folder) for inner in value]
    if isinstance(value, str | Path) and str(value).lower().endswith(_TABLE_SUFFIXES):
        return str(folder / value)
    return value
