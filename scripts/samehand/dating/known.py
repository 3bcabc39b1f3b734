"""The table of the setting ``known``: dates and hands that scholars have from other evidence."""

import difflib
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path

from samehand.dating.years import Span, UnclearDate, names_era, read_date
from samehand.errors import SamehandError
from samehand.files.tables import MissingColumns, Row, read_table
from samehand.settings import Settings

_SYNONYMS = {"year": "date", "years": "date", "dates": "date", "scribe": "hand", "writer": "hand"}
_NOTHING = ("", "?", "-", "–", "—", "unknown", "undated", "n/a", "n.d.")
_MOST_LISTED = 20


@dataclass(frozen=True)
class Known:
    """What the table says, by document. ``typed`` holds the dates in the user's own words."""

    name: str = ""
    dates: dict[str, Span] = field(default_factory=dict)
    typed: dict[str, str] = field(default_factory=dict)
    hands: dict[str, str] = field(default_factory=dict)

    def warnings(self, documents: Collection[str]) -> list[str]:
        """What may have been meant otherwise, given the ``documents`` of the corpus."""
        warnings = []
        if self.name and not self.dates and not self.hands:
            warnings.append(f"{self.name} gives no date and no hand")
        if strangers := sorted({*self.dates, *self.hands}.difference(documents)):
            listed = [_with_hint(name, documents) for name in strangers[:5]]
            more = f" and {len(strangers) - 5:,} more" if len(strangers) > 5 else ""
            warnings.append(
                f"{self.name} names documents that are not in this run: {', '.join(listed)}{more}"
            )
        bare = [text for text in self.typed.values() if not names_era(text)]
        if bare and not any(text.startswith(("-", "−")) for text in self.typed.values()):
            warnings.append(
                f"{self.name}: dates without an era, such as {bare[0]!r}, are read as AD; add BC or AD"
            )
        return warnings


def read_known(settings: Settings) -> Known:
    """Read and check the table; it is empty without the setting. Raises SamehandError naming every bad row.

    This needs neither the corpus nor a slow import, so a run can call it before it starts any work.
    """
    if settings.outer_years < settings.career_years:
        raise SamehandError(
            f"outer_years ({settings.outer_years}) must be at least career_years ({settings.career_years})"
        )
    if settings.known is None:
        return Known()
    path = Path(settings.known)
    known, problems = Known(path.name), []
    for row in _rows(path, settings.encoding):
        if problem := _add(known, row):
            problems.append(f"{path}, {row.place}: {problem}")
    if len(problems) > _MOST_LISTED:
        problems[_MOST_LISTED:] = [f"... and {len(problems) - _MOST_LISTED:,} more rows"]
    if problems:
        raise SamehandError("\n".join(problems))
    return known


def _rows(path: Path, encoding: str | None) -> list[Row]:
    try:
        return read_table(path, ("document", "date"), ("hand",), encoding, synonyms=_SYNONYMS)
    except MissingColumns as error:
        if "hand" not in error.found:
            raise MissingColumns(
                f"{error}. It needs the column document, and date or hand or both."
            ) from None
    return read_table(path, ("document", "hand"), ("date",), encoding, synonyms=_SYNONYMS)


def _add(known: Known, row: Row) -> str:
    """Enter one row, or say what is wrong with it."""
    document = row.cells["document"]
    date, hand = ("" if row.cells[key].lower() in _NOTHING else row.cells[key] for key in ("date", "hand"))
    if not document:
        return "the row names no document" if date or hand else ""
    if hand and known.hands.setdefault(document, hand) != hand:
        return f"{document!r} has two hands, {known.hands[document]!r} and {hand!r}"
    if date and date != "NA":
        try:
            span = read_date(date)
        except UnclearDate as error:
            return f"the date {date[:60]!r} is unclear: {error}"
        if known.dates.setdefault(document, span) != span:
            return f"{document!r} has two dates, {known.typed[document]!r} and {date!r}; give one range"
        known.typed.setdefault(document, date)
    return ""


def _with_hint(name: str, documents: Collection[str]) -> str:
    near = difflib.get_close_matches(name, list(documents), n=1, cutoff=0.8)
    return f"{name!r} (is it {near[0]!r}?)" if near else repr(name)
