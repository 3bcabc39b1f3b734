"""All that the tables in a folder say of its images."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from samehand.corpus.companions.pages_table import PageRow, read_pages_table, rows_by_image
from samehand.corpus.companions.regions_table import COLUMNS, Part, parts_by_image, read_regions_table
from samehand.corpus.companions.rows import PAGES, ImageNames, kind_of
from samehand.corpus.formats import table
from samehand.corpus.formats.recognition import cause
from samehand.corpus.images.headers import Photograph
from samehand.errors import SamehandError
from samehand.files.tables import MissingColumns
from samehand.plurals import counted
from samehand.settings import Settings

Warn = Callable[[str], None]


@dataclass(frozen=True)
class Said:
    """``rows`` and ``parts`` are by the name of the image, and ``rows`` is in the order of the tables.

    ``unmatched`` has warnings about the rows that name no image.
    """

    rows: dict[str, PageRow] = field(default_factory=dict)
    parts: dict[str, list[Part]] = field(default_factory=lambda: defaultdict(list))
    unmatched: list[str] = field(default_factory=list)


def tables_among(folder: Path, files: Iterable[str], settings: Settings) -> list[str]:
    """The tables of pages and regions. One that has such a name but marks letters is neither."""
    return [
        name
        for name in files
        if kind_of(name) and not table.marks_letters(folder / name, settings.encoding, settings.label_field)
    ]


def read_tables(
    folder: Path,
    files: Sequence[str],
    names: ImageNames,
    image_called: Callable[[str], Photograph | None],
    encoding: str | None,
    warn: Warn,
) -> Said:
    """Read the ``files`` that `tables_among` chose."""
    said = Said()
    for name in files:
        kind = kind_of(name)
        try:
            if kind == PAGES:
                _add_pages(said, name, read_pages_table(folder / name, encoding, warn), names, warn)
                continue
            marks = read_regions_table(folder / name, encoding, warn)
        except MissingColumns as missing:
            why, columns = (
                cause(str(missing), folder / name),
                "image and document" if kind == PAGES else COLUMNS,
            )
            warn(f"{name} is not read: {why}. A table of {kind} has the columns {columns}")
            continue
        parts, lost = parts_by_image(name, marks, names, image_called, warn)
        for image, own in parts.items():
            said.parts[image] += own
        said.unmatched.extend(_unmatched(name, [mark.image for mark in lost]))
    return said


def _add_pages(said: Said, name: str, rows: Sequence[PageRow], names: ImageNames, warn: Warn) -> None:
    matched, used = rows_by_image(name, rows, names, warn)
    for image, row in matched.items():
        earlier = said.rows.get(image, row)
        if clash := earlier.clash(row):
            raise SamehandError(f"{name}, {row.place}: {row.image} {clash} in another table of pages")
        said.rows[image] = earlier.over(row)
    said.unmatched.extend(_unmatched(name, [row.image for row in rows if row.image not in used]))


def _unmatched(table_name: str, written: Sequence[str]) -> list[str]:
    if not written:
        return []
    return [
        f"{table_name}: no photograph is found for {counted(len(written), 'row')}, such as {written[0][:200]}"
    ]
