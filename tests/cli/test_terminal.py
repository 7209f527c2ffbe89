"""The answer comes first, tables fit the screen, and --sort, --top and --columns shape them."""

import os
import subprocess
import sys

import pytest

from pensionlens.core.result import Layout
from pensionlens.output.terminal import table_lines
from tests.samples import refused
from tests.surface import results

PLANS = """plan,total_liability,assets,discount_rate,state
beta,900e6,600e6,7%,OH
Alpha,400e6,380e6,7%,
Gamma,700e6,100e6,7%,IA
"""


@pytest.fixture
def restate(cli, write):
    return lambda *options: cli("restate", write(PLANS), "--rate", "4%", *options)


def test_every_table_of_every_command_fits_80_columns(tmp_path):
    for command, result in results(tmp_path).items():
        for name, table in result.tables.items():
            for whole in (False, True):
                lines = table_lines(table.head(70), result.layouts.get(name, Layout()), 80, whole)
                assert max(map(len, lines)) <= 80, (command, name)


def test_the_answer_comes_before_the_table_and_the_counted_findings_after(write):
    command = [sys.executable, "-m", "pensionlens", "restate", write(PLANS), "--rate", "4%"]
    run = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "env": os.environ | {"COLUMNS": "80"}}
    text = subprocess.run(command, text=True, check=True, **run).stdout
    assert "reported debt is $920.0m" in text.splitlines()[0]
    assert text.index("Gamma  ") < text.index("\n3 warnings") < text.index("3 rows read")


@pytest.mark.parametrize(
    ("sort", "order"),
    [
        ("net_liability", "Gamma beta Alpha"),
        ("Reported debt", "Gamma beta Alpha"),
        ("net_liability:asc", "Alpha beta Gamma"),
        ("plan", "Alpha beta Gamma"),
        ("plan:desc", "Gamma beta Alpha"),
        ("state", "Gamma beta Alpha"),
        ("state:desc", "beta Gamma Alpha"),
    ],
)
def test_sorting_puts_large_figures_first_and_blanks_last(restate, sort, order):
    assert restate("--sort", sort, "--format", "csv").frame()["plan"].tolist() == order.split()


def test_top_and_columns_shape_the_table_and_not_the_answer(restate):
    options = ("--sort", "assets", "--top", 2, "--columns", "plan,assets", "--columns", "state")
    assert restate(*options, "--format", "csv").frame().to_dict("list").keys() == {"plan", "assets", "state"}
    assert [row["plan"] for row in restate(*options, "--format", "json").json()["tables"]["plans"]] == [
        "beta",
        "Alpha",
    ]
    shown = restate(*options)
    assert "first 2 of 3 rows by assets, descending" in " ".join(shown.out.split())
    assert "$920.0m" in shown.err
    assert "Convexity" in restate("--columns", "all").out


@pytest.mark.parametrize(
    ("options", "code", "values"),
    [
        (("--sort", "asets"), "no_such_column", {"option": "--sort", "hint": "Did you mean assets?"}),
        (("--sort", "assets:up"), "bad_direction", {"name": "assets"}),
        (("--columns", "plan,nope"), "no_such_column", {"option": "--columns", "typed": "nope"}),
        (("--columns", ","), "no_column_named", {}),
        (("--top", 0), "top_too_small", {"top": 0}),
        (("--top", 1, "-o", "all.xlsx"), "shape_of_many_tables", {"file": "all.xlsx"}),
    ],
)
def test_a_shape_that_cannot_be_had_is_refused(restate, options, code, values):
    done = restate(*options)
    assert (done.status, done.out, done.err) == (2, "", f"error: {done.error}\n")
    with refused(code, **values):
        raise done.error
