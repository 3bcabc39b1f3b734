import contextlib
import random
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from samehand.dating.span import OPEN, Span, UnclearDate, signed
from samehand.dating.years import interpret, names_era, read_date

READ = {
    (-330, -330): [
        "-330",
        "−330",
        "-330.0",
        "330 BC",
        "330BC",
        "330 b.c.e.",
        "BC 330",
        "330 v. Chr.",
        "330 π.Χ.",
    ],
    (150, 150): [
        "AD 150",
        "150 CE",
        "A.D. 150",
        "150",
        "+150",
        "150 ap. J.-C.",
        "3 March AD 150",
        "May 3, 150",
    ],
    (-330, -329): ["330/29 BCE", "330/329 BC", "330/9 BC", "-330/-329"],
    (-200, -199): ["200/199 BC", "200/99 BC"],
    (-100, -99): ["100/99 BC"],
    (-301, -300): ["301/0 BC"],
    (149, 150): ["AD 149/50", "149/150"],
    (-210, -190): ["c. 200 BC", "ca. 200 BC", "circa 200 BC", "c.200BC", "200 BC?", "200 BC (?)", "~-200"],
    (140, 160): ["c. AD 150", "AD c. 150"],
    (-6, 15): ["c. AD 5"],
    (-250, -200): [
        "250–200 BC",
        "250 - 200 BC",
        "250 to 200 BC",
        "250 BC—200 BC",
        "-250--200",
        "-250 to -200",
    ],
    (-260, -190): ["c. 250–200 BC", "c. 250 - c. 200 BC"],
    (-150, -50): ["150–50 BC"],
    (-120, -80): ["120–80 BC"],
    (-332, -30): ["332 BC – 30 BC"],
    (150, 175): ["AD 150–75", "150-175"],
    (-30, 14): ["30 BC – AD 14", "-30 to +14"],
    (-200, -101): [
        "2nd c. BC",
        "2nd century BCE",
        "second century BC",
        "II BC",
        "s. II a.C.",
        "2 c. BC",
        "2nd c BC",
    ],
    (101, 200): ["2nd c. AD", "2nd c. CE", "II AD", "2nd cent. C.E."],
    (801, 900): ["IX AD", "ninth century AD"],
    (1801, 1900): ["XIX AD"],
    (101, 300): ["2nd–3rd c. AD", "II/III AD"],
    (-100, 100): ["1st c. BC – 1st c. AD"],
    (-200, -168): ["early 2nd c. BC"],
    (134, 167): ["mid-2nd c. AD", "middle of the 2nd century AD"],
    (168, 233): ["late 2nd – early 3rd c. AD"],
    (-150, -101): ["second half of the 2nd c. BC"],
}

