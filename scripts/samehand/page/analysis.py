"""One photograph to its ``Reading``, from its pixels alone."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from samehand.page import NO_WRITING
from samehand.page.checks.copies import landmarks
from samehand.page.checks.overlays import watermark
from samehand.page.checks.printed import STRIP_LETTER, printed_spans
from samehand.page.checks.sample import LineSample, sample_of
from samehand.page.checks.show_through import lines_showing_through, shows_through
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
from samehand.page.lines.coverage import covered, has_marks, share_on, share_outside, written
from samehand.page.lines.layout import Column, main_text
from samehand.page.lines.scanning import LETTER_PER_THICKNESS, Scan, scan_page
from samehand.page.lines.tracking import usual_thickness
from samehand.page.reading import Line, Mask, PageSummary, Pixels, Points, Reading, Span
from samehand.page.straighten import mapped, straightened, to_grey
from samehand.page.surface import resized, writing_surface
from samehand.page.turning import with_turn

_PRINT = "it is print or typescript, not handwriting"
_THROUGH = "it is blank: its only marks are faint and mirrored, and show through from the other side"
_BLANK = f"{NO_WRITING}: the page is blank, or its ink is too faint"
_NO_LINES = f"{NO_WRITING}: it has marks, but they make no lines that can be followed"
_PRINTED_LINES = "has printed lines, which are left out"
_THROUGH_LINES = "has lines that show through from the other side, which are left out"
_FAINT_LINES = "has lines far fainter than its writing, such as show-through, which are left out"
_NO_DIFFERENT = "so it is never called different from another"

_LEAST_SIDE = 16  # Pixels.
_SMALLEST_LETTER = 6
_LEAST_LETTERS, _SOME_LETTERS = 5, 12
_FAINTEST = 0.025  # The ink's darkness, as a share of the ground's brightness.
_LEAST_RELIEF = 0.1  # Less is found in noise and bare fibres. The most worn papyri have twice as much.
_MOST_SKEW = 5  # Degrees. More is mentioned.
_MUCH_OUTSIDE = 0.5
_READINGS = 3  # Of one page at most, each without what the last found to be no handwriting.


def read_page(
    pixels: Pixels,
    usable: Mask | None = None,
    lines: Sequence[Points] | None = None,
    turn: float | None = None,
    direction: str = "auto",
) -> Reading:
    """Read (height, width) grey or (height, width, 3) RGB pixels. A page without handwriting is refused.

    Nothing is looked at where ``usable`` is false. ``lines`` are (n, 2) polygons or baselines, which take the
    place of those detected unless they miss the writing. ``turn`` is the user's word on what sets the page
    upright, in degrees clockwise, and ``direction`` on the order of its columns.
    """
    grey = to_grey(pixels)
    outlines = [np.asarray(line, np.float32) for line in lines or () if len(line) > 1]
    stated = None if turn is None else round(turn / 90) % 4 * 90
    if usable is not None and usable.any():
        # Flat and unlike any sheet, what must not be used is taken for a backing.
        surface = writing_surface(
            np.where(usable if pixels.ndim == 2 else usable[..., None], pixels, 255)
        ).coarse
    else:
        surface = writing_surface(pixels).coarse
    allowed = np.True_ if usable is None else resized(usable * np.uint8(255), surface.shape) > 250
    size = grey.shape[1], grey.shape[0]
    page = Reading(size, surface & allowed, preview_of(pixels), turned=stated or 0, direction=direction)
    if min(grey.shape) < _LEAST_SIDE:
        return _refused(page, f"{NO_WRITING}: it is too small")
    detected = _handwriting(grey, page, (), stated)
    if not outlines:
        return detected
    near = given.given_surface(outlines, page, rim=1.25)
    surface = near & surface if (near & surface).sum() > 0.6 * near.sum() else near
    return _better(
        _handwriting(grey, replace(page, surface=surface & allowed), outlines, stated), detected, outlines
    )


def _better(page: Reading, detected: Reading, outlines: Sequence[Points]) -> Reading:
    """The ``page`` as its given lines read it, unless the lines that were detected show these to be wrong."""
    if detected.refusal:
        return detected if page.refusal and detected.refusal != _NO_LINES else page
    letters = np.array([line.length for line in detected.lines]) / detected.letter_size
    within = float(letters @ share_on(detected, given.given_surface(outlines, page, rim=0)))
    followed = float(letters @ share_on(detected, covered(page, page.lines, 1.0)))
    if page.refusal or (_letters(page) < _SOME_LETTERS and followed < 0.1 * letters.sum()):
        reason = "hold little or no handwriting, and most of it lies outside them"
    elif within > 2 * max(followed, _SOME_LETTERS):
        reason = "do not follow its lines of writing"
    else:
        if followed > (1 - _MUCH_OUTSIDE) * letters.sum():
            return page
        note = f"has most of its writing outside the lines given for it in ALTO or PAGE, {_NO_DIFFERENT}"
        return replace(page, notes=(*page.notes, note), summary=replace(page.summary, partial=True))
    note = f"has its lines detected, since those given for it in ALTO or PAGE {reason}"
    return replace(detected, notes=(note, *detected.notes))


def _handwriting(grey: Pixels, bare: Reading, outlines: Sequence[Points], stated: int | None) -> Reading:
    """Read the surface of a page that has no lines yet.

    Much print or show-through misleads as to the size and the way up of the writing. So the page is then read
    again, with that taken off its surface.
    """
    for round_ in range(1, _READINGS + 1):
        if not bare.surface.any():
            return _refused(bare, f"{NO_WRITING}: nothing of it is left to read")
        page, scan = _given(grey, bare, outlines) if outlines else _detected(grey, bare)
        if _letters(page) < _LEAST_LETTERS:
            few = f"{NO_WRITING}: its marks make no line of more than a few letters"
            return _refused(bare, few if page.lines else _NO_LINES if has_marks(scan) else _BLANK)
        sample = sample_of(grey, page)
        if sample.contrast < _FAINTEST or sample.relief < _LEAST_RELIEF:
            return _refused(bare, _NO_LINES if has_marks(scan) else _BLANK)
        legibility = legibility_of(sample, level=page.turned == 0)
        if page.turned and not (
            outlines or scan.convincing or any(read.legibility > 1 for _, read in legibility.best)
        ):
            # Cracks and scratches must not turn a tablet, whose letters may yet be found.
            return _refused(bare, _NO_LINES)
        summary = _way_up(page, sample, legibility, stated)
        page = with_turn(page, ways_up([summary])[0][0])
        own = _without_print_and_show_through(grey, page)
        if _letters(own) > 0.85 * _letters(page) or round_ == _READINGS:
            break
        bare = replace(bare, surface=own.surface, notes=own.notes)
    if own.lines == page.lines and shows_through(sample, legibility, page.letter_size):
        return _refused(bare, _THROUGH)
    page = own if outlines or not own.lines else _without_watermark(grey, own)
    if _letters(page) < (_SOME_LETTERS if _has(page, _PRINTED_LINES) else _LEAST_LETTERS):
        return _refused(bare, _PRINT)
    page = _resized(page, sample.size_factor)
    if page.letter_size < _SMALLEST_LETTER:
        return _refused(bare, f"{NO_WRITING} with letters of {_SMALLEST_LETTER} pixels or more")
    return _summarised(page, scan, summary)


def _refused(page: Reading, reason: str) -> Reading:
    """Where print was left out and no writing remains, the page is print."""
    reason = _PRINT if _has(page, _PRINTED_LINES) else reason
    surface = np.zeros_like(page.surface) if reason in (_PRINT, _THROUGH) else page.surface
    return replace(page, surface=surface, notes=(), refusal=reason, summary=PageSummary(turned=page.turned))


def _has(page: Reading, note: str) -> bool:
    return any(other.startswith(note) for other in page.notes)


def _way_up(page: Reading, sample: LineSample, legibility: Legibility, stated: int | None) -> PageSummary:
    """A summary with what the sample of the lines shows."""
    summary = PageSummary(asymmetry=asymmetry(sample), sharpness=sample.sharpness)
    downwards = written_downwards(legibility, sideways=page.turned != 0)
    turned, odds = (page.turned + 90 * downwards) % 360, read_odds(legibility, downwards)
    if stated is None:
        return replace(summary, turned=turned, log_odds=odds)
    sense = 1 if (stated - page.turned) % 360 in (0, 90) else -1  # Whether the turn reverses the lines.
    return replace(
        summary, turned=stated, stated=True, log_odds=odds * sense, asymmetry=summary.asymmetry * sense
    )


def _detected(grey: Pixels, page: Reading) -> tuple[Reading, Scan]:
    scan = scan_page(grey, page.surface)
    edges = mapped(np.array([[0, 0.5], [1, 0.5], [0.5, 0], [0.5, 1]]) * page.size, scan.matrix)[:, 0]
    columns, margins, faint = main_text(scan, (edges.min(), edges.max()))
    if faint > max(2 * _SOME_LETTERS, 0.03 * scan.support) and not _has(page, _FAINT_LINES):
        page = replace(page, notes=(*page.notes, _FAINT_LINES))
    page = _with_lines(page, scan, columns, "detector")
    return _left_out(page, _with_lines(page, scan, margins, "").lines if margins else ()), scan


def _given(grey: Pixels, page: Reading, outlines: Sequence[Points]) -> tuple[Reading, Scan]:
    """The detector still measures the letters, so that pages with given lines and without have one scale."""
    size = given.given_size(outlines, page.size)
    scan = scan_page(grey, page.surface, size, given.given_direction(outlines))
    thickness = (
        scan.thickness if scan.support > _LEAST_LETTERS else size * scan.shown.zoom / LETTER_PER_THICKNESS
    )
    page = _with_lines(page, scan, [given.given_bands(outlines, scan, thickness)], "given")
    shares = share_on(page, page.surface)
    return replace(
        page, lines=tuple(line for line, on in zip(page.lines, shares, strict=True) if on > 0.2)
    ), scan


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


def _without_print_and_show_through(grey: Pixels, page: Reading) -> Reading:
    strips = [strip.grey for strip in straightened(grey, page, STRIP_LETTER, 1.5)]
    if printed := printed_spans(grey, page, strips):
        return _without(page, printed, _PRINTED_LINES)
    through = lines_showing_through(grey, page, strips)
    return _without(page, {number: [(0.0, 1.0)] for number in through}, _THROUGH_LINES) if through else page


def _without(page: Reading, spans: Mapping[int, Sequence[Span]], note: str) -> Reading:
    """The page without these parts of its lines. The note names the lines, counted from 1."""
    kept, dropped = [], []
    for number, line in enumerate(page.lines):
        ends = [0.0, *(end for span in spans.get(number, ()) for end in span), 1.0]
        dropped += [line.part(*span) for span in spans.get(number, ())]
        rest = zip(ends[::2], ends[1::2], strict=True)
        long = [(start, stop) for start, stop in rest if (stop - start) * line.length > page.letter_size]
        kept += [line.part(*span) for span in long] if number in spans else [line]
    runs = np.split(numbers := np.array(sorted(spans)) + 1, np.flatnonzero(np.diff(numbers) > 1) + 1)
    named = ", ".join(f"{run[0]}" + f" to {run[-1]}" * (len(run) > 1) for run in runs)
    notes = (
        page.notes if _has(page, note) else (*page.notes, f"{note}: {named} of the {len(page.lines)} found")
    )
    return _left_out(replace(page, lines=tuple(kept), notes=notes), dropped)


def _without_watermark(grey: Pixels, page: Reading) -> Reading:
    marked, lines = watermark(grey, page.surface), covered(page, page.lines, 1.0)
    # Where most of the writing repeats, the photograph is a montage, and its writing no watermark.
    if not marked.any() or (marked & lines).sum() > 0.6 * lines.sum():
        return page
    clear = [line for line, share in zip(page.lines, share_on(page, marked), strict=True) if share < 0.7]
    note = "has a printed watermark, and what lies under it is left out"
    return replace(page, lines=tuple(clear), surface=page.surface & ~marked, notes=(*page.notes, note))


def _left_out(page: Reading, lines: Sequence[Line]) -> Reading:
    """The page without the surface of some lines that are not its own."""
    return replace(page, surface=page.surface & ~(covered(page, lines, 2) & ~covered(page, page.lines, 1.5)))


def _resized(page: Reading, factor: float) -> Reading:
    lines = tuple(replace(line, letter_size=line.letter_size * factor) for line in page.lines)
    return replace(page, lines=lines, letter_size=page.letter_size * factor)


def _summarised(page: Reading, scan: Scan, summary: PageSummary) -> Reading:
    places, hashes = landmarks(scan.darkness, written(page, scan, 1), page.letter_size * scan.shown.zoom)
    width, height = page.size[:: -1 if page.turned % 180 else 1]
    is_opening = width > height and page.lines[-1].column > 0 and not page.vertical
    summary = replace(
        summary,
        letters=_letters(page),
        letter_size=page.letter_size,
        places=places,
        hashes=hashes,
        partial=page.source != "given" and share_outside(page, scan) > _MUCH_OUTSIDE,
        guessed_order=is_opening and page.direction == "auto",
    )
    notes = [f"is skewed by {abs(page.skew):.0f}°, and is levelled"] * (abs(page.skew) > _MOST_SKEW)
    notes += [f"has much ink outside the lines that were found, {_NO_DIFFERENT}"] * summary.partial
    return replace(page, summary=summary, notes=(*page.notes, *notes))
