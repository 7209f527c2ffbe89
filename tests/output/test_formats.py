"""Terminal, CSV and JSON, and how files are written."""

import hashlib
import json
import pickle

import pandas as pd
import pytest

import pensionlens
from pensionlens import InputError
from pensionlens.core.result import Layout
from pensionlens.core.units import Unit, money
from pensionlens.core.whole_file import write_whole
from pensionlens.output.terminal import table_lines
from tests.samples import CLEAN_CSV, plans, refused


def test_csv_and_json_hold_the_unrounded_figures(cli, write):
    path = write(CLEAN_CSV)
    wanted = pensionlens.restate(path, rate=0.03).tables["plans"]
    as_csv = cli("restate", path, "--rate", "3%", "--format", "csv").frame()
    as_json = cli("restate", path, "--rate", "3%", "--format", "json").json()
    assert list(as_json["tables"]) == ["plans", "payments", "excluded", "missing", "findings"]
    for table in (as_csv, pd.DataFrame(as_json["tables"]["plans"])):
        assert list(table) == list(wanted)
        assert table["market_liability"].tolist() == wanted["market_liability"].tolist()
        assert table["measurement_date"][0] == "2023-06-30"
        assert table["curve_date"].isna().all()


def test_provenance_names_inputs_by_hash_and_without_folders(cli, write, tmp_path):
    path = write(CLEAN_CSV)
    cli("restate", path, "--rate=3%", f"--output={tmp_path / 'out.json'}")
    text = (tmp_path / "out.json").read_text()
    provenance = json.loads(text)["provenance"]
    assert provenance["inputs"] == [
        {"name": "plans.csv", "sha256": hashlib.sha256(path.read_bytes()).hexdigest()}
    ]
    assert provenance["invocation"] == "pensionlens restate plans.csv --rate=3% --output=out.json"
    assert (provenance["version"], provenance["options"]["method"]) == (pensionlens.__version__, "cashflow")
    assert tmp_path.name not in text


def test_users_text_stays_text_and_negative_numbers_stay_numbers(cli, tmp_path):
    names = ["=1+1", "+A", "-B", "@C", "\x1b[31mRed", '[bold]D, "E"; F']
    plans(*({"plan": name, "assets": 2000e6} for name in names)).to_csv(tmp_path / "plans.csv", index=False)
    as_csv = cli("restate", tmp_path / "plans.csv", "--rate", "7%", "--format", "csv").frame()
    assert as_csv["plan"].tolist() == ["'=1+1", "'+A", "'-B", "'@C", "\\x1b[31mRed", names[-1]]
    assert as_csv["net_liability"].tolist() == [-1000e6] * 6
    shown = cli("restate", tmp_path / "plans.csv", "--rate", "7%")
    assert "\x1b" not in shown.out + shown.err + cli("explain", tmp_path / "plans.csv", "--rate", "7%").err
    assert names[-1] in shown.out


def test_a_narrow_terminal_wraps_text_and_never_cuts_a_figure():
    table = pd.DataFrame({"plan": ["A long name " * 8, "B"], "value": [123456789.0, 1]})
    lines = list(table_lines(table, Layout(units=dict.fromkeys(table, Unit.COUNT)), width=50))
    assert max(map(len, lines)) <= 50
    assert "123,456,789" in lines[2]
    assert " ".join(lines).count("name") == 8


@pytest.mark.parametrize(
    ("amount", "shown"),
    [
        (3.846e12, "$3.85tn"),
        (-4.2e6, "-$4.2m"),
        (999_999_999, "$1.0bn"),
        (120_613.2, "$120,613"),
        (-0.2, "$0"),
    ],
)
def test_money_is_rounded_for_people(amount, shown):
    assert money(amount) == shown


def test_an_output_never_overwrites_an_input(write, tmp_path):
    path = write(CLEAN_CSV)
    (tmp_path / "link.csv").symlink_to(path)
    for target in (path, tmp_path / "link.csv"):
        with refused("output_is_input", option="--output", path=target):
            pensionlens.restate(path, rate=0.03).save(target)
    assert path.read_text(encoding="utf-8") == CLEAN_CSV


@pytest.mark.parametrize(
    ("failure", "raised"), [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(28, "No space"), InputError)]
)
def test_a_write_that_fails_midway_leaves_the_earlier_file(write, tmp_path, failure, raised):
    def chunks():
        yield b"new"
        raise failure

    path = write("earlier")
    with pytest.raises(raised):
        write_whole(path, chunks())
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("plans.csv", "earlier")]


def test_a_result_can_be_pickled():
    result = pensionlens.restate(plans(), rate=0.03)
    assert pickle.loads(pickle.dumps(result)).tables["payments"].equals(result.tables["payments"])
