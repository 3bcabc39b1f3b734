"""Write a synthetic line in ink on paper, parchment or papyrus, wear it, and photograph it."""

from dataclasses import dataclass, replace

import cv2
import numpy as np
from numpy.random import Generator

from lab.datasets.synthetic.lines import Path, line_paths
from samehand.example.camera import photograph, random_camera
from samehand.example.textures import (
    Picture,
    Shape,
    blur,
    crack,
    log_uniform,
    noise,
    roughened,
    spots,
    unit,
)
from samehand.page.reading import Mask, Pixels

SHAPE = 80, 256

_FINE = 2  # Paths are drawn this many times too large.
_EVEN_PEN, _USUAL_PEN = 2.6, 3  # Pixels.
_LEAST_ZOOM = 0.3  # It leaves a letter some eleven pixels, in which a fine pen is not resolved.


@dataclass(frozen=True, eq=False)
class Inked:
    """A photographed line, and what was written: the path in an ``even`` pen, and the ``ink`` when new."""

    grey: Pixels
    surface: Mask
    even: Picture
    ink: Picture


def inked_line(rng: Generator) -> Inked:
    paths, size = line_paths(SHAPE, rng)
    papyrus = rng.random() < 0.5
    pen = max(size * log_uniform(rng, 0.06, 0.22), 1.2)
    nib = size * rng.uniform(0.08, 0.3) * (rng.random() < (0.2 if papyrus else 0.6))
    pen = pen if not nib else max(pen / 2, 0.8)
    distance = distance_to(SHAPE, paths)
    swept = distance_to(SHAPE, paths, nib, rng.normal(-0.5, 0.45)) if nib else distance
    pressure = np.exp(rng.uniform(0.05, 0.3) * noise(SHAPE, rng, 6))
    ink = unit(0.5 + pen / 2 * pressure - swept)

    paler = rng.uniform(0, 0.6) * (rng.random() < 0.6)  # A hairline holds less ink than a full stroke.
    broad = blur(ink, (pen + nib) / 3)
    laid = ink * (1 - paler * unit(1.7 - 2 * broad / (broad.max() + 1e-6)))
    grey, surface = on_a_page(laid, pen + nib, papyrus, rng)
    if rng.random() < 0.2:  # Where one line of a ribbon ends, and the next begins.
        surface[:, rng.integers(SHAPE[1]) :][:, :8] = False
    return Inked(grey, surface, unit(0.5 + _EVEN_PEN / 2 - distance) * surface, ink * surface)


def on_a_page(ink: Picture, pen: float, papyrus: bool, rng: Generator) -> tuple[Pixels, Mask]:
    """The photograph and the surface of a worn page with this ink, whose strokes are ``pen`` pixels wide."""
    shape = len(ink), ink.shape[1]
    left = roughened(ink, rng, rng.uniform(0, 0.6 if papyrus else 0.35)) * _held(shape, papyrus, rng)
    if rng.random() < 0.3:  # Ink gathers at the edges of a stroke.
        left *= 1 - rng.uniform(0, 0.4) * blur(ink, 1.2) ** 2
    depth = rng.uniform(0.3, 0.9)
    picture = (_papyrus if papyrus else _paper)(shape, depth, rng) * (1 - depth * unit(left))
    surface = np.ones(shape, bool)
    if rng.random() < (0.5 if papyrus else 0.1):
        picture, surface = _holed(picture, rng)
    return _photographed(picture, pen, rng), surface


def long_line_on_a_page(ink: Picture, rows: int, papyrus: bool, rng: Generator) -> tuple[Pixels, Mask]:
    """`on_a_page`, for a line that is cut into so many ``rows`` for the page, and joined again."""
    grey, surface = on_a_page(np.vstack(np.split(ink, rows, axis=1)), _USUAL_PEN, papyrus, rng)
    return np.hstack(np.split(grey, rows)), np.hstack(np.split(surface, rows))


def distance_to(shape: Shape, paths: list[Path], nib: float = 0, angle: float = 0) -> Picture:
    """How far each pixel is from what a flat nib of this width sweeps."""
    fine = np.full([_FINE * side for side in shape], 255, np.uint8)
    for offset in np.linspace(-nib / 2, nib / 2, 1 + int(1.5 * nib)) if nib > 1 else [0]:
        shift = offset * np.array([np.cos(angle), np.sin(angle)])
        cv2.polylines(fine, [np.int32((path + shift) * 8 * _FINE) for path in paths], False, 0, 1, 8, 3)
    distance = cv2.distanceTransform(fine, cv2.DIST_L2, 5) / _FINE
    return cv2.resize(distance, shape[::-1], interpolation=cv2.INTER_AREA)


def _held(shape: Shape, papyrus: bool, rng: Generator) -> Picture:
    """How much of the ink is left at each place. It fades in patches, and flakes off along the fibres."""
    fading = np.exp(rng.uniform(0, 0.3) * noise(shape, rng, 16) + rng.uniform(0, 0.2) * noise(shape, rng, 3))
    if rng.random() > (0.85 if papyrus else 0.25):
        return 0.85 * fading
    sizes = (0.7, 0.7), (1, 1), (2, 2), (6, 1), (1, 6), (16, 16)
    weights = rng.random(len(sizes)) * (1, 1, 1, papyrus, papyrus, 1)
    flaking = sum(
        float(weight) * noise(shape, rng, *size) for weight, size in zip(weights, sizes, strict=True)
    )
    flaking /= float(np.linalg.norm(weights))
    return 0.9 * fading * unit(0.5 + rng.uniform(0.4, 1.2) * (flaking + rng.uniform(0.2, 2.2)))


