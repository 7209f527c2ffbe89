"""The brief of a piece of work. It is run on the very files that are handed over, as the command runs it."""

import functools
import hashlib
import io
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

import pensionlens
from pensionlens.api.calling.result import Result
from pensionlens.app import cells, choices
from pensionlens.app.work import PLANS, REVENUE, SCENARIOS, Folder, Work
from pensionlens.core.whole_file import write_whole
from pensionlens.output.page import page_html, vega_script
from pensionlens.sources.files.documents import CONFINED

BRIEF, WORKBOOK, EVERYTHING = "brief.html", "brief.xlsx", "pensionlens.zip"


class Handout:
    """The inputs, written out. Only `brief` and the results made from it need them to be sound."""

    def __init__(self, folder: Folder, work: Work) -> None:
        self._folder, self._work, revenue = folder, work, cells.revenue_csv(work)
        self.pairs = choices.arguments(work, revenue is not None)
        self._made = {PLANS: cells.plans_csv(work)} | ({REVENUE: revenue} if revenue else {})
        given = [text for name, text in self.pairs if name in choices.FILES and text not in self._made]
        self.inputs = [*self._made, SCENARIOS, *given]

    @property
    def command(self) -> str:
        return choices.brief_command(self.pairs, BRIEF)

    def content(self, name: str) -> bytes:
        if name == EVERYTHING:
            stream = io.BytesIO()
            with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
                for each in (BRIEF, WORKBOOK, *self.inputs):
                    archive.writestr(each, self.content(each))
            return stream.getvalue()
        if name in (BRIEF, WORKBOOK):
            made = replace(self.brief.provenance, invocation=choices.brief_command(self.pairs, name))
            replace(self.brief, provenance=made).save(path := self._folder.path / name)
            return path.read_bytes()
        if name == SCENARIOS:
            return choices.scenario_file(self._work, self.pairs)
        return self._made[name] if name in self._made else self._path(name).read_bytes()

    @functools.cached_property
    def brief(self) -> Result:
        for name in (*self._made, SCENARIOS):
            write_whole(self._path(name), [self.content(name)])
        keywords: dict[str, Any] = {}
        for name, text in self.pairs:
            value = self._path(text) if name in (*choices.FILES, "what_if") else text
            keywords[name] = [*keywords.get(name, []), value] if name == "governments" else value
        before = CONFINED.set(self._folder.path)  # a scenario's keys can name files
        try:
            plans = _read(self._path(PLANS), hashlib.sha256(self._made[PLANS]).digest())
            return pensionlens.brief(plans, **keywords)
        finally:
            CONFINED.reset(before)

    def _path(self, name: str) -> Path:
        return (self._folder.path if name in (*self._made, SCENARIOS) else self._folder.uploads) / name


@functools.lru_cache(maxsize=2)
def _read(path: Path, fingerprint: bytes) -> Result:
    """Read the table once for each content, since moving a control does not change it."""
    return pensionlens.read(path)


def warm_up() -> None:
    """Import the verbs and compile the kernels, on a made-up town."""
    plan = {"sponsor": "Town", "total_liability": 1e8, "assets": 7e7, "discount_rate": 0.07}
    plan |= {"service_cost": 2e6, "benefit_payments": 6e6, "employer_contributions": 3e6, "payroll": 1.5e7}
    town = pd.DataFrame([plan | {"plan": "A"}, plan | {"plan": "B", "actives": 250, "annuitants": 150}])
    vega_script()
    page_html(pensionlens.brief(town, rate=0.04))
