"""Fit the model that turns the evidence of letters into a likelihood ratio, and write its coefficients.

    python -m lab.fitting.letters DATA [--out FILE]

Each set is used whole, thinned, with scraps and with few letters, and each of its pairs also as a corpus of
two. The reference pairs that are written beside the coefficients come from fits without their collection.
"""

import argparse
import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict, astuple, dataclass, fields, replace
from pathlib import Path

import numpy as np
from scipy.optimize import minimize

from lab.datasets.letter_sets import LetterSet, letter_sets
from lab.datasets.subsets import few_letters, thinned, with_scraps
from samehand.evidence.letters.likeness import Likenesses
from samehand.evidence.letters.record import LetterEvidence
from samehand.evidence.pairs import Array, Flags
from samehand.grid.cells import Grid
from samehand.hands.calibration.cost import bits, cllr
from samehand.hands.calibration.letters import FITTED, FORMAT_VERSION, Coefficients, LetterInputs, LetterModel
from samehand.hands.rule import capped
from samehand.hands.weights import Reference

# Most pairs of a corpus are by two hands, so the cost is that at these odds for one.
_PRIOR_ODDS = 0.1
# Where the search starts. A coefficient that the training set says nothing of stays there.
_START = Coefficients(
    one_hand=0.5,
    spread=0.25,
    distance=0.5,
    sampling=0.5,
    per_letter=0.25,
    carved_discount=0,
    lean=0,
    contrast=0.5,
    cohort=0,
)
_UNITS = np.array([0.5, 0.25, 0.5, 0.5, 0.25, 0.5, 0.1, 0.5, 0.5])
_BOUNDS = [(0.01, None)] * 5 + [(0, 1.8)] + [(0, None)] * 3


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
            alone = replace(sample.inputs, contrast=unknown, usual_gap=unknown)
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
    return Sample(
        source, grid is source.made[0], LetterInputs(*(x[kept] for x in astuple(inputs))), same, weight
    )


def fit(samples: Sequence[Sample], without: str = "") -> LetterModel:
    """The model of least cost on the samples, ``without`` those of one collection."""
    samples = [each for each in samples if each.source.collection != without]
    inputs = LetterInputs(
        *(np.concatenate([getattr(x.inputs, own.name) for x in samples]) for own in fields(LetterInputs))
    )
    same, weight = np.concatenate([x.same for x in samples]), np.concatenate([x.weight for x in samples])
    weight = weight / np.where(same, weight[same].sum(), _PRIOR_ODDS * weight[~same].sum())

    def cost(trial: Array) -> float:
        top, slope = Coefficients(*trial * _UNITS).line(inputs)
        return float(weight @ bits(top - slope * np.maximum(inputs.gap, 0), same, np.log10(_PRIOR_ODDS)))

    found = minimize(
        cost, astuple(_START) / _UNITS, method="L-BFGS-B", bounds=_BOUNDS, options={"ftol": 1e-7}
    )
    return LetterModel.fitted_to(inputs, Coefficients(*(found.x * _UNITS).round(3).tolist()))


def held_out(samples: Sequence[Sample]) -> dict[str, LetterModel]:
    """For each collection, the model that was fitted without it."""
    return {name: fit(samples, name) for name in dict.fromkeys(each.source.collection for each in samples)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, help="the folder of real data sets")
    parser.add_argument("--out", type=Path, default=FITTED, help="the file for the coefficients")
    arguments = parser.parse_args()
    samples = training_set(letter_sets(arguments.data).values())
    model, models = fit(samples), held_out(samples)
    print("All sets:", model.coefficients)
    ratios, truths = [], []
    for sample in (each for each in samples if each.whole):
        source, own = sample.source, models[sample.source.collection]
        log10_lr = capped(own.ratio_at(sample.inputs)(sample.inputs.gap))
        print(f"{source.name}: Cllr {cllr(log10_lr, sample.same):.3f} by", own.coefficients)
        if source.weight == 1:
            ratios.append(log10_lr)
            truths.append(sample.same)
    log10_lr, same = np.concatenate(ratios), np.concatenate(truths)
    fitted = replace(model, reference=Reference.of(log10_lr[same], log10_lr[~same]))
    lines = [
        f'"{key}": {json.dumps(value)}'
        for key, value in {"format_version": FORMAT_VERSION, **asdict(fitted)}.items()
    ]
    arguments.out.write_text("{\n  " + ",\n  ".join(lines) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    main()
