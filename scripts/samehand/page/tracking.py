"""From a map of bands to lines: find the bands' direction, and follow each from left to right."""

from dataclasses import dataclass

import cv2
import numpy as np
from scipy import ndimage

from samehand.page.records import Mask, Plane, Points
from samehand.page.straighten import mapped, rotation

_IN_BAND = 0.3
_ELONGATED = 3.0


@dataclass(frozen=True, eq=False)
class Band:
    """The middle of a band from left to right, its thickness, and the map's mean along it."""

    centre: Points
    thickness: float
    score: float

    @property
    def length(self) -> float:
        return float(np.linalg.norm(self.centre[-1] - self.centre[0]))


def weighted_median(values: object, weights: object) -> float:
    return float(np.quantile(np.asarray(values), 0.5, weights=np.asarray(weights), method="inverted_cdf"))


def band_direction(text: Plane) -> float | None:
    """The angle of most long bands, from -45 to 135 degrees, or None if no band is long."""
    contours, _ = cv2.findContours((text > _IN_BAND).view(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)
    angles, weights = [], []
    for moments in map(cv2.moments, contours):
        if moments["m00"] > 12:
            wide, tall, both = (moments[name] / moments["m00"] for name in ("mu20", "mu02", "mu11"))
            spread = np.hypot(wide - tall, 2 * both)
            length, thickness = (np.sqrt(6 * (wide + tall + sign * spread) + 1) for sign in (1, -1))
            if length > _ELONGATED * thickness:
                angles.append(np.degrees(np.arctan2(2 * both, wide - tall)) / 2)
                weights.append(length - 2 * thickness)
    if not angles:
        return None
    apart = (np.subtract.outer(angles, angles) + 90) % 180 - 90
    near = np.abs(apart) < 10
    best = int(np.argmax(near @ weights))
    angle = angles[best] + weighted_median(apart[near[best], best], np.array(weights)[near[best]])
    return float((angle + 45) % 180 - 45)


def bands(text: Plane, angle: float) -> list[Band]:
    """The bands that run at about this angle."""
    turn, size = rotation(text.shape, -angle)
    level = cv2.warpAffine(text, turn, size)
    back = cv2.invertAffineTransform(turn).astype(np.float64)
    labels, _ = ndimage.label(level > _IN_BAND)
    found = []
    for label, box in enumerate(ndimage.find_objects(labels), start=1):
        inside: Mask = labels[box] == label
        heights = inside.sum(axis=0)
        thickness = float(np.median(heights))
        if len(heights) < 2 * thickness + 2:
            continue
        middle = np.arange(len(inside)) @ inside / heights
        middle = ndimage.uniform_filter1d(middle, round(4 * thickness), mode="nearest")
        columns = np.linspace(0, len(heights) - 1, 2 + int(len(heights) / 3 / thickness)).astype(int)
        points = np.column_stack([columns + box[1].start, middle[columns] + box[0].start])
        found.append(Band(mapped(points, back), thickness, float(level[box][inside].mean())))
    return found
