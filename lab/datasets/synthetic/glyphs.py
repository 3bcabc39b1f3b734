"""The strokes of one sign: a capital, a linear sign, a cursive letter or a scribble.

Under half are real letters, and those lose and gain strokes, so that a network has to look and cannot recite.
"""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from samehand.example.alphabet import FORMS, POINTS, skeleton
from samehand.example.relief import Strokes

# Latin, archaic and late forms, written as in FORMS.
_MORE_FORMS = (
    "80,14 45,0 6,30 8,76 45,100 82,86",
    "80,14 45,0 6,30 8,76 45,100 80,88 | 80,90 80,56",
    "80,14 45,0 6,30 8,76 45,100 78,82 66,64 50,72",
    "8,0 8,100 | 8,0 56,10 80,50 56,92 8,100",
    "8,0 8,100 | 8,0 66,0 | 8,48 54,48",
    "8,0 8,100 | 8,0 62,22 | 8,34 62,56",
    "8,0 8,100 | 8,0 62,20 | 8,34 62,54 | 8,68 62,88",
    "8,0 8,100 | 8,100 66,100",
    "8,0 8,84 | 8,84 62,108",
    "8,0 8,100 | 8,0 48,6 58,26 44,46 8,50 | 28,50 76,100",
    "8,0 8,100 | 8,0 50,4 62,26 50,48 26,54",
    "8,0 8,100 | 8,0 56,26 | 56,26 8,52",
    "45,0 5,28 8,76 45,100 84,74 82,24 45,0 | 52,98 84,112 120,116",
    "62,12 34,0 8,22 34,50 62,76 34,100 4,88",
    "56,0 6,32 | 6,32 56,66 | 56,66 6,100",
    "0,0 44,100 | 44,100 88,0",
    "4,0 6,70 40,100 74,70 76,0",
    "70,0 6,0 | 6,0 6,100 | 6,100 70,100",
    "4,0 80,0 | 80,0 80,100 | 80,100 4,100 | 4,100 4,0",
    "4,0 66,0 | 66,0 66,100 | 66,100 4,100 | 4,100 4,0 | 4,50 66,50",
    "44,0 88,50 | 88,50 44,100 | 44,100 0,50 | 0,50 44,0",
    "50,0 16,22 20,60 50,78 80,60 84,22 50,0 | 0,100 100,100",
    "48,96 14,48 22,10 50,0 78,10 86,48 52,96 | 0,100 100,100",
    "0,0 24,100 | 24,100 54,30 | 54,30 84,100 | 84,100 108,0",
    "0,100 45,0 | 45,0 90,100 | 18,62 84,88",
    "0,100 45,0 | 45,0 90,100 | 66,48 40,96",
    "40,0 40,100 | 0,50 80,50",
)
_CAPITALS = [*(form for forms in FORMS.values() for form in forms), *_MORE_FORMS]
_ALONG = np.linspace(0, 1, POINTS)[:, None]


def _curve(start: object, end: object, bow: float = 0.0) -> NDArray[np.float64]:
    """A stroke whose middle lies ``bow`` times its length beside the straight line."""
    first, last = np.asarray(start, float), np.asarray(end, float)
    across = (last - first)[::-1] * (-1, 1)
    return first + _ALONG * (last - first) + 4 * bow * _ALONG * (1 - _ALONG) * across


def _arc(centre: object, radii: object, start: float, sweep: float) -> NDArray[np.float64]:
    angles = start + sweep * _ALONG
    return np.asarray(centre) + np.asarray(radii) * np.hstack([np.cos(angles), np.sin(angles)])


def capital(rng: Generator) -> Strokes:
    """A Greek or Latin capital, now and then with a stroke too few or too many."""
    form = skeleton(_CAPITALS[rng.integers(len(_CAPITALS))])
    controls = form.controls + rng.normal(0, rng.uniform(0, 0.03), form.controls.shape)
    strokes = form.basis @ (controls + form.bends * rng.normal(0, 0.025))
    if len(strokes) > 2 and rng.random() < 0.07:
        strokes = np.delete(strokes, rng.integers(len(strokes)), 0)
    if rng.random() < 0.07:
        strokes = np.concatenate([strokes, [_curve(*rng.uniform(-0.45, 0.45, (2, 2)))]])
    return strokes * (-1 if rng.random() < 0.12 else 1, -1 if rng.random() < 0.05 else 1)


