"""Mortality tables, scales and member tables as their publishers lay them out."""

import openpyxl
import pandas as pd
import pytest

from pensionlens.analyses.members.assumptions import MemberAssumptions
from pensionlens.api.finishing import finish
from pensionlens.api.inputs.members import load_members
from pensionlens.api.inputs.mortality import load_mortality
from pensionlens.api.inputs.run import Run
from pensionlens.core.codes.actuarial import XTBML_DOCTYPE
from pensionlens.core.result import Analysis, Tables
from pensionlens.sources.actuarial.bundled import bundled_table
from pensionlens.sources.settings import typed_layer
from tests.samples import refused, values_of


def load(sheet=None, loader=None, **keys):
    """What is loaded, and the findings' values by code."""
    run = Run({"sheet": sheet, "set": {key: str(value) for key, value in keys.items()}})
    settings = run.settings(MemberAssumptions)
    loaded = loader(run, settings) if loader else load_mortality(run, settings.get(MemberAssumptions))
    result = finish(run, Analysis(Tables(none=pd.DataFrame())))
    return loaded, {code: values_of(result, code)[-1] for code in result.findings["code"]}


def improvement(rates, age, year):
    return rates.improvement.rates[:, age, year - rates.improvement.first_year].tolist()


def xtbml(name, *tables, content="Annuitant Mortality", axis="Age"):
    parts = "".join(
        f"<Table><MetaData><TableDescription>{title}</TableDescription><AxisDef id='{axis}'/></MetaData>"
        f"<Values><Axis>{''.join(f'<Y t={str(age)!r}>{q}</Y>' for age, q in rates.items())}</Axis>"
        "</Values></Table>"
        for title, rates in tables
    )
    head = f"<ContentType>{content}</ContentType><TableName>{name}</TableName>"
    return f"<XTbML><ContentClassification>{head}</ContentClassification>{parts}</XTbML>"


@pytest.mark.parametrize(
    ("name", "sheet", "wanted"),
    [
        ("pub-2010-amount-mort-rates.xlsx", "PubG-2010", [0.00913, 0.00613]),
        ("pub-2010-headcount-mort-rates.xlsx", "PubG.H-2010", [0.01125, 0.00682]),
        ("research-2014-rp-mort-tab-rates-exposure.xlsx", "Total Dataset", [0.011013, 0.008048]),
    ],
)
def test_the_societys_workbooks(shared, name, sheet, wanted):
    path = shared / "data/mortality" / name
    rates, found = load(sheet, mortality=path)
    assert (rates.rates(65).tolist(), list(found)) == (wanted, ["no_improvement"])
    with refused("several_rate_sheets", option="--sheet") as caught:
        load(mortality=path)
    assert repr(sheet) in caught.value.notice.values["sheets"]
    with refused("mortality_of_children") as caught:
        load("Juvenile", mortality=path)
    assert 10 <= caught.value.notice.values["age"] < 20


@pytest.mark.parametrize(("sheet", "name"), [("PubT-2010", "teachers"), ("PubS-2010", "safety")])
def test_a_workbooks_sheet_is_the_bundled_table(shared, sheet, name):
    rates, _ = load(sheet, mortality=shared / "data/mortality/pub-2010-amount-mort-rates.xlsx")
    bundled = bundled_table(f"pub-2010-{name}")
    assert (rates.retired.tolist(), rates.working.tolist()) == (
        bundled.retired.tolist(),
        bundled.working.tolist(),
    )


@pytest.mark.parametrize(
    ("name", "year", "wanted"),
    [
        ("mortality-improvement-scale-mp-2018-rates.xlsx", 2020, [0.0005, 0.0002]),
        ("mp-2021-long.csv", 2020, [-0.0023, -0.0001]),
        ("mp-2021-long.csv", 2037, [0.0131, 0.0131]),
        ("t3610.xml", 2020, [-0.0025, -0.0025]),
    ],
)
def test_published_scales(shared, name, year, wanted):
    rates, found = load(improvement=shared / "data/mortality" / name)
    assert improvement(rates, 65, year) == wanted
    assert set(found) == ({"one_sex"} if name.endswith(".xml") else set())


def test_one_sexs_file_is_said_to_serve_both(shared):
    rates, found = load(mortality=shared / "data/mortality/t3400.xml")
    assert rates.rates(65).tolist() == [0.00913, 0.00913]
    assert found["one_sex"]["sex"] == "male"


def test_a_file_for_each_sex(write):
    men = write(xtbml("Town, Male", ("", {60: 0.2, 61: 1})), "a.xml")
    women = write(xtbml("Town, Female", ("", {60: 0.1, 61: 1})).encode("utf-16"), "b.xml")
    rates, found = load(mortality=men, mortality_female=women)
    assert rates.rates(60).tolist() == [0.2, 0.1]
    assert "one_sex" not in found
    with refused("wrong_sex", option="mortality", file="b.xml", sex="female"):
        load(mortality=women, mortality_female=men)


