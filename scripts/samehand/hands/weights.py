"""What one kind of evidence, letters or strokes, weighs in each pair."""

from collections.abc import Callable
from dataclasses import dataclass

from samehand.evidence.pairs import Array, Labels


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

    @property
    def log10_lr(self) -> Array:
        """The pairs' log10 ratios for one hand, uncapped."""
        return self.at(self.gap)
