"""The measures of a place where the hand may change, and the logistic models that weigh them.

A log10 ratio here is *for a change*: above 0, the evidence is likelier from two hands than from one.
``lab/fitting/books.py`` fits the coefficients that are shipped.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from samehand.evidence.pairs import Array
from samehand.hands.stints.passages import Passage
from samehand.hands.weights import SCALE

#: So many passages on either side are looked at. The nearest of them, a leaf, must show the change too.
WINDOW, NEAR = 6, 2
#: No greater log10 ratio is reported: the models rest on some 300 turns of a page within one hand.
CAP = 3.0

# The bounds of the prior for the gap between nearby pages of one hand, and the pairs that it counts as.
_LEAST_PRIOR, _MOST_PRIOR, _PRIOR_PAIRS = 0.15, 0.4, 0.5
# However much writing there is, pages differ by chance as if they had this noise.
_LEAST_NOISE = 0.2
# Gaps are not told apart within this of 0 and of 1.
_MARGIN = 0.05
# The length of strokes, in letter sizes, whose log is 0.
_UNIT_LENGTH = 100.0


@dataclass(frozen=True)
class Model:
    """The coefficients of `measures_between` passages, and of `measures_within` a page.

    A change is stated from the log10 ratio ``threshold`` on, and a second hand is warned of from ``warning``.
    """

    between: tuple[float, ...]
    within: tuple[float, ...]
    threshold: float
    warning: float


# A page's stored vector depends on ``within`` and ``warning``: raise ``LINES_VERSION`` with them.
SHIPPED = Model(
    between=(-1.547, 2.038, -1.516, -1.325), within=(0.52, 1.354, 0.768, 0.455), threshold=1.0, warning=0.7
)


def measures_between(before: Sequence[Passage], after: Sequence[Passage], about: float = 0.0) -> Array:
    """A constant; the logit of the gap across; that of the scatter on either side; the log of their noise.

    Both sides are in the book's order. A slow drift widens the gap between the whole windows, and one odd
    leaf that between the nearest pages, so the lesser of the two counts. ``about`` is the usual gap
    at a turn of the page thereabouts. Where it is wide, short windows are trusted less: one
    writer's letters of many years differ page by page too.
    """
    passages, split = [*before[-WINDOW:], *after[:WINDOW]], len(before[-WINDOW:])
    vectors = np.array([passage.vector for passage in passages])
    gaps = np.clip(1 - vectors @ vectors.T, 0, 1)
    trust = np.array([passage.reliability for passage in passages])
    weights, is_before = np.outer(trust, trust), np.arange(len(passages)) < split
    far, near = np.s_[:split, split:], np.s_[max(split - NEAR, 0) : split, split : split + NEAR]
    step = min(np.average(gaps[block], weights=weights[block]) for block in (far, near))
    one_side = np.triu(weights * (is_before[:, None] == is_before), 1)
    prior = min(max(about, _LEAST_PRIOR), _MOST_PRIOR)
    scatter = ((one_side * gaps).sum() + _PRIOR_PAIRS * prior) / (one_side.sum() + _PRIOR_PAIRS)
    sides = passages[:split], passages[split:]
    noise = sum(1 / sum(1 / (passage.noise + 1e-3) for passage in side) for side in sides)
    return np.array([1, _logit(step), _logit(scatter), math.log(noise + _LEAST_NOISE)])


def measures_within(gap: float, length: float, lines: int) -> Array:
    """A constant, and three logs: of the gap between a run of lines and the rest of its page, of the
    ``length`` of the strokes behind that, and of the ``lines`` in the lesser part."""
    return np.array([1, *np.log([min(max(gap, 0), 1) + _MARGIN, length / _UNIT_LENGTH, lines])])


def change_in_words(log10_lr: float) -> str:
    """A phrase such as "moderate support for a change: such evidence is about 80 times likelier from ..."."""
    strength = next((words for least, words in SCALE if log10_lr >= least), "no")
    times = (
        f"{'about' if log10_lr < CAP else 'at least'} {float(f'{10 ** min(log10_lr, CAP):.0e}'):,.0f} times"
    )
    return f"{strength} support for a change: such evidence is {times} likelier from two hands than from one"


def _logit(gap: float) -> float:
    gap = min(max(gap, 0.0), 1.0)
    return math.log((gap + _MARGIN) / (1 + _MARGIN - gap))
