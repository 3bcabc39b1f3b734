"""What a run starts from, as it is handed from one step of the planning to the next."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from samehand.corpus.material import Material
from samehand.settings import Settings
from samehand.store.files import digest_of
from samehand.store.folder import Store
from samehand.store.index import AlbumPage, Group
from samehand.store.pages import read_groups
from samehand.workflow.plan.batches import Sizing

# The kinds of group that a forced rule makes anew, with those that follow from them.
_REDONE = {
    "learn": ("finder", "finds"),
    "read": ("reading", "strokes", "vector", "finds", "ratios"),
    "search": ("strokes", "vector", "finds", "ratios"),
    "compare": ("ratios",),
}


@dataclass(frozen=True)
class PageFiles:
    """The ``stored`` files that hold groups, the ``forced`` rules, and the files that this run ``makes``."""

    stored: Sequence[str]
    forced: Sequence[str] = ()
    makes: Sequence[str] = ()

    def groups(self, store: Store, dry: bool = False) -> dict[str, Group]:
        """The groups that may be used, by name. In a ``dry`` run nothing has been made."""
        stale = tuple(kind for rule in self.forced for kind in _REDONE.get(rule, ()))
        kept = {
            name: at for name, at in read_groups(store, self.stored).items() if not name.startswith(stale)
        }
        return kept | read_groups(store, () if dry else self.makes)


@dataclass(frozen=True)
class Start:
    """A run's material, the digest of its ``training`` set, and the stored files that it may read.

    ``finder`` is where the finder is, or will be once it is learnt.
    """

    FILE: ClassVar[str] = "start.json"
    material: Material
    training: str
    page_files: PageFiles
    traces: Sequence[str]
    shards: Sequence[str]
    sizing: Sizing
    dry: bool = False
    finder: Group | None = None


@dataclass(frozen=True)
class Reviewed:
    """The ``start``, and one of the ``pages`` for each of its photographs, so far with its reading alone."""

    FILE: ClassVar[str] = "reviewed.json"
    start: Start
    pages: Sequence[AlbumPage]


def training_digest(material: Material, settings: Settings) -> str:
    """A digest of all that the finder is learnt from; empty if there are no marks.

    The clips of one document are sized and judged together, and two settings help to tell ink from ground.
    """
    together = defaultdict(list)
    for sample in material.training_marks:
        together[None if sample.region else sample.document].append((sample.key, sample.letter))
    marks = sorted(map(sorted, together.values()))
    return digest_of([marks, settings.ink, settings.writing])[:32] if marks else ""
