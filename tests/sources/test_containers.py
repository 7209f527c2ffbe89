"""Tables in JSON, in archives, and in workbooks that hide, merge and stray."""

import gzip
import io
import json
import struct
import zipfile

import pandas as pd
import pytest

import pensionlens
from pensionlens.core import limits
from tests.samples import plans, refused
from tests.sources.reading import HEADER, ROWS, csv, figures, read, said, told, workbook

TABLE = csv(HEADER, *ROWS)
FRAME = pd.DataFrame(ROWS, columns=HEADER)
RECORDS = FRAME.to_dict("records")
SERVER_ERROR = '{"status": "ERROR", "message": "no such variable"}'


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        *(FRAME.to_json(orient=way) for way in ("records", "columns", "index", "split", "table")),
        FRAME.to_json(orient="records", lines=True),
        FRAME.set_index("plan").reset_index().to_json(indent=2),
        json.dumps(FRAME.to_dict("list")),
        json.dumps([HEADER, *ROWS]),
        json.dumps({"count": 3, "name": "Plans", "meta": {"page": 1}, "tags": ["a"], "data": RECORDS}),
        json.dumps({"result": {"fields": [{"id": name} for name in HEADER], "records": RECORDS}}),
        json.dumps({"features": [{"attributes": record} for record in RECORDS]}),
        json.dumps([{"status": "OK", "recordcount": 3}, *FRAME.astype(str).to_dict("records")]),
        json.dumps([{"plan": {"name": r[0]}, **dict(zip(HEADER[1:], r[1:], strict=True))} for r in ROWS]),
        "\ufeff" + json.dumps([record | {"status": "OK", "tags": ["x"]} for record in RECORDS]),
    ],
)
def test_json_of_every_usual_shape(write, text):
    table = read(write(text, "plans.json"))
    assert figures(table) == ROWS
    assert set(table.findings["severity"]) <= {"note"}


def test_json_numbers_dates_and_units(write):
    record = RECORDS[0] | {"total_liability": 1.234, "assets": 1.125, "measurement_date": 1688083200000}
    rows = read(write(json.dumps({"units": "millions", "rows": [record]})), decimal="comma").rows
    assert rows[["total_liability", "assets"]].to_numpy().tolist() == [[1.234e6, 1.125e6]]
    assert rows["measurement_date"].tolist() == [pd.Timestamp("2023-06-30")]
    assert figures(read(write(json.dumps(RECORDS[0])))) == ROWS[:1]


def test_our_own_json_reads_back_to_the_last_bit(cli, write):
    given = plans({"total_liability": 1e9 + 1 / 3, "assets": 7e8 + 1 / 7, "discount_rate": 0.07 + 1e-4 / 3})
    saved = cli("restate", write(given.to_csv(index=False)), "--rate", "4%", "--format", "json").out
    table = read(write(saved, "out.json"))
    assert figures(table) == given[HEADER].to_numpy().tolist()
    assert not said(table, "rival_sheet")


def test_our_own_workbook_reads_back_with_no_doubt_of_its_sheet(cli, tmp_path, write):
    cli("restate", write(TABLE), "--rate", "4%", "-o", tmp_path / "out.xlsx")
    table = read(tmp_path / "out.xlsx")
    assert (figures(table), said(table, "rival_sheet")) == (ROWS, "")


def test_ppd_as_its_api_sends_json(shared, write):
    path = shared / "data/plans/ppd_2021.csv"
    frame = pd.read_csv(path, dtype=str, nrows=60, keep_default_na=False)
    records = [{key: cell or None for key, cell in row.items()} for row in frame.to_dict("records")]
    sent = write(json.dumps([{"status": "OK", "recordcount": 60}, *records]), "ppd.json")
    assert figures(read(sent)) == figures(read(write(frame.to_csv(index=False)))) != []


