"""The model for letters on collections that it was not fitted to, and as it is shipped.

    python -m lab.measuring.letters DATA [--only left_out as_shipped known_hands]

The figures of a thinned set are the means of five draws.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from lab.datasets.letter_sets import SETTINGS, LetterSet, Truth, letter_sets
from lab.datasets.subsets import few_letters, thinned, with_scraps
from lab.fitting import letters as training
from lab.measuring.parts import run_parts
from samehand.grid.cells import Grid
from samehand.hands.attribution import attribute
from samehand.hands.calibration.letters import LetterModel, shipped
from samehand.hands.evaluation import evaluate

Row = tuple[str, pd.DataFrame, pd.DataFrame, Truth]
_DRAWS = range(1, 6)  # The model is fitted to the draw 0.
_FORMS: dict[str, Callable[[Grid, int], Grid]] = {
    "5 samples a letter": lambda grid, seed: thinned(grid, 5, seed),
    "3 samples a letter": lambda grid, seed: thinned(grid, 3, seed),
    "2 samples a letter": lambda grid, seed: thinned(grid, 2, seed),
    "3 letters only": lambda grid, seed: few_letters(grid, 3, seed),
    "half of them scraps": with_scraps,
}
_TITLES = {"iliad": "iliad, marked", "found": "iliad, found", "notaries": "notaries, detected boxes"}

_sets = cache(letter_sets)


@cache
def _models(data: Path) -> dict[str, LetterModel]:
    return training.held_out(training.training_set(_sets(data).values()))


def _row(name: str, source: LetterSet, grid: Grid, model: LetterModel) -> Row:
    answer = attribute(grid, replace(SETTINGS, resamples=0), model=model).answer
    return name, answer.hands, answer.pairs, source.made[1]


def held_out(data: Path) -> Iterator[Row]:
    """A name, the tables of hands and pairs, and the truth of each set, by the model fitted without it.

    In hellchar every papyrus counts as a hand of its own.
    """
    sets, models = _sets(data), _models(data)
    for name, source in sets.items():
        if name != "pens":
            yield _row(_TITLES.get(name, name), source, source.made[0], models[source.collection])
    few = thinned(sets["iliad"].made[0], 3, _DRAWS[0])
    yield _row("iliad, 3 samples a letter", sets["iliad"], few, models["iliad"])


def parted_wrongly(hands: pd.DataFrame, pairs: pd.DataFrame, truth: Mapping[str, str]) -> int:
    """How many pairs by one hand have their documents given to two."""
    hand = dict(zip(hands["document"], hands["hand"], strict=True))
    same = pairs["document_a"].map(truth) == pairs["document_b"].map(truth)
    one, other = pairs["document_a"].map(hand), pairs["document_b"].map(hand)
    return int((same & (one != other) & (one != "") & (other != "")).sum())


def figures(hands: pd.DataFrame, pairs: pd.DataFrame, truth: Truth) -> dict[str, float]:
    """The columns of this benchmark's tables."""
    result = evaluate(hands, pairs, truth, resamples=0)
    same = pairs["document_a"].map(truth) == pairs["document_b"].map(truth)
    consistent, different = (pairs["verdict"] == verdict for verdict in ("consistent", "different"))
    return {
        "Cllr": result.scores.get("cllr", np.nan),
        "index": result.scores["adjusted_rand_index"] if same.any() else np.nan,
        "one-hand pairs": same.sum(),
        "consistent": (consistent & same).sum(),
        "wrongly": (consistent & ~same).sum(),
        "joined": result.counts["pairs_joined_rightly"],
        "joined wrongly": result.counts["pairs_joined_wrongly"],
        "parted wrongly": parted_wrongly(hands, pairs, truth),
        "two hands different": different[~same].mean(),
        "one hand different": (different & same).sum(),
        "hands": result.counts["hands_found"],
        "undecided": result.counts["documents_undecided"],
    }


def _table(data: Path, model_for: Callable[[LetterSet], LetterModel]) -> Iterator[str]:
    rows, sets = {}, _sets(data)
    for name, source in sets.items():
        if name != "pens":
            rows[_TITLES.get(name, name)] = figures(
                *_row(name, source, source.made[0], model_for(source))[1:]
            )
    for name, form in _FORMS.items():
        source = sets["iliad"]
        draws = [_row(name, source, form(source.made[0], seed), model_for(source)) for seed in _DRAWS]
        rows[f"iliad, {name}"] = dict(pd.DataFrame([figures(*row[1:]) for row in draws]).mean())
    yield "| " + " | ".join(["Set", *next(iter(rows.values()))]) + " |"
    for name, row in rows.items():
        yield "| " + " | ".join([name, *(f"{round(value, 2):g}" for value in row.values())]) + " |"


def left_out(data: Path) -> Iterator[str]:
    yield from _table(data, lambda source: _models(data)[source.collection])


def as_shipped(data: Path) -> Iterator[str]:
    yield from _table(data, lambda source: shipped())


def known_hands(data: Path) -> Iterator[str]:
    """The setting ``calibrate`` with every hand known, on the model that was fitted without the set."""
    settings = replace(SETTINGS, calibrate=True, resamples=0)
    for name in "iliad", "notaries", "clay", "digits":
        source = _sets(data)[name]
        found = attribute(source.made[0], settings, source.made[1], model=_models(data)[source.collection])
        figures = ", ".join(f"{key} {value:.3g}" for key, value in found.summary["calibration"].items())
        yield f"{name}: {figures}; {found.tables['known_hands']['outcome'].value_counts().to_dict()}"


if __name__ == "__main__":
    run_parts(__doc__, left_out, as_shipped, known_hands)
