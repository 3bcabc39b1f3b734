"""The likelihood ratio of a pair by its strokes. ``lab/fitting/strokes.py`` fits the coefficients.

    log10 LR = (closeness - balance) / doubt + emphasis * prominence

*Closeness* rises with the pair's ratio, about the mean of other hands. The *balance* is the closeness at
which the evidence is even, and the *doubt* is how much more it takes to multiply the odds by ten. The corpus
shows where other hands lie if it has some, and otherwise the two documents' script and ground foretell it.
In a corpus of some size, *prominence* adds how far the pair stands out among the other pairs.
"""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from samehand.errors import SamehandError
from samehand.evidence.pairs import Array, Flags
from samehand.evidence.strokes import StrokeEvidence
from samehand.evidence.strokes.cohort import SCATTER, Cohort, centre_and_spread
from samehand.hands.weights import Reference, Weights
from samehand.plurals import counted

SHIPPED = Path(__file__).with_name("strokes.json")

#: Of strokes, in letter sizes: some five letters give nothing, and some hundred are little.
LEAST_LENGTH, LITTLE_LENGTH = 10, 100

_CEILING = 1.4
_FORETOLD = (0.1, 0.75)  # No set has hands that are less alike, or more.
_PRIOR_HANDS = 1  # The cohort is trusted by half once it has so many.
# A pair whose usual ratio falls short of the foretold one is among other material, which says nothing of its
# own. Trust in the cohort falls to nothing between these shortfalls. Less is the foretelling's own error.
_OUT_OF_PLACE = (0.07, 0.25)
_LEAST_SCATTER = 0.08  # With less, the balance would sink to where two hands usually lie.
_FAMILIAR = 0.35  # The ``within`` of a clean page in a familiar script.
_UNKNOWN = 0.45  # The remoteness of a script that is wholly unknown. More comes from a regular hand.
_CROWDED = 0.2  # Of ``within``, different hands seldom keep less to themselves.
_WITHIN, _MOST_GRAIN = (0.1, 0.8), 0.3  # The model was fitted to hardly any page beyond these.
_STRANGE, _WORN, _ALIKE = 0.45, 0.12, 0.5  # The remoteness, grain and usual ratio that earn a warning.
_OTHERS = (6, 12)  # From so many other documents on, a corpus begins to show contrast, and shows it fully.
# A pair's belonging must lie within the inner two, and counts for nothing beyond the outer. Two documents
# in a script of their own stand out whoever wrote them.
_BELONGING = (0.5, 0.9, 1.5, 2.5)
_SHARED = (0.05, 0.1)  # Below these usual ratios the corpus is of many scripts, and each of them stands out.
_MOST_PROMINENCE = 4  # Deviations. Two hands lie further out too seldom to tell how often.
_VARIED = (0.05, 0.3)  # Hands to a document. With fewer, a hand's own pairs are many of the usual ones.
_DIMENSIONS = 1500  # In which a vector's noise is independent, in effect.

Columns = Mapping[str, Array]


class StrokeInputs(NamedTuple):
    """By pair: what centres its ratio, what turns that into its contrast and how much that is ``heeded``, and
    the ``columns`` that its balance and doubt rest on."""

    centre: Array
    spread: Array
    slope: Array
    offset: Array
    heeded: Array
    columns: Columns

    def closeness(self, ratio: Array) -> Array:
        """About -0.3 for two hands, and 0.9 for writing that cannot be told apart."""
        return np.asarray(-np.log(_CEILING - np.minimum((ratio - self.centre) / self.spread, 1)))

    def prominence(self, ratio: Array) -> Array:
        """The contrast beyond what is ordinary, as far as it is heeded."""
        return np.asarray(self.heeded * np.clip(ratio * self.slope - self.offset, 0, _MOST_PROMINENCE))


