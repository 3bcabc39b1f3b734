"""The likelihood ratio of a pair by its strokes. ``training/strokes.py`` fits the coefficients.

    log10 LR = (closeness - balance) / doubt

*Closeness* is -ln(1.05 - ratio). The *balance* is the closeness at which the evidence is even, and the
*doubt* is how much more it takes to multiply the odds by ten. Both rest mainly on the *background*: the
closeness of two different hands in material like this. The corpus shows that if it is large enough, and
otherwise the script's remoteness and the ground's grain foretell it.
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
_MOST_BACKGROUND = 0.55  # A ratio. Where the usual one is higher, most of the corpus may be by one hand.
_LEAST_FORETOLD = 0.1  # No set has hands that are less alike.
_PRIOR_DOCUMENTS = 2  # The corpus is trusted by half once it has so many besides the pair.
# A pair whose usual ratio is this far below the foretold one is among other material, which says nothing of
# its own. Trust in the corpus falls to nothing between the two.
_OUT_OF_PLACE = (0.1, 0.25)
_MOST_REMOTE, _MOST_GRAIN = 0.3, 0.3  # The model was fitted to hardly any page beyond these.
_STRANGE = 0.38  # A background ratio that earns a warning.
_DIMENSIONS = 1500  # In which a vector's noise is independent, in effect.

Columns = Mapping[str, Array]


@dataclass(frozen=True)
class StrokeModel:
    """Three weighted sums, with the coefficients by the name of their input: the ratio that is ``foretold``
    for two hands, the ``balance``, and the log of the ``doubt``."""

    foretold: Mapping[str, float]
    balance: Mapping[str, float]
    doubt: Mapping[str, float]
    reference: Reference | None = None

    def inputs(self, measures: Columns) -> dict[str, Array]:
        """For each pair, what its balance and doubt rest on. ``few`` is the lack of trust in the corpus."""
        foretold = _weighted(self.foretold, measures).clip(_LEAST_FORETOLD, _MOST_BACKGROUND)
        usual, besides = measures["usual"].clip(0, _MOST_BACKGROUND), (measures["others"] - 1).clip(0)
        trust = besides / (besides + _PRIOR_DOCUMENTS) * np.interp(foretold - usual, _OUT_OF_PLACE, (1, 0))
        return {
            "constant": measures["constant"],
            "background": closeness(trust * usual + (1 - trust) * foretold),
            "few": 1 - trust,
            "remoteness": measures["remoteness"],
            "grain": measures["grain"],
            "noise": np.log1p(measures["noise"]),
        }

    def terms(self, measures: Columns) -> tuple[Array, Array]:
        """Each pair's balance and doubt."""
        inputs = self.inputs(measures)
        return _weighted(self.balance, inputs), np.exp(_weighted(self.doubt, inputs))


def _weighted(coefficients: Mapping[str, float], columns: Columns) -> Array:
    return np.asarray(sum(coefficient * columns[name] for name, coefficient in coefficients.items()))


@cache
def shipped_model() -> StrokeModel:
    """The model for vectors of the shipped codebook."""
    try:
        stored = json.loads(SHIPPED.read_bytes())
        reference = Reference(**{name: tuple(values) for name, values in stored["reference"].items()})
        return StrokeModel(stored["foretold"], stored["balance"], stored["doubt"], reference)
    except (OSError, KeyError, ValueError) as error:
        raise SamehandError(f"{SHIPPED} is missing or damaged. Install samehand again.") from error


def closeness(ratio: Array) -> Array:
    """About 0 for unrelated writing, and 3 for writing that cannot be told apart."""
    return np.asarray(-np.log(_CEILING - np.minimum(ratio, 1)))


def pair_measures(evidence: StrokeEvidence) -> dict[str, Array]:
    """For each pair, the means of its two documents' measures, and the ``noise`` of their product."""
    first, second = evidence.first, evidence.second
    by_document = {
        "usual": evidence.usual,
        "others": evidence.others,
        "remoteness": evidence.remoteness.clip(0, _MOST_REMOTE),
        "grain": evidence.grain.clip(0, _MOST_GRAIN),
    }
    return {
        "constant": np.ones(len(first)),
        "noise": np.sqrt(1 / (evidence.reliability[first] * evidence.reliability[second] + 1e-9) - 1 + 1e-6),
        **{name: (values[first] + values[second]) / 2 for name, values in by_document.items()},
    }


def usable(evidence: StrokeEvidence) -> Flags:
    """The documents whose strokes are evidence: those in ink, with enough writing."""
    return (evidence.length >= LEAST_LENGTH) & ~evidence.carved


def weigh(evidence: StrokeEvidence, names: Sequence[str] = (), model: StrokeModel | None = None) -> Weights:
    """What the strokes weigh in each pair. With the documents' ``names`` it has the `cautions` too."""
    model = model or shipped_model()
    measures, heard = pair_measures(evidence), usable(evidence)
    balance, doubt = model.terms(measures)
    first, second = evidence.first, evidence.second
    ratio = np.where(heard[first] & heard[second], evidence.ratio.clip(0, 1.5), np.nan)
    return Weights(
        first,
        second,
        gap=2 * (1 - ratio) / (1 + ratio),
        error=4 * measures["noise"] / np.sqrt(_DIMENSIONS) / (1 + ratio) ** 2,
        at=lambda gap: (closeness((2 - gap) / (2 + gap.clip(-1))) - balance) / doubt,
        writing=np.where(heard, evidence.length, 0),
        warnings=tuple(cautions(evidence, names, model)) if len(names) else (),
        reference=model.reference,
    )


def cautions(evidence: StrokeEvidence, names: Sequence[str], model: StrokeModel) -> list[str]:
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
    own = {"constant": np.ones(len(heard)), "remoteness": evidence.remoteness, "grain": evidence.grain}
    strange = heard & (_weighted(model.foretold, own) > _STRANGE)
    if strange.sum() > max(1, heard.sum() / 4):
        warnings.append(
            f"the writing of {some(strange)} is worn, or in a script unlike those that the strokes' codebook "
            "was fitted to. Different hands look alike there, so the doubt is wider and more stays undecided"
        )
    elif heard.sum() > 2 + _PRIOR_DOCUMENTS and np.median(evidence.usual[heard]) > _STRANGE:
        warnings.append(
            "the strokes of most documents are unusually alike, as in one school or with one main writer. "
            "The model cannot tell which, so the doubt is wider and more stays undecided"
        )
    return warnings
