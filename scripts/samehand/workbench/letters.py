"""The letters on each photograph: the marks, and the last run's finds as they have been judged since."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from samehand.corpus.copies import Box
from samehand.corpus.found import is_at
from samehand.workbench.fields import Rect
from samehand.workbench.project.marks import Placed, Rings, edges_of
from samehand.workbench.project.rejections import Rejections
from samehand.workbench.project.state import Project
from samehand.workbench.results import Find, Results

#: So many samples of a letter make it count in full for a verdict.
ENOUGH = 5
MARKED, FOUND, ACCEPTED, RELABELLED, REJECTED = "marked", "found", "accepted", "relabelled", "rejected"
_LEAST_SPREAD = 0.25  # A letter is needed if it is in this share of the documents that have the commonest.


@dataclass(frozen=True, slots=True)
class Letter:
    """One place on a photograph. A find has an ``id``, and the letter as which it was ``found``."""

    image: str
    document: str
    box: Rect
    letter: str
    state: str
    id: str | None = None
    found: str | None = None
    confidence: float | None = None
    rings: Rings | None = None
    origin: str = ""


@dataclass(frozen=True)
class OnPhotograph:
    """The letters of one photograph, and how many of each count: by document, letter and whether marked."""

    letters: Sequence[Letter]
    counts: Counter[tuple[str, str, bool]]


class Letters:
    """Lays marks and rejections over finds, again only for the photographs on which something has changed."""

    def __init__(self) -> None:
        self._known: dict[str, tuple[object, OnPhotograph]] = {}
        self._rejected: tuple[Sequence[str], Rejections] = ((), Rejections(()))

    def on(self, project: Project, results: Results, image: str) -> OnPhotograph:
        """The letters on a photograph. Those in a region that is left out have no document."""
        if self._rejected[0] is not (ids := project.settings.exclude_samples):
            self._rejected = ids, Rejections(ids)
        finds, marks = results.finds.get(image, ()), project.marks.get(image, ())
        rejected = list(self._rejected[1].beside(finds[0].id).values()) if finds else []
        key = results, marks, rejected, project.regions.get(image), project.photo(image).document
        if (entry := self._known.get(image)) is None or entry[0] != key:
            place = project.placer(image)
            letters = [
                replace(own, document=place(own.box)) for own in _merged(image, marks, finds, rejected)
            ]
            counted = (own for own in letters if own.document and own.state != REJECTED)
            counts = Counter((own.document, own.letter, own.state != FOUND) for own in counted)
            entry = self._known[image] = key, OnPhotograph(letters, counts)
        return entry[1]

    def counts(self, project: Project, results: Results) -> Counter[tuple[str, str, bool]]:
        """How many samples count: by document, letter and whether they are marked."""
        total = Counter[tuple[str, str, bool]]()
        for image in project.photos.keys() & {*project.marks, *results.finds}:
            total.update(self.on(project, results, image).counts)
        return total

    def of(self, project: Project, results: Results, letter: str) -> list[Letter]:
        """All that is marked or was found as a letter, by document, with the surest finds first."""
        rank = {document: number for number, document in enumerate(project.documents)}
        letters = [
            own
            if own.found in (None, letter)
            else replace(own, state=MARKED, id=None, found=None, confidence=None)
            for image in project.photos
            if image in project.marks or image in results.finds
            for own in self.on(project, results, image).letters
            if letter in (own.letter, own.found) and own.document
        ]
        return sorted(letters, key=lambda own: (rank[own.document], bool(own.id), -(own.confidence or 0)))


def _merged(
    image: str, marks: Sequence[Placed], finds: Sequence[Find], rejected: Sequence[Box]
) -> Iterator[Letter]:
    """A mark in the place of a find stands for it."""
    free = {number: mark.edges for number, mark in enumerate(marks)}
    taken = list(free.values())
    for find in finds:
        own = Letter(image, "", find.box, find.letter, FOUND, find.id, find.letter, find.confidence)
        if not is_at(edges := edges_of(find.box), taken):
            yield replace(own, state=REJECTED) if is_at(edges, rejected) else own
        elif (number := next((n for n, box in free.items() if is_at(edges, [box])), None)) is not None:
            del free[number]
            mark = marks[number]
            state = ACCEPTED if mark.letter == find.letter else RELABELLED
            yield replace(
                own,
                box=mark.box,
                letter=mark.letter,
                state=state,
                rings=mark.rings or None,
                origin=mark.origin,
            )
    for mark in (marks[number] for number in free):
        yield Letter(image, "", mark.box, mark.letter, MARKED, rings=mark.rings or None, origin=mark.origin)


def by_document(counts: Mapping[tuple[str, str, bool], int]) -> dict[str, Counter[str]]:
    """The samples of each letter in each document."""
    documents: dict[str, Counter[str]] = defaultdict(Counter)
    for (document, letter, _), count in counts.items():
        documents[document][letter] += count
    return documents


def wanted_letters(documents: Mapping[str, Counter[str]]) -> list[str]:
    """The letters worth having in every document, the most widespread first."""
    spread = Counter(letter for counts in documents.values() for letter in counts)
    least = _LEAST_SPREAD * max(spread.values(), default=0)
    return sorted(
        (letter for letter in spread if spread[letter] >= least), key=lambda own: (-spread[own], own)
    )
