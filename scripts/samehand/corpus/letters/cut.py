"""Cut samples out of their images."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from samehand.corpus.formats.embedded import embedded_image
from samehand.corpus.regions import require_letter_size
from samehand.corpus.samples import CARVING_COMMENT, Clip, Sample, Skipped
from samehand.errors import PassingFault, SamehandError, UnusableLetter
from samehand.files.decoders import decoding
from samehand.files.images import OBLONG, Box, Page
from samehand.settings import Settings


def cut_clips(
    samples: Iterable[Sample], settings: Settings, warn: Callable[[str], None]
) -> Iterator[tuple[Sample, Clip | Skipped]]:
    """Each sample with its clip, or with the reason that it has none.

    Samples come back grouped by image, since each image is decoded once and only one is held at a time.
    If an image's bytes cannot be read, or memory runs out, that is no reason: PassingFault is raised.
    """
    by_image: dict[Path, list[Sample]] = defaultdict(list)
    for sample in samples:
        by_image[sample.image].append(sample)
    for group in by_image.values():
        yield from _cut_page(group, settings, warn)


def open_page(sample: Sample, encoding: str | None, *, eager: bool = False) -> Page:
    """The image on which a sample lies."""
    source = _embedded(sample.image, encoding) if sample.embedded else sample.image
    return Page(source, str(sample.image), eager=eager)


def _cut_page(
    samples: Sequence[Sample], settings: Settings, warn: Callable[[str], None]
) -> Iterator[tuple[Sample, Clip | Skipped]]:
    name = samples[0].image_name
    with ExitStack() as stack:
        try:
            page = stack.enter_context(open_page(samples[0], settings.encoding, eager=True))
            if all(sample.region is None for sample in samples):
                require_letter_size(*page.size())
            notes = page.decode()
        except UnusableLetter as error:
            yield from ((sample, sample.skip(f"{error}: {name}")) for sample in samples)
            return
        for note in [*notes, *([OBLONG] if page.aspect != 1 else [])]:
            warn(f"{name}: {note}")
        clipped = []
        for sample in samples:
            result: Clip | Skipped
            try:
                box = _box(sample, page)
                aspect = page.aspect if sample.aspect == 1 else sample.aspect
                result = _turned(_squared(_cut(sample, page, box, settings.polygons), aspect), sample.turns)
                if sample.region and box != sample.region.box:
                    clipped.append(sample.origin)
            except UnusableLetter as error:
                result = sample.skip(str(error))
            yield sample, result
        if clipped:
            warn(f"{name}: boxes that stick out of the image are clipped: {len(clipped)}, first {clipped[0]}")


def _embedded(path: Path, encoding: str | None) -> bytes:
    try:
        with decoding(str(path)):
            return embedded_image(path, encoding)
    except SamehandError as error:  # The same file gave its image when the corpus was read.
        raise PassingFault(f"{path}: {str(error).removeprefix(str(path)).lstrip(':, ')}") from None


def _squared(clip: Clip, aspect: float) -> Clip:
    """With square pixels in place of those that are ``aspect`` times as high as wide. No side shrinks."""
    if aspect == 1:
        return clip
    height, width = clip.pixels.shape[:2]
    size = round(width * max(1, 1 / aspect)), round(height * max(1, aspect))

    def resized(values: NDArray[Any]) -> NDArray[np.uint8]:
        return np.array(Image.fromarray(values.astype(np.uint8)).resize(size, Image.Resampling.BICUBIC))

    inside, traced = (
        None if mask is None else resized(mask * 255) > 127 for mask in (clip.inside, clip.traced)
    )
    return Clip(resized(clip.pixels), inside, traced, clip.is_carving)


def _turned(clip: Clip, turns: int) -> Clip:
    if not turns:
        return clip
    inside, traced = (None if m is None else np.rot90(m, -turns).copy() for m in (clip.inside, clip.traced))
    return Clip(np.rot90(clip.pixels, -turns).copy(), inside, traced, clip.is_carving)


def _box(sample: Sample, page: Page, margin: int = 0) -> Box:
    """The sample's box, widened by ``margin`` and clipped to the page."""
    width, height = page.size(sample.as_stored)
    left, top, right, bottom = map(int, sample.region.box) if sample.region else (0, 0, width, height)
    if left >= width or top >= height or right <= 0 or bottom <= 0:
        raise UnusableLetter(f"the region lies outside the image: that is {width}×{height}")
    return (
        max(left - margin, 0),
        max(top - margin, 0),
        min(right + margin, width),
        min(bottom + margin, height),
    )


def _cut(sample: Sample, page: Page, box: Box, polygons: str) -> Clip:
    require_letter_size(box[2] - box[0], box[3] - box[1])
    if page.lacks(box, sample.as_stored):
        raise UnusableLetter("the letter lies in the part of the JPEG that is missing")
    pixels = page.crop(box, sample.as_stored)
    region = sample.region
    if region is None or not (region.rings or region.runs):
        return Clip(pixels, is_carving=page.comment == CARVING_COMMENT)

    from samehand.corpus import masks  # OpenCV is slow to import, and boxes do without it.

    wide = _box(sample, page, masks.RIM)
    around = masks.fill(region, wide)
    mask = around[box[1] - wide[1] : box[3] - wide[1], box[0] - wide[0] : box[2] - wide[0]].copy()
    if not mask.any():
        raise UnusableLetter("the polygon covers no pixel of the image")
    if sample.as_stored:
        around, mask = page.upright(around), page.upright(mask)
    if polygons == "auto":
        traced = bool(region.runs) or masks.is_traced(around, page.crop(wide, sample.as_stored))
    else:
        traced = polygons == "traced"
    return Clip(pixels, traced=mask) if traced else Clip(pixels, inside=None if mask.all() else mask)
