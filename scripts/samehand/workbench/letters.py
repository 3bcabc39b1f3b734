"""The letters on each photograph: the marks, and the last run's finds as they have been judged since."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from samehand.corpus.found import is_at
from samehand.corpus.letters.duplicates import Box
from samehand.workbench.fields import Rect
from samehand.workbench.project.marks import Placed, Rejections, Rings, edges_of
from samehand.workbench.project.state import Project
from samehand.workbench.results import FoundRow, FoundTable, LastRun

#: So many samples of a letter make it count in full for a verdict.
ENOUGH = 5
MARKED, FOUND, ACCEPTED, RELABELLED, REJECTED = "marked", "found", "accepted", "relabelled", "rejected"
#: A mark that the setting ``exclude_samples`` leaves out.
EXCLUDED = "excluded"
_LEAST_SPREAD = 0.25  # A letter is needed if it is in this share of the documents that have the commonest.


@dataclass(frozen=True, slots=True)
class ShownLetter:
    """One place on a photograph. A find has the letter as which it was ``found``. It and an excluded mark
    have an ``id``."""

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
    #: How a find came about, as in ``found.csv``.
    source: str = ""


class OnPhotograph:
    """The letters of one photograph. Those in a region that is left out have no document."""

    def __init__(self, project: Project, image: str, finds: FoundTable, rejected: Sequence[Box]) -> None:
        self._image, self._finds, self._rejected = image, finds, rejected
        self._marks, self._place = project.marks.get(image, ()), project.placer(image)
        self._excluded = project.excluded.get(image, {})
        self._document = project.photo(image).document
        self._is_as_found = not (
            self._marks or rejected or image in finds.left_out or project.regions.get(image)
        )
        self._of: dict[str | None, list[ShownLetter]] = {}

    def letters(self, letter: str | None = None) -> list[ShownLetter]:
        """All of them, or those that are marked or were found as one letter."""
        if letter not in self._of:
            if letter is None or self._is_as_found:
                finds = self._finds.on(self._image, letter)
                self._of[letter] = [
                    replace(_as_mark(own), state=EXCLUDED, id=self._excluded[own.box])
                    if own.box in self._excluded and own.state not in (FOUND, REJECTED)
                    else own
                    for own in _merged(self._image, self._marks, finds, self._rejected, self._place)
                ]
            else:
                self._of[letter] = [
                    own if own.found in (None, letter) else _as_mark(own)
                    for own in self.letters()
                    if letter in (own.letter, own.found)
                ]
        return self._of[letter]

    @cached_property
    def counts(self) -> Mapping[tuple[str, str, bool], int]:
        """How many samples count: by document, letter and whether they are marked."""
        if self._is_as_found:
            found = self._finds.texts.get(self._image, {})
            return {(self._document, letter, False): len(texts) for letter, texts in found.items()}
        counted = (own for own in self.letters() if own.document and own.state not in (REJECTED, EXCLUDED))
        return Counter((own.document, own.letter, own.state != FOUND) for own in counted)


def _as_mark(letter: ShownLetter) -> ShownLetter:
    return replace(letter, state=MARKED, id=None, found=None, confidence=None)


class LetterIndex:
    """Lays marks and rejections over finds, again only for the photographs on which something has changed."""

    def __init__(self) -> None:
        self._known: dict[str, tuple[object, OnPhotograph]] = {}
        self._rejected: tuple[Sequence[str], Rejections] = ((), Rejections(()))

    def on(self, project: Project, results: LastRun, image: str) -> OnPhotograph:
        """The letters on a photograph."""
        if self._rejected[0] is not (ids := project.settings.exclude_samples):
            self._rejected = ids, Rejections(ids)
        finds = results.finds
        rejected = list(self._rejected[1].beside(finds.first_ids.get(image, "")).values())
        key = (
            finds,
            project.marks.get(image),
            rejected,
            project.excluded.get(image),
            project.regions.get(image),
            project.photo(image).document,
        )
        if (entry := self._known.get(image)) is None or entry[0] != key:
            entry = self._known[image] = key, OnPhotograph(project, image, finds, rejected)
        return entry[1]

    def _all(self, project: Project, results: LastRun) -> Iterator[OnPhotograph]:
        found = results.finds.first_ids
        return (
            self.on(project, results, image)
            for image in project.photos
            if image in project.marks or image in found
        )

    def counts(self, project: Project, results: LastRun) -> Counter[tuple[str, str, bool]]:
        """How many samples count: by document, letter and whether they are marked."""
        total = Counter[tuple[str, str, bool]]()
        for photograph in self._all(project, results):
            total.update(photograph.counts)
        return total

    def of(self, project: Project, results: LastRun, letter: str) -> list[ShownLetter]:
        """All that is marked or was found as a letter, by document, with the surest finds first."""
        rank = {document: number for number, document in enumerate(project.documents)}
        letters = (
            own for each in self._all(project, results) for own in each.letters(letter) if own.document
        )
        return sorted(letters, key=lambda own: (rank[own.document], bool(own.found), -(own.confidence or 0)))


def _merged(
    image: str,
    marks: Sequence[Placed],
    finds: Iterable[FoundRow],
    rejected: Sequence[Box],
    place: Callable[[Rect], str],
) -> Iterator[ShownLetter]:
    """A mark in the place of a find hides it, and is that find if it was made by accepting it."""

    def marked(mark: Placed) -> ShownLetter:
        return ShownLetter(
            image,
            place(mark.box),
            mark.box,
            mark.letter,
            MARKED,
            rings=mark.rings or None,
            origin=mark.origin,
        )

    free = {number: mark.edges for number, mark in enumerate(marks)}
    taken = list(free.values())
    for find in finds:
        if not is_at(edges := edges_of(find.box), taken):
            state = REJECTED if is_at(edges, rejected) else FOUND
            shown = ShownLetter(image, place(find.box), find.box, find.letter, state, find.id, find.letter)
            yield replace(shown, confidence=find.confidence, source=find.source)
        elif (
            number := next((n for n in free if free[n] == edges and marks[n].is_accepted(find.id)), None)
        ) is not None:
            del free[number]
            state = ACCEPTED if marks[number].letter == find.letter else RELABELLED
            yield replace(
                marked(marks[number]), state=state, id=find.id, found=find.letter, confidence=find.confidence
            )
    for mark in (marks[number] for number in free):  # A run lists no find that was accepted before it.
        is_accepted = mark.is_accepted(name := mark.row.get("find", ""))
        yield (
            replace(marked(mark), state=ACCEPTED, id=name, found=mark.letter) if is_accepted else marked(mark)
        )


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
