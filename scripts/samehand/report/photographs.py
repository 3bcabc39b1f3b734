"""The pictures from whole photographs: what was taken as writing, and the patches that match best."""

import base64
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from samehand.report.results import Results
from samehand.store.folder import Store
from samehand.store.pages import Group, read_strokes
from samehand.store.records import Album
from samehand.store.runs import RunFolder
from samehand.strokes.patches import matching_patches
from samehand.strokes.records import PageStrokes

#: So many keep the page small enough to mail, and quick to make.
MOST_PREVIEWS, MOST_PAIRS = 120, 120

_PATCHES, _GUTTER = 4, 3
_PREVIEW_SIDE = 420


@dataclass(frozen=True)
class Preview:
    """One photograph. ``jpeg`` is base64, and empty if there is no picture."""

    name: str
    document: str
    found: int
    notes: Sequence[str]
    jpeg: str


class Photographs:
    """The photographs of a run that had any."""

    def __init__(self, results: Results) -> None:
        self._store = Store.find(results.folder)
        self.pages = RunFolder(self._store.run(results.summary["run"])).load(Album).pages

    def previews(self) -> list[Preview]:
        """As many as there is room for, with those first of which there is something to say."""
        previews = []
        for page in sorted(self.pages, key=lambda page: not page.notes)[:MOST_PREVIEWS]:
            jpeg = _shrunk(read_strokes(self._store, page.strokes).preview) if page.strokes else ""
            previews.append(Preview(page.name, page.document, len(page.finds), page.notes, jpeg))
        return previews

    def patches(self, pairs: Iterable[tuple[str, str]]) -> dict[tuple[str, str], str]:
        """For the first of ``pairs`` that have strokes, a base64 JPEG with one document's patches above the
        other's. Each pair is there both ways round."""
        groups: dict[str, list[Group]] = defaultdict(list)
        for page in self.pages:
            groups[page.document] += filter(None, [page.strokes])

        @lru_cache(64)
        def strokes(document: str) -> list[PageStrokes]:
            return [read_strokes(self._store, group) for group in groups[document]]

        strips: dict[tuple[str, str], str] = {}
        for first, second in pairs:
            if (first, second) in strips or not (groups[first] and groups[second]):
                continue
            if matches := matching_patches(strokes(first), strokes(second), _PATCHES):
                rows = [np.hstack([_framed(match[side]) for match in matches]) for side in (0, 1)]
                strips[first, second] = _encoded(np.vstack(rows), 70)
                strips[second, first] = _encoded(np.vstack(rows[::-1]), 70)
            if len(strips) >= 2 * MOST_PAIRS:
                break
        return strips


def _framed(patch: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Stretched to the full range, so that the tone of a photograph does not distract from its shapes."""
    stretched = cv2.normalize(patch, patch.copy(), 20, 235, cv2.NORM_MINMAX)
    return np.pad(np.asarray(stretched, np.uint8), ((0, _GUTTER), (0, _GUTTER)), constant_values=255)


def _shrunk(jpeg: bytes) -> str:
    pixels = np.asarray(cv2.imdecode(np.frombuffer(jpeg, np.uint8), cv2.IMREAD_COLOR))
    factor = min(1.0, _PREVIEW_SIDE / np.sqrt(pixels.shape[0] * pixels.shape[1]))
    return _encoded(cv2.resize(pixels, None, fx=factor, fy=factor, interpolation=cv2.INTER_AREA), 55)


def _encoded(pixels: NDArray[Any], quality: int) -> str:
    _, jpeg = cv2.imencode(".jpg", pixels, [cv2.IMWRITE_JPEG_QUALITY, quality])
    return base64.b64encode(jpeg.data).decode()
