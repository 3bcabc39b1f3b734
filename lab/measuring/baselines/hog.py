"""Histograms of oriented gradients (Dalal and Triggs 2005), as a grid for our own attribution to run on.

The steps are those in scikit-image's documentation of ``hog``: gradients, a histogram in each cell, and
L2-Hys normalisation of overlapping blocks. Votes are shared between neighbouring cells and orientations.
"""

import hashlib
from collections.abc import Iterator
from itertools import combinations

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from lab.measuring.baselines.letters import Letters, bounds, capped, rasterise
from samehand.grid.cells import Cell, Sources
from samehand.grid.layout import all_pairs
from samehand.outline.shapes import prepare
from samehand.outline.traced import Outline

SIDE = 48
CELL = 8
ORIENTATIONS = 9
SPREADS = 3.6  # The image's side, in root-mean-square distances of the ink from its centre.
FAINT = 1.0  # A block's norm when it holds about one pixel of edge.


def framed(outline: Outline) -> NDArray[np.float32]:
    """The letter in a square image, centred on its ink and scaled by the ink's spread about that centre."""
    corner, extent = bounds(outline)
    scale = SIDE / extent.max()
    moments = cv2.moments(rasterise(outline, corner, scale, (SIDE, SIDE)))
    centre = corner + (np.array([moments["m10"], moments["m01"]]) / moments["m00"] + 0.5) / scale
    radius = np.sqrt((moments["mu20"] + moments["mu02"]) / moments["m00"]) / scale
    scale = SIDE / (SPREADS * radius)
    return rasterise(outline, centre - SIDE / 2 / scale, scale, (SIDE, SIDE))


def cell_histograms(image: NDArray[np.float32]) -> NDArray[np.float64]:
    """The gradient's magnitude by cell and unsigned direction, as (rows, columns, ORIENTATIONS)."""
    down, across = np.gradient(cv2.GaussianBlur(image, (0, 0), 1))
    position = np.arctan2(down, across)[..., None] * (ORIENTATIONS / np.pi) - np.arange(ORIENTATIONS)
    away = np.abs(position - ORIENTATIONS * np.rint(position / ORIENTATIONS))
    votes = np.hypot(down, across)[..., None] * np.maximum(1 - away, 0)
    in_cells = (np.arange(SIDE) + 0.5) / CELL - 0.5
    shares = np.maximum(1 - np.abs(in_cells - np.arange(SIDE // CELL)[:, None]), 0)
    return shares @ np.tensordot(shares, votes, 1)


def features(outline: Outline) -> NDArray[np.float32]:
    """Every block of 2×2 cells, normalised, clipped at 0.2 and normalised again, in one vector."""
    blocks = sliding_window_view(cell_histograms(framed(outline)), (2, 2), (0, 1)).reshape(
        -1, 4 * ORIENTATIONS
    )
    norm = np.linalg.norm(blocks, axis=1, keepdims=True)
    clipped = np.minimum(blocks / np.maximum(norm, 1e-9), 0.2)
    clipped /= np.maximum(np.linalg.norm(clipped, axis=1, keepdims=True), 1e-9)
    # A block with hardly any edge in it stays small, where normalising would blow its noise up.
    return (clipped * norm / np.hypot(norm, FAINT)).ravel().astype(np.float32)


class HogGrid:
    """A :class:`~samehand.grid.cells.Grid` whose ``score`` and ``xi`` are the distance of HOG features."""

    def __init__(self, letters: Letters, max_samples: int) -> None:
        kept = capped(letters, max_samples)
        self.documents = tuple(kept)
        self.letters = tuple(sorted({letter for found in kept.values() for letter in found}))
        self.counts = np.array(
            [[len(found.get(x, ())) for x in self.letters] for found in kept.values()], np.int64
        )
        self.fingerprints = tuple(
            hashlib.sha256("".join(o.digest for x in sorted(found) for o in found[x]).encode()).hexdigest()
            for found in kept.values()
        )
        self._features = {
            (document, self.letters.index(letter)): np.array([features(outline) for outline in outlines])
            for document, found in enumerate(kept.values())
            for letter, outlines in found.items()
        }
        self.sources = Sources.plain(len(kept))
        self.compared = all_pairs(len(kept))
        self._profiles = [[prepare(own).profile for own in found.values()] for found in kept.values()]

    def profiles(self) -> Iterator[list[NDArray[np.float32]]]:
        """Our own, so that legibility is measured as it is for our score."""
        return iter(self._profiles)

    def within(self) -> Iterator[Cell]:
        """Each document's cells with itself."""
        for document, letter in self._features:
            yield self._cell(letter, document, document)

    def across(self) -> Iterator[Cell]:
        """The cells of two documents."""
        for letter in range(len(self.letters)):
            for first, second in combinations(np.flatnonzero(self.counts[:, letter]).tolist(), 2):
                yield self._cell(letter, first, second)

    def _cell(self, letter: int, first: int, second: int) -> Cell:
        distances = cdist(self._features[first, letter], self._features[second, letter]).astype(np.float32)
        return Cell(letter, first, second, distances, distances)
