"""Read the user's marks at the working scale: as sheets where they lie on pages, and as cuttings."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from samehand.corpus.formats.embedded import embedded_image
from samehand.corpus.regions import require_letter_size
from samehand.corpus.samples import Clip, Sample
from samehand.errors import UnusableLetter
from samehand.files.images import Box, Page
from samehand.finding.features import LETTER, Floats, Pixels, rescaled, to_grey
from samehand.outline.documents import vote_of
from samehand.outline.manner import manners_in_document
from samehand.settings import Settings

# Learning has time to look at only so much, so more is not read.
_MOST_CLIPS = 4000
_MOST_DECODED = 500_000_000
_MOST_KEPT = 30_000_000
_OPENING = 200_000  # What it costs to open a file, in decoded pixels.

_SURROUND = 8  # Letters. This much of a page is kept around its marks.
_BAND = 4_000_000
_LEAST_SIDE = 6
_VOTERS = 40
_LEAST_CONTRAST = 6


@dataclass(frozen=True, eq=False)
class MarkedPage:
    """A page of dark ink at the working scale. ``boxes`` has rows of centre x, centre y, width and height."""

    grey: Pixels
    boxes: Floats
    letters: tuple[str, ...]

    def turned(self, turns: int) -> "MarkedPage":
        """The sheet after so many quarter turns clockwise."""
        if not turns % 4:
            return self
        x, y, width, height = self.boxes.T
        boxes = np.column_stack([len(self.grey) - y, x, height, width])
        return MarkedPage(np.rot90(self.grey, -1).copy(), boxes, self.letters).turned(turns - 1)

    def cuttings(self) -> Iterator["InkCutting"]:
        """The letters without their surroundings."""
        for (x, y, width, height), letter in zip(self.boxes.tolist(), self.letters, strict=True):
            left, top = max(round(x - width / 2), 0), max(round(y - height / 2), 0)
            grey = self.grey[top : round(y + height / 2), left : round(x + width / 2)]
            if grey.size:
                yield InkCutting(grey, letter)


@dataclass(frozen=True, eq=False)
class InkCutting:
    """One letter of dark ink at the working scale, cut to its box."""

    grey: Pixels
    letter: str


@dataclass(eq=False)
class Marks:
    """All that could be read. ``light_ink`` counts the marks in light ink (True) and in dark."""

    sheets: list[MarkedPage] = field(default_factory=list)
    cuttings: list[InkCutting] = field(default_factory=list)
    light_ink: Counter[bool] = field(default_factory=Counter)


def read_marks(samples: Sequence[Sample], settings: Settings) -> Marks:
    """Read the marks in an order that only their content decides. Unusable ones are passed over."""
    marks = Marks()
    unique = {(sample.key, sample.letter): sample for sample in samples}
    ordered = [unique[name] for name in sorted(unique)]
    pages = _groups((sample for sample in ordered if sample.region), lambda s: (s.image, s.turns))
    decoded = kept = 0
    for group in sorted(pages, key=len, reverse=True):
        if decoded > _MOST_DECODED or kept > _MOST_KEPT:
            break
        with suppress(UnusableLetter), _open(group[0], settings) as page:
            page.decode()
            decoded += _OPENING + page.size()[0] * page.size()[1]
            kept += _add_page(marks, page, group, settings)
    clips = _evenly([sample for sample in ordered if not sample.region], _MOST_CLIPS)
    for group in _groups(clips, lambda sample: sample.document):
        _add_clips(marks, group, settings)
    return marks


def box_size(sides: Floats) -> Floats:
    """The size of boxes, from their widths and heights along the last axis."""
    return np.asarray(sides.mean(axis=-1), np.float32)


def _groups(samples: Iterable[Sample], by: Callable[[Sample], object]) -> list[list[Sample]]:
    groups = defaultdict(list)
    for sample in samples:
        groups[by(sample)].append(sample)
    return list(groups.values())


def _evenly(samples: Sequence[Sample], most: int) -> list[Sample]:
    """At most so many samples, taken from each letter in turn so that rare letters lose none."""
    turns = [(turn, s) for group in _groups(samples, lambda s: s.letter) for turn, s in enumerate(group)]
    return [sample for _, sample in sorted(turns, key=lambda item: item[0])[:most]]


def _open(sample: Sample, settings: Settings) -> Page:
    source = embedded_image(sample.image, settings.encoding) if sample.embedded else sample.image
    return Page(source, str(sample.image))


def _add_page(marks: Marks, page: Page, samples: Sequence[Sample], settings: Settings) -> int:
    """Add a page's sheet, if it has a usable mark, and return its number of pixels."""
    placed = [(box, sample.letter) for sample in samples if (box := _upright_box(sample, page))]
    if not placed:
        return 0
    corners = np.array([box for box, _ in placed], np.float32)
    sizes = box_size(corners[:, 2:] - corners[:, :2])
    size = float(np.median(sizes))
    low = np.maximum(corners[:, :2].min(0) - _SURROUND * size, 0).astype(int)
    high = np.minimum(corners[:, 2:].max(0) + _SURROUND * size, page.size()).astype(int)
    if np.prod((high - low) * LETTER / size) > _MOST_KEPT:
        return 0
    grey = _grey_part(page, (*low.tolist(), *high.tolist()), LETTER / size)
    light = _is_light([page.crop(box) for box, _ in placed[:_VOTERS]], settings)
    corners = (corners - np.tile(low, 2)) * np.tile(grey.shape[::-1] / (high - low), 2)
    boxes = np.hstack([(corners[:, :2] + corners[:, 2:]) / 2, corners[:, 2:] - corners[:, :2]])
    letters = tuple(letter for _, letter in placed)
    if np.ptp(grey) >= _LEAST_CONTRAST:
        marks.sheets.append(
            MarkedPage(to_grey(grey, light), boxes.astype(np.float32), letters).turned(samples[0].turns)
        )
        marks.light_ink[light] += len(letters)
    return grey.size


