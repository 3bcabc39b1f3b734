"""Tell the other side's writing from faded ink: it is mirrored, and mostly blurred."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from samehand.page.checks.sample import LineSample, sample_of
from samehand.page.checks.way_up import Legibility, asymmetry
from samehand.page.networks import recognise
from samehand.page.reading import Pixels, Plane, Reading

_FAINT = 0.2  # The ink's darkness, as a share of the ground's brightness.
_BLURRED = 0.075  # The width of the strokes' edges, in letters.
_FAINTER = 0.75  # Against the darkest lines of the page.
_DARKEST, _LEAST_LETTERS = 40, 10  # Letters.
_MIRRORED, _UNLIKE = -0.25, 0.1  # Cosines with the darkest lines' asymmetry.
_SOFTER, _FAR_SOFTER = 1.03, 1.4  # The blur, against that of the darkest lines.


def shows_through(sample: LineSample, legibility: Legibility, letter_size: float) -> bool:
    """Is all of a page's writing that of its other side?"""
    if sample.contrast >= _FAINT:
        return False
    plain = sum(read.legibility for _, read in legibility.best)
    mirrored = _most_read(legibility.pieces, (0, 1))
    blurred = sample.blur > max(_BLURRED, 2.5 / letter_size)
    return mirrored > 0.8 * plain if blurred else _far_more(mirrored, plain)


def lines_showing_through(grey: Pixels, reading: Reading, strips: Sequence[Pixels]) -> list[int]:
    """The numbers of the lines that show through beside the page's own. ``strips`` has each straightened.

    They are fainter than those, and the shapes of their ink lean the other way, whatever the script.
    """

    def sample(numbers: Iterable[int]) -> LineSample:
        return sample_of(grey, replace(reading, lines=tuple(reading.lines[number] for number in numbers)))

    ink, ground = np.array([np.percentile(strip[3:-3, ::2], (5, 75)) for strip in strips]).T
    contrast = (ground - ink) / (ground + 20)
    letters = np.array([line.length for line in reading.lines]) / reading.letter_size
    order = np.argsort(-contrast, kind="stable")
    darkest = order[: 1 + np.searchsorted(letters[order].cumsum(), min(_DARKEST, 0.1 * letters.sum()))]
    faint = np.flatnonzero(contrast < _FAINTER * contrast[darkest[-1]]).tolist()
    if letters[faint].sum() < _LEAST_LETTERS:
        return []
    own = sample(np.flatnonzero(contrast > 0.85 * contrast[darkest[-1]]))
    leaning = asymmetry(own, axes=(1,)).astype(np.float32)
    faint = [number for number in faint if asymmetry(sample([number]), axes=(1,)) @ leaning < _UNLIKE]
    if letters[faint].sum() < _LEAST_LETTERS:
        return []
    other = sample(faint)
    pieces, cosine = other.pieces()[:3], asymmetry(other, axes=(1,)) @ leaning
    plain, mirrored = _most_read(pieces, ((), (0, 1))), _most_read(pieces, (0, 1))
    softer = other.blur > own.blur * (_SOFTER if cosine < _MIRRORED else _FAR_SOFTER)
    return faint if _far_more(mirrored, plain) or (softer and cosine < 0 and plain < mirrored + 2) else []


def _most_read(pieces: Sequence[Plane], flips: Iterable[int | tuple[int, ...]]) -> float:
    return max(sum(recognise(np.flip(piece, axes)).legibility for piece in pieces) for axes in flips)


def _far_more(mirrored: float, plain: float) -> bool:
    return mirrored > 1.5 * plain + 3
