"""The outlines of marked letters, traced as a run would, and outlines that the scholar has painted."""

import base64
import binascii
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import cv2
import numpy as np
from numpy.typing import NDArray

from samehand.corpus.regions import require_letter_size
from samehand.corpus.samples import Clip
from samehand.errors import SamehandError
from samehand.outline.documents import vote_of
from samehand.outline.manner import Vote, manners_in_document
from samehand.outline.trace import trace
from samehand.settings import Settings
from samehand.workbench.fields import Rect
from samehand.workbench.pictures import Pyramids, Source, turned

Ring = list[list[float]]
_VOTERS = 40
_TRACING = threading.Lock()  # OpenCV's networks keep their input between two calls.
_LEAST_AREA = 0.001  # Of the painting. Smaller specks and gaps are slips of the brush.


@dataclass(frozen=True)
class Drawn:
    """An outline's ``rings`` in the photograph's pixels, or the ``reason`` that there is none."""

    rings: Sequence[Ring]
    manner: str
    reason: str = ""


def trace_boxes(
    pyramids: Pyramids,
    source: Source,
    turn: int,
    boxes: Sequence[Rect],
    voters: Sequence[Rect],
    settings: Settings,
) -> list[Drawn]:
    """The outline in each of the ``boxes``. The ``voters`` decide between ink and carving."""
    poll = [_vote(pyramids, source, turn, box) for box in voters[:_VOTERS]]
    drawn = []
    for box in boxes:
        votes = poll if box in voters[:_VOTERS] else [*poll, _vote(pyramids, source, turn, box)]
        manner = manners_in_document(votes, settings)[voters.index(box) if votes is poll else -1]
        drawn.append(_traced(pyramids, source, turn, box, manner))
    return drawn


def _clip(pyramids: Pyramids, source: Source, turn: int, box: Rect) -> Clip:
    require_letter_size(*box[2:])
    return Clip(turned(pyramids.clip(source, box), turn))


@lru_cache(maxsize=20_000)
def _vote(pyramids: Pyramids, source: Source, turn: int, box: Rect) -> Vote | None:
    try:
        clip = _clip(pyramids, source, turn, box)
        with _TRACING:
            return vote_of(clip)
    except SamehandError:
        return None


@lru_cache(maxsize=5_000)
def _traced(pyramids: Pyramids, source: Source, turn: int, box: Rect, manner: str) -> Drawn:
    try:
        clip = _clip(pyramids, source, turn, box)
        with _TRACING:
            rings = trace(clip, manner).rings
    except SamehandError as error:
        return Drawn((), manner, str(error))
    corner = max(box[0], 0), max(box[1], 0)
    simple = (cv2.approxPolyDP(ring, 0.003 * max(box[2:]), True)[:, 0] for ring in rings)
    return Drawn(
        [(_unturned(ring, clip.pixels.shape, turn) + corner).round(2).tolist() for ring in simple], manner
    )


def _unturned(points: NDArray[np.generic], shape: tuple[int, ...], turn: int) -> NDArray[np.float64]:
    """Points in a picture of ``shape`` that was turned clockwise, as they lay before."""
    (x, y), (height, width) = points.astype(np.float64).T, shape[:2]
    for _ in range(round(turn / 90) % 4):
        x, y, width, height = y, width - x, height, width
    return np.column_stack([x, y])


def painted_polygon(png: str, box: Rect, turn: int) -> str:
    """The cell ``polygon`` for a painting of a box as it is shown: a PNG in base64, opaque for ink."""
    try:
        data = np.frombuffer(base64.b64decode(png, validate=True), np.uint8)
        painting = cv2.imdecode(data, cv2.IMREAD_UNCHANGED)
    except (binascii.Error, ValueError, cv2.error):
        painting = None
    if painting is None or painting.shape[2:] != (4,):
        raise SamehandError("The painting is no PNG with transparency.")
    ink = turned(np.asarray(painting[..., 3] > 127, np.uint8), -turn)
    scale = np.divide(box[2:], ink.shape[::-1])
    rings = [
        (cv2.approxPolyDP(contour, 0.003 * max(ink.shape), True)[:, 0] + 0.5) * scale + box[:2]
        for contour in cv2.findContours(ink, cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)[0]
        if cv2.contourArea(contour) >= _LEAST_AREA * ink.size
    ]
    if not (rings := [ring for ring in rings if len(ring) >= 3]):
        raise SamehandError("Nothing is painted. Paint the letter's strokes, or delete the mark.")
    return "|".join(" ".join(f"{x:.2f},{y:.2f}" for x, y in ring) for ring in rings)
