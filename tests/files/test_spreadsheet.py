import csv

import pandas as pd
import pytest

from samehand.errors import SamehandError
from samehand.files.spreadsheet import read_csv, write_csv
from samehand.files.tables import read_table

NAMES = [
    "007",
    "NA",
    'Πάπυρος, "β"',
    "=1+1",
    "+A1",
    "-A1",
    "@x",
    "\t=1",
    " =1",
    "'=1",
    "'t",
    "-330",
    "a\nb",
    "",
]


def test_names_come_back_as_they_were(tmp_path):
    write_csv(tmp_path / "t.csv", pd.DataFrame({"=name": NAMES, "score": [-1.5, None] * 7}))
    frame = read_csv(tmp_path / "t.csv", numbers=["score"])
    assert frame["=name"].tolist() == NAMES
    assert frame["score"].fillna(0).tolist() == [-1.5, 0] * 7


@pytest.mark.parametrize("dtype", [object, "str", "category"])
def test_excel_sees_greek_and_no_formula(tmp_path, dtype):
    write_csv(tmp_path / "t.csv", pd.DataFrame({"=name": pd.Series(NAMES, dtype=dtype), "score": -1.5}))
    assert (tmp_path / "t.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    with (tmp_path / "t.csv").open(encoding="utf-8-sig", newline="") as file:
        names, scores = zip(*csv.reader(file), strict=True)
    assert [name for name in names if name.strip().startswith(tuple("=+-@"))] == ["-330"]
    assert set(scores[1:]) == {"-1.5"}


def test_our_tables_can_be_given_back_as_input(tmp_path):
    write_csv(tmp_path / "t.csv", pd.DataFrame({"document": ["=1+1"]}))
    assert read_table(tmp_path / "t.csv", ["document"])[0].cells == {"document": "=1+1"}


def test_a_table_without_rows_and_one_that_is_missing(tmp_path):
    write_csv(tmp_path / "t.csv", pd.DataFrame(columns=["a", "b"]))
    assert read_csv(tmp_path / "t.csv").columns.tolist() == ["a", "b"]
    with pytest.raises(SamehandError, match=r"absent\.csv"):
        read_csv(tmp_path / "absent.csv")
