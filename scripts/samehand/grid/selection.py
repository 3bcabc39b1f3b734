"""From traced samples to sets: which samples are kept, and why the others are not."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from samehand.corpus.letters.duplicates import NEAR_COPY
from samehand.corpus.samples import Sample, Skipped, is_found
from samehand.grid.cells import Sources
from samehand.grid.copies import find_copies
from samehand.grid.layout import Layout
from samehand.outline.manner import OF_CARVINGS
from samehand.outline.traced import best
from samehand.store.folder import Store
from samehand.store.traces import Entry, Place

_IMAGE = "<image>"


class Label(NamedTuple):
    """What a run needs to know of a sample once it is traced. ``image`` names its image in messages."""

    id: str
    document: str
    letter: str
    origin: str
    key: str
    image: str

    @classmethod
    def of(cls, sample: Sample) -> "Label":
        """The label of a sample."""
        return cls(sample.id, sample.document, sample.letter, sample.origin, sample.key, sample.image_name)

    def unnamed(self, message: str) -> str:
        """A message about the sample in the form that is stored, since its image may later be renamed."""
        return message.replace(self.image, _IMAGE)

    def named(self, message: str) -> str:
        """Undo :meth:`unnamed`, with the name that the image has now."""
        return message.replace(_IMAGE, self.image)


@dataclass(frozen=True, eq=False)
class Selection:
    """``kept`` has the samples of each document and letter in the order of a cell's rows."""

    kept: dict[tuple[str, str], list[tuple[Label, Entry]]]
    skipped: list[Skipped]
    layout: Layout

    @property
    def sources(self) -> Sources:
        """Where each document's kept samples come from."""
        samples: dict[str, list[tuple[bool, bool]]] = defaultdict(list)
        for (document, _), own in self.kept.items():
            samples[document] += [(entry.manner in OF_CARVINGS, is_found(label.id)) for label, entry in own]
        return Sources.of(samples[document] for document in self.layout.documents)

    @cached_property
    def places(self) -> list[list[Place]]:
        """Where the samples of each of the layout's sets are stored."""
        rows, columns = (
            {name: i for i, name in enumerate(names)}
            for names in (self.layout.documents, self.layout.letters)
        )
        places = {
            int(self.layout.members[rows[document], columns[letter]]): [entry.place for _, entry in found]
            for (document, letter), found in self.kept.items()
        }
        return [places[number] for number in range(len(places))]


def select(
    store: Store,
    documents: Sequence[str],
    labels: Iterable[Label],
    index: Mapping[str, Entry],
    max_samples: int,
) -> Selection:
    """Keep the best samples of each letter in each document, and of near copies only the best.

    A sample that is not in ``index`` yet is taken to be new and good, which bounds the work from above.
    """
    usable = defaultdict(list)
    skipped = []
    for label in sorted(labels):
        entry = index.get(label.key) or Entry(("", 0), f"untraced {label.key}", float("inf"))
        if entry.digest:
            usable[label.document, label.letter].append((label, entry))
        else:
            skipped.append(Skipped(*label[:4], label.named(entry.reason)))
    ranked = {place: [found[i] for i in _ranking(found)] for place, found in usable.items()}
    stored = {place: [pair for pair in found if pair[0].key in index] for place, found in ranked.items()}
    images = {entry.place: label.image for found in stored.values() for label, entry in found}
    copies = find_copies(
        store, {place: [entry.place for _, entry in found] for place, found in stored.items()}, images
    )
    kept = {}
    over = f"over the cap of {max_samples} samples of a letter in a document (max_samples)"
    for place, found in ranked.items():
        originals = {stored[place][i][0]: stored[place][j][0] for i, j in copies.get(place, {}).items()}
        skipped += [
            Skipped(*copy[:4], f"{NEAR_COPY}: see {of.origin}", True) for copy, of in originals.items()
        ]
        distinct = [pair for pair in found if pair[0] not in originals]
        kept[place] = distinct[:max_samples]
        skipped += [Skipped(*label[:4], over, True) for label, _ in distinct[max_samples:]]
    digests = {place: [entry.digest for _, entry in found] for place, found in kept.items()}
    return Selection(kept, skipped, Layout.of(documents, digests))


def _ranking(found: Sequence[tuple[Label, Entry]]) -> list[int]:
    """Best first, but every mark before any find."""
    return sorted(best([entry for _, entry in found], len(found)), key=lambda i: is_found(found[i][0].id))
