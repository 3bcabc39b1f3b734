"""Lines that come with a photograph, as polygons or baselines, in place of those that would be detected."""

from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from samehand.page.lines.scanning import LETTER_PER_THICKNESS, Scan
from samehand.page.lines.tracking import Band, across, weighted_median
from samehand.page.reading import Mask, Plane, Points, Reading
from samehand.page.straighten import mapped

_LETTERS_PER_HEIGHT = 0.65  # A line's polygon takes in its ascenders and descenders.
_LARGEST = 0.08  # Of the photograph's side: the most that a letter on a baseline is taken to be.


def given_direction(outlines: Sequence[Points]) -> float:
    """The angle of most of the lines, from -45 to 135 degrees."""
    doubled = 0j
    for outline in outlines:
        corners = cv2.boxPoints(cv2.minAreaRect(outline))
        doubled += sum(complex(*side) ** 2 for side in np.diff(corners[:3], axis=0))
    return float((np.degrees(np.angle(doubled)) / 2 + 45) % 180 - 45)


def given_size(outlines: Sequence[Points], size: tuple[int, int]) -> float:
    """A first estimate of the letters' size, from the lines' heights or the baselines' spacing."""
    lengths = np.array([max(cv2.minAreaRect(outline)[1]) for outline in outlines])
    heights = np.array([cv2.contourArea(outline) for outline in outlines]) / np.maximum(lengths, 1)
    height = weighted_median(heights, lengths)
    if height > 6:
        return _LETTERS_PER_HEIGHT * height
    middles = np.array([outline.mean(axis=0) for outline in outlines])
    spacing = float(np.median(KDTree(middles).query(middles, 2)[0][:, 1]))
    return float(np.clip(_LETTERS_PER_HEIGHT * spacing, 6, _LARGEST * max(size)))


def given_surface(outlines: Sequence[Points], page: Reading, rim: float) -> Mask:
    """The lines and so many letters' breadth round them, in a mask like the page's surface."""
    factors = np.array(page.surface.shape[::-1]) / page.size
    mask = np.zeros(page.surface.shape, np.uint8)
    breadth = max(1, round(2 * rim * given_size(outlines, page.size) * factors[0]))
    for outline in outlines:
        points = np.rint(outline * factors).astype(np.int32)
        cv2.fillPoly(mask, [points], 1)
        cv2.polylines(mask, [points], True, 1, breadth)
    return mask.view(bool)


def given_bands(outlines: Sequence[Points], scan: Scan, thickness: float) -> list[Band]:
    """The middle of the ink of each line, in the scan's frame. Lines that cross the others are left out."""
    bands = []
    for outline in outlines:
        points = mapped(outline, scan.matrix)
        low, high = points.min(axis=0).clip(0, None), np.minimum(points.max(axis=0), scan.text.shape[::-1])
        width, height = high - low
        if width < max(height, LETTER_PER_THICKNESS * thickness) or height < 0:
            continue
        corner = np.floor(low)
        inside = np.zeros((int(height) + 2, int(width) + 1), np.uint8)
        cv2.fillPoly(inside, [np.rint(points - corner).astype(np.int32)], 1)
        columns = np.flatnonzero(inside.any(axis=0))
        if len(columns) < 2:
            continue
        middle = np.arange(len(inside)) @ inside[:, columns] / inside[:, columns].sum(axis=0)
        middle = ndimage.uniform_filter1d(middle, round(8 * thickness), mode="reflect")
        steps = np.linspace(0, len(columns) - 1, 2 + int(width / 3 / thickness)).astype(int)
        centre = np.column_stack([columns[steps], middle[steps]]) + corner
        bands.append(_on_ink(Band(centre.astype(np.float32), thickness, 1.0), scan.darkness))
    return bands


def _on_ink(band: Band, darkness: Plane) -> Band:
    """The band, moved up or down to where it covers most ink."""
    reach = round(2 * band.thickness)
    offsets = np.arange(-reach, reach + 1, dtype=np.float32)
    rows = across(band, darkness, offsets).mean(axis=1)
    ink = ndimage.gaussian_filter1d(rows, band.thickness / 2, mode="constant") * (
        np.abs(offsets) < 0.6 * reach
    )
    shift = offsets[ink.argmax()] if ink.max() > 0 else 0
    return replace(band, centre=band.centre + np.array([0, shift], np.float32))
