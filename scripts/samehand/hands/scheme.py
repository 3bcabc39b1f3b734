"""The calibrated scheme, from cells to verdicts and hands."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from samehand.evidence.letters.legibility import clarity
from samehand.evidence.letters.likeness import Likenesses
from samehand.evidence.letters.ranking import with_query_expansion
from samehand.evidence.neighbours import Ranking
from samehand.evidence.pairs import Array
from samehand.grid.cells import Cell, Grid
from samehand.hands import tables
from samehand.hands.classification import Classes, Classifier
from samehand.hands.criteria import Criteria
from samehand.hands.discovery import Discovery, all_different, discover
from samehand.hands.known_hands import leave_each_out
from samehand.hands.linkage import Linkage
from samehand.hands.records import Attribution
from samehand.hands.verdicts import Verdicts
from samehand.settings import Settings

_SENSITIVITY = (0.2, 0.3, 0.4, 0.45, 0.5, 0.55, 0.6, 0.7, 0.8, 1.0, 1.2)
# What letters weigh beside strokes when they are illegible, what clear ones add, and the samples that halve
# it.
_LEAST_TRUST, _TRUST, _FEW_SAMPLES = 0.1, 1.9, 30


class CalibratedScheme:
    """Takes the cells of a grid one by one, and then answers. It reads ``Cell.score`` only.

    A pair's ``score`` is its gap (see :mod:`.gaps`), and its ``p_value`` is the uncorrected chance of so wide
    a gap from one writer. :mod:`.criteria` has the rules. In ``hands``, ``gap`` is that to the other
    documents of a document's hand, or of its nearest hand if it is undecided, and ``margin`` is how much
    wider the gap to the runner-up is. For a document alone in its hand the margin is the gap to the
    runner-up.
    """

    def __init__(self, grid: Grid, settings: Settings) -> None:
        self._settings = settings
        self._cells = Likenesses(grid)
        self._names = tables.Names.of(grid, self._cells.order)

    def add(self, cell: Cell) -> None:
        """Take one cell. A document's cell with itself must come before its others."""
        self._cells.add(cell)

    @cached_property
    def _verdicts(self) -> Verdicts:
        return Verdicts(self._cells, self._settings)

    @cached_property
    def _linkage(self) -> Linkage:
        verdicts = self._verdicts
        return Linkage(self._cells.pairs, verdicts.evidence, verdicts.alone, verdicts.criteria.drift)

    def typicality(self) -> pd.DataFrame:
        """See :meth:`Likenesses.typicality`."""
        return self._cells.typicality()

    def legibility(self) -> Array:
        """Each document's legibility, in the grid's order."""
        return self._cells.legibility[np.argsort(self._cells.order)]

    def ranking(self) -> Ranking:
        """How unlike each two documents are, by all their common letters. Many clear letters outweigh
        strokes."""
        cells, pairs, order = self._cells, self._cells.pairs, self._cells.order
        samples = cells.counts.sum(0)
        trust = (_LEAST_TRUST + _TRUST * clarity(cells.legibility)) * samples / (samples + _FEW_SAMPLES)
        unlike = with_query_expansion(pairs, self._verdicts.unlike)
        weight = np.sqrt(trust[pairs.first] * trust[pairs.second])
        return Ranking(order[pairs.first], order[pairs.second], unlike, weight)

    def test_on(self, known: Mapping[str, str]) -> pd.DataFrame:
        """See :func:`leave_each_out`."""
        verdicts = self._verdicts
        classifier = Classifier(self._linkage, verdicts.letters, verdicts.counts, verdicts.criteria)
        return leave_each_out(known, self._names, verdicts, self._linkage, classifier)

    def decide(self) -> Attribution:
        """The hands, with the evidence for them."""
        verdicts, names, criteria = self._verdicts, self._names, self._verdicts.criteria
        discovery, classes = self._hands(criteria, self._settings.resamples)
        found = {criteria.separation: classes}
        for value in set(_SENSITIVITY) - set(found):
            found[value] = self._hands(replace(criteria, separation=value), resamples=0)[1]
        counts = [("separation", value, found[value].hand.max(initial=-1) + 1) for value in sorted(found)]
        proved = all_different(self._cells.pairs, verdicts.different, classes.hand >= 0)
        return Attribution(
            scheme="calibrated",
            hands=tables.hand_table(names, verdicts, classes),
            pairs=tables.pair_table(names, verdicts),
            letter_tests=tables.letter_table(names, verdicts),
            discovery=tables.discovery_table(names, discovery, verdicts.counts.sum(0)),
            sensitivity=pd.DataFrame(counts, columns=["setting", "value", "hands"]),
            all_different=tuple(names.documents[proved]),
        )

    def _hands(self, criteria: Criteria, resamples: int) -> tuple[Discovery, Classes]:
        verdicts = self._verdicts
        discovery = discover(self._linkage, verdicts.counts.sum(0), criteria)
        classifier = Classifier(self._linkage, verdicts.letters, verdicts.counts, criteria)
        return discovery, classifier.classify(discovery, resamples)
