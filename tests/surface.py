"""The public surface as plain data. `python -m tests.surface` records it in `surface.json`."""

import inspect
import json
import tempfile
from pathlib import Path

import pandas as pd
import typer.main

import pensionlens
from pensionlens.cli.app import app
from tests.samples import plans

RECORD = Path(__file__).with_name("surface.json")


def functions():
    """Each public function's parameters: how each is passed, and its default."""
    verbs = {name: getattr(pensionlens, name) for name in pensionlens.__all__ if name[0].islower()}
    verbs |= {f"methods.{name}": getattr(pensionlens.methods, name) for name in pensionlens.methods.__all__}
    return {
        name: {
            parameter.name: [
                position if parameter.kind is parameter.POSITIONAL_OR_KEYWORD else "keyword",
                default(parameter),
            ]
            for position, parameter in enumerate(inspect.signature(verb).parameters.values())
        }
        for name, verb in (verbs | {"Result.save": pensionlens.Result.save}).items()
    }


def default(parameter):
    return "required" if parameter.default is parameter.empty else repr(parameter.default)


def commands(group=None, prefix=""):
    """Each command's flags."""
    found = {}
    for name, command in (group or typer.main.get_command(app)).commands.items():
        if hasattr(command, "commands"):
            found |= commands(command, f"{name} ")
        else:
            found[prefix + name] = sorted(
                flag for option in command.params for flag in option.opts if flag[0] == "-"
            )
    return found


def assumption_keys():
    from pensionlens.core.assumptions import Assumptions

    functions()  # imports every verb, and with them every model
    models, found = Assumptions.__subclasses__(), {}
    while models:
        model = models.pop()
        models += model.__subclasses__()
        if section := getattr(model, "section", None):
            found[section] = sorted({*found.get(section, ()), *model.model_fields})
    return found


def results(folder):
    """A run of each verb in each of its forms, with the options that add columns."""
    members = {"payroll": 150e6, "actives": 2500, "annuitants": 1500, "separated": 400, "muni_rate": 0.035}
    table = plans(members, members | {"fiscal_year": 2019})
    governments = pd.DataFrame(
        [{"sponsor": "Lakeside City", "own_revenue": 5e8, "tax_revenue": 4e8, "households": 1e5}]
    )
    full = {"rate": 0.03, "governments": governments}
    dated = table.assign(measurement_date=["2020-06-30", "2019-06-30"])
    later = {"as_of": "2020-08-31", "markets": pd.DataFrame({"month": [202007, 202008], "fund": "1%"})}
    flows = pd.DataFrame({"year": [1, 2, 3], "benefit_payments": 100})
    sample = plans(
        *(
            {"plan": f"Plan {i}", "actuarial_assets": (500 + 37 * i % 400) * 1e6, "actuarial_liability": 1e9}
            | {"required_share_paid": 1 - i % 3 / 10, "cost_method": ("ean", "puc")[i % 2]}
            for i in range(60)
        )
    )
    budget = pd.DataFrame({"year": range(2010, 2016), "revenue": [10, 11, 11, 12, 14, 14], "spending": 20})
    health = table.assign(kind="opeb")
    return {
        "restate": pensionlens.restate(table, **full),
        **{
            f"restate by {by}": pensionlens.restate(table, by=by, **full)
            for by in ("sponsor", "state", "total")
        },
        "restate as of": pensionlens.restate(dated, **later, **full),
        "restate as of, by total": pensionlens.restate(dated, by="total", **later, **full),
        "report as of": pensionlens.report(dated, **later, **full),
        "project as of": pensionlens.project(dated, **later, **full),
        "brief": pensionlens.brief(table, what_if="pension-bond", **full),
        "why": pensionlens.why(table, rate=0.03),
        "why by plan": pensionlens.why(table, rate=0.03, by="plan"),
        "read": pensionlens.read(table),
        "describe": pensionlens.describe(table, governments=governments),
        "check": pensionlens.check(table),
        "explain": pensionlens.explain(table, **full),
        "curve": pensionlens.curve(rate=0.03),
        "report": pensionlens.report(table, **full),
        "cashflows": pensionlens.cashflows(table, set={"cola": 0.01}, **full),
        "project": pensionlens.project(table, target_year=2040, **full),
        "project by total": pensionlens.project(table, by="total", **full),
        "stress": pensionlens.stress(table, paths=100),
        "stress by total": pensionlens.stress(table, paths=100, by="total"),
        "backtest": pensionlens.backtest(table, from_year=2019),
        "drivers": pensionlens.drivers(sample, year=2020),
        "gasb_rate of flows": pensionlens.gasb_rate(flows, assets=150, annual_return=0.07, muni_rate=0.04),
        "gasb_rate of plans": pensionlens.gasb_rate(table),
        "gasb_paradox": pensionlens.gasb_paradox(),
        "gasb_paradox of plans": pensionlens.gasb_paradox(table),
        "opeb": pensionlens.opeb(example="california-opeb-2011"),
        "opeb of notes": pensionlens.opeb(health, rate=0.03),
        "project retiree health": pensionlens.project(health, retiree_health=True),
        "prefund": pensionlens.prefund(),
        "prefund of a budget": pensionlens.prefund(budget=budget),
        "example": pensionlens.example(),
        "example written": pensionlens.example("cities-2009", folder),
        "replicate": pensionlens.replicate(paper="nm2011"),
    }


def surface():
    with tempfile.TemporaryDirectory() as folder:
        ran = results(folder)
    return {
        "names": sorted(pensionlens.__all__),
        "result": sorted(name for name in dir(ran["curve"]) if name[0] != "_" and name != "layouts"),
        "functions": functions(),
        "commands": commands(),
        "assumptions": assumption_keys(),
        "default_tables": {name: next(iter(result.tables)) for name, result in ran.items()},
        "columns": {
            name: {key: list(table) for key, table in result.tables.items()} for name, result in ran.items()
        },
    }


def as_json(value, depth=0):
    """One list a line, so that a change shows plainly in a diff."""
    if not isinstance(value, dict) or not value:
        return json.dumps(value)
    lines = (
        f"{'  ' * (depth + 1)}{json.dumps(key)}: {as_json(value[key], depth + 1)}" for key in sorted(value)
    )
    return "{\n" + ",\n".join(lines) + f"\n{'  ' * depth}}}"


if __name__ == "__main__":
    RECORD.write_text(as_json(surface()) + "\n", encoding="utf-8")
