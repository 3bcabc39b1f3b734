"""The pictures from whole photographs: each page with its lines, some lines of each document, and the forms
that two documents share."""

import base64
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from samehand.page.drawing import overlay
from samehand.report.results import Results
from samehand.store.folder import Store
from samehand.store.index import AlbumIndex, AlbumPage, Group
from samehand.store.pages import read_strokes
from samehand.store.readings import read_readings
from samehand.store.runs import RunFolder
from samehand.strokes.patches import matching_patches
from samehand.strokes.stored import PageStrokes, best_lines

#: So many keep the page small enough to mail, and quick to make.
MOST_PREVIEWS, MOST_PAIRS = 120, 120

_PATCHES, _GUTTER = 4, 3
_PAGES, _OTHERS = 4, 6  # Those of a document that are searched for forms, and of others that must lack them.
_PREVIEW_SIDE = 420
_LINES, _LINE_WIDTH = 3, 420


@dataclass(frozen=True)
class Preview:
    """One photograph. ``jpeg`` is base64, and empty if there is no picture."""

    name: str
    document: str
    lines: int
    found: int
    notes: Sequence[str]
    jpeg: str


@dataclass(frozen=True)
class LinesPicture:
    """The starts of so many ``rows`` of a document's writing, as a JPEG in base64."""

    jpeg: str
    rows: int
    width: int
    height: int


class Photographs:
    """The photographs of a run that had any."""

    def __init__(self, results: Results) -> None:
        self._store = Store.find(results.folder)
        self.pages = RunFolder(self._store.run(results.summary["run"])).load(AlbumIndex).pages
        self._hands = {document.name: document.hand or document.name for document in results.documents}
        self._groups: dict[str, list[Group]] = defaultdict(list)
        for page in self.pages:
            self._groups[page.document] += filter(None, [page.strokes])
        self._read = lru_cache(128)(lambda group: read_strokes(self._store, group))

    def strokes_of(self, name: str, document: str) -> PageStrokes:
        """Those of a photograph that has any."""
        return self._read(next(p.strokes for p in self.pages if (p.name, p.document) == (name, document)))

    def previews(self) -> list[Preview]:
        """The first `MOST_PREVIEWS`, with those first of which there is something to say."""
        return [
            self._preview(page)
            for page in sorted(self.pages, key=lambda page: not page.notes)[:MOST_PREVIEWS]
        ]

    def _preview(self, page: AlbumPage) -> Preview:
        lines, jpeg = 0, ""
        if page.reading:
            ((_, reading, _),) = read_readings(self._store, [page])
            lines, jpeg = len(reading.lines), _shrunk(overlay(reading)[..., ::-1])
        elif page.strokes:  # Release 0.2.0 kept a preview with the strokes.
            stored = np.frombuffer(self._read(page.strokes).preview, np.uint8)
            jpeg = _shrunk(np.asarray(cv2.imdecode(stored, cv2.IMREAD_COLOR)))
        return Preview(page.name, page.document, lines, len(page.finds), page.notes, jpeg)

    def lines(self, documents: Iterable[str]) -> dict[str, LinesPicture]:
        """For those of ``documents`` that have any, at one letter size."""
        pictures = {}
        for document in documents:
            first = [
                read_strokes(self._store, group, described=False) for group in self._groups[document][:1]
            ]
            if rows := [row for strokes in first for row in best_lines(strokes, _LINES)]:
                starts = [_stretched(row[:, :_LINE_WIDTH]) for row in rows]
                padded = [
                    np.pad(row, ((0, 0), (0, _LINE_WIDTH - row.shape[1])), constant_values=255)
                    for row in starts
                ]
                picture = np.vstack(padded)
                pictures[document] = LinesPicture(_encoded(picture, 55), len(rows), _LINE_WIDTH, len(picture))
        return pictures

    def patches(self, pairs: Iterable[tuple[str, str]]) -> dict[tuple[str, str], str]:
        """For the first of ``pairs`` that have strokes, a base64 JPEG with one document's forms above the
        other's. Each pair is there both ways round."""
        strips: dict[tuple[str, str], str] = {}
        # One document of each hand can stand for what other writers have.
        one_of_each = {self._hands.get(name): groups[0] for name, groups in self._groups.items() if groups}
        for first, second in pairs:
            if (first, second) in strips or not (self._groups[first] and self._groups[second]):
                continue
            own = self._hands[first], self._hands[second]
            others = list(islice((group for hand, group in one_of_each.items() if hand not in own), _OTHERS))
            if matches := matching_patches(
                self._strokes(first), self._strokes(second), _PATCHES, [*map(self._read, others)]
            ):
                rows = [np.hstack([_framed(match[side]) for match in matches]) for side in (0, 1)]
                strips[first, second] = _encoded(np.vstack(rows), 70)
                strips[second, first] = _encoded(np.vstack(rows[::-1]), 70)
            if len(strips) >= 2 * MOST_PAIRS:
                break
        return strips

    def _strokes(self, document: str) -> list[PageStrokes]:
        return [self._read(group) for group in self._groups[document][:_PAGES]]


def _stretched(picture: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """To the full range, so that the tone of a photograph does not distract from its shapes."""
    return np.asarray(cv2.normalize(picture, picture.copy(), 20, 235, cv2.NORM_MINMAX), np.uint8)


def _framed(patch: NDArray[np.uint8]) -> NDArray[np.uint8]:
    return np.pad(_stretched(patch), ((0, _GUTTER), (0, _GUTTER)), constant_values=255)


def _shrunk(pixels: NDArray[Any]) -> str:
    factor = min(1.0, _PREVIEW_SIDE / np.sqrt(pixels.shape[0] * pixels.shape[1]))
    return _encoded(cv2.resize(pixels, None, fx=factor, fy=factor, interpolation=cv2.INTER_AREA), 55)


def _encoded(pixels: NDArray[Any], quality: int) -> str:
    _, jpeg = cv2.imencode(".jpg", pixels, [cv2.IMWRITE_JPEG_QUALITY, quality])
    return base64.b64encode(jpeg.data).decode()