@pytest.mark.parametrize(
    ("content", "code", "values"),
    [
        (json.dumps(RECORDS)[:-20], "damaged_json", {"line": 1}),
        ("[]", "no_table_in_json", {}),
        ("[" * 100_000, "json_too_deep", {}),
        ('[{"plan": "A", "assets": 1, "assets": 2}]', "json_key_twice", {"key": "assets"}),
        (f"[{SERVER_ERROR}]", "server_error_as_table", {"reply": SERVER_ERROR}),
        (json.dumps({"now": RECORDS, "then": RECORDS}), "several_tables", {"sheets": "'now', 'then'"}),
        (zipped({"a.csv": TABLE, "b.csv": TABLE}), "several_tables", {"example": "--sheet a.csv"}),
        (zipped({"a.pdf": "%PDF", "b.png": "x"}), "no_table_in_archive", {"members": ["a.pdf", "b.png"]}),
        (zipped({}), "no_table_in_archive", {"members": []}),
        (zipped({"inner.zip": zipped({"a.csv": TABLE})}), "nested_archive", {}),
        (gzip.compress(TABLE.encode())[:-9], "damaged_archive", {}),
    ],
    ids=range(11),
)
def test_a_container_with_no_one_table_says_why(write, content, code, values):
    with refused(code, **values):
        read(write(content))


def test_archives_are_read_in_memory(tmp_path, write):
    book = workbook(tmp_path / "plans.xlsx", {"Plans": [HEADER, *ROWS]}).read_bytes()
    litter = {"__MACOSX/d/._p.csv": b"\0\5\26\7", "d/.DS_Store": b"\0", "d/": ""}
    for content in (
        gzip.compress(TABLE.encode()),
        gzip.compress(book),
        zipped({"../p.csv": TABLE.encode("utf-16")}),
        zipped({"d/p.csv": TABLE} | litter),
        zipped({"p.xlsx": book, "guide.pdf": "%PDF"}),
        zipped({"README.txt": "Plans of Birch.\nAsk the clerk.", "p.json": json.dumps(RECORDS)}),
        zipped({"codes.csv": "code,meaning\n1,open", "p.xlsx": book}),
    ):
        assert figures(read(write(content, "download"))) == ROWS
    assert {path.name for path in tmp_path.iterdir()} == {"plans.xlsx", "download"}
    several = write(zipped({"a.csv": TABLE, "b.csv": csv(HEADER, ROWS[1]), "c.csv": 'x,y\n"1\n2'}), "all.zip")
    assert len(pensionlens.restate(several, rate=0.04, sheet="b.csv").tables["plans"]) == 1


def test_an_archive_is_held_to_the_limit_whatever_its_directory_says(monkeypatch, write):
    monkeypatch.setattr(limits, "MAX_BYTES", 2_000_000)
    large = TABLE.encode() + b"\n" * 3_000_000
    lying = bytearray(zipped({"p.csv": large}))
    struct.pack_into("<I", lying, lying.index(b"PK\x01\x02") + 24, len(TABLE))
    halves = zipped({name: zipped({"xl/workbook.xml": large[:2_500_000]}) for name in ("a.xlsx", "b.xlsx")})
    for content in (bytes(lying), gzip.compress(large), zipped({"p.csv": large}), halves):
        with refused("over_limit", limit=2, unit="MB unpacked"):
            read(write(content))


def test_hidden_rows_and_columns_are_read_and_named(tmp_path):
    def hide(book, sheet):
        sheet.set_row(2, options={"hidden": True})
        sheet.set_row(9, options={"hidden": True})
        sheet.set_column(3, 3, options={"hidden": True})

    table = read(workbook(tmp_path / "a.xlsx", {"Cover": [["Birch"]], "P & Q": [HEADER, *ROWS]}, hide))
    assert figures(table) == ROWS
    assert told(table, "hidden_rows", "rows") == [[3]]
    assert told(table, "hidden_column", "title") == ["assets"]


def test_hiding_what_is_not_read_is_no_matter(tmp_path):
    def hide(book, sheet):
        sheet.set_row(0, options={"hidden": True})
        sheet.set_column(5, 9, options={"hidden": True})

    sheets = {"Plans": [["Draft"], [*HEADER, "clerk"], *ROWS]}
    assert read(workbook(tmp_path / "a.xlsx", sheets, hide)).findings.empty


def test_a_merged_name_or_rate_is_every_rows_but_a_merged_amount_is_not(tmp_path):
    def merge(book, sheet):
        for cells, content in (("A2:A4", "Birch"), ("E2:E4", 0.07), ("D3:D4", 75e6)):
            sheet.merge_range(cells, content)

    rows = [["", 2015, 90e6, 70e6], ["", 2020, 95e6], ["", 2023, 99e6]]
    table = read(workbook(tmp_path / "a.xlsx", {"Plans": [HEADER, *rows]}, merge))
    assert figures(table) == [["Birch", 2015, 90e6, 70e6, 0.07], ["Birch", 2020, 95e6, 75e6, 0.07]]
    assert "merged with the one above" in table.excluded["reason"].item()


