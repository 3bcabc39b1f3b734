"""From the evidence of letters to a likelihood ratio. ``python -m lab.fitting.letters`` fits the model.

The gap is taken to be normal, with one variance for one hand and for two, so the log ratio is linear in it.
Illegible letters open the gap of one hand, scatter it, and bring that of two hands nearer.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from samehand.evidence.letters.record import LetterEvidence
from samehand.evidence.pairs import Array
from samehand.hands.weights import Reference, Weights
from samehand.plurals import counted

FITTED = Path(__file__).with_name("letters.json")
FORMAT_VERSION = 2

# The training set has no separate documents by one hand in letters clearer than this, and another day and pen
# open a gap however clear they are.
_MOST_LEGIBLE = 2.7
# A contrast counts from the first figure to the second.
_CONTRAST = (1.0, 6.0)
_LEAST_DISTANCE = 0.02
# Found letters lean towards the marks that their finder learnt from, by this much of a gap
# (``lab.measuring.finding --only resemblance``). Carved ones are read without any marks.
_LEAN = 0.04
# The log10 ratio that each kind of carved letter can give at most. Few real stones have known cutters.
_A_CARVED_LETTER = 0.9
# For each trait of a pair, how far outside the training set's range it halves the log ratio, and what it
# means.
_TRAITS = {
    "log_legibility": (1.5, "the letters are far more regular, or far less, than in"),
    "carved": (1.0, "the letters are carved, unlike in"),
    "mixed": (1.0, "ink is compared with carving, unlike in"),
    "sureness": (0.1, "the carved letters were traced less surely than in"),
}


@dataclass(frozen=True, eq=False)
class LetterInputs:
    """What the model reads of each pair. ``log_legibility`` and the shares ``found`` and ``carved`` are the
    two documents' means, and ``mixed`` is the difference of the last. ``lesser_log_legibility`` and
    ``sureness`` are the worse document's."""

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
    sureness: Array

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
            sureness=sources.sureness[ends].min(0),
        )


@dataclass(frozen=True)
class Coefficients:
    """The fitted numbers. ``docs/method.md`` has the formula."""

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

    def line(self, inputs: LetterInputs) -> tuple[Array, Array]:
        """Each pair's log10 ratio at a gap of 0, and its fall for each unit of gap."""
        resolution = np.maximum(inputs.log_legibility, 0)
        blur = np.exp(-np.clip(inputs.lesser_log_legibility, 0, np.log(_MOST_LEGIBLE)))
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
        standing = relevance * (np.clip(inputs.contrast, *_CONTRAST) - _CONTRAST[0])
        by_cohort = np.nan_to_num(self.contrast * standing - self.cohort)
        return slope * boundary + by_cohort, slope

    def log10_lr(self, inputs: LetterInputs) -> Array:
        """For one hand. Less than no gap is luck, and counts as none."""
        top, slope = self.line(inputs)
        most = _A_CARVED_LETTER * inputs.letters / (inputs.carved + 1e-9)
        return np.asarray(np.minimum(top - slope * np.maximum(inputs.gap, 0), most))


@dataclass(frozen=True)
class LetterModel:
    """``coefficients``, and the ``ranges`` of the traits of the pairs that they were fitted to."""

    coefficients: Coefficients
    ranges: Mapping[str, Sequence[float]]
    reference: Reference | None = None

    @classmethod
    def fitted_to(cls, inputs: LetterInputs, coefficients: Coefficients) -> "LetterModel":
        """The model whose ``coefficients`` came from these pairs."""
        traits = {name: getattr(inputs, name) for name in _TRAITS}
        return cls(
            coefficients, {name: np.round([x.min(), x.max()], 3).tolist() for name, x in traits.items()}
        )

    def strangeness(self, inputs: LetterInputs) -> Array:
        """(traits, pairs): from 0 within the training set's range to 1 far outside it."""
        beyond = []
        for name, (far, _) in _TRAITS.items():
            trait, (least, most) = getattr(inputs, name), self.ranges[name]
            beyond.append(np.abs(trait - np.clip(trait, least, most)) / far)
        return np.where(np.isnan(inputs.gap), 0, np.minimum(beyond, 1))

    def log10_lr(self, inputs: LetterInputs) -> Array:
        """For one hand, uncapped. It is drawn towards no evidence for pairs unlike those of the fit."""
        return np.asarray(self.coefficients.log10_lr(inputs) / (1 + self.strangeness(inputs).max(0)))

    def weigh(self, evidence: LetterEvidence, documents: Sequence[str]) -> Weights:
        """The weights of the evidence's pairs. Both number the documents as the grid does."""
        inputs = LetterInputs.of(evidence)
        strangeness = self.strangeness(inputs)
        first, second = evidence.order[evidence.pairs.first], evidence.order[evidence.pairs.second]
        warnings = []
        for (_, words), strange in zip(_TRAITS.values(), strangeness > 0.5, strict=True):
            if strange.any():
                most_first = np.argsort(-evidence.pairs.totals(strange), kind="stable")
                warnings.append(_warning(int(strange.sum()), documents[evidence.order[most_first[0]]], words))
        return Weights(
            first,
            second,
            inputs.gap,
            inputs.error,
            self.log10_lr(inputs),
            evidence.testable[np.argsort(evidence.order)],
            warnings,
            self.reference,
        )


@cache
def shipped() -> LetterModel:
    """The model in `FITTED`."""
    stored = json.loads(FITTED.read_bytes())
    return LetterModel(
        Coefficients(**stored["coefficients"]), stored["ranges"], Reference(**stored["reference"])
    )


def _warning(pairs: int, document: str, words: str) -> str:
    return (
        f"In {counted(pairs, 'pair')} of documents, chiefly with {document}, {words} the writing that "
        "samehand was calibrated on. Their letters count for as little as half, and may still mislead."
    )
