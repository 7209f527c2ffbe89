import shutil
from pathlib import Path

import pandas as pd
import pytest

import pensionlens
from pensionlens import InputError, examples
from pensionlens.core.units import Unit
from pensionlens.replication.figures import STATUSES, Figure


def figures(**options):
    return pensionlens.replicate(**options).tables["figures"].set_index("figure")


@pytest.fixture(scope="module")
def bundled():
    return figures()


def test_every_paper_is_covered_from_the_package_alone(bundled):
    reproduced = bundled[bundled["status"] == "reproduced"]
    assert bundled.index.is_unique
    assert len(bundled) >= 40
    assert len(reproduced) >= 30
    assert set(reproduced["paper"]) == {"rauh2017", "nmr2010", "maq2010", "nmr2013", "nm2011"}
    assert ((reproduced["computed"] - reproduced["published"]).abs() <= reproduced["tolerance"]).all()


def test_each_miss_has_a_reason_and_each_lack_an_option(bundled):
    by_status = dict(list(bundled.groupby("status")))
    misses = by_status["not_reproduced"]
    assert ((misses["computed"] - misses["published"]).abs() > misses["tolerance"]).all()
    assert not misses["note"].str.contains("not known").any()
    assert by_status["needs_data"]["note"].str.contains(r"\(--").all()
    assert by_status["needs_data"]["computed"].isna().all()
    assert (by_status["fitted"]["note"] != "").all()


@pytest.mark.parametrize(
    ("computed", "fitted", "status"),
    [
        (10.5, False, "reproduced"),
        (10.5, True, "fitted"),
        (12, False, "not_reproduced"),
        (12, True, "not_reproduced"),
        (float("nan"), False, "not_reproduced"),
        (None, False, "needs_data"),
    ],
)
def test_the_status_follows_from_the_numbers(computed, fitted, status):
    assert Figure("A figure", "Table 1", Unit.NUMBER, 10, computed, 1, fitted).status == status


def test_changing_an_input_changes_the_computed_figure(bundled, tmp_path, monkeypatch):
    shutil.copytree(examples.find_example("cities-2009").folder, tmp_path / "cities-2009")
    monkeypatch.setattr(examples, "_HERE", tmp_path)
    path = tmp_path / "cities-2009/plans.csv"
    plans = pd.read_csv(path)
    plans.assign(**{name: plans[name] / 2 for name in ("total_liability", "benefit_payments")}).to_csv(
        path, index=False
    )
    name = "All members, ABO, at Treasury rates"
    changed = figures(paper="nmr2010").loc[name]
    assert changed["computed"] == pytest.approx(bundled.loc[name, "computed"] / 2, rel=0.01)
    assert (bundled.loc[name, "status"], changed["status"]) == ("reproduced", "not_reproduced")


def test_supplied_data_leave_nothing_lacking(shared, write):
    made_up = write("maturity,rate\n1,3%\n30,5%", "municipal.csv")
    result = pensionlens.replicate(
        plans=shared / "data/plans/state_plans.csv",
        curve=shared / "data/curves/fed_zero_yields.csv",
        ppd=shared / "data/plans/ppd_2021.csv",
        municipal_curve=made_up,
        california_curve=made_up,
    )
    table = result.tables["figures"]
    assert table["computed"].notna().all()
    assert table.query("paper == 'rauh2017' and status != 'reproduced'")["figure"].tolist() == [
        "Delaware: market funded ratio"
    ]
    assert {"state_plans.csv", "ppd_2021.csv", "municipal.csv"} <= {
        source.name for source in result.provenance.inputs
    }


def test_data_that_would_go_unused_is_refused(write):
    with pytest.raises(InputError, match="go together"):
        pensionlens.replicate(plans=write(""))
    with pytest.raises(InputError, match="--ppd is for maq2010"):
        pensionlens.replicate(paper="nm2011", ppd=write(""))


def test_the_manual_gives_the_current_counts(bundled):
    page = (Path(__file__).parents[2] / "docs/replication.md").read_text(encoding="utf-8")
    for paper, counts in pd.crosstab(bundled["paper"], bundled["status"])[list(STATUSES)].iterrows():
        assert f"| `{paper}` | {' | '.join(map(str, counts))} |" in page
