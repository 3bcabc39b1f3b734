"""The size and the way up of a photograph's signs, and the lines in which they stand."""

from dataclasses import dataclass, replace
from itertools import product

import cv2
import numpy as np
from numpy.typing import NDArray

from samehand.capitals.network import USUAL_HEIGHT, Signs, find_signs
from samehand.page.reading import Pixels
from samehand.page.straighten import rotation, scaled, then

Rows = NDArray[np.intp]

#: A sign counts as seen from this presence on.
SEEN = 0.45

_FIRST_SIDE = 128  # Pixels of the shorter side, where the search for the letters' size begins.
_MOST_ZOOM, _SURVEYED_PIXELS, _MOST_PIXELS = 3.0, 1.5e6, 12e6
_FEWEST, _ENOUGH, _MANY = 2, 12, 300  # Signs.
_LOOKS = 1.0, 0.82, 1.22  # Zooms, whose mean is steadier than any one.
_MOST_OTHERS = 0.08  # A larger share of signs that are no capitals suggests another way up.
_CLEARLY_MORE = 1.25
_MOST_SKEW = 4.0  # Degrees.
_LEGIBLE = 0.22  # The mean squared sureness of signs that are capitals, over their presence.
_SAMPLE_SIDE = 10  # Letters.


@dataclass(frozen=True, eq=False)
class View:
    """A photograph of ``size`` (width, height) as ``grey``, with its lines level:
    turned clockwise by the quarter turn ``turned`` and by
    ``skew`` degrees, as ``matrix`` maps it. If its letters face the wrong way, it is ``mirrored`` too."""

    size: tuple[int, int]
    grey: Pixels
    matrix: NDArray[np.float64]
    turned: int
    skew: float
    mirrored: bool
    signs: Signs


def letter_height(signs: Signs) -> float:
    """The usual height of the signs that are seen."""
    return float(np.median(signs.size[signs.presence >= min(SEEN, signs.presence.max()), 1]))


