"""How well a document's outlines tell its own letters apart, which needs no truth to measure.

Blots, tears and wrong labels make an alpha no more like another alpha than like any letter. They also make
one hand's alphas look like another's, so between illegible documents a small gap means little.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from samehand.evidence.pairs import Array
from samehand.outline.shapes import on_its_side

#: Letters of this legibility or less say nothing of one hand, and from `LEGIBLE` on they are taken at their
#: word.
ILLEGIBLE, LEGIBLE = 1.4, 3.0

# Two profiles at a distance d have the likeness exp(-this * d), which varies about as that of two fits does.
_SHARPNESS = 6.0
_MOST_OTHERS = 400
# A letter counts by its number of pairs, up to about this many.
_ENOUGH_PAIRS = 80


def legibility(profiles: Sequence[NDArray[np.float32]]) -> float:
    """The mean likeness of samples of one letter, over that of different letters. NaN if no letter repeats.

    ``profiles`` has the samples' profiles of edge direction for each letter. A document with one letter only
    has its samples, laid on their sides, for the other letters.
    """
    letters = [samples for samples in profiles if len(samples)]
    if all(len(samples) < 2 for samples in letters):
        return float("nan")
    share = min(1.0, _MOST_OTHERS / sum(map(len, letters)))
    spread = [samples[np.arange(0, len(samples), 1 / share).astype(int)] for samples in letters]
    others, kinds = np.concatenate(spread), np.repeat(np.arange(len(spread)), list(map(len, spread)))
    if len(letters) == 1:
        others, kinds = on_its_side(others), kinds + 1
    ratios, weights = [], []
    for kind, samples in enumerate(letters):
        if pairs := len(samples) * (len(samples) - 1) // 2:
            own = _likeness(samples, samples)[np.tri(len(samples), k=-1, dtype=bool)].mean()
            ratios.append(float(own) / float(_likeness(samples, others)[:, kinds != kind].mean()))
            weights.append(pairs / (pairs + _ENOUGH_PAIRS))
    return float(np.exp(math.fsum(np.log(ratios) * weights) / math.fsum(weights)))


def clarity(legibilities: Array) -> Array:
    """Legibility on a scale from 0 at `ILLEGIBLE` to 1 at `LEGIBLE`. Where it is unknown, 0."""
    return np.nan_to_num(np.clip(np.log(legibilities / ILLEGIBLE) / np.log(LEGIBLE / ILLEGIBLE), 0, 1))


def _likeness(rows: NDArray[np.float32], columns: NDArray[np.float32]) -> NDArray[np.float32]:
    squares = np.square(rows).sum(1)[:, None] + np.square(columns).sum(1) - 2 * rows @ columns.T
    return np.asarray(np.exp(-_SHARPNESS * np.sqrt(np.maximum(squares, 0))))
