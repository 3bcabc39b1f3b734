"""Fit the models that weigh a change of hand, and print them for ``hands/stints/model.py``.

    python -m lab.fitting.books DATA [--cache FOLDER]

Each set counts alike. Two hands are always of one set, since two sets differ in script and camera too.
"""

import argparse
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.optimize import minimize

from lab.datasets.books import Hand, Sets, hands_of, part, read_sets, two_hand_pages
from lab.datasets.photographs import Photographs
from samehand.evidence.pairs import Array
from samehand.hands.calibration.cost import bits
from samehand.hands.stints.model import WINDOW, Model, measures_between, measures_within
from samehand.hands.stints.passages import PageLines, Passage
from samehand.hands.stints.second_hand import oddest_run
from samehand.strokes.line_vectors import LineVectors

_DRAWS = 600
_RIDGE = 1e-4
# A threshold is the log10 ratio that such a share of the examples by one hand reach, but no less than this.
_FOR_A_CHANGE, _FOR_A_WARNING = (0.01, 1.0), (0.025, 0.7)


@dataclass(frozen=True, eq=False)
class Examples:
    """Rows of measures from ``one_hand`` and from ``two_hands``."""

    one_hand: Array
    two_hands: Array


def examples_of(sets: Sets) -> dict[str, tuple[Examples, Examples]]:
    """For each set, its examples between passages and within a page."""
    hands = {name: hands_of(name, pages) for name, pages in sets.items()}
    return {name: (_between(own), _within(own)) for name, own in hands.items()}


def fit(examples: Mapping[str, tuple[Examples, Examples]], without: Sequence[str] = ()) -> Model:
    """The model of least Cllr on all sets but some."""
    between, within = zip(*(own for name, own in examples.items() if name not in without), strict=True)
    for_between, for_within = _logistic(between), _logistic(within)
    threshold = _threshold(between, for_between, *_FOR_A_CHANGE)
    return Model(for_between, for_within, threshold, _threshold(within, for_within, *_FOR_A_WARNING))


def _threshold(
    examples: Sequence[Examples], coefficients: Sequence[float], share: float, least: float
) -> float:
    ratios = np.hstack([own.one_hand @ coefficients for own in examples])
    return max(round(float(np.quantile(ratios, 1 - share)), 1), least)


def _logistic(examples: Sequence[Examples]) -> tuple[float, ...]:
    kinds = [
        [rows for own in examples if len(rows := getattr(own, kind))] for kind in ("one_hand", "two_hands")
    ]
    rows = np.vstack([*kinds[0], *kinds[1]])
    weights = np.hstack([np.full(len(own), 1 / len(own) / len(kind)) for kind in kinds for own in kind])
    is_change = np.arange(len(rows)) >= sum(map(len, kinds[0]))

    def cost(trial: Array) -> float:
        return float(weights @ bits(rows @ trial, is_change) / 2 + _RIDGE * trial[1:] @ trial[1:])

    return tuple(minimize(cost, np.zeros(rows.shape[1])).x.round(3).tolist())


def _between(hands: Sequence[Hand]) -> Examples:
    """Windows of any width, half of the narrowest being half a page, as the search meets them."""
    random = np.random.default_rng(0)
    wholes = [[_passage(page) for page in hand] for hand in hands]
    halves = [
        [(_passage(part(page, 0, 0.5)), _passage(part(page, 0.5, 1))) for page in hand] for hand in hands
    ]

    def window(hand: int, at: int, is_before: bool) -> list[Passage]:
        width = random.choice([0, 1, 2, 3, WINDOW, WINDOW])
        if not width and (half := halves[hand][at - is_before][is_before]):
            return [half]
        pages = (
            wholes[hand][max(at - max(width, 1), 0) : at] if is_before else wholes[hand][at:][: max(width, 1)]
        )
        return [page for page in pages if page]

    turns = [(hand, at) for hand, pages in enumerate(hands) for at in range(1, len(pages))]
    one_hand, two_hands = [], []
    for _ in range(_DRAWS):
        hand, at = turns[random.integers(len(turns))]
        one_hand.append(measures_between(window(hand, at, True), window(hand, at, False)))
        if len(hands) > 1:
            first, second = random.permutation(len(hands))[:2]
            end, start = 1 + random.integers(len(hands[first])), random.integers(len(hands[second]))
            two_hands.append(measures_between(window(first, end, True), window(second, start, False)))
    return Examples(np.array(one_hand), np.array(two_hands))


def _passage(page: LineVectors) -> Passage | None:
    lines = PageLines(page)
    return lines.passage(0, 0, len(page)) if lines.measurable(0, len(page)) else None


def _within(hands: Sequence[Hand]) -> Examples:
    """The oddest run of each page, so that the ratio allows for the search among a page's runs."""
    two_hands = (page for page, _ in two_hand_pages(hands, np.random.default_rng(0), _DRAWS // 4))
    return Examples(*(np.array(list(_oddest(pages))) for pages in ((p for h in hands for p in h), two_hands)))


def _oddest(pages: Iterator[LineVectors]) -> Iterator[Array]:
    for page in pages:
        if run := oddest_run(PageLines(page)):
            yield measures_within(run.gap, run.length, run.lines)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, help="the folder of real data sets")
    parser.add_argument("--cache", type=Path, help="a folder that keeps readings and strokes")
    arguments = parser.parse_args()
    print(fit(examples_of(read_sets(Photographs(arguments.data, arguments.cache)))))
