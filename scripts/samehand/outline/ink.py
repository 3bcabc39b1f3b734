"""Tell ink from ground in a photograph of one letter."""

from dataclasses import dataclass

import cv2
import numpy as np

from samehand.errors import UnusableLetter
from samehand.outline.ground import Image, Mask, holes, ink_is_light, percentile

#: The longer side, in pixels, at which every photograph is judged, so that resolution does not count.
WORKING_SIZE = 64
BLANK = "blank or too faint: no ink stands out from the ground"

_BLUR = 1.4  # Wider than a papyrus fibre, narrower than a stroke.
_WIDEST_STROKE = int(0.45 * WORKING_SIZE) | 1
_MOST_HOLE = 0.7
_LEAST_CONTRAST = 4.0  # Grey levels.
_LEAST_SEPARATION = 1.5


@dataclass(frozen=True, eq=False)
class Ink:
    """``level`` is positive on the letter and crosses zero at its edge. ``quality`` runs from 0 to 1."""

    level: Image
    quality: float


def separate(pixels: Image, polarity: str, inside: Mask) -> Ink:
    """Find the letter in ``pixels``, which are (height, width, channels) at the working size.

    ``polarity`` is ``dark``, ``light`` or ``auto``. Nothing outside the mask ``inside`` is taken for ink.
    """
    if not inside.any():
        raise UnusableLetter("its polygon encloses nothing")
    if not inside.all():
        rim = inside & (cv2.erode(inside.astype(np.uint8), np.ones((5, 5), np.uint8), borderValue=0) == 0)
        pixels = np.where(inside[..., None], pixels, np.median(pixels[rim], axis=0))
    planes = [np.asarray(plane, np.float32) for plane in cv2.split(pixels)]
    grey = _blur(np.mean(planes, axis=0, dtype=np.float32))
    if polarity == "auto":
        warm = percentile(planes[0] - 1.1 * planes[-1], 0.7) > 2
        polarity = "light" if ink_is_light(grey, warm) else "dark"
    if polarity == "light":
        planes, grey = [255 - plane for plane in planes], 255 - grey
    lost = holes(grey) & inside
    surface = inside & ~lost
    lost_share = lost.sum() / inside.sum()
    if lost_share > _MOST_HOLE:
        raise UnusableLetter("mostly a hole: the backing shows where the letter was")

    plane = _clearest(planes, surface)
    darkness = _darkness(plane, surface)
    scaled = (darkness * (255 / max(float(darkness.max()), 1e-6))).astype(np.float32)
    threshold, _ = cv2.threshold(scaled[surface].astype(np.uint8), 0, 1, cv2.THRESH_OTSU)
    level = np.where(inside, scaled - np.float32(threshold + 1), np.float32(-threshold - 1))
    ink, ground = plane[surface & (level > 0)], plane[surface & (level <= 0)]
    if not ink.size or not ground.size or ground.mean() - ink.mean() < _LEAST_CONTRAST:
        raise UnusableLetter(BLANK)
    separation = (ground.mean() - ink.mean()) / np.sqrt(ground.var() + ink.var() + 1)
    if separation < _LEAST_SEPARATION:
        raise UnusableLetter(BLANK)
    letter, wholeness = letter_parts(level > 0)
    quality = separation / (separation + 3) * (1 - lost_share) ** 2 * np.sqrt(wholeness)
    return Ink(np.where(letter, level, -np.abs(level)), float(quality))


def letter_parts(ink: Mask) -> tuple[Mask, float]:
    """The parts of ``ink`` that are the letter's own, and the share of that ink in the main part.

    Specks go, and so do parts that reach in from the clip's edge and stay near it: those are neighbours.
    """
    count, labels, stats, _ = cv2.connectedComponentsWithStats(ink.astype(np.uint8), connectivity=8)
    left, top, width, height, area = stats.T
    rows, columns = ink.shape
    middle = labels[rows // 5 : rows - rows // 5, columns // 5 : columns - columns // 5]
    central = np.bincount(middle.ravel(), minlength=count)
    main = 1 + int(np.argmax((area + 3 * central)[1:]))
    touches = (left == 0) | (top == 0) | (left + width == columns) | (top + height == rows)
    # A dot or a bar of the letter may touch a tight box too, but a neighbour comes from the side.
    beside = (left + width <= columns // 4) | (left >= columns - columns // 4)
    kept = (area > 0.03 * area[main]) & ~(touches & (central == 0) & (beside | (area < 0.1 * area[main])))
    kept[0], kept[main] = False, True
    return kept[labels], float(area[main] / area[kept].sum())


def _blur(plane: Image) -> Image:
    return np.asarray(cv2.GaussianBlur(plane, (0, 0), _BLUR), np.float32)


def _clearest(planes: list[Image], surface: Mask) -> Image:
    """The colour channel in which the ink is darkest against its ground, smoothed, with holes filled in.

    On papyrus that is red, where brown fibres fade and black ink does not; for red ink it is green.
    """
    samples = [plane[surface] for plane in planes]
    depths = [percentile(values, 0.6) - percentile(values, 0.05) for values in samples]
    best = int(np.argmax(depths))
    return _blur(np.where(surface, planes[best], np.float32(percentile(samples[best], 0.7))))


def _darkness(plane: Image, surface: Mask) -> Image:
    """How much of the light of the ground nearby each pixel has lost. Stains and shadows cancel."""
    capped = np.minimum(plane, percentile(plane[surface], 0.8))
    closed = cv2.morphologyEx(capped, cv2.MORPH_CLOSE, np.ones((_WIDEST_STROKE,) * 2, np.uint8))
    rim = np.concatenate([capped[0], capped[-1], capped[:, 0], capped[:, -1]])
    # A solid shape is wider than any stroke, but the ground under it is no darker than the ground around it.
    ground = cv2.blur(np.maximum(closed, percentile(rim, 0.15)), (_WIDEST_STROKE // 2 | 1,) * 2)
    return np.asarray(np.maximum(ground - capped, 0) / (ground + 8), np.float32)
