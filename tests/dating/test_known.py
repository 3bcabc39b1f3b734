import re
import subprocess
import sys

import pytest

from samehand.dating.known import read_known
from samehand.dating.years import read_date
from samehand.errors import SamehandError
from samehand.settings import load_settings


def test_dates_and_hands_are_each_optional(read):
    known = read("Document;Year;Scribe\n007;330/29 BC;\nNA;?;Ζήνων\nc;;unknown\n", "utf-16")
    assert known.dates == {"007": read_date("330/29 BC")}
    assert known.hands == {"NA": "Ζήνων"}
    assert read("document,hand\na,X\n").hands == {"a": "X"}
    assert read("document,date\na,-5\na,5 BC\n").typed == {"a": "-5"}


def test_every_bad_row_is_named_at_once(read):
    with pytest.raises(SamehandError) as error:
        read("document,date,hand\na,soon,\nb,AD 5,X\nb,AD 6,\nb,,Y\n,AD 7,\n")
    lines = str(error.value).splitlines()
    expected = [
        "row 2: the date 'soon'",
        "row 4: 'b' has two dates",
        "row 5: 'b' has two hands",
        "row 6: the row",
    ]
    assert all(f"known.csv, {part}" in line for part, line in zip(expected, lines, strict=True))


def test_a_century_takes_its_era_from_the_other_rows(read):
    known = read("document,date\na,15th century\nb,s. vii in.\n")
    assert [str(span) for span in known.dates.values()] == ["AD 1401–1500", "AD 601–633"]
    assert "such as '15th century', are read as AD" in known.warnings("ab")[0]
    with pytest.raises(SamehandError, match=r"row 2: .* add BC or AD"):
        read("document,date\na,13th century\nb,1200 BC\n")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("document,date\na,855/1451\nb,860\nc,1470\n", r"^[^\n]*row 3: .*another era[^\n]*$"),
        ("document,year,era\na,855,AH\nb,1451,AD\n", r"^[^\n]*row 2: .*says 'AH'[^\n]*$"),
        ("document,date,Calendar\na,855,Hijri-qamari\n", "row 2: .*says 'Hijri-qamari'"),
        ("document,date (AH)\na,855\n", "row 2: .*another era"),
        ("document,date (AH/CE)\na,855\n", "row 2: .*another era"),
    ],
)
def test_a_bare_year_of_the_hijra_is_not_taken_for_ad(read, table, message):
    with pytest.raises(SamehandError, match=message):
        read(table)


def test_hands_that_are_unknown_or_spelt_in_two_ways(read):
    known = read("document,hand\na,Zenon\nb,Zénon?\nc,[Unknown]\nd,??\ne,anon.\nf,NA\n")
    assert known.hands == {"a": "Zenon", "b": "Zénon?", "f": "NA"}
    assert known.warnings("abf") == [
        "known.csv: the names 'Zenon' and 'Zénon?' look alike but count as different hands"
    ]


def test_a_table_with_nothing_known_is_refused(read):
    with pytest.raises(SamehandError, match="date or hand or both"):
        read("document,datum\na,330 BC\n")


def test_the_outer_window_may_not_be_the_narrower():
    with pytest.raises(SamehandError, match="outer_years"):
        read_known(load_settings({"career_years": 50}))


def test_strangers_and_bare_years_are_pointed_out(read):
    strangers, bare = read("document,date\nP.Oxy 12,330\n").warnings(["P.Oxy. 12"])
    assert "'P.Oxy 12' (is it 'P.Oxy. 12'?)" in strangers
    assert "'330', are read as AD" in bare
    assert read("document,date\na,330\nb,-20\n").warnings(["a", "b"]) == []


def test_an_empty_table_is_pointed_out(read):
    assert read("document,date\na,\n").warnings(["a"]) == ["known.csv gives no date and no hand"]


def test_checking_the_table_does_not_import_pandas():
    code = "import sys, samehand.dating.known; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_no_bad_row_is_left_off_the_list(read):
    rows = [f"d{number},word{number % 30}" for number in range(60)]
    with pytest.raises(SamehandError) as error:
        read("\n".join(["document,date", *rows]))
    assert sorted(map(int, re.findall(r"row (\d+)", str(error.value)))) == list(range(2, 62))


def test_a_table_in_the_style_of_phi_settles_its_own_doubts(read):
    known = read("document,date\na,220/19\nb,3rd c. BC\nc,II ac\n")
    assert list(map(str, known.dates.values())) == ["220–219 BC", "300–201 BC", "AD 101–200"]
    assert "'220/19', are read as BC" in known.warnings("abc")[0]


def test_no_bare_year_is_ad_where_another_is_bc(read):
    with pytest.raises(SamehandError, match=r"row 3: the date 'post a\. 229' is unclear: 'ante 336/5' is BC"):
        read("document,date\na,ante 336/5\nb,post a. 229\n")
