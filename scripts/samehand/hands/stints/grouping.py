"""Group the stints of books, and the loose documents beside them, into hands by the one rule."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from samehand.evidence.pairs import Array, Flags, Labels, Pairs
from samehand.evidence.strokes import stroke_evidence
from samehand.evidence.strokes.compare import Ratios, compare_block
from samehand.grid.cells import Cell, Sources
from samehand.hands.attribution import attribute
from samehand.hands.calibration.strokes import weigh
from samehand.hands.conclusions import Attribution
from samehand.hands.rule import CAP
from samehand.hands.stints.books import Book, Divided, Stint
from samehand.hands.stints.links import with_letters, with_the_book, within_book
from samehand.hands.stints.model import SHIPPED, Model
from samehand.hands.stints.search import Division
from samehand.hands.stints.segmentation import NEARLY_ALL
from samehand.hands.weights import Weights
from samehand.settings import Settings
from samehand.strokes.vectors import StrokeVector, pooled

#: The vector of some lines of a book's page, by its document.
VectorOf = Callable[[str, Labels], StrokeVector]

_NO_RATIOS = Ratios(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0, np.float32))


@dataclass(frozen=True, eq=False)
class DocumentFindings:
    """What the attribution of single documents, pages among them, leaves for that of stints.

    ``vectors``, ``ratios`` and ``letters`` number the ``documents``. ``scale`` and ``shift`` are a
    calibration on known hands. ``unrelated`` and ``withheld`` are as for `attribute`.
    """

    documents: Sequence[str]
    vectors: Sequence[StrokeVector | None] = ()
    ratios: Ratios = _NO_RATIOS
    letters: Weights | None = None
    scale: float = 1.0
    shift: float = 0.0
    unrelated: Iterable[tuple[str, str]] = ()
    withheld: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Grouped:
    """The ``books`` with their stints, and the ``answer`` for the stints and loose documents.

    ``row_of`` has each document's row of that answer's ``hands``: for a page that of its main stint, or -1.
    ``stands_for`` has, by the name in each row, the document that represents it. The ``warnings`` are
    those on their strokes.
    """

    books: list[Divided]
    answer: Attribution
    row_of: Labels
    stands_for: dict[str, str]
    warnings: tuple[str, ...]


def group_stints(
    books: Sequence[tuple[Book, Division]],
    corpus: DocumentFindings,
    vector_of: VectorOf,
    settings: Settings,
    model: Model = SHIPPED,
) -> Grouped:
    """A change between two stints that turn out to be of one hand becomes a lesser break."""
    units = _Units(books, corpus, vector_of)
    evidence = stroke_evidence(units.vectors, units.ratios(), settings.writing)
    weights = weigh(evidence, units.titles)
    warnings = weights.warnings
    weights = with_the_book(
        weights, *_by_book(books, weights, model), np.array(units.pages, float), settings.alpha
    )
    if corpus.letters:
        weights = with_letters(weights, corpus.letters, units.whole)
    fused = weights.at
    weights = replace(weights, at=lambda gaps: corpus.scale * fused(gaps) + corpus.shift)
    answer = attribute(
        _Letterless(tuple(units.names)),
        replace(settings, calibrate=False),
        strokes=weights,
        unrelated=corpus.unrelated,
        withheld=corpus.withheld,
    ).answer
    answer = _in_order_of_appearance(answer)
    stints = map(Stint, answer.hands["hand"], answer.hands["reason"])
    divided = [_joined(book, division, [next(stints) for _ in division.passages]) for book, division in books]
    return Grouped(divided, answer, units.main, dict(zip(units.names, units.fullest, strict=True)), warnings)


class _Units:
    """What is compared: all stints in order, and then the loose documents.

    By document, ``main`` has the unit with most of its writing, and ``whole`` that with nearly all; or -1.
    """

    def __init__(
        self, books: Sequence[tuple[Book, Division]], corpus: DocumentFindings, vector_of: VectorOf
    ) -> None:
        self._corpus, number_of = corpus, {name: number for number, name in enumerate(corpus.documents)}
        self.main, self.whole = np.full((2, len(number_of)), -1)
        self.vectors: list[StrokeVector | None] = []
        self.fullest: list[str] = []
        self.pages: list[int] = []
        for book, division in books:
            parts: list[list[tuple[bool, float, str, StrokeVector]]] = [[] for _ in division.passages]
            for document, lines, stints in zip(
                book.documents, book.lines, division.stint_of_line(), strict=True
            ):
                if lines is None or stints.max() < 0:
                    continue
                written = np.bincount(stints[stints >= 0], lines.widths[stints >= 0])
                main = int(written.argmax())
                self.main[number_of[document]] = len(self.vectors) + main
                if written[main] >= NEARLY_ALL * lines.widths.sum():
                    self.whole[number_of[document]] = len(self.vectors) + main
                for stint in np.unique(stints[stints >= 0]).tolist():
                    vector = vector_of(document, np.flatnonzero(stints == stint))
                    parts[stint].append((stint == main, written[stint], document, vector))
            self.vectors += [pooled([vector for *_, vector in own]) for own in parts]
            self.pages += map(len, parts)
            self.fullest += [max(own, key=lambda part: part[:2])[2] for own in parts]
        self._stints = len(self.vectors)
        # A page whose strokes are no evidence may still have letters, so it counts as loose.
        paged = {
            name for book, _ in books for name, lines in zip(book.documents, book.lines, strict=True) if lines
        }
        self._loose = np.array([number for name, number in number_of.items() if name not in paged], np.intp)
        self.main[self._loose] = self.whole[self._loose] = self._stints + np.arange(len(self._loose))
        self.vectors += [corpus.vectors[number] for number in self._loose]
        self.pages += [1] * len(self._loose)
        self.fullest += [corpus.documents[number] for number in self._loose]
        self.titles = [
            f"a stint on {name}" if number < self._stints else name
            for number, name in enumerate(self.fullest)
        ]
        # No document's name holds a NUL.
        self.names = [f"stint\0{number}" for number in range(self._stints)] + self.fullest[self._stints :]

    def ratios(self) -> Ratios:
        """Each stint with everything, and those pairs of loose documents that were compared."""
        described = np.flatnonzero([vector is not None for vector in self.vectors])
        held = [vector for vector in self.vectors if vector is not None]
        new, old = compare_block(held[: self._stints], held), self._corpus.ratios
        is_new, is_old = new.first < new.second, np.isin([old.first, old.second], self._loose).all(axis=0)
        return Ratios(
            np.hstack([new.first[is_new], self.main[old.first[is_old]]]),
            np.hstack([described[new.second[is_new]], self.main[old.second[is_old]]]),
            np.hstack([new.ratio[is_new], old.ratio[is_old]]),
        )


def _by_book(books: Sequence[tuple[Book, Division]], strokes: Weights, model: Model) -> tuple[Array, Flags]:
    """For each pair of ``strokes``: its book's log10 ratio for one hand, and whether it is a change."""
    pairs, alone = Pairs(strokes.first, strokes.second, len(strokes.writing)), strokes.log10_lr
    by_book, is_change, start = np.full(len(pairs), np.nan), np.zeros(len(pairs), bool), 0
    for _, division in books:
        count = len(division.passages)
        one, other = np.triu_indices(count, 1)
        places, wanted = pairs.find(start + one, start + other), np.zeros((count, count), bool)
        wanted[one, other] = (other > one + 1) & (alone[places] > CAP[0])  # Below that, nothing would change.
        by_book[places] = within_book(division.passages, wanted, model)[one, other]
        by_book[places[other == one + 1]] = [-change.log10_lr for change in division.changes]
        is_change[places[other == one + 1]] = True
        start += count
    return by_book, is_change


