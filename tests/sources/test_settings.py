import pytest

import pensionlens
from pensionlens import InputError
from tests.samples import codes, plans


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
    ("content", "words"),
    [
        (
            "[restate]\nservice_cost_yrs = 1",
            "a.toml, restate.service_cost_yrs.*Did you mean service_cost_years",
        ),
        ("[restaet]\nservice_cost_years = 1", "Did you mean restate"),
        ("service_cost_years = -1", "-1 cannot be used"),
        ("revenue_growth = 3", "type 3%"),
        ("revenue_growth = 3%", "not valid TOML.*line 1"),
        ("format = 2", "Upgrade"),
    ],
)
def test_a_bad_file_is_refused_with_its_key(write, content, words):
    with pytest.raises(InputError, match=words):
        restated(assumptions=write(content, "a.toml"))


def test_an_unknown_set_key_names_the_nearest():
    with pytest.raises(InputError, match=r"--set, revenue_grwth.*Did you mean revenue_growth"):
        restated(set="revenue_grwth=2%")
