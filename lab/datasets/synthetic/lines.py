"""The pen's path in a synthetic line of writing: capitals, a book hand or a cursive."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from lab.datasets.synthetic import glyphs
from samehand.example.alphabet import skeleton
from samehand.example.textures import Shape, log_uniform

#: (points, 2), as x and y.
Path = NDArray[np.float64]

_BOWL = "62,12 36,0 6,30 8,76 34,100 62,78"
_MINIM = "0,12 14,0 16,20 16,84 24,100 38,86"
_ARCH = "16,28 44,2 62,14 64,50 64,86 72,100 84,88"
_STEM = "4,-84 16,-90 16,-30 16,80 26,100 42,86"
_TAIL = "2,10 16,0 16,60 16,180"
_BELLY = "16,24 46,0 72,36 62,84 36,100 16,86"
# Small letters, written as in FORMS: the line lies between 0 and 100, and stems reach beyond it.
_SMALL_FORMS = (
    *[_MINIM] * 3,
    *[f"{_MINIM} | {_ARCH}"] * 2,
    f"{_MINIM} | {_ARCH} | 64,28 92,2 110,14 112,50 112,86 120,100 132,88",
    "0,12 14,0 16,50 20,90 38,100 64,74 | 64,0 64,84 72,100 86,86",
    f"{_MINIM} | 16,30 40,2 62,10",
    _BOWL,
    f"{_BOWL} | 36,0 60,20 8,50",
    f"{_BOWL} | 62,0 62,84 70,100 84,86",
    f"{_BOWL} | 62,-88 62,84 70,100 84,86",
    f"{_BOWL} | 62,0 62,180",
    f"{_BOWL} | 62,0 66,120 44,176 8,160 30,122 80,90",
    "10,14 36,0 56,22 58,84 76,96 | 56,40 12,60 10,92 34,98 58,76",
    "36,0 6,28 8,76 36,100 66,72 64,24 36,0",
    "30,6 4,44 14,92 48,96 68,50 48,-6 0,-62",
    _STEM,
    f"{_STEM} | {_BELLY}",
    f"{_STEM} | 16,28 44,2 66,30 62,90 40,136",
    f"{_TAIL} | {_BELLY}",
    "58,-74 38,-88 18,-54 16,20 16,130",
    "58,-74 38,-88 18,-54 16,20 16,130 | -4,8 56,4",
    "26,-16 18,50 26,96 62,84 | 0,6 68,2",
    "58,10 32,0 10,22 34,50 58,76 32,100 4,88",
    "0,4 20,16 44,82 68,98 | 62,0 30,54 -6,128",
    "0,4 14,10 36,100 | 66,0 40,100 4,166",
    "4,8 40,0 46,24 8,90 | 8,90 36,94 64,92",
    "0,-44 30,-52 70,-46 | 20,0 20,100",
    "20,90 26,96",
)


def line_paths(shape: Shape, rng: Generator) -> tuple[list[Path], float]:
    """The strokes of one line with its neighbours above and below, and the height of its small letters."""
    kind = rng.choice(["capitals", "small", "cursive"], p=[0.3, 0.3, 0.4])
    size = log_uniform(rng, *{"capitals": (22, 48), "small": (15, 32), "cursive": (11, 30)}[kind])
    width = log_uniform(rng, 0.75, 1.3)
    slant = rng.uniform(-0.2, 1.0) if kind == "cursive" else rng.normal(0.06, 0.14)
    pitch = size * (rng.uniform(1.3, 2.6) if kind == "capitals" else rng.uniform(1.9, 4))
    gap, spaces, freedom = rng.uniform(-0.12, 0.2), rng.uniform(0, 0.3), rng.uniform(0.3, 1.3)
    paths = []
    for level in shape[0] / 2 + rng.normal(0, 3) + pitch * np.arange(-1, 2):
        x = -rng.uniform(0, 30)
        while x < shape[1] and abs(level - shape[0] / 2) < shape[0] / 2 + 1.5 * size:
            sign = [path * size * (width, 1) for path in _sign(kind, freedom, rng)]
            left, right = min(path[:, 0].min() for path in sign), max(path[:, 0].max() for path in sign)
            place = x - left, level + rng.normal(0, 0.05 * size * freedom)
            paths += [path - np.outer(path[:, 1], (slant, 0)) + place for path in sign]
            x += max(right - left + size * gap, 0.25 * size) + size * (rng.random() < spaces) * 0.7
            x += (rng.random() < 0.02) * rng.uniform(40, 150)
    return paths, size


def _sign(kind: str, freedom: float, rng: Generator) -> list[Path]:
    """A letter or a run of them, with the line's middle at y = 0 and small letters one unit high."""
    draw = rng.random()
    if draw < 0.06:
        return list(glyphs.distorted(glyphs.scribble(rng), freedom, rng) * rng.uniform(0.7, 2))
    if kind == "capitals" or draw < (0.25 if kind == "cursive" else 0.1):
        strokes = glyphs.distorted(glyphs.capital(rng), freedom, rng)
        if rng.random() < 0.2:
            strokes = glyphs.with_serifs(strokes, rng.uniform(0.04, 0.12))
        return list(strokes * rng.lognormal(0 if kind == "capitals" else 0.3, 0.15 * freedom))
    if kind == "cursive" and draw > 0.55:
        return [_run(rng)]
    text = _SMALL_FORMS[rng.integers(len(_SMALL_FORMS))]
    form, heights = skeleton(text), [int(point.split(",")[1]) for point in text.replace("|", "").split()]
    controls = form.controls + rng.normal(0, 0.045 * freedom, form.controls.shape)
    return list(form.basis @ controls + (0, (min(heights) + max(heights)) / 200 - 0.5))


def _run(rng: Generator) -> Path:
    """Several letters without a lift of the pen. Each swing has its own height, and some become loops."""
    swings = rng.integers(3, 12)
    times = np.linspace(0, swings, 12 * swings)
    knots = np.arange(swings + 1)
    reach = np.where(rng.random(swings + 1) < 0.17, rng.uniform(1, 1.8, swings + 1), 0.45)
    turns = (-1) ** (knots + rng.integers(2)) * reach * rng.lognormal(0, 0.25, swings + 1)
    eased = np.floor(times) + (1 - np.cos(np.pi * (times % 1))) / 2
    sway = np.interp(eased, knots, rng.normal(rng.normal(0, 0.15), 0.22, swings + 1))
    x = rng.uniform(0.25, 0.5) * times + sway * np.sin(np.pi * times)
    x += np.interp(eased, knots, rng.normal(0, 0.12, swings + 1))
    return np.column_stack([x, np.interp(eased, knots, turns)])
