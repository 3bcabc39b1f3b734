"""Register every sample of one set on every sample of another."""

import ctypes
import math
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from samehand.machine_code import load_function
from samehand.outline.shapes import Shapes, field_search
from samehand.registration.options import FitOptions

Matrix = NDArray[np.float32]

#: Steps of a fit in the workflow. More lower xi a little, and tell hands apart no better.
STEPS = 6

_KERNEL = (
    ("registration.kernel", "registration.simd", "outline.shapes"),
    (ctypes.c_void_p, *[ctypes.c_ssize_t] * 6, ctypes.c_void_p, ctypes.c_void_p),
)


@dataclass(frozen=True, eq=False)
class Fits:
    """The fits of a cell. Rows are the fixed shapes and columns the moving ones; lengths are in radii.

    The moving shape is stretched by ``a`` and ``b``, turned by (``cos``, ``sin``) and shifted.
    ``curvature_error`` and ``euclidean_error`` are the two measures of Definition 4. Between each probe and
    the edge nearest to it, ``near_error`` is the mean distance with a ceiling, ``facing_error`` the mean of
    1 - cos of the angle between the normals, and ``direction_error`` that of 1 - cos^2, which does not care
    which side the ink is on. ``profile_error`` is the distance between the unregistered profiles.
    """

    a: Matrix
    b: Matrix
    cos: Matrix
    sin: Matrix
    shift_x: Matrix
    shift_y: Matrix
    curvature_error: Matrix
    euclidean_error: Matrix
    near_error: Matrix
    facing_error: Matrix
    direction_error: Matrix
    profile_error: Matrix

    def xi(self, rho: float) -> Matrix:
        """The paper's overall measure (Definition 5)."""
        return self.curvature_error + np.float32(rho) * self.euclidean_error

    def misfit(self) -> Matrix:
        """What is left after the fit: edges that lie apart or run another way, and the stretch it took.

        The three errors are weighted to be of like size between two unrelated letters.
        """
        stretch = 2 * (self.a - self.b) / (self.a + self.b)
        return 10 * self.near_error + 2 * self.facing_error + 2 * self.direction_error + 2 * stretch**2

    def score(self) -> Matrix:
        """The letter score: the misfit, plus the slant and proportions that registration takes away."""
        return self.misfit() + 3 * self.profile_error


def register(
    first: Shapes,
    second: Shapes | None,
    options: FitOptions,
    *,
    bearings: int = 1,
    steps: int = STEPS,
    either_way: bool = False,
) -> Fits:
    """Fit each of ``second`` on each of ``first``, starting from ``bearings`` turns spread round the circle.

    With ``second`` None, ``first`` is fitted on itself above the diagonal; the rest is the perfect fit.

    A fit of A on B is not quite that of B on A. With ``either_way`` the shapes themselves settle which is
    fixed, so the errors do not depend on the side that each is given on. The pose is then of either.
    """
    moving = first if second is None else second
    out = np.zeros((len(fields(Fits)), len(first), len(moving)), np.float32)
    out[:3] = 1  # a, b and cos.
    numbers = [options.rho, math.tan(math.radians(min(options.max_rotation, 179)) / 2), options.max_stretch]
    numbers += [part(2 * math.pi * k / bearings) for k in range(bearings) for part in (math.cos, math.sin)]
    addresses = (ctypes.c_void_p * 10)(*first.addresses, *moving.addresses)
    sizes = len(first), len(moving), second is None, either_way, bearings, steps
    load_function(*_KERNEL)(addresses, *sizes, (ctypes.c_float * len(numbers))(*numbers), out.ctypes.data)
    return Fits(*out)


def compare(first: Shapes, second: Shapes | None, options: FitOptions) -> tuple[Matrix, Matrix]:
    """The matrices of xi and of the letter score. With ``second`` None they are those of ``first`` itself."""
    fits = register(first, second, options, either_way=True)
    xi, score = fits.xi(options.rho), fits.score()
    return (xi + xi.T, score + score.T) if second is None else (xi, score)


def warm_up() -> None:
    """Compile the kernel and the search for fields into their cache, if they are not there."""
    load_function(*_KERNEL)
    field_search()
