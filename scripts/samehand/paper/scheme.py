"""Section 6 of the paper as written: discovery of hands (§6.1), then classification of the rest (§6.2).

(6.1) treats the N(N-1)/2 scores of N samples as independent. They are not, so its p-values are far too small.

Where the paper leaves a choice open, this is the choice:

- Documents are numbered in the grid's order. Each letter is tested once in a pair, against the spread of the
  earlier document (see :func:`~samehand.paper.statistics.run_tests` for rare letters and zero
  variance), and every later step reads those tests. So the answer can depend on the order of the documents.
- The paper uses the letters that all documents have. Few corpora have any, so a pair uses those that it has.
- n in α_T = ``paper_alpha`` / n is the number of letters that are tested in at least one pair, and a
  probability equal to α_T rejects.
- A letter counts towards α_i only if it is tested against every representative.
- Ties go to the earlier pair, document or hand.
- If no pair differs there is one hand, and the tested document with the most samples represents it. A lone
  document is one hand. Several documents of which no two can be tested are all undecided.
- A document is undecided if it cannot be tested against any representative, or if it differs from the
  likeliest one and has no α_i, so that it never had the chance to be a hand of its own.
"""

from dataclasses import dataclass
from itertools import chain

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from samehand.grid.cells import Cell, Grid
from samehand.hands.conclusions import Attribution, Findings
from samehand.paper.statistics import LetterTests, run_tests
from samehand.paper.summaries import Summaries
from samehand.paper.welch import Floats
from samehand.settings import Settings

_SENSITIVITY = (1e-1, 1e-2, 1e-3, 1e-4, 1e-6, 1e-8, 1e-12, 1e-16, 1e-24, 1e-32, 1e-48, 1e-64)


@dataclass(frozen=True)
class PaperStep:
    """The next representative, if its α_i is small enough. The first needs no test, and has NaN."""

    document: int
    log10_alpha: float


def discover(log10_p: Floats, pair: NDArray[np.intp], start: tuple[int, int]) -> list[PaperStep]:
    """The representatives in the order of §6.1, from the pair ``start``, for as long as α_i exists.

    ``log10_p`` is (pairs, letters), infinite where there is no test. The order does not depend on α_T, and
    α_i never falls, so the hands at any α_T are the steps before the first one that exceeds it.
    """
    steps = [PaperStep(start[0], np.nan), PaperStep(start[1], float(log10_p[pair[start]].min()))]
    largest = log10_p[pair[start[0]]]  # For each document and letter, the largest P over the representatives.
    largest[start[0]] = np.inf
    while True:
        newest = steps[-1].document
        largest = np.maximum(largest, log10_p[pair[newest]])
        largest[newest] = np.inf
        alphas = largest.min(axis=1)
        if np.isinf(alphas.min()):
            return steps
        steps.append(PaperStep(int(alphas.argmin()), float(alphas.min())))


def attribute_by_paper(grid: Grid, settings: Settings) -> Findings:
    """The paper's answer and its checks of normality. Every pair of documents must have been compared."""
    scheme = PaperScheme(grid, settings)
    for cell in chain(grid.within(), grid.across()):
        scheme.add(cell)
    return Findings(scheme.decide(), {"normality": scheme.normality(), "histogram": scheme.histogram()})


