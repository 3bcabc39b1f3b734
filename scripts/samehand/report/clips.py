"""The pictures of the page: which samples it has room for, packed into one JPEG sheet a document."""

import base64
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from samehand.corpus.letters.duplicates import NEAR_COPY
from samehand.corpus.samples import BY_SETTING
from samehand.report.palaeography import alphabetical
from samehand.report.results import Results
from samehand.report.similarity import MOST_DOCUMENTS
from samehand.store.gallery import THUMBNAIL_SIDE, Picture

#: At about 850 bytes each, this many keep the page small enough to mail. A large matrix displaces some.
MOST_CLIPS = 13_500
COLUMNS = 16

USED, ATYPICAL, UNUSABLE, SPARE = range(4)

_MOST_AT_FULL_SIZE, _SMALL_SIDE = 5_000, 48
_PAIRS_A_CLIP = 25
_ATYPICAL_SHARE = 0.1
_NOT_A_FAULT = ("over the cap", BY_SETTING, NEAR_COPY)
_GROUND = 240
_END_OF_RING = 255


@dataclass(frozen=True)
class ClipSheet:
    """A document's clips in rows of ``COLUMNS`` squares. ``clips`` has a column for each of their facts.

    An ``outline`` is base64: x and y in a byte each, from 0 to 254 across the square, with 255 after a ring.
    """

    jpeg: str
    rows: int
    clips: dict[str, list[Any]]


def choose_clips(results: Results) -> pd.DataFrame:
    """The samples to show, used and skipped, each with its ``mark`` and its ``tile`` on its document's sheet.

    If not all fit, the most typical sample of each letter comes first, from the documents in the matrix and
    the representatives before any others. Then the documents take turns, each giving its next most typical,
    its least typical and its unusable samples before any that were spare.
    """
    used, skipped = results.samples, results.skipped
    from_worst = used.groupby("document")["typicality"].rank(method="first")
    quota = np.ceil(used.groupby("document")["id"].transform("size") * _ATYPICAL_SHARE)
    atypical = (from_worst <= quota) & (used["typicality"] < 1 - 1e-6)
    urgency = np.where(atypical, np.minimum(from_worst / 4, used["rank"]), used["rank"])
    spare = np.array([reason.startswith(_NOT_A_FAULT) for reason in skipped["reason"]], bool)
    clips = pd.concat(
        [
            used.assign(mark=np.where(atypical, ATYPICAL, USED), reason="", urgency=urgency),
            skipped.assign(
                mark=np.where(spare, SPARE, UNUSABLE),
                urgency=np.where(spare, np.inf, (skipped.groupby("document").cumcount() + 1) / 4),
            ),
        ],
        ignore_index=True,
    ).sort_values("urgency", kind="stable")
    turn = np.where(clips["urgency"] > 0, clips.groupby("document").cumcount() + 1, 0)
    room = MOST_CLIPS - math.comb(min(len(results.documents), MOST_DOCUMENTS), 2) // _PAIRS_A_CLIP
    in_view = [*results.by_hand[:MOST_DOCUMENTS], *(members[0] for members in results.hands.values())]
    is_in_view = clips["document"].isin({document.name for document in in_view})
    clips = clips.iloc[np.lexsort((~is_in_view, turn))[:room]]
    alphabet = {letter: place for place, letter in enumerate(sorted(set(clips["letter"]), key=alphabetical))}
    clips = clips.assign(place=clips["letter"].map(alphabet))
    clips = clips.sort_values(["place", "rank", "mark"], kind="stable")
    return clips.assign(tile=clips.groupby("document").cumcount())


def pack_sheets(clips: pd.DataFrame, pictures: Mapping[str, Picture]) -> dict[str, ClipSheet]:
    """The sheet of each document that has ``clips``. A sample that was never cut leaves its square blank."""
    side, quality = (THUMBNAIL_SIDE, 72) if len(clips) <= _MOST_AT_FULL_SIZE else (_SMALL_SIDE, 62)
    table = {name: clips[name].to_numpy() for name in ("id", "letter", "origin", "mark", "reason")}
    sheets = {}
    for document, rows in clips.groupby("document").indices.items():
        facts = {name: column[rows].tolist() for name, column in table.items()}
        pixels, facts["outline"] = _paste([pictures.get(sample) for sample in facts["id"]], side)
        options = [cv2.IMWRITE_JPEG_QUALITY, quality, cv2.IMWRITE_JPEG_OPTIMIZE, 1]
        jpeg = base64.b64encode(cv2.imencode(".jpg", pixels, options)[1].data).decode()
        sheets[str(document)] = ClipSheet(jpeg, len(pixels) // side, facts)
    return sheets


def _paste(pictures: Sequence[Picture | None], side: int) -> tuple[NDArray[np.uint8], list[str]]:
    sheet = np.full((math.ceil(len(pictures) / COLUMNS) * side, COLUMNS * side, 3), _GROUND, np.uint8)
    outlines = [""] * len(pictures)
    for tile, picture in enumerate(pictures):
        if picture is None:
            continue
        pixels = np.asarray(cv2.imdecode(np.frombuffer(picture.jpeg, np.uint8), cv2.IMREAD_COLOR))
        tall, wide = pixels.shape[:2]
        width, height = (max(1, round(length * side / max(tall, wide))) for length in (wide, tall))
        left, top = (side - width) // 2, (side - height) // 2
        y, x = tile // COLUMNS * side + top, tile % COLUMNS * side + left
        sheet[y : y + height, x : x + width] = cv2.resize(pixels, (width, height))
        if picture.outline:
            unit = (_END_OF_RING - 1) / side
            across, down = picture.scale[0] * width / wide * unit, picture.scale[1] * height / tall * unit
            placing = np.array([[across, 0, left * unit], [0, down, top * unit]])
            outlines[tile] = _encoded(picture.outline.rings, placing)
    return sheet, outlines


def _encoded(rings: Sequence[NDArray[np.float32]], placing: NDArray[np.float64]) -> str:
    parts = []
    for ring in rings:
        points = cv2.approxPolyDP(cv2.transform(ring[:, None], placing), 1.5, True)
        parts += [cv2.convertScaleAbs(points).tobytes().replace(b"\xff", b"\xfe"), bytes([_END_OF_RING])]
    return base64.b64encode(b"".join(parts)).decode()
