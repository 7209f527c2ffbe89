"""Imports follow the arrows of docs/architecture.md, and analyses do no input or output."""

import ast
import graphlib
from pathlib import Path

import pytest

import pensionlens

SOURCE = Path(pensionlens.__file__).parent
MAY_IMPORT = {
    "core": set(),
    "quantities": set(),
    "methods": set(),
    "fast": {"methods", "quantities"},
    "identity": {"quantities"},
    "plans": {"identity", "quantities"},
    "analyses": {"identity", "plans", "quantities", "fast", "methods"},
    "sources": {"identity", "plans", "quantities", "methods"},
    "narrative": {"quantities"},
    "output": {"narrative", "quantities", "methods"},
    "examples": {"quantities"},
    "api": {
        "sources",
        "narrative",
        "output",
        "examples",
        "analyses",
        "plans",
        "quantities",
        "fast",
        "methods",
    },
    "replication": {"api", "sources", "narrative"},
    "app": {"api", "output", "narrative", "sources", "examples", "plans", "quantities"},
    "cli": {"api", "app", "output"},
}
PURE = ("quantities", "narrative", "methods", "fast", "plans", "analyses")


def nodes(package):
    for path in (SOURCE / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            yield path.relative_to(SOURCE).as_posix(), node


def imports(package):
    for file, node in nodes(package):
        if isinstance(node, ast.ImportFrom):
            yield from ((file, f"{node.module}.{alias.name}".split(".")) for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from ((file, alias.name.split(".")) for alias in node.names)


def test_every_package_has_a_place():
    assert {path.parent.name for path in SOURCE.glob("*/__init__.py")} == set(MAY_IMPORT)


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_imports_follow_the_arrows(package):
    allowed = {package, "core", *MAY_IMPORT[package]}
    ours = [(file, name[1]) for file, name in imports(package) if name[0] == "pensionlens" and len(name) > 1]
    assert [(file, target) for file, target in ours if target not in allowed] == []


@pytest.mark.parametrize("package", PURE)
def test_analyses_neither_read_nor_write(package):
    calls = [
        (file, getattr(node.func, "id", None) or getattr(node.func, "attr", ""))
        for file, node in nodes(package)
        if isinstance(node, ast.Call)
    ]
    edge = {
        "open",
        "print",
        "read_csv",
        "read_text",
        "read_bytes",
        "write_text",
        "write_bytes",
        "write_whole",
    }
    assert [(file, name) for file, name in calls if name in edge] == []
    assert [
        file for file, name in imports(package) if name[0] in {"httpx", "distributed", "rich", "typer"}
    ] == []


def test_methods_know_no_frame_and_no_finding():
    used = {part for _, name in imports("methods") for part in name[:3]}
    assert not used & {"pandas", "frames", "findings", "result"}


def test_no_module_imports_itself_in_a_circle():
    modules = {
        ".".join(path.relative_to(SOURCE.parent).with_suffix("").parts).removesuffix(".__init__"): path
        for path in SOURCE.rglob("*.py")
    }

    graph = {
        name: {
            target if (target := f"{node.module}.{alias.name}") in modules else node.module
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
            if isinstance(node, ast.ImportFrom)
            for alias in node.names
        }
        for name, path in modules.items()
        if name != "pensionlens"  # It imports each public name on first use.
    }
    assert set(graph) <= set(graphlib.TopologicalSorter(graph).static_order())


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_every_input_error_comes_from_the_registry(package):
    made = [
        file
        for file, node in nodes(package)
        if getattr(getattr(node, "func", None), "id", "") == "InputError"
    ]
    assert set(made) <= {"core/notices.py"}