def _in_order_of_appearance(answer: Attribution) -> Attribution:
    hands = dict.fromkeys(filter(None, answer.hands["hand"]))
    names = {"": ""} | {hand: f"H{number}" for number, hand in enumerate(hands, start=1)}
    columns = {column: answer.hands[column].map(names) for column in ("hand", "nearest", "runner_up")}
    return replace(answer, hands=answer.hands.assign(**columns))


def _joined(book: Book, division: Division, stints: Sequence[Stint]) -> Divided:
    goes_on = [
        number > 0 and stint.hand and stint == stints[number - 1] for number, stint in enumerate(stints)
    ]
    lesser = [change for change, is_lesser in zip(division.changes, goes_on[1:], strict=True) if is_lesser]
    kept = [stint for stint, is_lesser in zip(stints, goes_on, strict=True) if not is_lesser]
    return Divided(book, division.without(lesser), kept)


@dataclass(frozen=True)
class _Letterless:
    """A grid of ``documents`` that have no letters."""

    documents: tuple[str, ...]
    letters: tuple[str, ...] = ()

    @property
    def fingerprints(self) -> tuple[str, ...]:
        return ("",) * len(self.documents)

    @property
    def counts(self) -> NDArray[np.int64]:
        return np.zeros((len(self.documents), 0), np.int64)

    @property
    def compared(self) -> NDArray[np.int64]:
        return np.zeros((3, 0), np.int64)

    @property
    def sources(self) -> Sources:
        return Sources.plain(len(self.documents))

    def profiles(self) -> Iterator[Sequence[NDArray[np.float32]]]:
        return iter([()] * len(self.documents))

    def within(self) -> Iterator[Cell]:
        return iter(())

    def across(self) -> Iterator[Cell]:
        return iter(())
