"""A result in a notebook; and hostile names in the terminal and in CSV."""

import csv
import io

import altair
import pytest

import pensionlens


def test_a_notebook_shows_the_summary_and_the_head_of_the_main_table():
    result = pensionlens.restate(example="cities-2009")
    html = result._repr_html_()
    assert result.summary[0] in html
    assert html.count("<tr>") == 13
    assert "The first 12 of 50 rows" in html
    assert "<script" not in html


def test_a_notebook_escapes_names(hostile):
    html = pensionlens.restate(hostile, rate="4%")._repr_html_()
    assert "&lt;/script&gt;" in html
    assert not any(raw in html for raw in ("<script", "<img", "\x1b"))


def test_charts_are_valid_altair_objects_that_hold_the_results_figures(plans, governments):
    result = pensionlens.report(plans, rate="4%", governments=governments)
    charts = result.charts
    for name in ("bridge", "state_funded_ratio", "city_household", "map_debt", "trend_debt", "rates"):
        assert isinstance(charts[name], altair.LayerChart)
        assert charts[name].properties(width=400).to_dict(validate=True)["width"] == 400
    (states,) = charts["state_funded_ratio"].to_dict()["datasets"].values()
    assert [state["first"] for state in states] == pytest.approx([0.75, 0.9, 1.6])
    assert "county_household" not in charts


def test_a_result_with_no_natural_chart_has_none():
    assert pensionlens.check(example="cities-2009").charts == {}


@pytest.fixture
def hostile_file(hostile, write):
    return write(hostile.to_csv(index=False))


@pytest.mark.parametrize("table", ["plans", "rankings", "findings"])
def test_the_terminal_gets_no_escape_from_a_name(cli, hostile_file, table):
    done = cli("report", hostile_file, "--rate", "4%", "--table", table)
    assert done.status == 0
    assert not {"\x1b", "\x07"} & set(done.out + done.err)
    assert table == "findings" or "\\x1b[31mRed" in done.out


def test_no_csv_name_is_a_formula_and_negative_numbers_stay_numbers(cli, hostile_file):
    done = cli("report", hostile_file, "--rate", "4%", "--table", "rankings", "--format", "csv")
    rows = list(csv.DictReader(io.StringIO(done.out)))
    assert len(rows) == 10
    assert '\'=HYPERLINK("x","y")' in [row["name"] for row in rows]
    assert all(row["name"][0] not in "=+-@" and float(row["net_liability"]) < 0 for row in rows)
