"""The registry of findings and errors, and the templates of the narrative."""

import ast
import importlib
import pickle
import pkgutil
from pathlib import Path

import jinja2.nodes
import numpy as np
import pandas as pd
import pytest

import pensionlens
from pensionlens import narrative
from pensionlens.core import codes, findings
from pensionlens.core.notices import Kind, fill_template, refusal, template_fields, warning
from pensionlens.plans.table import COLUMNS

SOURCE = Path(pensionlens.__file__).parent
DECLARED = {
    (module.name, name): kind
    for module in pkgutil.iter_modules(codes.__path__)
    for name, kind in vars(importlib.import_module(f"{codes.__name__}.{module.name}")).items()
    if isinstance(kind, Kind)
}
FROM_THE_ROW = {"about", "exclude", "add_findings"}


def uses():
    """Each mention of a declared kind in the source: its place, its key, and the call that fills it in."""
    for path in SOURCE.rglob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        modules = {
            alias.asname or alias.name: alias.name
            for node in nodes
            if isinstance(node, ast.ImportFrom) and node.module == codes.__name__
            for alias in node.names
        }
        calls = {
            part: node for node in nodes if isinstance(node, ast.Call) for part in (node.func, *node.args)
        }
        for node in nodes:
            if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) in modules:
                yield f"{path.name}:{node.lineno}", (modules[node.value.id], node.attr), node, calls.get(node)


def test_every_declared_kind_has_a_code_and_is_used():
    assert [key for key, kind in DECLARED.items() if not kind.code] == []
    assert set(DECLARED) - {key for _, key, _, _ in uses()} == set()


def test_every_use_gives_the_values_that_its_template_needs():
    lacking = {}
    for place, key, node, call in uses():
        if call is None or key not in DECLARED:
            continue
        given = {keyword.arg for keyword in call.keywords}
        function = getattr(call.func, "attr", "")
        if function in FROM_THE_ROW:
            given |= {*COLUMNS, "file", "row"}
        elif function == "add_finding":
            given |= {"file"}
        elif call.func is not node and function != "once":
            continue
        if None not in given and (names := template_fields(DECLARED[key].template) - given):
            lacking[place] = names
    assert lacking == {}


@pytest.mark.parametrize(
    ("template", "values", "expected"),
    [
        ("{a:money}, {a:words}, {a:dollars}", {"a": 4.2e6}, "$4.2m, $4.2 million, $4,200,000"),
        ("{n:count row} {n:one is|are} {x!r}", {"n": 1200, "x": "a"}, "1,200 rows are 'a'"),
        ("{names:list} {names:one is|are}", {"names": ("a",)}, "a is"),
        ("a{rate:if , at {rate:.1%}}.", {"rate": 0.07}, "a, at 7.0%."),
        ("{name:if {name}|none}", {"name": "{rate}|x"}, "{rate}|x"),
    ],
)
def test_templates_format_their_values(template, values, expected):
    assert fill_template(template, values) == expected


def test_a_finding_takes_values_from_its_own_row():
    rows = pd.DataFrame(
        {"plan": ["A", "B", "C"], "fiscal_year": 2020, "row": [2, 3, 4], "file": "f"}, [7, 8, 9]
    )
    kind = warning("{plan} has {gap:.0f} against {limit}.", column="assets")
    found = findings.about(rows, kind, [True, False, True], gap=np.array([1.0, 2.0, 3.0]), limit=5)
    assert found["message"].to_dict() == {7: "A has 1 against 5.", 9: "C has 3 against 5."}
    assert found.loc[9, "notice"].values == {"plan": "C", "gap": 3.0, "limit": 5}


def test_an_error_keeps_its_place_when_it_crosses_to_another_process():
    error = pickle.loads(pickle.dumps(refusal("{typed} is wrong.", code="c", option="--rate")(typed="x")))
    assert (str(error), error.code, error.option, error.notice.values) == (
        "x is wrong.",
        "c",
        "--rate",
        {"typed": "x"},
    )


@pytest.mark.parametrize("name", narrative._ENVIRONMENT.list_templates())
def test_no_template_computes_a_figure(name):
    environment = narrative._ENVIRONMENT
    tree = environment.parse(environment.loader.get_source(environment, name)[0])
    logic = (jinja2.nodes.And, jinja2.nodes.Or)
    assert [node.lineno for node in tree.find_all(jinja2.nodes.BinExpr) if not isinstance(node, logic)] == []
    assert [node.lineno for node in tree.find_all(jinja2.nodes.Filter) if node.name == "sum"] == []
