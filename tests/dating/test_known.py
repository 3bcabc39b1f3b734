import re
import subprocess
import sys

import pytest

from samehand.dating.known import read_known, with_dates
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


@pytest.mark.parametrize(
    "dates",
    ["150|Mitte II", "855|860", "post a. 229|II p.", "250-200", "330/29", "2nd c.", "13th century|1200 BC",
     "1345", "855|AD 1502", "1500|1450", "860|855/1451", "ante 336/5|post a. 229", "-250|s. IV"],
)  # fmt: skip
def test_an_open_era_is_asked_for_once(read, dates):
    table = "\n".join(["document,date", *(f"d{n},{date}" for n, date in enumerate(dates.split("|")))])
    with pytest.raises(SamehandError, match=r"^[^\n]*names no era[^\n]*era=ah[^\n]*$"):
        read(table)


@pytest.mark.parametrize(
    ("era", "dates", "years"),
    [
        (None, "1345|s. xii|s. ix in.", "AD 1345|AD 1101–1200|AD 801–833"),
        (None, "1445|03/04/1785", "AD 1445|AD 1785"),
        (None, "-20|14|0150", "20 BC|AD 14|AD 150"),
        ("ad", "150|Mitte II|30 BC", "AD 150|AD 126–175|30 BC"),
        ("bc", "post a. 229|330/29|s. IV|II p.", "229 BC or later|330–329 BC|400–301 BC|AD 101–200"),
        (
            "ah",
            "855|900 AH|9th c.|855/1451|AD 1300",
            "AD 1451–1452|AD 1494–1495|AD 1398–1495|AD 1451|AD 1300",
        ),
        ("ah", "1318|after 400", "AD 1900–1901|AD 1009 or later"),
    ],
)
def test_the_era_comes_from_the_other_rows_or_from_the_setting(read, era, dates, years):
    table = "\n".join(["document,date", *(f"d{n},{date}" for n, date in enumerate(dates.split("|")))])
    assert "|".join(map(str, read(table, era=era).dates.values())) == years


@pytest.mark.parametrize(
    ("era", "table", "message"),
    [
        (None, "date\na,1345\nb,s. xii\nc,11\nd,10-11", r"(?s)row 4: .*or a century.*row 5: .*or a century"),
        ("ad", "date\na,11\nb,12", "row 2: .*or a century"),
        (None, "from AD,to AD\na,11,12\nb,1345,1350", "row 2: .*or a century"),
        (None, "date (AD)\na,1345\nb,'45\nc,1350", "row 3: .*far later"),
        (None, "date\na,13 (2/2)\nb,14 in.", r"(?s)row 2: .*s\. xiii 2/2.*row 3: .*s\. xiii 2/2"),
        ("bc", "date\na,-250\nb,200", "row 3: .*minus sign"),
        ("ah", "date\na,1502\nb,3 May 855", r"(?s)no year of the Hijra.*other months"),
        ("ah", "date (SH)\na,1300", "another era"),
        ("ah", "date,calendar\na,855,Hijri\nb,1345,Julian", "^[^\n]*row 3: .*no era[^\n]*$"),
        ("ad", "date (AH)\na,855", "another era"),
    ],
)
def test_a_number_that_its_table_makes_doubtful_is_refused(read, era, table, message):
    with pytest.raises(SamehandError, match=message):
        read(f"document,{table}", era=era)


def test_a_rows_era_goes_before_the_setting(read):
    known = read("document,year,era\na,855,AH\nb,1345,AD\n", era="ah")
    assert list(map(str, known.dates.values())) == ["AD 1451–1452", "AD 1345"]


def test_dates_from_elsewhere_fill_the_gaps_of_the_table(read):
    facts = [("a", 1, 100, "I"), ("b", -30, 14, "Augustan"), ("c", 212, None, ""), ("d", None, None, "?")]
    known = with_dates(read("document,date\na,AD 5\n"), facts)
    assert list(map(str, known.dates.values())) == ["AD 5", "30 BC – AD 14", "AD 212 or later"]
    assert known.typed == {"a": "AD 5", "b": "Augustan", "c": "AD 212 or later"}


@pytest.mark.parametrize(
    ("table", "message"),
    [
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
    strangers, bare = read("document,date\nP.Oxy 12,s. xii\n").warnings(["P.Oxy. 12"])
    assert "'P.Oxy 12' (is it 'P.Oxy. 12'?)" in strangers
    assert "'s. xii', are read as AD" in bare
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
