"""From the detector's map to bands: find their direction, and follow each from left to right."""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import ndimage, sparse

from samehand.page.reading import Plane, Points
from samehand.page.straighten import swept

IN_BAND = 0.35
_ELONGATED = 2.5
_ONE_WAY = 0.85  # The coherence of the edges. The most slanted cursive stays below it.
_REPEATED = 0.7  # The autocorrelation along a band.
_LONGEST_MOTIF = 30  # Half heights of a band. Whole lines repeat in a montage, which is no ornament.
_MOST_BANDS = 1000  # That vote on the direction.
_MERGED = 1.9  # A band this many times thicker than usual is two lines, or a picture.


@dataclass(frozen=True, eq=False)
class Band:
    """The middle of a level band from left to right, its thickness, and the map's mean along it."""

    centre: Points
    thickness: float
    score: float

    @property
    def left(self) -> float:
        return float(self.centre[0, 0])

    @property
    def right(self) -> float:
        return float(self.centre[-1, 0])

    @property
    def length(self) -> float:
        return self.right - self.left

    @property
    def support(self) -> float:
        """About how many letters the detector is sure of. A short band, which may be anything, has none."""
        return max(self.length / self.thickness - _ELONGATED, 0) / 1.7 * self.score**2

    def y_at(self, x: ArrayLike) -> NDArray[np.float64]:
        return np.asarray(np.interp(np.asarray(x, np.float64), *self.centre.T))


def weighted_median(values: ArrayLike, weights: ArrayLike) -> float:
    """The median, averaged over the middle fifth of the weight so that it moves smoothly."""
    order = np.argsort(np.asarray(values))
    below = np.cumsum(np.asarray(weights, np.float64)[order] + 1e-9)
    return float(
        np.asarray(values)[order[np.searchsorted(below, np.linspace(0.4, 0.6, 9) * below[-1])]].mean()
    )


def usual_thickness(found: list[Band]) -> float:
    """The thickness of the bands that cover most of the page."""
    return weighted_median([band.thickness for band in found], [b.support * b.thickness for b in found])


def across(band: Band, plane: Plane, offsets: NDArray[np.floating]) -> Plane:
    """The plane along a band: a row for each offset below its middle."""
    xs = np.arange(band.left, band.right + 1)
    return swept(plane, np.column_stack([xs, band.y_at(xs)]), np.outer(offsets, (0, 1)))


def is_ornament(band: Band, darkness: Plane) -> bool:
    """Do its edges run one way, as in hatching and ruling, or does it repeat, as a border or a weave does?"""
    if band.length < 8 * band.thickness or band.thickness < 2:
        return False
    reach = max(2, round(0.7 * band.thickness))
    strip = across(band, darkness, np.arange(-reach, reach + 1.0))
    down, along = np.gradient(strip)
    if np.abs(np.sum((along + 1j * down) ** 2)) > _ONE_WAY * np.sum(along**2 + down**2):
        return True
    width = strip.shape[1]
    power = np.abs(np.fft.rfft(strip - cv2.blur(strip, (4 * reach + 1, 1)), 2 * width)) ** 2
    repeats = np.fft.irfft(power.sum(axis=0)) / (width - np.arange(2 * width)).clip(1)
    return bool(
        repeats[2 * reach : np.clip(width // 2, 2 * reach + 1, _LONGEST_MOTIF * reach)].max()
        > _REPEATED * repeats[0]
    )


def band_direction(text: Plane) -> float:
    """The angle of most long bands, from -45 to 135 degrees. It is 0 if no band is long."""
    contours, _ = cv2.findContours((text > 0.5).view(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)
    angles, weights = [], []
    for moments in map(cv2.moments, contours):
        if moments["m00"] > 12:
            wide, tall, both = (moments[name] / moments["m00"] for name in ("mu20", "mu02", "mu11"))
            spread = np.hypot(wide - tall, 2 * both)
            length, thickness = (np.sqrt(6 * (wide + tall + sign * spread) + 1) for sign in (1, -1))
            if length > _ELONGATED * thickness:
                angles.append(np.degrees(np.arctan2(2 * both, wide - tall)) / 2)
                weights.append(length - _ELONGATED * thickness)
    if not angles:
        return 0.0
    longest = np.sort(np.argsort(weights)[-_MOST_BANDS:])
    angles, weights = [angles[k] for k in longest], [weights[k] for k in longest]
    apart = (np.subtract.outer(angles, angles) + 90) % 180 - 90
    near = np.abs(apart) < 10
    best = int(np.argmax(near @ weights))
    angle = angles[best] + weighted_median(apart[near[best], best], np.array(weights)[near[best]])
    return float((angle + 45) % 180 - 45)


def follow_bands(text: Plane) -> list[Band]:
    """The level bands of a map. Bands that touch are cut apart where they fork."""
    inside = (text > IN_BAND).T
    starts = inside & ~np.pad(inside, ((0, 0), (1, 0)))[:, :-1]
    if not starts.any():
        return []
    # A run is an unbroken piece of one column of the map.
    runs = np.where(inside, starts.cumsum().reshape(inside.shape) - 1, -1)
    xs, tops = np.nonzero(starts)
    heights = np.bincount(runs[inside])
    mass = np.bincount(runs[inside], text.T[inside])
    peaks = np.maximum.reduceat(text.T[inside], np.cumsum(heights) - heights)
    middles, thicknesses = tops + (heights - 1) / 2, mass / peaks
    chains = _chains(runs, thicknesses < _MERGED * weighted_median(thicknesses, mass * peaks**2))
    found = []
    for chain in np.split(np.argsort(chains, kind="stable"), np.cumsum(np.bincount(chains))[:-1]):
        if len(chain) > 4 and len(chain) > 1.2 * (thickness := float(np.median(thicknesses[chain]))):
            middle = ndimage.uniform_filter1d(middles[chain], round(3 * thickness), mode="reflect")
            steps = np.linspace(0, len(chain) - 1, 2 + int(len(chain) / 3 / thickness)).astype(int)
            centre = np.column_stack([xs[chain][steps], middle[steps]]).astype(np.float32)
            found.append(Band(centre, thickness, float(peaks[chain].mean())))
    return found


def _chains(runs: NDArray[np.intp], allowed: NDArray[np.bool_]) -> NDArray[np.int32]:
    """A label for each run. Two in neighbouring columns share one if each is the other's only neighbour."""
    touching = (runs[:-1] >= 0) & (runs[1:] >= 0)
    count = len(allowed)
    left, right = np.divmod(np.unique(runs[:-1][touching] * count + runs[1:][touching]), count)
    linked = (
        (np.bincount(left)[left] == 1) & (np.bincount(right)[right] == 1) & allowed[left] & allowed[right]
    )
    graph = sparse.coo_array((np.ones(linked.sum()), (left[linked], right[linked])), shape=(count, count))
    return np.asarray(sparse.csgraph.connected_components(graph, directed=False)[1])
