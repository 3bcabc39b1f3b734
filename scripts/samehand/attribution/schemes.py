"""Stream the grid through both schemes."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import chain

import pandas as pd

from samehand.attribution.calibrated.scheme import CalibratedScheme
from samehand.attribution.neighbours import Ranking, neighbour_table
from samehand.attribution.paper.scheme import PaperScheme
from samehand.attribution.paper.summaries import HISTOGRAM_COLUMNS, NORMALITY_COLUMNS
from samehand.attribution.records import Attribution
from samehand.forking import beside
from samehand.grid.cells import Grid
from samehand.settings import Settings


@dataclass(frozen=True, eq=False)
class Findings:
    """The answer of the chosen scheme, that of the other (empty if it could not run), and further tables by
    name."""

    chosen: Attribution
    other: Attribution
    tables: dict[str, pd.DataFrame]


def attribute(
    grid: Grid,
    settings: Settings,
    known: Mapping[str, str] | None = None,
    strokes: Ranking | None = None,
    cores: int = 1,
) -> Findings:
    """Find the hands of the grid's documents. Only one cell of two documents is held at a time.

    The hands that are ``known`` for some documents only test the method, and ``strokes`` only help to rank.
    """
    with beside(lambda: _by_the_paper(grid, settings), cores) as by_the_paper:
        calibrated = CalibratedScheme(grid, settings)
        for cell in chain(grid.within(), grid.across()):
            calibrated.add(cell)
        answer = calibrated.decide()
        tables = {
            "typicality": calibrated.typicality(),
            "neighbours": neighbour_table(grid.documents, calibrated.ranking(), strokes),
            "known_hands": calibrated.test_on(known or {}),
        }
        papers_answer, checks = by_the_paper()
    answers = {
        each.scheme: replace(each, hands=each.hands.assign(legibility=calibrated.legibility()))
        for each in (answer, papers_answer)
        if each
    }
    chosen = answers.pop(settings.scheme)
    no_answer = replace(chosen, scheme="", hands=chosen.hands[:0], pairs=chosen.pairs[:0])
    return Findings(chosen, next(iter(answers.values()), no_answer), checks | tables)


def _by_the_paper(grid: Grid, settings: Settings) -> tuple[Attribution | None, dict[str, pd.DataFrame]]:
    """The paper's answer and its checks of normality. It tests each document against every representative, so
    it has no answer unless every pair was compared."""
    if grid.compared.shape[1] < math.comb(len(grid.documents), 2):
        columns = {"normality": NORMALITY_COLUMNS, "histogram": HISTOGRAM_COLUMNS}
        return None, {name: pd.DataFrame(columns=own) for name, own in columns.items()}
    paper = PaperScheme(grid, settings)
    for cell in chain(grid.within(), grid.across()):
        paper.add(cell)
    return paper.decide(), {"normality": paper.normality(), "histogram": paper.histogram()}
