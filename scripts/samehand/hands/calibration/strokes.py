"""The likelihood ratio of two pieces of writing by their strokes. ``lab.fitting.strokes`` fits the model.

    score    = (similarity - prior mean) / (1 - prior mean)
    log10 LR = (-ln(ceiling - score) - intercept) / scale

The *prior mean* is the similarity to be expected of two hands. The *intercept* and the log of the *scale* are
weighted sums of the pair's inputs. Three of those come from its *cohort*: the other hands of its script in
the corpus. ``docs/method.md`` explains each.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import numpy as np
from scipy.special import expit

from samehand.evidence.pairs import Array, Flags, Labels
from samehand.evidence.strokes.compare import ratio_matrix, reliability
from samehand.evidence.strokes.record import LEAST_LENGTH, Profiles, StrokeEvidence, trait
from samehand.hands.weights import Reference, Weights
from samehand.plurals import counted
from samehand.strokes.vectors import StrokeVector

FITTED = Path(__file__).with_name("strokes.json")
FORMAT_VERSION = 3

Columns = Mapping[str, Array]

_FAMILIAR = 0.35  # The remoteness of a clean page in a familiar script.
_LEAST_REMOTE, _MOST_GRAIN = 0.1, 0.3  # Hardly any page of the fit lies beyond these.
_DIMENSIONS = 1500  # In which a vector's noise is independent, in effect.
_AT_ONCE = 500_000  # Pairs.
# What earns a caution: the length of strokes, the remoteness and grain, and the median similarity.
_LITTLE, _REMOTE, _WORN, _ALIKE = 100, 0.45, 0.12, 0.5


@dataclass(frozen=True)
class Constants:
    """The numbers that are set, not fitted. ``lab.measuring.hands`` shows what each is worth."""

    #: A document is in another script if its similarity is under ``unrelated``, or ``shortfall`` under the
    #: prior mean. It counts in full for the cohort from a ``margin`` above that.
    unrelated: float = 0.15
    shortfall: float = 0.12
    margin: float = 0.2
    #: From about this score it may be by the same hand, and counts less again.
    own_hand: float = 0.15
    #: The prior counts as so many documents of a cohort, whose scores have this deviation.
    prior_weight: float = 2.0
    deviation: float = 0.13
    #: The nearer this is to 1, the more a very high score counts beside a high one.
    ceiling: float = 1.1
    #: The remoteness of a script that is wholly unknown. More comes from a regular hand.
    unknown: float = 0.45
    #: On a rough ground, less remoteness than this comes from strokes that could not be read.
    blurred: float = 0.25
    #: The noise of a few lines, as the natural log of one more than `Scorer.noise`. Less costs nothing.
    few_lines: float = 1.0


@dataclass(frozen=True)
class StrokeModel:
    """The coefficients of three weighted sums, by the names of their inputs."""

    prior_mean: Mapping[str, float]
    intercept: Mapping[str, float]
    log_scale: Mapping[str, float]
    reference: Reference | None = None
    constants: Constants = field(default_factory=Constants)

    def log10_lr(self, inputs: Columns) -> Array:
        """For one hand, uncapped, from `Scorer.inputs`."""
        evidence = inputs["score"] - _weighted(self.intercept, inputs)
        return np.asarray(evidence * np.exp(-_weighted(self.log_scale, inputs)))


@cache
def shipped() -> StrokeModel:
    """The model for vectors of the shipped codebook."""
    stored = json.loads(FITTED.read_bytes())
    reference = Reference(**stored["reference"])
    return StrokeModel(stored["prior_mean"], stored["intercept"], stored["log_scale"], reference)


def prior_inputs(vectors: Sequence[StrokeVector | None], constants: Constants) -> Columns:
    """What foretells a document's similarity to other hands: how remote its writing is from that of the
    codebook, and the wear of its ground."""
    return {
        "constant": np.ones(len(vectors)),
        "remoteness": np.log(trait(vectors, "remoteness").clip(_LEAST_REMOTE, constants.unknown) / _FAMILIAR),
        "wear": (trait(vectors, "grain").clip(0, _MOST_GRAIN) / _MOST_GRAIN) ** 2,
    }


def readability(vectors: Sequence[StrokeVector | None], constants: Constants) -> Array:
    """What each document's similarities are multiplied by, up to 1. Unreadable strokes add nothing to a
    vector but a blur that all worn documents share, and the correction for noise would inflate that."""
    least = np.minimum(constants.blurred, 2 * trait(vectors, "grain")) + 1e-9
    return np.sqrt(np.minimum(trait(vectors, "remoteness") / least, 1))


class Scorer:
    """Gives the log10 likelihood ratio of any two of the ``profiles``, uncapped; NaN without evidence.

    It is made in time that grows with the documents. So for a few queries against many references::

        Scorer(Profiles.of([*queries, *references])).matrix(rows_of_queries, rows_of_references)
    """

    def __init__(self, profiles: Profiles, model: StrokeModel | None = None) -> None:
        self.profiles, self.model, self.usable = profiles, model or shipped(), profiles.usable
        constants, self._reliability = self.model.constants, reliability(profiles.vectors)
        self._traits = prior_inputs(profiles.vectors, constants)
        self._readability = readability(profiles.vectors, constants)
        self._prior, of_sample = (
            _weighted(self.model.prior_mean, own).clip(0.1, 0.75)
            for own in (self._traits, prior_inputs(profiles.sample, constants))
        )
        readable = np.outer(self._readability, readability(profiles.sample, constants))
        # One more column, of no weight, stands for the documents that are not in the sample.
        similarity, prior = np.pad(profiles.with_sample * readable, ((0, 0), (0, 1))), self._prior[:, None]
        expected = (prior + np.append(of_sample, 0)) / 2
        score = (similarity - expected) / (1 - expected)
        least = np.maximum(expected - constants.shortfall, constants.unrelated)
        weight = np.clip((similarity - least) / constants.margin, 0, 1)
        weight *= expit(12 * (constants.own_hand - score))
        weight[:, -1] = weight[np.arange(len(weight)), profiles.column] = 0
        # Only hands that are more alike than usual can mislead, so the variance is that of the upper side.
        variance = 2 * np.square(score.clip(0) / constants.deviation)
        self._terms = np.array([weight, weight * (similarity - prior), weight * variance], np.float32)
        self._sums = self._terms.sum(axis=2, dtype=float)

    def cohort(self, one: Labels, without: Labels) -> Array:
        """For each of ``one``: by how much its cohort is more like it than the prior expects, the deviation
        of their scores over the usual one, and the prior's share in both. The cohort lacks ``without``."""
        count, excess, variance = self._sums[:, one] - self._terms[:, one, self.profiles.column[without]]
        prior = self.model.constants.prior_weight
        count += prior
        return np.array([excess / count, np.sqrt((variance + prior) / count), prior / count])

    def inputs(self, first: Labels, second: Labels, similarity: Array) -> Columns:
        """What the model reads of these pairs."""
        excess, deviation, prior_share = (self.cohort(first, second) + self.cohort(second, first)) / 2
        expected, constants = (self._prior[first] + self._prior[second]) / 2, self.model.constants
        similarity = similarity * self._readability[first] * self._readability[second]
        return {
            "score": -np.log(constants.ceiling - np.minimum((similarity - expected) / (1 - expected), 1)),
            **{name: (own[first] + own[second]) / 2 for name, own in self._traits.items()},
            "other_script": np.maximum(constants.unrelated + constants.margin - similarity, 0),
            "cohort_excess": excess,
            "cohort_deviation": np.log(np.maximum(deviation, 1)),
            "prior_share": prior_share,
            "noise": np.maximum(np.log1p(self.noise(first, second)) - constants.few_lines, 0),
        }

    def noise(self, first: Labels, second: Labels) -> Array:
        """The noise in the product of two vectors, relative to its signal."""
        return np.asarray(
            np.sqrt(1 / (self._reliability[first] * self._reliability[second] + 1e-9) - 1 + 1e-6)
        )

    def log10_lr(self, first: Labels, second: Labels, similarity: Array) -> Array:
        """Of pairs whose ``similarity`` is known."""
        ratios = np.empty(len(first))
        for start in range(0, len(first), _AT_ONCE):
            part = slice(start, start + _AT_ONCE)
            ratios[part] = self.model.log10_lr(self.inputs(first[part], second[part], similarity[part]))
        return np.where(self.usable[first] & self.usable[second], ratios, np.nan)

    def matrix(self, rows: Labels, columns: Labels) -> Array:
        """(rows, columns): of each with each."""
        similarity = ratio_matrix(*([self.profiles.vectors[at] for at in side] for side in (rows, columns)))
        first, second = np.repeat(rows, len(columns)), np.tile(columns, len(rows))
        return self.log10_lr(first, second, similarity.ravel().astype(float)).reshape(similarity.shape)

    def weigh(self, evidence: StrokeEvidence, names: Sequence[str], has_books: bool = False) -> Weights:
        """What the strokes weigh in each pair of the ``evidence`` that has these profiles. That most
        documents are alike earns no caution in a corpus that ``has_books``."""
        first, second = evidence.pairs.first, evidence.pairs.second
        log10_lr = self.log10_lr(first, second, evidence.similarity)
        similarity = np.where(np.isnan(log10_lr), np.nan, evidence.similarity.clip(0, 1.5))
        return Weights(
            first,
            second,
            gap=2 * (1 - similarity) / (1 + similarity),
            error=4 * self.noise(first, second) / np.sqrt(_DIMENSIONS) / (1 + similarity) ** 2,
            log10_lr=log10_lr,
            writing=np.where(self.usable, trait(self.profiles.vectors, "length"), 0),
            warnings=self._cautions(names, has_books),
            reference=self.model.reference,
        )

    def _cautions(self, names: Sequence[str], has_books: bool) -> list[str]:
        def some(chosen: Flags) -> str:
            listed = sorted(names[number] for number in np.flatnonzero(chosen).tolist())
            return (
                f"{counted(len(listed), 'document')} ({', '.join(listed[:3])}{', ...' * (len(listed) > 3)})"
            )

        vectors, carved, usable, warnings = self.profiles.vectors, self.profiles.carved, self.usable, []
        length, each = trait(vectors, "length"), np.flatnonzero(usable)
        if carved.any():
            warnings.append(
                f"the strokes of {some(carved)} count for nothing: the writing is taken to be carved, "
                "and shadows and grain hide the hand. Mark some letters; or, if it is ink, set writing to ink"
            )
        if (scraps := (length < LEAST_LENGTH) & ~carved).any():
            warnings.append(f"too little writing was found for strokes to be evidence in {some(scraps)}")
        if (little := usable & (length < _LITTLE)).any():
            warnings.append(f"little clear writing was found in {some(little)}, so strokes weigh less there")
        strange = usable & ((trait(vectors, "remoteness") > _REMOTE) | (trait(vectors, "grain") > _WORN))
        if strange.sum() > max(1, len(each) / 4):
            warnings.append(
                f"the writing of {some(strange)} is worn, or in a script unlike those that samehand was "
                "fitted to. Different hands look alike there, so more stays undecided"
            )
        elif len(each) > 4 and not has_books and np.median(self.profiles.with_sample[each]) > _ALIKE:
            warnings.append(
                "the strokes of most documents are unusually alike, as in one school or with one main "
                "writer. The model cannot always tell which"
            )
        return warnings


def _weighted(coefficients: Mapping[str, float], columns: Columns) -> Array:
    return np.asarray(sum(coefficient * columns[name] for name, coefficient in coefficients.items()))
