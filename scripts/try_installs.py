"""Install the committed package into clean environments, and run every bundled example in each.

    python scripts/try_installs.py [PYTHON ...]

Each interpreter gets the wheel, and then the git URL. The first also gets the lowest dependencies declared.
"""

import csv
import io
import re
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

import httpx
from running_app import running_app

ROOT = Path(__file__).resolve().parents[1]
CITIES, TEXAS = ("--example", "cities-2009"), ("--example", "texas-teachers-2024")
COMMANDS = (
    ("report",),
    ("brief", *TEXAS, "--what-if", "crash", "-o", "out.xlsx"),
    ("restate", *CITIES, "--by", "state", "-o", "out.xlsx"),
    ("explain", *TEXAS),
    ("check", *TEXAS),
    ("describe", *CITIES, "-o", "out.html"),
    ("curve", *TEXAS, "-o", "out.html"),
    ("cashflows", *TEXAS, "-o", "out.json"),
    ("project", "--example", "nation-2009", "-o", "out.html"),
    ("stress", *TEXAS, "--paths", "500"),
    ("gasb", "rate", *TEXAS),
    ("gasb", "paradox"),
    ("opeb", "--example", "california-opeb-2011"),
    ("prefund", "--fund-beta", "0.7", "--paths", "2000"),
    ("example", "template", "template"),
)


def run(*words, folder):
    done = subprocess.run(list(map(str, words)), cwd=folder, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"FAILED: {' '.join(map(str, words))}\n{done.stderr[-3000:]}")
    return done.stdout


def lowest_versions():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    return [
        re.sub(">=", "==", line)
        for line in project["dependencies"] + project["optional-dependencies"]["cluster"]
    ]


def try_install(python, label, requirements):
    with tempfile.TemporaryDirectory() as folder:
        run(python, "-m", "venv", "env", folder=folder)
        programs = Path(folder, "env/bin")
        run(programs / "python", "-m", "pip", "install", "--quiet", *requirements, folder=folder)
        for command in COMMANDS:
            run(programs / "pensionlens", *command, folder=folder)
        with running_app(folder, python=programs / "python") as (_, address):
            for part in ("", "assets/app.js", "assets/app.css", "assets/vega.js"):
                httpx.get(address + part, trust_env=False, timeout=60).raise_for_status()
        figures = csv.DictReader(
            io.StringIO(run(programs / "pensionlens", "replicate", "--format", "csv", folder=folder))
        )
        reproduced = sum(figure["status"] == "reproduced" for figure in figures)
        version = run(programs / "python", "--version", folder=folder).strip()
        print(f"{version}, {label}: every command ran, and {reproduced} figures are reproduced", flush=True)


with tempfile.TemporaryDirectory() as scratch:
    run("git", "clone", "--quiet", ROOT, "clone", folder=scratch)
    run(sys.executable, "-m", "build", "--outdir", "dist", "clone", folder=scratch)
    (wheel,) = Path(scratch, "dist").glob("*.whl")
    pythons = sys.argv[1:] or [sys.executable]
    try_install(pythons[0], "wheel with the lowest dependencies", [wheel, *lowest_versions()])
    for interpreter in pythons:
        try_install(interpreter, "wheel", [wheel])
        try_install(interpreter, "git URL", [f"git+{ROOT.as_uri()}"])
