"""Stream a grid through the calibrated scheme: the one way into this package for a run."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import chain

from samehand.evidence.neighbours import Ranking, neighbour_table
from samehand.grid.cells import Grid
from samehand.hands.records import Findings
from samehand.hands.scheme import CalibratedScheme
from samehand.settings import Settings


def attribute(
    grid: Grid, settings: Settings, known: Mapping[str, str] | None = None, strokes: Ranking | None = None
) -> Findings:
    """Find the hands of the grid's documents. Each cell is read once, and only one is held at a time.

    The hands that are ``known`` for some documents only test the method, and ``strokes`` only help to rank.
    """
    scheme = CalibratedScheme(grid, settings)
    for cell in chain(grid.within(), grid.across()):
        scheme.add(cell)
    answer = scheme.decide()
    tables = {
        "typicality": scheme.typicality(),
        "neighbours": neighbour_table(grid.documents, scheme.ranking(), strokes),
        "known_hands": scheme.test_on(known or {}),
    }
    return Findings(replace(answer, hands=answer.hands.assign(legibility=scheme.legibility())), tables)
