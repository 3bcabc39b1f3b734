"""Greek and Latin capitals as stroke skeletons, each in the forms (allographs) that a scribe may choose from.

Coordinates are hundredths of a letter's height, x to the right and y down, with the line of writing between
y = 0 and y = 100. Strokes are parted by ``|``. A stroke is a smooth curve through its points, and is closed
if it ends where it began.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline

POINTS = 14  # Along one drawn stroke.

_RING = "45,0 5,28 8,76 45,100 84,74 82,24 45,0"
_BOWL = "80,12 45,0 6,30 8,76 45,100 82,88"

# A corpus with fewer letters takes the first ones, so the letters that tell most about a hand come first.
FORMS = {
    "Α": (
        "0,100 45,0 | 45,0 90,100 | 18,62 72,62",
        "0,100 45,0 | 45,0 90,100 | 21,54 45,82 | 45,82 69,54",
        "25,0 58,50 92,100 | 44,28 14,58 6,94 36,92 64,60",
    ),
    "Ε": (
        "5,0 5,100 | 5,0 72,0 | 5,50 55,50 | 5,100 72,100",
        _BOWL + " | 3,52 68,50",
    ),
    "Κ": (
        "8,0 8,100 | 72,0 8,52 | 8,52 78,100",
        "8,-6 8,106 | 62,24 8,52 | 8,52 62,76",
        "8,0 8,100 | 74,4 42,22 8,56 | 22,42 48,84 86,98",
    ),
    "Μ": (
        "0,100 6,0 | 6,0 52,78 | 52,78 98,0 | 98,0 104,100",
        "0,100 26,0 | 26,0 55,58 | 55,58 84,0 | 84,0 110,100",
        "0,100 14,60 18,0 | 18,0 32,62 55,82 76,60 88,0 | 88,0 92,66 110,100",
    ),
    "Ν": (
        "5,100 5,0 | 5,0 78,100 | 78,100 78,0",
        "5,100 5,8 | 5,8 76,70 | 76,70 78,-8",
    ),
    "Π": (
        "8,100 8,0 | 8,0 78,0 | 78,0 78,100",
        "8,100 8,0 | 8,0 78,0 | 78,0 78,56",
        "18,100 20,0 | -6,0 100,0 | 72,0 70,66 90,100",
    ),
    "Σ": (
        "76,0 4,0 | 4,0 46,50 | 46,50 4,100 | 4,100 76,100",
        "78,-4 4,16 | 4,16 42,50 | 42,50 4,84 | 4,84 78,104",
        _BOWL,
    ),
    "Τ": ("0,0 88,0 | 44,0 44,100", "0,14 14,1 46,0 90,0 | 46,0 44,74 62,100"),
    "Υ": (
        "0,0 42,50 | 84,0 42,50 | 42,50 42,100",
        "0,4 26,20 42,68 | 86,0 58,22 42,68 | 42,68 40,108",
    ),
    "Ω": (
        "32,100 6,58 16,14 50,0 84,14 94,58 68,100 | 0,100 32,100 | 68,100 100,100",
        "16,10 0,56 22,96 48,76 56,36 | 56,36 64,78 90,96 112,54 96,10",
    ),
    "Ο": (_RING, "45,14 12,36 14,70 45,88 78,68 76,32 45,14"),
    "Η": ("5,0 5,100 | 78,0 78,100 | 5,50 78,50", "5,0 5,100 | 76,8 72,66 88,100 | 5,40 74,34"),
    "Δ": ("0,100 48,0 | 48,0 96,100 | 0,100 96,100", "0,100 46,20 | 30,-4 96,100 | 0,100 96,100"),
    "Λ": ("0,100 45,0 | 45,0 90,100", "0,100 44,32 | 22,0 54,48 92,100"),
    "Ρ": ("8,0 8,100 | 8,0 48,6 58,28 44,48 8,52", "8,0 8,118 | 8,2 38,2 48,20 36,36 8,38"),
    "Θ": (_RING + " | 2,52 88,50", _RING + " | 40,51 50,50"),
    "Β": (
        "8,0 8,100 | 8,0 46,4 54,24 40,42 8,48 | 8,48 54,54 66,76 52,96 8,100",
        "8,-6 8,100 | 8,-6 38,0 40,22 8,42 | 8,42 56,56 62,82 40,100 | -4,100 56,100",
    ),
    "Γ": ("8,0 8,100 | 8,0 72,0", "12,0 12,70 2,100 | 0,0 78,0"),
    "Χ": ("0,0 82,100 | 82,0 0,100", "0,0 24,16 58,84 86,100 | 78,0 4,108"),
    "Φ": (
        "48,-10 48,110 | 48,22 6,38 8,66 48,80 90,64 88,36 48,22",
        "48,-12 48,114 | 48,26 4,68 | 4,68 92,68 | 92,68 48,26",
    ),
    "Ζ": ("0,0 78,0 | 78,0 0,100 | 0,100 82,100", "0,0 82,0 | 41,0 41,100 | 0,100 82,100"),
    "Ξ": ("0,0 82,0 | 16,50 66,50 | 0,100 82,100", "0,0 82,0 | 16,50 66,50 | 0,100 82,100 | 41,0 41,100"),
    "Ψ": ("46,-8 46,108 | 0,6 12,46 46,62 80,46 92,6", "46,-8 46,108 | 0,10 46,60 | 46,60 92,10"),
    "Ι": ("10,0 10,100", "2,4 12,0 12,40 10,108"),
}

_OPEN = "80,14 45,0 6,30 8,76 45,100"
_STEM_AND_BOWL = "8,0 8,100 | 8,0 48,6 58,26 44,46 8,50"

#: The 23 capitals of Latin inscriptions.
LATIN_FORMS = {
    "A": (*FORMS["Α"][:2], "0,100 45,0 | 45,0 90,100", "0,100 45,16 | 32,-4 90,100 | 66,52 40,92"),
    "B": FORMS["Β"],
    "C": (_BOWL, "66,2 26,14 6,56 26,96 68,94"),
    "D": ("8,0 8,100 | 8,0 56,10 80,50 56,92 8,100", "12,6 12,100 | 0,-2 50,20 76,64 54,96 4,100"),
    "E": (FORMS["Ε"][0], "10,0 10,100 | 2,2 46,-2 | 6,50 42,48 | 2,100 48,100"),
    "F": ("8,0 8,100 | 8,0 66,0 | 8,48 54,48", "12,4 12,106 | 4,8 56,-8 | 6,50 48,46 | 0,106 26,104"),
    "G": (
        _OPEN + " 80,88 | 80,90 80,56",
        _OPEN + " 78,82 66,64 50,72",
        _OPEN + " 72,84 | 68,74 66,104 46,122",
    ),
    "H": FORMS["Η"][:1],
    "I": FORMS["Ι"][:1],
    "K": FORMS["Κ"][:2],
    "L": ("8,0 8,100 | 8,100 66,100", "8,0 8,86 | 8,86 62,108", "10,0 10,100 | 2,98 42,102"),
    "M": (*FORMS["Μ"][:2], "0,100 30,0 | 30,0 60,100 | 60,100 90,0 | 90,0 122,100"),
    "N": FORMS["Ν"][:1],
    "O": (_RING, "38,0 6,34 10,78 38,100 68,72 66,26 38,0"),
    "P": (FORMS["Ρ"][0], "8,0 8,100 | 8,0 50,4 62,26 50,48 26,54"),
    "Q": (_RING + " | 52,98 84,112 120,116", _RING + " | 58,84 98,112"),
    "R": (_STEM_AND_BOWL + " | 28,50 76,100", "8,0 8,100 | 4,0 42,4 54,22 30,44 | 30,44 52,80 80,102"),
    "S": ("62,12 34,0 8,22 34,50 62,76 34,100 4,88", "58,0 22,12 22,40 44,70 34,96 2,102"),
    "T": (FORMS["Τ"][0], "0,4 58,-2 | 30,0 30,100"),
    "V": ("0,0 44,100 | 44,100 88,0", "0,0 50,100 | 50,100 72,0"),
    "X": FORMS["Χ"][:1],
    "Y": FORMS["Υ"],
    "Z": FORMS["Ζ"][:1],
}


@dataclass(frozen=True, eq=False)
class Skeleton:
    """One form of a letter, in letter heights about its centre.

    ``basis @ controls`` gives the strokes as (strokes, POINTS, 2). A spline is linear in its control points,
    so any number of distorted samples can share one ``basis``. ``bends`` is (controls, 2): where each control
    point moves when the straight strokes are bowed. ``feet`` is (strokes, 2), true for the stroke ends that
    lie free at the top or bottom of the line and can take a serif.
    """

    controls: NDArray[np.float64]
    basis: NDArray[np.float64]
    bends: NDArray[np.float64]
    feet: NDArray[np.bool_]


@cache
def skeleton(form: str) -> Skeleton:
    """Read one form of ``FORMS``."""
    strokes, bends = [], []
    for text in form.split("|"):
        points = np.array([point.split(",") for point in text.split()], dtype=float) / 100
        bend = np.zeros_like(points)
        if len(points) == 2:
            along_x, along_y = points[1] - points[0]
            points = np.array([points[0], points.mean(axis=0), points[1]])
            bend = np.array([[0, 0], [-along_y, along_x], [0, 0]])
        strokes.append(points)
        bends.append(bend)
    controls = np.concatenate(strokes)
    rows = np.split(np.eye(len(controls)), np.cumsum([len(points) for points in strokes])[:-1])
    basis = np.array([_spline_basis(points, own) for points, own in zip(strokes, rows, strict=True)])
    centre = (controls.min(axis=0) + controls.max(axis=0)) / 2
    return Skeleton(controls - centre, basis, np.concatenate(bends), _feet(basis @ controls))


def _spline_basis(points: NDArray[np.float64], rows: NDArray[np.float64]) -> NDArray[np.float64]:
    knots = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(points, axis=0).T))])
    closed = np.array_equal(points[0], points[-1])
    if closed:
        rows = np.vstack([rows[:-1], rows[:1]])
    spline = CubicSpline(knots, rows, bc_type="periodic" if closed else "natural")
    return np.asarray(spline(np.linspace(0, knots[-1], POINTS)))


def _feet(strokes: NDArray[np.float64]) -> NDArray[np.bool_]:
    ends = strokes[:, [0, -1]]
    gaps = np.linalg.norm(ends[:, :, None, None] - strokes, axis=-1).min(axis=-1)  # (stroke, end, other)
    others = ~np.eye(len(strokes), dtype=bool)[:, None, :]
    free = ~((gaps < 0.08) & others).any(axis=-1) & (ends[:, :1] != ends[:, 1:]).any(axis=-1)
    heading = np.abs(ends - strokes[:, [1, -2]])
    return np.asarray(free & (np.abs(ends[..., 1] - 0.5) > 0.42) & (heading[..., 1] > 0.7 * heading[..., 0]))
