"""Which way up a page is. The detector gives its lines' direction, so a half turn remains to be decided.

Three cues are added as log odds. The recogniser reads more of a line that is upright. The shapes of ink are
lopsided in much the same way in many scripts. And they are so all the more within one script, so the other
pages of a corpus can settle a page that is doubtful alone.
"""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from samehand.page.checks.sample import LineSample
from samehand.page.networks import ROWS, Characters, recognise
from samehand.page.reading import PageSummary, Plane

UPRIGHT_FILE = Path(__file__).with_name("upright.npy")

_DECISIVE = 6.0  # Reading stops at these log odds.
_MOST_READ = 5.0
_OWN_SCRIPT = 3.0  # Chinese is what the recogniser knows best, and no training page is like it.
_SPACING = 3  # Pixels between the nine points of a pattern.
_ZONES = ((-20, -5), (-5, 6))  # Rows from the middle. Turned, the ascenders' zone is the descenders'.
_REACH = 27
_HABIT = 3.0  # The log odds that a page with level lines is given upright.
_USUAL_PAGES = 4  # That habit has the weight of so many pages.
_SHAPE = 5.0  # The log odds from a shape like that of the training pages.
_CORPUS, _SHRINKAGE = 12.0, 0.1  # The log odds from unanimous pages; less if they are few or unlike.
_FIRM = 4.0
_CLEAR = 1.5
_MOST_REFERENCES, _ROUNDS = 500, 20


@dataclass(frozen=True, eq=False)
class Legibility:
    """What was read of pieces of a page's lines, as they lie (``forward``) and after a half turn."""

    pieces: list[Plane]
    forward: list[Characters]
    backward: list[Characters]

    @property
    def log_odds(self) -> float:
        """For the lines as they lie. The sure characters on each side are taken for Poisson counts."""
        ahead, behind = (sum(read.legibility for read in side) for side in (self.forward, self.backward))
        return float(2 * (ahead - behind) / np.sqrt(ahead + behind + 1))

    @property
    def best(self) -> list[tuple[Plane, Characters]]:
        """Each piece and its characters, the more legible way up."""
        if self.log_odds >= 0:
            return list(zip(self.pieces, self.forward, strict=True))
        return [(piece[::-1, ::-1], read) for piece, read in zip(self.pieces, self.backward, strict=True)]


def legibility_of(sample: LineSample, level: bool) -> Legibility:
    """Read pieces both ways up, until the answer is clear or they run out.

    Reading is costly. It also stops once ``level`` lines, which are mostly upright, give no cause for doubt.
    """
    found = Legibility([], [], [])
    for piece in sample.pieces():
        found.pieces.append(piece)
        found.forward.append(recognise(piece))
        found.backward.append(recognise(piece[::-1, ::-1]))
        if abs(found.log_odds) > _DECISIVE or (level and found.log_odds > 4 - 1.5 * len(found.pieces)):
            break
    return found


def read_odds(legibility: Legibility, downwards: bool) -> float:
    """The log odds that are believed: few, since an unknown script may look like inverted Latin."""
    if downwards and abs(legibility.log_odds) > _FIRM:
        return _OWN_SCRIPT * legibility.log_odds
    return float(np.clip(legibility.log_odds, -_MOST_READ, _MOST_READ))


