"""The program as a whole: streams, exit statuses, examples, and failures of the machine."""

import resource
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

import pensionlens
from pensionlens.examples import all_examples
from tests.samples import FULL_ROW, paragraphs, plans

PROGRAM = [sys.executable, "-m", "pensionlens"]
PAYMENTS = [*PROGRAM, "restate", "--example", "cities-2009", "--table", "payments"]


def test_help_imports_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *PROGRAM[1:], "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    imported = {line.rpartition("|")[2].strip().split(".")[0] for line in done.stderr.splitlines()}
    assert "restate" in done.stdout
    assert not imported & {
        "numpy",
        "pandas",
        "scipy",
        "numba",
        "altair",
        "statsmodels",
        "httpx",
        "distributed",
    }


@pytest.mark.parametrize(
    ("change", "command", "status"),
    [
        ({}, ["check", "--strict"], 0),
        ({"net_liability": 1}, ["check"], 1),
        ({"assets": None}, ["check"], 1),
        ({"net_liability_plus_1": None}, ["check"], 0),
        ({"net_liability_plus_1": None}, ["restate", "--rate", "3%"], 0),
        ({"net_liability_plus_1": None}, ["restate", "--rate", "3%", "--strict"], 1),
        ({}, ["restate", "--rate", "-0.5%"], 0),
        ({}, ["restate"], 2),
        ({}, ["restate", "--rate", "3"], 2),
        ({}, ["restate", "--rate", "3%", "--by", "county"], 2),
        ({}, ["restate", "--rate", "3%", "--table", "none"], 2),
        ({}, ["restate", "--rate", "3%", "-o", "out.docx"], 2),
        ({}, ["restate", "--no-such-option"], 2),
    ],
)
def test_exit_statuses(cli, write, change, command, status):
    assert cli(*command, write(plans(change).to_csv(index=False))).status == status


def test_results_go_to_standard_output_and_the_rest_to_standard_error(cli):
    done = cli("restate", "--example", "cities-2009", "--by", "total", "--format", "csv")
    assert done.frame()["plans"].tolist() == [50]
    assert all(text in done.err for text in done.result.summary)
    assert "[and 49 more sensitivity_missing]" in done.err


def test_a_failed_run_leaves_an_earlier_output(cli, write):
    earlier = write("earlier", "out.csv")
    assert cli("restate", write("plan\nA"), "--rate", "3%", "-o", earlier).status == 2
    assert earlier.read_text() == "earlier"


def test_a_misspelled_keyword_names_the_nearest():
    with pytest.raises(TypeError, match="Did you mean curve_date"):
        pensionlens.restate(plans(), curvedate="2020-06-30")


@pytest.mark.parametrize("example", all_examples(), ids=lambda example: example.name)
def test_an_example_written_out_gives_the_bundled_answer(cli, tmp_path, monkeypatch, example):
    assert example.name in cli("example").out
    written = cli("example", example.name, tmp_path / "copy").result
    assert paragraphs(written, "next_step") == [f"In that folder, run: {example.command}"]
    monkeypatch.chdir(tmp_path / "copy")
    _, verb, *arguments = shlex.split(example.command)
    copy = cli(verb, *arguments, "--format", "csv")
    assert copy.status == 0
    assert copy.out == cli(verb, "--example", example.name, "--format", "csv").out


def test_the_template_can_be_filled_in_and_is_not_then_replaced(cli, tmp_path):
    cli("example", "template", tmp_path)
    book = openpyxl.load_workbook(tmp_path / "plans.xlsx")
    header = [cell.value for cell in book["plans"][1]]
    assert cli("check", tmp_path / "plans.xlsx").error.code == "no_rows"
    assert set(header) <= {row[0].value for row in book["guide"]}
    book["plans"].append([FULL_ROW.get(name) for name in header])
    book.save(tmp_path / "plans.xlsx")
    done = cli("restate", tmp_path / "plans.xlsx", "--rate", "6%", "--format", "csv", "--strict")
    assert (done.status, done.frame()["market_liability"][0]) == (0, pytest.approx(1130e6))
    assert cli("example", "template", tmp_path).error.code == "example_edited"


def after_the_answer(said):
    return said.split(b"\n\n", 1)[1]


def test_a_closed_pipe_is_quiet():
    with subprocess.Popen(PAYMENTS, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (after_the_answer(process.stderr.read()), process.wait()) == (b"", 141)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_standard_output_gets_one_message():
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(PAYMENTS, stdout=full, stderr=subprocess.PIPE)
    assert (done.returncode, after_the_answer(done.stderr).count(b"\n")) == (2, 1)
    assert b"No space" in done.stderr


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx"])
def test_a_disk_that_fills_leaves_no_partial_file(tmp_path, name):
    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    done = subprocess.run(
        [sys.executable, "-B", *PAYMENTS[1:], "-o", tmp_path / name],
        capture_output=True,
        text=True,
        preexec_fn=small_disk,
    )
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert list(tmp_path.iterdir()) == []


def test_ctrl_c_leaves_no_traceback():
    def as_in_a_terminal():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(PAYMENTS, **pipes, preexec_fn=as_in_a_terminal) as process:
        process.stdout.read(1)  # the rest does not fit the pipe, so the program is still writing
        process.send_signal(signal.SIGINT)
        assert (after_the_answer(process.communicate()[1]), process.returncode) == (
            b"error: Interrupted.\n",
            130,
        )