def linear_sign(rng: Generator) -> Strokes:
    """A sign as a stylus makes them: uprights, with bars, ticks, arms and loops that are often paired."""
    half = rng.uniform(0.12, 0.34)
    frame = rng.integers(6)
    if frame < 3:
        strokes = [_curve((0, rng.choice([-0.5, -0.5, -0.15])), (0, 0.5), rng.normal(0, 0.03))]
    elif frame < 5:
        top, foot, bow = half * rng.choice([0, 0.5, 1, 1]), half * rng.uniform(0.5, 1.1), rng.normal(0, 0.06)
        strokes = [_curve((side * top, -0.5), (side * foot, 0.5), side * bow) for side in (-1, 1)]
    else:
        strokes = list(scribble(rng)[:2] * (2 * half + 0.2, 1))
    for _ in range(rng.integers(1, 5)):
        part, level = rng.integers(7), rng.uniform(-0.5, 0.4)
        if part < 2:
            reach, gap = half * rng.uniform(0.6, 1.2), rng.uniform(0.1, 0.18)
            levels = level * 0.8 + gap * np.arange(rng.choice([1, 1, 2, 3]))
            strokes += [_curve((-reach, y), (reach, y + rng.normal(0, 0.02))) for y in levels if y < 0.52]
            continue
        if part == 2:
            radii = half * rng.uniform(0.5, 1.1), rng.uniform(0.1, 0.25)
            centre = rng.choice([0, 0, radii[0]]), min(level, 0.1) * 0.6
            strokes.append(_arc(centre, radii, rng.uniform(0, 6.3), rng.choice([3.1, 4.5, 6.28])))
            continue
        if part == 3:
            start = np.array([half * rng.uniform(0.4, 1), level])
            added = _curve(start, start + [(0.13, 0), (0, 0.16), (0.1, -0.1)][rng.integers(3)])
        else:
            end = half * rng.uniform(0.8, 1.3), np.clip(level + rng.normal(0, 0.35), -0.5, 0.5)
            added = _curve((rng.choice([0, 0, half]), level), end, rng.normal(0, 0.2))
        strokes += [added, added * (-1, 1)] if rng.random() < 0.65 else [added * (rng.choice([-1, 1]), 1)]
    return np.array(strokes) + rng.normal(0, 0.012, (len(strokes), 1, 2))


def scribble(rng: Generator) -> Strokes:
    """Lines and arcs, most of which start on an earlier one."""
    strokes: list[NDArray[np.float64]] = []
    for _ in range(rng.integers(2, 6)):
        start, end = rng.uniform(-0.5, 0.5, (2, 2))
        if strokes and rng.random() < 0.8:
            start = strokes[rng.integers(len(strokes))][rng.choice([0, POINTS // 2, -1])]
        if rng.random() < 0.2:
            strokes.append(_arc(start / 2, rng.uniform(0.15, 0.4, 2), rng.uniform(0, 6.3), rng.uniform(2, 7)))
        else:
            strokes.append(_curve(start, end, rng.choice([0, 0.3]) * rng.normal()))
    return np.array(strokes)


def cursive(rng: Generator) -> Strokes:
    """One run of the pen in loops and minims: two oscillations, carried to the right."""
    times = np.linspace(0, rng.uniform(5, 14), 4 * (POINTS - 1) + 1)
    x = rng.uniform(0.03, 0.1) * times + rng.uniform(0.05, 0.3) * np.sin(times + rng.uniform(0, 6.3))
    swell = 1 + rng.uniform(0, 0.7) * np.sin(times * rng.uniform(0.2, 0.6) + rng.uniform(0, 6.3))
    path = np.column_stack([x, 0.4 * swell * np.sin(times + rng.uniform(0, 6.3))])
    return np.array([path[i * (POINTS - 1) :][:POINTS] for i in range(4)])


def distorted(strokes: Strokes, freedom: float, rng: Generator) -> Strokes:
    """The strokes bent, slanted and turned, one unit high about the origin. ``freedom`` is 1 for a pen."""
    x, y = strokes[..., 0], strokes[..., 1]
    waves = np.stack([x * y, x * x, y * y, np.sin(7 * y + rng.uniform(0, 6.3)) / 8], -1)
    bent = strokes + waves @ rng.normal(0, 0.14 * freedom, (4, 2))
    turn, slant = rng.normal(0, (0.03 + 0.04 * freedom, 0.02 + 0.12 * freedom))
    moved = bent @ np.array([[rng.lognormal(0, 0.17), turn], [-turn - slant, 1]])
    low, high = moved.min((0, 1)), moved.max((0, 1))
    return (moved - (low + high) / 2) / max(high[1] - low[1], (high[0] - low[0]) / 1.8)


def with_serifs(strokes: Strokes, length: float) -> Strokes:
    """The strokes with a dash across each end that lies free, or at the top or foot of the line."""
    ends, inner = strokes[:, [0, -1]], strokes[:, [1, -2]]
    gaps = np.linalg.norm(ends[:, :, None, None] - strokes, axis=-1).min(-1)
    meets = (gaps < 0.08).sum(-1) > 1
    closed = np.linalg.norm(ends[:, 0] - ends[:, 1], axis=-1) < 0.1
    heading = np.abs(ends - inner)
    upright = heading[..., 1] > 0.7 * heading[..., 0]
    chosen = ~closed[:, None] & (~meets | (upright & (np.abs(ends[..., 1]) > 0.44)))
    across = np.where(upright[chosen][:, None], (length, 0), (0, length))
    serifs = [_curve(end - dash, end + dash) for end, dash in zip(ends[chosen], across, strict=True)]
    return np.array([*strokes, *serifs])
