"""The likelihood ratio of a pair by its strokes. ``training/strokes.py`` fits the coefficients.

    log10 LR = (closeness - balance) / doubt

*Closeness* is -ln(1.05 - ratio). The *balance* is the closeness at which the evidence is even, and the *doubt*
is how much more it takes to multiply the odds by ten. The balance and the log of the doubt are each a weighted
sum of a few inputs.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from samehand.errors import SamehandError
from samehand.evidence.pairs import Array, Flags
from samehand.evidence.strokes import StrokeEvidence
from samehand.hands.weights import Reference, Weights
from samehand.plurals import counted

SHIPPED = Path(__file__).with_name("strokes.json")

#: Of strokes, in letter sizes: some five letters give nothing, and some hundred are little.
LEAST_LENGTH, LITTLE_LENGTH = 10, 100

_CEILING = 1.05
_MOST_USUAL = 0.55  # A ratio. Where the usual one is higher, most of the corpus may well be by one hand.
_PRIOR_DOCUMENTS = 2  # The usual closeness is trusted by half once there are so many besides the pair.
_MOST_REMOTE = 1.5
_STRANGE_USUAL, _STRANGE_REMOTE = 0.4, 0.4
_DIMENSIONS = 1500  # In which a vector's noise is independent, in effect.


@dataclass(frozen=True)
class StrokeModel:
    """The coefficients of the ``balance`` and of the log of the ``doubt``, by the name of their input."""

    balance: Mapping[str, float]
    doubt: Mapping[str, float]
    reference: Reference | None = None

    def terms(self, inputs: Mapping[str, Array]) -> tuple[Array, Array]:
        """Each pair's balance and doubt."""
        balance, log_doubt = (
            sum(weight * inputs[name] for name, weight in part.items()) for part in (self.balance, self.doubt)
        )
        return np.asarray(balance), np.exp(log_doubt)


@cache
def shipped_model() -> StrokeModel:
    """The model for vectors of the shipped codebook."""
    try:
        stored = json.loads(SHIPPED.read_bytes())
        reference = Reference(**{name: tuple(values) for name, values in stored["reference"].items()})
        return StrokeModel(stored["balance"], stored["doubt"], reference)
    except (OSError, KeyError, ValueError) as error:
        raise SamehandError(f"{SHIPPED} is missing or damaged. Install samehand again.") from error


def closeness(ratio: Array) -> Array:
    """About 0 for unrelated writing, and 3 for writing that cannot be told apart."""
    return np.asarray(-np.log(_CEILING - np.minimum(ratio, 1)))


def model_inputs(evidence: StrokeEvidence) -> dict[str, Array]:
    """For each pair, what the balance and the doubt rest on."""

    def of_both(values: Array) -> Array:
        return np.asarray((values[evidence.first] + values[evidence.second]) / 2)

    besides = (of_both(evidence.others) - 1).clip(0)
    trust = besides / (besides + _PRIOR_DOCUMENTS)
    reliability = evidence.reliability[evidence.first] * evidence.reliability[evidence.second]
    return {
        "constant": np.ones(len(trust)),
        "usual": trust * closeness(of_both(evidence.usual).clip(0, _MOST_USUAL)),
        "few": 1 - trust,
        "remoteness": of_both(evidence.remoteness).clip(-_MOST_REMOTE, _MOST_REMOTE),
        "noise": np.log1p(np.sqrt(1 / reliability - 1)),
    }


def usable(evidence: StrokeEvidence) -> Flags:
    """The documents whose strokes are evidence: those in ink, with enough writing."""
    return (evidence.length >= LEAST_LENGTH) & ~evidence.carved


def weigh(evidence: StrokeEvidence, names: Sequence[str] = (), model: StrokeModel | None = None) -> Weights:
    """What the strokes weigh in each pair. With the documents' ``names`` it has the `cautions` too."""
    model = model or shipped_model()
    balance, doubt = model.terms(model_inputs(evidence))
    heard, first, second = usable(evidence), evidence.first, evidence.second
    ratio = np.where(heard[first] & heard[second], evidence.ratio.clip(0, 1.5), np.nan)
    ratio_error = np.sqrt(
        (1 / (evidence.reliability[first] * evidence.reliability[second]) - 1) / _DIMENSIONS
    )
    return Weights(
        first,
        second,
        gap=2 * (1 - ratio) / (1 + ratio),
        error=4 * ratio_error / (1 + ratio) ** 2,
        at=lambda gap: (closeness((2 - gap) / (2 + gap.clip(-1))) - balance) / doubt,
        writing=np.where(heard, evidence.length, 0),
        warnings=tuple(cautions(evidence, names)) if len(names) else (),
        reference=model.reference,
    )


def cautions(evidence: StrokeEvidence, names: Sequence[str]) -> list[str]:
    """Plain warnings of carvings, of little writing, and of a corpus unlike those the model was fitted to."""

    def some(chosen: Flags) -> str:
        listed = sorted(names[number] for number in np.flatnonzero(chosen))
        return f"{counted(len(listed), 'document')} ({', '.join(listed[:3])}{', ...' * (len(listed) > 3)})"

    heard, warnings = usable(evidence), []
    if evidence.carved.any():
        warnings.append(
            f"the strokes of {some(evidence.carved)} count for nothing: the writing is taken to be carved, and "
            "shadows and grain hide the hand. Mark some letters; or, if it is ink, set writing to ink"
        )
    if (scraps := (evidence.length < LEAST_LENGTH) & ~evidence.carved).any():
        warnings.append(f"too little writing was found for strokes to be evidence in {some(scraps)}")
    if (little := heard & (evidence.length < LITTLE_LENGTH)).any():
        warnings.append(f"little clear writing was found in {some(little)}, so strokes weigh less there")
    if heard.sum() > 2 + _PRIOR_DOCUMENTS and np.median(evidence.usual[heard]) > _STRANGE_USUAL:
        warnings.append(
            "the strokes of all these documents are unusually alike, as with worn ink, an unfamiliar script, or "
            "one school or writer. The model cannot tell which, so its doubt is wider and more stays undecided"
        )
    elif heard.sum() > 1 and np.median(evidence.remoteness[heard]) > _STRANGE_REMOTE:
        warnings.append(
            "this writing is unlike that to which the strokes' model was fitted. Different hands of an "
            "unfamiliar script look alike to it, so it asks more before it joins two documents"
        )
    return warnings
