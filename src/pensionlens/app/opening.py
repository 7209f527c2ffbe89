"""`python -m pensionlens.app.opening FOLDER HOW`: the long steps, in a process that can be cancelled.

HOW is `uploads`, `ppd` or `download:NAME`. The outcome is the folder's record, or a message and status 2.
"""

import re
import shutil
import sys
import zipfile
from pathlib import Path
from typing import Any

import pandas as pd

from pensionlens.api.inputs.plans import read_as_given
from pensionlens.api.inputs.run import Run
from pensionlens.app import choices, editing
from pensionlens.app.cells import REVENUES, format_cell
from pensionlens.app.checking import check_rows
from pensionlens.app.work import PLANS, REVENUE, SCENARIOS, Caveat, Choices, Folder, Place, Row, Work
from pensionlens.core import findings, limits
from pensionlens.core.codes import commands as codes
from pensionlens.core.errors import InputError, listed
from pensionlens.plans.origins import list_evidence
from pensionlens.plans.sponsors import label_governments, sponsors
from pensionlens.plans.table import COLUMNS, PlanTable
from pensionlens.sources.files.decoding import decode
from pensionlens.sources.net.downloads import DATASETS, current

DOWNLOADS = {"curve": "fed", "markets": "markets"}
_MOST_ROWS = 20_000
_MOST_UNPACKED = 12
_SIZE = ("total_liability", "assets", "size_basis")
_DERIVED = {"funded_ratio": _SIZE, "estimated": _SIZE, "no_trust": ("assets", "size_basis")}  # by size_basis


def main(folder: Folder, how: str) -> None:
    if how.startswith("download:"):
        work, role = folder.load(), how.partition(":")[2]
        setattr(work.choices, role, _download(folder, DOWNLOADS[role]).name)
        work.choices.basis = "curve" if role == "curve" else work.choices.basis
    else:
        work = open_files(folder, [_download(folder, "ppd")] if how == "ppd" else _unpack_uploads(folder))
    folder.save(work)


def _download(folder: Folder, name: str) -> Path:
    source, _ = current(DATASETS[name], lambda done, total: None)
    return Path(shutil.copyfile(source, folder.place_for(source.name)))


def _unpack_uploads(folder: Folder) -> list[Path]:
    """List the uploads, with the files of the app's own archive in place of it."""
    for path in list(folder.uploads.glob("*.zip")):
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                members = archive.infolist()
                if SCENARIOS not in archive.namelist() or len(members) > _MOST_UNPACKED:
                    continue
                limits.require_bytes_within(path.name, sum(each.file_size for each in members))
                for each in members:
                    folder.place_for(each.filename).write_bytes(archive.read(each))
            path.unlink()
    return sorted(folder.uploads.iterdir())


def open_files(folder: Folder, files: list[Path]) -> Work:
    """Open files as new work. Those that hold no plans are known by our names, or from a scenario file."""
    work, government = Work(), ""

    def take(name: str) -> Path | None:
        """Remove a file from the list by name. A browser numbers a second download of one name."""
        found = [each for each in files if name in (each.name, re.sub(r" ?\(\d+\)", "", each.name))]
        return files.pop(files.index(found[0])) if name and found else None

    named = Choices(curve="curve.csv", governments="governments.csv", assumptions="assumptions.toml")
    for path in [each for each in files if each.suffix.lower() == ".toml" and each.name != named.assumptions]:
        text = decode(path.name, path.read_bytes(), None)[0]
        if restored := choices.restore(text):
            named, government = restored
            work.choices = named.model_copy()
        else:
            work.choices.own += f"{text}\n"
        files.remove(path)
    for role in choices.FILES:
        found, wanted = take(getattr(named, role)), getattr(work.choices, role)
        setattr(work.choices, role, found.name if found else "")
        if wanted and not found:
            work.notices.append(codes.FILE_NOT_RESTORED(file=wanted).text)
    if work.choices.curve and not work.choices.rate:
        work.choices.basis = "curve"
    revenue, files = take(REVENUE), [each for each in files if not _is_a_brief(each)]
    if not files:
        raise codes.NO_PLAN_FILES(plans=PLANS)
    _add_plans(work, folder, read_as_given(Run({"all_years": True}), files))
    if government in work.governments:
        work.government = government
    if revenue:
        work.rows += _restore_revenue(revenue, work)
    if not work.needs_a_choice:
        editing.choose(work, work.government)
    return work


def _is_a_brief(path: Path) -> bool:
    """A saved brief is no input, since it is made again from its own."""
    if path.suffix.lower() == ".xlsx" and zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as book:
            if "xl/workbook.xml" not in book.namelist():
                return False
            sheets = book.open("xl/workbook.xml").read(20_000)
        return b'"scenarios"' in sheets and b'"provenance"' in sheets
    with path.open("rb") as stream:
        return b'name="generator" content="pensionlens' in stream.read(1000)


