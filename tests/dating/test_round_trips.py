"""Draw dates, write each as a database or a language does, and read it back."""

import random

import pytest

from samehand.dating.span import OPEN, Span, UnclearDate, signed
from samehand.dating.years import read_date

GERMAN = ["Jan.", "Febr.", "März", "Apr.", "Mai", "Juni", "Juli", "Aug.", "Sept.", "Okt.", "Nov.", "Dez."]
ENGLISH = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
FRENCH = [
    "janvier",
    "février",
    "mars",
    "avril",
    "mai",
    "juin",
    "juillet",
    "août",
    "sept.",
    "oct.",
    "nov.",
    "déc.",
]
ITALIAN = [
    "gennaio",
    "febbraio",
    "marzo",
    "aprile",
    "maggio",
    "giugno",
    "luglio",
    "agosto",
    "sett.",
    "ott.",
    "nov.",
    "dic.",
]
ROMAN = ["", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX"]
ORDINAL = ["", "1st", "2nd", "3rd", *(f"{number}th" for number in range(4, 10))]

# How a language writes years BC and AD, a century, its two halves, its last part, "after" and "before".
LANGUAGES = {
    "English": ("BC", "AD", "{ordinal} c.", "first half of the", "2nd half", "late", "after", "before"),
    "German": (
        "v. Chr.",
        "n. Chr.",
        "{number}. Jh.",
        "1. Hälfte",
        "zweite Hälfte des",
        "spätes",
        "nach",
        "vor",
    ),
    "French": (
        "av. J.-C.",
        "apr. J.-C.",
        "{roman}e s.",
        "1re moitié du",
        "seconde moitié du",
        "fin du",
        "après",
        "avant",
    ),
    "Italian": (
        "a.C.",
        "d.C.",
        "{roman} sec.",
        "prima metà del",
        "seconda metà",
        "fine",
        "dopo il",
        "prima del",
    ),
    "Latin": ("a.", "p.", "s. {roman}", "pars prior", "pars posterior", "fin.", "post", "ante"),
}


def draw_days(draw):
    """Two days in order, as (year, month from 0, day). Near the era, days look like years."""
    year = draw.choice([draw.randint(-35, 35), draw.randint(-400, 700)])
    days = [
        (year + later, draw.randrange(12), draw.randint(1, 28))
        for later in (0, draw.choice([0, 0, 1, 1, 9, 40]))
    ]
    if draw.random() < 0.2:
        days[1] = (*days[0][:2], days[1][2])
    return sorted(days)


def as_hgv(start, end):
    years = [f"{abs(signed(year))}{' v.Chr.' * (year < 1)}" for year, _, _ in (start, end)]
    first = [f"{start[2]}.", GERMAN[start[1]], years[0].removesuffix(" v.Chr." * (end[0] < 1))]
    shared = 2 if start[:2] == end[:2] else start[0] == end[0]
    return f"{' '.join(first[: 3 - shared])} - {end[2]}. {GERMAN[end[1]]} {years[1]}"


def as_trismegistos(start, end):
    eras = ["BC" if year < 1 else "AD" for year, _, _ in (start, end)]
    second = [eras[1]] * (eras[0] != eras[1]) + [str(abs(signed(end[0])))] * (start[0] != end[0])
    first = f"{eras[0]} {abs(signed(start[0]))} {ENGLISH[start[1]]} {start[2]}"
    return f"{first} - {' '.join([*second, ENGLISH[end[1]], str(end[2])])}"


def as_epidoc(start, end):
    days = [
        f"{'-' * (year < 1)}{abs(signed(year)):04}-{month + 1:02}-{day:02}"
        for year, month, day in (start, end)
    ]
    return "/".join(days)


def in_full(months, language):
    def write(*days):
        eras = LANGUAGES[language]
        return " – ".join(
            f"{day} {months[month]} {abs(signed(year))} {eras[year > 0]}" for year, month, day in days
        )

    return write


WRITERS = {"HGV": as_hgv, "Trismegistos": as_trismegistos, "EpiDoc": as_epidoc}
WRITERS |= {
    name: in_full(months, name)
    for name, months in {"English": ENGLISH, "French": FRENCH, "Italian": ITALIAN}.items()
}


@pytest.mark.parametrize("style", WRITERS)
def test_ranges_of_days_read_back(style):
    draw = random.Random(style)
    for _ in range(400):
        start, end = draw_days(draw)
        text = WRITERS[style](start, end)
        assert read_date(text) == Span(start[0], end[0]), text


@pytest.mark.parametrize("language", LANGUAGES)
def test_centuries_read_back(language):
    draw = random.Random(language)
    bc, ad, form, early, later, late, after, before = LANGUAGES[language]
    parts = {"": (0, 99), early: (0, 49), later: (50, 99), late: (67, 99)}
    for _ in range(200):
        centuries = sorted(draw.sample(range(-8, 8), draw.choice([1, 2])))  # 0 is the first century AD.
        ends, years = [], []
        for century in centuries:
            number, part = century + 1 if century >= 0 else -century, draw.choice(list(parts))
            is_shared = century != centuries[-1] and (century < 0) == (centuries[-1] < 0)
            name = form.format(number=number, roman=ROMAN[number], ordinal=ORDINAL[number])
            ends.append(f"{part} {name} {'' if is_shared else bc if century < 0 else ad}".strip())
            years += [100 * century + 1 + offset for offset in parts[part]]
        bound = draw.choice(["", after, before]) if len(ends) == 1 else ""
        text = f"{bound} {draw.choice(['/', '-', ' – ']).join(ends)}"
        expected = Span(-OPEN if bound == before else years[0], OPEN if bound == after else years[-1])
        assert read_date(text) == expected, text


def test_split_years_read_back():
    draw = random.Random(1)
    for _ in range(400):
        era = draw.choice(["BC", "a.", "AD", "p."])
        step = -1 if era in ("BC", "a.") else 1
        first = draw.randint(135, 600)
        last = first + step * draw.randint(2, 30)
        ends = [f"{year}/{str(year + step)[-draw.randint(1, 3) :]}" for year in (first, last)]
        text = f"{'-'.join(ends)} {era}"
        span = read_date(text)
        assert (signed(span.first), signed(span.last)) == (step * first, step * (last + step)), text


@pytest.mark.parametrize("stray", ["77", "xyz", "%", "Thoth"])
def test_no_stray_token_is_passed_over(stray):
    draw = random.Random(stray)
    for _ in range(150):
        pieces = draw.choice([as_hgv, WRITERS["English"]])(
            (150, 2, 3), (draw.randint(151, 190), 5, 6)
        ).split()
        pieces.insert(draw.randint(0, len(pieces)), stray)
        with pytest.raises(UnclearDate):
            read_date(" ".join(pieces))
