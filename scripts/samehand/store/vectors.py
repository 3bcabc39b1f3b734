"""The vectors of lines and of documents, as they lie in page files."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from samehand.store.folder import Store
from samehand.store.index import AlbumPage, Group
from samehand.store.pages import Record, read_records
from samehand.strokes.line_vectors import LineVectors
from samehand.strokes.vectors import StrokeVector, pooled

#: The names of their arrays begin so.
LINES = "lines_"


def vector_record(
    name: str, vector: StrokeVector, lines: LineVectors, other: Sequence[int], boxes: Sequence[Sequence[int]]
) -> Record:
    """``other`` has the lines, from 0, that are in a second hand and so not in the ``vector``."""
    arrays = vector.to_arrays() | {LINES + key: array for key, array in lines.to_arrays().items()}
    return Record(name, arrays, notes={"other_lines": list(other), "boxes": boxes})


def read_line_vectors(store: Store, groups: Iterable[Group]) -> Iterator[LineVectors]:
    """One for each group."""
    for record in read_records(store, groups, lambda key: key.startswith(LINES)):
        yield LineVectors.from_arrays(
            {key.removeprefix(LINES): array for key, array in record.arrays.items()}
        )


def vector_groups(pages: Iterable[AlbumPage]) -> dict[str, list[Group]]:
    """Where the vectors of each document's pages are, in an order that no name has a part in."""
    groups = defaultdict(list)
    for page in pages:
        if page.vector:
            groups[page.document].append(page.vector)
    return {document: sorted(own, key=lambda group: group[1]) for document, own in groups.items()}


def read_vectors(store: Store, documents: Sequence[Sequence[Group]]) -> list[StrokeVector]:
    """One vector for each document."""
    groups = sorted(set(chain(*documents)))  # File by file.
    pages = {
        group: StrokeVector.from_arrays(record.arrays)
        for group, record in zip(
            groups, read_records(store, groups, lambda key: not key.startswith(LINES)), strict=True
        )
    }
    return [pooled([pages[group] for group in own]) for own in documents]
