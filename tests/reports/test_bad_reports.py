"""Files that cannot be read: one clear message each, and the others go on."""

import io

import pypdfium2
import pytest
from fpdf.enums import AccessPermission

import pensionlens
from pensionlens.core.codes import annual_reports as codes
from pensionlens.sources.reports import processes
from pensionlens.sources.reports.extract import read_report
from pensionlens.sources.reports.pages import ocr
from tests.conftest import absent
from tests.reports.printing import FUNDS, POLICE, SENSITIVITY, presents, printed
from tests.samples import refused, values_of


def blank_pages(count):
    document, saved = pypdfium2.PdfDocument.new(), io.BytesIO()
    for _ in range(count):
        document.new_page(100, 100)
    document.save(saved)
    return saved.getvalue()


def scanned(data):
    pictures = [page.render(scale=2.5).to_pil() for page in pypdfium2.PdfDocument(data)]
    pictures[0].save(saved := io.BytesIO(), "PDF", resolution=180, save_all=True, append_images=pictures[1:])
    return saved.getvalue()


BAD = [
    ("empty_pdf", lambda: b""),
    ("damaged_pdf", lambda: printed(POLICE)[:600]),
    ("damaged_pdf", lambda: b"<html>403 Forbidden</html>"),
    ("encrypted_pdf", lambda: printed(POLICE, owner_password="a", user_password="b")),
    ("no_note_found", lambda: printed(FUNDS)),
    ("too_many_pages", lambda: blank_pages(3001)),
]


def causes(result):
    return [values["cause"] for values in values_of(result, "report_unread")]


@pytest.mark.parametrize(("code", "make"), BAD)
def test_one_clear_message(code, make, write, cli):
    done, cause = cli("read", write(make(), "bad.pdf")), read_report(make()).problem
    assert (done.status, done.out, len(done.err.strip().splitlines())) == (2, "", 1)
    assert cause.kind.code == code
    assert f"bad.pdf: {cause}" in done.err


def test_bad_files_do_not_stop_the_rest(write, tmp_path):
    files = [write(make(), f"bad{i}.pdf") for i, (_, make) in enumerate(BAD)]
    result = pensionlens.read([*files, tmp_path / "absent.pdf", write(printed(POLICE), "good.pdf")])
    assert list(result.tables["plans"]["net_liability"]) == [12e6]
    assert list(result.findings["code"]) == ["report_unread"] * (len(BAD) + 1)
    by_file = dict(zip(result.findings["file"], causes(result), strict=True))
    assert [by_file[file.name].kind.code for file in files] == [code for code, _ in BAD]
    assert by_file[files[-1].name].values == {"pages": 3001, "limit": 3000}
    messages = result.findings.set_index("file")["message"]
    assert messages["bad0.pdf"] == "The file is empty. Download it again."


def test_a_sheet_is_still_read_beside_a_bad_report(write):
    sheet = write("plan,total_liability,assets,discount_rate\nFire,9000000,5000000,7%")
    result = pensionlens.read([write(b"", "bad.pdf"), sheet])
    assert (len(result.tables["plans"]), result.findings["code"][0]) == (1, "report_unread")


def test_a_folder_with_no_report(tmp_path):
    with refused("folder_without_pdf", path=tmp_path):
        pensionlens.read(tmp_path)


def test_a_file_locked_only_against_editing_is_read(write):
    locked = write(printed(POLICE, owner_password="a", permissions=AccessPermission.none()), "download")
    assert list(pensionlens.read(locked).tables["plans"]["net_liability"]) == [12e6]


_MISBEHAVING = """
import os, time
from pensionlens.sources.reports import worker
real = worker.read_report
def read(data, *rest):
    time.sleep(600 * (data == b"hang"))
    return os._exit(9) if data == b"crash" else 1 / 0 if data == b"raise" else real(data, *rest)
worker.read_report = read
worker.serve()
"""


@pytest.mark.parametrize(
    ("content", "code", "values"),
    [
        (b"hang", "timed_out", {"seconds": 5}),
        (b"crash", "reader_crashed", {}),
        (b"raise", "reader_failed", {"type": "ZeroDivisionError", "detail": "division by zero"}),
    ],
)
def test_a_hang_or_a_crash_costs_only_its_own_file(content, code, values, write, monkeypatch):
    monkeypatch.setattr(processes, "WORKER", ("-c", _MISBEHAVING))
    monkeypatch.setattr(processes, "_MOST_PROCESSES", 1)
    result = pensionlens.read([write(content, "bad.pdf"), write(printed(POLICE), "good.pdf")], time_limit=5)
    assert len(result.tables["plans"]) == 1
    assert [(cause.kind.code, cause.values) for cause in causes(result)] == [(code, values)]


@pytest.mark.parametrize("seconds", [0, -1, float("nan"), 1e12])
def test_an_impossible_time_limit(seconds, write):
    with refused("time_limit", option="--time-limit"):
        pensionlens.read(write(printed(POLICE), "alder.pdf"), time_limit=seconds)


def test_a_scan_says_what_to_install(monkeypatch):
    monkeypatch.setattr(ocr, "installed", lambda: False)
    problem = read_report(scanned(printed(POLICE))).problem
    assert (problem.kind.code, problem.values) == ("scan_needs_ocr", {"pictures": 1, "pages": 1})
    assert "pip install 'pensionlens[ocr]'" in problem.text


def with_its_table_pasted():
    table = SENSITIVITY.removeprefix(presents())
    picture = pypdfium2.PdfDocument(printed(table, head=""))[0].render(scale=3, crop=(0, 700, 0, 20))
    document = pypdfium2.PdfDocument(printed(POLICE.removesuffix(table)))
    image, page = pypdfium2.PdfImage.new(document), document[0]
    image.set_bitmap(picture)
    image.set_matrix(pypdfium2.PdfMatrix().scale(792, 72).translate(0, 380))
    page.insert_obj(image)
    page.gen_content()
    document.save(saved := io.BytesIO())
    return saved.getvalue()


def test_a_table_that_is_a_picture_is_listed_or_recognized(monkeypatch):
    with monkeypatch.context() as patched:
        patched.setattr(ocr, "installed", lambda: False)
        report = read_report(with_its_table_pasted())
        assert report.findings[-1] == codes.PICTURES_UNREAD(pages=[1])
        assert report.findings[-1].text in report.problem.text
    if not ocr.installed():
        absent("needs the extra ocr")
    (plan,) = read_report(with_its_table_pasted()).plans
    assert (plan.cells["net_liability_minus_1"].value, plan.findings[-1].kind.code) == (18.6e6, "scanned")


def test_a_scan_is_read_and_said_to_be_one(write):
    if not ocr.installed():
        absent("needs the extra ocr")
    result = pensionlens.read(write(scanned(printed(POLICE)), "scan.pdf"))
    shown = ["discount_rate", "net_liability_minus_1", "net_liability", "net_liability_plus_1", "assets"]
    assert result.tables["plans"][shown].to_numpy().tolist() == [[0.07, 18.6e6, 12e6, 6.5e6, 38e6]]
    assert "scanned" in set(result.findings["code"])