def _add_plans(work: Work, folder: Folder, table: PlanTable) -> None:
    every = table.every_row.sort_index()
    way_out = "Keep fewer, or use the command line."
    limits.require_within("The plan table", len(every), _MOST_ROWS, "rows", way_out)
    frame, labels = PlanTable.of(every).frame.set_axis(every.index), _label_governments(work, every)
    numbers = pd.factorize(every["plan_uid"])[0].tolist()
    rows = {
        label: Row(cells=_editable_cells(record), government=labels[label], plan=number)
        for label, number, record in zip(every.index, numbers, frame.to_dict("records"), strict=True)
    }
    work.rows = list(rows.values())
    _add_caveats(work, folder, rows, table)
    if (evidence := list_evidence(table.sources, every)) is not None and table.sources.revenue is not None:
        _add_places(work, evidence, table.sources.revenue)


def _editable_cells(record: dict[Any, Any]) -> dict[str, str]:
    """What the reader worked out is left blank, so that it follows a correction."""
    worked_out = ("counted_share", "caveat", *_DERIVED.get(record["size_basis"], ()))
    cells = {name: format_cell(name, record[name]) for name in COLUMNS if name not in worked_out}
    return {name: text for name, text in cells.items() if text}


def _label_governments(work: Work, rows: pd.DataFrame) -> "pd.Series[str]":
    """Label each row's government, or give '' if there is only one. A row that names none goes with it."""
    who = sponsors(rows).assign(state=rows["state"])
    if who["key"][~who["alone"]].nunique() < 2:
        return pd.Series("", rows.index)
    labels = label_governments(rows).sort_values()
    each = who.drop_duplicates("key").set_index("key").loc[labels.index, ["name", "state", "alone"]]
    for label, (key, name, state, alone) in zip(labels, each.itertuples(), strict=True):
        chosen = key if label.endswith("]") and not alone else name  # Only its id tells a namesake apart.
        in_state = {"state": state} if state else {}
        work.governments[label] = {"plan" if alone else "sponsor": chosen} | in_state
    return who["key"].map(labels)


def _add_caveats(work: Work, folder: Folder, rows: dict[Any, Row], table: PlanTable) -> None:
    """Keep the warnings that the figures alone would not raise. A row that its file ruled out stays out."""
    again = check_rows(folder, work.rows)
    lines = {label: line for line, label in enumerate(rows, start=2)}
    raised = set(map(tuple, again.findings[["row", "code", "column"]].fillna({"row": 0}).to_numpy()))
    found = table.findings[table.findings["severity"] != "note"]
    for label, finding in found.iterrows():
        if (lines.get(label, 0), finding["code"], finding["column"]) in raised:
            continue
        if label in rows:
            rows[label].caveats.append(Caveat(column=finding["column"], message=finding["message"]))
        else:
            work.caveats.append(Caveat(message=findings.sentence(finding)))
    out = set(again.tables["excluded"]["row"])
    if revived := [rows[label] for label in table.left_out.index if lines[label] not in out]:
        for row in revived:
            row.dropped = True
        names = (" ".join(filter(None, map(row.cells.get, ("plan", "fiscal_year")))) for row in revived)
        work.caveats.append(Caveat(message=codes.ROWS_DROPPED(names=listed(names, 5)).text))


def _add_places(work: Work, evidence: pd.DataFrame, revenues: pd.DataFrame) -> None:
    labels = {row.cells.get("sponsor"): row.government for row in work.rows}
    revenue_rows = {}
    for each in revenues[revenues["sponsor"].isin(labels)].to_dict("records"):
        cells = {name: format_cell(name, each.get(name)) for name in ("fiscal_year", *REVENUES)}
        revenue_rows[each["sponsor"], cells["fiscal_year"]] = Row(
            cells=cells, government=labels[each["sponsor"]]
        )
    rows = {(row.cells.get("plan_uid"), row.cells.get("fiscal_year", "")): row for row in work.rows}
    for each in evidence.to_dict("records"):
        year = format_cell("fiscal_year", each["fiscal_year"])
        uid = each["plan_uid"]
        if row := rows.get((uid, year)) if uid else revenue_rows.get((each["sponsor"], year)):
            box = (each["left"], each["bottom"], each["right"], each["top"])
            file = each["file"].removesuffix(" (PDF)")
            row.places[each["column"]] = Place(file=file, page=each["page"], text=each["text"], box=box)
    work.rows += revenue_rows.values()


def _restore_revenue(path: Path, work: Work) -> list[Row]:
    """Our own file goes back into its fields. Any other of that name is a governments table."""
    try:
        table = pd.read_csv(path, dtype=str, keep_default_na=False, encoding="utf-8-sig")
    except ValueError:
        table = pd.DataFrame()
    ours = {"sponsor", "state", "government_type", "fiscal_year", *REVENUES}
    if work.needs_a_choice or "sponsor" not in table or {*table} - ours or table["sponsor"].nunique() > 1:
        work.choices.governments = str(path.rename(path.with_name("revenue table.csv")).name)
        return []
    records = table.filter(["fiscal_year", *REVENUES]).iterrows()
    return [Row(cells=each.to_dict(), government=work.government) for _, each in records]


if __name__ == "__main__":
    home = Folder(Path(sys.argv[1]))
    try:
        main(home, sys.argv[2])
    except (InputError, zipfile.BadZipFile) as error:
        sys.stdout.buffer.write(home.without_paths(str(error)).encode(errors="replace"))
        sys.exit(2)
