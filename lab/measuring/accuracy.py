"""Verdicts and hands from letters, each set by a model that was fitted without its collection.

python -m lab.measuring.accuracy DATA --cache CACHE [--only left_out halved ...]
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import combinations
from typing import Any

import numpy as np

from lab.datasets import clips as datasets
from lab.datasets.letter_sets import SETTINGS, LetterSet, letter_sets
from lab.datasets.photographs import Photographs
from lab.datasets.subsets import Part, Parts, few_letters, thinned
from lab.fitting.letters import Sample, held_out, stacked, training_set
from lab.fitting.strokes import cost
from lab.measuring.baselines import shaus_turkel
from lab.measuring.baselines.hog import HogGrid
from lab.measuring.outcomes import Outcome, concluded, trainer_of
from lab.measuring.parts import run_parts, table
from samehand.grid.cells import Cell, Grid
from samehand.grid.memory import MemoryGrid
from samehand.hands.attribution import attribute
from samehand.hands.calibration.letters import LetterModel
from samehand.hands.conclusions import Attribution
from samehand.hands.evaluation import Evaluation, evaluate
from samehand.hands.rule import capped
from samehand.paper.scheme import attribute_by_paper
from samehand.registration.options import FitOptions

#: Likeness is exp(-score), so another score needs a scale. HOG is given the best of these, by the truth.
HOG_SCALES = (0.5, 0.75, 1.0, 1.25, 1.5, 2.0, 3.0, 4.0, 6.0)
#: The values that switch off a part of the model.
_OTHERWISE = {
    **dict.fromkeys(("sampling", "per_carved_letter", "contrast", "cohort"), 0),
    "most_legible": 99,
    "a_carved_letter": 99,
}


def calibrated(grid: Grid) -> Attribution:
    return attribute(grid, SETTINGS).answer


class _Scaled:
    """A grid whose scores are multiplied by ``scale``."""

    def __init__(self, grid: Grid, scale: float) -> None:
        self._grid, self._scale = grid, scale

    def __getattr__(self, name: str) -> Any:
        return getattr(self._grid, name)

    def within(self) -> Iterator[Cell]:
        return (replace(cell, score=cell.score * self._scale) for cell in self._grid.within())

    def across(self) -> Iterator[Cell]:
        return (replace(cell, score=cell.score * self._scale) for cell in self._grid.across())


def scored(answer: Attribution, truth: dict[str, str]) -> Evaluation:
    return evaluate(answer.hands, answer.pairs, truth)


def wrong_pairs(answer: Attribution, truth: dict[str, str]) -> str:
    """The confident errors: pairs of attributed documents that are joined or parted wrongly."""
    decided = answer.hands[answer.hands["hand"] != ""]
    pairs = combinations(zip(decided["hand"], decided["document"].map(truth), strict=True), 2)
    outcomes = [(a[0] == b[0], a[1] == b[1]) for a, b in pairs]
    return (
        f"{len(answer.hands) - len(decided)} of {len(answer.hands)} undecided; pairs joined rightly "
        f"{outcomes.count((True, True))}, joined wrongly {outcomes.count((True, False))}, "
        f"parted wrongly {outcomes.count((False, True))}"
    )


def row(name: str, result: Evaluation) -> str:
    def cell(score: str, style: str) -> str:
        interval = result.interval(score)
        return f"{result.scores[score]:{style}}" + (
            f" ({interval[0]:{style}}–{interval[1]:{style}})" if interval else ""
        )

    cells = [cell("pair_auc", ".4f"), cell("adjusted_rand_index", ".3f"), str(result.counts["hands_found"])]
    return (
        "| "
        + " | ".join([name, *cells, cell("same_hand_different", ".0%"), cell("other_different", ".0%")])
        + " |"
    )


@cache
def _samples(sets: Photographs) -> tuple[dict[str, LetterSet], list[Sample]]:
    own = letter_sets(sets.data, sets.cache)
    return own, training_set(own.values())


@cache
def _fitted(sets: Photographs) -> tuple[dict[str, LetterSet], dict[str, LetterModel]]:
    own, samples = _samples(sets)
    return own, held_out(samples)


def left_out(sets: Photographs) -> Iterator[str]:
    """Letters alone. In hellchar, papyri over 40 years apart count as two hands."""
    sources, models = _fitted(sets)
    grids = {name: (source, source.made[0]) for name, source in sources.items() if name != "pens"}
    iliad = sources["iliad"]
    grids["iliad, 3 samples of a letter"] = iliad, thinned(iliad.made[0], 3, 1)  # The fit has the draw 0.
    grids["iliad, 3 letters"] = iliad, few_letters(iliad.made[0], 3, 1)
    rows = {}
    for name, (source, grid) in grids.items():
        truth = source.made[1]
        units = datasets.column(sets.data / name / "truth.csv", "tm") if name == "notaries" else truth
        units = {each: each for each in truth} if name in ("clay", "cutters", "synthetic") else units
        outcome = Outcome(concluded(grid, letter_model=models[source.collection]), truth, units)
        pairs = outcome.pairs
        rows[name] = outcome.row(pairs[[source.is_sure(*pair) for pair in pairs.index]])
    yield from table("Set", rows)


def halved(sets: Photographs, draws: int = 20) -> Iterator[str]:
    """The marked Iliad by letters and strokes together: whole, and in random halves of its photographs."""
    sources, models = _fitted(sets)
    (grid, truth), vector = sources["iliad"].made, {page.name: page.vector() for page in sets["iliad"]}
    parts, random, size = Parts(grid), np.random.default_rng(0), len(grid.documents)
    options = {"letter_model": models["iliad"], "stroke_model": trainer_of(sets).model("iliad")}

    def outcome(own: Grid) -> Outcome:
        return Outcome(concluded(own, [vector[name] for name in own.documents], **options), truth, truth)

    yield from table("Set", {"iliad, with strokes": outcome(grid).row()})
    halves = [
        outcome(Part(parts, np.sort(random.permutation(size)[: size // 2]).tolist())) for _ in range(draws)
    ]
    indices = [own.scores()["adjusted_rand_index"] for own in halves]
    wrong = sum(own.pairs.query("~same")["joined"].sum() for own in halves)
    yield f"\n{draws} halves: index {np.mean(indices):.2f}, least {min(indices):.2f}; {wrong} joined wrongly."


def ablation(sets: Photographs) -> Iterator[str]:
    """The cost of the fit's own pairs, each collection by a model without it; 1 is that of no evidence."""
    samples, rows = _samples(sets)[1], {}
    _, same, weight = stacked(samples)
    for fixed in ({}, *({name: value} for name, value in _OTHERWISE.items())):
        models = held_out(samples, **fixed)
        log10_lr = np.concatenate([models[own.source.collection].log10_lr(own.inputs) for own in samples])
        rows[", ".join(f"{name} = {value}" for name, value in fixed.items()) or "as shipped"] = {
            "Cost": f"{cost(capped(log10_lr), same, weight)[0] / 3:.3f}",
            "100:1 for one hand, wrongly": (log10_lr[~same] >= 2).sum(),
            "For two, wrongly": (log10_lr[same] <= -2).sum(),
        }
    yield from table("Model", rows)


