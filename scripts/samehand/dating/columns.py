"""Which columns of the table of what is known hold its dates and hands, and which only seem to."""

import contextlib
import itertools
import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from samehand.dating.eras import era_named
from samehand.dating.grammar import words
from samehand.dating.years import is_date, names_era
from samehand.files.tables import MissingColumns, Row, folded_title, read_table

_SAMPLE = 20
_ERA = re.compile(rf"\b(?:(?P<bc>{words.BC})|{words.AD})\b")

_FOR_AN_ERA = re.compile(r"\b(?:era|ere|ara)\b|[ck]alend|datingmethod|date ?(?:type|system)")
_OTHER_CALENDAR = re.compile(r"(?:^|[(\[])h\.?(?:$|[)\]/])|islami|muslim|hebrew|jewish|armenian|spanish")

_SYNONYMS = {"year": "date", "years": "date", "dates": "date", "scribe": "hand", "writer": "hand"}
_OF = r"(?:(?:orig)?dat(?:e|ing|ierung|ation|azione|um|a)?|year|jahr|anno|annee)"
_FROM = r"from|start|begin|min|earliest|von|debut|inizio|da|dal"
_TO = r"to|end|stop|until|max|latest|bis|fin|fine|al"
#: For each role the titles that have it, best first, in lower case and without spaces or an era.
_ROLES = {
    "date": (
        *("date", "years?|dates", "origdate|dating|datierung|datation|datazione"),
        "date(?:str|string|text)|(?:raw|text|known)date|jahr|annee|anno",
    ),
    "from": (
        rf"{_OF}?(?:notbefore(?:custom|iso)?|(?:terminus)?postquem|tpq)|y1",
        rf"{_OF}(?:{_FROM})|(?:{_FROM}){_OF}",
        _FROM,
    ),
    "to": (
        rf"{_OF}?(?:notafter(?:custom|iso)?|(?:terminus)?antequem|taq)|y2",
        rf"{_OF}(?:{_TO})|(?:{_TO}){_OF}",
        _TO,
    ),
    "when": (rf"{_OF}?when(?:custom|iso)?",),
    "era": ("era|bce?(?:ad|ce)|(?:ad|ce)bce?",),
    "hand": ("hand", "scribe|writer"),
}
_LIKELY = re.compile(
    r"(?<!up)(?<!vali)(?<!candi)dat(?:e|ing|ier|um|ation|azione)|^data$|year|jahr|anno$|annee|centur|siecle|secolo"
    r"|period|epoch|chron|not(?:before|after)|quem|^era$|^hands?(?:name|id)?$|scribe|writer|schreiber|scriba"
)


@dataclass(frozen=True)
class KnownTable:
    """The ``rows`` under one header, and the position of the column that has each role of `_ROLES`."""

    rows: list[Row]
    roles: dict[str, int]

    def title(self, role: str) -> str:
        """The title of the column in that role, or "" if there is none."""
        return self.rows[0].heading.titles[self.roles[role]] if role in self.roles else ""

    def cell(self, row: Row, role: str) -> str:
        """What ``row`` holds in that role, or "" if no column has it."""
        return row.cell(self.roles[role]) if role in self.roles else ""

    def era(self, role: str) -> str:
        """The era of a title such as "year BC", unless the column marks its years BC with a sign."""
        if names_other_era(title := _plain(self.title(role))):
            return ""
        eras = {"BC" if era["bc"] else "AD" for era in _ERA.finditer(title)}
        is_signed = any(self.cell(row, role).startswith(("-", "−", "–")) for row in self.rows)
        return eras.pop() if len(eras) == 1 and not is_signed and not re.search("neg|minus|=", title) else ""

    def calendars(self, row: Row) -> list[str]:
        """What ``row`` holds in columns such as "era" and "calendar"."""
        titles = enumerate(row.heading.titles)
        cells = (row.cell(place) for place, title in titles if _FOR_AN_ERA.search(_plain(title)))
        return list(filter(None, cells))

    def unused(self) -> list[str]:
        """The columns without a role that seem to hold dates or hands, by their titles or by their cells."""
        titles = []
        for place, title in enumerate(self.rows[0].heading.titles):
            if place in self.roles.values() or place == self.rows[0].heading.positions["document"]:
                continue
            cells = _sample(place, self.rows)
            dates = [cell for cell in cells if is_date(cell) and names_era(cell)]
            is_end = _is_vague(title) and _holds_years(place, self.rows)
            if cells and (
                _LIKELY.search(_plain(folded_title(title))) or is_end or 2 * len(dates) > len(cells)
            ):
                titles.append(title or f"no. {place + 1}")
        return titles


