"""How much of a page's ink its lines account for."""

from collections.abc import Iterable
from dataclasses import replace

import cv2
import numpy as np

from samehand.page.lines.scanning import Scan
from samehand.page.reading import Line, Mask, Reading
from samehand.page.straighten import mapped, stretch, swept, then

_MARK = 0.12  # The darkness of a mark, as a share of the ground's brightness.
_MARKED = 0.004  # A blank surface has less than this share of marks.


def covered(page: Reading, lines: Iterable[Line], height: float) -> Mask:
    """A mask like the surface, of bands so many letters high along some lines."""
    mask = np.zeros(page.surface.shape, np.uint8)
    factors = np.array(mask.shape[::-1]) / page.size
    for line in lines:
        ends = line.centre[[0, -1]] + np.outer((-0.4, 0.4), line.direction * line.letter_size)
        longer = replace(line, centre=np.vstack([ends[0], line.centre, ends[1]]))
        outline = (longer.outline(height * line.letter_size) + 0.5) * factors - 0.5
        cv2.fillPoly(mask, [np.rint(outline).astype(np.int32)], 1)
    return mask.view(bool)


def share_on(page: Reading, mask: Mask) -> list[float]:
    """For each line, the share of its length that lies on a mask like the surface."""
    factors, image = np.array(mask.shape[::-1]) / page.size, mask.astype(np.float32)
    shares = []
    for line in page.lines:
        steps = np.linspace(0, len(line.centre) - 1, 32)
        path = np.column_stack([np.interp(steps, range(len(values)), values) for values in line.centre.T])
        shares.append(float(swept(image, (path + 0.5) * factors - 0.5, np.zeros((1, 2))).mean()))
    return shares


def written(page: Reading, scan: Scan, height: float) -> Mask:
    """A mask like the scan, of bands so many letters high along the page's lines."""
    mask = np.zeros(scan.text.shape, np.uint8)
    centres = [np.rint(mapped(line.centre, scan.matrix)).astype(np.int32) for line in page.lines]
    cv2.polylines(mask, centres, False, 1, max(1, round(height * page.letter_size * scan.shown.zoom)))
    return mask.view(bool)


def has_marks(scan: Scan) -> bool:
    """Is there anything on the surface, be it writing or not?"""
    return bool((np.abs(scan.darkness) > _MARK).sum() > _MARKED * scan.surface.sum())


def share_outside(page: Reading, scan: Scan) -> float:
    """Of the surface that is as thick with strokes as the lines are, the share that lies away from them.

    The outlines of a drawing are too sparse to count, and its washes too broad. Ruling runs one way.
    """
    inside, letter = written(page, scan, 1), max(2, round(page.letter_size * scan.shown.zoom))
    if not inside.any():
        return 0.0
    ink = scan.darkness > 0.5 * np.percentile(scan.darkness[inside][::3], 90)
    across, down = (
        cv2.blur((ink != np.roll(ink, 1, axis)).astype(np.float32), (3 * letter,) * 2) for axis in (1, 0)
    )
    density = np.minimum(across, down)
    thick = density > 0.7 * np.median(density[inside][::3])
    near = written(page, scan, 2)
    to_scan = then(stretch(page.surface.shape, page.size[::-1]), scan.matrix)
    surface = cv2.warpAffine(page.surface * np.uint8(255), to_scan, thick.shape[::-1]) > 127
    outside = (thick & surface & ~near).sum()
    return float(outside / (outside + near.sum()))
