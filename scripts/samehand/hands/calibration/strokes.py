"""The likelihood ratio of two pieces of writing by their strokes. ``lab.fitting.strokes`` fits the model.

    score    = (similarity - cohort mean) / (1 - cohort mean)
    log10 LR = (-ln(CEILING - score) - intercept) / scale

A document's *cohort* is the other hands of its script in the corpus. The *intercept* and the log of the
*scale* are weighted sums of the pair's inputs. ``docs/method.md`` explains each.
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
FORMAT_VERSION = 2

Columns = Mapping[str, Array]

_FAMILIAR = 0.35  # The squared norm, without noise, of a clean page's vector in a familiar script.
_NORMS, _MOST_GRAIN = (0.1, 0.8), 0.3  # Hardly any page of the fit lies beyond these.
_USUAL_DEVIATION = 0.13  # Of the scores of other hands. No real cohort has under half of it.
_DIMENSIONS = 1500  # In which a vector's noise is independent, in effect.
_AT_ONCE = 500_000  # Pairs.
# What earns a caution: the length of strokes, the remoteness and grain, and the median similarity.
_LITTLE, _REMOTE, _WORN, _ALIKE = 100, 0.45, 0.12, 0.5


@dataclass(frozen=True)
class Constants:
    """The numbers that are set, not fitted. ``lab.measuring.ablation`` shows what each is worth."""

    #: A document is in another script if its similarity is under ``unrelated``, or ``shortfall`` under the
    #: prior mean. It counts in full from a ``margin`` above that.
    unrelated: float = 0.05
    shortfall: float = 0.12
    margin: float = 0.1
    #: From about this score against the prior mean, a document may be by the same hand, and counts less for
    #: the cohort's mean. It counts for the deviation up to the second, which would show a school.
    own_hand: float = 0.15
    school: float = 0.4
    #: The prior counts as so many documents of a cohort.
    prior_weight: float = 2.0
    #: The nearer this is to 1, the more a very high score counts beside a high one.
    ceiling: float = 1.15
    #: The remoteness of a script that is wholly unknown. More comes from a regular hand.
    unknown: float = 0.45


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


def prior_inputs(vectors: Sequence[StrokeVector | None]) -> Columns:
    """What foretells a document's similarity to other hands: the norm of its vector, which is large in an
    unfamiliar script, and the wear of its ground."""
    return {
        "constant": np.ones(len(vectors)),
        "norm": np.log(trait(vectors, "within").clip(*_NORMS) / _FAMILIAR),
        "wear": (trait(vectors, "grain").clip(0, _MOST_GRAIN) / _MOST_GRAIN) ** 2,
    }


class Scorer:
    """Gives the log10 likelihood ratio of any two of the ``profiles``, uncapped; NaN without evidence.

    It is made in time that grows with the documents. So for a few queries against many references::

        Scorer(Profiles.of([*queries, *references])).matrix(rows_of_queries, rows_of_references)
    """

    def __init__(self, profiles: Profiles, model: StrokeModel | None = None) -> None:
        self.profiles, self.model, self.usable = profiles, model or shipped(), profiles.usable
        vectors, constants = profiles.vectors, self.model.constants
        self._traits, self._reliability = prior_inputs(vectors), reliability(vectors)
        self._remoteness = np.log(trait(vectors, "remoteness").clip(_FAMILIAR, constants.unknown) / _FAMILIAR)
        self._prior, of_sample = (
            _weighted(self.model.prior_mean, own).clip(0.1, 0.75)
            for own in (self._traits, prior_inputs(profiles.sample))
        )
        # One more column, of no weight, stands for the documents that are not in the sample.
        similarity, prior = np.pad(profiles.with_sample, ((0, 0), (0, 1))), self._prior[:, None]
        least = np.maximum(prior - constants.shortfall, constants.unrelated)
        between = (prior + np.append(of_sample, 0)) / 2
        score = (similarity - between) / (1 - between)
        in_script = np.clip((similarity - least) / constants.margin, 0, 1)
        in_script[:, -1] = in_script[np.arange(len(vectors)), profiles.column] = 0
        weight, wider = (
            in_script * expit(12 * (most - score)) for most in (constants.own_hand, constants.school)
        )
        mean = self._shrunk((weight * similarity).sum(1), weight.sum(1), self._prior)[:, None]
        # Only hands that are more alike than usual can mislead, so the deviation is that of the upper side.
        squares = 2 * np.square(((similarity - mean) / (1 - mean)).clip(0))
        self._terms = np.array([weight, weight * similarity, wider, wider * squares], np.float32)
        self._sums = self._terms.sum(axis=2, dtype=float)

    def _shrunk(self, total: Array | float, count: Array, prior: Array | float) -> Array:
        weight = self.model.constants.prior_weight
        return (total + weight * prior) / (count + weight)

    def cohort(self, one: Labels, without: Labels) -> Array:
        """For each of ``one``: its cohort's mean similarity, the deviation of its scores, and the share that
        the prior has in that mean. The document ``without`` is left out of the cohort."""
        count, total, wider, squares = self._sums[:, one] - self._terms[:, one, self.profiles.column[without]]
        mean, variance = (
            self._shrunk(total, count, self._prior[one]),
            self._shrunk(squares, wider, _USUAL_DEVIATION**2),
        )
        return np.array([mean, np.sqrt(variance), self._shrunk(0, count, 1)])

    def inputs(self, first: Labels, second: Labels, similarity: Array) -> Columns:
        """What the model reads of these pairs."""
        mean, deviation, prior_share = (self.cohort(first, second) + self.cohort(second, first)) / 2
        norm, wear = self._traits["norm"], self._traits["wear"]
        return {
            "score": -np.log(self.model.constants.ceiling - np.minimum((similarity - mean) / (1 - mean), 1)),
            "constant": np.ones(len(first)),
            "cohort_mean": mean,
            "cohort_deviation": np.log(np.maximum(deviation / _USUAL_DEVIATION, 0.5)),
            "prior_share": prior_share,
            "unfamiliarity": prior_share * (self._remoteness[first] + self._remoteness[second]) / 2,
            "noise": np.log1p(self.noise(first, second)),
            "wear": (wear[first] + wear[second]) / 2,
            "mismatch": np.abs(norm[first] - norm[second]),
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
