"""What one kind of evidence, letters or strokes, weighs in each pair, and a likelihood ratio in words."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from samehand.evidence.pairs import Array, Labels
from samehand.hands.rule import CAP


@dataclass(frozen=True)
class Reference:
    """A model's log10 ratios for pairs of known hands that it was not fitted to: the quantiles 0, 5, ... 100%
    for ``one_hand`` and for ``two_hands``, and the number of ``pairs`` of each."""

    one_hand: tuple[float, ...]
    two_hands: tuple[float, ...]
    pairs: tuple[int, int]

    @classmethod
    def of(cls, one_hand: Array, two_hands: Array) -> "Reference":
        """From all the log ratios, which should be capped."""
        one, two = (
            np.quantile(own, np.linspace(0, 1, 21)).round(2).tolist() for own in (one_hand, two_hands)
        )
        return cls(tuple(one), tuple(two), (len(one_hand), len(two_hands)))


@dataclass(frozen=True, eq=False)
class Weights:
    """The pairs of the documents ``first[k]`` and ``second[k]``, each once, in any order.

    ``gap`` is (own - across) over their mean, of the likeness within and across the two documents: about 0
    for one hand, at most 2, and NaN without evidence. ``error`` is its standard error. ``at`` gives the
    pairs' log10 ratios for one hand, uncapped, if their gaps were those given and all else stayed. It must
    not rise with a gap. ``writing`` is by document: how much there is to go on, and 0 if there is too little.
    """

    first: Labels
    second: Labels
    gap: Array
    error: Array
    at: Callable[[Array], Array]
    writing: Array
    warnings: tuple[str, ...] = ()
    reference: Reference | None = None

    @property
    def log10_lr(self) -> Array:
        """The pairs' log10 ratios for one hand, uncapped."""
        return self.at(self.gap)


#: The words for a ratio of at least 10 to the power of each figure, either way.
SCALE = ((4.0, "very strong"), (3.0, "strong"), (2.0, "moderately strong"), (1.0, "moderate"), (0.3, "weak"))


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
    times = f"{'about' if CAP[0] < log10_lr < CAP[1] else 'at least'} {float(f'{10**size:.0e}'):,.0f} times"
    likelier = f"{times} likelier from {favoured} than from {other}"
    return f"{strength} support for {favoured}: such evidence is {likelier}"