@dataclass(frozen=True)
class StrokeModel:
    """Three weighted sums, with the coefficients by the name of their input: the ratio that is ``foretold``
    for two hands, the ``balance``, and the log of the ``doubt``. Prominence counts by the ``emphasis``."""

    foretold: Mapping[str, float]
    balance: Mapping[str, float]
    doubt: Mapping[str, float]
    emphasis: float = 0.0
    reference: Reference | None = None

    def inputs(self, measures: Columns) -> StrokeInputs:
        """From `pair_measures`. ``docs/strokes.md`` says what each column stands for."""
        foretold, hands = _weighted(self.foretold, measures).clip(*_FORETOLD), measures["hands"]
        below = foretold - (measures["usual_a"] + measures["usual_b"]) / 2
        trust = hands / (hands + _PRIOR_HANDS) * np.interp(below, _OUT_OF_PLACE, (1, 0))

        def cohort(side: str) -> Cohort:
            return Cohort(*(foretold + trust * (measures[f"{n}_{side}"] - foretold) for n in Cohort._fields))

        centre, spread = centre_and_spread(cohort("a"), cohort("b"))
        shown = np.interp(measures["others"], _OTHERS, (0, 1))
        shown *= np.interp(measures["shared"], _SHARED, (0, 1))
        shown *= np.interp(measures["belonging"], _BELONGING, (0, 1, 1, 0))
        columns = {
            "constant": measures["constant"],
            "few": 1 - trust,
            "strangeness": (1 - trust) * np.clip(measures["remoteness"], 0, np.log(_UNKNOWN / _FAMILIAR)),
            "scatter": trust * np.log(np.maximum(measures["scatter"], _LEAST_SCATTER) / SCATTER),
            "mismatch": measures["mismatch"],
            "variety": shown * np.interp(hands / measures["others"].clip(1), _VARIED, (0, 1)),
            "wear": measures["wear"],
            "crowding": np.maximum(-np.log(spread * _FAMILIAR / _CROWDED) - measures["script"], 0),
            "noise": np.log1p(measures["noise"]),
        }
        # Of a pair without noise the closeness has said all, and one without a cohort may be a school's.
        heeded = shown * np.sqrt(np.minimum(measures["noise"], 1)) * np.minimum(0.5 + trust, 1)
        return StrokeInputs(centre, spread, measures["slope"], measures["offset"], heeded, columns)

    def weigher(self, measures: Columns) -> Callable[[Array], Array]:
        """The function from these pairs' ratios to their log10 likelihood ratios."""
        inputs = self.inputs(measures)
        balance, doubt = (
            _weighted(self.balance, inputs.columns),
            np.exp(_weighted(self.doubt, inputs.columns)),
        )
        inputs = inputs._replace(columns={})  # They are large, and no longer needed.
        return lambda ratio: (
            (inputs.closeness(ratio) - balance) / doubt + self.emphasis * inputs.prominence(ratio)
        )


def _weighted(coefficients: Mapping[str, float], columns: Columns) -> Array:
    return np.asarray(sum(coefficient * columns[name] for name, coefficient in coefficients.items()))


@cache
def shipped_model() -> StrokeModel:
    """The model for vectors of the shipped codebook."""
    try:
        stored = json.loads(SHIPPED.read_bytes())
        reference = Reference(**{name: tuple(values) for name, values in stored["reference"].items()})
        return StrokeModel(
            stored["foretold"], stored["balance"], stored["doubt"], stored["emphasis"], reference
        )
    except (OSError, KeyError, ValueError) as error:
        raise SamehandError(f"{SHIPPED} is missing or damaged. Install samehand again.") from error