def test_a_raised_footnote_is_no_digit(tmp_path):
    def footnote(book, sheet):
        raised = book.add_format({"font_script": 1})
        sheet.write_rich_string("C2", "517300000", raised, "2")
        sheet.write_rich_string("A3", "Birch Police", raised, "1,2")

    assert figures(read(workbook(tmp_path / "a.xlsx", {"Plans": [HEADER, *ROWS]}, footnote))) == ROWS


@pytest.mark.parametrize("cells", [["A1048576"], ["XFD2"], ["XFD1048576"], ["B900000", "WZZ7", "AB70000"]])
def test_far_off_stray_cells_are_passed_over_by_name(tmp_path, cells):
    path = workbook(tmp_path / "a.xlsx", {"P": [HEADER, *ROWS]}, lambda _, s: [s.write(c, 1) for c in cells])
    table = read(path)
    assert (figures(table), len(table.left_out)) == (ROWS, 0)
    assert [set(each) for each in told(table, "stray_cell", "cells")] == [set(cells)]


def test_a_far_off_plan_is_no_stray_and_a_near_jotting_is_no_plan(tmp_path):
    def add(book, sheet):
        sheet.write_row(3000, 0, ROWS[2])
        sheet.write("K9", 42)

    table = read(workbook(tmp_path / "a.xlsx", {"P": [HEADER, *ROWS[:2]]}, add))
    assert (figures(table), len(table.left_out)) == (ROWS, 0)
    assert said(table, "row_skipped") == "Not read as data: 42"


def test_an_ods_file_that_hides_merges_and_strays(write):
    def cell(text, more=""):
        return (
            f'<table:table-cell office:value-type="string"{more}><text:p>{text}</text:p></table:table-cell>'
        )

    def row(*cells, more=""):
        inner = "".join(text if text[0] == "<" else cell(text) for text in cells)
        return f"<table:table-row{more}>{inner}</table:table-row>"

    body = (
        row(*HEADER)
        + row(cell("Birch", ' table:number-rows-spanned="2"'), "2020", "900", "700", "7%")
        + row(
            "<table:covered-table-cell/>",
            *("2023", '950<text:span text:style-name="T1">1</text:span>', "720", "7%"),
            more=' table:visibility="filter"',
        )
        + row("<table:table-cell/>", more=' table:number-rows-repeated="999996"')
        + row('<table:table-cell table:number-columns-repeated="29"/>', "x")
    )
    content = (
        '<office:document-content><style:style style:name="T1">'
        '<style:text-properties style:text-position="super 58%"/></style:style><office:body>'
        f'<office:spreadsheet><table:table table:name="P">{body}</table:table></office:spreadsheet>'
        "</office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    table = read(write(zipped({"mimetype": kind, "META-INF/manifest.xml": "<m/>", "content.xml": content})))
    assert figures(table) == [["Birch", 2020, 900, 700, 0.07], ["Birch", 2023, 950, 720, 0.07]]
    assert told(table, "hidden_rows", "rows") == [[3]]
    assert told(table, "stray_cell", "cells") == [["AD1000000"]]


def test_no_sheet_is_chosen_in_silence_over_a_rival(tmp_path):
    ledger = [["Fund", "Total assets", "Total liabilities", "Rate"], ["Parking", 9e6, 4e6, 0.04]]
    unrated = [[*HEADER[:4], "Yield"], *ROWS]
    with refused("several_tables", option="--sheet", example='--sheet "Our plans"'):
        read(workbook(tmp_path / "a.xlsx", {"Ledger": ledger, "Our plans": unrated}))
    table = read(workbook(tmp_path / "b.xlsx", {"Draft": unrated, "Final": [HEADER, *ROWS]}))
    assert told(table, "rival_sheet", "sheets") == [["'Draft'"]]
    staff = [["Name", "Year", "Phone"], ["Ann", 2020, 5551234]]
    assert read(workbook(tmp_path / "c.xlsx", {"Staff": staff, "Plans": [HEADER, *ROWS]})).findings.empty
