"""Arguments are documented, checked, and typed in one way."""

import inspect
import re

import numpy as np
import pandas as pd
import pytest

import pensionlens
from tests.samples import plans, refused

VERBS = [getattr(pensionlens, name) for name in pensionlens.__all__ if name[0].islower()]
METHODS = [getattr(pensionlens.methods, name) for name in pensionlens.methods.__all__]
THREE = plans({}, {"plan": "Trenton", "state": "NJ"}, {"plan": "Peoria", "state": "IL"})


@pytest.mark.parametrize("function", [*VERBS, *METHODS, pensionlens.Result.save], ids=lambda f: f.__name__)
def test_every_argument_is_documented(function):
    documented = re.findall(r"(?m)^    (\w+): \S", inspect.getdoc(function))
    assert documented == [name for name in inspect.signature(function).parameters if name != "self"]


@pytest.mark.parametrize("verb", VERBS, ids=lambda f: f.__name__)
def test_a_wrong_type_names_the_argument_and_what_it_takes(verb):
    for name in inspect.signature(verb).parameters:
        for wrong in (object(), [object()], b"bytes", 1j):
            with refused("wrong_type", name=name) as caught:
                verb(**{name: wrong})
            assert caught.value.notice.values["wanted"]


@pytest.mark.parametrize(
    ("option", "value", "wanted"),
    [
        *(("year", value, "a whole number") for value in ("last", 2020.5, True)),
        ("state", 17, "text or a list of those"),
        ("by", 1, "one of 'plan', 'sponsor'"),
        ("latest", "no", "True or False"),
        ("map", {1: 2}, "text"),
        ("set", {1: 2}, "text"),
    ],
)
def test_near_misses_are_refused(option, value, wanted):
    with refused("wrong_type", option=f"--{option}") as caught:
        pensionlens.restate(THREE, rate=0.03, **{option: value})
    assert wanted in caught.value.notice.values["wanted"]


@pytest.mark.parametrize(
    ("states", "code", "values"),
    [([], "empty_filter", {"name": "state"}), (["IL", "WY"], "no_such_state", {"typed": "WY"})],
)
def test_states_that_choose_nothing_are_refused(states, code, values):
    with refused(code, option="--state", **values):
        pensionlens.restate(THREE, rate=0.03, state=states)


@pytest.mark.parametrize("year", ["2020", 2020.0, np.int64(2020)])
def test_a_year_may_be_any_whole_number(year):
    assert pensionlens.report(THREE, rate=0.03, year=year).provenance.options["year"] == 2020


@pytest.mark.parametrize(
    "states", [["IL", "New Jersey"], ("nj", "il"), {"IL", "NJ"}, pd.Series(["IL", "NJ"])]
)
def test_several_states(states):
    assert pensionlens.read(THREE, state=states).tables["plans"]["plan"].tolist() == ["Trenton", "Peoria"]


def test_plan_and_state_repeat_on_the_command_line(cli, write):
    path = write(THREE.to_csv(index=False))
    for options in (("--state", "IL", "--state", "OH"), ("--plan", "peor", "--plan", "lake")):
        assert cli("read", path, *options, "--format", "csv").frame()["plan"].tolist() == [
            "Lakeside",
            "Peoria",
        ]
