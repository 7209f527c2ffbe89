"""`python -m scripts.reference`: write the glossary and docs/reference from the code."""

import ast
import inspect
import json
import re
import textwrap
import typing
from pathlib import Path

import pensionlens
from pensionlens.analyses.brief.scenarios import WhatIf
from pensionlens.analyses.funding.assumptions import FundingAssumptions, StressAssumptions
from pensionlens.analyses.members.assumptions import MemberAssumptions
from pensionlens.analyses.members.study import StudyAssumptions
from pensionlens.analyses.opeb.assumptions import OpebAssumptions
from pensionlens.analyses.restating.assumptions import EstimateAssumptions, RestateAssumptions
from pensionlens.api.calling.arguments import alternatives, split_docstring
from pensionlens.api.calling.verb import SHARED
from pensionlens.cli.app import COMMANDS
from pensionlens.core.errors import flag
from pensionlens.methods.health.parameters import PrefundAssumptions
from pensionlens.plans.governments import GovernmentAssumptions
from pensionlens.quantities import SECTIONS
from pensionlens.quantities.terms import TERMS
from pensionlens.replication.figures import published_table

ROOT = Path(__file__).resolve().parents[1]
SOURCE = ROOT / "src" / "pensionlens"
MARK = "<!-- Generated from the code by `python -m scripts.reference`. Do not edit. -->"
_MODELS = (
    *(RestateAssumptions, EstimateAssumptions, GovernmentAssumptions, MemberAssumptions, StudyAssumptions),
    *(FundingAssumptions, StressAssumptions, OpebAssumptions, PrefundAssumptions, WhatIf),
)
_READERS = {
    "Files": "sources/files/__init__.py",
    "Spellings": "sources/tables/__init__.py",
    "Plan tables": "sources/plans/__init__.py",
    "The Public Plans Database": "sources/plans/ppd.py",
    "Curves": "sources/markets/__init__.py",
    "Governments": "sources/governments/__init__.py",
    "Matching a sponsor": "identity/matching.py",
    "Members and mortality": "sources/actuarial/__init__.py",
}
_SUBJECTS = ("restating", "curves", "markets", "members", "funding", "gasb", "health")


def _table(headings, rows):
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(' '.join(cell.split()) for cell in line)} |" for line in lines)


def _code(words):
    return ", ".join(f"`{word}`" for word in words)


def _choices(annotation):
    kinds = (kind for kind in alternatives(annotation) if typing.get_origin(kind) is typing.Literal)
    words = [word for kind in kinds for word in typing.get_args(kind) if len(word) > 1]
    return f" One of {_code(words)}." * (len(words) > 1)


def _docstring(path):
    return ast.get_docstring(ast.parse(path.read_text(encoding="utf-8")))


def _with_equations(text):
    """A docstring as Markdown: its prose must not be taken for emphasis."""
    blocks = text.split("\n\n")
    equation = [re.match(r"    |[^\n:]{0,30} = ", block) for block in blocks]
    return "\n\n".join(
        f"```text\n{textwrap.dedent(block)}\n```" if is_one else block.replace("*", r"\*")
        for block, is_one in zip(blocks, equation, strict=True)
    )


def glossary():
    yield "# Glossary\n\n## Terms"
    yield _table(["Term", "Meaning"], sorted(TERMS.items(), key=lambda term: term[0].lower()))
    yield "The rest are columns. A heading in parentheses is what the terminal and the pages call one."
    for title, section in SECTIONS.items():
        rows = []
        for each in section:
            meaning = each.meaning + (f": `{each.formula}`" if each.formula else "")
            meaning += f". One of {_code(each.choices)}" if each.choices else ""
            name = f"`{each.name}`" + (f" ({each.label})" if each.label else "")
            rows.append([name, each.unit_in_words, meaning, each.combine.value])
        yield f"## {title}\n\n" + _table(["Column", "Unit", "Meaning", "In a group"], rows)