def best_view(grey: Pixels, turn: int | None = None) -> View | None:
    """The signs of a photograph at the size that suits most; None if it has no capitals.

    ``turn`` is its way up, if that is known.
    """
    surveyed = survey(grey)
    if _seen(surveyed) < _FEWEST:
        return None
    zoom = min(USUAL_HEIGHT / letter_height(surveyed), (_MOST_PIXELS / grey.size) ** 0.5)
    if not (found := way_up(grey, surveyed, turn)):
        return None
    turned, mirrored = found
    if turned and _seen(upright := survey(np.ascontiguousarray(np.rot90(grey, -turned // 90)))):
        surveyed, zoom = (
            upright,
            min(USUAL_HEIGHT / letter_height(upright), (_MOST_PIXELS / grey.size) ** 0.5),
        )
    skew = -_slope(surveyed)
    skew = skew if abs(skew) > _MOST_SKEW else 0.0
    matrix, size = rotation(grey.shape, turned + skew)
    if mirrored:
        matrix = then(matrix, np.array([[-1.0, 0, size[0] - 1], [0, 1, 0]]))
    level = np.asarray(cv2.warpAffine(grey, matrix, size, borderMode=cv2.BORDER_REPLICATE), np.uint8)
    signs = find_signs(level, [zoom * look for look in _LOOKS])
    return View((grey.shape[1], grey.shape[0]), level, matrix, turned, skew, mirrored, signs)


def survey(grey: Pixels, most_zoom: float = _MOST_ZOOM) -> Signs:
    """The signs at the zoom that shows most of them. The zoom doubles from a small copy."""
    zoom = min(_FIRST_SIDE / min(grey.shape), 1.0)
    best, share = find_signs(grey, [zoom]), 1.0
    while 1.3 * zoom <= most_zoom and share == 1:
        zoom = min(2 * zoom, most_zoom)
        share = min((_SURVEYED_PIXELS / grey.size) ** 0.5 / zoom, 1)
        top, left = (np.array(grey.shape) * (1 - share) / 2).astype(int)
        signs = find_signs(grey[top : len(grey) - top, left : grey.shape[1] - left], [zoom])
        if _seen(signs) > _seen(best):
            best = replace(signs, middle=signs.middle + np.array([left, top]))
        if _seen(best) >= _ENOUGH and zoom * letter_height(best) > 0.75 * USUAL_HEIGHT:
            break
    return best


def _seen(signs: Signs) -> float:
    return float(signs.presence[signs.presence > SEEN].sum())


def way_up(grey: Pixels, signs: Signs, stated: int | None = None) -> tuple[int, bool] | None:
    """The turn that makes most capitals of a sample of the signs, and whether it takes a mirror too.

    Unless the turn is ``stated``, None if no turn makes many.
    """
    seen = signs.take(signs.presence > SEEN)
    height = float(np.median(seen.size.max(1)))  # Whether they stand or lie.
    if not stated and seen.shapes[:, -1].mean() < _MOST_OTHERS and len(seen) > _ENOUGH:
        return 0, False
    reach = _SAMPLE_SIDE * height / 2
    crowds = (np.abs(seen.middle[:, None] - seen.middle[:: 1 + len(seen) // _MANY]).max(2) < reach).sum(1)
    left, top = (seen.middle[np.argmax(crowds)] - reach).clip(0).astype(int)
    sample, _ = scaled(grey[top : top + int(2 * reach), left : left + int(2 * reach)], USUAL_HEIGHT / height)
    merits: dict[tuple[int, bool], float] = {}
    for turn, mirrored in product((0, 90, 180, 270) if stated is None else (stated,), (False, True)):
        shown = find_signs(np.ascontiguousarray(np.rot90(sample, -turn // 90)[:, :: 1 - 2 * mirrored]), [1.0])
        merits[turn, mirrored] = np.square(shown.sureness).sum() / (_seen(shown) + _FEWEST)
    first, best = next(iter(merits)), max(merits, key=merits.__getitem__)
    if merits[best] < _LEGIBLE:
        return None if stated is None else first
    return best if merits[best] > _CLEARLY_MORE * merits[first] else first


def _slope(signs: Signs) -> float:
    """The degrees clockwise by which the lines fall: the angle at which the signs' heights bunch most."""
    seen = signs.take(signs.presence > SEEN)
    if len(seen) < _ENOUGH:
        return 0.0
    height = letter_height(seen)
    steps = (seen.middle[:, None] - seen.middle[:: 1 + len(seen) // _MANY]) / height
    dx, dy = steps[np.linalg.norm(steps, axis=2) < 6].T
    angles = np.radians(np.arange(-20, 20.5, 0.5))[:, None]
    bunched = np.exp(-0.5 * ((dy * np.cos(angles) - dx * np.sin(angles)) / 0.15) ** 2).sum(1)
    return float(np.degrees(angles[np.argmax(bunched - 1e-6 * np.abs(angles[:, 0])), 0]))


def lines_of(signs: Signs) -> list[Rows]:
    """The signs of each line from left to right, and the lines from the top down.

    The signs that are seen are chained first, nearest first. A faint one joins the line that it lies on.
    """
    seen = np.flatnonzero(signs.presence > SEEN)
    if not len(seen):
        return []
    height, slope = letter_height(signs), np.tan(np.radians(_slope(signs)))
    x, y = signs.middle.T / height
    y = y - slope * x
    chains: list[list[int]] = []
    for sign in seen[np.argsort(x[seen])].tolist():
        # A line may stray further over a longer gap.
        costs = [abs(y[sign] - np.median(y[own[-4:]])) + 0.02 * (x[sign] - x[own[-1]]) for own in chains]
        nearest = int(np.argmin(costs)) if costs else -1
        if costs and abs(y[sign] - np.median(y[chains[nearest][-4:]])) < 0.55:
            chains[nearest].append(sign)
        else:
            chains.append([sign])
    chains = sorted((own for own in chains if len(own) > 1), key=lambda own: np.median(y[own]))
    if not chains:
        return []
    off = np.abs([y - np.interp(x, x[own], y[own]) for own in chains])
    off += 0.02 * np.array([np.maximum(x[own[0]] - x, x - x[own[-1]]).clip(0) for own in chains])
    line = np.where(off.min(0) < 0.4, off.argmin(0), -1)
    order = np.argsort(x)
    lines = (order[line[order] == number] for number in range(len(chains)))
    return [own for own in lines if np.isin(own, seen).any()]


def centre_of(line: Signs, reach: float = 0.0) -> NDArray[np.float32]:
    """A path through the middle of a line's signs that are seen, and on by ``reach`` beyond either end."""
    seen = line.take(line.presence > SEEN)
    x, y = seen.middle.T
    ends = x[0] - seen.size[0, 0] / 2 - reach, x[-1] + seen.size[-1, 0] / 2 + reach
    steps = np.linspace(*ends, 2 + len(seen) // 4)
    curve = np.polyfit(x - x[0], y, min(len(x) // 5, 2))
    return np.column_stack([steps, np.polyval(curve, steps - x[0])]).astype(np.float32)
