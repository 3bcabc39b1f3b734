"""Letters and strokes on one list of pairs, and the ratio that they give under a run's settings."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from samehand.evidence.pairs import Array, Flags, Labels, Pairs
from samehand.hands.calibration.fusion import fuse
from samehand.hands.weights import Weights

#: The models were fitted for these settings. Others move the gaps that the models are shown.
FITTED_DRIFT, FITTED_SEPARATION = 0.125, 0.5
# One writer is allowed about three times his usual drift.
_ALLOWED_DRIFTS = 3.0
# Gaps are scaled about this, so that a small enough separation refuses even a gap of 0.
_PIVOT = -0.1
# Evidence for two hands of this log ratio leaves nothing of what a wider separation says for one.
_OVERRULING = 2.0


@dataclass(frozen=True, eq=False)
class Weighing:
    """The ``kinds`` of evidence by name. ``places`` has, for each kind, the number in ``pairs`` of each of
    its own. Document ``i`` here is the grid's ``order[i]``.

    ``writing`` ranks the documents, first by letters and then by strokes, and is 0 for one that takes no
    part. A ``silenced`` pair has no ratio. The log ratio is multiplied by ``scale``, and ``shift`` is added.
    """

    pairs: Pairs
    kinds: Mapping[str, Weights]
    places: Mapping[str, Labels]
    writing: Array
    silenced: Flags
    drift: float
    separation: float
    scale: float = 1.0
    shift: float = 0.0

    def spread(self, kind: str, values: Array) -> Array:
        """One kind's ``values``, put on all the pairs; NaN for the others."""
        everywhere = np.full(len(self.pairs), np.nan)
        everywhere[self.places[kind]] = values
        return everywhere

    def has(self, kind: str) -> Flags:
        """Whether that kind gives evidence in each pair."""
        if kind not in self.kinds:
            return np.zeros(len(self.pairs), bool)
        return ~np.isnan(self.spread(kind, self.kinds[kind].log10_lr)) & ~self.silenced

    def by_kind(self, gaps: Mapping[str, Array] | None = None) -> dict[str, Array]:
        """Each kind's log ratios, at its own gaps or at those given."""
        return {
            kind: self.spread(kind, self._at(weights, weights.gap if gaps is None else gaps[kind]))
            for kind, weights in self.kinds.items()
        }

    def log10_lr(self, gaps: Mapping[str, Array] | None = None) -> Array:
        """Each pair's log ratio from all its evidence, uncapped; NaN without any."""
        kinds = self.by_kind(gaps)
        first, *others = [kinds[kind] for kind in kinds if len(self.places[kind])] or list(kinds.values())
        fused = fuse(first, others[0]) if others else first
        return np.where(self.silenced, np.nan, self.scale * fused + self.shift)

    def _at(self, weights: Weights, gap: Array) -> Array:
        """``separation`` moves the evidence for one hand, and ``drift`` that for two."""
        if (self.drift, self.separation) == (FITTED_DRIFT, FITTED_SEPARATION):
            return weights.at(gap)
        floor = np.minimum(gap, 0)
        scaled = floor + _PIVOT + (gap - floor - _PIVOT) * FITTED_SEPARATION / self.separation
        shifted = gap - _ALLOWED_DRIFTS * (self.drift - FITTED_DRIFT)
        for_one, for_two = (weights.at(np.clip(moved, floor, 2)) for moved in (scaled, shifted))
        for_one, for_two = np.maximum(for_one, 0), np.minimum(for_two, 0)
        return np.asarray(for_two + for_one * np.maximum(1 + for_two / _OVERRULING, 0))