def written_downwards(legibility: Legibility, sideways: bool) -> bool:
    """Are the lines columns of Chinese or Japanese? Then their characters lie on their sides in a strip.

    Lines that run down the photograph, ``sideways``, and look like Chinese are columns unless plainly rows.
    """
    reads = [read for _, read in legibility.best]
    sure = sum(float(np.sum(read.confidence[read.ideographs] ** 3)) for read in reads)
    if sure < max(0.6 * sum(read.legibility for read in reads), 6 if sideways else 3):
        ideographs = np.concatenate([read.ideographs for read in reads])
        return sideways and bool(ideographs.sum() >= max(4, 0.6 * len(ideographs)))
    turned = 0.0
    for piece, read in legibility.best:
        if len(read.places) > 1:
            # The recogniser was trained on such strips too, but would misread upright characters turned.
            half = int(np.clip(np.median(np.diff(read.places)) // 2, ROWS // 4, ROWS // 2))
            padded = np.pad(piece, ((0, 0), (ROWS, 2 * ROWS)))
            cells = [
                padded[ROWS // 2 - half : ROWS // 2 + half, ROWS + x - half : ROWS + x + half]
                for x in read.places
            ]
            line = np.pad(
                np.hstack([np.rot90(cell, -1) for cell in cells]), ((ROWS // 2 - half,) * 2, (0, 0))
            )
            again = recognise(line)
            turned += float(np.sum(again.confidence[again.ideographs] ** 3))
    return turned > (0.35 if sideways else 0.7) * sure


def asymmetry(sample: LineSample, axes: tuple[int, ...] = (0, 1)) -> NDArray[np.float16]:
    """How much commoner each local binary pattern of ink is than when flipped, as a unit vector.

    Flipping both ``axes`` is a half turn.
    """
    ink = cv2.GaussianBlur(sample.darkness, (0, 0), 0.8) > 0.45 * sample.contrast
    # The zones are centred on the body of the letters: where the detector's band lies differs among hands.
    crossings = ndimage.gaussian_filter1d(np.sum(ink[:, 1:] != ink[:, :-1], axis=1, dtype=float), 3)
    spare = len(ink) - 2 * _REACH - 1
    top = int(crossings[_REACH : _REACH + spare + 1].argmax())
    ink = ink[top : top + 2 * _REACH + 1]
    difference = np.sqrt(_patterns(ink)) - np.sqrt(_patterns(np.flip(ink, axes)))
    return np.asarray(difference / max(np.linalg.norm(difference), 1e-9), np.float16)


def _patterns(ink: NDArray[np.bool_]) -> NDArray[np.int64]:
    """For each zone, how often each pattern of 3 × 3 points occurs."""
    rows, columns = (max(side - 2 * _SPACING, 0) for side in ink.shape)
    codes = np.zeros((rows, columns), np.uint16)
    for bit, (y, x) in enumerate(np.ndindex(3, 3)):
        codes |= ink[y * _SPACING :, x * _SPACING :][:rows, :columns] * np.uint16(1 << bit)
    return np.concatenate(
        [np.bincount(codes[rows // 2 + a : rows // 2 + b].ravel(), minlength=512) for a, b in _ZONES]
    )


def ways_up(pages: Sequence[PageSummary]) -> list[tuple[int, bool]]:
    """For each page, the turn that sets it upright, and whether that is unclear.

    A stated turn is kept. It is unclear if few pages are given one, and all else firmly speaks against it.
    """
    if not pages:
        return []
    stated = np.array([page.stated for page in pages])
    is_turned = stated & [page.turned != 0 for page in pages]
    doubted = np.zeros(len(pages), bool)
    if 0 < is_turned.sum() < len(pages) / 2:
        doubted = is_turned & (_log_odds(pages, stated & ~is_turned) < -2 * _FIRM)
    return [
        (page.turned, bool(doubt)) if page.stated else _decided(page.turned, odds)
        for page, odds, doubt in zip(
            pages, _log_odds(pages, stated & ~doubted).tolist(), doubted, strict=True
        )
    ]


def _log_odds(pages: Sequence[PageSummary], certain: NDArray[np.bool_]) -> NDArray[np.float64]:
    """That the turn of each page is right, and not that turn and a half turn."""
    shapes = np.array([page.asymmetry for page in pages], np.float32)
    turns, own = np.array([(page.turned, page.log_odds) for page in pages]).T
    own[certain] = np.inf
    own += _SHAPE * (shapes @ _upright()).clip(-1, 1)
    as_given = (turns == 0).astype(float) - (turns == 180)  # 0 for a page on its side.
    # The habit of giving pages upright counts for less, the more of them speak against it.
    against = as_given * own.clip(-_FIRM, _FIRM) < -_CLEAR
    others_against = (against.sum() - against) / (np.abs(as_given).sum() + _USUAL_PAGES)
    own += _HABIT * np.maximum(1 - 2 * others_against, 0) * as_given
    reference = np.linspace(0, len(pages) - 1, min(len(pages), _MOST_REFERENCES)).astype(int)
    votes = (shapes @ shapes[reference].T) ** 3
    votes[reference, np.arange(len(reference))] = 0
    nearest = np.cbrt(np.abs(votes).max(axis=1, keepdims=True))
    votes *= _CORPUS * nearest / (np.abs(votes).sum(axis=1, keepdims=True) + _SHRINKAGE)
    # Mean-field iteration: pages of a similar shape vote, each as firmly as its own way up is known.
    odds = own
    for _ in range(_ROUNDS):
        odds = (odds + own + votes @ np.tanh(odds[reference] / _FIRM)) / 2
    return np.asarray(odds)


@functools.cache
def _upright() -> Plane:
    """The direction of asymmetry in which upright pages of several scripts lie at about 1."""
    return np.asarray(np.load(UPRIGHT_FILE), np.float32)


def _decided(turned: int, log_odds: float) -> tuple[int, bool]:
    best = (turned + 180 * (log_odds < 0)) % 360
    if best == 180 and abs(log_odds) < _CLEAR:
        return 0, True
    return best, best != 0 and abs(log_odds) < _CLEAR
