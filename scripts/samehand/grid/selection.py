"""From traced samples to sets: which samples are kept, and why the others are not."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, cast

from samehand.corpus.records import Sample, Skipped
from samehand.grid.layout import Layout
from samehand.grid.traces import Entry, Place
from samehand.outline.records import Outline, best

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
    documents: Sequence[str], labels: Iterable[Label], index: Mapping[str, Entry], max_samples: int
) -> Selection:
    """Keep the best samples of each letter in each document.

    A sample that is not in ``index`` yet is taken to be new and good, which bounds the work from above.
    """
    usable = defaultdict(list)
    skipped = []
    for label in sorted(labels):
        entry = index.get(label.key) or Entry(("", 0), f"untraced {label.key}", float("inf"))
        if entry.digest:
            usable[label.document, label.letter].append((label, entry))
        else:
            skipped.append(Skipped(*label[:4], reason=label.named(entry.reason)))
    kept = {}
    over = f"over the cap of {max_samples} samples of a letter in a document (max_samples)"
    for place, found in usable.items():
        # An entry has the two things that the ranking looks at, quality and digest, and costs no reading.
        order = best(cast(list[Outline], [entry for _, entry in found]), max_samples)
        kept[place] = [found[i] for i in order]
        for i in sorted(set(range(len(found))).difference(order)):
            skipped.append(Skipped(*found[i][0][:4], reason=over, chosen=True))
    digests = {place: [entry.digest for _, entry in found] for place, found in kept.items()}
    return Selection(kept, skipped, Layout.of(documents, digests))
