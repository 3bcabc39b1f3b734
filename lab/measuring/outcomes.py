"""What samehand concludes of a corpus, beside the truth. Every verdict here comes from `attribute`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from lab.datasets.corpora import Corpus
from lab.datasets.letter_sets import SETTINGS, grid_of
from lab.datasets.photographs import Photograph
from lab.fitting.strokes import Trainer
from samehand.evidence.strokes.record import stroke_evidence
from samehand.grid.cells import Grid
from samehand.hands.attribution import attribute
from samehand.hands.conclusions import Findings
from samehand.hands.evaluation import evaluate
from samehand.hands.rule import CAP
from samehand.strokes.vectors import StrokeVector
from samehand.workflow.jobs.schemes import reservations

#: One for each `Photographs`, so that the parts of a benchmark share their fits.
trainer_of = cache(Trainer)


def concluded(
    names: Sequence[str] | Grid, vectors: Sequence[StrokeVector | None] = (), **options: Any
) -> Findings:
    """Of a grid, or of documents without letters. ``options`` are those of `attribute`."""
    grid = grid_of({name: {} for name in names}) if isinstance(names, Sequence) else names
    strokes = stroke_evidence(vectors, writing=SETTINGS.writing) if any(vectors) else None
    return attribute(grid, replace(SETTINGS, resamples=0), strokes=strokes, **options)


@dataclass(frozen=True, eq=False)
class Outcome:
    """The ``findings``, each document's true hand, and its ``unit``: its letter, will or book."""

    findings: Findings
    truth: Mapping[str, str]
    unit: Mapping[str, str]

    @classmethod
    def of_pages(
        cls, pages: Sequence[Photograph], vectors: Sequence[StrokeVector | None], **options: Any
    ) -> "Outcome":
        """As a run on these photographs, which have these ``vectors``."""
        found = concluded(
            [page.name for page in pages],
            vectors,
            **reservations([page.stored for page in pages], ()),
            **options,
        )
        plain = [page for page in pages if not page.change_y]
        return cls(found, {page.name: page.hand for page in plain}, {page.name: page.unit for page in plain})

    @classmethod
    def of_corpus(cls, corpus: Corpus, **options: Any) -> "Outcome":
        """Documents without a hand are not judged."""
        names = [str(number) for number in range(len(corpus.hands))]
        truth, unit = (
            {name: own for name, own in zip(names, by.tolist(), strict=True) if own} for by in corpus[2:]
        )
        return cls(concluded(names, corpus.vectors, **options), truth, unit)

    @property
    def pairs(self) -> pd.DataFrame:
        """Every pair that is judged: ``same``, ``separate``, ``joined``, its ``verdict`` and ``log10_lr``."""
        answer, names = (
            self.findings.answer,
            np.array([name for name in self.findings.answer.hands["document"] if name in self.truth]),
        )
        ends = names[np.array(np.triu_indices(len(names), 1))]
        hand = dict(zip(answer.hands["document"], answer.hands["hand"], strict=True))
        true, unit, found = (np.vectorize(by.get, "U")(ends) for by in (self.truth, self.unit, hand))
        listed = answer.pairs.set_index(["document_a", "document_b"])[["verdict", "log10_lr"]]
        same, joined = true[0] == true[1], (found[0] == found[1]) & (found[0] != "")
        pairs = listed.reindex(pd.MultiIndex.from_arrays(ends))
        return pairs.assign(same=same, separate=same & (unit[0] != unit[1]), joined=joined)

    @property
    def split(self) -> tuple[int, int]:
        """How many writers are given two hands or more, of those with several documents."""
        hands = self.findings.answer.hands
        by_writer = hands.groupby(hands["document"].map(self.truth))["hand"]
        return int((by_writer.agg(lambda own: len({*own} - {""})) > 1).sum()), int(
            (by_writer.size() > 1).sum()
        )

    def scores(self) -> dict[str, float]:
        """Those of ``samehand evaluate``."""
        answer = self.findings.answer
        return evaluate(
            answer.hands, answer.pairs, self.truth, self.findings.tables["neighbours"], resamples=0
        ).scores

    def row(self, pairs: pd.DataFrame | None = None) -> dict[str, str]:
        """The columns of a table, from all the `pairs` or from some."""
        pairs, scores = self.pairs if pairs is None else pairs, self.scores()
        same, joined, different = pairs["same"], pairs["joined"], pairs["verdict"] == "different"
        has_both = same.any() and not same.all()
        return {
            "Separate, joined": share(joined[pairs["separate"]]),
            "One sitting, joined": share(joined[same & ~pairs["separate"]]),
            "Joined wrongly": share(joined[~same]),
            "Writers split": "{} of {}".format(*self.split) if same.any() else "",
            "`different`: two hands": f"{different[~same].mean():.0%}" if not same.all() else "",
            "`different`: one hand": str(different[same].sum()) if same.any() else "",
            "Cllr": f"{scores['cllr']:.2f}" if has_both else "",
            "Index": f"{scores['adjusted_rand_index']:.2f}" if has_both else "",
            "Nearest is right": f"{scores['top_1']:.0%}" if has_both else "",
        }


def share(flags: pd.Series | np.ndarray) -> str:
    """ "3 of 43"."""
    return f"{int(flags.sum()):,} of {len(flags):,}" if len(flags) else ""


def reliability(sets: Sequence[tuple[np.ndarray, np.ndarray]]) -> pd.DataFrame:
    """By range of log10_lr: the pairs by ``one`` hand and by ``two``, their mean ratio as ``stated``, and the
    log ratio of their shares as ``observed``. Each of the ``sets`` has the ratios of both kinds, and all
    weigh alike. Half a pair of the largest is added to each share.
    """
    edges, tables = np.array([CAP[0], -2, -1, 0, 1, 2, 3, CAP[1]]), []
    for own in sets:
        for kind, ratios in zip(("one", "two"), own, strict=True):
            ratios = ratios[~np.isnan(ratios)]
            tables.append(pd.DataFrame({"kind": kind, "ratio": ratios, "weight": 1 / len(ratios)}))
    pairs = pd.concat(tables, ignore_index=True)
    pairs = pairs.assign(bin=np.digitize(pairs["ratio"], edges[1:-1]), total=pairs["ratio"] * pairs["weight"])
    shares = pairs.pivot_table("weight", "bin", "kind", "sum", fill_value=0)
    shares += pairs.groupby("kind")["weight"].min() / 2
    sums, bins = pairs.groupby("bin")[["total", "weight"]].sum(), pd.crosstab(pairs["bin"], pairs["kind"])
    return bins.assign(
        low=edges[bins.index],
        high=edges[bins.index + 1],
        stated=sums["total"] / sums["weight"],
        observed=np.log10(shares["one"] / shares["two"]),
    )
