"""From one set of photographs, the kinds of corpus that users bring."""

import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import fields
from typing import NamedTuple

import numpy as np

from lab.datasets.photographs import BOOKS, Arrays, Photograph, Photographs
from lab.datasets.reflections import TRANSPOSED, reflected
from lab.datasets.wear import worn
from samehand.strokes.codebook import Codebook
from samehand.strokes.vectors import StrokeVector, page_vector, pooled

#: Sets in clear writing that are also taken in worn copies. Few real worn documents have known hands.
_WORN = ("latin", "greek", "autographs", "montfaucon")


class Corpus(NamedTuple):
    """Documents with their ``hands``. Those with one of the ``units`` are of one letter, will or book."""

    kind: str
    vectors: Sequence[StrokeVector]
    hands: np.ndarray
    units: np.ndarray

    def some(self, kind: str, members: Sequence[int]) -> "Corpus":
        """A corpus of these of its documents."""
        return Corpus(kind, [self.vectors[at] for at in members], self.hands[members], self.units[members])

    def among(self, others: Sequence[StrokeVector]) -> "Corpus":
        """With ``others``, whose hands are empty, after its own documents."""
        hands, units = (np.append(own, [""] * len(others)) for own in (self.hands, self.units))
        return Corpus(self.kind, [*self.vectors, *others], hands, units)


def whole_corpus(sets: Photographs, name: str, codebook: Codebook | None = None) -> Corpus:
    """The pages of a set that have one hand and strokes."""
    return _corpus(sets, name, "held out" if codebook else "whole", lambda page: page.vector(codebook))


def corpora(sets: Photographs, name: str, codebook: Codebook | None) -> Iterator[Corpus]:
    """The whole set, each main hand alone, a few pages, pooled pages, scraps, wear and a strange script."""
    yield (whole := whole_corpus(sets, name, codebook)._replace(kind="whole"))
    rng = np.random.default_rng(zlib.crc32(name.encode()))
    of_hands = [np.flatnonzero(whole.hands == hand) for hand in np.unique(whole.hands)]
    yield from (whole.some("one hand", own[:20]) for own in of_hands if len(own) > 2)
    yield from (whole.some("small", some_pages(whole.hands, rng)) for _ in range(16))

    groups = [part for own in of_hands for part in np.array_split(own, min(len(own), max(2, len(own) // 4)))]
    if len(groups) < 0.9 * len(whole.hands):
        vectors = [pooled([whole.vectors[member] for member in group]) for group in groups]
        yield whole.some("pooled", [group[0] for group in groups])._replace(vectors=vectors)

    def scrap(page: Photograph) -> StrokeVector:
        count = min(len(page.lines), int(np.exp(rng.uniform(0, 2.6))))
        start = rng.integers(len(page.lines) - count + 1)
        is_cut = rng.random() < 0.6
        return (
            page_vector(page.strokes, range(start, start + count), codebook)
            if is_cut
            else page.vector(codebook)
        )

    yield _corpus(sets, name, "scraps", scrap)
    if name in _WORN:
        yield _corpus(
            sets,
            name,
            "worn",
            lambda page: page_vector(worn(page.pixels(), page.reading, page.name), None, codebook),
        )
    if name not in BOOKS:
        yield reflected_corpus(sets, name, codebook, "unfamiliar", TRANSPOSED)


def reflected_corpus(
    sets: Photographs, name: str, codebook: Codebook | None, kind: str, order: np.ndarray
) -> Corpus:
    """The set in one of the mirrors of `lab.datasets.reflections`."""
    return _corpus(
        sets, name, kind, lambda page: page_vector(reflected(page.strokes, order), page.main_lines, codebook)
    )


def some_pages(hands: np.ndarray, rng: np.random.Generator, sizes: tuple[int, int] = (2, 11)) -> np.ndarray:
    """So many of the pages that have these hands, with two by one hand if the first has a second."""
    order = rng.permutation(len(hands))
    return np.unique([*order[: rng.integers(*sizes)], *order[hands[order] == hands[order[0]]][:2]])


def _corpus(
    sets: Photographs, name: str, kind: str, vector_of: Callable[[Photograph], StrokeVector]
) -> Corpus:
    pages, names = (
        [page for page in sets[name] if page.is_plain],
        [field.name for field in fields(StrokeVector)],
    )

    def stacked() -> Arrays:
        vectors = [vector_of(page) for page in pages]
        return {name: np.array([getattr(vector, name) for vector in vectors]) for name in names}

    arrays = sets.cached(f"vectors/{name} {kind}", stacked, dict)
    vectors = [StrokeVector(*row) for row in zip(*(arrays[name] for name in names), strict=True)]
    return Corpus(kind, vectors, *np.array([(page.hand, page.unit) for page in pages]).T)
