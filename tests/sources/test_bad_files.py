import contextlib
import pickle
import zipfile

import pandas as pd
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

import pensionlens
from pensionlens import InputError
from pensionlens.core import limits
from pensionlens.sources.files.documents import open_document, read_bytes
from pensionlens.sources.files.reading import Reading
from pensionlens.sources.reports.found import Report
from pensionlens.sources.tables.headers import Field
from pensionlens.sources.tables.table import Table
from tests.samples import CLEAN_CSV, plans, refused

HEADER = "plan,total_liability,assets,discount_rate\n"


@pytest.mark.parametrize(
    ("content", "code", "values"),
    [
        ("", "empty_file", {"file": "plans.csv"}),
        (HEADER, "no_rows", {"file": "plans.csv"}),
        ("plan,assets\nA,1", "missing_columns", {"missing": "total_liability, discount_rate"}),
        (HEADER + '"A,2,1,7%\nB,2,1,7%\n', "unclosed_quote", {"row": 2}),
        ("<!DOCTYPE html><html>", "web_page", {}),
        (b"PK\x03\x04 cut short", "damaged_archive", {}),
        (bytes(range(256)) * 4, "not_a_table", {}),
        (
            "In thousands\n" + HEADER + "A,2,1,7%\nNote: payroll in millions",
            "several_units",
            {"units": "millions and thousands", "option": "--units"},
        ),
    ],
)
def test_an_unusable_file_gets_one_message_and_status_2(cli, write, content, code, values):
    done = cli("restate", write(content), "--rate", "3%")
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
    with refused(code, **values):
        pensionlens.restate(write(content), rate=0.03)


@pytest.mark.parametrize(
    ("content", "code", "name", "part"),
    [
        (HEADER + "A,,1,7%", "nothing_usable", "example", "row 2 (A), total_liability"),
        (b"%PDF-1.7 ...", "no_report_read", "problems", "PDF"),
    ],
)
def test_a_file_with_no_usable_plan_gets_one_message_and_status_2(cli, write, content, code, name, part):
    done = cli("restate", write(content), "--rate", "3%")
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
    with refused(code) as caught:
        pensionlens.restate(write(content), rate=0.03)
    assert part in caught.value.notice.values[name]


@pytest.mark.parametrize(
    ("cells", "code", "expected"),
    [
        (["1", "ten"], "not_a_number", {"row": 3, "cell": "'ten'"}),
        (["", "2"], "blank_cell", {"row": 2}),
        (["1.250", "3.400"], "ambiguous_decimal_mark", {"row": 2, "option": "--decimal"}),
    ],
)
def test_an_error_about_a_cell_knows_its_place(write, cells, code, expected):
    path = write("\n".join(["Name;Net position", *(f"A;{cell}" for cell in cells)]))
    table = Table(open_document(path, Reading()), [Field("assets", "net position")], Reading())
    with refused(code, file="plans.csv", column="assets", **expected) as caught:
        table.checked("assets", table.numbers("assets"))
    error = pickle.loads(pickle.dumps(caught.value))
    assert str(error) == f"plans.csv, row {expected['row']}, Net position: {error.notice.values['cause']}"
    assert (error.code, error.column) == (code, "assets")


def test_an_error_about_a_file_keeps_its_cause_apart_from_its_name(monkeypatch, write):
    monkeypatch.setattr(limits, "MAX_BYTES", 1_000_000)
    with refused("file_too_large", file="a.pdf", size=2, limit=1) as caught:
        read_bytes(write(b" " * 1_000_001, "a.pdf"), is_report=True)
    cause = Report.failed(caught.value).problem
    assert cause.text == "2 MB is over the limit of 1 MB. Keep only the pages needed."