#: Each text with its years, as the report writes them.
WRITTEN = {
    "AD 209": ["AD 209 Jan 23", "23 Jan. 209", "2. - 23. Jan. 209", "0209-01-23", "0209-01", "23.1.209"],
    "AD 138": ["Juli - Aug. 138", "May 3-19, 138", "AD 138 Jul 10 - 20", "138 AD, 3 Jan.", "Sommer 138"],
    "44 BC": ["BC 44 Mar 15", "15 March -44", "-0044-03-15", "März 44 v.Chr. (Tag unsicher)", "44 aC", "44a"],
    "AD 9": ["AD 9 Jan 23", "23 Jan 9", "Jan. 9"],
    "AD 130": ["AD 130 (reign of Hadrian)", "a. 130 p.", "anno 130 p. Chr. n."],
    "AD 120–140": ["130 (Jahr unsicher)", "um 130 n.Chr.", "vers 130", "prob. 130 AD"],
    "AD 301–400": [
        "C4 AD",
        "IV",
        "IVp",
        "s. IV p.",
        "4. Jh. n.Chr.",
        "IVe s. apr. J.-C.",
        "4th ac",
        "4thc. AD",
    ],
    "200 BC – 1 BC": ["C2-C1 BCE", "II/I v.Chr.", "2./1. Jh. v.", "II-I sec. a.C.", "s. II/I a."],
    "20 BC – AD 10": ["20 v.Chr. - 10", "BC 20 - AD 10", "20 a.-10 p."],
    "100 BC – AD 50": ["100 v.Chr. - 50", "I v.Chr. - 1. Hälfte I"],
    "332 BC – 30 BC": ["BC 332 - 30", "332 - 30 v.Chr.", "Ptolemaic"],
    "412–408 BC": ["412/1-409/8 BC", "a. 412/1-409/8", "412-08 BC"],
    "460–450 BC": ["460-50 a.", "between 460 and 450 BC", "de 460 à 450 av. J.-C.", "dal 460 al 450 a.C."],
    "AD 191–310": ["ca. C3 AD", "c. C3 AD", "c.C3 AD"],
    "AD 201–400": ["C3/4 AD", "3-4 c. AD", "C3AD-C4AD"],
    "100 BC – AD 100": ["1st cent. B.C./A.D.", "1. Jh. v./n. Chr.", "I v.Chr. - I"],
    "229–228 BC": ["229-8 BC"],
    "339–330 BC": ["330s BC"],
    "330–300 BC": ["330 or 300 BC", "300 oder 330 v.Chr.", "330, 320 or 300 BC", "330/29 vel 301/0 a."],
    "175–126 BC": ["Mitte II v.Chr.", "2./3. Viertel 2. Jh. v.Chr."],
    "433–401 BC": ["end 5th c. BC", "fin. s. V a.", "s. V ex. a.", "last third of the fifth century BC"],
    "AD 101–150": ["prima metà del II sec. d.C.", "1re moitié du IIe s.", "2nd c. AD, first half"],
    "AD 134–167": ["metà II sec. d.C.", "milieu du IIe siècle", "med. s. II p."],
    "AD 117–138": ["reign of Hadrian", "aet. Hadriani", "hadrianisch"],
    "AD 212 or later": [
        "after 212",
        "post a. 212",
        "nach 3. Mai 212",
        "not before AD 212",
        "AD 212 or later",
    ],
    "30 BC or earlier": [
        "vor 30 v.Chr.",
        "ante 31/0 a.",
        "prima del 30 a.C.",
        "non post 30 a.",
        "until 30 BC",
    ],
    "AD 202 or later": ["after c. AD 212", "nach (?) 212"],
    "AD 138 or later": ["after 138-161 AD", "138 - nach 161", "after AD 138 or 140"],
    "AD 138–161": ["nach 138 - vor 161", "nach 138 - 161", "after 138 and before 161", "from 138 to 161"],
}


@pytest.mark.parametrize(("text", "years"), [(text, years) for years in WRITTEN for text in WRITTEN[years]])
def test_dates_are_read_as_databases_write_them(text, years):
    assert str(read_date(text)) == years


