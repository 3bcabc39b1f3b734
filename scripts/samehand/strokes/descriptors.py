"""Places on the middle of strokes, and the directions of the ink's edges round each.

A descriptor covers most of a letter. It is (rows, columns, directions) flattened, of length one.
"""

import cv2
import numpy as np
from numpy.typing import NDArray

from samehand.page.ink import blurred
from samehand.strokes.records import Plane

CELLS, DIRECTIONS = 5, 8
_CELL = 6  # Pixels between cells. It is even, because the directions are pooled at half size.
_SURE_SHARE = 0.7  # Of the places, those in the least broken ink are kept.
_WHOLE_STROKE = 300  # Connected ink of this area is not broken.


def stroke_places(writing: Plane, ink: Plane) -> NDArray[np.intp]:
    """The (x, y) of points along the strokes of ``writing``, shuffled. ``ink`` still has its specks."""
    rows, columns = np.nonzero(centre_lines(writing))
    surest = np.argsort(-_wholeness(ink)[rows, columns], kind="stable")[: round(_SURE_SHARE * len(rows))]
    return np.column_stack([columns, rows])[np.random.default_rng(0).permutation(np.sort(surest))]


def descriptors_at(writing: Plane, places: NDArray[np.intp]) -> Plane:
    """One descriptor for each place. Roots keep a few strong edges from deciding it."""
    steps = np.arange(CELLS) - CELLS // 2
    margin = CELLS * _CELL // 2
    pooled = np.pad(_pooled_directions(writing), ((margin, margin), (margin, margin), (0, 0)))
    columns, rows = (places // 2 + margin).T[..., None, None]
    cells = pooled[rows + steps[:, None] * _CELL // 2, columns + steps * _CELL // 2]
    taper = np.exp(-((steps / (0.6 * CELLS)) ** 2) / 2).astype(np.float32)
    return unit(np.sqrt(cells * np.outer(taper, taper)[..., None]).reshape(-1, CELLS**2 * DIRECTIONS))


def unit(vectors: Plane) -> Plane:
    """The vectors along the last axis at length one. A zero vector stays zero."""
    return np.asarray(vectors / (np.linalg.norm(vectors, axis=-1, keepdims=True) + np.float32(1e-9)))


def _pooled_directions(writing: Plane) -> Plane:
    """At half size, the strength of the edges in each direction within a cell."""
    smooth = blurred(writing, 1.0)
    magnitude, angle = cv2.cartToPolar(
        cv2.Sobel(smooth, cv2.CV_32F, 1, 0), cv2.Sobel(smooth, cv2.CV_32F, 0, 1)
    )
    angle *= DIRECTIONS / (2 * np.pi)
    planes = []
    for direction in range(DIRECTIONS):
        turn = np.abs(angle - direction)
        share = np.maximum(1 - np.minimum(turn, DIRECTIONS - turn), 0)
        half = cv2.resize(magnitude * share, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
        planes.append(cv2.GaussianBlur(half, (0, 0), 0.25 * _CELL))
    return np.dstack(planes)


def _wholeness(ink: Plane) -> Plane:
    """How much of the ink nearby is in long connected strokes. Denser ink breaks ties."""
    _, labels = cv2.connectedComponents((ink > 0.4).view(np.uint8))
    whole = np.minimum(np.bincount(labels.ravel()) / _WHOLE_STROKE, 1).astype(np.float32)
    whole[0] = 0
    nearby = blurred(ink, 6)
    return np.asarray(blurred(whole[labels] * ink, 6) / (nearby + 1e-3) + 0.1 * nearby)


def centre_lines(writing: Plane) -> NDArray[np.uint8]:
    """Ones along the middle of strokes up to ten pixels wide, by Zhang and Suen's thinning."""
    bits = np.array([[128, 1, 2], [64, 0, 4], [32, 16, 8]], np.float32)  # Clockwise from north.
    ring = (np.arange(256)[:, None] >> np.arange(8)) & 1
    north, east, south, west = ring.T[::2]
    one_run = (np.roll(ring, 1, axis=1) < ring).sum(axis=1) == 1
    on_edge = one_run & (ring.sum(axis=1) >= 2) & (ring.sum(axis=1) <= 6)
    south_east = on_edge & (east * south * (north + west) == 0)
    north_west = on_edge & (north * west * (east + south) == 0)
    thin = (blurred(writing, 0.8) > 0.4).astype(np.uint8)
    for removed in (south_east, north_west) * 5:
        thin &= np.asarray(cv2.LUT(cv2.filter2D(thin, -1, bits), (~removed).astype(np.uint8)), np.uint8)
    return thin
