"""The pictures from whole photographs: each page with its lines, some lines of each document, and the forms
that two documents share."""

import base64
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import islice
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from samehand import __version__
from samehand.page.drawing import overlay
from samehand.report.results import Results
from samehand.store.files import digest_of, recall_json, write_json
from samehand.store.index import AlbumPage, Group
from samehand.store.pages import read_strokes
from samehand.store.readings import read_reading
from samehand.strokes.patches import matching_patches
from samehand.strokes.stored import PageStrokes, best_lines

#: So many keep the page small enough to mail, and quick to make.
MOST_PREVIEWS, MOST_PAIRS = 120, 120

#: Raise this when the same stored work would give another picture.
PICTURES_VERSION = 1

_KEPT = "pictures.json"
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
    """The photographs of a run that had any.

    Their pictures take most of a report's time, so those of the last report are kept in the work folder,
    under the digest of what each was drawn from.
    """

    def __init__(self, results: Results) -> None:
        self._store = results.run.store
        self.pages = results.album.own_pages
        self._hands = {document.name: document.hand or document.name for document in results.documents}
        self._groups: dict[str, list[Group]] = defaultdict(list)
        for page in self.pages:
            self._groups[page.document] += filter(None, [page.strokes])
        self._read = lru_cache(128)(lambda group: read_strokes(self._store, group))
        self._plain = lru_cache(16)(lambda group: read_strokes(self._store, group, described=False))
        self._earlier = recall_json(self._store.root / _KEPT).get("pictures", {})
        self._drawn: dict[str, Any] = {}

    def _picture(self, sources: Sequence[object], draw: Callable[[], Any]) -> Any:
        """What ``draw`` gives from these ``sources``, as plain values."""
        key = digest_of([__version__, PICTURES_VERSION, *sources])
        if key not in self._drawn:
            self._drawn[key] = self._earlier[key] if key in self._earlier else draw()
        return self._drawn[key]

    def keep_pictures(self) -> None:
        """Store the pictures that were asked for, in place of the earlier ones."""
        if self._drawn.keys() != self._earlier.keys():
            write_json(self._store.root / _KEPT, {"pictures": self._drawn})

    def strokes_of(self, name: str, document: str) -> PageStrokes:
        """Those of a photograph that has any, for pictures: without their descriptors."""
        return self._plain(next(p.strokes for p in self.pages if (p.name, p.document) == (name, document)))

    def previews(self) -> list[Preview]:
        """The first `MOST_PREVIEWS`, with those first of which there is something to say."""
        return [
            self._preview(page)
            for page in sorted(self.pages, key=lambda page: not page.notes)[:MOST_PREVIEWS]
        ]

    def _preview(self, page: AlbumPage) -> Preview:
        def draw() -> tuple[int, str]:
            assert page.reading
            reading, _ = read_reading(self._store, page.reading, page.turned)
            return len(reading.lines), _shrunk(overlay(reading)[..., ::-1])

        lines, jpeg = self._picture(["page", page.reading[1], page.turned], draw) if page.reading else (0, "")
        return Preview(page.name, page.document, lines, len(page.finds), page.notes, jpeg)

    def lines(self, documents: Iterable[str]) -> dict[str, LinesPicture]:
        """For those of ``documents`` that have any, at one letter size."""
        pictures = {}
        for document in documents:
            for group in self._groups[document][:1]:
                if drawn := self._picture(["lines", group[1]], partial(self._draw_lines, group)):
                    pictures[document] = LinesPicture(*drawn)
        return pictures

    def _draw_lines(self, group: Group) -> tuple[str, int, int, int] | None:
        if not (rows := best_lines(self._plain(group), _LINES)):
            return None
        starts = [_stretched(row[:, :_LINE_WIDTH]) for row in rows]
        picture = np.vstack(
            [np.pad(row, ((0, 0), (0, _LINE_WIDTH - row.shape[1])), constant_values=255) for row in starts]
        )
        return jpeg_text(picture, 55), len(rows), _LINE_WIDTH, len(picture)

    def patches(self, pairs: Iterable[tuple[str, str]]) -> dict[tuple[str, str], str]:
        """For the first of ``pairs`` that have strokes, a base64 JPEG with one document's forms above the
        other's. Each pair is there both ways round."""
        strips: dict[tuple[str, str], str] = {}
        # In the order of their digests, so that one more photograph seldom changes the first few.
        firsts = sorted((own[0][1], own[0], name) for name, own in self._groups.items() if own)

        def of_other_hands(seen: set[str | None]) -> Iterator[Group]:
            """One document of each hand can stand for what other writers have."""
            for _, group, name in firsts:
                if (hand := self._hands.get(name)) not in seen:
                    seen.add(hand)
                    yield group

        for pair in pairs:
            first, second = sorted(pair)
            if (first, second) in strips or not (self._groups[first] and self._groups[second]):
                continue
            others = list(islice(of_other_hands({self._hands[first], self._hands[second]}), _OTHERS))
            sides = self._groups[first][:_PAGES], self._groups[second][:_PAGES], others
            names = [[name for _, name in side] for side in sides]
            if both := self._picture(["patches", *names], partial(self._draw_patches, *sides)):
                strips[first, second], strips[second, first] = both
            if len(strips) >= 2 * MOST_PAIRS:
                break
        return strips

    def _draw_patches(self, *sides: Sequence[Group]) -> list[str]:
        first, second, others = ([self._read(group) for group in side] for side in sides)
        if not (matches := matching_patches(first, second, _PATCHES, others)):
            return []
        rows = [np.hstack([_framed(match[side]) for match in matches]) for side in (0, 1)]
        return [jpeg_text(np.vstack(order), 70) for order in (rows, rows[::-1])]


def _stretched(picture: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """To the full range, so that the tone of a photograph does not distract from its shapes."""
    return np.asarray(cv2.normalize(picture, picture.copy(), 20, 235, cv2.NORM_MINMAX), np.uint8)


def _framed(patch: NDArray[np.uint8]) -> NDArray[np.uint8]:
    return np.pad(_stretched(patch), ((0, _GUTTER), (0, _GUTTER)), constant_values=255)


def _shrunk(pixels: NDArray[Any]) -> str:
    factor = min(1.0, _PREVIEW_SIDE / np.sqrt(pixels.shape[0] * pixels.shape[1]))
    return jpeg_text(cv2.resize(pixels, None, fx=factor, fy=factor, interpolation=cv2.INTER_AREA), 55)


def jpeg_text(pixels: NDArray[Any], quality: int) -> str:
    """Grey or BGR pixels as a JPEG in base64."""
    _, jpeg = cv2.imencode(".jpg", pixels, [cv2.IMWRITE_JPEG_QUALITY, quality])
    return base64.b64encode(jpeg.data).decode()