def pair_measures(evidence: StrokeEvidence) -> dict[str, Array]:
    """For each pair, its two documents' cohorts, the means of their other measures, and the ``noise`` of
    their product. Two documents alone have no cohort."""
    first, second = evidence.first, evidence.second
    script, remoteness = np.log(np.clip([evidence.within, evidence.remoteness], *_WITHIN) / _FAMILIAR)
    grain, (slope, offset) = evidence.grain.clip(0, _MOST_GRAIN), evidence.contrast.excess(first, second)
    by_document = {
        "others": evidence.others,
        "shared": evidence.contrast.shared,
        "belonging": evidence.contrast.belonging,
        "hands": np.where(evidence.others > 1, evidence.hands, 0),
        "scatter": evidence.scatter,
        "script": script,
        "remoteness": remoteness,
        "grain": grain,
    }
    return {
        "constant": np.ones(len(first)),
        "noise": np.sqrt(1 / (evidence.reliability[first] * evidence.reliability[second] + 1e-9) - 1 + 1e-6),
        "mismatch": np.abs(script[first] - script[second]),
        "wear": np.abs(grain[first] ** 2 - grain[second] ** 2) / _MOST_GRAIN**2,
        "slope": slope,
        "offset": offset,
        **{name: (values[first] + values[second]) / 2 for name, values in by_document.items()},
        **{f"{name}_a": values for name, values in evidence.cohort.of(first)._asdict().items()},
        **{f"{name}_b": values for name, values in evidence.cohort.of(second)._asdict().items()},
    }


def usable(evidence: StrokeEvidence) -> Flags:
    """The documents whose strokes are evidence: those in ink, with enough writing."""
    return (evidence.length >= LEAST_LENGTH) & ~evidence.carved


def weigh(evidence: StrokeEvidence, names: Sequence[str] = (), model: StrokeModel | None = None) -> Weights:
    """What the strokes weigh in each pair. With the documents' ``names`` it has the `cautions` too."""
    model = model or shipped_model()
    measures, heard = pair_measures(evidence), usable(evidence)
    of_ratio = model.weigher(measures)
    first, second = evidence.first, evidence.second
    ratio = np.where(heard[first] & heard[second], evidence.ratio.clip(0, 1.5), np.nan)
    return Weights(
        first,
        second,
        gap=2 * (1 - ratio) / (1 + ratio),
        error=4 * measures["noise"] / np.sqrt(_DIMENSIONS) / (1 + ratio) ** 2,
        at=lambda gap: of_ratio((2 - gap) / (2 + gap.clip(-1))),
        writing=np.where(heard, evidence.length, 0),
        warnings=tuple(cautions(evidence, names)) if len(names) else (),
        reference=model.reference,
    )


def cautions(evidence: StrokeEvidence, names: Sequence[str]) -> list[str]:
    """Plain warnings of carvings, of little writing, and of a corpus unlike the model's own."""

    def some(chosen: Flags) -> str:
        listed = sorted(names[number] for number in np.flatnonzero(chosen).tolist())
        return f"{counted(len(listed), 'document')} ({', '.join(listed[:3])}{', ...' * (len(listed) > 3)})"

    heard, warnings = usable(evidence), []
    if evidence.carved.any():
        warnings.append(
            f"the strokes of {some(evidence.carved)} count for nothing: the writing is taken to be carved, "
            "and shadows and grain hide the hand. Mark some letters; or, if it is ink, set writing to ink"
        )
    if (scraps := (evidence.length < LEAST_LENGTH) & ~evidence.carved).any():
        warnings.append(f"too little writing was found for strokes to be evidence in {some(scraps)}")
    if (little := heard & (evidence.length < LITTLE_LENGTH)).any():
        warnings.append(f"little clear writing was found in {some(little)}, so strokes weigh less there")
    if heard.sum() < 2:
        return warnings
    strange = heard & ((evidence.remoteness > _STRANGE) | (evidence.grain > _WORN))
    if strange.sum() > max(1, heard.sum() / 4):
        warnings.append(
            f"the writing of {some(strange)} is worn, or in a script unlike those that the strokes' codebook "
            "was fitted to. Different hands look alike there, so the doubt is wider and more stays undecided"
        )
    elif heard.sum() > 4 and np.median(evidence.cohort.usual[heard]) > _ALIKE:
        warnings.append(
            "the strokes of most documents are unusually alike, as in one school or with one main writer. "
            "The model cannot tell which, so the doubt is wider and more stays undecided"
        )
    return warnings
