"""The attribution's accuracy on real hands, beside the paper's scheme and two baselines.

    python -m lab.measuring.accuracy DATA [--only iliad digits ...]

Every part uses the shipped settings and fixed seeds.
"""

import tempfile
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import chain, combinations
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np

from lab.datasets import clips as datasets
from lab.datasets.letter_sets import SETTINGS, grid_of
from lab.measuring.baselines import shaus_turkel
from lab.measuring.baselines.hog import HogGrid
from lab.measuring.parts import run_parts
from samehand.evidence.letters.gaps import LetterGaps, pool
from samehand.evidence.letters.likeness import Likenesses
from samehand.example.write import write_example
from samehand.grid.cells import Cell, Grid, Sources
from samehand.grid.layout import all_pairs
from samehand.grid.memory import MemoryGrid
from samehand.hands.attribution import attribute
from samehand.hands.conclusions import Attribution
from samehand.hands.evaluation import Evaluation, evaluate
from samehand.paper.scheme import attribute_by_paper
from samehand.registration.options import FitOptions

#: Likeness is exp(-score), so another score needs a scale. HOG is given the best of these, by the truth.
HOG_SCALES = (0.5, 0.75, 1.0, 1.25, 1.5, 2.0, 3.0, 4.0, 6.0)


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
def traced_iliad(data: Path) -> tuple[datasets.Letters, dict[str, str], MemoryGrid]:
    letters, truth = datasets.iliad(data)
    return letters, truth, grid_of(letters)


@cache
def _writers(data: Path) -> datasets.Letters:
    return datasets.writers(data)


def iliad(data: Path) -> Iterator[str]:
    _, truth, grid = traced_iliad(data)
    findings = attribute(grid, SETTINGS)
    result = scored(findings.answer, truth)
    yield "| Method | Pair AUC | Index | Hands | Same pairs different | Other pairs different |"
    yield row("calibrated", result)
    yield row("paper", scored(attribute_by_paper(grid, SETTINGS).answer, truth))
    yield f"At least {len(findings.answer.all_different)} hands; {wrong_pairs(findings.answer, truth)}."
    wrong, consistent = result.scores["consistent_wrong"], result.counts["consistent_pairs"]
    yield f"{wrong:.0%} of {consistent} consistent pairs are by two manuscripts."


def baselines(data: Path) -> Iterator[str]:
    letters, truth, grid = traced_iliad(data)
    ours, hog = scored(calibrated(grid), truth), HogGrid(letters, SETTINGS.max_samples)
    by_scale = {scale: scored(calibrated(_Scaled(hog, scale)), truth) for scale in HOG_SCALES}
    hands, pairs = shaus_turkel.attribute(letters, SETTINGS.max_samples)
    others = {"Shaus–Turkel": evaluate(hands, pairs, truth)}
    told = shaus_turkel.regroup(hands, pairs, len(set(truth.values())))
    others["Shaus–Turkel, told the number of hands"] = evaluate(told, pairs, truth)
    for score in ("pair_auc", "adjusted_rand_index"):
        best = max(by_scale, key=lambda scale: by_scale[scale].scores[score])
        others[f"HOG at its best scale ({best}) for {score}"] = by_scale[best]
    for name, result in others.items():
        yield row(name, result)
        lead = (ours.resampled - result.resampled)[["pair_auc", "adjusted_rand_index"]].quantile(
            [0.025, 0.975]
        )
        yield "    our lead, 95%: " + "; ".join(
            f"{n} {v.iloc[0]:.4f} to {v.iloc[1]:.4f}" for n, v in lead.items()
        )


def rephotographed(data: Path) -> Iterator[str]:
    truth = datasets.column(data / "iliad" / "truth.csv", "hand")
    for seed in range(6):
        letters = datasets.traced(datasets.rephotographed(data / "iliad" / "letters.csv", seed))
        yield row(f"seed {seed}", scored(calibrated(grid_of(letters)), truth))


def few_of(letters: datasets.Letters, most: int, random: np.random.Generator) -> datasets.Letters:
    return {
        document: {
            letter: [found[i] for i in random.permutation(len(found))[:most]] for letter, found in own.items()
        }
        for document, own in letters.items()
    }


def thinned(data: Path) -> Iterator[str]:
    letters, truth, _ = traced_iliad(data)
    random = np.random.default_rng(0)
    for most in (5, 3, 2):
        answer = calibrated(grid_of(few_of(letters, most, random)))
        yield row(f"{most} samples a letter", scored(answer, truth)) + f" {wrong_pairs(answer, truth)}"


