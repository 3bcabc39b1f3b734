"""What one kind of evidence, letters or strokes, weighs in each pair, and a likelihood ratio in words."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from samehand.evidence.pairs import Array, Flags, Labels
from samehand.hands.rule import CAP, capped

#: The words for a ratio of at least 10 to the power of each figure, either way.
SCALE = ((4.0, "very strong"), (3.0, "strong"), (2.0, "moderately strong"), (1.0, "moderate"), (0.3, "weak"))


@dataclass(frozen=True)
class Reference:
    """A model's log10 ratios for pairs of known hands that it was not fitted to.

    ``one_hand`` and ``two_hands`` are the quantiles 0, 5, ... 100%. For those two kinds, ``pairs`` has their
    number, and ``misleading`` how many had a ratio of 100 or more for the wrong kind.
    """

    one_hand: Sequence[float]
    two_hands: Sequence[float]
    pairs: Sequence[int]
    misleading: Sequence[int]

    @classmethod
    def of(cls, log10_lr: Array, same: Flags) -> "Reference":
        """From each pair's ratio, and whether it is truly by one hand."""
        one, two = capped(log10_lr[same]), capped(log10_lr[~same])
        quantiles = [np.quantile(own, np.linspace(0, 1, 21)).round(2).tolist() for own in (one, two)]
        misleading = [int((one <= -2).sum()), int((two >= 2).sum())]
        return cls(quantiles[0], quantiles[1], [len(one), len(two)], misleading)


@dataclass(frozen=True, eq=False)
class Weights:
    """The pairs of the documents ``first[k]`` and ``second[k]``, each once, in any order.

    ``gap`` is (own - across) over their mean, of the likeness within and across the two documents: about 0
    for one hand, and at most 2. ``error`` is its standard error. ``log10_lr`` is for one hand, and uncapped.
    All are NaN without evidence. ``writing`` is by document: how much there is, and 0 if it is too little.
    """

    first: Labels
    second: Labels
    gap: Array
    error: Array
    log10_lr: Array
    writing: Array
    warnings: Sequence[str] = ()
    reference: Reference | None = None


def combined(letters: Array, strokes: Array) -> Array:
    """The log ratio from both; NaN only where both are.

    Both look at the same ink. So where they agree the stronger counts alone, and otherwise they cancel.
    """
    both = np.maximum(np.fmax(letters, strokes), 0) + np.minimum(np.fmin(letters, strokes), 0)
    return np.asarray(both)


def is_capped(log10_lr: float) -> bool:
    """Whether a reported ratio for one hand stands for "at least" so much."""
    return not CAP[0] < log10_lr < CAP[1]


def in_words(log10_lr: float) -> str:
    """A phrase such as "strong support for one hand: such evidence is about 2,000 times likelier from one
    hand than from two"."""
    if math.isnan(log10_lr):
        return "no evidence"
    size = abs(min(max(log10_lr, CAP[0]), CAP[1]))
    strength = next((words for least, words in SCALE if size >= least), "")
    if not strength:
        return "no support either way: such evidence is about as likely from one hand as from two"
    favoured, other = ("one hand", "two") if log10_lr > 0 else ("two hands", "one")
    times = f"{'at least' if is_capped(log10_lr) else 'about'} {float(f'{10**size:.0e}'):,.0f} times"
    likelier = f"{times} likelier from {favoured} than from {other}"
    return f"{strength} support for {favoured}: such evidence is {likelier}"
