"""Which columns of the table of what is known hold its dates and hands, and which only seem to."""

import itertools
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from samehand.dating.grammar import words
from samehand.dating.headers import read_all_columns, title_key
from samehand.dating.years import is_date, names_era
from samehand.files.tables import MissingColumns, Row

_SAMPLE = 20
_ERA = re.compile(rf"\b(?:(?P<bc>{words.BC})|{words.AD})\b")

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
_ONCE = re.compile("|".join(pattern for patterns in _ROLES.values() for pattern in patterns[:2]))
_LIKELY = re.compile(
    r"(?<!up)(?<!vali)(?<!candi)dat(?:e|ing|ier|um|ation|azione)|^data$|year|jahr|anno$|annee|centur|siecle|secolo"
    r"|period|epoch|chron|not(?:before|after)|quem|^era$|^hands?(?:name|id)?$|scribe|writer|schreiber|scriba"
)


@dataclass(frozen=True)
class Table:
    """The ``rows`` under one header, and which of its ``titles`` has each role of `_ROLES`."""

    titles: list[str]
    rows: list[Row]
    roles: dict[str, str]

    def title(self, role: str) -> str:
        """The title of the column in that role, or "" if there is none."""
        return self.roles.get(role, "")

    def cell(self, row: Row, role: str) -> str:
        """What ``row`` holds in that role, or "" if no column has it."""
        return row.cells[title_key(self.roles[role])] if role in self.roles else ""

    def era(self, role: str) -> str:
        """The era of a title such as "year BC", unless the column marks its years BC with a sign."""
        title = _plain(self.title(role))
        eras = {"BC" if era["bc"] else "AD" for era in _ERA.finditer(title)}
        is_signed = any(self.cell(row, role).startswith(("-", "−", "–")) for row in self.rows)
        return eras.pop() if len(eras) == 1 and not is_signed and not re.search("neg|minus|=", title) else ""

    def unused(self) -> list[str]:
        """The columns without a role that seem to hold dates or hands, by their titles or by their cells."""
        titles = []
        for title in self.titles:
            if title in self.roles.values():
                continue
            cells = _sample(title, self.rows)
            dates = [cell for cell in cells if is_date(cell) and names_era(cell)]
            is_end = _is_vague(title) and _holds_years(title, self.rows)
            if cells and (_LIKELY.search(_plain(title_key(title))) or is_end or 2 * len(dates) > len(cells)):
                titles.append(title)
        return titles


def read_tables(path: Path, encoding: str | None) -> tuple[list[Table], list[str]]:
    """The tables of a file, and remarks on what is not read. One at least must have a date or a hand."""
    sheets = read_all_columns(path, encoding, _ONCE)
    tables = [Table(titles, rows, _roles(titles, rows)) for _, titles, rows in sheets if rows]
    remarks = [
        f"the sheet {name!r} is not read, since it has no column 'document'"
        for name, titles, rows in sheets
        if name and not titles and not rows
    ]
    if tables and not any(table.roles.keys() - {"era"} for table in tables):
        likely = ", ".join(map(repr, tables[0].unused()))
        found = (
            f"if {likely} is meant, rename it"
            if likely
            else f"it has {', '.join(['document', *tables[0].titles])}"
        )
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


def _role_of(title: str) -> tuple[int, str] | None:
    """The rank of a title among those of its role, and that role."""
    for key in title_key(title), title_key(_ERA.sub("", _plain(title))):
        for role, patterns in _ROLES.items():
            for rank, pattern in enumerate(patterns):
                if re.fullmatch(pattern, _plain(key)):
                    return rank, role
    return None


def _roles(titles: Sequence[str], rows: Sequence[Row]) -> dict[str, str]:
    roles: dict[str, str] = {}
    ranked = sorted((found, place, title) for place, title in enumerate(titles) if (found := _role_of(title)))
    for (_, role), _, title in ranked:
        is_era = all(_ERA.fullmatch(_plain(row.cells[title_key(title)]).strip(".") or "ad") for row in rows)
        if role != "era" or is_era:  # An "era" may also be "Ptolemaic".
            roles.setdefault(role, title)
    # A plain "from" or "end" may be that of a letter or of its lines, so it needs a partner and no rival.
    vague = [role for role in ("from", "to") if role in roles and _is_vague(roles[role])]
    is_range = len(roles.keys() & {"date", "from"}) == 1 and "to" in roles
    if "date" in roles and vague == ["to"]:
        is_range &= title_key(roles["to"]) in ("to", "until", "bis")
    if not is_range or not all(_holds_years(roles[role], rows) for role in vague):
        return {role: title for role, title in roles.items() if role not in vague}
    return roles


def _is_vague(title: str) -> bool:
    return bool(re.fullmatch(f"{_FROM}|{_TO}", title_key(title)))


def _holds_years(title: str, rows: Sequence[Row]) -> bool:
    """Are most of its cells dates, or at least numbers?"""
    cells = _sample(title, rows)
    return 2 * sum(is_date(cell) or bool(re.match(r"\W*\d", cell)) for cell in cells) >= len(cells)


def _sample(title: str, rows: Sequence[Row]) -> list[str]:
    """The first cells of a column that say something."""
    cells = (row.cells[title_key(title)] for row in rows)
    return list(itertools.islice((cell for cell in cells if cell.strip("?-–— ")), _SAMPLE))


def _plain(title: str) -> str:
    """In lower case and without accents."""
    signs = unicodedata.normalize("NFKD", title.casefold().replace("_", " "))
    return "".join(sign for sign in signs if not unicodedata.combining(sign))
