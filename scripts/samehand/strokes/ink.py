"""From grey pixels to the shape of the ink, without the ground's shade, stains and fibres, or drawings.

Lengths are pixels at the working scale. An ink map runs from 0, bare ground, to 1, full ink.
"""

import cv2
import numpy as np
from numpy.typing import NDArray

from samehand.strokes.records import LETTER, Mask, Plane

_FIBRE = 41  # A dark streak that runs straight across or down for this long is no stroke.
_DIRECTIONS = 8
_RIDGE_LENGTH, _RIDGE_WIDTH, _RIDGE_FLANK = 3.5, 1.05, 3.75  # Deviations of the stroke filter's Gaussians.
_BARE, _FULL = 0.2, 1.0  # Shares of the strength of the ink nearby.
_FAINTEST = 0.6  # Of the page's ink. Without this floor, the grain of a margin would be raised to ink.
_SPECK = 50  # Ink of this area counts in full, and of half this area not at all.
_LONG_LINE = 1.35 * LETTER
_DRAWN = 0.65  # The share of a drawing's ink that lies in long lines. A cursive's flourishes stay below it.


def ridges(grey: NDArray[np.uint8], surface: Mask) -> Plane:
    """How much each pixel is on a dark stroke, as a share of the ground's brightness; 0 off the surface."""
    darkness = _without_fibres(_darkness(grey, surface))
    strongest = np.full(grey.shape, -np.inf, np.float32)
    for angle in np.arange(_DIRECTIONS) * np.pi / _DIRECTIONS:
        np.maximum(strongest, cv2.filter2D(darkness, -1, _stroke_filter(angle)), out=strongest)
    inside = cv2.erode(surface.view(np.uint8), np.ones((3, 3), np.uint8))
    return np.asarray((strongest - np.median(strongest[surface][::7])) * inside)


def strength(ridge: Plane) -> float:
    """The typical height of the ridges. It is weighted by their energy, so blank areas do not lower it."""
    energy = np.square(np.maximum(ridge, 0), dtype=np.float64)
    return float(np.sqrt(np.square(energy).sum() / max(energy.sum(), 1e-12)))


def ink_map(ridge: Plane) -> Plane:
    """The ridges against the strength of those nearby, so that faded and black writing look alike."""
    energy = np.square(np.maximum(ridge, 0))
    nearby = np.sqrt(blurred(np.square(energy), LETTER) / (blurred(energy, LETTER) + 1e-10))
    relative = ridge / np.maximum(nearby, _FAINTEST * strength(ridge))
    return np.asarray(((relative - _BARE) / (_FULL - _BARE)).clip(0, 1))


def without_specks(ink: Plane) -> Plane:
    """The ink, with small isolated marks faded out."""
    _, labels = cv2.connectedComponents((ink > 0.25).view(np.uint8))
    mass = np.bincount(labels.ravel(), ink.ravel())
    weight = (2 * mass / _SPECK - 1).clip(0, 1).astype(np.float32)
    weight[0] = 0
    return np.asarray(ink * weight[labels])


def unbroken_share(ink: Plane) -> float:
    """The share of the ink that is in marks of a stroke's size or more."""
    _, labels = cv2.connectedComponents((ink > 0.4).view(np.uint8))
    areas = np.bincount(labels.ravel())[1:]
    return float(areas[areas > 3 * _SPECK].sum() / max(areas.sum(), 1))


def drawn(ink: Plane) -> Mask:
    """Where most ink lies in lines much longer than a letter: drawings, hatching, ruling and cracks."""
    half = cv2.resize(ink, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
    marks = (half > 0.3).view(np.uint8)
    widened = cv2.dilate(marks, cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3)))
    reach = round(_LONG_LINE / 4)
    in_lines = np.zeros_like(marks)
    for angle in np.arange(24) * np.pi / 24:
        line = np.zeros((2 * reach + 1,) * 2, np.uint8)
        x, y = round(reach * np.cos(angle)), round(reach * np.sin(angle))
        cv2.line(line, (reach - x, reach - y), (reach + x, reach + y), 1)
        in_lines[cv2.dilate(cv2.erode(widened, line, borderValue=0), line) > 0] = 1
    long_ink, all_ink = (blurred(half * part, 0.4 * LETTER) for part in (in_lines & marks, marks))
    share = long_ink / (all_ink + 1e-3)
    return np.asarray(cv2.resize(share, ink.shape[::-1]) > _DRAWN)


def blurred(plane: Plane, deviation: float) -> Plane:
    """A Gaussian blur. A wide one is made on a smaller copy."""
    shrink = int(deviation / 2)
    if shrink < 3:
        return np.asarray(cv2.GaussianBlur(plane, (0, 0), deviation))
    size = [max(1, side // shrink) for side in plane.shape[::-1]]
    small = cv2.GaussianBlur(
        cv2.resize(plane, size, interpolation=cv2.INTER_AREA), (0, 0), deviation / shrink
    )
    return np.asarray(cv2.resize(small, plane.shape[::-1]))


def _darkness(grey: NDArray[np.uint8], surface: Mask) -> Plane:
    """The surface is continued across holes first, and glints are capped, lest their rims look dark."""
    weight = surface.astype(np.float32)
    usual = np.median(grey[surface][::7])
    continued = (blurred(grey * weight, 12) + 1e-3 * usual) / (blurred(weight, 12) + 1e-3)
    whole = np.where(surface, grey, continued.clip(0, 255).astype(np.uint8))
    ground = cv2.medianBlur(whole, LETTER - 1).astype(np.float32)
    return blurred(np.maximum((ground - whole) / (ground + 20), -0.05), 0.7)


def _without_fibres(darkness: Plane) -> Plane:
    for along, smoothing in (((_FIBRE, 1), (5, 1)), ((1, _FIBRE), (1, 5))):
        streaks = cv2.morphologyEx(
            cv2.blur(darkness, smoothing), cv2.MORPH_OPEN, np.ones(along[::-1], np.uint8)
        )
        darkness = np.asarray(darkness - cv2.blur(streaks, along), np.float32)
    return darkness


def _stroke_filter(angle: float) -> Plane:
    """A short stroke in this direction, less most of its flanks."""
    y, x = np.mgrid[-7:8, -7:8]
    along, across = x * np.cos(angle) + y * np.sin(angle), y * np.cos(angle) - x * np.sin(angle)
    stroke, flanks = (
        np.exp(-((along / _RIDGE_LENGTH) ** 2 + (across / width) ** 2) / 2)
        for width in (_RIDGE_WIDTH, _RIDGE_FLANK)
    )
    return np.asarray(stroke / stroke.sum() - 0.8 * flanks / flanks.sum(), np.float32)
