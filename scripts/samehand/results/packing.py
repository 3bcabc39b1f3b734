"""From a finished run to a reference collection."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

import cv2
import numpy as np

from samehand.corpus.samples import is_found
from samehand.errors import SamehandError
from samehand.outline.traced import Outline
from samehand.report.tables import TableFolder
from samehand.results.folder import SUMMARY, ResultsFolder
from samehand.results.summary import versions
from samehand.store.folder import Store
from samehand.store.index import AlbumIndex, AlbumPage, Place, SamplePlaces
from samehand.store.packs import PackedDocument, PackedLetter, write_pack
from samehand.store.runs import RunFolder
from samehand.store.traces import read_rows, read_traces
from samehand.store.vectors import read_vectors, vector_groups

# The outlines of an unmarked document with more points than this are thinned, to keep it under 150 kB.
_MOST_POINTS, _TOLERANCE = 16_000, 0.0015


def sources_of(pages: Iterable[AlbumPage]) -> list[str]:
    """The digests of what was read of these photographs, by which a document is known in another run."""
    return sorted({page.reading[1].rpartition("-")[2] for page in pages if page.reading})


def pack_results(results: ResultsFolder, target: Path, credit: str) -> tuple[list[PackedDocument], list[str]]:
    """Write the run's own documents to ``target``. Returns them, and the names of those that gave nothing."""
    if not (results.root / SUMMARY).is_file():
        raise SamehandError(f"{results.root} holds no finished run of samehand: it has no {SUMMARY}.")
    with results.locked():
        tables, now = TableFolder(results.root), versions()
        if any(tables.summary["versions"].get(step) != now[step] for step in ("outline", "strokes", "page")):
            raise SamehandError(f"{results.root} was made by another release. Repeat its run, and then pack.")
        if not results.is_intact():
            raise SamehandError(f"A file in {results.root} was changed. Repeat its run, and then pack.")
        run = RunFolder(results.store.run(tables.summary["run"]))
        album, places = run.load(AlbumIndex), run.load(SamplePlaces).places
        pages, samples = defaultdict(list), defaultdict(list)
        for page in album.pages:
            pages[page.document].append(page)
        for row in tables.rows("samples"):
            samples[row["document"]].append((row["id"], row["letter"]))
        traced = _traced(results.store, [places[sample] for own in samples.values() for sample, _ in own])
        groups, packed, documents, empty = vector_groups(album.pages), album.packed, [], []
        for row in tables.rows("dates"):
            own = pages[name := row["document"]]
            if name in packed:
                continue
            if (own and all(page.unclear for page in own)) or not (name in groups or samples[name]):
                empty.append(name)
                continue
            first, last = (int(row[end]) if row[end] else None for end in ("known_from", "known_to"))
            letters = [
                PackedLetter(sample, letter, traced[places[sample]][0].quality, traced[places[sample]][1])
                for sample, letter in samples[name]
            ]
            document = PackedDocument(
                name=name,
                hand=row["known_hand"],
                date=" ".join(row["known_date"].split()),
                years=(first, last),
                has_vector=name in groups,
                letters=letters,
                sources=sources_of(own),
                shares=sorted({other for page in own for other in page.shares}),
                partial=any(page.partial for page in own),
                part_of=next((page.part_of or page.book for page in own), ""),
            )
            documents.append(document)
        if not documents:
            raise SamehandError(f"No document of {results.root} has strokes or letters to pack.")
        vectors = read_vectors(results.store, [groups[own.name] for own in documents if own.has_vector])
    outlines: list[Outline] = []
    for document in documents:
        whole = [traced[places[letter.id]][0] for letter in document.letters]
        is_large = sum(len(ring) for outline in whole for ring in outline.rings) > _MOST_POINTS
        is_unmarked = all(is_found(letter.id) for letter in document.letters)
        outlines += map(_thinned, whole) if is_large and is_unmarked else whole
    write_pack(target, credit, documents, vectors, outlines)
    return documents, empty


def _thinned(outline: Outline) -> Outline:
    """With fewer points, on a grid. It moves by about `_TOLERANCE` of its size."""
    tolerance = _TOLERANCE * float(np.ptp(np.concatenate(outline.rings), axis=0).max())
    step = 2.0 ** np.floor(np.log2(tolerance))
    rings = [np.rint(cv2.approxPolyDP(ring, tolerance, True)[:, 0] / step) * step for ring in outline.rings]
    kept = (new if len(new) > 2 else old for new, old in zip(rings, outline.rings, strict=True))
    return Outline(tuple(ring.astype(np.float32) for ring in kept), outline.quality)


def _traced(store: Store, places: Sequence[Place]) -> dict[Place, tuple[Outline, str]]:
    """The outline at each place, and the manner of its tracing."""
    by_file, traced = defaultdict(list), {}
    for place in places:
        by_file[place[0]].append(place)
    for name, own in by_file.items():
        traces, (manners,) = (
            read_traces(store, name, [row for _, row in own]),
            read_rows(store, own, ["manner"]),
        )
        for place, trace, manner in zip(own, traces, manners, strict=True):
            assert trace.outline
            traced[place] = trace.outline, manner.decode()
    return traced
