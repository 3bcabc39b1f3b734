"""From the evidence of letters to a likelihood ratio. ``python -m lab.fitting.letters`` fits the model.

The gap is taken to be normal, with one variance for one hand and for two, so the log ratio is linear in it.
Illegible letters open the gap of one hand, scatter it, and bring that of two hands nearer.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from samehand.evidence.letters.record import LetterEvidence
from samehand.evidence.pairs import Array
from samehand.hands.weights import Reference, Weights
from samehand.plurals import counted

FITTED = Path(__file__).with_name("letters.json")
FORMAT_VERSION = 3

_LEAST_DISTANCE = 0.02
# Found letters lean towards the marks that their finder learnt from, by this much of a gap
# (``lab.measuring.finding --only resemblance``). Carved ones are read without any marks.
_LEAN = 0.04


class LetterInputs(NamedTuple):
    """What the model reads of each pair. ``log_legibility`` and the shares ``found`` and ``carved`` are the
    two documents' means, and ``mixed`` is the difference of the last."""

    gap: Array
    error: Array
    letters: Array
    log_legibility: Array
    lesser_log_legibility: Array
    contrast: Array
    usual_gap: Array
    found: Array
    carved: Array
    mixed: Array

    @classmethod
    def of(cls, evidence: LetterEvidence) -> "LetterInputs":
        """The gap is NaN if a document is too thin."""
        ends, sources = np.array([evidence.pairs.first, evidence.pairs.second]), evidence.sources
        return cls(
            gap=np.where(evidence.thin[ends].any(0), np.nan, evidence.gap),
            error=evidence.error,
            letters=evidence.letters.astype(float),
            log_legibility=np.log(evidence.legibility)[ends].mean(0),
            lesser_log_legibility=np.log(evidence.legibility)[ends].min(0),
            contrast=evidence.contrast,
            usual_gap=evidence.usual_gap,
            found=sources.found[ends].mean(0),
            carved=sources.carved[ends].mean(0),
            mixed=np.ptp(sources.carved[ends], axis=0),
        )


@dataclass(frozen=True)
class LetterModel:
    """The first eight numbers are fitted. ``lab.measuring.accuracy`` shows what they and the two that are set
    are worth, and ``docs/method.md`` has the formula."""

    #: One hand's mean gap and its deviation, each times the lesser legibility.
    one_hand: float
    spread: float
    #: How much wider the gap of two hands is, in perfectly legible letters.
    distance: float
    #: The deviation that is added for each unit of the gap's standard error, and with a single letter; and
    #: what carving adds to the latter.
    sampling: float
    per_letter: float
    per_carved_letter: float
    #: The log10 ratio for each deviation of contrast, and what is taken off where there is a cohort.
    contrast: float
    cohort: float
    #: No separate documents by one hand are known in clearer letters, and another day and pen open a gap
    #: however clear they are.
    most_legible: float = 2.7
    #: The log10 ratio that each kind of carved letter can give at most. No real stone has a known cutter.
    a_carved_letter: float = 0.9
    reference: Reference | None = None

    def log10_lr(self, inputs: LetterInputs) -> Array:
        """For one hand, uncapped. Less than no gap is luck, and counts as none."""
        resolution = np.maximum(inputs.log_legibility, 0)
        blur = np.exp(-np.clip(inputs.lesser_log_legibility, 0, np.log(self.most_legible)))
        distance = self.distance * (1 - np.exp(-resolution))
        # The tracer draws carved letters tidily whatever the hand, so the cohort must show the distance.
        seen = np.maximum(inputs.usual_gap - self.one_hand * blur, _LEAST_DISTANCE)
        distance = distance - inputs.carved * np.fmax(distance - seen, 0)
        per_letter = self.per_letter + self.per_carved_letter * inputs.carved
        variance = (self.spread * blur) ** 2 + (self.sampling * inputs.error) ** 2
        slope = distance / (variance + per_letter**2 / np.maximum(inputs.letters, 1)) / np.log(10)
        boundary = self.one_hand * blur + distance / 2 - _LEAN * inputs.found * (1 - inputs.carved)
        # Two hands usually lie about their log legibility apart. A cohort further off is of another kind of
        # writing, and two cursive documents among book hands would stand out for being cursive.
        relevance = resolution / np.maximum(inputs.usual_gap, resolution + 1e-9)
        by_cohort = np.nan_to_num(self.contrast * relevance * np.maximum(inputs.contrast, 0) - self.cohort)
        ratio = slope * (boundary - np.maximum(inputs.gap, 0)) + by_cohort
        most = self.a_carved_letter * inputs.letters / (inputs.carved + 1e-9)
        return np.asarray(np.minimum(ratio, most) / (1 + inputs.mixed))  # Nobody's ink and carving are known.

    def weigh(self, evidence: LetterEvidence, documents: Sequence[str]) -> Weights:
        """The weights of the evidence's pairs. Both number the documents as the grid does."""
        inputs, order, pairs, warnings = LetterInputs.of(evidence), evidence.order, evidence.pairs, []
        if (mixed := (inputs.mixed > 0.5) & ~np.isnan(inputs.gap)).any():
            warnings.append(
                f"In {counted(int(mixed.sum()), 'pair')} of documents, chiefly with "
                f"{documents[order[pairs.totals(mixed).argmax()]]}, ink is compared with carving, which "
                "samehand was not calibrated on. Their letters count for half, and may still mislead."
            )
        ends, writing = (order[pairs.first], order[pairs.second]), evidence.testable[np.argsort(order)]
        return Weights(
            *ends, inputs.gap, inputs.error, self.log10_lr(inputs), writing, warnings, self.reference
        )


@cache
def shipped() -> LetterModel:
    """The model in `FITTED`."""
    stored = json.loads(FITTED.read_bytes())
    return LetterModel(**stored["coefficients"], reference=Reference(**stored["reference"]))
