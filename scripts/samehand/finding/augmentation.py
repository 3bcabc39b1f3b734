"""What the network is shown at each step: distorted pieces of sheets, and the right answer for each cell."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from samehand.finding.clutter import Random, clutter, noise
from samehand.finding.composing import Composer
from samehand.finding.features import CELL, LETTER, Floats, describe, ink_and_relief
from samehand.finding.marks import MarkedPage, Marks
from samehand.finding.network import OFFSET_UNIT

_PIECES = 5
_HEIGHT, _WIDTH = 88, 120
_CLUTTER_SHEETS = 40
_PIECES_A_SHEET = 8  # A composed sheet gives this many pieces before the next is written.
# The shares of pieces: of clutter, from anywhere on a marked page, and at a size that is far off.
_CLUTTER, _ANYWHERE, _MISSIZED = 0.07, 0.06, 0.05
_COMPOSED = 0.3  # The share of the examples from marks on pages in which they are given new neighbours.
_SCALE = 0.22
_STRETCH = 0.14
_SLANT = 0.16
_TURN = 0.05
_WOBBLE = 0.8
_PEN = cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3))
_PIXELS = np.dstack(np.meshgrid(np.arange(_WIDTH), np.arange(_HEIGHT))).astype(np.float32) + 0.5
_CELLS = _PIXELS[::CELL, ::CELL].reshape(-1, 2)


class Answers(NamedTuple):
    """For each cell: its nearness to a letter's centre, how much that counts, and that letter and its box."""

    nearness: Floats
    weight: Floats
    letter: NDArray[np.intp]
    box: Floats


@dataclass(frozen=True, eq=False)
class _Source:
    """A sheet that is ready to be cut up. ``trust`` is how surely what is unmarked on it is no letter."""

    planes: NDArray[np.float16]
    boxes: Floats
    letters: NDArray[np.intp]
    trust: float


def centre_spread(sides: Floats) -> Floats:
    """The deviations, across and down, of the bell that stands for the centre of a box with these sides."""
    return np.clip(0.16 * sides, 2.5, 5.0)


class Augmenter:
    """An endless, seeded supply of training examples of ``letters``."""

    def __init__(self, marks: Marks, letters: Sequence[str], random: Random) -> None:
        self._random = random
        self._numbers = {letter: number for number, letter in enumerate(letters)}
        self._pages = [self._source(sheet, complete=False) for sheet in marks.sheets]
        self._places = [(page, centre) for page in self._pages for centre in page.boxes[:, :2]]
        self._place_chances = _chances([letter for sheet in marks.sheets for letter in sheet.letters])
        cuttings = [*marks.cuttings, *(cutting for sheet in marks.sheets for cutting in sheet.cuttings())]
        self._composer = Composer(cuttings, _chances([cutting.letter for cutting in cuttings]), random)
        self._composed_share = 1 - (1 - _COMPOSED) * len(self._places) / len(cuttings)
        self._composed: list[_Source] = []
        self._composed_pieces = 0
        nothing = np.empty((0, 4), np.float32)
        self._clutter = [
            self._source(MarkedPage(clutter(random), nothing, ())) for _ in range(_CLUTTER_SHEETS)
        ]

    def next(self) -> tuple[Floats, Answers]:
        """The features of a few pieces, one below the other, and their answers."""
        pieces = [self._piece() for _ in range(_PIECES)]
        features = describe(np.vstack([planes for planes, _ in pieces]))
        return features, Answers(*map(np.concatenate, zip(*(answers for _, answers in pieces), strict=True)))

    def _source(self, sheet: MarkedPage, complete: bool = True) -> _Source:
        planes = ink_and_relief(sheet.grey)
        letters = np.array([self._numbers[letter] for letter in sheet.letters], np.intp)
        trust = 1.0 if complete else _marked_share(planes[..., 0], sheet.boxes)
        return _Source(planes.astype(np.float16), sheet.boxes, letters, trust)

    def _piece(self) -> tuple[Floats, Answers]:
        random = self._random
        source, centre = self._place()
        missized = random.random() < _MISSIZED
        scale = random.choice([0.42, 2.4]) if missized else 1.0
        stretch, slant, turn = random.normal(0, (_STRETCH, _SLANT, _TURN))
        sides = scale * np.exp(random.uniform(-_SCALE, _SCALE) + np.array([stretch, -stretch]) / 2)
        forward = (sides[:, None] * np.array([[1, slant - turn], [turn, 1]])).astype(np.float32)
        middle = (np.array([_WIDTH, _HEIGHT]) * random.uniform(0.25, 0.75, 2)).astype(np.float32)
        planes = _worn(_warped(source.planes, forward, centre, middle, random), random)
        centres = cv2.transform(source.boxes[None, :, :2] - centre, forward) if len(source.boxes) else None
        if missized or centres is None:
            return planes, _answers(np.empty((0, 4), np.float32), source.letters[:0], source.trust)
        boxes = np.hstack([centres[0] + middle, source.boxes[:, 2:] * sides.astype(np.float32)])
        return planes, _answers(boxes, source.letters, source.trust)

    def _place(self) -> tuple[_Source, Floats]:
        """A sheet, and the point on it to cut around."""
        random, margin = self._random, 0.15
        if random.random() < _CLUTTER:
            source = self._clutter[random.integers(len(self._clutter))]
        elif random.random() < self._composed_share:
            if self._composed_pieces % _PIECES_A_SHEET == 0:
                self._composed = [*self._composed[-15:], self._source(self._composer.sheet())]
            self._composed_pieces += 1
            source = self._composed[random.integers(len(self._composed))]
        else:
            source, centre = self._places[random.choice(len(self._places), p=self._place_chances)]
            if random.random() > _ANYWHERE:
                return source, centre
            margin = 0
        return source, (random.uniform(margin, 1 - margin, 2) * source.planes.shape[1::-1]).astype(np.float32)


