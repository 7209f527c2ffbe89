"""In every option that takes a list, a comma separates the values."""

import pytest

import pensionlens
from pensionlens.core.typed import read_rate, split_values
from tests.samples import codes, plans, refused, values_of


@pytest.mark.parametrize(
    ("typed", "by_default", "with_decimal_comma", "alternative"),
    [
        ("0,6%", [0, 0.06], [0.006], "0.6%"),
        ("0,005", [0, 5], [0.005], "0.005"),
        ("-0,5%,0,5%", [0, 0.05, 0, 0.05], [-0.005, 0.005], "-0.5%,0.5%"),
        (["0,5%", 0.01], [0, 0.05, 0.01], [0.005, 0.01], "0.5%"),
        ("0,1%,2%", [0, 0.01, 0.02], [0, 0.01, 0.02], "0.1%,2%"),
        ("-0,5%; 1%", [-0.005, 0.01], [-0.005, 0.01], None),
        ("-1%,1%", [-0.01, 0.01], [-0.01, 0.01], None),
        ("0,0.01", [0, 0.01], [0, 0.01], None),
        ("0.05,6%", [0.05, 0.06], [0.05, 0.06], None),
        ("0, 6%", [0, 0.06], [0, 0.06], None),
    ],
)
def test_a_list_of_rates(typed, by_default, with_decimal_comma, alternative):
    values, notices = split_values("--rates", typed, rates=True)
    assert [read_rate(each, -9, 9) for each in values] == by_default
    assert [each.values["alternative"] for each in notices] == ([alternative] if alternative else [])
    values, _ = split_values("--rates", typed, rates=True, decimal_comma=True)
    assert [read_rate(each, -9, 9) for each in values] == with_decimal_comma


def swept(name):
    return lambda typed, **more: (
        result := pensionlens.prefund(**{name: typed}, set={"max_years": 3}, **more),
        result.tables["summary"][name].tolist(),
    )


def trend_changes(typed, **more):
    result = pensionlens.opeb(example="california-opeb-2011", trend_change=typed, **more)
    return result, result.tables["trend"]["trend_change"].tolist()


@pytest.mark.parametrize(
    ("run", "option", "severity", "decimal"),
    [
        (swept("market_premium"), "--market-premium", "note", [0.004]),
        (swept("trigger"), "--trigger", "note", [0.004]),
        (trend_changes, "--trend-change", "warning", [0, 0.004]),
    ],
)
def test_each_list_of_rates_has_the_finding_and_the_setting(run, option, severity, decimal):
    result, values = run("0,4%")
    assert values == [0, 0.04]
    assert [each["option"] for each in values_of(result, "comma_separates")] == [option]
    assert result.findings.set_index("code")["severity"]["comma_separates"] == severity
    result, values = run("0,4%", decimal="comma")
    assert values == decimal
    assert "comma_separates" not in codes(result)


@pytest.mark.parametrize(("verb", "more"), [(pensionlens.project, {}), (pensionlens.stress, {"paths": 50})])
def test_a_list_of_returns(verb, more):
    def run(typed, **options):
        return verb(plans({"payroll": 150e6}), annual_return=typed, horizon=3, **more, **options)

    listed, decimal = run("0,4%"), run("0,4%", decimal="comma")
    assert listed.tables["summary"].equals(run([0, 0.04]).tables["summary"])
    assert decimal.tables["summary"].equals(run(0.004).tables["summary"])
    assert [len(values_of(each, "comma_separates")) for each in (listed, decimal)] == [1, 0]


def test_a_list_of_plain_numbers():
    run = swept("risk_aversion")
    for result, values in (run("1,5"), run("1,5", decimal="comma")):
        assert values == [1, 5]
        assert [each["alternative"] for each in values_of(result, "comma_separates")] == ["1.5"]
    assert run("0,5; 1,5")[1] == [0.5, 1.5]
    assert "comma_separates" not in codes(run("0,1,2")[0])


def test_a_value_that_the_comma_has_spoiled_is_refused_with_the_other_reading():
    with refused("list_value_refused", option="--market-premium") as caught:
        pensionlens.prefund(market_premium="5,5%")
    assert caught.value.notice.values["reading"].values["alternative"] == "5.5%"


def test_the_command_line(cli):
    done = cli("prefund", "--market-premium", "0,6%", "--decimal", "comma", "--format", "csv")
    assert done.frame()["market_premium"].tolist() == [0.006]
