"""Fill polygons and run-length masks, and tell a traced letter from a line drawn round one."""

from collections.abc import Sequence

import cv2
import numpy as np
from numpy.typing import NDArray

from samehand.corpus import regions
from samehand.corpus.regions import Point, Region

Mask = NDArray[np.bool_]

RIM = 4  # Pixels of ground round a polygon that help to judge it.
_CONVEX = 0.85  # Share of its convex hull that a convex shape fills.
_FAINT = 16  # Grey levels between ink and ground below which the pixels say nothing.
_INK_IN_CONVEX = 0.8
_INK_IN_CONCAVE = 0.55


def fill(region: Region, box: tuple[int, int, int, int]) -> Mask:
    """Which pixels of ``box`` have their centres in the region's polygons, mask or box."""
    left, top, right, bottom = box
    xs, ys = np.arange(left, right) + 0.5, np.arange(top, bottom) + 0.5
    if region.runs:
        return _fill_runs(region, xs, ys)
    filled = np.zeros((len(ys), len(xs)), dtype=bool)
    for ring in sorted(regions.outlines(region), key=regions.area, reverse=True):
        part = _fill_ring(ring, xs, ys)
        filled[part] = not filled[part].all()  # A ring wholly within the ink is a hole.
    return filled


def as_region(mask: Mask, x: int, y: int) -> Region:
    """The region of a mask whose corner is at ``x``, ``y``."""
    changes = np.flatnonzero(np.diff(mask.ravel(order="F"), prepend=False))
    return regions.mask(np.diff([0, *changes, mask.size]).tolist(), mask.shape[1], mask.shape[0], x, y)


def union(parts: Sequence[Region]) -> Region:
    """One mask for several regions of any kind."""
    edges = np.array([part.on_pixels().box for part in parts], dtype=int)
    left, top = edges[:, :2].min(axis=0).tolist()
    right, bottom = edges[:, 2:].max(axis=0).tolist()
    regions.require_letter_size(right - left, bottom - top)
    joined = np.zeros((bottom - top, right - left), dtype=bool)
    for part in parts:
        joined |= fill(part, (left, top, right, bottom))
    return as_region(joined, left, top)


def _fill_ring(ring: Sequence[Point], xs: NDArray[np.floating], ys: NDArray[np.floating]) -> Mask:
    """Even-odd fill. OpenCV's and Pillow's own include the boundary, and so thicken every stroke."""
    crossings = np.zeros((len(ys), len(xs) + 1), dtype=bool)
    for (x0, y0), (x1, y1) in zip(ring, (*ring[1:], ring[0]), strict=True):
        if y0 != y1:
            rows = np.arange(*np.searchsorted(ys, sorted((y0, y1))))
            crossings[rows, np.searchsorted(xs, x0 + (ys[rows] - y0) * (x1 - x0) / (y1 - y0))] ^= True
    return np.logical_xor.accumulate(crossings, axis=1)[:, :-1]


def _fill_runs(region: Region, xs: NDArray[np.floating], ys: NDArray[np.floating]) -> Mask:
    left, top, right, bottom = region.box
    width, height = region.grid
    columns = np.floor((xs - left) * width / (right - left)).astype(np.int64)
    rows = np.floor((ys - top) * height / (bottom - top)).astype(np.int64)[:, None]
    run = np.searchsorted(np.cumsum(region.runs), columns * height + rows, side="right")
    return np.asarray((run % 2 == 1) & (columns >= 0) & (columns < width) & (rows >= 0) & (rows < height))


def is_traced(mask: Mask, pixels: NDArray[np.uint8]) -> bool:
    """Is this filled polygon the ink itself? ``pixels`` includes some ground round it.

    A shape with a hole is traced, and so is a concave one that is mostly ink or too faint to judge.
    A convex shape is traced only if it is nearly all ink, as an iota is.
    """
    solid = mask.astype(np.uint8)
    contours, nesting = cv2.findContours(solid, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
    if (nesting[0, :, 3] >= 0).any():
        return True
    hull = cv2.fillConvexPoly(np.zeros_like(solid), cv2.convexHull(np.concatenate(contours)), (1,))
    concave = mask.sum() < _CONVEX * hull.sum()
    share = _ink_share(mask, pixels)
    if concave:
        return share is None or share >= _INK_IN_CONCAVE
    return share is not None and share >= _INK_IN_CONVEX


def _ink_share(mask: Mask, pixels: NDArray[np.uint8]) -> float | None:
    """The share of the mask that is ink, or None if there is too little contrast to say."""
    grey = cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY) if pixels.ndim == 3 else pixels
    rim = (cv2.dilate(mask.astype(np.uint8), np.ones((2 * RIM + 1,) * 2, np.uint8)) > 0) & ~mask
    if not rim.any():
        return None
    # The ground is what lies just outside, and the ink is whichever end of the tones differs from it more.
    from_ground = grey[mask] - np.median(grey[rim])
    ink = max(np.percentile(from_ground, (10, 90)), key=abs)
    return float((from_ground / ink > 0.5).mean()) if abs(ink) >= _FAINT else None
