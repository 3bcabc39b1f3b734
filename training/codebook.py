"""Fit the strokes' codebook to pages of writing. No hand's name is used.

Each page also gives copies that are enlarged and slanted, one of them worn as papyrus is. So the shapes cover
larger and more broken scripts than the open sets hold.
"""

import zlib
from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np

from samehand.page.ink import ink_map, ridges
from samehand.page.records import Mask, Pixels
from samehand.strokes.codebook import Codebook, member_sums, nearest_shapes, whitening
from samehand.strokes.describe import find_strokes
from samehand.strokes.descriptors import unit
from samehand.strokes.records import Plane
from samehand.strokes.ribbon import ribbon_of
from training.photographs import Arrays, Photograph, Photographs

_PLACES = 3000  # Of each page or copy.
_COPY_PIXELS = 160_000  # Of a ribbon, before it is enlarged.
_FITTED = 160  # Descriptors to fit each shape to.
_ROUNDS = 10
_STEP = 2**-11  # Of the common directions, as they are stored. Rounding halves the file.


def training_samples(sets: Photographs, names: Sequence[str]) -> tuple[list[Plane], list[Plane]]:
    """The descriptors of each page of these sets, and those of each altered copy."""
    pages, copies = [], []
    for name in names:
        for page in sets[name]:
            pages.append(page.strokes.descriptors(_PLACES).astype(np.float16))
            altered = sets.cached(f"copies/{name}/{page.name}", lambda page=page: _copies(page), dict)
            copies += [copy for copy in altered.values() if len(copy) > _PLACES / 4]
    return pages, copies


def fit_codebook(
    pages: Sequence[Plane], copies: Sequence[Plane], shapes: int = 256, dimensions: int = 64, common: int = 48
) -> Codebook:
    """A codebook for samples of shuffled descriptors, which damps so many ``common`` directions.

    Those come from the ``copies`` alone. From the ``pages`` they would be the very hands of their writers.
    """
    samples = [*pages, *copies]
    each = -(-_FITTED * shapes // len(samples))
    some = np.concatenate([sample[:each] for sample in samples]).astype(np.float32)
    mean, projection = some.mean(axis=0), whitening(some, dimensions)
    centres = _k_means(unit((some - mean) @ projection), shapes)
    book = Codebook(mean, projection, centres, centres, np.eye(dimensions), np.zeros((0, centres.size)))

    sums, counts = map(np.array, zip(*(book.residuals(book.whitened(own)) for own in samples), strict=True))
    shift = sums.sum(axis=0) / (counts.sum(axis=0) + 1e-9)
    sums -= counts * shift
    levelling = whitening((sums / np.sqrt(counts + 1)).reshape(-1, dimensions), dimensions)
    book = replace(book, centres=centres + shift, levelling=levelling)

    vectors = np.array([book.vector(own) for own in sums[len(pages) :]])
    variances, mixtures = np.linalg.eigh(vectors @ vectors.T)
    directions = unit(mixtures[:, -common:].T @ vectors)
    removed = 1 - variances[-common - 1] / variances[-common:]
    book = replace(book, common=np.rint(directions * np.sqrt(removed)[:, None] / _STEP) * _STEP)
    return Codebook.from_arrays(book.to_arrays())


def _k_means(points: Plane, count: int) -> Plane:
    shapes = points[np.random.default_rng(0).choice(len(points), count, replace=False)]
    for _ in range(_ROUNDS):
        sums, counts = member_sums(points, nearest_shapes(points, shapes), count)
        shapes = np.where(counts > 0, sums / np.maximum(counts, 1), shapes)
    return shapes


def _copies(page: Photograph) -> Arrays:
    rng = np.random.default_rng(zlib.crc32(page.name.encode()))
    ribbon = ribbon_of(page.pixels(), page.reading)
    start = max(0, (ribbon.grey.size - _COPY_PIXELS) // 2 // len(ribbon.grey))
    part = np.s_[:, start : start + _COPY_PIXELS // len(ribbon.grey)]
    copies = {}
    for kind in ("clean", "worn"):
        zoom = rng.uniform(1, 1.7)
        matrix = zoom * np.array([[rng.uniform(0.8, 1.2), rng.uniform(-0.2, 0.5), 0], [0, 1, 0]])
        size = [round(side * zoom) for side in ribbon.grey[part].shape[::-1]]
        grey = cv2.warpAffine(ribbon.grey[part], matrix, size, flags=cv2.INTER_CUBIC)
        surface = cv2.warpAffine(ribbon.surface[part] * np.uint8(255), matrix, size) > 250
        ridge = ridges(_worn(grey, surface, rng) if kind == "worn" else grey, surface)
        descriptors = find_strokes(ink_map(ridge))[1]
        copies[kind] = descriptors[:_PLACES].astype(np.float16)
    return copies


def _worn(grey: Pixels, surface: Mask, rng: np.random.Generator) -> Pixels:
    """The same strokes, flaking off a ground of crossed fibres."""

    def noise(across: float, down: float) -> Plane:
        coarse = rng.standard_normal((int(len(grey) / down) + 2, int(grey.shape[1] / across) + 2), np.float32)
        return cv2.resize(coarse, grey.shape[::-1], interpolation=cv2.INTER_CUBIC)

    darkness = cv2.medianBlur(grey, 41).astype(np.float32) - grey
    ink = (darkness / max(np.percentile(darkness[surface], 96), 1)).clip(0, 1)
    flaking = noise(3, 3) + rng.random() * noise(12, 3) + rng.random() * noise(3, 12) + 0.7 * noise(25, 25)
    left = (1.2 + rng.uniform(0.3, 1) * (0.5 * flaking - 0.6)).clip(0, 1)
    fibres = rng.random() * noise(25, 2.5) + rng.random() * noise(2.5, 25) + 0.6 * noise(2.5, 2.5)
    return (170 * (1 - 0.6 * ink * left + rng.uniform(0.03, 0.1) * fibres)).clip(0, 255).astype(np.uint8)
