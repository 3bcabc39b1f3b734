"""Thumbnails and outlines of a run's samples, by the ids in ``samples.csv`` and ``skipped.csv``."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray

from samehand.outline.traced import Outline
from samehand.store.files import read_json
from samehand.store.folder import Store
from samehand.store.index import SamplePlaces
from samehand.store.runs import RunFolder
from samehand.store.traces import read_traces

THUMBNAIL_SIDE = 64


@dataclass(frozen=True, eq=False)
class Picture:
    """A sample's clip, shrunk to at most ``THUMBNAIL_SIDE`` pixels a side, and its outline if it has one.

    ``ring * scale`` lays a ring of the outline on the thumbnail.
    """

    jpeg: bytes
    scale: tuple[float, float]
    outline: Outline | None

    @property
    def pixels(self) -> NDArray[np.uint8]:
        """The thumbnail, (height, width) grey or (height, width, 3) RGB."""
        pixels = np.asarray(cv2.imdecode(np.frombuffer(self.jpeg, np.uint8), cv2.IMREAD_UNCHANGED), np.uint8)
        return pixels[..., ::-1] if pixels.ndim == 3 else pixels


def make_thumbnail(pixels: NDArray[np.uint8]) -> tuple[bytes, tuple[float, float]]:
    """The ``jpeg`` and ``scale`` of a clip's :class:`Picture`."""
    height, width = pixels.shape[:2]
    factor = min(1.0, THUMBNAIL_SIDE / max(height, width))
    size = max(1, round(width * factor)), max(1, round(height * factor))
    small = cv2.resize(pixels, size, interpolation=cv2.INTER_AREA) if factor < 1 else pixels
    _, jpeg = cv2.imencode(
        ".jpg", small[..., ::-1] if small.ndim == 3 else small, [cv2.IMWRITE_JPEG_QUALITY, 88]
    )
    return jpeg.tobytes(), (size[0] / width, size[1] / height)


def read_pictures(results: Path, ids: Iterable[str] | None = None) -> dict[str, Picture]:
    """The pictures of the samples ``ids``, or of all, from the folder that holds a run's ``run.json``.

    A sample that was never cut from its page has none. Each call reads whole files, so ask for many at once.
    """
    store = Store.find(results)
    places = RunFolder(store.run(read_json(results / "run.json")["run"])).load(SamplePlaces).places
    wanted: dict[str, dict[str, int]] = defaultdict(dict)
    for sample in places if ids is None else ids:
        if sample in places:
            name, row = places[sample]
            wanted[name][sample] = row
    return {
        sample: Picture(trace.thumbnail, trace.scale, trace.outline)
        for name, rows in wanted.items()
        for sample, trace in zip(rows, read_traces(store, name, rows.values()), strict=True)
        if trace.thumbnail
    }
