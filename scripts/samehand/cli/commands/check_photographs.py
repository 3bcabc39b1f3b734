"""What ``samehand check`` says of photographs. It opens every header, and reads the lines of a few."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

from samehand.corpus.material import Material
from samehand.corpus.photographs.album import Photo
from samehand.errors import SamehandError, UnusableLetter
from samehand.files.paged import split_page
from samehand.plurals import counted
from samehand.report.contact_sheet import PageTile, make_page_tile

MOST_READ = 12  # Without --all, so that any corpus takes seconds.
_DOCUMENTS_NAMED = 5
_PAGES_LISTED = 1000
_DIRECTIONS = {"ltr": "read from the left", "rtl": "read from the right"}


def look_at_photographs(photos: Sequence[Photo]) -> list[Photo]:
    """The photographs, with the faults that their headers show."""
    from samehand.corpus.photographs.working_copy import (
        header_fault,  # Slow to import, and most corpora have none.
    )

    return [replace(photo, fault=header_fault(photo)) for photo in photos]


def try_photographs(photos: Sequence[Photo], everything: bool) -> list[PageTile]:
    """Read and review some photographs as a run would, from all over the corpus."""
    usable = [photo for photo in photos if not photo.fault]
    if not usable:
        return []
    from samehand.capitals.transcript import read_photograph
    from samehand.corpus.photographs.working_copy import load_photo
    from samehand.page.drawing import overlay
    from samehand.page.review import review
    from samehand.page.turning import with_turn

    count = len(usable) if everything else min(len(usable), MOST_READ)
    readings, warnings, tiles = {}, {}, []
    said: set[tuple[str, str]] = set()
    for photo in (usable[number * len(usable) // count] for number in range(count)):
        name = photo.title
        try:
            loaded = load_photo(photo)
        except UnusableLetter as error:
            tiles.append(PageTile(name, "", 0, str(error), ()))
            continue
        reading = read_photograph(loaded.pixels, loaded.usable, loaded.lines, photo.turn, photo.direction)
        readings[name] = reading
        # What is said of the file holds for all its regions, and is said of the first.
        warnings[name] = [text for text in loaded.warnings if (photo.name, text) not in said]
        said |= {(photo.name, text) for text in loaded.warnings}
    for name, decision in review({name: reading.summary for name, reading in readings.items()}).items():
        reading = with_turn(readings[name], decision.turned)
        notes = (*warnings[name], *reading.notes, *decision.notes)
        tiles.append(make_page_tile(name, overlay(reading), len(reading.lines), reading.refusal, notes))
    return tiles


def remarks(tiles: Sequence[PageTile]) -> list[str]:
    """What is worth saying of the photographs that were read."""
    return [f"{tile.name}: {remark}" for tile in tiles for remark in (tile.reason, *tile.notes) if remark]


def photographs_summary(material: Material, tiles: Sequence[PageTile]) -> Iterator[str]:
    """Which documents the photographs make, and what a run will do with them."""
    usable = [photo for photo in material.photos if not photo.fault]
    if not usable:
        return
    documents = sorted({photo.document for photo in usable})
    names = ", ".join(documents[:_DOCUMENTS_NAMED]) + (", ..." if documents[_DOCUMENTS_NAMED:] else "")
    yield f"{counted(len(usable), 'photograph')} of {counted(len(documents), 'document')} ({names})."
    if settled := len(material.settled):
        yield f"The corrections settle the letters of {counted(settled, 'photograph')}."
    if material.training_marks:
        marks = counted(len(material.training_marks), "mark")
        yield f"A run learns the letters from {marks}, and looks for them."
    else:
        yield "With no marks, a run compares ink by its strokes, and inscriptions by their capitals."
    if editions := len({photo.edition for photo in usable} - {""}):
        yield f"{counted(editions, 'photograph')} with an edition, which a run uses if its text fits."
    lines = counted(sum(tile.lines for tile in tiles), "line")
    rest = f" of the {len(usable):,}; --all reads them all" * (len(tiles) < len(usable))
    yield f"Found {lines} of writing in {counted(len(tiles), 'photograph')}{rest}."


def book_order(photos: Sequence[Photo], everything: bool) -> Iterator[str]:
    """The pages of each book in order. Those that follow one another in a PDF or TIFF are one line."""
    for book, group in itertools.groupby((photo for photo in photos if photo.book), lambda photo: photo.book):
        pages = list(group)
        direction = _DIRECTIONS.get(pages[0].direction, "its direction is judged from the pages")
        yield f"Order of the book {book} ({counted(len(pages), 'page')}; {direction}):"
        lines = []
        for _, stretch in itertools.groupby(enumerate(pages, 1), _stretch):
            (number, first), *rest = stretch
            text = f"{first.name} to {rest[-1][1].name}" if rest else first.name
            remarks = [f"folio {first.folio}" * bool(first.folio), "not used" * bool(first.fault)]
            lines.append(f"  {number:>4}  {', '.join([text, *filter(None, remarks)])}")
        if len(lines) > _PAGES_LISTED and not everything:
            half = _PAGES_LISTED // 2
            lines[half:-half] = [f"  and {len(lines) - _PAGES_LISTED:,} more; --all lists them"]
        yield from lines


def _stretch(numbered: tuple[int, Photo]) -> object:
    """What is the same for pages of one file that keep its order, and have nothing of their own to show."""
    number, photo = numbered
    file, page = split_page(photo.name)
    return (file, page - number) if page and not photo.folio and not photo.fault else number


def require_training_marks(material: Material) -> None:
    """Raise SamehandError if there are marks to learn from, but too few."""
    if material.training_marks and any(not photo.fault for photo in material.photos):
        from samehand.finding.learning import LEAST_MARKS

        if (count := len(material.training_marks)) < LEAST_MARKS:
            raise SamehandError(
                f"{counted(count, 'mark')} are too few to learn from: at least {LEAST_MARKS} are needed, and "
                "some hundreds are better."
            )
