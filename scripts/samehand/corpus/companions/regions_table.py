"""``regions.csv``: the parts of photographs that are left out, or are documents of their own."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from samehand.corpus.companions.rows import ImageNames, refuse_placeholders
from samehand.corpus.formats import table
from samehand.corpus.formats.columns import BoxColumns, thousands_separator
from samehand.corpus.formats.marks import Mark
from samehand.corpus.images.coordinates import fit, settle_units
from samehand.corpus.images.headers import Photograph
from samehand.errors import SamehandError, UnusableLetter
from samehand.files.tables import MissingColumns, Row, read_table

#: Left, top, right and bottom, in the pixels of the photograph as it is shown.
Box = tuple[int, int, int, int]

COLUMNS = "image, x, y, width, height and document"
_SLIVER = 2  # Pixels.


class Part(NamedTuple):
    """A region of a photograph. With no ``document`` it is left out."""

    box: Box
    document: str


@dataclass(frozen=True)
class Share:
    """What lies in the boxes ``inside``, or on the whole photograph if none, less those ``outside``."""

    inside: tuple[Box, ...] = ()
    outside: tuple[Box, ...] = ()

    def holds(self, box: Sequence[float]) -> bool:
        """Is the centre of this box in it?"""
        x, y = (box[0] + box[2]) / 2, (box[1] + box[3]) / 2

        def is_in(boxes: Sequence[Box]) -> bool:
            return any(left <= x < right and top <= y < bottom for left, top, right, bottom in boxes)

        return (not self.inside or is_in(self.inside)) and not is_in(self.outside)


def shares(parts: Sequence[Part], document: str) -> dict[str, Share]:
    """The share of each document on a photograph that belongs to ``document``, which comes first.

    Where regions overlap, one that is left out prevails, and then the smaller or the later.
    """
    ranked = sorted(parts, key=lambda part: (not part.document, -_area(part.box)))[::-1]
    result = {}
    for name in dict.fromkeys([document, *filter(None, (part.document for part in parts))]):
        own = [rank for rank, part in enumerate(ranked) if part.document == name and name != document]
        outside = [
            part.box
            for rank, part in enumerate(ranked)
            if (part.document != name or not name)
            and (not own or any(rank < mine and _overlap(part.box, ranked[mine].box) for mine in own))
        ]
        result[name] = Share(tuple(sorted({ranked[rank].box for rank in own})), tuple(sorted(set(outside))))
    return result


def fill(parts: Sequence[Part], size: Sequence[int]) -> bool:
    """Do these regions leave nothing of a photograph of this size, apart from what rounding may leave?"""
    boxes = [part.box for part in parts]
    free = 0
    for left, right in itertools.pairwise(sorted({0, size[0], *(x for box in boxes for x in box[::2])})):
        reached = 0
        spans = sorted(box[1::2] for box in boxes if box[0] <= left < box[2])
        for top, bottom in [*spans, (size[1], size[1])]:
            free += (right - left) * max(0, top - reached)
            reached = max(reached, bottom)
    return free <= _SLIVER * sum(size)


def read_regions_table(path: Path, encoding: str | None, warn: Callable[[str], None]) -> list[Mark]:
    """A mark for each row, with its image as written, its region and its document.

    Raises MissingColumns if the table has no images or no boxes. A region that was lost would change the
    result unseen, so any faulty row raises SamehandError.
    """
    likely, rarer = table.titles_besides_letter()
    try:
        rows = read_table(
            path,
            ("image",),
            ("document",),
            encoding,
            synonyms=likely,
            last_resorts=rarer,
            warn=lambda message: warn(f"{path.name}: {message}"),
        )
    except MissingColumns as missing:
        if missing.titles:
            raise
        return []
    columns = {
        row.heading.titles: BoxColumns(row.heading, path)
        for row in {r.heading.titles: r for r in rows}.values()
    }
    if rows and not any(own.gives_places for own in columns.values()):
        raise MissingColumns(f"{path}: the table has no columns for a box")
    cells = ((row, position) for row in rows for position in sorted(columns[row.heading.titles].numeric))
    grouping = thousands_separator(cells, path, of_letters=False)
    marks = [_mark(row, columns[row.heading.titles], grouping, path) for row in rows]
    if rows and "document" not in rows[0].heading.positions:
        used = columns[rows[0].heading.titles].used
        if others := [title for title, position in rows[0].heading.others().items() if position not in used]:
            if likely_title := next(filter(table.is_like_document, others), None):
                raise SamehandError(
                    f"{path}: every region would be left out; if the column {likely_title!r} names their "
                    "documents, call it `document`, and else remove it"
                )
            unread = ", ".join(others)[:200]
            warn(f"{path.name}: has no column `document`, so every region is left out ({unread} is not read)")
    table.refuse_spoilt_names(rows, path)
    refuse_placeholders(rows, path, "document")
    return marks


def parts_by_image(
    table_name: str,
    marks: Sequence[Mark],
    names: ImageNames,
    image_called: Callable[[str], Photograph | None],
    warn: Callable[[str], None],
) -> tuple[dict[str, list[Part]], list[Mark]]:
    """The regions on each image, in its pixels, and the ``marks`` whose image is not among the ``names``."""
    by_written = defaultdict(list)
    for mark in marks:
        by_written[mark.image].append(mark)
    matched = names.match(table_name, by_written, warn)
    parts = {}
    for name, written in matched.items():
        if (image := image_called(name)) and not image.fault:
            parts[name] = _fitted(
                [replace(mark) for text in written for mark in by_written[text]], image, warn
            )
    found = {text for written in matched.values() for text in written}
    return parts, [mark for mark in marks if mark.image not in found]


def _mark(row: Row, columns: BoxColumns, grouping: str, path: Path) -> Mark:
    mark = Mark(f"{path.name}, {row.place}", image=row.cells["image"], document=row.cells["document"])
    try:
        columns.place(mark, row, grouping)
        if not mark.image:
            raise UnusableLetter("the row names no image")
        if mark.region is None or mark.region.rings:
            raise UnusableLetter(
                f"the row gives no upright box; a table of regions has the columns {COLUMNS}"
            )
    except UnusableLetter as error:
        raise SamehandError(f"{path}, {row.place}: {error}") from None
    return mark


def _fitted(marks: Sequence[Mark], image: Photograph, warn: Callable[[str], None]) -> list[Part]:
    try:
        width, height, _ = image.header
    except UnusableLetter:
        return []  # It is the image's fault now.
    about = f"{marks[0].origin.rpartition(', ')[0]}, for "
    settle_units(marks, image, False, lambda message: warn(about + message))
    parts = []
    for mark in marks:
        try:
            if mark.fault:
                raise UnusableLetter(mark.fault)
            region, _ = fit(mark, image, True, lambda message: warn(about + message))
        except UnusableLetter as error:
            raise SamehandError(f"{mark.origin}: {error}") from None
        assert region is not None
        left, top, right, bottom = map(int, region.box)
        box = max(left, 0), max(top, 0), min(right, width), min(bottom, height)
        if box[0] >= box[2] or box[1] >= box[3]:
            raise SamehandError(
                f"{mark.origin}: the region lies outside {image.name}, which is {width}×{height}"
            )
        parts.append(Part(box, mark.document or ""))
    return parts


def _area(box: Box) -> int:
    return (box[2] - box[0]) * (box[3] - box[1])


def _overlap(first: Box, second: Box) -> bool:
    return first[0] < second[2] and second[0] < first[2] and first[1] < second[3] and second[1] < first[3]
