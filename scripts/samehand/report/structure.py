"""The shape of a collection where its hands are undecided: a tree, its tentative groups, and a map.

All three rest on the pairs' log ratios alone, and none of them is a verdict.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import mean
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.cluster.hierarchy import leaves_list, linkage
from scipy.spatial import KDTree
from scipy.spatial.distance import squareform

from samehand.dating.span import signed
from samehand.dating.windows import Dated
from samehand.hands.rule import CAP

MOST_GROUPS = 40
#: Time and memory grow with the square of this.
MOST_MAPPED = 4000

_STEPS, _EARLY_STEPS, _EXAGGERATION = 200, 50, 4

Square = NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class Structure:
    """The ``documents`` that have a ratio, with their ``places`` on the map.

    ``forks`` is SciPy's linkage matrix: the two branches of each fork, its height and its size. A branch is
    a document or, counting on from those, an earlier fork. A height is ``CAP[1]`` less a mean log ratio.
    """

    documents: list[str]
    forks: NDArray[np.float64]
    places: NDArray[np.float64]

    @classmethod
    def of(cls, names: Sequence[str], pairs: pd.DataFrame) -> "Structure":
        """``pairs`` has the ``log10_lr`` of the documents ``a`` and ``b``, by their places in ``names``.

        Of more than `MOST_MAPPED` documents, those with the closest partners are taken. A pair without a
        ratio counts as an unlike one.
        """
        pairs = pairs.dropna(subset="log10_lr")
        ends, ratio = pairs[["a", "b"]].to_numpy().T, pairs["log10_lr"].to_numpy()
        closest = np.full(len(names), -np.inf)
        np.maximum.at(closest, ends.ravel(), np.tile(ratio, 2))
        shown = np.sort(np.argsort(-closest, kind="stable")[: min(np.isfinite(closest).sum(), MOST_MAPPED)])
        if not len(shown):
            return cls([], np.empty((0, 4)), np.empty((0, 2)))
        row = np.full(len(names), -1)
        row[shown] = np.arange(len(shown))
        a, b = row[ends[:, is_shown := (row[ends] >= 0).all(0)]]
        square = np.full((len(shown),) * 2, min(np.quantile(ratio, 0.1), 0), np.float32)
        square[a, b] = square[b, a] = ratio[is_shown].round(3).clip(*CAP)
        forks = linkage(CAP[1] - squareform(square, checks=False), "average")
        return cls([names[number] for number in shown], forks, _embedded(square, leaves_list(forks)))

    @property
    def branches(self) -> list[list[int]]:
        """The two of each fork."""
        return list(self.forks[:, :2].astype(int).tolist())

    @property
    def rows(self) -> list[tuple[int, int, float]]:
        """Each fork's branches, and the mean log ratio between them."""
        return [(int(a), int(b), round(CAP[1] - height, 3)) for a, b, height, _ in self.forks.tolist()]

    def tops(self, groups: int) -> list[int]:
        """The branches that cutting the tree into so many ``groups`` leaves, from the top of the figure."""
        size, branches = len(self.documents), self.branches
        return list(self._walk(branches, 2 * size - 2, 2 * size - groups))

    def _walk(self, branches: Sequence[Sequence[int]], root: int, first_opened: int) -> Iterator[int]:
        waiting = [root]
        while waiting:
            if (node := waiting.pop()) >= first_opened:
                waiting += branches[node - len(self.documents)][::-1]
            else:
                yield node

    def cut(self, groups: int) -> list[list[int]]:
        """The documents of each of so many ``groups``."""
        branches = self.branches
        return [list(self._walk(branches, top, len(self.documents))) for top in self.tops(groups)]

    def tables(self) -> dict[str, pd.DataFrame]:
        """``map.csv``, ``groups.csv`` and ``tree.csv``."""
        groups = [
            (self.documents[member], count, number)
            for count in range(2, min(MOST_GROUPS, len(self.documents)) + 1)
            for number, members in enumerate(self.cut(count), start=1)
            for member in members
        ]
        x, y = self.places.round(4).T
        return {
            "map": pd.DataFrame({"document": self.documents, "x": x, "y": y}),
            "groups": pd.DataFrame(groups, columns=["document", "groups", "group"]),
            "tree": pd.DataFrame(self.rows, columns=["first", "second", "log10_lr"]),
        }

    def newick(self) -> str:
        """The tree, with differences of height as the lengths of its branches."""
        texts = [
            name if re.fullmatch(r"[A-Za-z0-9.-]+", name) else "'" + name.replace("'", "''") + "'"
            for name in self.documents
        ]
        heights = [0.0] * len(texts) + self.forks[:, 2].tolist()
        for height, pair in zip(self.forks[:, 2], self.branches, strict=True):
            texts.append("(" + ",".join(f"{texts[end]}:{height - heights[end]:.4f}" for end in pair) + ")")
            texts[pair[0]] = texts[pair[1]] = ""
        return f"{texts[-1]};\n"


