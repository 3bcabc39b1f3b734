"""Stream the grid once through both schemes."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import chain

import pandas as pd

from samehand.attribution.calibrated.scheme import CalibratedScheme
from samehand.attribution.neighbours import neighbour_table
from samehand.attribution.paper.scheme import PaperScheme
from samehand.attribution.records import Attribution
from samehand.grid.cells import Grid
from samehand.settings import Settings


@dataclass(frozen=True, eq=False)
class Findings:
    """The answer of the chosen scheme, that of the other, and further tables by name."""

    chosen: Attribution
    other: Attribution
    tables: dict[str, pd.DataFrame]


def attribute(grid: Grid, settings: Settings, known: Mapping[str, str] | None = None) -> Findings:
    """Find the hands of the grid's documents. Only one cell of two documents is held at a time.

    The hands that are ``known`` for some documents only test the method.
    """
    calibrated, paper = CalibratedScheme(grid, settings), PaperScheme(grid, settings)
    for cell in chain(grid.within(), grid.across()):
        calibrated.add(cell)
        paper.add(cell)
    legibility = calibrated.legibility()
    answers = [
        replace(answer, hands=answer.hands.assign(legibility=legibility))
        for answer in (calibrated.decide(), paper.decide())
    ]
    chosen, other = answers if settings.scheme == "calibrated" else answers[::-1]
    tables = {
        "normality": paper.normality(),
        "histogram": paper.histogram(),
        "typicality": calibrated.typicality(),
        "neighbours": neighbour_table(grid.documents, calibrated.ranking()),
        "known_hands": calibrated.test_on(known or {}),
    }
    return Findings(chosen, other, tables)