def read_tables(path: Path, encoding: str | None) -> tuple[list[KnownTable], list[str]]:
    """The tables of a file, and remarks on what is not read. One at least must have a date or a hand."""
    remarks: list[str] = []
    by_header: dict[tuple[str, ...], list[Row]] = defaultdict(list)
    for row in _rows(path, encoding, remarks):
        by_header[row.heading.titles].append(row)
    tables = [KnownTable(rows, _roles(rows)) for rows in by_header.values()]
    if tables and not any(table.roles.keys() - {"era"} for table in tables):
        likely = ", ".join(map(repr, tables[0].unused()))
        found = f"if {likely} is meant, rename it" if likely else f"it has {', '.join(next(iter(by_header)))}"
        raise MissingColumns(
            f"{path}: the table needs the column document, and date or hand or both; {found[:200]}"
        )
    for table in tables:
        if unused := table.unused():
            names = ", ".join(map(repr, unused))
            subject = f"the column {names} is" if len(unused) == 1 else f"the columns {names} are"
            remarks.append(
                f"{subject} not read; to use one, call it 'date', 'date_from', 'date_to' or 'hand'"
            )
    return tables, remarks


def _rows(path: Path, encoding: str | None, remarks: list[str]) -> list[Row]:
    """A header with a date or a hand is sought first, since a title above it may say "document" too."""
    wanted = "date", "hand", "date_from", "date_to", "not_before", "not_after"
    for required in ("document", "date"), ("document", "hand"):
        with contextlib.suppress(MissingColumns):
            return read_table(path, required, wanted, encoding, synonyms=_SYNONYMS, warn=remarks.append)
    return read_table(path, ("document",), wanted, encoding, warn=remarks.append)


def names_other_era(text: str) -> bool:
    """Does a title or a cell, such as "date (AH)" or "Islamic", name an era besides BC and AD?"""
    return bool(era_named(_plain(text)) or _OTHER_CALENDAR.search(_plain(text)))


def _role_of(title: str) -> tuple[int, str] | None:
    """The rank of a title among those of its role, and that role."""
    for key in folded_title(title), folded_title(_ERA.sub("", _plain(title))):
        for role, patterns in _ROLES.items():
            for rank, pattern in enumerate(patterns):
                if re.fullmatch(pattern, _plain(key)):
                    return rank + len(patterns) * names_other_era(title), role
    return None


def _roles(rows: Sequence[Row]) -> dict[str, int]:
    roles: dict[str, int] = {}
    titles = rows[0].heading.titles
    ranked = sorted((found, place) for place, title in enumerate(titles) if (found := _role_of(title)))
    for (_, role), place in ranked:
        cells = (row.cell(place) for row in rows)
        if role != "era" or all(
            names_other_era(cell) or _ERA.fullmatch(_plain(cell).strip(".") or "ad") for cell in cells
        ):  # An "era" may also be "Ptolemaic".
            roles.setdefault(role, place)
    # A plain "from" or "end" may be that of a letter or of its lines, so it needs a partner, and no date.
    vague = [role for role in ("from", "to") if role in roles and _is_vague(titles[roles[role]])]
    is_range = len(roles.keys() & {"date", "from"}) == 1 and "to" in roles
    if "date" in roles and vague == ["to"]:
        is_range &= folded_title(titles[roles["to"]]) in ("to", "until", "bis")
    if not is_range or not all(_holds_years(roles[role], rows) for role in vague):
        return {role: place for role, place in roles.items() if role not in vague}
    return roles


def _is_vague(title: str) -> bool:
    return bool(re.fullmatch(f"{_FROM}|{_TO}", folded_title(title)))


def _holds_years(place: int, rows: Sequence[Row]) -> bool:
    """Are most of its cells dates, or at least numbers?"""
    cells = _sample(place, rows)
    return 2 * sum(is_date(cell) or bool(re.match(r"\W*\d", cell)) for cell in cells) >= len(cells)


def _sample(place: int, rows: Sequence[Row]) -> list[str]:
    """The first cells of a column that say something."""
    cells = (row.cell(place) for row in rows)
    return list(itertools.islice((cell for cell in cells if cell.strip("?-–— ")), _SAMPLE))


def _plain(title: str) -> str:
    """In lower case and without accents."""
    signs = unicodedata.normalize("NFKD", title.casefold().replace("_", " "))
    return "".join(sign for sign in signs if not unicodedata.combining(sign))
