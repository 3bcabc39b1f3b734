"""Which way up a page is. The detector gives its lines' direction, so a half turn remains to be decided.

Two cues are weighed. The recogniser reads more of a line that is upright, even in a script that it hardly
knows. And the shapes of ink are lopsided in much the same way on all upright pages of one script, so the
other pages of a corpus can settle a page that the recogniser cannot.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from samehand.page.recogniser import ROWS, Characters, recognise
from samehand.page.records import Plane, Summary
from samehand.page.sample import Sample

_DECISIVE = 6.0  # Reading stops at these log odds.
_SPACING = 3  # Pixels between the nine points of a pattern.
_ZONES = ((-20, -5), (-5, 5), (5, 20))  # Rows from the middle: ascenders, body and descenders.
_HABIT = 3.0  # The log odds that a page with level lines is given upright.
_CORPUS, _SHRINKAGE = 10.0, 0.5  # The log odds from many pages of just the same shape; and from few, less.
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


def legibility_of(sample: Sample, level: bool) -> Legibility:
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


def written_downwards(legibility: Legibility) -> bool:
    """Are the lines columns of Chinese or Japanese? Then their characters lie on their sides in a strip."""
    reads = [read for _, read in legibility.best]
    sure = sum(float(np.sum(read.confidence[read.ideographs] ** 3)) for read in reads)
    if sure < max(0.6 * sum(read.legibility for read in reads), 3):
        return False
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
    return turned > 0.7 * sure


def asymmetry(sample: Sample) -> NDArray[np.float16]:
    """How much commoner each local binary pattern of ink is than its half turn, as a unit vector."""
    ink = cv2.GaussianBlur(sample.darkness, (0, 0), 0.8) > 0.45 * sample.contrast
    forward, backward = np.sqrt(_patterns(ink)), np.sqrt(_patterns(ink[::-1, ::-1]))
    difference = (forward - backward)[:2].ravel()  # The last zone mirrors the first.
    return np.asarray(difference / max(np.linalg.norm(difference), 1e-9), np.float16)


def _patterns(ink: NDArray[np.bool_]) -> NDArray[np.int64]:
    """For each zone, how often each pattern of 3 × 3 points occurs."""
    rows, columns = (max(side - 2 * _SPACING, 0) for side in ink.shape)
    codes = np.zeros((rows, columns), np.uint16)
    for bit, (y, x) in enumerate(np.ndindex(3, 3)):
        codes |= ink[y * _SPACING :, x * _SPACING :][:rows, :columns] * np.uint16(1 << bit)
    return np.array(
        [np.bincount(codes[rows // 2 + a : rows // 2 + b].ravel(), minlength=512) for a, b in _ZONES]
    )


def ways_up(pages: Sequence[Summary]) -> list[tuple[int, bool]]:
    """For each page, the turn that sets it upright, and whether that is unclear."""
    if not pages:
        return []
    shapes = np.array([page.asymmetry for page in pages], np.float32)
    turns = np.array([page.turned for page in pages])
    own = np.array([page.log_odds for page in pages])
    as_given = (turns == 0).astype(float) - (turns == 180)  # 0 for a page on its side.
    reference = np.linspace(0, len(pages) - 1, min(len(pages), _MOST_REFERENCES)).astype(int)
    cosines = shapes @ shapes[reference].T
    cosines[reference, np.arange(len(reference))] = 0
    weights = cosines**2
    # Mean-field iteration: a page is drawn towards the mean shape of similar pages, as they seem to lie.
    odds = own + _HABIT * as_given
    for _ in range(_ROUNDS):
        belief = np.tanh(odds / 2)[reference]
        likes = (weights * cosines) @ belief / (weights.sum(axis=1) + _SHRINKAGE)
        odds = (odds + own + _HABIT * as_given + _CORPUS * likes) / 2
    return [_decided(page.turned, page_odds) for page, page_odds in zip(pages, odds.tolist(), strict=True)]


def _decided(turned: int, log_odds: float) -> tuple[int, bool]:
    best = (turned + 180 * (log_odds < 0)) % 360
    if best == 180 and abs(log_odds) < _CLEAR:
        return 0, True
    return best, best != 0 and abs(log_odds) < _CLEAR
