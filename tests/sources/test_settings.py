import pytest

import pensionlens
from tests.samples import codes, plans, refused


def restated(**options):
    return pensionlens.restate(plans(), rate=0.03, **options)


@pytest.mark.parametrize(
    "content",
    [
        "format = 1\n[restate]\nservice_cost_years = 10",
        "service_cost_years = 10\r\n".encode("utf-16"),
        "\ufeffrestate.service_cost_years = '10'",
    ],
)
def test_a_file_sets_an_assumption_and_set_beats_it(write, content):
    path = write(content, "a.toml")
    assert restated(assumptions=path).provenance.options["service_cost_years"] == 10
    assert (
        restated(assumptions=path, set=["service_cost_years=15"]).provenance.options["service_cost_years"]
        == 15
    )


def test_a_section_for_another_command_is_noted(write):
    assert "section_unused" in codes(restated(assumptions=write("[prefund]\nwage = 1", "a.toml")))


@pytest.mark.parametrize(
    ("content", "code", "key", "part"),
    [
        ("[restate]\nservice_cost_yrs = 1", "unknown_key", "restate.service_cost_yrs", "service_cost_years"),
        ("[restaet]\nservice_cost_years = 1", "unknown_key", "restaet", "restate"),
        ("service_cost_years = -1", "unusable_value", "restate.service_cost_years", "-1"),
        ("revenue_growth = 3", "rate_out_of_range", "governments.revenue_growth", "3%"),
        ("format = 2", "unknown_format", "format", "2"),
    ],
)
def test_a_bad_file_is_refused_with_its_key(write, content, code, key, part):
    with refused(code, place="a.toml", option=key) as caught:
        restated(assumptions=write(content, "a.toml"))
    assert part in caught.value.notice.values["cause"].text


def test_invalid_toml_is_refused_with_its_line(write):
    with refused("invalid_toml", file="a.toml") as caught:
        restated(assumptions=write("revenue_growth = 3%", "a.toml"))
    assert "line 1" in caught.value.notice.values["detail"]


def test_an_unknown_set_key_names_the_nearest():
    with refused("unknown_key", place="--set", option="revenue_grwth") as caught:
        restated(set="revenue_grwth=2%")
    assert (
        str(caught.value)
        == "--set, revenue_grwth: this command has no such key. Did you mean revenue_growth?"
    )
