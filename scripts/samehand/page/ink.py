"""From grey pixels to the shape of the ink, without the ground's shade, stains and fibres.

Lengths are pixels at the working scale. An ink map runs from 0, bare ground, to 1, full ink.
"""

from collections.abc import Sequence

import cv2
import numpy as np
from numpy.typing import NDArray

from samehand.corpus.photographs.working_copy import pages_in
from samehand.page.reading import Mask, Plane

LETTER = 38  # Pixels to a letter's box at the working scale.

_FIBRE = 41  # A dark streak that runs straight across or down for this long is no stroke.
_DIRECTIONS = 8
_RIDGE_REACH = 5  # Along a stroke. With more, OpenCV would filter by a Fourier transform, which is slower.
_RIDGE_WIDTH, _RIDGE_FLANK = 1.0, 3.3  # Deviations of Gaussians.
_BARE, _FULL = 0.2, 1.0  # Shares of the strength of the ink nearby.
_FAINTEST = 0.6  # Of the page's ink. Without this floor, the grain of a margin would be raised to ink.
_SPECK = 50  # Ink of this area counts in full, and of half this area not at all.


def ridges(grey: NDArray[np.uint8], surface: Mask) -> Plane:
    """How much each pixel is on a dark stroke, as a share of the ground's brightness; 0 off the surface.

    It is the darkness along a short line, in the best of eight directions, less most of that round about.
    """
    darkness = _without_fibres(_darkness(grey, surface))
    smooth = blurred(darkness, _RIDGE_WIDTH)
    strongest = np.full(grey.shape, -np.inf, np.float32)
    for angle in np.arange(_DIRECTIONS) * np.pi / _DIRECTIONS:
        np.maximum(strongest, cv2.filter2D(smooth, -1, _line_filter(angle)), out=strongest)
    strongest -= 0.8 * blurred(darkness, _RIDGE_FLANK)
    inside = cv2.erode(surface.view(np.uint8), np.ones((3, 3), np.uint8))
    return np.asarray((strongest - _median(strongest, surface)) * inside)


def _strength(tiles: Sequence[Plane]) -> float:
    """The typical height of the ridges. It is weighted by their energy, so blank areas do not lower it."""
    energies = (np.square(np.maximum(ridge[::2, ::2], 0), dtype=np.float64) for ridge in tiles)
    squares, total = np.sum([(np.square(energy).sum(), energy.sum()) for energy in energies], axis=0)
    return float(np.sqrt(squares / max(total, 1e-12)))


def ink_map(ridge: Plane, strength: float | None = None) -> Plane:
    """The ridges against the strength of those nearby, so that faded and black writing look alike.

    ``strength`` is that of the whole page, if these are the ridges of a part.
    """
    energy = np.square(np.maximum(ridge, 0))
    nearby = np.sqrt(blurred(np.square(energy), LETTER) / (blurred(energy, LETTER) + 1e-10))
    relative = ridge / np.maximum(nearby, _FAINTEST * (strength or _strength([ridge])) + 1e-9)
    return np.asarray(((relative - _BARE) / (_FULL - _BARE)).clip(0, 1))


def clean_ink(grey: NDArray[np.uint8], surface: Mask) -> Plane:
    """The ink map of a page, without specks. A roll is done in tiles."""
    count, axis = int(pages_in(*grey.shape)), int(np.argmax(grey.shape))
    tiles = list(map(ridges, np.array_split(grey, count, axis), np.array_split(surface, count, axis)))
    strength = _strength(tiles)
    return np.concatenate([without_specks(ink_map(tile, strength)) for tile in tiles], axis)


def without_specks(ink: Plane) -> Plane:
    """The ink, with small isolated marks faded out."""
    _, labels = cv2.connectedComponents((ink > 0.25).view(np.uint8))
    mass = np.bincount(labels.ravel(), ink.ravel())
    weight = (2 * mass / _SPECK - 1).clip(0, 1).astype(np.float32)
    weight[0] = 0
    return np.asarray(ink * weight[labels])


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


def local_median(grey: NDArray[np.uint8], window: int, step: int = 2) -> Plane:
    """The median of each pixel's window, from one pixel in every ``step`` each way."""
    few = cv2.medianBlur(np.ascontiguousarray(grey[::step, ::step]), window // step | 1)
    return np.asarray(cv2.resize(few.astype(np.float32), grey.shape[::-1]))


def _median(plane: Plane | NDArray[np.uint8], where: Mask) -> float:
    sample = plane[::3, ::3][where[::3, ::3]]
    return float(np.median(sample if len(sample) else plane))


def _darkness(grey: NDArray[np.uint8], surface: Mask) -> Plane:
    """The surface is continued across holes first, and glints are capped, lest their rims look dark."""
    weight = surface.astype(np.float32)
    continued = (blurred(grey * weight, 12) + 1e-3 * _median(grey, surface)) / (blurred(weight, 12) + 1e-3)
    whole = np.where(surface, grey, continued.clip(0, 255).astype(np.uint8))
    ground = local_median(whole, LETTER, 3)
    return blurred(np.maximum((ground - whole) / (ground + 20), -0.05), 0.7)


def _without_fibres(darkness: Plane) -> Plane:
    for along, smoothing in (((_FIBRE, 1), (5, 1)), ((1, _FIBRE), (1, 5))):
        streaks = cv2.morphologyEx(
            cv2.blur(darkness, smoothing), cv2.MORPH_OPEN, np.ones(along[::-1], np.uint8)
        )
        darkness = np.asarray(darkness - cv2.blur(streaks, along), np.float32)
    return darkness


def _line_filter(angle: float) -> Plane:
    """The mean along a short line in this direction."""
    y, x = np.mgrid[-_RIDGE_REACH : _RIDGE_REACH + 1, -_RIDGE_REACH : _RIDGE_REACH + 1]
    along, across = x * np.cos(angle) + y * np.sin(angle), y * np.cos(angle) - x * np.sin(angle)
    line = np.maximum(0.9 - np.abs(across), 0) * (np.abs(along) < _RIDGE_REACH + 0.8)
    return np.asarray(line / line.sum(), np.float32)
