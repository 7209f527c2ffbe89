"""Bundled inputs. Each is a folder with an `example.toml` that says what it is and which file is what."""

import tomllib
from dataclasses import dataclass
from pathlib import Path

from pensionlens.core.codes import commands as codes
from pensionlens.core.errors import did_you_mean

_HERE = Path(__file__).parent


@dataclass(frozen=True)
class Example:
    name: str
    description: str
    source: str
    command: str  # how to run it once it is written out, from inside its folder
    files: dict[str, str]  # by role: plans, curve, governments, assumptions, opeb
    caveat: str = ""  # said whenever the example is used

    @property
    def folder(self) -> Path:
        return _HERE / self.name

    @property
    def inputs(self) -> list[Path]:
        """List every file of the example, including tables that only its assumptions name."""
        return sorted(p for p in self.folder.iterdir() if p.is_file() and p.name != "example.toml")

    def file(self, role: str) -> Path | None:
        return self.folder / self.files[role] if role in self.files else None


def all_examples() -> list[Example]:
    paths = sorted(_HERE.glob("*/example.toml"))
    return [Example(name=path.parent.name, **tomllib.loads(path.read_text("utf-8"))) for path in paths]


def find_example(name: str) -> Example:
    examples = {example.name: example for example in all_examples()}
    if name.lower() not in examples:
        hint = did_you_mean(name, examples)
        raise codes.UNKNOWN_EXAMPLE(name=name, hint=hint, examples=", ".join(examples))
    return examples[name.lower()]
