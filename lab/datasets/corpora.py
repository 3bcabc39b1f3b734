"""The corpora that the strokes' model is fitted to: from one set, the kinds that users bring."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from lab.datasets.photographs import Photograph
from lab.datasets.reflections import TRANSPOSED, UPSIDE_DOWN, reflected
from samehand.strokes.codebook import Codebook
from samehand.strokes.vectors import StrokeVector, page_vector, pooled


class Corpus(NamedTuple):
    """Its documents' ``hands`` are empty for those of the sets that keep them ``company``."""

    kind: str
    vectors: Sequence[StrokeVector]
    hands: np.ndarray
    company: str = ""

    def some(self, kind: str, members: np.ndarray) -> "Corpus":
        """A corpus of these of its documents."""
        return Corpus(kind, [self.vectors[member] for member in members], self.hands[members])

    def among(self, crowd: Sequence[StrokeVector], company: str) -> "Corpus":
        """With a ``crowd`` from the sets ``company`` after its own documents."""
        return Corpus(self.kind, [*self.vectors, *crowd], np.append(self.hands, [""] * len(crowd)), company)


def corpora(
    pages: Sequence[Photograph],
    vectors: Sequence[StrokeVector],
    codebook: Codebook,
    companies: Mapping[str, Sequence[StrokeVector]],
    rng: np.random.Generator,
) -> Iterator[Corpus]:
    """The whole set, each main hand alone, a few pages with and without company, scraps and pooled pages."""
    hands = np.array([page.hand for page in pages])
    whole = Corpus("whole", vectors, hands)
    yield whole

    of_hands = [np.flatnonzero(hands == hand) for hand in np.unique(hands)]
    for own in of_hands:
        if len(own) > 2:
            yield whole.some("one hand", own)

    for other in [*companies] * 5:
        few = whole.some("small", some_pages(hands, rng))
        yield few
        yield few._replace(kind="mixed").among(companies[other], other)

    for _ in range(2):
        scraps = list(vectors)
        for number in np.flatnonzero(rng.random(len(pages)) < 0.6):
            lines = len(pages[number].strokes.line_boxes)
            count = min(lines, int(np.exp(rng.uniform(0, 2.3))))
            start = rng.integers(lines - count + 1)
            scraps[number] = page_vector(pages[number].strokes, range(start, start + count), codebook)
        yield Corpus("scraps", scraps, hands)

    groups = [
        group for own in of_hands for group in np.array_split(own, min(len(own), max(2, len(own) // 4)))
    ]
    if len(groups) < 0.9 * len(pages):
        documents = [pooled([vectors[member] for member in group]) for group in groups]
        yield Corpus("pooled", documents, hands[[group[0] for group in groups]])


def crowded_corpora(
    whole: Corpus, crowds: Mapping[str, Sequence[StrokeVector]], rng: np.random.Generator
) -> Iterator[Corpus]:
    """Two to four pages among all those of another set, where they stand out together. Then much of the set
    beside much of several others, so that no script is the corpus's own."""
    for other in [*crowds] * 8:
        yield whole.some("strangers", some_pages(whole.hands, rng, (2, 4))).among(crowds[other], other)

    for _ in range(8):
        members = rng.permutation(len(whole.hands))[: rng.integers(8, 40)]
        others = rng.permutation([*crowds])
        others = others[: rng.integers(1, len(others) + 1)]
        crowd = [
            crowds[other][member]
            for other in others
            for member in rng.permutation(len(crowds[other]))[: rng.integers(10, 50)]
        ]
        yield whole.some("medley", members).among(crowd, " ".join(others))


def strange_corpora(pages: Sequence[Photograph], codebook: Codebook) -> Iterator[Corpus]:
    """The set in two scripts that the codebook hardly knows."""
    for order in UPSIDE_DOWN, TRANSPOSED:
        vectors = [page_vector(reflected(page.strokes, order), None, codebook) for page in pages]
        yield Corpus("strange", vectors, np.array([page.hand for page in pages]))


def some_pages(hands: np.ndarray, rng: np.random.Generator, sizes: tuple[int, int] = (3, 11)) -> np.ndarray:
    """So many of the pages that have these hands, with two by one hand if the first has a second."""
    order = rng.permutation(len(hands))
    return np.unique([*order[: rng.integers(*sizes)], *order[hands[order] == hands[order[0]]][:2]])