class PaperScheme:
    """Takes the cells of a grid one by one, and then decides. It reads ``Cell.xi`` only."""

    def __init__(self, grid: Grid, settings: Settings) -> None:
        self._documents = np.array(grid.documents, dtype=object)
        self._letters = np.array(grid.letters, dtype=object)
        self._counts = grid.counts
        self._alpha = settings.paper_alpha
        self._cells = Summaries(grid)

    def add(self, cell: Cell) -> None:
        """Take one cell. Their order does not matter."""
        self._cells.add(cell)

    def normality(self) -> pd.DataFrame:
        """The Kolmogorov–Smirnov check by letter: see :meth:`Summaries.normality`."""
        return self._cells.normality()

    def histogram(self) -> pd.DataFrame:
        """The data of Fig. 5: see :meth:`Summaries.histogram`."""
        return self._cells.histogram()

    def decide(self) -> Attribution:
        """The hands, with the evidence for them.

        A pair's ``score`` is -log10 of the likelihood (6.3), and ``margin`` is a difference of such scores.
        Its ``p_value`` is n times the least P of its letters, so it is ``different`` when that is at most
        ``paper_alpha``. ``consistent`` means only that no letter rejects. Nothing is resampled: ``firmness``
        is NaN.
        """
        tests = run_tests(self._cells)
        log10_p = tests.by_pair(tests.log10_p, np.inf)
        log10_n = float(np.log10(max(1, tests.tested.any(axis=0).sum())))
        threshold = float(np.log10(self._alpha)) - log10_n
        least = log10_p.min(axis=1, initial=np.inf)
        different = least <= threshold
        letters = tests.tested.sum(axis=1)
        score = -tests.by_pair(tests.log10_density, 0.0).sum(axis=1) / np.where(letters > 0, letters, np.nan)

        steps = self._steps(log10_p, least, threshold)
        representatives = [step.document for step in steps[: _accepted(steps, threshold)]]
        weights = _weights(tests, different)
        values = sorted({*_SENSITIVITY, self._alpha})
        found = [_accepted(steps, np.log10(value) - log10_n) for value in values]
        return Attribution(
            scheme="paper",
            hands=self._classify(representatives, score, different, tests.tested),
            pairs=self._pair_table(score, least + log10_n, different, letters, weights),
            letter_tests=self._letter_table(tests, weights),
            discovery=self._discovery_table(steps, threshold),
            sensitivity=pd.DataFrame({"setting": "paper_alpha", "value": values, "hands": found}),
            all_different=tuple(self._documents[representatives]),
        )

    def _steps(self, log10_p: Floats, least: Floats, threshold: float) -> list[PaperStep]:
        first, second, samples = self._cells.first, self._cells.second, self._counts.sum(axis=1)
        tested = np.isfinite(least)
        if not tested.any():
            return [PaperStep(int(samples.argmax()), np.nan)] if np.count_nonzero(samples) == 1 else []
        start = int(first[least.argmin()]), int(second[least.argmin()])
        steps = discover(log10_p, self._cells.pair, start)
        if least.min() > threshold:
            candidates = np.union1d(first[tested], second[tested])
            fullest = int(candidates[samples[candidates].argmax()])
            refused = start[0] if fullest == start[1] else start[1]
            steps[:2] = PaperStep(fullest, np.nan), PaperStep(refused, steps[1].log10_alpha)
        return steps

    def _classify(
        self,
        representatives: list[int],
        score: Floats,
        different: NDArray[np.bool_],
        tested: NDArray[np.bool_],
    ) -> pd.DataFrame:
        """§6.2: each remaining document goes to the representative with the greatest likelihood (6.3)."""
        rows = []
        for document, name in enumerate(self._documents):
            others = [(f"H{n}", other) for n, other in enumerate(representatives, 1) if other != document]
            pairs = self._cells.pair[document, [other for _, other in others]]
            order = [i for i in np.argsort(score[pairs], kind="stable") if np.isfinite(score[pairs[i]])]
            best, next_best = [*(others[i][0] for i in order), "", ""][:2]
            margin = score[pairs[order[1]]] - score[pairs[order[0]]] if next_best else np.nan
            if document in representatives:
                row = (f"H{representatives.index(document) + 1}", "representative", "", "", best, np.nan)
            elif not order:
                reason = (
                    "no letter can be tested against a hand"
                    if self._counts[document].any()
                    else "no usable letter"
                )
                row = ("", "undecided", reason, "", "", np.nan)
            elif different[pairs[order[0]]] and not tested[pairs].all(axis=0).any():
                reason = "differs from the nearest hand, and no letter can be tested against every hand"
                row = ("", "undecided", reason, best, next_best, margin)
            else:
                row = (best, "attributed", "", "", next_best, margin)
            rows.append((name, *row))
        columns = ["document", "hand", "status", "reason", "nearest", "runner_up", "margin"]
        return pd.DataFrame(rows, columns=columns).assign(firmness=np.nan, samples=self._counts.sum(axis=1))

    def _pair_table(
        self,
        score: Floats,
        log10_p: Floats,
        different: NDArray[np.bool_],
        letters: NDArray[np.intp],
        weights: Floats,
    ) -> pd.DataFrame:
        log10_p = np.where(letters > 0, np.minimum(log10_p, 0), np.nan)
        share_a_letter = (self._cells.across_size > 0).any(axis=1)
        reasons = np.array(
            ["no letter in common", "their common letters are too rare or do not vary", ""], object
        )
        heaviest = self._letters[np.argsort(-weights, axis=1, kind="stable")[:, :3]].tolist()
        return pd.DataFrame(
            {
                "document_a": self._documents[self._cells.first],
                "document_b": self._documents[self._cells.second],
                "score": score,
                "p_value": 10**log10_p,
                "log10_p": log10_p,
                "verdict": np.select([different, letters > 0], ["different", "consistent"], "undecided"),
                "reason": reasons[np.where(letters > 0, 2, share_a_letter)],
                "letters": letters,
                "carried_by": [
                    " ".join(names[:count]) for names, count in zip(heaviest, letters, strict=True)
                ],
            }
        )

    def _letter_table(self, tests: LetterTests, weights: Floats) -> pd.DataFrame:
        """``statistic`` has the sign of (6.1): negative when scores are larger across than within."""
        pair, letter = np.nonzero(tests.tested)
        first, second = self._cells.first[pair], self._cells.second[pair]
        return pd.DataFrame(
            {
                "document_a": self._documents[first],
                "document_b": self._documents[second],
                "letter": self._letters[letter],
                "samples_a": self._counts[first, letter],
                "samples_b": self._counts[second, letter],
                "effect": tests.effect,
                "statistic": tests.t,
                "log10_p": tests.log10_p,
                "weight": weights[tests.tested],
                "reference": self._documents[tests.reference],
                "degrees_of_freedom": tests.freedom.astype(np.int64),
                "ks_p_within": tests.ks_p_within,
                "ks_p_across": tests.ks_p_across,
            },
            copy=False,
        )

    def _discovery_table(self, steps: list[PaperStep], threshold: float) -> pd.DataFrame:
        accepted = _accepted(steps, threshold)
        rows = [
            (number, self._documents[step.document], step.log10_alpha, threshold, number <= accepted)
            for number, step in enumerate(steps[: accepted + 1], start=1)
        ]
        return pd.DataFrame(rows, columns=["step", "document", "log10_alpha", "log10_threshold", "accepted"])


def _accepted(steps: list[PaperStep], threshold: float) -> int:
    return next((index for index, step in enumerate(steps) if step.log10_alpha > threshold), len(steps))


def _weights(tests: LetterTests, different: NDArray[np.bool_]) -> Floats:
    """A letter's share of -log P if its pair differs, else of the densities in (6.3); -1 if untested."""
    pair = np.nonzero(tests.tested)[0]
    evidence = np.where(different[pair], -tests.log10_p, 10 ** np.maximum(tests.log10_density, -300))
    return tests.by_pair(evidence / np.bincount(pair, evidence)[pair], -1.0)
