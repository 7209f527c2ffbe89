"""A long column is parsed in bulk, and must read as its cells do one by one."""

import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from pensionlens.output.machine import csv_chunks
from pensionlens.sources.cells.numbers import read_numbers

ODD = st.sampled_from(
    [
        "",
        "-",
        "NA",
        "007",
        ".5",
        "5.",
        "-0",
        "1e5",
        " 12",
        "+3",
        "(4)",
        "7%",
        "1-2",
        "1.2.3",
        "1/2",
        "é",
        "null",
    ]
)
NUMBERS = st.integers(-(10**30), 10**30).map(str) | st.floats(allow_nan=False, allow_infinity=False).map(repr)


def read(cells):
    return read_numbers(cells, False, lambda: ".")


@given(st.lists(ODD | NUMBERS, min_size=1, max_size=12), st.booleans())
def test_a_long_column_reads_as_a_short_one(cells, first):
    padding = ["1.5"] * 300
    long, short = (read(cells + more if first else more + cells) for more in (padding, padding[:1]))
    own = slice(0, len(cells)) if first else slice(-len(cells), None)
    np.testing.assert_array_equal(long.values[own], short.values[own])
    assert list(long.problems.values()) == list(short.problems.values())


def test_runs_of_floats_are_written_with_their_blanks_in_place():
    table = pd.DataFrame({"a": [np.nan, 1.5], "b": [np.nan, np.inf], "n": [3, -4], "c": [1e-7, np.nan]})
    lines = "".join(csv_chunks(pd.concat([table] * 400))).splitlines()
    assert lines == ["a,b,n,c", *[",,3,1e-7", "1.5,,-4,"] * 400]
