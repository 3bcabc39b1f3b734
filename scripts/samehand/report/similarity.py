"""The pairs as square matrices, and the tree that orders them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from samehand.report.results import VERDICTS, Document, Results

#: Pairs grow with the square of this, and a page has to stay small enough to mail.
MOST_DOCUMENTS = 500

NOT_COMPARED = len(VERDICTS)

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Join:
    """A fork of the tree. Leaves are numbered from 0 in their order, and forks after them."""

    left: int
    right: int
    height: float


@dataclass(frozen=True, eq=False)
class Similarity:
    """``documents`` in the order of the tree. ``verdict`` indexes ``VERDICTS`` or is ``NOT_COMPARED``;
    ``score`` may be NaN.

    ``place`` takes a document's number to its row, or to -1 if the corpus is too large for it to have one.
    """

    documents: list[Document]
    place: NDArray[np.intp]
    score: Floats
    verdict: NDArray[np.uint8]
    joins: list[Join]

    @classmethod
    def of(cls, results: Results) -> "Similarity":
        """Of a very large corpus, the documents of the largest hands."""
        shown, pairs = results.by_hand[:MOST_DOCUMENTS], results.pairs
        place = np.full(len(results.documents), -1)
        place[[document.number for document in shown]] = np.arange(len(shown))
        pairs = pairs[(place[pairs["a"]] >= 0) & (place[pairs["b"]] >= 0)]
        a, b = place[pairs["a"]], place[pairs["b"]]
        score = np.full((len(shown),) * 2, np.nan)
        verdict = np.full(score.shape, NOT_COMPARED, np.uint8)
        score[a, b] = score[b, a] = pairs["score"]
        verdict[a, b] = verdict[b, a] = pairs["verdict"].map(VERDICTS.index).astype(int)
        order, joins = grow_tree(score, np.array([document.hand for document in shown]))
        place[[shown[i].number for i in order]] = np.arange(len(shown))
        square = np.ix_(order, order)
        return cls([shown[i] for i in order], place, score[square], verdict[square], joins)


def grow_tree(score: Floats, hands: NDArray[np.str_]) -> tuple[list[int], list[Join]]:
    """Average linkage in which each hand is joined first, and the order of its leaves. "" is in no hand.

    So the tree never splits a hand. Heights are mean scores, raised where needed to those of the forks
    below. A pair without a score counts as far apart as any.
    """
    size, known = len(score), score[np.isfinite(score)]
    low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 1.0)
    penalty = high - low + 1
    apart = (hands != hands[:, None]) | (hands == "")
    distance = np.where(np.isfinite(score), score, high) + penalty * apart
    np.fill_diagonal(distance, np.inf)
    leaves, node, heights = [[i] for i in range(size)], list(range(size)), [low] * size
    forks = []
    for _ in range(size - 1):
        kept, gone = sorted(divmod(int(distance.argmin()), size))
        height = float(distance[kept, gone] - penalty * apart[kept, gone])
        heights[kept] = max(height, heights[kept], heights[gone])
        forks.append((node[kept], node[gone], heights[kept]))
        share = len(leaves[kept]) / (len(leaves[kept]) + len(leaves[gone]))
        distance[kept] = distance[:, kept] = share * distance[kept] + (1 - share) * distance[gone]
        distance[gone] = distance[:, gone] = np.inf
        leaves[kept] += leaves[gone]
        node[kept] = size + len(forks) - 1
    row = {leaf: position for position, leaf in enumerate(leaves[0])}
    return leaves[0], [Join(row.get(left, left), row.get(right, right), top) for left, right, top in forks]
