"""`opeb` uses a note's sensitivities however they are headed, with or without a name or assets.

One point below the stated 3.65%, the plan is worth what the note prints for that rate: $69m.
"""

import pandas as pd
import pytest

from pensionlens import opeb
from tests.samples import codes, refused

MOVED = "Discount rate,1% Decrease,1% Increase"
FIGURES = "3.65%,69000000,59400000"
NOTE = f"Plan,Total OPEB liability,{MOVED}\nCity,64000000,{FIGURES}\n"


def market_values(file, rate="2.65%", **options):
    return opeb(file, rate=rate, **options).tables["liabilities"].query("basis == 'market'")["value"].tolist()


def test_a_note_with_no_assets_is_worth_what_it_is_with_assets_of_zero(write, tmp_path):
    note = pd.read_csv(write(NOTE))
    note.to_excel(tmp_path / "note.xlsx", index=False)
    expected = market_values(note.assign(assets=0), "2%")
    assert market_values(note, "2%") == market_values(tmp_path / "note.xlsx", "2%") == expected


@pytest.mark.parametrize("name", ["Plan", ""])
@pytest.mark.parametrize(
    ("header", "cells"),
    [
        (f"Total OPEB liability,{MOVED}", f"64m,{FIGURES}"),
        (f"Total liability,{MOVED}", f"64m,{FIGURES}"),
        (f"Net OPEB liability,{MOVED}", f"64m,{FIGURES}"),
        ("Accrued liability,Rate,1% lower (2.65%),1% higher (4.65%)", f"64m,{FIGURES}"),
        ("total_liability,discount_rate,net_liability_minus_1,net_liability_plus_1", f"64m,{FIGURES}"),
        (f"Total OPEB liability,{MOVED},Expected benefit payments", f"64m,{FIGURES},4m"),
        (f"Total OPEB liability,Net OPEB liability,{MOVED}", "64m,50m,3.65%,55m,45.4m"),
        (f"Total OPEB liability,Assets,{MOVED}", "64m,14m,3.65%,55m,45.4m"),
    ],
)
def test_other_headers(write, name, header, cells):
    path = write(f"{name},{header}\nCity,{cells}\n" if name else f"{header}\n{cells}\n")
    assert market_values(path) == pytest.approx([69e6], rel=1e-3)


def test_one_fixed_stream_and_a_sideways_sheet_use_them_too(write):
    assert market_values(write(NOTE), set={"entry_age": False}) == pytest.approx([69e6], rel=1e-3)
    sideways = "".join(
        f"{a},{b}\n" for a, b in zip(*(row.split(",") for row in NOTE.split("\n")[:2]), strict=True)
    )
    assert market_values(write(sideways)) == pytest.approx([69e6], rel=1e-3)


@pytest.mark.parametrize(
    ("labels", "first", "second"), [("Plan", "A", "B"), ("Plan,Sponsor", "A,Alder", "A,Birch")]
)
def test_several_rows(write, labels, first, second):
    path = write(f"{labels},Total liability,{MOVED}\n{first},64m,{FIGURES}\n{second},32m,3.65%,35m,29.4m\n")
    assert market_values(path) == pytest.approx([69e6, 35e6], rel=1e-3)


@pytest.mark.parametrize("name", ["Plan", "Remark"])
def test_trend_sensitivities(write, name):
    header = f"{name},Total OPEB liability,{MOVED},Trend 1% Decrease,Trend 1% Increase"
    trend = opeb(write(f"{header}\nCity,64m,{FIGURES},58m,71m\n")).tables["trend"]
    assert trend["stated_value"].tolist() == pytest.approx([58e6, 64e6, 71e6])


def test_what_a_nameless_note_leaves_open_is_said(write):
    assert "net_taken_as_total" in codes(opeb(write(f"Net OPEB liability,{MOVED}\n64m,{FIGURES}\n")))
    with refused("net_or_total", row=2):
        opeb(write(f"Total OPEB liability,Assets,{MOVED}\n64m,1m,{FIGURES}\n"))