def _upright_box(sample: Sample, page: Page) -> Box | None:
    """The part of a mark's box that is on the page, as the page is shown; None if that is of no use."""
    assert sample.region
    width, height = page.size(sample.as_stored)
    left, top, right, bottom = np.clip(sample.region.box, 0, (width, height) * 2).astype(int).tolist()
    across, down = right - left, bottom - top
    if min(across, down) < 1 or max(across, down) < _LEAST_SIDE:
        return None
    try:
        require_letter_size(across, down)
    except UnusableLetter:
        return None
    if page.lacks((left, top, right, bottom), sample.as_stored):
        return None
    if sample.as_stored:
        # Where the turn takes the box's own cell of a 3 × 3 table tells what lies to its left and above it.
        widths = np.broadcast_to([left, across, width - right], (3, 3))
        heights = np.broadcast_to([[top], [down], [height - bottom]], (3, 3))
        if page.upright(np.empty((1, 2))).shape != (1, 2):
            widths, heights = heights, widths
        left, right, _ = np.cumsum(page.upright(widths)[0]).tolist()
        top, bottom, _ = np.cumsum(page.upright(heights)[:, 0]).tolist()
    return left, top, right, bottom


def _grey_part(page: Page, box: Box, scale: float) -> Pixels:
    """Part of a page, rescaled. It is converted in bands, so that a large scan is never held twice."""
    left, top, right, bottom = box
    rows = max(1, _BAND // (right - left))
    bands = (page.crop((left, y, right, min(y + rows, bottom))) for y in range(top, bottom, rows))
    return rescaled(np.vstack([rescaled(to_grey(band), scale, 1) for band in bands]), 1, scale)


def _add_clips(marks: Marks, samples: Sequence[Sample], settings: Settings) -> None:
    """Add the clips of one document, which keep their sizes beside each other unless those are absurd."""
    clips, sizes, letters = [], [], []
    for sample in samples:
        with suppress(UnusableLetter), _open(sample, settings) as page:
            require_letter_size(*page.size())
            page.decode()
            pixels = np.rot90(page.crop((0, 0, *page.size())), -sample.turns).copy()
            size = sum(page.size()) / 2
            if max(page.size()) >= _LEAST_SIDE and np.ptp(to_grey(pixels)) >= _LEAST_CONTRAST:
                shrink = min(1, 3 * LETTER / size)
                clips.append(rescaled(pixels, shrink, shrink))
                sizes.append(size)
                letters.append(sample.letter)
    if not clips:
        return
    light = _is_light(clips[:_VOTERS], settings)
    marks.light_ink[light] += len(clips)
    relative = np.clip(np.array(sizes) / np.median(sizes), 0.6, 1.7)
    for pixels, size, letter in zip(clips, LETTER * relative, letters, strict=True):
        scale = 2 * size / sum(pixels.shape[:2])
        marks.cuttings.append(InkCutting(rescaled(to_grey(pixels, light), scale, scale), letter))


def _is_light(clips: Sequence[Pixels], settings: Settings) -> bool:
    """Whether the tracer would take most of these clips for light ink."""
    manners = manners_in_document([vote_of(Clip(pixels)) for pixels in clips], settings)
    # It leaves two-toned clips undecided, and in those the ink is the rarer tone.
    votes = [
        manner == "light" or (manner == "auto" and pixels.mean() < pixels.min() + np.ptp(pixels) / 2)
        for manner, pixels in zip(manners, clips, strict=True)
    ]
    return 2 * sum(votes) > len(votes)