#: As the catalogues of medieval manuscripts write them.
CATALOGUED = {
    "AD 1401–1500": "15th century|15th c.|15. Jh.|XVe siècle|XVᵉ s.|15e s.|s. xv|saec. XV|sæc. XV|sec. XV|C15"
    "|siglo XV|15de eeuw|fifteenth-century|Quattrocento|'400|s. 15|9th/15th century AD|IXe/XVe siècle"
    "|9./15. Jh.|9th century AH/15th century CE|15th/9th century|15th c. (9th c. AH)",
    "AD 1101–1133": "s. xii in.|s. xii in|s.xiiin|s. xiiⁱⁿ|s. xij ineunte|XII 1/3|début du XIIe siècle"
    "|1er tiers du XIIe s.|12th century, first third|sec. XII inizi|principios del siglo XII|1. Dr. 12. Jh.",
    "AD 1134–1167": "s. xii med.|s. xii 2/3|mi-XIIe s.|sec. XII metà|mid-12th century",
    "AD 1168–1200": "s. xii ex.|s. xiiex|saec. XII 3/3|fin XIIe s.|late 12th c.",
    "AD 1101–1125": "s. xii 1/4|s. xii¼|s. XII (1/4)|1/4 s. XII|12th c. 1/4|1. V. 12. Jh.|A. 12. Jh."
    "|1. Viertel d. 12. Jh.|premier quart du XIIe siècle|sec. XII, primo quarto|12. Jh., 1. Viertel",
    "AD 1151–1175": "s. xii 3/4|s. xii³/⁴|12th century, third quarter|s. XII, third quarter|3e quart XIIe",
    "AD 1126–1175": "s. xii 2/4-3/4|s. xii 2-3/4|12. Jh., 2./3. Viertel|12th century, 2nd or 3rd quarter",
    "AD 1451–1500": "saec. XV2|s. xv²|s. xv^2|s. XV 2|XV/2|s. xv 2/2|XV.2|15th century, 2nd half"
    "|2. H. 15. Jh.|2e moitié du XVe siècle|seconda metà del sec. XV|2ª mitad del siglo XV"
    "|15. Jh. (2. Hälfte)",
    "AD 1391–1460": "s. xv1?|s. xv¹ (?)|ca. s. xv 1/2",
    "AD 1101–1167": "s. xii in.-med.",
    "AD 1168–1233": "s. xii ex.–xiii in.|s. xii ex/xiii in|fin du XIIe - début du XIIIe siècle",
    "AD 1151–1250": "s. xii2-xiii1|s. xii²/xiii¹|s. xii 2/2 - xiii 1/2",
    "AD 1101–1300": "s. xii/xiii|s. 12/13|XIIe-XIIIe s.|secc. XII-XIII|12./13. Jh.|12th–13th centuries",
    "AD 701–900": "s. viii/ix",
    "AD 1300–1399": "13??|AD 13??|13--|[13--]|13xx|13XX|13uu|13..|1300s",
    "AD 1450–1459": "145x|[145-]|145u|1450s|1450er Jahre",
    "399–300 BC": "3?? BC|300s BC",
    "AD 1450–1470": "1450 × 1470|1450x1470|1450 x 70|1450×70|[1450..1470]|1450/1470|1450-06/1470-01",
    "AD 1062": "1062-06|1062-06-12|12.VI.1062|12 X 1062|1062 X 12|1062 VI 12|MLXII|anno domini 1062"
    "|dated 1062|s. xi (1062)|11. Jh. (1062)",
    "AD 1101–1108": "1101-08",
    "AD 1456–1500": "s. xv (after 1456)|s. XV2 (post 1456)",
    "AD 1440–1460": "c.1450|ca. 1450|1450 ca.|[ca. 1450]|hacia 1450|c. 854/1450|s. xv med. (c. 1450)",
    "AD 1451": "855/1451 CE|855/1451|1451/855|855 AH/1451 CE|AH 855 / AD 1451|855 (1451)|855 H./1451 M."
    "|1451 CE (855 AH)|855H/1451|855; 1451|A.H. 855 = A.D. 1451|AM 6959/1451|1451 (AG 1762)|era 1489 (1451)",
    "AD 1451–1456": "855-60/1451-56|855/1451-860/1456",
    "AD 1451 or later": "after 855/1451|post 1451",
    "AD 1368–1433": "14th century, late or 15th century, early|s. xiv, ex. or s. xv, in.",
    "AD 860–890": "9th century, second half (between 860 and 890)",
    "AD 1530–1545": "16th century, between 1530 and 1545|16. Jh., zwischen 1530 und 1545",
    "AD 201–500": "201 d.C. / 500 d.C.",
    "AD 1401–1600": "15/16th c|15-16th century",
    "AD 1785": "03/04/1785|4/23/1785|23-4-1785",
    "AD 1398–1402": "1398/99-1402",
    "AD 601–700": "1st/7th century",
}


