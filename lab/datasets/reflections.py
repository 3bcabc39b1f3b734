"""Writing in a mirror, which stands in for other scripts. It only reorders each descriptor."""

from dataclasses import replace

import numpy as np

from samehand.strokes.descriptors import CELLS, DIRECTIONS
from samehand.strokes.stored import PageStrokes

_CELLS = np.arange(CELLS**2 * DIRECTIONS).reshape(CELLS, CELLS, DIRECTIONS)


def _order(cells: np.ndarray, first_direction: int) -> np.ndarray:
    return cells[..., (first_direction - np.arange(DIRECTIONS)) % DIRECTIONS].ravel()


#: Left and right are exchanged. Nothing is fitted to this one, so that the benchmark can use it.
MIRRORED = _order(_CELLS[:, ::-1], DIRECTIONS // 2)
#: Top and bottom are exchanged.
UPSIDE_DOWN = _order(_CELLS[::-1], 0)
#: Top and left are exchanged.
TRANSPOSED = _order(_CELLS.transpose(1, 0, 2), DIRECTIONS // 4)


def reflected(strokes: PageStrokes, order: np.ndarray) -> PageStrokes:
    """With the descriptors of the same writing in one of the three mirrors."""
    return replace(strokes, mean=strokes.mean[order], basis=strokes.basis[:, order])
