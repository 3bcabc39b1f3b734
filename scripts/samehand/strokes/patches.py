"""The patches of writing that match best between two documents, for a scholar to look at."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from samehand.strokes.codebook import whitening
from samehand.strokes.descriptors import unit
from samehand.strokes.stored import STORED_LETTER, PageStrokes, Plane

Patch = NDArray[np.uint8]

_HEIGHT, _WIDTH = round(1.5 * STORED_LETTER), 2 * STORED_LETTER
_PLACES = 1200  # Of each document. About half lie far enough inside a line to be searched.
_PAGES = 4  # Of each document: those with most writing.
_OTHER_PLACES = 1200  # Of all the other documents together.
_DIMENSIONS = 48
_CANDIDATES = 150  # Matches of descriptors whose pixels are then compared.


@dataclass(frozen=True, eq=False)
class _Places:
    """Places that a whole patch fits round. A row of ``where`` is (page, x, y)."""

    pages: list[Patch]
    where: NDArray[np.int64]
    descriptors: Plane

    def patch(self, place: int) -> Patch:
        page, x, y = self.where[place]
        return self.pages[page][y - _HEIGHT // 2 : y + _HEIGHT // 2, x - _WIDTH // 2 : x + _WIDTH // 2].copy()

    def overlapping(self, place: int) -> NDArray[np.bool_]:
        return np.asarray((np.abs(self.where - self.where[place]) < (1, _WIDTH, _HEIGHT)).all(axis=1))


def matching_patches(
    a: Sequence[PageStrokes] | PageStrokes,
    b: Sequence[PageStrokes] | PageStrokes,
    count: int,
    others: Sequence[PageStrokes] = (),
) -> list[tuple[Patch, Patch]]:
    """Up to ``count`` pairs of grey patches (of ``a``, of ``b``), best first. No two of a document overlap.

    Each is two letters wide and dark on light, with the match in its middle. With a few pages by ``others``,
    the best are forms that these lack. Any two documents have best matches, so they illustrate a likeness and
    are no evidence of it.
    """
    first, second = _places(a), _places(b)
    if not len(first.where) or not len(second.where):
        return []
    both = np.concatenate([first.descriptors[::2], second.descriptors[::2]])
    mean, projection = both.mean(axis=0), whitening(both, _DIMENSIONS)
    ours, theirs = (unit((places.descriptors - mean) @ projection) for places in (first, second))
    likeness = ours @ theirs.T
    partners = likeness.argmax(axis=1)
    # A plain stroke is like very many others, so a match counts by how far it stands above those.
    best, positive = likeness[np.arange(len(ours)), partners], np.maximum(likeness, 0, out=likeness)
    distinctive = best - 2 * np.sqrt(np.einsum("ij,ij->i", positive, positive) / len(theirs))
    if others:
        elsewhere = np.concatenate([page.descriptors(-(-_OTHER_PLACES // len(others))) for page in others])
        shared = unit(ours + theirs[partners]) @ unit((elsewhere - mean) @ projection).T
        distinctive += best - shared.max(axis=1)
    candidates = np.argsort(-distinctive, kind="stable")[: max(_CANDIDATES, 10 * count)]
    # A descriptor sees less than a letter. Prefer the matches that go on beyond it.
    agreement = _agreement(
        np.array([first.patch(place) for place in candidates]),
        np.array([second.patch(place) for place in partners[candidates]]),
    )
    ranked = candidates[np.argsort(-(distinctive[candidates] + agreement), kind="stable")]

    pairs: list[tuple[Patch, Patch]] = []
    used_first, used_second = np.zeros(len(first.where), bool), np.zeros(len(second.where), bool)
    for place, partner in zip(ranked, partners[ranked], strict=True):
        if len(pairs) < count and not used_first[place] and not used_second[partner]:
            pairs.append((first.patch(place), second.patch(partner)))
            used_first |= first.overlapping(place)
            used_second |= second.overlapping(partner)
    return pairs


def _places(document: Sequence[PageStrokes] | PageStrokes) -> _Places:
    pages = [document] if isinstance(document, PageStrokes) else list(document)
    pages = sorted(pages, key=lambda page: (-len(page.codes), page.digest()))[:_PAGES]
    most = _PLACES // len(pages)
    images, where, descriptors = [], [], []
    for number, page in enumerate(pages):
        image, positions = page.picture(), page.positions[:most].astype(np.int64)
        whole_page = np.array([[0, 0, *image.shape[::-1]]])
        boxes = page.line_boxes[page.lines[:most]].astype(np.int64) if len(page.line_boxes) else whole_page
        reach, within = np.array([_WIDTH, _HEIGHT]) // 2, positions - boxes[:, :2]
        fits = ((within >= reach) & (within + reach <= boxes[:, 2:])).all(axis=1)
        images.append(image)
        where.append(np.insert(positions[fits], 0, number, axis=1))
        descriptors.append(page.descriptors_of(np.flatnonzero(fits)))
    return _Places(images, np.concatenate(where), np.concatenate(descriptors))


def _agreement(first: Patch, second: Patch) -> Plane:
    """For two stacks of patches: the correlation of their strokes, less the shares that are white holes."""
    holes = (first > 245).mean(axis=(1, 2)) + (second > 245).mean(axis=(1, 2))
    return np.asarray((_strokes(first) * _strokes(second)).sum(axis=1) - holes)


def _strokes(patches: Patch) -> Plane:
    """What is darker than each patch's ground, as a vector for correlation."""
    smooth = np.array([cv2.GaussianBlur(patch, (5, 5), 1.2).ravel() for patch in patches], np.float32)
    dark = np.maximum(np.median(smooth[:, ::5], axis=1, keepdims=True) - smooth, 0)
    return unit(dark - dark.mean(axis=1, keepdims=True))