@given(
    st.one_of(
        st.binary(max_size=300),
        st.tuples(
            st.sampled_from([b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\xff\xfe", HEADER.encode()]),
            st.binary(max_size=200),
        ).map(b"".join),
        st.text(',;"\t\n\r 1.%-(ae', max_size=80).map(lambda text: (HEADER + text).encode()),
    )
)
def test_random_bytes_give_a_message_in_every_role(tmp_path_factory, content):
    path = tmp_path_factory.mktemp("random") / "file.csv"
    path.write_bytes(content)
    for options in ({"curve": path}, {"rate": 0.03, "governments": path}):
        with pytest.raises(InputError):
            pensionlens.restate(plans(), **options)
    with contextlib.suppress(InputError):
        assert len(pensionlens.restate(path, rate=0.03).tables["plans"]) > 0


@given(
    st.lists(
        st.tuples(st.integers(0, len(CLEAN_CSV) - 1), st.sampled_from('",;\n\0.-e%9 ')),
        min_size=1,
        max_size=6,
    )
)
def test_a_damaged_table_gives_finite_values_or_a_message(tmp_path_factory, damage):
    letters = list(CLEAN_CSV)
    for position, letter in damage:
        letters[position] = letter
    path = tmp_path_factory.mktemp("damaged") / "plans.csv"
    path.write_text("".join(letters), encoding="utf-8")
    with contextlib.suppress(InputError):
        assert pensionlens.restate(path, rate=0.03).tables["plans"]["market_liability"].between(0, 1e18).all()


def test_an_unquoted_separator_excludes_its_row_and_no_other(write):
    result = pensionlens.restate(write(HEADER + "A,1,000,700,7%\nB,1000,700,7%"), rate=0.03)
    assert result.tables["plans"]["plan"].tolist() == ["B"]
    assert result.tables["excluded"][["row", "code"]].to_numpy().tolist() == [[2, "misaligned_row"]]


def test_a_row_outside_the_curve_is_excluded_and_the_others_go_on(write):
    curve = pd.DataFrame({"date": ["2023-06-30"], "maturity": [30], "rate": ["4%"]})
    result = pensionlens.restate(write(CLEAN_CSV), curve=curve)
    assert len(result.tables["plans"]) == 1
    assert result.tables["excluded"]["code"].tolist() == ["no_curve"] * 2
    assert (
        len(pensionlens.restate(write(CLEAN_CSV), curve=curve, curve_date="July 3, 2023").tables["plans"])
        == 3
    )


def test_missing_files_and_folders(tmp_path):
    with refused("no_such_file", file=str(tmp_path / "none.csv")):
        pensionlens.check(tmp_path / "none.csv")
    with refused("folder_without_pdf", path=tmp_path):
        pensionlens.check(tmp_path)


def test_files_past_the_limits_are_refused(tmp_path, write):
    with (tmp_path / "huge.csv").open("wb") as stream:
        stream.truncate(limits.MAX_BYTES + 1)
    with refused("file_too_large", size=501, limit=500):
        pensionlens.check(tmp_path / "huge.csv")
    for path, limit, unit in (
        (write(HEADER + "A\n" * (limits.MAX_ROWS + 1), "long.csv"), 2_000_000, "rows"),
        (write("a," * limits.MAX_COLUMNS + "a\n", "wide.csv"), 5_000, "columns"),
    ):
        with refused("over_limit", limit=limit, unit=unit):
            pensionlens.check(path)


def test_workbooks_past_the_limits_are_refused_before_they_are_unpacked(tmp_path):
    with zipfile.ZipFile(tmp_path / "packed.xlsx", "w") as archive:
        archive.writestr("xl/worksheets/sheet1.xml", "")
        archive.infolist()[0].file_size = limits.MAX_BYTES + 1
    with refused("over_limit", limit=500, unit="MB unpacked"):
        pensionlens.check(tmp_path / "packed.xlsx")
    for cell, limit, unit in (("XFD1", 5_000, "columns"), ("ALL1000000", 100_000_000, "cells")):
        with xlsxwriter.Workbook(tmp_path / "sparse.xlsx") as book:
            book.add_worksheet().write(cell, 1)
        with refused("over_limit", limit=limit, unit=unit):
            pensionlens.check(tmp_path / "sparse.xlsx")


@pytest.mark.parametrize(
    ("options", "code", "values"),
    [
        ({"map": "nothing=assets"}, "map_unused", {"option": "--map", "theirs": "nothing"}),
        (
            {"map": "payroll=asets"},
            "map_to_unknown_column",
            {"option": "--map", "hint": "Did you mean assets?"},
        ),
        ({"year": 1999}, "no_such_year", {"option": "--year", "first": 2020, "last": 2020}),
        ({"state": "Texas"}, "no_such_state", {"option": "--state", "states": "OH"}),
    ],
)
def test_an_option_that_cannot_apply_is_refused(options, code, values):
    with refused(code, **values):
        pensionlens.check(plans(), **options)


@pytest.mark.parametrize(
    ("name", "typed", "code", "values"),
    [
        ("map", "payroll", "not_a_pair", {"is_map": True}),
        ("units", "k", "not_a_choice", {"choices": "dollars, thousands, millions, billions"}),
        ("encoding", "rot13", "unknown_encoding", {"encoding": "rot13"}),
    ],
)
def test_a_malformed_option_is_refused(name, typed, code, values):
    with refused(code, option=f"--{name}", **values):
        pensionlens.check(plans(), **{name: typed})