def baselines(sets: Photographs) -> Iterator[str]:
    """The marked Iliad by the shipped model, which has seen it, and by other methods."""
    letters, truth = datasets.iliad(sets.data)
    grid, hog = letter_sets(sets.data, sets.cache)["iliad"].made[0], HogGrid(letters, SETTINGS.max_samples)
    by_scale = [scored(calibrated(_Scaled(hog, scale)), truth) for scale in HOG_SCALES]
    yield "| Method | Pair AUC | Index | Hands | `different`: one hand | `different`: two hands |"
    yield row("calibrated", scored(calibrated(grid), truth))
    yield row("paper", scored(attribute_by_paper(grid, SETTINGS).answer, truth))
    yield row("HOG, at its best scale", max(by_scale, key=lambda own: own.scores["adjusted_rand_index"]))
    yield row("Shaus and Turkel", evaluate(*shaus_turkel.attribute(letters, SETTINGS.max_samples), truth))


def shortlist(sets: Photographs, partners: int = 10) -> Iterator[str]:
    """Fifty digit writers in four documents each, by the shipped model."""
    writers, random = datasets.writers(sets.data), np.random.default_rng(0)
    letters = datasets.dealt(writers, random.choice(sorted(writers), 50, replace=False), 4, random)
    grid = MemoryGrid(letters, FitOptions.of(SETTINGS), SETTINGS.max_samples, partners)
    answer, truth = calibrated(grid), {name: name.partition("/")[0] for name in letters}
    yield f"{len(answer.pairs) / math.comb(len(letters), 2):.0%} of the pairs; {wrong_pairs(answer, truth)}."


if __name__ == "__main__":
    run_parts(__doc__, left_out, halved, ablation, baselines, shortlist, cached=True)
