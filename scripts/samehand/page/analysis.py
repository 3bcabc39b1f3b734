"""One photograph to its ``Reading``, from its pixels alone."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import cv2
import numpy as np

from samehand.page.checks.copies import landmarks
from samehand.page.checks.overlays import watermark
from samehand.page.checks.printed import is_print, is_sure, printed_lines
from samehand.page.checks.sample import LineSample, sample_of
from samehand.page.checks.way_up import (
    Legibility,
    asymmetry,
    legibility_of,
    read_odds,
    ways_up,
    written_downwards,
)
from samehand.page.drawing import preview_of
from samehand.page.lines import given
from samehand.page.lines.layout import Column, main_text
from samehand.page.lines.scanning import LETTER_PER_THICKNESS, Scan, scan_page
from samehand.page.lines.tracking import usual_thickness
from samehand.page.networks import recognise
from samehand.page.reading import Line, Mask, PageSummary, Pixels, Points, Reading
from samehand.page.straighten import mapped, to_grey
from samehand.page.surface import resized, writing_surface
from samehand.page.turning import with_turn

_PRINT = "it is print or typescript, not handwriting"
_BLANK = "no writing was found: the page is blank, or its ink is too faint"

_LEAST_SIDE = 16  # Pixels.
_SMALLEST_LETTER = 6
_LEAST_LETTERS = 5
_FAINTEST, _FAINT = 0.025, 0.2  # The ink's darkness, as a share of the ground's brightness.
_LEAST_RELIEF = 0.1  # Less is found in noise and bare fibres. The most worn papyri have twice as much.
_BLURRED = 0.075  # The width of the strokes' edges, in letters.
_MOST_SKEW = 5  # Degrees. More is mentioned.


def read_page(
    pixels: Pixels,
    usable: Mask | None = None,
    lines: Sequence[Points] | None = None,
    turn: float | None = None,
) -> Reading:
    """Read (height, width) grey or (height, width, 3) RGB pixels. A page without handwriting is refused.

    Nothing is looked at where ``usable`` is false. ``lines`` are (n, 2) polygons or baselines, which take the
    place of detection. ``turn`` is the user's word on what sets the page upright, in degrees clockwise.
    """
    grey = to_grey(pixels)
    outlines = [np.asarray(line, np.float32) for line in lines or () if len(line) > 1]
    stated = None if turn is None else round(turn / 90) % 4 * 90
    surface = _surface(pixels, usable, outlines)
    page = Reading((grey.shape[1], grey.shape[0]), surface, preview_of(pixels), turned=stated or 0)
    refused = replace(page, refusal=_BLANK, summary=PageSummary(turned=page.turned))
    if min(grey.shape) < _LEAST_SIDE or not surface.any():
        return refused
    page, scan = _given(grey, page, outlines) if outlines else _detected(grey, page)
    if _letters(page) < _LEAST_LETTERS:
        return refused
    sample = sample_of(grey, page)
    if sample.contrast < _FAINTEST or sample.relief < _LEAST_RELIEF:
        return refused
    legibility = legibility_of(sample, level=page.turned == 0)
    if page.turned and not (
        outlines or scan.convincing or any(read.legibility > 1 for _, read in legibility.best)
    ):
        return refused  # Cracks and scratches must not turn a tablet, whose letters may yet be found.
    if reason := _no_handwriting(sample, legibility, page):
        return replace(refused, refusal=reason, surface=np.zeros_like(surface))
    downwards = written_downwards(legibility)
    summary = PageSummary(
        turned=page.turned, log_odds=read_odds(legibility, downwards), asymmetry=asymmetry(sample)
    )
    if stated is not None:
        summary = replace(
            summary, turned=stated, log_odds=np.inf, asymmetry=summary.asymmetry * _sense(page, stated)
        )
    elif downwards:
        summary = replace(summary, turned=(page.turned + 90) % 360)
    page = with_turn(page, ways_up([summary])[0][0])
    if not outlines:
        page = _without_watermark(grey, _without_captions(grey, page))
    if _letters(page) < _LEAST_LETTERS:
        return replace(refused, refusal=_PRINT, surface=np.zeros_like(surface))
    page = _resized(page, sample.size_factor)
    if page.letter_size < _SMALLEST_LETTER:
        return replace(
            refused, refusal=f"no writing was found with letters of {_SMALLEST_LETTER} pixels or more"
        )
    return _summarised(page, scan, summary)


def _surface(pixels: Pixels, usable: Mask | None, outlines: Sequence[Points]) -> Mask:
    if usable is not None and usable.any():
        # Flat and unlike any sheet, what must not be used is taken for a backing.
        pixels = np.where(usable if pixels.ndim == 2 else usable[..., None], pixels, np.uint8(255))
    surface = writing_surface(pixels).coarse
    if outlines:
        near = given.given_surface(outlines, (pixels.shape[1], pixels.shape[0]), surface.shape)
        surface = near & surface if (near & surface).sum() > 0.6 * near.sum() else near
    return surface if usable is None else surface & (resized(usable * np.uint8(255), surface.shape) > 250)


def _detected(grey: Pixels, page: Reading) -> tuple[Reading, Scan]:
    scan = scan_page(grey, page.surface)
    edges = mapped(np.array([[0, 0.5], [1, 0.5], [0.5, 0], [0.5, 1]]) * page.size, scan.matrix)[:, 0]
    columns, margins = main_text(scan, (edges.min(), edges.max()))
    page = _with_lines(page, scan, columns, "detector")
    return _left_out(page, _with_lines(page, scan, margins, "").lines if margins else ()), scan


def _given(grey: Pixels, page: Reading, outlines: Sequence[Points]) -> tuple[Reading, Scan]:
    """The detector still measures the letters, so that pages with given lines and without have one scale."""
    size = given.given_size(outlines, page.size)
    scan = scan_page(grey, page.surface, size, given.given_direction(outlines))
    thickness = (
        scan.thickness if scan.support > _LEAST_LETTERS else size * scan.shown.zoom / LETTER_PER_THICKNESS
    )
    return _with_lines(page, scan, [given.given_bands(outlines, scan, thickness)], "given"), scan


def _with_lines(page: Reading, scan: Scan, columns: Sequence[Column], source: str) -> Reading:
    bands = [(number, band) for number, column in enumerate(columns) for band in column]
    if not bands:
        return page
    scale, sideways = LETTER_PER_THICKNESS / scan.shown.zoom, scan.angle > 45
    return replace(
        page,
        lines=tuple(
            Line(scan.to_photograph(band.centre), band.thickness * scale, number) for number, band in bands
        ),
        letter_size=usual_thickness([band for _, band in bands]) * scale,
        light_ink=scan.shown.light_ink,
        turned=270 if sideways else 0,
        skew=90 * sideways - scan.angle,
        source=source,
    )


def _letters(page: Reading) -> float:
    return sum(line.length / page.letter_size for line in page.lines)


def _sense(page: Reading, turned: int) -> int:
    """1 if the lines run the same way after this turn, and -1 if they are reversed."""
    return 1 if (turned - page.turned) % 360 in (0, 90) else -1


def _no_handwriting(sample: LineSample, legibility: Legibility, page: Reading) -> str:
    """Why the lines are no handwriting, if they are not."""
    best = legibility.best
    if all(is_sure(read) for _, read in best):
        line = sample.line()[
            :: 1 if legibility.log_odds >= 0 else -1, :: 1 if legibility.log_odds >= 0 else -1
        ]
        parts = np.array_split(line, max(1, line.shape[1] // 600), axis=1)
        if is_print((part, recognise(part)) for part in parts[:: max(1, len(parts) // 4)]):
            return _PRINT
    if sample.contrast < _FAINT:
        plain = sum(read.legibility for _, read in best)
        mirrored = max(
            sum(recognise(np.flip(piece, axis)).legibility for piece, _ in best) for axis in (0, 1)
        )
        blurred = sample.blur > max(_BLURRED, 2.5 / page.letter_size)
        if mirrored > (0.8 * plain if blurred else 1.5 * plain + 3):
            return "it is blank: its only marks are faint and mirrored, and show through from the other side"
    return ""


def _without_captions(grey: Pixels, page: Reading) -> Reading:
    printed = printed_lines(grey, page)
    if not printed:
        return page
    page = replace(page, lines=tuple(line for line in page.lines if line not in printed))
    return replace(_left_out(page, printed), notes=(*page.notes, "has printed lines, which are left out"))


def _without_watermark(grey: Pixels, page: Reading) -> Reading:
    covered = watermark(grey, page.surface)
    written = _covered(page, page.lines, 1.0)
    # Where most of the writing repeats, the photograph is a montage, and its writing no watermark.
    if not covered.any() or (covered & written).sum() > 0.6 * written.sum():
        return page
    clear = [
        line
        for line in page.lines
        if covered[_covered(page, [line], 0.5)].sum() < 0.7 * _covered(page, [line], 0.5).sum()
    ]
    note = "has a printed watermark, and what lies under it is left out"
    return replace(page, lines=tuple(clear), surface=page.surface & ~covered, notes=(*page.notes, note))


def _covered(page: Reading, lines: Iterable[Line], height: float) -> Mask:
    """A mask like the surface, of bands so many letters high along some lines."""
    mask = np.zeros(page.surface.shape, np.uint8)
    factors = np.array(mask.shape[::-1]) / page.size
    for line in lines:
        points = np.rint(line.centre * factors).astype(np.int32)
        cv2.polylines(mask, [points], False, 1, max(1, round(height * line.letter_size * factors[0])))
    return mask.view(bool)


def _left_out(page: Reading, lines: Sequence[Line]) -> Reading:
    """The page without the surface of some lines that are not its own."""
    return replace(
        page, surface=page.surface & ~(_covered(page, lines, 2) & ~_covered(page, page.lines, 1.5))
    )


def _resized(page: Reading, factor: float) -> Reading:
    lines = tuple(replace(line, letter_size=line.letter_size * factor) for line in page.lines)
    return replace(page, lines=lines, letter_size=page.letter_size * factor)


def _summarised(page: Reading, scan: Scan, summary: PageSummary) -> Reading:
    letter = page.letter_size * scan.shown.zoom
    written = np.zeros(scan.text.shape, np.uint8)
    centres = [np.rint(mapped(line.centre, scan.matrix)).astype(np.int32) for line in page.lines]
    cv2.polylines(written, centres, False, 1, max(1, round(letter)))
    places, hashes = landmarks(scan.darkness, written.view(bool), letter)
    summary = replace(
        summary, letters=_letters(page), letter_size=page.letter_size, places=places, hashes=hashes
    )
    skewed = [f"is skewed by {abs(page.skew):.0f}°, and is levelled"] * (abs(page.skew) > _MOST_SKEW)
    return replace(page, summary=summary, notes=(*page.notes, *skewed))
