"""From a photograph to its labelled letters, and to the lines of an inscription."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np

from samehand.capitals import CARVED_CAPITALS
from samehand.capitals.editions import Edition
from samehand.capitals.labelling import Labels, label
from samehand.capitals.lines import SEEN, View, best_view, centre_of, letter_height, lines_of, survey, way_up
from samehand.capitals.network import USUAL_HEIGHT, Signs
from samehand.capitals.recognition import with_second_opinion
from samehand.outline.manner import VOTE_CAP
from samehand.outline.networks import run_network
from samehand.page.analysis import read_page
from samehand.page.checks.copies import landmarks
from samehand.page.checks.sample import sample_of
from samehand.page.checks.way_up import asymmetry
from samehand.page.lines.scanning import darkness_of
from samehand.page.reading import Line, Mask, PageSummary, Pixels, Plane, Points, Reading
from samehand.page.straighten import mapped_back, scaled, to_grey

MIRRORED = "its letters are mirrored, as on the back of a squeeze, so they are not read; flip the image"

_FEWEST = 5  # Sure capitals that make an inscription.
_MOST, _MANY, _FEW_OTHERS = 0.55, 0.3, 0.15  # Shares of its signs.
_SAMPLE = 7  # Letters from the middle of a sample to its edge.
_INK, _CLEARLY_INK = -0.5, -1.3  # Log odds.
_FIRM = 100.0  # The log odds that capitals which can be read are the right way up.
_VOTES = 24
# The ground round a letter's box, in its heights. Ink spreads further beyond the path of its strokes.
_CARVED_MARGIN, _INK_MARGIN = 0.1, 0.18


@dataclass(frozen=True, eq=False)
class Transcript:
    """The letters of a photograph, with a row of x, y, width and height for each in its pixels.

    If there are none, ``reason`` may say why.
    """

    labels: Labels
    boxes: Plane
    reason: str


def read_photograph(
    pixels: Pixels,
    usable: Mask | None = None,
    lines: Sequence[Points] | None = None,
    turn: int | None = None,
    direction: str = "auto",
) -> Reading:
    """As `read_page`, but for writing in ink or carved."""
    return with_carved_lines(pixels, usable, read_page(pixels, usable, lines, turn, direction), turn)


def with_carved_lines(pixels: Pixels, usable: Mask | None, page: Reading, turn: int | None = None) -> Reading:
    """The reading of an inscription in capitals, or else ``page``, which was read as ink.

    The text detector misses much on stone, and takes mouldings for lines, so here the letters give the lines.
    """
    grey = to_grey(pixels)
    if (page.lines and _is_ink(grey, page)) or not (view := best_view(grey, turn)):
        return page
    signs = _usable(view, usable)
    seen, lines = signs.take(signs.presence > SEEN), lines_of(signs)
    if not lines or not _are_capitals(seen) or not _are_carved(view.grey, seen):
        return page
    if view.mirrored:
        return Reading(page.size, page.surface, page.preview, refusal=MIRRORED, source=CARVED_CAPITALS)
    height = letter_height(signs)
    centres = [centre_of(signs.take(own)) for own in lines]
    small, _ = scaled(view.grey, zoom := min(USUAL_HEIGHT / height, 1))
    written = np.zeros(small.shape, np.uint8)
    cv2.polylines(written, [(zoom * own).astype(np.int32) for own in centres], False, 1, round(zoom * height))
    darkness = darkness_of(small, np.ones(small.shape, bool), 2 * USUAL_HEIGHT + 1)
    places, hashes = landmarks(darkness, written.view(bool), zoom * height)
    reading = Reading(
        page.size,
        np.ones_like(page.surface),
        page.preview,
        lines=tuple(Line(mapped_back(centre, view.matrix), height) for centre in centres),
        letter_size=height,
        turned=view.turned,
        skew=view.skew,
        source=CARVED_CAPITALS,
    )
    sample, amount = sample_of(grey, reading), float(seen.sureness.sum())
    summary = PageSummary(
        amount,
        height,
        view.turned,
        _FIRM,
        asymmetry(sample),
        places,
        hashes,
        sample.sharpness,
        turn is not None,
    )
    return replace(reading, summary=summary)


def _is_ink(grey: Pixels, page: Reading) -> bool:
    """Is the writing on the page's lines in ink? A quick look spares it a search for carved letters.

    The grain of a rough stone can pass for tiny writing, so larger letters are looked for too.
    """
    places = np.array(
        [own for line in page.lines for own in np.linspace(line.centre[0], line.centre[-1], 5)[1:-1]]
    )
    size = page.letter_size
    if max(_carving_odds(grey, places, factor * size, page.light_ink) for factor in (1, 2)) < _CLEARLY_INK:
        return True
    reach = max(_SAMPLE * size, min(grey.shape) / 4)
    left, top = (np.median(places, axis=0) - reach).clip(0).astype(int)
    sample = grey[top : top + int(2 * reach), left : left + int(2 * reach)]
    signs = survey(sample, _SAMPLE * USUAL_HEIGHT / reach)
    seen = signs.take(signs.presence > SEEN)
    return not (len(seen) and seen.carved.mean() > _CLEARLY_INK and way_up(sample, signs))


def _are_capitals(seen: Signs) -> bool:
    """Are most of these signs sure capitals, or many, with few of another kind? Linear B and cursive fail."""
    sure, others = np.count_nonzero(seen.sureness > SEEN), seen.shapes[:, -1].mean()
    return bool(sure >= max(_FEWEST, len(seen) * (_MANY if others < _FEW_OTHERS else _MOST)))


def _are_carved(grey: Pixels, seen: Signs) -> bool:
    """A fine pen can pass for a chisel, so the reader and the judge are both asked."""
    return bool(seen.carved.mean() > 0) and _carving_odds(grey, seen.middle, letter_height(seen)) > _INK


def _carving_odds(grey: Pixels, places: Plane, height: float, light_ink: bool = False) -> float:
    """The mean log odds of carving, as the tracer's judge sees a letter's box round some of the places."""
    side = round(1.25 * height)
    corners = (
        (places[:: 1 + len(places) // _VOTES] - side / 2)
        .astype(int)
        .clip(0, np.subtract(grey.shape[::-1], 1))
    )
    clips = (to_grey(grey[top : top + side, left : left + side], light_ink) for left, top in corners)
    return float(np.clip([run_network("judge", clip)[0] for clip in clips], -VOTE_CAP, VOTE_CAP).mean())


def _usable(view: View, usable: Mask | None) -> Signs:
    """The signs whose middle lies on the photograph, and in none of the regions that are left out."""
    x, y = mapped_back(view.signs.middle, view.matrix).T.astype(int)
    width, height = view.size
    within = (x >= 0) & (y >= 0) & (x < width) & (y < height)
    if usable is not None:
        within[within] = usable[y[within], x[within]]
    return view.signs.take(within)


def read_capitals(
    pixels: Pixels,
    usable: Mask | None,
    turn: int = 0,
    alphabet: str = "auto",
    edition: Edition | None = None,
) -> Transcript:
    """Read the capitals of a photograph, which a ``turn`` of so many degrees clockwise sets upright."""
    view = best_view(to_grey(pixels), turn)
    if not view or view.mirrored or not (lines := lines_of(signs := _usable(view, usable))):
        nothing = Labels(np.empty(0, np.intp), [], np.empty(0), [], False)
        return Transcript(nothing, np.empty((0, 4)), MIRRORED if view and view.mirrored else "")
    signs = with_second_opinion(view.grey, signs, lines).take(np.concatenate(lines))
    labels = label(signs, np.repeat(np.arange(len(lines)), list(map(len, lines))), alphabet, edition)
    letters = signs.take(labels.signs)
    margin = _CARVED_MARGIN if signs.presence @ signs.carved > 0 else _INK_MARGIN
    reach = (letters.size / 2 + margin * letters.size[:, 1:]) @ np.abs(view.matrix[:, :2])
    middles = mapped_back(letters.middle, view.matrix)
    low, high = (np.clip(middles + side * reach, 0, view.size) for side in (-1, 1))
    return Transcript(labels, np.hstack([low, high - low]), "")
