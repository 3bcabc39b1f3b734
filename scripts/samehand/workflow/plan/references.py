"""The documents of reference collections join a run, as if their photographs had been read in it."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path

import numpy as np

from samehand.corpus.samples import Corpus
from samehand.evidence.strokes.compare import ratio_matrix
from samehand.grid.selection import Label
from samehand.outline.drawing import PNG_MARGIN, as_pixels
from samehand.outline.traced import Outline
from samehand.results.packing import sources_of
from samehand.store.files import digest_of
from samehand.store.folder import Store
from samehand.store.gallery import make_thumbnail
from samehand.store.index import AlbumPage, Group, PackUse, Told
from samehand.store.packs import Pack, PackedDocument
from samehand.store.pages import Record, write_pages
from samehand.store.runs import RunFolder
from samehand.store.traces import Trace
from samehand.store.vectors import read_vectors, vector_groups
from samehand.strokes.vectors import StrokeVector

#: A pack with more vectors than this gives only the nearest, and a sample that shows what is usual in it.
MOST_JOINED = 500
# The sample is the one that a run with the whole pack would take, so the ratios are the same.
_SAMPLE, _NEAREST, _LEAST_NEAREST = 256, 32, 10


@dataclass(frozen=True)
class Joined:
    """What the packs add: a page for each document, and its letters with their outlines and manners."""

    uses: list[PackUse] = field(default_factory=list)
    pages: list[AlbumPage] = field(default_factory=list)
    letters: dict[Label, tuple[Outline, str]] = field(default_factory=dict)

    def traces(self, stored: Mapping[str, object]) -> Iterator[Trace]:
        """Of the letters whose keys are not ``stored``. The outline stands in for the clip."""
        for label, (outline, manner) in self.letters.items():
            if label.key not in stored:
                points = np.concatenate(outline.rings)
                size = (points.max(0) + points.min(0).clip(0)).clip(1)
                pixels = as_pixels(outline, tuple(size[::-1]))[PNG_MARGIN:-PNG_MARGIN, PNG_MARGIN:-PNG_MARGIN]
                jpeg, scale = make_thumbnail(pixels)
                across, down = (np.array(scale) * pixels.shape[::-1] / size).tolist()
                yield Trace(label.key, outline, thumbnail=jpeg, scale=(across, down), manner=manner)


def join_packs(
    run: RunFolder, store: Store, corpus: Corpus, pages: Sequence[AlbumPage], groups: Mapping[str, Group]
) -> Joined:
    """Add the packs of the setting ``reference`` to the ``corpus`` and its ``pages``.

    Their vectors are stored unless they are among the ``groups``. A document that the run has already, by a
    photograph or a letter, is not added again: what the pack knows of it is told of the run's own.
    """
    joined, file, records = Joined(), run.stored("describe", "reference"), {}
    owners = {sample.id: sample.document for sample in corpus.samples}
    owners |= {source: page.document for page in pages for source in sources_of([page])}
    taken = set(corpus.documents)
    for pack in (Pack(Path(path)) for path in run.settings().reference_paths):
        vectors, outlines = _chosen(pack, store, pages), pack.outlines()
        names, told, added, beyond = {}, {}, [], Counter[str]()
        for own in pack.documents:
            marks = [*own.sources, *(letter.id for letter in own.letters)]
            if twin := next(filter(None, map(owners.get, marks)), None):
                names[own.name] = twin
            elif own.has_vector and own.name not in vectors:
                beyond[own.hand] += 1
                continue
            else:
                name = own.name
                while name in taken:
                    name += f" ({Path(pack.name).stem})"
                names[own.name] = name
                taken.add(name)
                added.append((own, marks))
            told[names[own.name]] = Told(own.hand, own.date, *own.years)
        for own, marks in added:
            name, group = names[own.name], None
            owners |= dict.fromkeys(marks, name)
            if vector := vectors.get(own.name):
                key = "vector-packed-" + digest_of([pack.seal, own.name])[:32]
                if not (group := groups.get(key)):
                    group, records[key] = (file, key), Record(key, vector.to_arrays())
            joined.pages.append(_page(own, names, group))
            for letter, outline in zip(own.letters, outlines.get(own.name, ()), strict=True):
                label = Label(
                    letter.id, name, letter.letter, pack.name, digest_of([pack.seal, letter.id]), name
                )
                joined.letters[label] = outline, letter.manner
        documents = [names[own.name] for own, _ in added]
        joined.uses.append(PackUse(pack.name, pack.credit, documents, told, dict(beyond)))
    if records:
        write_pages(run.store.root / file, records.values())
    return joined


def _page(own: PackedDocument, names: Mapping[str, str], vector: Group | None) -> AlbumPage:
    name, shares = names[own.name], [names[other] for other in own.shares if other in names]
    page = AlbumPage(name, name, "", digest=digest_of(own.sources), vector=vector, shares=shares)
    return replace(page, partial=own.partial, part_of=own.part_of)


def _chosen(pack: Pack, store: Store, pages: Sequence[AlbumPage]) -> dict[str, StrokeVector]:
    """The vectors of the pack's documents that join the run."""
    rows = list(range(len(pack.described)))
    if len(rows) > MOST_JOINED:
        own, ratios, digests = read_vectors(store, list(vector_groups(pages).values())), [], []
        for some in pack.vectors():
            # A noisy vector's ratios scatter widely, and must not crowd out the others.
            reliability = np.array([vector.within / (vector.within + vector.noise) for vector in some])
            ratios.append(ratio_matrix(own, some) * np.sqrt(reliability))
            digests += [vector.digest() for vector in some]
        keep = max(_LEAST_NEAREST, min(_NEAREST, MOST_JOINED // max(len(own), 1)))
        nearest = np.argsort(-np.hstack(ratios), axis=1, kind="stable")[:, :keep]
        rows = sorted({*nearest.ravel().tolist(), *sorted(rows, key=digests.__getitem__)[:_SAMPLE]})
    return dict(zip((pack.described[row].name for row in rows), chain(*pack.vectors(rows)), strict=True))
