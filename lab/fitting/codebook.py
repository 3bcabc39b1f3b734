"""Fit the strokes' codebook to pages of writing. No hand's name is used.

    python -m lab.fitting.codebook DATA --cache CACHE

This replaces the shipped file, so raise ``VECTOR_VERSION`` and fit the strokes' model again.

Each page also gives copies that are enlarged and slanted, one of them on a synthetic papyrus. With lines by
synthetic scribes, the shapes then cover larger, more broken and other scripts than the open sets hold. Some
copies are also reflected, or all hands that lean backwards would look alike.
"""

import zlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial

import cv2
import numpy as np

from lab.datasets.photographs import Arrays, Photograph, Photographs, command_line
from lab.datasets.reflections import UPSIDE_DOWN
from lab.datasets.synthetic.inking import SHAPE, distance_to, long_line_on_a_page
from lab.datasets.synthetic.lines import line_paths
from samehand.example.textures import unit as unit_range
from samehand.strokes.codebook import SHIPPED, Codebook, member_sums, whitening
from samehand.strokes.describe import ribbon_of, sampled
from samehand.strokes.descriptors import stroke_places, unit
from samehand.strokes.restoring import restored
from samehand.strokes.stored import Plane

#: Open sets with many writers. Their licences let a codebook be shipped.
SETS = ("wills", "latin", "montfaucon", "bestiary")

_PLACES = 3000  # Of each page or copy.
_ROWS, _COLUMNS = 6, 500  # Lines in a copy, and pixels in a line.
_OF_ONE_HAND = 6  # Pages.
_SYNTHETIC = 100  # Scribes.
_FITTED = 160  # Descriptors to fit each shape to.
_ROUNDS = 10
_WHITENING = 0.5  # More would raise the faint components, which the pen and the camera change most.
_STEP = 2**-11  # Of the common directions, as they are stored. Rounding halves the file.


@cache
def codebook_without(sets: Photographs, *names: str) -> Codebook | None:
    """One that has not seen the sets ``names``; None if the shipped one has not."""

    def fitted() -> Arrays:
        return fit_codebook(*training_samples(sets, [name for name in SETS if name not in names])).to_arrays()

    seen = " ".join(name for name in SETS if name in names)
    return sets.cached(f"codebooks/{seen}", fitted, Codebook.from_arrays) if seen else None


def training_samples(sets: Photographs, names: Sequence[str]) -> tuple[list[Plane], list[Plane]]:
    """The descriptors of each page of these sets, and those of each altered copy."""
    pages, copies = [], []
    for name in names:
        seen = Counter()
        for page in (page for page in sets[name] if page.is_plain):
            seen[page.hand] += 1
            if seen[page.hand] > _OF_ONE_HAND:
                continue
            pages.append(page.strokes.descriptors(_PLACES).astype(np.float16))
            copies += sets.cached(f"copies/{name}/{page.name}", partial(_copies, page), dict).values()
    for seed in range(_SYNTHETIC):
        copies += sets.cached(f"copies/synthetic/{seed}", partial(_synthetic, seed), dict).values()
    copies = [copy for copy in copies if len(copy) > _PLACES / 4]
    return pages, copies + [copy[:, UPSIDE_DOWN] for copy in copies[::3]]


def fit_codebook(
    pages: Sequence[Plane], copies: Sequence[Plane], shapes: int = 256, dimensions: int = 80, common: int = 96
) -> Codebook:
    """A codebook for samples of shuffled descriptors, which damps so many ``common`` directions.

    Those come from the ``copies`` alone. From the ``pages`` they would be the very hands of their writers.
    """
    samples = [*pages, *copies]
    each = -(-_FITTED * shapes // len(samples))
    some = np.concatenate([sample[:each] for sample in samples]).astype(np.float32)
    mean, projection = some.mean(axis=0), whitening(some, dimensions, _WHITENING)
    centres = _k_means(unit((some - mean) @ projection), shapes)
    book = Codebook(mean, projection, centres, centres, np.zeros((0, centres.size)))

    sums, counts = map(np.array, zip(*(book.residuals(book.whitened(own)) for own in samples), strict=True))
    shift = sums.sum(axis=0) / (counts.sum(axis=0) + 1e-9)
    sums -= counts * shift

    vectors = np.array([book.vector(own) for own in sums[len(pages) :]])
    variances, mixtures = np.linalg.eigh(vectors @ vectors.T)
    removed = 1 - variances[-common - 1] / variances[-common:]
    directions = unit(mixtures[:, -common:].T @ vectors) * np.sqrt(removed)[:, None]
    book = replace(book, centres=centres + shift, common=np.rint(directions / _STEP) * _STEP)
    return Codebook.from_arrays(book.to_arrays())


def _k_means(points: Plane, count: int) -> Plane:
    shapes = points[np.random.default_rng(0).choice(len(points), count, replace=False)]
    for _ in range(_ROUNDS):
        sums, counts = member_sums(points, shapes)
        shapes = np.where(counts > 0, sums / np.maximum(counts, 1), shapes)
    return shapes


def _copies(page: Photograph) -> Arrays:
    rng = np.random.default_rng(zlib.crc32(page.name.encode()))
    ribbon = ribbon_of(page.pixels(), page.reading, _ROWS * _COLUMNS * SHAPE[0])
    ink, copies = restored(ribbon.grey, ribbon.surface)[1], {}
    for kind in ("clean", "worn"):
        zoom, slant = rng.uniform(0.9, 1.6), rng.uniform(-0.15, 0.4)
        matrix = np.array([[zoom, -slant * zoom, 0], [0, zoom, (SHAPE[0] - zoom * len(ink)) / 2]])
        copies[kind] = _described(
            cv2.warpAffine(ink, matrix, (_ROWS * _COLUMNS, SHAPE[0])), kind == "worn", rng
        )
    return copies


def _synthetic(seed: int) -> Arrays:
    rng = np.random.default_rng(seed)
    shape = SHAPE[0], _ROWS * _COLUMNS
    ink = unit_range(rng.uniform(1.5, 3) - distance_to(shape, line_paths(shape, rng)[0]))
    return {"line": _described(ink, rng.random() < 0.7, rng)}


def _described(ink: Plane, on_papyrus: bool, rng: np.random.Generator) -> Plane:
    """The descriptors of one long line of ink, which is cut into rows to be put on a page."""
    path = restored(*long_line_on_a_page(ink, _ROWS, on_papyrus, rng))[0]
    return sampled(path, stroke_places(path), _PLACES)[1].astype(np.float16)


if __name__ == "__main__":
    arguments = command_line(__doc__).parse_args()
    samples = training_samples(Photographs(arguments.data, arguments.cache), SETS)
    np.savez_compressed(SHIPPED, **fit_codebook(*samples).to_arrays())