def commands():
    yield (
        "# Commands\n\nEach is also a function of `pensionlens`: `gasb rate` is `gasb_rate`, `--tax-rate` is "
        "`tax_rate`, `--return` is `annual_return`, and `--from` and `--to` are `from_year` and `to_year`."
    )
    shared = {}
    for name in (name for panel in COMMANDS.values() for name in panel):
        verb = getattr(pensionlens, name.replace(" ", "_"))
        (text, helps), rows, common = split_docstring(verb), [], []
        for key, each in inspect.signature(verb).parameters.items():
            option = flag(key) if each.kind is each.KEYWORD_ONLY else key.upper()
            row = [f"`{option}`", helps[key] + _choices(each.annotation)]
            if " ".join(helps[key].split()) == " ".join(SHARED.get(key, ("", ""))[1].split()):
                shared[option] = row
                common.append(option)
            else:
                rows.append(row)
        yield f"## {name}\n\n{text}"
        yield from [_table(["Option", "Meaning"], rows)] * bool(rows)
        yield from [f"[Shared options](#shared-options): {_code(common)}."] * bool(common)
    yield "## Shared options\n\n" + _table(["Option", "Meaning"], shared.values())


def tables():
    yield "# Tables\n\nThe columns of each command's tables. The [glossary](../glossary.md) defines them."
    surface = json.loads((ROOT / "tests" / "surface.json").read_text(encoding="utf-8"))
    for run, each in surface["columns"].items():
        rows = [[f"`{name}`", _code(columns)] for name, columns in each.items() if name != "findings"]
        if rows and "," not in run and not run.endswith(("as of", "by sponsor", "by state")):
            yield f"## {run}\n\n" + _table(["Table", "Columns"], rows)


def assumptions():
    yield (
        "# Assumption keys\n\nGive them in an [assumption file](../inputs.md#assumption-files), or "
        "with `--set`. NMR is Novy-Marx and Rauh (2010), and MAQ is Munnell, Aubry and Quinby (2010)."
    )
    for model in _MODELS:
        usual, rows = model().in_force() if model is MemberAssumptions else model(), []
        for key, field in model.model_fields.items():
            value = getattr(usual, key)
            default = "" if value in (None, "", (), {}) else f"`{json.dumps(value)}`"
            rows.append([f"`{key}`", default, f"{field.description}.{_choices(field.annotation)}"])
        yield f"## {'scenarios' if model is WhatIf else model.section}"
        yield from [model.__doc__] * bool(model.__doc__)
        yield _table(["Key", "Default", "Meaning"], rows)


def formulas():
    yield "# Formulas\n\n## Public functions\n\nThese are in `pensionlens.methods`."
    yield _docstring(SOURCE / "methods/__init__.py").split("\n\n")[1]
    for name in pensionlens.methods.__all__:
        function = getattr(pensionlens.methods, name)
        text, arguments = split_docstring(function)
        yield f"### {name}\n\n{_with_equations(text)}"
        yield _table(["Argument", "Meaning"], ([f"`{key}`", words] for key, words in arguments.items()))
    for subject in _SUBJECTS:
        yield f"## {subject}"
        for path in sorted((SOURCE / "methods" / subject).glob("*.py")):
            if "Source:" in (text := _docstring(path)):
                yield f"### {subject}.{path.stem}\n\n{_with_equations(text)}"


def reading():
    yield "# Reading rules"
    for title, path in _READERS.items():
        yield f"## {title}\n\n" + _docstring(SOURCE / path).split("\n\n", 1)[1]


def exhibits():
    yield "# The papers' tables and charts\n\n`replicate --table exhibits` says which it can compute."
    for paper, rows in published_table("exhibits").fillna("").groupby("paper", sort=False):
        rows = rows.assign(command=[command and f"`{command}`" for command in rows["command"]])
        headings = ["Exhibit", "Shows", "On your own plans", "Needs, beyond the package"]
        yield f"## {paper}\n\n" + _table(headings, rows.drop(columns="paper").to_numpy())


def pages():
    """Each generated page's text, by its path."""
    writers = {
        f"reference/{w.__name__}": w for w in (commands, tables, assumptions, formulas, reading, exhibits)
    }
    return {
        ROOT / "docs" / f"{name}.md": "\n\n".join([MARK, *write()]) + "\n"
        for name, write in (writers | {"glossary": glossary}).items()
    }


if __name__ == "__main__":
    for page, text in pages().items():
        page.write_text(text, encoding="utf-8")
