"""Fit the weights of the warning of a second hand, and print them for ``hands/stints/second_hand.py``.

    python -m lab.fitting.second_hand DATA --cache CACHE

It is a logistic regression on the oddest run of lines of real pages, and of pages spliced from two hands of
one set. So the ratio allows for the search among a page's runs. Each set counts alike.
"""

from collections.abc import Iterable, Mapping
from functools import cache

import numpy as np
from scipy.optimize import minimize

from lab.datasets.books import hands_of, two_hand_pages
from lab.datasets.photographs import BOOKS, Photographs, command_line
from samehand.hands.calibration.cost import cllr
from samehand.hands.stints.lines import PageLines
from samehand.hands.stints.second_hand import oddest_run
from samehand.strokes.line_vectors import LineVectors

SETS = ("wills", "latin", "montfaucon", "autographs", "greek", *BOOKS)


def fit(sets: Photographs, without: str = "") -> list[float]:
    """The weights of least Cllr on all sets but one."""
    parts = [
        part for name in SETS if name != without for part in _examples(sets, name).items() if len(part[1])
    ]
    rows = np.vstack([own for _, own in parts])
    has_two, weights = np.hstack([np.full((len(own), 2), (two, 1 / len(own))).T for two, own in parts])
    return minimize(lambda trial: cllr(rows @ trial, has_two > 0, weights), np.zeros(4)).x.round(3).tolist()


@cache
def _examples(sets: Photographs, name: str) -> Mapping[bool, np.ndarray]:
    def inputs(pages: Iterable[LineVectors]) -> np.ndarray:
        return np.array([run.inputs() for page in pages if (run := oddest_run(PageLines(page)))])

    hands = hands_of(sets, name)
    spliced = two_hand_pages(hands, np.random.default_rng(0), 150)
    return {False: inputs(page.lines for hand in hands for page in hand), True: inputs(spliced)}


if __name__ == "__main__":
    arguments = command_line(__doc__).parse_args()
    print(fit(Photographs(arguments.data, arguments.cache)))
