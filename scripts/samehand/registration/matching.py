"""Match two curves or two images."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from samehand.corpus.samples import Clip
from samehand.errors import SamehandError, UnusableLetter
from samehand.files.images import load_image
from samehand.outline.shapes import prepare
from samehand.outline.trace import trace
from samehand.outline.traced import Outline
from samehand.registration.compare import register
from samehand.registration.options import FitOptions
from samehand.settings import load_settings

#: A closed curve as (n, 2) points x, y, or several such rings for a shape with holes or parts.
CurveLike = ArrayLike | Sequence[ArrayLike]
#: An image file, or its pixels: (height, width) grey or (height, width, 3) RGB.
ImageLike = str | os.PathLike[str] | NDArray[Any]

_STEPS = 40  # One pair can afford to converge fully.
_BEARINGS = 36


@dataclass(frozen=True)
class Match:
    """The best fit of a second shape on a first, and what is left of their difference.

    The fit negates the second shape's x if ``mirrored``, multiplies x by ``a`` and y by ``b``, turns by
    ``rotation`` radians about the origin (from the x axis towards the y axis), and adds ``shift``.

    The errors do not depend on size or resolution, and are near zero for equal shapes: ``curvature_error`` is
    the paper's |zeta|_S, ``euclidean_error`` its theta_M, and ``xi`` their sum with the weight rho. ``score``
    is the letter score of the calibrated scheme, which also counts slant, stretch and stroke direction.
    """

    a: float
    b: float
    rotation: float
    shift: tuple[float, float]
    mirrored: bool
    curvature_error: float
    euclidean_error: float
    xi: float
    score: float

    def apply(self, points: ArrayLike) -> NDArray[np.float64]:
        """Take (n, 2) points of the second shape into the coordinates of the first."""
        cos, sin = math.cos(self.rotation), math.sin(self.rotation)
        stretched = np.asarray(points, np.float64) * (-self.a if self.mirrored else self.a, self.b)
        return np.asarray(stretched @ np.array([[cos, sin], [-sin, cos]]) + self.shift)


def match_curves(
    first: CurveLike, second: CurveLike, *, any_rotation: bool = False, mirror: bool = False
) -> Match:
    """Fit the closed curve ``second`` on ``first``. Their first vertices and windings do not matter.

    Any size and position is found. Beyond that, the fit turns by at most 15 degrees and stretches each axis
    by at most 1.4, as suits letters. With ``any_rotation`` it tries every turn and stretches by up to 2, and
    with ``mirror`` it tries the mirror image too. Raises :class:`SamehandError` for what is no curve.
    """
    return match_outlines(
        curve_outline(first), curve_outline(second), any_rotation=any_rotation, mirror=mirror
    )


def match_images(
    first: ImageLike, second: ImageLike, *, any_rotation: bool = False, mirror: bool = False
) -> Match:
    """Trace the letter in each image and match the outlines as :func:`match_curves` does.

    Coordinates are pixels from the top left corner, with y down, so a positive rotation is clockwise.
    """
    return match_outlines(
        image_outline(first), image_outline(second), any_rotation=any_rotation, mirror=mirror
    )


def match_outlines(
    first: Outline, second: Outline, *, any_rotation: bool = False, mirror: bool = False
) -> Match:
    """:func:`match_curves` for outlines."""
    options = FitOptions.of(load_settings())
    if any_rotation:
        options = replace(options, max_stretch=2.0)
    fixed, moving = prepare([first]), prepare([second, second.mirrored()] if mirror else [second])
    fits = register(fixed, moving, options, bearings=_BEARINGS if any_rotation else 1, steps=_STEPS)
    xi = fits.xi(options.rho)[0]
    best = int(xi.argmin())
    (x, y, radius, _), (moving_x, moving_y, moving_radius, _) = (
        fixed.frame[0].tolist(),
        moving.frame[best].tolist(),
    )
    a, b = (float(scale[0, best]) * radius / moving_radius for scale in (fits.a, fits.b))
    turn = complex(fits.cos[0, best], fits.sin[0, best])
    centre = complex(x, y) + radius * complex(fits.shift_x[0, best], fits.shift_y[0, best])
    shift = centre - turn * complex(a * moving_x, b * moving_y)
    return Match(
        a=a,
        b=b,
        rotation=math.atan2(turn.imag, turn.real),
        shift=(shift.real, shift.imag),
        mirrored=best == 1,
        curvature_error=float(fits.curvature_error[0, best]),
        euclidean_error=float(fits.euclidean_error[0, best]),
        xi=float(xi[best]),
        score=float(fits.score()[0, best]),
    )


def curve_outline(curve: Any) -> Outline:
    """The outline of one ring or of several."""
    try:
        several = np.ndim(curve[0]) == 2
        rings = tuple(np.ascontiguousarray(ring, np.float32) for ring in (curve if several else [curve]))
    except (TypeError, ValueError, IndexError, KeyError) as error:
        raise SamehandError(
            f"a curve must be a list of points (x, y), or several such lists: {error}"
        ) from error
    for ring in rings:
        if ring.ndim != 2 or ring.shape[1] != 2 or len(ring) < 3:
            raise SamehandError(
                f"a curve needs three or more points (x, y), but this has the shape {ring.shape}"
            )
        if not np.isfinite(ring).all() or not np.ptp(ring, axis=0).all():
            raise SamehandError("a curve must have finite coordinates, and both a width and a height")
    return Outline(rings)


def image_outline(image: ImageLike) -> Outline:
    """The outline of the letter or silhouette in an image."""
    if isinstance(image, np.ndarray):
        name, pixels = "image", _eight_bits(image)
    else:
        name, pixels = os.fspath(image), load_image(Path(image))
    try:
        return trace(Clip(pixels))
    except UnusableLetter as error:
        raise SamehandError(f"{name}: {error}") from error


def _eight_bits(pixels: NDArray[Any]) -> NDArray[np.uint8]:
    if (
        pixels.ndim < 2
        or pixels.shape[2:] not in ((), (3,))
        or not pixels.size
        or not np.isfinite(pixels).all()
    ):
        raise SamehandError(f"an image must be finite and grey or RGB, but this has the shape {pixels.shape}")
    if pixels.dtype == np.uint8:
        return pixels
    levels = pixels.astype(np.float64) - float(pixels.min())
    return np.rint(levels * (255 / (levels.max() or 1))).astype(np.uint8)