@pytest.mark.parametrize(
    ("text", "years"), [(t, y) for y, texts in CATALOGUED.items() for t in texts.split("|")]
)
def test_dates_are_read_as_catalogues_write_them(text, years):
    assert str(read_date(text)) == years


@pytest.mark.parametrize(
    ("text", "message"),
    [
        *((text, "from the Hijra") for text in ("855 AH", "A.H. 855", "855 H.", "9th c. AH", "855 hijri")),
        ("AM 1200", "counts from the world"),
        ("Era 1200", "Spanish era"),
        ("855 AH/1351 AD", "855 AH is not 1351 AD"),
        ("855/1351", "two eras"),
        ("900/1184", "two eras"),
        ("7th/15th century", "two eras"),
        ("year 12 of Augustus", "may count from"),
        ("300 Diocletian", "may count from"),
        ("reign 1450", "not understood"),
        ("06-1062", "a month or a range"),
        ("1098-02", "ends before"),
        ("s. xii 4/3", "in words"),
        ("s. xii3", "write it like"),
        ("145²", "raised figure"),
        ("s. xii (1456)", "write it like"),
        ("s. xii ex.-in.", "ends before"),
        ("13th–12th century", "ends before"),
        ("s. xv; 1456", "lies within"),
        ("15th century or late 15th century", "lies within"),
        ("s. xv in. (1420-1480)", "write it like"),
        ("15th century - 1420", "overlap"),
        ("1400 - 1420 - 1450", "more than two ends"),
        ("MCCCC L", "'l' is not understood"),
        *((text, "only a century") for text in ("late 1400s", "fine 1400", "early Roman", "late 330s BC")),
        ("frühptolemäisch", "not understood"),
    ],
)
def test_no_other_era_passes_for_ad_and_no_part_is_dropped(text, message):
    with pytest.raises(UnclearDate, match=message):
        read_date(text)


def test_an_era_that_was_assumed_is_told():
    assert [interpret(text).assumed for text in ("Mitte II", "ante 336/5", "AD 5", "Hadrian")] == [
        "AD",
        "BC",
        "",
        "",
    ]
    assert interpret("330/29", "BC")[:2] == (read_date("330/29 BC"), "")


@pytest.mark.parametrize(
    ("text", "years"), [(text, years) for years, texts in READ.items() for text in texts]
)
def test_dates_are_read_as_typed(text, years):
    span = read_date(text)
    assert (signed(span.first), signed(span.last)) == years


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0", "no year or century zero"),
        ("AD 0", "no year or century zero"),
        ("250-200", "ends before it begins"),
        ("200–250 BC", "ends before it begins"),
        ("332–30 BC", "332–330 BC or 332 BC – 30 BC"),
        ("-330 BC", "not both"),
        ("-250-200", "each end its sign"),
        ("2026-03-12", "spreadsheet"),
        ("3300", "years run from"),
        ("45000", "write it like"),
        ("1.050", "write it like"),
        ("2 - 3rd c. AD", "two years or two centuries"),
        ("BC", "write it like"),
        ("AD 150 (Smith)", "'smith' is not understood"),
        ("150 ± 5", "'±' is not understood"),
        ("AD 150 3", "write it like"),
        ("32 March AD 150", "write it like"),
        ("Mar-50", "write it like"),
        ("12-Mar-50", "write it like"),
        ("12-Mar", "write it like"),
        ("150,5", "not understood"),
        ("c4 AD", "C4 for a century"),
        ("late c4 AD", "C4 for a century"),
        ("late 3 AD", "a year or a century"),
        ("II ac", "BC in Italian"),
        ("25 BC - 12", "to its end as well"),
        ("2 - 17 Feb. 21", "AD 2–21 or AD 21"),
        ("28 - 4 Feb. 170", "a day or a year"),
        ("Okt. - Mai 170", "ends before it begins"),
        ("half of the 2nd c. AD", "say which"),
        ("5th quarter of the 2nd c. AD", "say which"),
        ("before AD 100 or after AD 200", "both ends"),
        ("AD 230 (reign of Hadrian)", "not in the reign"),
    ],
)
def test_unclear_dates_get_a_message(text, message):
    with pytest.raises(UnclearDate, match=message):
        read_date(text)


