"""Small plans for the member model, as a user would write them."""

import json
from functools import cache

import pandas as pd
import pytest

import pensionlens
from pensionlens.analyses.members.assumptions import MemberAssumptions
from pensionlens.analyses.members.valuation import value_members
from pensionlens.api.inputs.members import load_members
from pensionlens.api.inputs.plans import load_plans
from pensionlens.api.inputs.run import Run

ROW = {"plan": "Town", "fiscal_year": 2024, "total_liability": 1e9, "assets": 7e8, "discount_rate": 0.07}


@cache
def checked(**row):
    return load_plans(Run({}), pd.DataFrame([ROW | row]))


class Town:
    """Keywords are keys of [members]. A value with a line break is a table, and is written beside them."""

    def __init__(self, folder):
        self.folder = folder

    def plans(self, *rows):
        return pd.DataFrame([ROW | row for row in rows or [{}]])

    def assumptions(self, **keys):
        path = self.folder / "own.toml"
        path.write_text("".join(f"{key} = {self.toml(key, value)}\n" for key, value in keys.items()))
        return path

    def toml(self, key, value):
        if isinstance(value, list) and isinstance(value[0], dict):
            tiers = (", ".join(f"{k} = {self.toml(f'tier_{k}', v)}" for k, v in t.items()) for t in value)
            return "[" + ", ".join(f"{{{tier}}}" for tier in tiers) + "]"
        if isinstance(value, str) and "\n" in value:
            (self.folder / f"{key}.csv").write_text(value)
            return f'"{key}.csv"'
        return json.dumps(value)

    def result(self, row=None, options=None, **keys):
        return pensionlens.cashflows(
            self.plans(row or {}), assumptions=self.assumptions(**keys), **options or {}
        )

    def members(self, row=None, **keys):
        run = Run({"assumptions": self.assumptions(**keys)})
        model = load_members(run, run.settings(MemberAssumptions))
        return value_members(checked(**row or {}), model)


@pytest.fixture(scope="session")
def town(tmp_path_factory):
    return Town(tmp_path_factory.mktemp("town"))


@pytest.fixture(scope="session")
def total():
    """The sum over plans of one concept, group and basis."""

    def summed(result, concept, group="all", basis="stated", column="value"):
        table = result.tables["liabilities"]
        chosen = (table["concept"] == concept) & (table["group"] == group) & (table["basis"] == basis)
        assert chosen.any()
        return table.loc[chosen, column].sum()

    return summed
