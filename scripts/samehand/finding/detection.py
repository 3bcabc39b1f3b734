"""Run a finder over a page whose letter size is known, and gather its cells' votes into letters."""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.spatial import KDTree
from scipy.special import expit, softmax

from samehand.finding import network
from samehand.finding.augmentation import centre_spread
from samehand.finding.features import CELL, LETTER, Floats, Pixels, describe, ink_and_relief, rescaled
from samehand.finding.finder import Finder
from samehand.finding.marks import box_size

#: Each view multiplies the working scale, across and down.
View = tuple[float, float]

_RIM = CELL * (network.LAYERS + 2)
_BAND_PIXELS = 250_000
_LEAST_VOTE = 0.08
_AGREEMENT = 0.2  # Votes whose centres are within this many letters are for one letter.
_MOST_OVERLAP = 0.4


class Candidates(NamedTuple):
    """Possible letters. ``boxes`` has centre x, centre y, width and height, in the pixels of the page.

    ``presence`` is the chance that a letter is there, ``chances`` has a column for each letter that it may
    be, and ``looks`` is how the network describes it.
    """

    boxes: Floats
    presence: Floats
    chances: Floats
    looks: Floats

    @property
    def confidence(self) -> Floats:
        """The chance that there is a letter, and that it is the likeliest one."""
        return self.presence * self.chances.max(1)

    def only(self, chosen: NDArray[np.intp] | NDArray[np.bool_]) -> "Candidates":
        """Some of the candidates."""
        return Candidates(*(values[chosen] for values in self))

    def letter_sizes(self, finder: Finder) -> Floats:
        """The size of the writing that each candidate's own size suggests."""
        return box_size(self.boxes[:, 2:]) / finder.sizes[self.chances.argmax(1)]


class _Votes(NamedTuple):
    """The cells that may be near a centre. ``mass`` adds up to about one over the cells of a sure letter."""

    boxes: Floats
    mass: Floats
    hidden: Floats
    is_peak: NDArray[np.bool_]


def detect(finder: Finder, grey: Pixels, size: float, views: Sequence[View] = ((1, 1),)) -> Candidates:
    """The candidates on a page of dark ink with letters of about ``size`` pixels, the surest first."""
    bands = [band for view in views for band in _votes(finder, grey, LETTER / size * np.array(view))]
    votes = _Votes(*map(np.concatenate, zip(*bands, strict=True)))
    if not votes.is_peak.any():
        return Candidates(
            votes.boxes[:0], votes.mass[:0], np.empty((0, len(finder.letters)), "f"), votes.hidden[:0]
        )
    voters, centres = KDTree(votes.boxes[:, :2]), votes.boxes[votes.is_peak, :2]
    for _ in range(2):
        pairs = KDTree(centres).sparse_distance_matrix(voters, _AGREEMENT * size, output_type="ndarray")
        ballots = csr_array((votes.mass[pairs["j"]], (pairs["i"], pairs["j"])), (len(centres), voters.n))
        mass = np.maximum(ballots.sum(axis=1), 1e-6)[:, None]
        boxes = ballots @ votes.boxes / mass
        centres = boxes[:, :2]
    looks = ballots @ votes.hidden / mass
    chances = softmax(network.outputs(finder.weights, looks, network.LETTERS), axis=1)
    found = Candidates(boxes, np.minimum(mass[:, 0] / len(views), 1), chances, looks)
    return _apart(found.only(found.presence > 0.05), size)


def overlaps(first: Floats, second: Floats) -> Floats:
    """The intersection over the union of boxes given by centre and sides. Leading axes broadcast."""
    low = np.maximum(first[..., :2] - first[..., 2:] / 2, second[..., :2] - second[..., 2:] / 2)
    high = np.minimum(first[..., :2] + first[..., 2:] / 2, second[..., :2] + second[..., 2:] / 2)
    shared = np.maximum(high - low, 0).prod(-1)
    return shared / (first[..., 2:].prod(-1) + second[..., 2:].prod(-1) - shared)


def _votes(finder: Finder, grey: Pixels, scale: NDArray[np.float64]) -> list[_Votes]:
    """The votes of one view, band by band so that memory does not grow with the page."""
    small = rescaled(grey, *scale)
    to_page = np.tile(np.array(grey.shape[::-1]) / small.shape[::-1], 2).astype(np.float32)
    height, width = small.shape
    rims = (_RIM, _RIM + -height % CELL), (_RIM, _RIM + -width % CELL), (0, 0)
    planes = np.pad(ink_and_relief(small), rims)
    rows = CELL * max(_BAND_PIXELS // (CELL * width), LETTER)
    bands = []
    for top in range(0, height, rows):
        votes = _band_votes(finder, planes[top : top + rows + 2 * _RIM])
        votes.boxes[:, 1] += top
        bands.append(votes._replace(boxes=votes.boxes * to_page))
    return bands


def _band_votes(finder: Finder, planes: Floats) -> _Votes:
    """The votes within the rim of ``planes``, whose inner corner is the origin."""
    features, rim = describe(planes), _RIM // CELL
    hidden = network.Pass(finder.weights, features).hidden
    logits = network.outputs(finder.weights, hidden, slice(network.CENTRE, network.CENTRE + 1))
    nearness = expit(logits).reshape(features.shape[:2])
    is_peak = nearness >= cv2.dilate(nearness, np.ones((3, 3), np.uint8))
    rows, columns = np.nonzero(nearness[rim:-rim, rim:-rim] > _LEAST_VOTE)
    cells = np.ravel_multi_index((rows + rim, columns + rim), nearness.shape)
    given = network.outputs(finder.weights, hidden[cells], network.BOX) if len(cells) else hidden[:0, :4]
    centres = CELL * np.c_[columns, rows].astype(np.float32) + 0.5 + network.OFFSET_UNIT * given[:, :2]
    sides = LETTER * np.exp(given[:, 2:].clip(-2, 2))
    whole_bell = 2 * np.pi * centre_spread(sides).prod(1) / CELL**2
    mass = nearness.ravel()[cells] / whole_bell
    return _Votes(np.hstack([centres, sides]), mass, hidden[cells], is_peak.ravel()[cells])


def _apart(found: Candidates, size: float) -> Candidates:
    """The candidates in order of confidence, without those that a surer one overlaps too much."""
    found = found.only(np.argsort(-found.confidence, kind="stable"))
    surer, other = KDTree(found.boxes[:, :2]).query_pairs(size, output_type="ndarray").T
    close = np.hypot(*(found.boxes[surer, :2] - found.boxes[other, :2]).T) < 1.5 * _AGREEMENT * size
    clash = close | (overlaps(found.boxes[surer], found.boxes[other]) > _MOST_OVERLAP)
    kept = np.ones(len(found.boxes), bool)
    for first, second in sorted(zip(surer[clash].tolist(), other[clash].tolist(), strict=True)):
        kept[second] &= not kept[first]
    return found.only(kept)
