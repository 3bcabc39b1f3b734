"""The evidence of a run's strokes, from its stored vectors and shards of ratios."""

from collections.abc import Sequence

import numpy as np

from samehand.evidence.pairs import ranks
from samehand.evidence.strokes.compare import Ratios, compare_pairs, reliability
from samehand.evidence.strokes.record import StrokeEvidence, stroke_evidence
from samehand.grid.layout import Layout
from samehand.settings import Settings
from samehand.store.folder import Store
from samehand.store.index import AlbumIndex
from samehand.store.pages import read_records
from samehand.store.vectors import read_vectors, vector_groups
from samehand.strokes.vectors import StrokeVector


def read_evidence(
    store: Store, album: AlbumIndex, layout: Layout, settings: Settings
) -> StrokeEvidence | None:
    """For the documents of ``layout``; None unless one has strokes.

    After a shortlist its pairs are each document's nearest by strokes, and those whose letters were compared.
    """
    groups = vector_groups(album.pages)
    if not groups:
        return None
    by_name = dict(zip(groups, read_vectors(store, list(groups.values())), strict=True))
    vectors = [by_name.get(document) for document in layout.documents]
    number = {document: index for index, document in enumerate(layout.documents)}
    ratios = _joined([])
    for block, record in zip(
        album.blocks, read_records(store, (b.ratios for b in album.blocks)), strict=True
    ):
        rows, columns = (np.array([number[name] for name in side]) for side in (block.rows, block.columns))
        held = record.arrays
        ratios = _joined([ratios, Ratios(rows[held["first"]], columns[held["second"]], held["ratio"])])
    if layout.chosen is not None:
        by_letters = compare_pairs(vectors, layout.chosen[0], layout.chosen[1])
        ratios = _joined([_nearest(ratios, vectors, settings.shortlist), by_letters])
    return stroke_evidence(vectors, ratios, settings.writing)


def _joined(parts: Sequence[Ratios]) -> Ratios:
    none = Ratios(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0, np.float32))
    return Ratios(*map(np.concatenate, zip(none, *parts, strict=True)))


def _nearest(ratios: Ratios, vectors: Sequence[StrokeVector | None], keep: int) -> Ratios:
    """The pairs in which one document has the other among its ``keep`` nearest, as `compare_block` ranks."""
    reliable = reliability(vectors)
    cosines = ratios.ratio * np.sqrt(reliable[ratios.first] * reliable[ratios.second])
    rank = ranks(np.concatenate([ratios.first, ratios.second]), np.tile(-cosines, 2))
    kept = (rank < keep).reshape(2, -1).any(0)
    return Ratios(ratios.first[kept], ratios.second[kept], ratios.ratio[kept])
