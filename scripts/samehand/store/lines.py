"""The vectors of a page's lines. They lie in the record of its vector, which is that of its main hand."""

from collections.abc import Iterable, Iterator, Sequence

from samehand.store.folder import Store
from samehand.store.pages import Record, read_records
from samehand.store.records import Group
from samehand.strokes.line_vectors import LineVectors
from samehand.strokes.vectors import StrokeVector

#: The names of their arrays begin so.
LINES = "lines_"


def vector_record(name: str, vector: StrokeVector, lines: LineVectors, other: Sequence[int]) -> Record:
    """``other`` has the lines, from 0, that are in a second hand and so not in the ``vector``."""
    arrays = vector.to_arrays() | {LINES + key: array for key, array in lines.to_arrays().items()}
    return Record(name, arrays, notes={"other_lines": list(other)})


def read_line_vectors(store: Store, groups: Iterable[Group]) -> Iterator[LineVectors]:
    """One for each group."""
    for record in read_records(store, groups, lambda key: key.startswith(LINES)):
        yield LineVectors.from_arrays(
            {key.removeprefix(LINES): array for key, array in record.arrays.items()}
        )
