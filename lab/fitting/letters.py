"""Fit the model that turns the evidence of letters into a likelihood ratio, and write its coefficients.

    python -m lab.fitting.letters DATA --cache CACHE [--out FILE]

Each set is used whole, thinned, with scraps and with few letters, and each of its pairs also as a corpus of
two. The reference pairs that are written beside the coefficients come from fits without their collection.
"""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np
from scipy.optimize import minimize

from lab.datasets.letter_sets import LetterSet, letter_sets
from lab.datasets.photographs import command_line
from lab.datasets.subsets import few_letters, thinned, with_scraps
from lab.fitting.strokes import cost, write_model
from samehand.evidence.letters.likeness import Likenesses
from samehand.evidence.letters.record import LetterEvidence
from samehand.evidence.pairs import Array, Flags
from samehand.grid.cells import Grid
from samehand.hands.calibration.letters import FITTED, FORMAT_VERSION, LetterInputs, LetterModel
from samehand.hands.weights import Reference

# Where the search starts. A coefficient that the training set says nothing of stays there.
_START = {
    "one_hand": 0.7,
    "spread": 0.15,
    "distance": 0.15,
    "sampling": 0.25,
    "per_letter": 0.1,
    "per_carved_letter": 0.15,
    "contrast": 0.6,
    "cohort": 0.3,
}
_BOUNDS = [(0.01, None)] * 5 + [(0, None)] * 3


@dataclass(frozen=True, eq=False)
class Sample:
    """Pairs of known truth from one ``source``, each with its ``weight``. ``whole`` is for the set as it
    is."""

    source: LetterSet
    whole: bool
    inputs: LetterInputs
    same: Flags
    weight: Array


def training_set(sets: Iterable[LetterSet]) -> list[Sample]:
    """The pairs of every set, in all its forms."""
    samples = []
    for source in sets:
        grid = source.made[0]
        forms: list[tuple[Grid, float]] = [(grid, 2), (with_scraps(grid, 0), 2)]
        forms += [(thinned(grid, most, 0), 1) for most in (5, 3, 2)]
        forms += [(few_letters(grid, letters, 0), 1) for letters in (1, 3)]
        for form, share in forms:
            sample = _sample(source, form, share)
            unknown = np.full(len(sample.same), np.nan)
            alone = sample.inputs._replace(contrast=unknown, usual_gap=unknown)
            samples += [sample, replace(sample, whole=False, inputs=alone)]
    return samples


def _sample(source: LetterSet, grid: Grid, share: float) -> Sample:
    """One hand and two weigh the same in it, and a hand weighs by its documents, not by their pairs."""
    evidence = LetterEvidence.of(Likenesses.of(grid))
    inputs, first, second = LetterInputs.of(evidence), evidence.pairs.first, evidence.pairs.second
    names = np.array(grid.documents)[evidence.order]
    hand = np.unique([source.made[1][name] for name in names], return_inverse=True)[1]
    kept = ~np.isnan(inputs.gap) & list(map(source.is_sure, names[first], names[second]))
    same = (hand[first] == hand[second])[kept]
    weight = np.where(same, 1 / np.bincount(hand)[hand[first[kept]]], 1)
    weight *= source.weight * share / np.bincount(same, weight, 2)[same.astype(int)]
    own = LetterInputs(*(values[kept] for values in inputs))
    return Sample(source, grid is source.made[0], own, same, weight)


def fit(samples: Sequence[Sample], without: str = "", **fixed: float) -> LetterModel:
    """The model of least cost on the samples, ``without`` those of one collection. The numbers that are
    ``fixed`` are not fitted."""
    inputs, same, weight = stacked([each for each in samples if each.source.collection != without])

    def model(values: Array) -> LetterModel:
        return LetterModel(**dict(zip(_START, values.tolist(), strict=True)) | fixed)

    found = minimize(
        lambda trial: cost(model(trial).log10_lr(inputs), same, weight)[0],
        list(_START.values()),
        method="L-BFGS-B",
        bounds=_BOUNDS,
        options={"ftol": 1e-5},
    )
    return model(found.x.round(3))


def stacked(samples: Sequence[Sample]) -> tuple[LetterInputs, Flags, Array]:
    """The inputs, truths and weights of all their pairs."""
    same, weight = np.concatenate([x.same for x in samples]), np.concatenate([x.weight for x in samples])
    return LetterInputs(*np.hstack([each.inputs for each in samples])), same, weight


def held_out(samples: Sequence[Sample], **fixed: float) -> dict[str, LetterModel]:
    """For each collection, the model that was fitted without it."""
    return {
        name: fit(samples, name, **fixed)
        for name in dict.fromkeys(each.source.collection for each in samples)
    }


if __name__ == "__main__":
    parser = command_line(__doc__)
    parser.add_argument("--out", type=Path, default=FITTED, help="the file for the coefficients")
    arguments = parser.parse_args()
    samples = training_set(letter_sets(arguments.data, arguments.cache).values())
    models, real = held_out(samples), [each for each in samples if each.whole and each.source.weight == 1]
    log10_lr = np.concatenate([models[each.source.collection].log10_lr(each.inputs) for each in real])
    reference = Reference.of(log10_lr, np.concatenate([each.same for each in real]))
    coefficients = {name: value for name, value in asdict(fit(samples)).items() if name in _START}
    write_model(arguments.out, FORMAT_VERSION, {"coefficients": coefficients, "reference": asdict(reference)})
