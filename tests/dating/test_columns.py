import openpyxl
import pytest

from samehand.dating.known import read_known
from samehand.errors import SamehandError
from samehand.settings import load_settings


def years(known):
    return list(map(str, known.dates.values()))


@pytest.mark.parametrize(
    "titles",
    [
        "notBefore,notAfter",
        "date,date_to",
        "Date min,Date max",
        "from,to",
        "y1,y2",
        "start year,end year",
        "TPQ,TAQ",
    ],
)
def test_two_columns_make_a_range(read, titles):
    known = read(f"document,hand,{titles}\na,,-0300,-0201\nb,X,-30,14\nc,,0163-02-17,0164-03\n")
    assert years(known) == ["300–201 BC", "30 BC – AD 14", "AD 163–164"]
    assert known.hands == {"b": "X"}
    assert known.warnings("abc") == []


def test_an_empty_end_is_open_but_a_date_needs_no_end(read):
    known = read("document,when,notBefore,notAfter\na,,0212,\nb,,,-0030\nc,0150-03,,\nd,,,\n")
    assert years(known) == ["AD 212 or later", "30 BC or earlier", "AD 150"]
    assert years(read("document,date,date_to\na,250 BC,\nb,250,200 BC\n")) == ["250 BC", "250–200 BC"]


def test_bad_ends_are_named(read):
    with pytest.raises(
        SamehandError, match=r"(?s)row 2: .*ends before.*row 3: .* in 'notAfter'.*row 4: .*no era"
    ):
        read("document,notBefore,notAfter\na,AD 300,AD 201\nb,100,soon\nc,250 BC,200\n")


def test_a_date_goes_before_its_ends_which_fill_its_gaps(read):
    known = read(
        "document,Datierung,notBefore,notAfter\n"
        "a,Mitte II,0126,0175\nb,,0001,0100\nc,saitisch,-0664,-0525\nd,350,-350,-350\n"
    )
    assert years(known) == ["AD 126–175", "AD 1–100", "664–525 BC", "350 BC"]
    used, unclear = known.warnings("abcd")
    assert "'notBefore' and 'notAfter' count only" in used
    assert "row 4: 'saitisch' is unclear" in unclear
    with pytest.raises(SamehandError, match="'AD 5' is unclear: its other columns say AD 105"):
        read("document,date,notBefore,notAfter\ne,AD 5,0105,0105\n")


@pytest.mark.parametrize(
    "table",
    [
        "document,date (BC)\na,250-201",
        "document,Jahr v. Chr.\na,250-201",
        "document,date BC\na,2nd half s. III",
        "document,year,era\na,250-201,B.C.",
        "document,from BC,to BC\na,250,201",
    ],
)
def test_a_title_or_a_column_may_give_the_era(read, table):
    known = read(table)
    assert (years(known), known.warnings("a")) == (["250–201 BC"], [])


def test_a_title_that_explains_the_signs_gives_no_era(read):
    assert years(read("document,year (negative is BC)\na,250\nb,-9")) == ["AD 250", "9 BC"]


def test_likely_columns_that_are_not_read_are_named(read):
    known = read("document,hand,Datum,remark,from,to,height\na,X,330,3rd c. BC,Zenon,Kleon,25\n")
    assert known.dates == {}
    (warning,) = known.warnings("a")
    assert "the columns 'Datum', 'remark' are not read" in warning


def test_each_sheet_has_its_own_columns(tmp_path):
    book = openpyxl.Workbook()
    sheets = {"one": [["document", "date"], ["a", -250]], "two": [["year", "document"], ["AD 5", "b"]]}
    for name, rows in (sheets | {"notes": [["text", "date"], ["c", "AD 6"]]}).items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "known.xlsx")
    known = read_known(load_settings({"known": tmp_path / "known.xlsx"}))
    assert years(known) == ["250 BC", "AD 5"]
    assert "the sheet 'notes' is not read" in known.warnings("ab")[0]


@pytest.mark.parametrize("titles", ["from,to", "lines,end"])
def test_plain_ends_beside_a_date_are_named_and_not_read(read, titles):
    known = read(f"document,date,{titles}\na,AD 5,1,12\nb,,3,20\n")
    assert years(known) == ["AD 5"]
    assert "not read" in known.warnings("ab")[0]


def test_an_end_that_cannot_be_read_does_not_become_open(read):
    with pytest.raises(SamehandError, match="in 'from' is unclear"):
        read("document,from,to\na,-3E+02,-201\n")