def digits(data: Path) -> Iterator[str]:
    writers, random = _writers(data), np.random.default_rng(0)
    indices = []
    for _ in range(20):
        letters = datasets.dealt(writers, random.choice(sorted(writers), 10, replace=False), 3, random)
        answer, truth = calibrated(grid_of(letters)), {name: name.partition("/")[0] for name in letters}
        indices.append(scored(answer, truth).scores["adjusted_rand_index"])
        if indices[-1] < 1:
            yield f"    {wrong_pairs(answer, truth)}"
    yield f"20 draws of ten writers: mean index {np.mean(indices):.3f}, least {min(indices):.2f}."
    chosen = random.choice(sorted(writers), 50, replace=False)
    found = [
        set(calibrated(grid_of(datasets.dealt(writers, [name], 4, random))).hands["hand"]) for name in chosen
    ]
    one, whole = sum(len(hands - {""}) == 1 for hands in found), sum(hands == {"H1"} for hands in found)
    yield f"One writer in four documents: one hand {one} times of 50, {whole} of them with nothing undecided."


def shortlist(data: Path, partners: int = 10) -> Iterator[str]:
    writers, random = _writers(data), np.random.default_rng(0)
    letters = datasets.dealt(writers, random.choice(sorted(writers), 50, replace=False), 4, random)
    truth = {name: name.partition("/")[0] for name in letters}
    for most in partners, 0:
        grid = MemoryGrid(letters, FitOptions.of(SETTINGS), SETTINGS.max_samples, most)
        answer, cells = calibrated(grid), sum(1 for _ in chain(grid.within(), grid.across()))
        yield (
            row(f"shortlist {most}: {cells:,} cells", scored(answer, truth))
            + f" {wrong_pairs(answer, truth)}"
        )


def halves(data: Path, draws: int = 4000) -> Iterator[str]:
    grid, random = traced_iliad(data)[2], np.random.default_rng(0)
    cells = [cell for cell in grid.within() if len(cell.score) >= 4]
    p_values: dict[float, list[float]] = {SETTINGS.drift: [], 0.0: []}
    for draw in range(draws):
        own = [cell for cell in cells if cell.first == draw % len(grid.documents)]
        parts = [np.array_split(random.permutation(len(cell.score)), 2) for cell in own]
        counts = np.array([[len(half) for half in part] for part in parts]).T
        pair: Any = SimpleNamespace(documents="ab", letters=own, counts=counts, compared=all_pairs(2))
        pair.sources = Sources.plain(2)
        pair.profiles = lambda: ([], [])  # This tests the gap's p-value alone, with no spread.
        likenesses = Likenesses(pair)
        for letter, (cell, part) in enumerate(zip(own, parts, strict=True)):
            for first, second in (0, 0), (1, 1), (0, 1):
                block = np.ix_(part[first], part[second])
                likenesses.add(Cell(letter, first, second, cell.xi[block], cell.score[block]))
        for drift, found in p_values.items():
            found.append(float(np.exp(pool(LetterGaps.of(likenesses), drift).log_p(drift)[0])))
    for drift, found in p_values.items():
        shares = ", ".join(
            f"{np.mean(np.array(found) <= level):.2%} at {level}" for level in (0.05, 0.01, 0.001)
        )
        yield f"{draws} random halves with drift {drift}: rejected {shares}."


def hellchar(data: Path) -> Iterator[str]:
    clips = datasets.clips_of(data / "hellchar" / "clips", pattern="{letter}_{document}_{n}.jpg")
    hands = calibrated(grid_of(datasets.traced(clips))).hands
    hand, year = (
        dict(zip(hands["document"], hands["hand"], strict=True)),
        datasets.column(data / "hellchar" / "documents.csv", "date"),
    )
    far = [(a, b) for a, b in combinations(hand, 2) if abs(int(year[a]) - int(year[b])) > 40]
    shared = sum(hand[a] == hand[b] != "" for a, b in far)
    yield f"{shared} of {len(far)} pairs over 40 years apart share a hand."
    yield f"{len(set(hand.values()) - {''})} hands; {list(hand.values()).count('')} of {len(hand)} undecided."


def example(_: Path) -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        corpus = write_example(Path(folder) / "example")
        answer = calibrated(grid_of(datasets.traced(datasets.clips_of(corpus))))
        yield row("synthetic example", scored(answer, datasets.column(corpus / "truth.csv", "hand")))


if __name__ == "__main__":
    run_parts(
        __doc__, iliad, baselines, rephotographed, thinned, digits, shortlist, halves, hellchar, example
    )
