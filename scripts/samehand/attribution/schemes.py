"""Stream the grid once through both schemes."""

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
    grid: Grid, settings: Settings, known: Mapping[str, str] | None = None, strokes: Ranking | None = None
) -> Findings:
    """Find the hands of the grid's documents. Only one cell of two documents is held at a time.

    The hands that are ``known`` for some documents only test the method, and ``strokes`` only help to rank.
    """
    calibrated = CalibratedScheme(grid, settings)
    # The paper tests each document against every representative, so its scheme needs every pair.
    paper = (
        PaperScheme(grid, settings) if grid.compared.shape[1] == math.comb(len(grid.documents), 2) else None
    )
    for cell in chain(grid.within(), grid.across()):
        calibrated.add(cell)
        if paper:
            paper.add(cell)
    legibility = calibrated.legibility()
    answers = {
        answer.scheme: replace(answer, hands=answer.hands.assign(legibility=legibility))
        for answer in (scheme.decide() for scheme in (calibrated, paper) if scheme)
    }
    chosen = answers.pop(settings.scheme)
    no_answer = replace(chosen, scheme="", hands=chosen.hands[:0], pairs=chosen.pairs[:0])
    tables = {
        "normality": paper.normality() if paper else pd.DataFrame(columns=NORMALITY_COLUMNS),
        "histogram": paper.histogram() if paper else pd.DataFrame(columns=HISTOGRAM_COLUMNS),
        "typicality": calibrated.typicality(),
        "neighbours": neighbour_table(grid.documents, calibrated.ranking(), strokes),
        "known_hands": calibrated.test_on(known or {}),
    }
    return Findings(chosen, next(iter(answers.values()), no_answer), tables)
