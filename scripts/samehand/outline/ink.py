"""Tell ink from ground in a photograph of one letter."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from samehand.errors import UnusableLetter
from samehand.outline.ground import Image, Mask, holes, light_ink_score, percentile

#: The longer side, in pixels, at which every photograph is judged, so that resolution does not count.
WORKING_SIZE = 64
BLANK = "blank or too faint: no ink stands out from the ground"

_BLUR = cv2.getGaussianKernel(13, 1.4, cv2.CV_32F)  # Wider than a papyrus fibre, narrower than a stroke.
_WIDEST_STROKE = int(0.45 * WORKING_SIZE) | 1
_ACROSS_A_STROKE = np.ones((_WIDEST_STROKE,) * 2, np.uint8)
_MOST_HOLE = 0.7
_LEAST_CONTRAST = 4.0  # Grey levels.
_LEAST_SEPARATION = 1.5


@dataclass(frozen=True, eq=False)
class Ink:
    """``level`` is positive on the letter and crosses zero at its edge. ``quality`` runs from 0 to 1."""

    level: Image
    quality: float


def separate(pixels: Image, polarity: str, inside: Mask | None) -> Ink:
    """Find the letter in ``pixels``, which are (height, width, channels) at the working size.

    ``polarity`` is ``dark``, ``light`` or ``auto``. Nothing outside the mask ``inside`` is taken for ink.
    Here a mask of None is the whole clip, which is the usual case and much the quicker.
    """
    if inside is not None:
        if not inside.any():
            raise UnusableLetter("its polygon encloses nothing")
        rim = inside & (cv2.erode(inside.astype(np.uint8), np.ones((5, 5), np.uint8), borderValue=0) == 0)
        pixels = np.where(inside[..., None], pixels, np.median(pixels[rim], axis=0))
    planes, grey = _planes_and_grey(pixels)
    if polarity == "auto":
        polarity = "light" if polarity_score(pixels) > 0 else "dark"
    if polarity == "light":
        planes, grey = [255 - plane for plane in planes], 255 - grey
    surface, lost_share = _surface(grey, inside)

    plane = _clearest(planes, surface)
    darkness = _darkness(plane, surface)
    scaled = darkness * np.float32(255 / max(cv2.minMaxLoc(darkness)[1], 1e-6))
    threshold, _ = cv2.threshold(_on(surface, scaled).astype(np.uint8), 0, 1, cv2.THRESH_OTSU)
    level = scaled - np.float32(threshold + 1)
    if inside is not None:
        level[~inside] = -threshold - 1
    is_ink = level > 0
    separation = _separation(plane, is_ink, surface)
    letter, main_share = letter_parts(is_ink)
    quality = separation / (separation + 3) * (1 - lost_share) ** 2 * math.sqrt(main_share)
    np.negative(level, out=level, where=is_ink != letter)
    return Ink(level, quality)


def polarity_score(pixels: Image) -> float:
    """`light_ink_score` of ``pixels``, which are as for :func:`separate`."""
    planes, grey = _planes_and_grey(pixels)
    return light_ink_score(grey, warm=percentile(planes[0] - 1.1 * planes[-1], 0.7) > 2)


def _planes_and_grey(pixels: Image) -> tuple[list[Image], Image]:
    planes = [np.asarray(plane, np.float32) for plane in cv2.split(pixels)]
    return planes, _blur(sum(planes[1:], planes[0]) / np.float32(len(planes)))


def _surface(grey: Image, inside: Mask | None) -> tuple[Mask | None, float]:
    """What is ``inside`` and is no hole, and the share that holes take."""
    if (lost := holes(grey)) is None:
        return inside, 0.0
    surface = ~lost if inside is None else inside & ~lost
    lost_share = 1 - np.count_nonzero(surface) / (grey.size if inside is None else np.count_nonzero(inside))
    if lost_share > _MOST_HOLE:
        raise UnusableLetter("mostly a hole: the backing shows where the letter was")
    return surface, float(lost_share)


def _separation(plane: Image, is_ink: Mask, surface: Mask | None) -> float:
    """How many deviations the ink lies from the ground. Raises UnusableLetter if that is too few."""
    parts = [part if surface is None else part & surface for part in (is_ink, ~is_ink)]
    if not all(map(np.count_nonzero, parts)):
        raise UnusableLetter(BLANK)
    (ink, ink_deviation), (ground, ground_deviation) = (
        [figure.item() for figure in cv2.meanStdDev(plane, mask=part.view(np.uint8))] for part in parts
    )
    separation = (ground - ink) / math.hypot(ground_deviation, ink_deviation, 1)
    if ground - ink < _LEAST_CONTRAST or separation < _LEAST_SEPARATION:
        raise UnusableLetter(BLANK)
    return float(separation)


def _on(surface: Mask | None, plane: Image) -> Image:
    return plane if surface is None else plane[surface]


def letter_parts(ink: Mask) -> tuple[Mask, float]:
    """The parts of ``ink`` that are the letter's own, and the share of that ink in the main part.

    Specks go, and so do parts that reach in from the clip's edge and stay near it: those are neighbours.
    """
    count, labels, stats, _ = cv2.connectedComponentsWithStats(ink.astype(np.uint8), connectivity=8)
    if count == 2:
        return ink, 1.0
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
    return kept.take(labels), float(area[main] / area[kept].sum())


def _blur(plane: Image) -> Image:
    return np.asarray(cv2.sepFilter2D(plane, -1, _BLUR, _BLUR), np.float32)


def _clearest(planes: list[Image], surface: Mask | None) -> Image:
    """The colour channel in which the ink is darkest against its ground, smoothed, with holes filled in.

    On papyrus that is red, where brown fibres fade and black ink does not; for red ink it is green.
    """
    samples = [_on(surface, plane) for plane in planes]
    depths = [percentile(values, 0.6) - percentile(values, 0.05) for values in samples]
    best = depths.index(max(depths))
    if surface is None:
        return _blur(planes[best])
    return _blur(np.where(surface, planes[best], np.float32(percentile(samples[best], 0.7))))


def _darkness(plane: Image, surface: Mask | None) -> Image:
    """How much of the light of the ground nearby each pixel has lost. Stains and shadows cancel."""
    capped = np.minimum(plane, percentile(_on(surface, plane), 0.8))
    closed = cv2.morphologyEx(capped, cv2.MORPH_CLOSE, _ACROSS_A_STROKE)
    rim = np.concatenate([capped[0], capped[-1], capped[:, 0], capped[:, -1]])
    # A solid shape is wider than any stroke, but the ground under it is no darker than the ground around it.
    ground = cv2.blur(np.maximum(closed, percentile(rim, 0.15)), (_WIDEST_STROKE // 2 | 1,) * 2)
    return np.asarray(np.maximum(ground - capped, 0) / (ground + 8), np.float32)
