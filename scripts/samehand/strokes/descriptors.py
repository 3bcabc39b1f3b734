"""Places on the pen's path, and the directions of the path's edges round each.

A descriptor covers about half a letter. It is (rows, columns, directions) flattened, of length one. The size
of a page's letters is known only to a fifth or so, so descriptors are taken at several sizes.
"""

import cv2
import numpy as np
from numpy.typing import NDArray

from samehand.page.ink import LETTER, blurred
from samehand.strokes.stored import Plane

CELLS, DIRECTIONS = 6, 8
SIZES = (3.0, 3.6, 4.3, 5.2)  # Pixels between cells.

_REACH, _MARGIN = 13, 24  # Pixels from a place to its farthest cells, and to the end of their blurs.
_PIECE = 512  # Columns at once, whose edges stay in the processor's cache.
_PATH = 0.4  # The chance from which a pixel is on the path.
_SURE_SHARE = 0.85  # Of the places, those where the path is surest are kept.
_BODY = LETTER / 2  # Places thin out at this distance from the line's middle, where other lines reach in.


def _sureness(chances: Plane) -> Plane:
    """How sure a restored map is of the strokes near each pixel: the mean chance, weighted by itself."""
    return np.asarray(blurred(np.square(chances), 8) / (blurred(chances, 8) + 1e-3))


def stroke_places(path: Plane) -> NDArray[np.intp]:
    """The (x, y) of points along a restored ``path``, stroke by stroke and in order along each."""
    middles = centre_lines(path)
    contours, _ = cv2.findContours(middles, cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)
    if not contours:
        return np.empty((0, 2), np.intp)
    there_and_back = np.concatenate(contours)[:, 0].astype(np.intp)
    _, first = np.unique(there_and_back[:, 0] * len(path) + there_and_back[:, 1], return_index=True)
    places = there_and_back[np.sort(first)]
    columns, rows = places.T
    sure = _sureness(path)[rows, columns]
    density = np.exp(-np.square((rows - len(path) / 2) / _BODY) / 2)
    density *= sure >= np.quantile(sure, 1 - _SURE_SHARE)
    return places[np.diff(np.floor(density.cumsum()), prepend=0) > 0]


def descriptors_at(path: Plane, places: NDArray[np.intp], sizes: NDArray[np.intp]) -> Plane:
    """One descriptor for each place, at its own of the ``SIZES``. Roots temper the strongest edges."""
    steps = np.arange(CELLS) - (CELLS - 1) / 2
    cells = np.empty((len(places), CELLS, CELLS, DIRECTIONS), np.float32)
    padded, pieces = np.pad(path, ((_REACH, _REACH), (_MARGIN, _MARGIN))), places[:, 0] // _PIECE
    for piece in np.unique(pieces).tolist():
        left, here = piece * _PIECE, np.flatnonzero(pieces == piece)
        edges = _edges(padded[:, left : left + _PIECE + 2 * _MARGIN])
        for number, size in enumerate(SIZES):
            chosen, offsets = here[sizes[here] == number], np.rint(steps * size).astype(np.intp)
            columns, rows = (places[chosen] + (_MARGIN - left, _REACH)).T[..., None, None]
            flat = (rows + offsets[:, None]) * edges.shape[1] + columns + offsets
            cells[chosen] = _pooled(edges, size).reshape(-1, DIRECTIONS).take(flat, axis=0)
    taper = np.exp(-np.square(steps / (0.6 * CELLS)) / 2).astype(np.float32)
    roots = cells.reshape(len(places), CELLS**2 * DIRECTIONS)
    roots *= np.repeat(np.outer(taper, taper), DIRECTIONS)
    return unit(np.sqrt(roots, out=roots))


def _pooled(edges: Plane, size: float) -> Plane:
    return np.asarray(cv2.GaussianBlur(edges, (2 * round(0.9 * size) + 1,) * 2, 0.45 * size))


def unit(vectors: Plane) -> Plane:
    """The vectors along the last axis at length one. A zero vector stays zero."""
    return np.asarray(vectors / (np.sqrt(np.vecdot(vectors, vectors))[..., None] + np.float32(1e-9)))


def _edges(path: Plane) -> Plane:
    """The strength of the edges in each direction. The path is sharpened, or a worn one would look unlike."""
    smooth = blurred((2 * (path - _PATH) + 0.5).clip(0, 1), 1.0)
    magnitude, angle = cv2.cartToPolar(
        cv2.Sobel(smooth, cv2.CV_32F, 1, 0), cv2.Sobel(smooth, cv2.CV_32F, 0, 1)
    )
    on_edge = np.flatnonzero(magnitude > 0.01)
    share, below = np.modf(angle.ravel()[on_edge] * (DIRECTIONS / (2 * np.pi)))
    edges = np.zeros((path.size, DIRECTIONS), np.float32)
    for direction, part in (below, 1 - share), (below + 1, share):
        edges[on_edge, direction.astype(np.intp) % DIRECTIONS] = magnitude.ravel()[on_edge] * part
    return edges.reshape(*path.shape, DIRECTIONS)


def centre_lines(path: Plane) -> NDArray[np.uint8]:
    """Ones along the middle of strokes up to ten pixels wide, by Zhang and Suen's thinning."""
    bits = np.array([[128, 1, 2], [64, 0, 4], [32, 16, 8]], np.float32)  # Clockwise from north.
    ring = (np.arange(256)[:, None] >> np.arange(8)) & 1
    north, east, south, west = ring.T[::2]
    one_run = (np.roll(ring, 1, axis=1) < ring).sum(axis=1) == 1
    on_edge = one_run & (ring.sum(axis=1) >= 2) & (ring.sum(axis=1) <= 6)
    south_east = on_edge & (east * south * (north + west) == 0)
    north_west = on_edge & (north * west * (east + south) == 0)
    thin = (blurred(path, 0.8) > _PATH).astype(np.uint8)
    for removed in (south_east, north_west) * 5:
        thin &= np.asarray(cv2.LUT(cv2.filter2D(thin, -1, bits), (~removed).astype(np.uint8)), np.uint8)
    return thin