def _papyrus(shape: Shape, depth: float, rng: Generator) -> Picture:
    """Crossed fibres of several widths, with the dark ones, cracks, dirt and stains that mimic ink."""
    texture = np.zeros(shape, np.float32)
    for across, down in (16, 0.7), (8, 1.4), (32, 3), (3, 0.7):
        texture += rng.random() ** 2 * noise(shape, rng, across, down)
        texture += rng.random() ** 2 * noise(shape, rng, down, across)
    texture += rng.random() * noise(shape, rng, 0.7) + 0.6 * rng.random() * noise(shape, rng, 2)
    texture *= np.exp(rng.uniform(0, 0.4) * noise(shape, rng, 16)) / (texture.std() + 1e-6)
    if rng.random() < 0.5:
        skew = np.array([[1, rng.normal(0, 0.1), 0], [rng.normal(0, 0.07), 1, 0]])
        texture = cv2.warpAffine(texture, skew, shape[::-1], borderMode=cv2.BORDER_REFLECT)
    ground = np.exp(depth * log_uniform(rng, 0.06, 0.36) * roughened(texture, rng, rng.uniform(0, 0.7)))
    for size in (32, 1), (1, 16), (8, 0.7), (0.7, 8):
        if rng.random() < 0.3:
            streak = unit(noise(shape, rng, *size) + 0.5 * noise(shape, rng, 3) - rng.uniform(1.5, 2.6))
            ground *= 1 - depth * rng.uniform(-0.6, 0.9) * streak
    if rng.random() < 0.25:
        ground *= 1 - depth * rng.uniform(-0.8, 0.9) * crack(shape, rng)
    return ground * _soiled(shape, depth, 0.5, rng)


def _paper(shape: Shape, depth: float, rng: Generator) -> Picture:
    """A smooth ground, perhaps ruled, with the writing of the other side showing through."""
    ground = np.exp(depth * log_uniform(rng, 0.005, 0.12) * noise(shape, rng, log_uniform(rng, 0.5, 2)))
    if rng.random() < 0.35:
        behind = unit(rng.uniform(1.5, 3) - distance_to(shape, line_paths(shape, rng)[0]))[:, ::-1]
        behind = np.roll(blur(behind, rng.uniform(1, 2.5)), rng.integers(shape[0]), 0)
        ground *= 1 - depth * rng.uniform(0.05, 0.35) * behind
    if rng.random() < 0.25:
        rows = np.arange(shape[0])[:, None] + rng.normal(0, 0.01) * np.arange(shape[1])
        ruling = unit(rng.uniform(0.7, 1.5) - np.abs(rows % rng.uniform(30, 90) - rng.uniform(5, 28)))
        ground *= 1 - depth * rng.uniform(0.1, 0.5) * ruling.astype(np.float32)
    return ground * _soiled(shape, depth, 0.2, rng)


def _soiled(shape: Shape, depth: float, chance: float, rng: Generator) -> Picture:
    shade = np.exp(rng.uniform(0, 0.25) * depth * noise(shape, rng, 16))
    for size, rarity in (1, (1.6, 3)), (2, (2, 3.2)), (8, (1, 2.5)):
        if rng.random() < chance:
            shade *= 1 - depth * rng.uniform(0.1, 0.9 if size < 8 else 0.5) * spots(
                shape, rng, size, rng.uniform(*rarity)
            )
    return shade


def _holed(picture: Picture, rng: Generator) -> tuple[Picture, Mask]:
    """With holes that show a backing. The mask of the surface misses the small ones, as a page's does."""
    shape = len(picture), picture.shape[1]
    relief = noise(shape, rng, log_uniform(rng, 4, 16), log_uniform(rng, 4, 16))
    relief = relief + 0.25 * noise(shape, rng, 1.4) - rng.uniform(1.2, 2.4)
    hole = unit(5 * relief)
    shadow = np.roll(blur(hole, 1.2), rng.integers(-2, 3, 2), (0, 1)) * rng.uniform(0, 0.7)
    backing = rng.uniform(1.2, 2) if rng.random() < 0.85 else rng.uniform(0.1, 0.4)
    seen = blur(hole, 3) > (rng.uniform(0.15, 0.7) if backing > 1 else 0.1)
    return picture * (1 - shadow) * (1 - hole) + backing * hole, ~seen


def _photographed(picture: Picture, pen: float, rng: Generator) -> Pixels:
    """Some are small, and some are copied as microfilm and photocopiers do: in black and white, or with
    strokes that spread."""
    camera = replace(random_camera(pen, rng), exposure=rng.uniform(90, 235))
    if rng.random() < 0.3:
        camera = replace(camera, zoom=log_uniform(rng, _LEAST_ZOOM, 0.7), defocus=rng.uniform(0.4, 0.9))
    elif rng.random() < 0.35:
        picture = _spread(blur(picture, rng.uniform(0.3, 0.8)), rng)
    grey = photograph(picture, camera, rng)
    if rng.random() < 0.08:
        flat = (200 * (grey / (cv2.medianBlur(grey, 51) + 1.0))).clip(0, 200).astype(np.uint8)
        grey = cv2.threshold(flat, 0, 255, cv2.THRESH_OTSU)[1]
    return cv2.resize(grey, picture.shape[::-1], interpolation=cv2.INTER_CUBIC)


def _spread(picture: Picture, rng: Generator) -> Picture:
    """With all that is dark broader by one to three pixels."""
    fine = cv2.resize(picture, None, fx=_FINE, fy=_FINE)
    side = 2 * rng.choice([1, 2, 2, 3]) + 1
    reach = cv2.getStructuringElement(rng.choice([cv2.MORPH_RECT, cv2.MORPH_ELLIPSE]), (side, side))
    return cv2.resize(cv2.erode(fine, reach), picture.shape[::-1], interpolation=cv2.INTER_AREA)
