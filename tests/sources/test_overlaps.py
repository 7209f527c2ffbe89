"""A user's table beside the Public Plans Database, where one has a system and the other its parts."""

import pandas as pd
import pytest

import pensionlens
from tests.samples import codes

OURS = ["plan", "ppd_id", "fiscal_year", "total_liability", "assets"]
THEIRS = ["PlanName", "ppd_id", "fy", "TotalPensionLiability", "NetPosition"]


def joined(ours, theirs):
    """Amounts are in millions."""
    own = pd.DataFrame(ours, columns=OURS).assign(state="OH", discount_rate=0.07)
    ppd = pd.DataFrame(theirs, columns=THEIRS).assign(StateAbbrev="OH", AdministeringGovt=0)
    own[OURS[3:]], ppd[THEIRS[3:]] = own[OURS[3:]] * 1e6, ppd[THEIRS[3:]] * 1e3
    return pensionlens.restate([own, ppd.assign(BlendedDiscountRate=0.07)], rate=0.03, by="total")


def totals(result):
    return (result.tables["plans"].set_index("fiscal_year")["total_liability"] / 1e6).to_dict()


@pytest.mark.parametrize(
    ("ours", "theirs", "total"),
    [
        ([("Public Employees", "", 2019, 1100, 910)], [("PERS", 1, 2019, 1113, 917)], 1100),
        (
            [("Old", "", 2019, 1440, 370), ("New", "", 2019, 600, 610)],
            [("Teachers", 1, 2019, 2040, 980)],
            2040,
        ),
        (
            [("System", "1", 2019, 5800, 4400)],
            [("Regular", 1, 2019, 4500, 3400), ("Police", 2, 2019, 1300, 1000)],
            5800,
        ),
        ([("Municipal", "1", 2019, 9, 8)], [("Municipal", 1, 2019, 4700, 4500)], 4700),
    ],
)
def test_a_plan_is_counted_once_and_at_its_size(ours, theirs, total):
    result = joined(ours, theirs)
    assert totals(result) == {2019: total}
    assert result.tables["excluded"]["code"].tolist() == ["superseded"]
    assert result.tables["missing"].empty


def test_a_plan_that_goes_on_under_another_name_is_not_missing():
    result = joined(
        [("Public Employees", "", y, 1100, 910) for y in (2019, 2020)], [("PERS", 1, 2019, 1113, 917)]
    )
    assert result.tables["plans"]["missing_plans"].tolist() == [0, 0]


def test_a_match_in_one_year_holds_in_the_others():
    ours = [("Plan 2 and 3", "", 2018, 500, 400), ("Plan 2 and 3", "", 2019, 560, 430)]
    assert totals(joined(ours, [("PERS", 1, 2018, 500, 400), ("PERS", 1, 2019, 520, 410)])) == {
        2018: 500,
        2019: 560,
    }


def test_plans_that_are_only_alike_both_count_with_a_warning():
    result = joined([("State Police", "", 2019, 1200, 890)], [("Municipal", 1, 2019, 1440, 940)])
    assert totals(result) == {2019: 2640}
    assert "possible_duplicate" in codes(result)


def test_the_two_public_files_hold_no_states_plans_twice(shared):
    """Each of these states has all its large plans in the first file."""
    files = [shared / "data/plans" / name for name in ("state_plans.csv", "ppd_2021.csv")]
    one, both = (pensionlens.read(each).tables["plans"] for each in (files[0], files))
    for state, year in (("OH", 2019), ("NV", 2019), ("IN", 2019), ("WA", 2017)):
        alone, together = (
            rows.query(f"state == {state!r} and fiscal_year == {year} and government_type in ('', 'state')")[
                "assets"
            ].sum()
            for rows in (one, both)
        )
        assert together == pytest.approx(alone, rel=0.01), state


@pytest.mark.parametrize(("shares", "doubted"), [([0.97] * 4, True), ([0.96, 0.99, 0.97, 0.98], False)])
def test_a_plan_that_is_a_steady_part_of_another_is_doubted(shares, doubted):
    sizes = {"System": [100, 110, 115, 130]}
    sizes["Main"] = [size * share for size, share in zip(sizes["System"], shares, strict=True)]
    rows = [(plan, "", 2016 + i, size * 1e6, 70e6) for plan in sizes for i, size in enumerate(sizes[plan])]
    table = pd.DataFrame(rows, columns=OURS).assign(state="ND", discount_rate=0.07)
    assert ("possible_duplicate" in codes(pensionlens.check(table))) == doubted
    assert ("Main may be part of System" in " ".join(pensionlens.report(table, rate=0.03).summary)) == doubted
