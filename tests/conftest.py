"""Fixtures for every test: the real data beside the checkout, the command line, and seeded properties."""

import io
import json
import os
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

from pensionlens import InputError, Result
from pensionlens.cli.app import app
from pensionlens.cli.delivery import Delivery

os.environ["ORT_DISABLE_TELEMETRY"] = "1"

SHARED = Path(__file__).resolve().parents[2] / "shared"

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=30,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def absent(reason):
    """A user may lack what a test needs. CI may not."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def shared():
    if not (SHARED / "data").is_dir():
        absent("needs the third-party data in ../shared, which is not distributed")
    return SHARED


@pytest.fixture(scope="session")
def program():
    """Finds a program such as chromium on the PATH."""
    return lambda name: shutil.which(name) or absent(f"needs {name} on the PATH")


@pytest.fixture(scope="module")
def browser(program):
    # Imported here, since most tests need neither, and scripts/mutants.py runs them without `scripts`.
    from playwright.sync_api import sync_playwright

    from scripts.report_picture import QUIET_CHROMIUM

    executable = program("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable, args=QUIET_CHROMIUM)


@pytest.fixture(autouse=True)
def _isolated(monkeypatch, tmp_path_factory):
    """No test reads the user's cache or reaches a public host, and a fault shows as itself."""
    monkeypatch.setenv("PENSIONLENS_DEBUG", "1")
    monkeypatch.setenv("PENSIONLENS_CACHE", str(tmp_path_factory.getbasetemp() / "no-cache"))
    for name in ("PPD", "FED", "CENSUS", "MARKETS"):
        monkeypatch.setenv(f"PENSIONLENS_{name}_URL", "unset-in-tests")


@dataclass
class Outcome:
    status: int
    out: str
    err: str
    error: InputError | None = None  # what the command refused, if it did
    result: Result | None = None  # what it delivered, if it did

    def frame(self):
        return pd.read_csv(io.StringIO(self.out))

    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(monkeypatch):
    """Runs the command line in this process: cli("restate", path, "--rate", "3%")."""

    delivered, deliver = [], Delivery.deliver
    monkeypatch.setattr(
        Delivery, "deliver", lambda to, result: (delivered.append(result), deliver(to, result))
    )

    def run(*arguments):
        words = [str(argument) for argument in arguments]
        monkeypatch.setattr(sys, "argv", ["pensionlens", *words])
        delivered.clear()
        ran = CliRunner().invoke(app, words, catch_exceptions=False)
        error = ran.exception
        while error is not None and not isinstance(error, InputError):
            error = error.__context__
        return Outcome(ran.exit_code, ran.stdout, ran.stderr, error, *delivered)

    return run


@pytest.fixture
def write(tmp_path):
    """Writes text or bytes to a file in a fresh folder, and gives its path."""

    def written(content, name="plans.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return written
