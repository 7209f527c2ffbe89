"""The manual's commands and snippets run as they stand, and its links lead somewhere.

A page runs in an empty folder, or a guide beside real files, top to bottom. A block with a `title` is
written there as a file. In `sh` blocks, lines that start `pensionlens` are run; `console` blocks are not.
"""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from scripts import reference

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
WRITTEN = [page for page in PAGES if not page.read_text(encoding="utf-8").startswith(reference.MARK)]
REAL_FILES = {  # that the guides name
    "report.pdf": "reports/mansfield_2016.pdf",
    "state_plans.csv": "plans/state_plans.csv",
    "ppd.csv": "plans/ppd_2021.csv",
    "feds200628.csv": "curves/fed_zero_yields.csv",
    "census_units.csv": "local/census_units_2015_2018.csv",
    "returns.csv": "markets/Developed_3_Factors.csv",
}
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', flags=re.MULTILINE | re.DOTALL)


@pytest.fixture
def real_files(shared, tmp_path):
    for name, source in REAL_FILES.items():
        shutil.copy(shared / "data" / source, tmp_path / name)


@pytest.mark.parametrize("page", WRITTEN, ids=lambda page: page.name)
def test_a_page_runs(page, cli, tmp_path, monkeypatch, request):
    monkeypatch.chdir(tmp_path)
    if page.parent.name == "guides":
        request.getfixturevalue("real_files")
    names = {}
    for language, title, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if title:
            Path(title).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(text, names)
        elif language == "sh":
            for line in text.replace("\\\n", " ").splitlines():
                program, *arguments = shlex.split(line, comments=True) or [""]
                if program.removeprefix(".venv/bin/") == "pensionlens":
                    done = cli(*arguments)
                    assert done.status == 0, f"{line}\n{done.err}"
                else:
                    assert program in ("", "make"), f"{line} is not run; put it in a console block"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme, paths = PAGES[0].read_text(encoding="utf-8"), (p.relative_to(ROOT).as_posix() for p in PAGES[1:])
    assert [path for path in paths if f"({path})" not in readme] == ["docs/index.md"]


def test_the_readme_quotes_what_its_commands_print(cli, real_files, tmp_path, monkeypatch):
    """Each amount in a section's prose is in the first sentence that the section's first command prints."""
    monkeypatch.chdir(tmp_path)
    checked = []
    for section in PAGES[0].read_text(encoding="utf-8").split("\n## "):
        blocks = BLOCK.findall(section)
        for _, title, text in (block for block in blocks if block[1]):
            Path(title).write_text(text, encoding="utf-8")
        if amounts := re.findall(r"\$[\d.,]*\d ?\w*", BLOCK.sub("", section)):
            command = next(text for _, title, text in blocks if not title).splitlines()[0]
            first = cli(*shlex.split(command)[1:]).err.splitlines()[0]
            assert [amount for amount in amounts if amount not in first] == []
            checked += amounts
    assert len(checked) >= 5


def test_the_generated_pages_are_current():
    stale = [
        page.name for page, text in reference.pages().items() if page.read_text(encoding="utf-8") != text
    ]
    assert stale == [], "Run: python -m scripts.reference"


def test_every_assumption_key_is_described():
    assert "| None." not in reference.pages()[ROOT / "docs/reference/assumptions.md"]


def test_the_written_manual_stays_short():
    words = (word for page in WRITTEN for word in page.read_text(encoding="utf-8").split())
    assert sum(any(map(str.isalnum, word)) for word in words) <= 12_000