def test_xtbml_with_employees_and_retirees(write):
    tables = [
        ("T-Employee", {59: 0.01, 60: 0.02}),
        ("T-Disabled Retiree", {60: 0.5}),
        ("T-Annuitant", {60: 0.1}),
    ]
    rates, found = load(mortality=write(xtbml("T", *tables), "t.xml"))
    assert (rates.retired[0, 59:61].tolist(), rates.working[0, 59:61].tolist()) == ([0.01, 0.1], [0.01, 0.02])
    assert "Disabled" in found["table_unread"]["title"]
    assert "sex" not in found["one_sex"]


@pytest.mark.parametrize(
    ("text", "code", "values"),
    [
        (
            '<!DOCTYPE x [<!ENTITY a "0.1">]>' + xtbml("T", ("", {60: "&a;"})),
            "not_xtbml",
            {"cause": XTBML_DOCTYPE()},
        ),
        (xtbml("T", ("", {60: 0.1}))[:-9], "not_xtbml", {}),
        ("<html><p>Sign in</p></html>", "xtbml_empty", {}),
        (xtbml("T", ("", {60: "high"})), "xtbml_rate", {"where": "age 60", "text": "high"}),
        (xtbml("T", ("", {60: 0.01}), content="Projection Scale"), "xtbml_content", {"scale": False}),
        (xtbml("T", ("", {60: 0.01}), content="Termination Voluntary"), "xtbml_content", {"scale": False}),
        (xtbml("T", ("", {1: 0.1}), axis="Duration"), "xtbml_axes", {"axes": "duration"}),
        (xtbml("T", ("Select", {60: 0.1}), ("Ultimate", {60: 0.2})), "xtbml_several", {"count": 2}),
    ],
)
def test_bad_xtbml(write, text, code, values):
    with refused(code, file="t.xml", **values):
        load(mortality=write(text, "t.xml"))


@pytest.mark.parametrize(
    "text",
    [
        ",Females,,Males,\nAge,Employee,Retiree,Employee,Retiree\n60,0.01,0.1,0.02,0.2\n61+,,1,,1",
        "Age,Male,,,Female\n,Annuitant,Disabled,Active,Annuitant,Active\n60,0.2,0.9,0.02,0.1,0.01",
        ",Employees,,Healthy annuitants,\nAge,M,F,M,F\n60,2%,1%,20%,10%",
        "Age,Male Employee,Male Retiree,Female Employee,Female Retiree (%)\n60,0.02,0.2,0.01,10",
        "age,sex,qx,active_rate\n60,F,0.1,0.01\n60,M,0.2,0.02",
    ],
)
def test_other_layouts_of_the_sexes(write, text):
    rates, _ = load(mortality=write(text))
    assert (rates.rates(60).tolist(), rates.rates(60, working=True).tolist()) == ([0.2, 0.1], [0.02, 0.01])


def test_a_sheet_for_each_sex_in_either_order(tmp_path):
    book = openpyxl.Workbook()
    for title, rate in (("Women", 0.01), ("Men", 0.02)):
        sheet = book.create_sheet(title)
        for row in (["Our scale"], ["Age", 2001, "2002+"], ["<= 20", rate, 2 * rate], [21, 0.005, 0]):
            sheet.append(row)
    book.save(path := tmp_path / "scale.xlsx")
    rates, _ = load(improvement=path)
    assert (improvement(rates, 18, 2002), improvement(rates, 90, 2001)) == ([0.04, 0.02], [0.005, 0.005])


@pytest.mark.parametrize(
    ("key", "text", "code", "values"),
    [
        ("improvement", ",2001,2003\n60,0.01,0.01", "scale_years_gap", {"before": 2001, "after": 2003}),
        ("mortality", "age,sex,qx\n60,1,0.1", "sex_unknown", {"row": 2, "column": "sex", "text": "1"}),
        ("mortality", "age,sex,qx\n60,M,0.1", "sex_missing", {"sex": "female"}),
        (
            "mortality",
            "age,male retiree,male annuitant,female\n60,0.1,0.2,0.1",
            "rival_rate_columns",
            {"column": "male"},
        ),
    ],
)
def test_bad_layouts(write, key, text, code, values):
    with refused(code, **values):
        load(**{key: write(text)})


@pytest.mark.parametrize("name", ["t.xml", "t.ZIP", "t.json"])
def test_paths_are_anchored(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert typed_layer({"mortality": name}).values == {"mortality": str(tmp_path / name)}


@pytest.mark.parametrize(
    ("typed", "wanted"),
    [
        ("22.5,2.5", (22, 2)),
        ("41.7,9.2", (42, 9)),
        ("Under 25,<1", (22, 0)),
        ("40-44,10 to 14", (42, 12)),
        ("65+,30 & over", (67, 32)),
        ("22,12", (22, 8)),
    ],
)
def test_an_odd_band_is_a_finding(write, typed, wanted):
    table = "age,service,count,pay\n{},10,40000\n50,20,5,60000\n20,30,0,\n"
    (odd, found), (clean, none) = (
        load(loader=load_members, actives=write(table.format(row), name))
        for row, name in ((typed, "odd.csv"), ("{},{}".format(*wanted), "clean.csv"))
    )
    assert sorted(zip(odd.base.actives.age, odd.base.actives.service, strict=True)) == sorted(
        [wanted, (50, 20)]
    )
    assert odd.base.actives.count.tolist() == clean.base.actives.count.tolist()
    assert ("band_midpoint" in found, none) == (True, {})
