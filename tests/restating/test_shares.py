"""Employers' shares of a plan, and plans with no trust."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

import pensionlens
from pensionlens import read, restate
from pensionlens.methods.restating.shares import liability_from_sensitivities
from tests.samples import codes, plans, refused

DEBT = "unfunded_market_liability"
NOTE = {"plan": "Share", "fiscal_year": 2023, "net_liability": 88.4e6, "discount_rate": 0.069}
NOTE |= {"net_liability_minus_1": 139.2e6, "net_liability_plus_1": 46.2e6}
WHOLE = {"plan": "State ERS", "sponsor": "Ohio", "payroll": 150e6, "actives": 2500, "annuitants": 1500}


def valued(*rows, **options):
    return restate(pd.DataFrame(rows), rate=0.045, **options)


def first(result):
    return result.tables["plans"].iloc[0]


def plan_and(*shares):
    return pd.concat([plans(WHOLE), pd.DataFrame([{"fiscal_year": 2020} | share for share in shares])])


def values(term, rate):
    """A plan of 1, one point lower and higher: gamma-shaped payments, with a spread of 0.75 of the term."""
    shape, scale = 1 / 0.75**2, term * 0.75**2
    return [(1 + scale * np.log((1 + rate + step) / (1 + rate))) ** -shape for step in (-0.01, 0.01)]


def printed(liability, funded, term=12.0, rate=0.07, digits=4):
    lower, higher = values(term, rate)
    nets = {"net_liability": 1, "net_liability_minus_1": lower, "net_liability_plus_1": higher}
    note = {name: round(liability * (size - funded)) for name, size in nets.items()}
    return note | {"plan": "P", "discount_rate": rate, "funded_ratio": round(funded, digits)}


def whole_plan(liability, funded, **how):
    return printed(liability, funded, **how) | {"total_liability": liability, "assets": funded * liability}


@pytest.mark.parametrize(("abo_ratio", "debt"), [(None, 151.0e6), (1, 229.3e6)])
def test_a_cost_sharing_note(abo_ratio, debt):
    row = first(valued(NOTE | {"funded_ratio": "77%"}, abo_ratio=abo_ratio))
    assert row[DEBT] == pytest.approx(debt, abs=0.05e6)
    assert (row["total_liability"], row["size_basis"]) == (pytest.approx(88.4e6 / 0.23), "funded_ratio")


def test_a_note_in_its_own_words(write):
    text = (
        "Plan,District's proportion of the net pension liability,District's proportionate share of the net "
        "pension liability,Plan fiduciary net position as a percentage of the total pension liability,"
        "Discount rate,1% Decrease,1% Increase\nTRS,0.668%,88400000,77%,6.9%,139200000,46200000\n"
    )
    row = first(restate(write(text), rate=0.045))
    assert (row[DEBT], row["proportion"]) == (pytest.approx(151.0e6, abs=0.05e6), 0.00668)


@given(
    st.lists(st.floats(0.05, 1), min_size=1, max_size=6),
    st.one_of(st.floats(0.2, 0.96), st.floats(1.06, 1.15)),
    st.floats(8, 17),
)
def test_shares_as_their_notes_print_them_add_back_to_the_plan(weights, funded, term):
    parts = np.array(weights) / sum(weights)
    shares = [printed(5e9 * p, funded, term) | {"sponsor": f"Town {i}"} for i, p in enumerate(parts)]
    whole = first(valued(whole_plan(5e9, funded, term=term), abo_ratio=1))
    assert first(valued(*shares, by="total", abo_ratio=1))[DEBT] == pytest.approx(whole[DEBT], rel=0.005)
    # With the ABO ratio a debt can be near zero, so the 0.5% is then of no less than a tenth of the plan.
    ours, theirs = first(valued(*shares, by="total")), first(valued(whole_plan(5e9, funded, term=term)))
    assert ours[DEBT] == pytest.approx(theirs[DEBT], rel=0.005, abs=0.005 * 5e8)


@pytest.mark.parametrize("digits", [2, 3, 4])
@pytest.mark.parametrize("funded", [0.9749, 0.9951, 0.99996, 1.0, 1.0004, 1.0049, 1.014, 1.3])
def test_near_and_over_full_funding(funded, digits):
    row = first(valued(printed(1e9, funded, digits=digits)))
    assert row["total_liability"] == pytest.approx(1e9, rel=0.13)
    assert row[DEBT] == pytest.approx(first(valued(whole_plan(1e9, funded)))[DEBT], abs=0.02e9)
    assert row["funded_ratio"] == pytest.approx(round(funded, digits), abs=0.0051)


def test_with_no_funded_ratio_the_size_is_estimated_and_said_to_be():
    result = valued(printed(1e9, 0.7) | {"funded_ratio": None})
    assert first(result)["total_liability"] == pytest.approx(1e9, rel=0.03)
    assert "size_estimated" in codes(result) & codes(restate(result.tables["plans"], rate=0.03))
    assert "size of 100.0% of it is estimated" in " ".join(result.summary)


@pytest.mark.parametrize("side", ["net_liability_minus_1", "net_liability_plus_1"])
def test_one_side_of_the_note_gives_a_typical_plan_its_size(side):
    note = printed(1e9, 0.7, term=11.7) | {"funded_ratio": None, side: None}
    assert first(valued(note))["total_liability"] == pytest.approx(1e9, rel=0.02)


def test_the_estimate_beats_a_typical_duration_on_real_plans(shared):
    rows = restate(shared / "data/plans/state_plans.csv", rate=0.04).tables["plans"]
    rows = rows[rows["sensitivity_basis"] != "estimated"].dropna(
        subset=["net_liability_minus_1", "net_liability_plus_1"]
    )
    lower, net, higher = (rows[f"net_liability{side}"].to_numpy() for side in ("_minus_1", "", "_plus_1"))
    ours = liability_from_sensitivities(lower, net, higher, rows["discount_rate"].to_numpy())
    naive = (lower - higher) / 0.02 / rows["duration"].median()
    ours, naive = (
        (estimate / rows["total_liability"] - 1).abs().quantile([0.5, 0.9]) for estimate in (ours, naive)
    )
    assert (ours < 0.7 * naive).all()


@pytest.mark.parametrize("funded_ratio", [1.3, 0.077, 0.985])
def test_a_funded_ratio_that_contradicts_the_note_is_not_used(funded_ratio):
    result = valued(NOTE | {"funded_ratio": funded_ratio})
    assert "funded_ratio_unused" in codes(result)
    assert first(result)["total_liability"] == pytest.approx(88.4e6 / 0.23, rel=0.1)


@pytest.mark.parametrize(
    "change",
    [
        {"net_liability_minus_1": None, "net_liability_plus_1": None, "funded_ratio": 1.0},
        {"net_liability_minus_1": 46.2e6, "net_liability_plus_1": 139.2e6},
    ],
)
def test_a_net_liability_that_tells_no_size_is_left_out(change):
    with refused("nothing_usable", column="total_liability", reasons=["1 size_unknown"]):
        valued(NOTE | change)


@pytest.mark.parametrize(
    "given",
    [
        {"total_liability": 400e6},
        {"assets": 311.6e6},
        {"total_liability": 400e6, "net_liability": None, "funded_ratio": 0.779},
    ],
)
def test_any_two_give_the_third(given):
    row = first(valued(NOTE | given))
    assert row[["total_liability", "assets"]].tolist() == pytest.approx([400e6, 311.6e6])


def test_an_unreadable_figure_is_never_filled_in():
    health = NOTE | {"kind": "opeb", "total_liability": 400e6, "assets": "see note 7"}
    assert valued(NOTE, health).tables["excluded"]["code"].tolist() == ["unreadable"]


@pytest.mark.parametrize(
    "link",
    [
        {"plan": "State ERS"},
        {"plan": "STATE  E.R.S.", "state": "OH"},
        {"plan": "Our share", "share_of": "State ERS"},
    ],
)
@pytest.mark.parametrize("apart", [False, True])
def test_a_proportion_takes_its_share_and_totals_count_it_once(link, apart):
    share = link | {"sponsor": "Dayton", "proportion": "2.5%", "fiscal_year": 2020}
    table = [pd.DataFrame([share]), plans(WHOLE)] if apart else plan_and(share)
    debt = first(restate(plans(WHOLE), rate=0.045))[DEBT]
    each = restate(table, rate=0.045)
    assert dict(each.tables["plans"][["sponsor", DEBT]].to_numpy()) == pytest.approx(
        {"Ohio": debt, "Dayton": debt / 40}
    )
    assert "reported debt is $300.0m" in " ".join(each.summary)
    for source in (table, each, each.tables["plans"], read(table).tables["plans"]):
        sponsors = restate(source, rate=0.045, by="sponsor").tables["plans"].set_index("sponsor")[DEBT]
        assert sponsors.to_dict() == pytest.approx({"Ohio": 0.975 * debt, "Dayton": 0.025 * debt})
    assert pensionlens.report(table, rate=0.045).tables["plans"][DEBT].sum() == pytest.approx(debt)
    assert pensionlens.project(table, by="total", horizon=1).tables["summary"][
        "assets"
    ].item() == pytest.approx(700e6)


def test_a_share_of_a_plan_in_ppd_by_its_id():
    ppd = pd.DataFrame(
        [
            {
                "ppd_id": 7,
                "PlanName": "State ERS",
                "fy": 2020,
                "TotalPensionLiability": 1e6,
                "NetPosition": 7e5,
                "BlendedDiscountRate": 0.07,
            }
        ]
    )
    share = pd.DataFrame([{"plan": "Dayton share", "ppd_id": 7, "fiscal_year": 2020, "proportion": 0.025}])
    result = restate([ppd, share], rate=0.045)
    assert dict(result.tables["plans"][["plan", "assets"]].to_numpy()) == {
        "Dayton share": 17.5e6,
        "State ERS": 700e6,
    }
    assert "not_joined" not in codes(result)


def test_shares_that_make_up_a_plan_replace_it():
    shares = [{"plan": "State ERS", "sponsor": name, "proportion": p} for name, p in (("A", 0.6), ("B", 0.4))]
    total = first(restate(plan_and(*shares), rate=0.045, by="total"))
    assert total[["plans", "excluded_plans", "assets"]].tolist() == [2, 0, pytest.approx(700e6)]
    shares[1]["proportion"] = 0.5
    assert "shares_exceed_plan" in codes(restate(plan_and(*shares), rate=0.045, by="total"))


def test_a_share_under_another_name_is_known_by_its_debt():
    own = {"net_liability": 30e6, "net_liability_minus_1": 43e6, "net_liability_plus_1": 19.2e6}
    share = own | {"plan": "Dayton's share", "sponsor": "Dayton", "proportion": 0.1, "discount_rate": 0.07}
    total = first(restate(plan_and(share), rate=0.045, by="total"))
    assert total[DEBT] == pytest.approx(first(restate(plans(WHOLE), rate=0.045))[DEBT])


def test_the_whole_plans_figures_beside_a_shares_net_ones():
    row = first(valued(NOTE | {"total_liability": 40e9, "assets": 31.16e9, "proportion": 0.01}))
    assert row[["total_liability", "assets"]].tolist() == pytest.approx([400e6, 311.6e6])


def test_a_proportion_with_no_plan_says_what_it_needs():
    result = restate(plan_and({"plan": "Other ERS", "proportion": 0.1}), rate=0.045)
    assert result.tables["excluded"]["code"].item() == "no_whole_plan"


@pytest.mark.parametrize(
    ("header", "cell", "share"),
    [("Proportion (%)", "0.668", 0.00668), ("Proportion", "0.668", 0.668), ("Proportion", "6.68", 0.0668)],
)
def test_a_proportion_in_percent(header, cell, share, write):
    typed = write(f"Plan,Fiscal year,Sponsor,{header}\nState ERS,2020,Dayton,{cell}\n")
    assert first(read([typed, plans(WHOLE)]))["total_liability"] == pytest.approx(share * 1000e6)


def test_shares_read_back_unchanged():
    table = plan_and(
        {"plan": "State ERS", "sponsor": "Dayton", "proportion": 0.1},
        NOTE,
        NOTE | {"plan": "B", "funded_ratio": 0.77},
    )
    frame = read(table).tables["plans"]
    assert_frame_equal(read(frame).tables["plans"], frame)


def test_a_workbooks_totals_count_a_share_once(tmp_path):
    restate(plan_and({"plan": "State ERS", "sponsor": "Dayton", "proportion": 0.1}), rate=0.045).save(
        tmp_path / "a.xlsx"
    )
    assert pd.read_excel(tmp_path / "a.xlsx", "totals", engine="openpyxl")["assets"].item() == pytest.approx(
        700e6
    )


HEALTH = "Alder,64000000,3.65%,73900000,56000000\n"


@pytest.mark.parametrize(
    ("above", "total", "name", "options"),
    [
        ("", "Total OPEB liability", "Alder", {}),
        ("", "Total liability", "Alder", {"kind": "opeb"}),
        ("", "Total liability", "Alder Retiree Medical Plan", {}),
        ("", "Total liability", "Alder OPEB Trust", {}),
        ("Other postemployment benefits other than pensions\n", "Total liability", "Alder", {}),
        ("GASB Statement No. 75 disclosures\n", "Total liability", "Alder", {}),
    ],
)
def test_retiree_health_with_no_trust(above, total, name, options, write):
    text = f"{above}Plan,{total},Discount rate,1% Decrease,1% Increase\n{HEALTH.replace('Alder', name)}"
    row = first(restate(write(text), rate=0.0265, **options))
    assert (row["kind"], row["assets"], row["abo_ratio"], row["size_basis"]) == ("opeb", 0, 1, "no_trust")
    assert row[DEBT] == pytest.approx(73.9e6)  # the note's own figure, one point lower


def test_a_sheets_name_says_retiree_health(write):
    book = io.BytesIO()
    plans().to_excel(book, sheet_name="Retiree healthcare", index=False)
    assert first(read(write(book.getvalue(), "a.xlsx")))["kind"] == "opeb"


@pytest.mark.parametrize(
    ("name", "doubted"),
    [
        ("Denver Health Pension Plan", False),
        ("Retiree Health Insurance Subsidy", None),
        ("County Medical Center", True),
    ],
)
def test_names_that_only_sound_like_health(name, doubted):
    result = read(plans({"plan": name}))
    if doubted is not None:
        assert ("kind_doubtful" in codes(result)) == doubted
    assert first(result)["kind"] == "pension"


def test_pensions_shares_and_health_in_one_sheet(write):
    text = (
        "Pension and OPEB plans\nPlan,Total liability,Assets,Net liability,Funded ratio,Discount "
        "rate,1% Decrease,1% Increase\n"
        "Police Pension,1000,700,300,,7%,430,192\nState ERS,,,884,77%,6.9%,1392,462\nRetiree "
        "Health,640,,,,3.65%,739,560\n"
    )
    result = read(write(text))
    rows = result.tables["plans"]
    assert rows["kind"].tolist() == ["pension", "pension", "opeb"]
    assert rows["assets"].tolist() == pytest.approx([700, 884 / 0.23 * 0.77, 0])
    assert rows["net_liability_minus_1"].tolist() == [430, 1392, 739]
    assert result.findings.query("code == 'no_trust'")["severity"].tolist() == ["warning"]


def test_kind_leaves_alone_what_says_otherwise():
    rows = read(plans({"kind": "pension"}, {"plan": "B", "kind": None}), kind="opeb").tables["plans"]
    assert rows["kind"].tolist() == ["pension", "opeb"]


def test_a_blank_is_no_missing_trust_where_another_year_has_assets():
    health = {"kind": "opeb", "net_liability": None}
    result = read(plans(health, health | {"fiscal_year": 2021, "assets": None}))
    assert result.tables["excluded"]["fiscal_year"].tolist() == [2021]
