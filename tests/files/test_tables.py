import datetime

import openpyxl
import pytest

from samehand.errors import SamehandError
from samehand.files import limits
from samehand.files.tables import read_table

CLEAN = "document,letter\n007,Α\nNA,ω\n"
ROWS = [{"document": "007", "letter": "Α", "note": ""}, {"document": "NA", "letter": "ω", "note": ""}]


def read(tmp_path, data, encoding=None):
    (tmp_path / "t.csv").write_bytes(data if isinstance(data, bytes) else data.encode())
    return read_table(tmp_path / "t.csv", ("document", "letter"), ("note",), encoding)


@pytest.mark.parametrize(
    "data",
    [
        *(CLEAN.encode(codec) for codec in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        *(CLEAN.replace(",", delimiter) for delimiter in (";", "\t", "|", " , ")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\n\n,\n", ",,\n")),
        "sep=;\n" + CLEAN.replace(",", ";"),
        '"Letters, by document\n\n' + CLEAN,
        CLEAN.replace("document,letter", " DOCUMENT\xa0,Letter (Greek)"),
        CLEAN.replace("NA", "\ufeffdocument,letter\nNA"),
        CLEAN + "# checked\n\x1a",
        'letter,other,document\n"Α","two\nlines",007\nω,, "NA"',
    ],
    ids=lambda _: "",
)
def test_tables_as_people_save_them(tmp_path, data):
    assert [row.cells for row in read(tmp_path, data)] == ROWS


def test_rows_are_numbered_as_in_a_spreadsheet(tmp_path):
    assert [row.number for row in read(tmp_path, "Title\n\n" + CLEAN.replace("NA", "\nNA"))] == [4, 6]


def test_a_code_page_is_never_guessed(tmp_path):
    with pytest.raises(SamehandError, match=r"t\.csv, line 2: not UTF-8.*cp1253"):
        read(tmp_path, CLEAN.encode("cp1253"))
    for codec in ("cp1253", "utf-8"):
        assert [row.cells for row in read(tmp_path, CLEAN.encode(codec), "cp1253")] == ROWS
    with pytest.raises(SamehandError, match="no encoding called 'greeek'"):
        read(tmp_path, CLEAN.encode("cp1253"), "greeek")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("", "it is empty"),
        ("document;leter\n1;2", "no column 'letter'; its header seems to be: document, leter"),
        ("document,letter,Letter\n", "two columns"),
        (CLEAN.replace("007", '"007'), "row 2: a quotation mark is never closed"),
        (CLEAN + "P. Oxy, 3,Α", "row 4: the row has more cells"),
        (b"\xd0\xcf\x11\xe0", "save it as xlsx"),
        (b"PK\x03\x04", "not a readable xlsx"),
    ],
)
def test_a_bad_table_names_its_cause(tmp_path, data, cause):
    with pytest.raises(SamehandError, match=cause):
        read(tmp_path, data)


@pytest.mark.parametrize(("limit", "value"), [("ROWS", 5), ("TEXT_BYTES", 100)])
def test_limits(tmp_path, monkeypatch, limit, value):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(SamehandError, match="limit"):
        read(tmp_path, CLEAN + "a,b\n" * 100)


def test_workbooks_read_as_they_look(tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the letters"])
    for title, rows in {
        "one": [[7, 1.0]],
        "two": [[datetime.date(2020, 3, 1), "ω"]],
        "old": [[1, 2]],
    }.items():
        sheet = book.create_sheet(title)
        for row in [["Title"], [], ["Document", "Letter"], *rows]:
            sheet.append(row)
    book["one"]["A4"].number_format = "000"
    book["old"].sheet_state = "hidden"
    book.save(tmp_path / "t.xlsx")
    rows = read_table(tmp_path / "t.xlsx", ("document", "letter"))
    assert [(row.place, *row.cells.values()) for row in rows] == [
        ("sheet one, row 4", "007", "1"),
        ("sheet two, row 4", "2020-03-01", "ω"),
    ]
    monkeypatch.setattr(limits, "TEXT_BYTES", (tmp_path / "t.xlsx").stat().st_size)
    with pytest.raises(SamehandError, match="unpacks to more"):
        read_table(tmp_path / "t.xlsx", ("document", "letter"))


def test_merged_cells_and_sheets_that_are_not_read(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Letters"], ["document", "letter"], [1.1, "α"], [None, "β"], [None, None], ["b", "γ"]):
        book.active.append(row)
    book.active["A3"].number_format = "0.00"
    for cells in ("A1:B1", "A3:A5"):
        book.active.merge_cells(cells)
    book.create_sheet("empty")
    book.create_sheet("misspelt").append(["document", "letters"])
    book.create_sheet("old").append(["document", "letter"])
    book["old"].sheet_state = "hidden"
    book.save(tmp_path / "t.xlsx")
    said = []
    rows = read_table(tmp_path / "t.xlsx", ("document", "letter"), warn=said.append)
    assert [tuple(row.cells.values()) for row in rows] == [("1.10", "α"), ("1.10", "β"), ("b", "γ")]
    assert said == [
        "the sheet 'misspelt' is not read, since it has no column 'letter'; "
        "its header seems to be: document, letters",
        "the sheet 'old' is not read, since it is hidden",
    ]


def test_a_value_that_reads_like_a_title_starts_no_new_table(tmp_path):
    (tmp_path / "t.csv").write_text("document,hand,genre\na,x,document\nb,y,letter\n")
    assert [row.cells["document"] for row in read_table(tmp_path / "t.csv", ("document",))] == ["a", "b"]