def test_there_is_no_year_zero():
    assert read_date("AD 1").first - read_date("1 BC").first == 1


def test_an_era_is_noticed():
    assert all(map(names_era, ["-330", "c. -330", "330 BC", "AD 150", "+150"]))
    assert not any(map(names_era, ["150", "c. 150", "150-175", "150 - 175"]))


@settings(derandomize=True, max_examples=200, deadline=None, database=None)
@given(st.integers(-1200, 1500), st.integers(0, 400))
def test_what_is_written_reads_back(first, length):
    span = Span(first, first + length)
    for written in span, Span(first, OPEN), Span(-OPEN, first):
        assert read_date(str(written)) == written


PIECES = ["c.", " ", "BC", "AD", "-", "/", "2nd", "ix", "x", "0", "33", "1", "late ", "?", "to", "May ", "٣"]
PIECES += ["after ", " or ", "a.", "half", "last ", "3.", ",", "(", "Hadrian", "+", "C", "metà", "v."]


@settings(derandomize=True, max_examples=800, deadline=None, database=None)
@given(st.lists(st.sampled_from(PIECES), max_size=7).map("".join))
def test_any_text_is_a_span_or_unclear(text):
    with contextlib.suppress(UnclearDate):
        span = read_date(text)
        assert span.first <= span.last


#: The tokens of each kind. Days, months and the parts of a year are finer than a date is kept.
KINDS = {
    "century": [
        "1st century",
        "9th century",
        "12th century",
        "14th century",
        "15th century",
        "s. xiv",
        "XV",
        "16. Jh.",
    ],
    "year": ["150", "1130", "1350", "1399", "1420", "1456", "1590"],
    "decade": ["150s", "1350s", "1420s", "15xx"],
    "period": ["Byzantine", "Hadrian", "Ptolemaic"],
    "part": ["early", "late", "second half", "first quarter"],
    "bound": ["after", "before"],
    "hedge": ["c.", ""],
    "era": ["AD", "BC"],
}
POINTS = ["century", "year", "decade", "period", "part century", "century part", "century , part", "part"]
POINTS += ["part decade", "part period", "bound year", "bound century", "hedge year", "century era"]
JOINTS = ["-", "/", "or", "and", ",", ";", "(", "( between", ", between", ""]


def outcome(words):
    text = " ".join(words)
    with contextlib.suppress(UnclearDate):
        return read_date(text + ")" * text.count("("))


@pytest.mark.parametrize("joint", JOINTS)
def test_no_token_of_a_date_is_ignored(joint):
    """If a date is read, each token bears on it: another of its kind gives other years, or a refusal."""
    draw, read = random.Random(joint), 0
    for first, second in [*product(POINTS, [*POINTS, "year and year"])] * 2:
        slots = f"{first} {joint} {second}".split()
        words = [draw.choice(KINDS[slot]) if slot in KINDS else slot for slot in slots]
        if not (span := outcome(words)):
            continue
        read += 1
        for place, slot in enumerate(slots):
            is_of_a_year = slot == "part" and "year" in slots
            is_repeated = slot in ("hedge", "bound") and slots.count(slot) > 1
            is_passed = (
                len(span.ends) == 1 and slot != "bound"
            )  # The 161 of "138 - after 161" bounds nothing.
            is_inner = second == "year and year" and joint in ("-", "/", "or", "and", ";") and slot != "era"
            if slot in KINDS and not (is_of_a_year or is_repeated or is_passed or is_inner):
                others = (outcome([*words[:place], other, *words[place + 1 :]]) for other in KINDS[slot])
                assert any(other != span for other in others), f"{words[place]!r} in {' '.join(words)!r}"
    assert read
