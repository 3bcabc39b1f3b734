"""The vectors of documents, pooled from those of their pages as they lie in page files."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain

from samehand.store.folder import Store
from samehand.store.lines import LINES
from samehand.store.pages import read_records
from samehand.store.records import AlbumPage, Group
from samehand.strokes.vectors import StrokeVector, pooled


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
