"""Group any closed curves or silhouettes into families (section 6.3 of the paper).

A family is closed under turning, shifting and stretching. There is one shape where the hands have a whole
document of samples, so there is no spread to test against, and the number of families is an estimate.
"""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform

from samehand.errors import SamehandError
from samehand.outline.edge import sample_edges
from samehand.outline.shapes import EDGE_POINTS, prepare
from samehand.outline.traced import Outline
from samehand.registration.compare import register
from samehand.registration.matching import CurveLike, ImageLike, curve_outline, image_outline
from samehand.registration.options import FitOptions
from samehand.settings import load_settings

Matrix = NDArray[np.float64]

MOST_SHAPES = 5000
_TURNS = 16
_STEPS = 4
_UNSTRETCH = 0.85  # This much of a shape's elongation is taken out beforehand; the fit finds the rest.
# Groups whose mean score is under the first of these are near copies, and over the second unrelated.
_NEAR_COPIES, _UNRELATED = 1.6, 4.0
_ONE_FAMILY = 0.25  # A split must have more merit than this.


@dataclass(frozen=True, eq=False)
class Families:
    """``labels`` gives each shape's family, numbered from 0 in order of appearance. ``representatives``
    gives each family's most central shape, and ``scores`` is the matrix of how unlike the shapes are."""

    labels: tuple[int, ...]
    representatives: tuple[int, ...]
    scores: Matrix


def group_shapes(
    shapes: Sequence[CurveLike | ImageLike], *, families: int | None = None, mirror: bool = True
) -> Families:
    """Group shapes whatever their turn, size, stretch and, unless ``mirror`` is false, handedness.

    Each shape is a closed curve, an image file or an array of pixels. ``families`` fixes the number of
    families; without it the number is estimated. Time grows with the square of the number of shapes.
    """
    if not 0 < len(shapes) <= MOST_SHAPES:
        raise SamehandError(f"there are {len(shapes)} shapes, but from 1 to {MOST_SHAPES} can be grouped")
    if families is not None and not 0 < families <= len(shapes):
        raise SamehandError(f"{len(shapes)} shapes cannot form {families} families")
    _, scores = compare_freely([_outline(shape) for shape in shapes], mirror=mirror)
    labels = find_families(scores, families)
    members = [np.flatnonzero(labels == label) for label in range(labels.max() + 1)]
    central = [int(group[scores[np.ix_(group, group)].sum(1).argmin()]) for group in members]
    return Families(tuple(labels.tolist()), tuple(central), scores)


def compare_freely(outlines: Sequence[Outline], *, mirror: bool = True) -> tuple[Matrix, Matrix]:
    """The symmetric matrices of xi and of the score, each the least over all turns and the mirror image."""
    options = replace(FitOptions.of(load_settings()), max_rotation=200 / _TURNS)
    level = [_on_its_axes(outline) for outline in outlines]
    fixed = prepare(level)
    least = np.full((2, len(level), len(level)), np.inf)
    for copies in [level, [outline.mirrored() for outline in level]][: 1 + mirror]:
        for angle in np.arange(_TURNS) * (2 * np.pi / _TURNS):
            turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
            fits = register(fixed, prepare([_mapped(copy, turn) for copy in copies]), options, steps=_STEPS)
            np.minimum(least, [fits.xi(options.rho), fits.score()], out=least)
    xi, score = (least + least.transpose(0, 2, 1)) / 2 * (1 - np.eye(len(level)))
    return xi, score


def find_families(scores: Matrix, families: int | None = None) -> NDArray[np.intp]:
    """Cut Ward's tree into ``families``, or into the number of families that stand apart best."""
    if len(scores) == 1:
        return np.zeros(1, np.intp)
    condensed = squareform(scores, checks=False)
    tree = hierarchy.linkage(condensed, "ward")
    if families is None:
        heights = hierarchy.linkage(condensed, "average")[:, 2]
        fewest, most = (1 + np.count_nonzero(heights > bound) for bound in (_UNRELATED, _NEAR_COPIES))
        counts = np.unique(np.geomspace(fewest, most, 25).round().astype(int))
        labels = max(
            (hierarchy.cut_tree(tree, n).ravel() for n in counts), key=lambda cut: _merit(scores, cut)
        )
    else:
        labels = hierarchy.cut_tree(tree, families).ravel()
    _, firsts, numbers = np.unique(labels, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(firsts))[numbers]


def _merit(scores: Matrix, labels: NDArray[np.intp]) -> float:
    """The mean silhouette width. Each family costs one shape's worth, or any two alike would split off."""
    if not labels.any():
        return _ONE_FAMILY
    member = np.eye(labels.max() + 1, dtype=bool)[labels]
    totals, sizes = scores @ member, member.sum(0)
    inside = totals[member] / np.maximum(sizes[labels] - 1, 1)
    outside = np.where(member, np.inf, totals / sizes).min(1)
    widths = (outside - inside) / np.maximum(inside, outside) * (sizes[labels] > 1)
    return float((widths.sum() - len(sizes)) / len(labels))


def _outline(shape: CurveLike | ImageLike) -> Outline:
    if isinstance(shape, str | os.PathLike) or (isinstance(shape, np.ndarray) and shape.shape[-1:] > (2,)):
        return image_outline(shape)
    return curve_outline(shape)


def _on_its_axes(outline: Outline) -> Outline:
    """The outline turned, never mirrored, so that its principal axes are x and y, and made less elongated."""
    points = sample_edges([outline], EDGE_POINTS).points[0]
    variances, axes = np.linalg.eigh(np.cov(points.real, points.imag))
    axes[:, 0] *= np.linalg.det(axes)
    return _mapped(outline, axes * np.maximum(variances / variances[1], 1e-6) ** (-_UNSTRETCH / 2))


def _mapped(outline: Outline, matrix: Matrix) -> Outline:
    return Outline(tuple((ring @ matrix).astype(np.float32) for ring in outline.rings))
