"""How the strokes of a run's photographs rank its documents."""

from collections import defaultdict
from collections.abc import Sequence
from typing import overload

import numpy as np

from samehand.evidence.neighbours import MOST_NEIGHBOURS, Ranking
from samehand.evidence.pairs import standard_scores
from samehand.grid.layout import Layout
from samehand.store.folder import Store
from samehand.store.pages import read_strokes
from samehand.store.records import AlbumPage, Group
from samehand.strokes.records import PageStrokes


class _OnDemand(Sequence[list[PageStrokes]]):
    """The strokes of each document's photographs, read when they are asked for."""

    def __init__(self, store: Store, groups: Sequence[Sequence[Group]]) -> None:
        self._store, self._groups = store, groups

    def __len__(self) -> int:
        return len(self._groups)

    @overload
    def __getitem__(self, index: int) -> list[PageStrokes]: ...
    @overload
    def __getitem__(self, index: slice) -> "_OnDemand": ...
    def __getitem__(self, index: int | slice) -> "list[PageStrokes] | _OnDemand":
        if isinstance(index, slice):
            return _OnDemand(self._store, self._groups[index])
        return [read_strokes(self._store, group) for group in self._groups[index]]


def rank_by_strokes(store: Store, layout: Layout, pages: Sequence[AlbumPage]) -> Ranking | None:
    """How unlike the strokes of each two documents are; None unless two have any.

    After a shortlist only its pairs are given, and each document's nearest by strokes.
    """
    documents = layout.documents
    groups = defaultdict(list)
    for page in pages:
        if page.strokes:
            groups[page.document].append(page.strokes)
    described = np.array([number for number, name in enumerate(documents) if name in groups], np.intp)
    if len(described) < 2:
        return None
    from samehand.evidence.strokes.ranking import (
        distances,  # Slow to import, and most runs have no photographs.
    )

    apart = distances(_OnDemand(store, [groups[documents[number]] for number in described]))
    wanted = np.full(apart.shape, layout.chosen is None)
    if layout.chosen is not None:
        row = np.full(len(documents), -1)
        row[described] = np.arange(len(described))
        one, other = row[layout.chosen[:2, (row[layout.chosen[:2]] >= 0).all(0)]]
        wanted[one, other] = True
        np.put_along_axis(wanted, apart.argsort(1, kind="stable")[:, : MOST_NEIGHBOURS + 1], True, 1)
    first, second = np.nonzero(np.triu(wanted | wanted.T, 1))
    unlike = standard_scores(apart[first, second], apart[np.tri(len(apart), k=-1, dtype=bool)])
    return Ranking(described[first], described[second], unlike)
