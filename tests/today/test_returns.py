"""Files of market returns, as they are served and as users keep them."""

import numpy as np
import pandas as pd
import pytest

from pensionlens.api.inputs.market import load_returns
from pensionlens.api.inputs.run import Run
from tests.samples import refused

FRENCH = (
    "A line of preamble.\r\n\r\nMissing data are indicated by -99.99.\r\n\r\n,Mkt-RF,SMB,HML,RF\r\n"
    "202401    ,2.00    ,0.53   ,-0.36    ,0.50\r\n202402  ,-3.50   ,-1.51    ,0.48    ,0.50\r\n"
    "202403  ,-99.99   ,-1.51    ,0.48    ,0.50\r\n\r\n Annual Factors: January-December \r\n"
    ",Mkt-RF,SMB,HML,RF\r\n2024   ,12.17    ,2.84   ,-6.01    ,5.60\r\n\r\nCopyright 2025 Somebody\r\n"
)


def read(source, **options):
    return load_returns(Run({"markets": source, **options}))


@pytest.mark.parametrize(
    "text",
    [
        FRENCH,
        FRENCH.replace(",", ";").replace(".", ","),
        "month,stocks\n2024-01,2.5\n2024-02,-3",
        "Date,Equity return\n2/29/2024,-0.03\n1/31/2024,0.025",
        "Month,Stocks (%)\nJan-24,2.5%\nFeb-24,(3.0%)",
        "Year,Month,Stocks\n2024,1,2.5\n2024,2,-3",
        "Year,Month,Stocks\n2024,January,2.5\n2024,February,-3",
        'month,stocks\n"202,401",2.5\n"202,402",-3',
    ],
)
def test_every_spelling_gives_the_same_months(text, write):
    returns = read(write(text))
    assert list(returns.months.astype(str)) == ["2024-01", "2024-02"]
    assert returns.of("stocks", returns.months) == pytest.approx([0.025, -0.03])


def test_both_of_frenchs_files_as_served(shared):
    developed, home = (
        read(shared / "data/markets" / name)
        for name in ("Developed_3_Factors.csv", "F-F_Research_Data_Factors_CSV.zip")
    )
    assert [str(each.months[i]) for each in (developed, home) for i in (0, -1)] == [
        "1990-07",
        "2025-12",
        "1926-07",
        "2025-12",
    ]
    assert developed.of("stocks", np.array(["2023-09", "2023-06"], "datetime64[M]")) == pytest.approx(
        [-0.0436, 0.06]
    )


def test_daily_returns_are_compounded_into_whole_months():
    days = pd.bdate_range("2024-01-01", "2024-03-20")
    returns = read(pd.DataFrame({"date": days, "stocks": "0.1%"}))
    assert returns.of("stocks", returns.months) == pytest.approx([1.001**23 - 1, 1.001**21 - 1])


@pytest.mark.parametrize(
    ("rows", "code", "values"),
    [
        ("2024-01,0.2,\n2024-02,0.25,", "return_units_unclear", {"value": 0.25}),
        ("2024-01,1.02,\n2024-02,0.97,", "return_units_unclear", {"value": 1.02}),
        (
            "2024-01,0.02,\n2024-02,0.01,\n2024-03,2.5,",
            "return_units_unclear",
            {"row": 4, "column": "stocks"},
        ),
        (
            "2024-01,2,0.004\n2024-02,-3,0.002\n2024-03,1,0.001",
            "return_units_unclear",
            {"row": 2, "column": "bonds"},
        ),
        ("2024-01,4700,\n2024-02,4800,", "return_too_large", {"row": 2, "column": "stocks"}),
        ("2024-01,2%,\n2024-01,3%,", "period_repeated", {"row": 3, "daily": False}),
        ("2024-03,2%,\n2024-06,3%,", "not_monthly", {}),
        ("2024-01,2%,\nspring,3%,", "not_a_date", {"row": 3, "column": "month"}),
    ],
)
def test_what_cannot_be_told_is_refused(rows, code, values, write):
    with refused(code, **values):
        read(write(f"month,stocks,bonds\n{rows}"))


@pytest.mark.parametrize(("units", "first"), [("percent", 0.002), ("fraction", 0.2)])
def test_the_option_settles_the_units(units, first, write):
    returns = read(write("month,fund\n2024-01,0.2\n2024-02,0.25"), rate_units=units)
    assert returns.of("fund", returns.months)[0] == pytest.approx(first)


def test_a_curve_is_no_file_of_returns(write):
    with refused("not_returns"):
        read(write("date,SVENY10\n2024-01-31,4.1"))