def atlas_entry(dated: Dated, hand: str, book: str, place: Sequence[float]) -> dict[str, Any]:
    """A document as ``page/atlas.js`` takes it. ``hand`` is the title of the hand that was found."""
    date = dated.known
    told = {"name": dated.document, "x": place[0], "y": place[1], "hand": hand, "known": dated.scribe}
    return told | {"book": book, "date": str(date or ""), "year": date and signed(round(mean(date.ends)))}


def _embedded(square: Square, order: NDArray[np.int32]) -> NDArray[np.float64]:
    """Places within -1 to 1 by t-SNE (van der Maaten and Hinton 2008), from a ring in the tree's ``order``.

    The affinity of a pair is the root of its likelihood ratio, so a document that is like no other is not
    drawn to its nearest.
    """
    size = len(square)
    affinity = 10 ** (square / 2)
    np.fill_diagonal(affinity, 0)
    affinity = (affinity - 0.9 * np.median(affinity[affinity > 0]) * (size > 50)).clip(0)
    scale = (1 + affinity.sum(1)) ** -0.5
    affinity *= np.outer(scale, scale)
    affinity /= affinity.sum() + 1e-12
    angles = 2 * np.pi * np.argsort(order) / size
    places = np.column_stack([np.cos(angles), np.sin(angles)]).astype(np.float32)
    speed, ones = np.zeros_like(places), np.ones((size, 1), np.float32)
    kernel, force = np.empty_like(square), np.empty_like(square)
    for step in range(_STEPS):
        squares = np.square(places).sum(1, keepdims=True)
        np.matmul(np.hstack([-2 * places, squares + 1, ones]), np.hstack([places, ones, squares]).T, kernel)
        np.reciprocal(kernel, kernel)
        np.fill_diagonal(kernel, 0)
        pull = _EXAGGERATION if step < _EARLY_STEPS else 1
        np.multiply(kernel, -1 / (pull * kernel.sum()), force)
        force += affinity
        force *= kernel
        sums = force @ np.hstack([places, ones])
        speed = 0.8 * speed - size * (sums[:, 2:] * places - sums[:, :2])
        places += speed
    centred = places.astype(float) - places.mean(0)
    turned = centred @ np.linalg.svd(centred, full_matrices=False)[2].T  # Its long side lies across.
    return _spaced(turned / (np.abs(turned).max() + 1e-12))


def _spaced(places: NDArray[np.float64]) -> NDArray[np.float64]:
    """With the places that would hide one another pushed apart."""
    least = min(0.05, 0.6 / len(places) ** 0.5)
    places = places + np.random.default_rng(0).normal(0, least / 100, places.shape)
    for _ in range(_EARLY_STEPS):
        one, other = KDTree(places).query_pairs(least, output_type="ndarray").T
        apart = places[one] - places[other]
        push = apart * (least / np.hypot(*apart.T)[:, None] - 1) / 4
        np.add.at(places, np.append(one, other), np.vstack([push, -push]))
    return np.asarray(places / np.abs(places).max())