def _chances(letters: Sequence[str]) -> Floats:
    """The chance of drawing each mark, such that rare letters are seen more often than their share."""
    counts = Counter(letters)
    chances = np.array([counts[letter] ** -0.5 for letter in letters])
    return chances / chances.sum()


def _marked_share(ink: Floats, boxes: Floats) -> float:
    """How much of the strong ink near the marks lies within them."""
    marked = np.zeros(ink.shape, np.uint8)
    for x, y, width, height in boxes:
        marked[round(y - height / 2) : round(y + height / 2), round(x - width / 2) : round(x + width / 2)] = 1
    near = cv2.dilate(marked, np.ones((3 * LETTER, 4 * LETTER), np.uint8))
    strong = ink > 0.7
    return (np.count_nonzero(marked[strong]) + 1) / (np.count_nonzero(near[strong]) + 1)


def _warped(
    planes: NDArray[np.float16], forward: Floats, centre: Floats, middle: Floats, random: Random
) -> Floats:
    """A piece in which ``centre`` lands on ``middle`` under the matrix ``forward``, with a wobble."""
    wobble = cv2.merge([noise(random, 12, 12, (_HEIGHT, _WIDTH)) for _ in range(2)])
    points = cv2.transform(_PIXELS - middle + _WOBBLE * wobble, np.linalg.inv(forward))
    reach = np.abs(points).max() + 2
    left, top = np.maximum(centre - reach, 0).astype(int)
    right, bottom = (centre + reach).astype(int)
    points = points + centre - np.array([left + 0.5, top + 0.5], np.float32)
    part = planes[top:bottom, left:right].astype(np.float32)
    return np.asarray(cv2.remap(part, points, None, cv2.INTER_LINEAR), np.float32)


def _worn(planes: Floats, random: Random) -> Floats:
    """The piece with another pen, less even ink and more fibres."""
    ink, relief = cv2.split(planes)
    pen = random.uniform(-0.7, 0.8)
    change = abs(pen) * ((cv2.dilate if pen > 0 else cv2.erode)(ink, _PEN) - ink)
    worn = (ink + change) * (1 - 0.5 * min(pen, 0))
    worn = worn ** random.uniform(0.8, 1.3) * random.uniform(0.8, 1.15)
    worn *= np.clip(1 + random.uniform(0, 0.3) * noise(random, 5, 5, ink.shape), 0, 1.3)
    across, down = random.permutation([1.7, random.uniform(2, 25)])
    fibres = noise(random, across, down, ink.shape)
    worn = np.maximum(worn + random.uniform(0, 0.1) * fibres, 0)
    relief = (relief - 0.4 * (worn - ink)) * random.uniform(0.6, 1.3)
    return np.asarray(cv2.merge([worn, relief]), np.float32)


def _answers(boxes: Floats, letters: NDArray[np.intp], trust: float) -> Answers:
    beyond = np.abs(boxes[:, :2] - (_WIDTH / 2, _HEIGHT / 2)) - (_WIDTH / 2, _HEIGHT / 2)
    seen = (beyond < boxes[:, 2:] / 2).all(1)
    boxes, letters, beyond = boxes[seen], letters[seen], beyond[seen]
    weight = np.full(len(_CELLS), trust, np.float32)
    if not len(boxes):
        return Answers(0 * weight, weight, np.zeros(len(weight), np.intp), np.zeros((len(weight), 4), "f"))
    offsets = boxes[:, :2] - _CELLS[:, None]
    squares = np.square(offsets / centre_spread(boxes[:, 2:]))
    distances = squares[..., 0] + squares[..., 1]
    own, cells = distances.argmin(1), np.arange(len(_CELLS))
    offset, sides = offsets[cells, own], boxes[own, 2:]
    within = (np.abs(offset) < sides / 2).all(1)
    is_cut = (beyond > -0.25 * boxes[:, 2:]).any(1)
    weight[within] = ~is_cut[own[within]]
    box = np.hstack([offset / OFFSET_UNIT, np.log(sides / LETTER)])
    return Answers(np.exp(-np.minimum(distances[cells, own], 40) / 2), weight, letters[own], box)
