"""What the tables of pages and of regions share: how they are called, and how they spell an empty cell."""

from collections.abc import Sequence

from samehand.files.tables import Row

PAGES, REGIONS = "pages", "regions"
_PLACEHOLDERS = ("na", "n/a", "#n/a", "nan", "null", "none", "-", "–", "—", "?")
_SUFFIXES = ("csv", "tsv", "tab", "xlsx", "xlsm")


def kind_of(name: str) -> str:
    """PAGES or REGIONS for a file of that name, in any capitals; else ``""``."""
    stem, _, suffix = name.rpartition("/")[2].casefold().partition(".")
    # Windows hides suffixes, so that pages.csv.csv is easily saved.
    return stem if stem in (PAGES, REGIONS) and all(part in _SUFFIXES for part in suffix.split(".")) else ""


def is_placeholder(cell: str) -> bool:
    """Do people, or programs such as R, write this for an empty cell?"""
    return cell.casefold() in _PLACEHOLDERS


def placeholder_warnings(rows: Sequence[Row], *columns: str) -> list[str]:
    """Any text may be a name, so a placeholder is kept, though it joins all the rows that have it."""
    found = {
        column: row.cells[column] for column in columns for row in rows if is_placeholder(row.cells[column])
    }
    return [
        f"{cell!r} counts as the name of a {column}; if none is meant, leave the cell empty"
        for column, cell in found.items()
    ]
