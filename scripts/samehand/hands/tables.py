"""The calibrated scheme's answer as the tables that `Attribution` describes."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from samehand.corpus.samples import THIN
from samehand.evidence.letters.gaps import LetterGaps, relative_gap
from samehand.evidence.letters.legibility import clarity
from samehand.evidence.letters.likeness import Likenesses
from samehand.evidence.letters.record import LetterEvidence
from samehand.evidence.pairs import Array, Flags
from samehand.grid.cells import Grid
from samehand.hands.conclusions import RARE
from samehand.hands.grouping import Links
from samehand.hands.rule import (
    BETWEEN,
    LIKE_UNDECIDED,
    LITTLE_EVIDENCE,
    NO_COMMON_LETTER,
    NO_EVIDENCE,
    RESEMBLES,
    UNCLEAR,
    UNTESTED,
    Decision,
    capped,
    hand_names,
)
from samehand.hands.weighing import Weighing

# Keeps a letter that tells nothing in the list, behind those that do.
_LEAST_TELLING = 1e-4
# For the wording of reasons and the telling letters, which decide nothing: the gap that most pairs by two
# hands exceed, and the contrast from which a likeness is called rare.
_TWO_HANDS, _RARE_CONTRAST = 0.5, 3.0


def gaps_to_others(cells: Likenesses, letters: LetterGaps, apart: Flags) -> Array:
    """(letters, pairs): the gap that each letter has between the two documents and those ``apart`` from them.

    With few or no such documents it falls back on a usual gap, more of it for an intricate letter: one
    whose samples are all much alike, as Ι and Ο are, leaves little room for a writer's habit.
    """
    pairs, tested = cells.pairs, letters.weight > 0
    intricacy = -np.log(np.where(tested, np.minimum(cells.pooled, 0.99), 1))
    expected = _TWO_HANDS * intricacy / np.maximum((letters.weight * intricacy).sum(0), 1e-300)
    others = np.zeros(tested.shape)
    for letter, seen in enumerate(tested & apart):
        gap = np.where(seen, relative_gap(letters.own[letter], letters.across[letter]), 0)
        total, count = pairs.totals(gap), pairs.totals(seen)
        # A pair that is itself apart is in both its documents' sums, and is no other to them.
        total = total[pairs.first] + total[pairs.second] - 2 * gap
        count = count[pairs.first] + count[pairs.second] - 2 * seen
        others[letter] = (total + expected[letter]) / (count + 1)
    return others


def verdict_weights(letters: LetterGaps, others: Array, different: Flags, consistent: Flags) -> Array:
    """Each letter's share in each pair's verdict.

    In a different pair that is its share of the likeness that is lost. In a consistent one it is how much
    better one hand explains its gap than a gap of ``others`` does: the log ratio of two normal densities. So
    a letter tells if the two agree in it and others do not. Only the root of its weight counts there, or the
    commonest letters would always lead. In an undecided pair it is the letter's weight.
    """
    lost = np.maximum(letters.own - letters.across, 0)
    gap = np.maximum(np.nan_to_num(relative_gap(letters.own, letters.across)), 0)
    telling = np.maximum(np.maximum(others, 0) * (others - 2 * gap), _LEAST_TELLING)
    weight = letters.weight
    evidence = np.where(different, weight * lost, np.where(consistent, np.sqrt(weight) * telling, weight))
    return np.asarray(evidence / np.maximum(evidence.sum(0), 1e-300))


class Tables:
    """A pair's ``score`` is its gap: by letters, or by strokes where letters give no evidence and strokes do.

    In ``hands``, ``gap`` is the mean score to the other documents of a document's hand, or of its likeliest
    hand if it is undecided, and ``margin`` is how much wider that to the next likeliest is. For a document
    alone in its hand the margin is the gap to the runner-up. No hand is named as the nearest to a document
    that is more like other undecided ones.
    """

    def __init__(
        self, grid: Grid, cells: Likenesses, letters: LetterEvidence, weighing: Weighing, decision: Decision
    ) -> None:
        self._letters, self._weighing, self._decision = letters, weighing, decision
        self._alphabet, self._places = np.array(grid.letters, object), weighing.places["letters"]
        self._by_letters, self._by_strokes = (~np.isnan(weighing.by(kind)) for kind in ("letters", "strokes"))
        self._gap, self._error = (weighing.spread("letters", own) for own in (letters.gap, letters.error))
        clear = clarity(letters.legibility)
        self._clarity = np.minimum(clear[weighing.pairs.first], clear[weighing.pairs.second])
        if strokes := weighing.kinds.get("strokes"):
            only = self._by_strokes & ~self._by_letters
            self._gap[only] = weighing.spread("strokes", strokes.gap)[only]
            self._error[only] = weighing.spread("strokes", strokes.error)[only]
        self._others = gaps_to_others(cells, letters.each, letters.gap > _TWO_HANDS / 2)
        different, consistent = decision.different[self._places], decision.consistent[self._places]
        self._shares = verdict_weights(letters.each, self._others, different, consistent)

    def _to_undecided(self) -> Array:
        """Each undecided document's greatest mean log ratio to an undecided group besides its own; or NaN."""
        pairs, log10_lr = self._weighing.pairs, self._weighing.log10_lr
        group = np.where(self._decision.hand < 0, self._decision.group, -1)
        links = Links.between(pairs, log10_lr, np.where(group >= 0, np.arange(pairs.size), -1), group)
        means = links.mean(log10_lr)
        return np.append(means, np.nan)[links.best(means, pairs.size, links.column != group[links.row])]

    def hands(self, firmness: Array, withheld: Mapping[str, str]) -> pd.DataFrame:
        """One row a document."""
        weighing, hand = self._weighing, self._decision.hand
        pairs, size, writing, log10_lr = weighing.pairs, len(hand), weighing.writing, weighing.log10_lr
        links = Links.between(pairs, log10_lr, np.arange(size), hand)
        likelihood, is_own = links.mean(log10_lr), links.column == hand[links.row]
        first = links.best(likelihood, size, is_own | (hand[links.row] < 0))
        second = links.best(likelihood, size, ~is_own & (np.arange(len(is_own)) != first[links.row]))
        gaps, errors, clarities = (
            np.append(links.mean(x), np.nan) for x in (self._gap, self._error, self._clarity)
        )
        hands, samples = np.append(links.column, -1), self._letters.counts.sum(0)

        reasons, strokes = self._decision.reasons, weighing.kinds.get("strokes")
        letters_only = strokes.writing[weighing.order] == 0 if strokes else np.ones(size, bool)
        resembles = letters_only & (reasons == RESEMBLES)
        resembles &= gaps[first] < _TWO_HANDS / 2
        measured = _well_measured(gaps[first], errors[first])
        elsewhere = (hand < 0) & (self._to_undecided() > np.fmax(np.append(likelihood, np.nan)[first], 0))
        nor_strokes = "; nor do strokes give evidence" if strokes else ""
        cases = {
            f"no usable letter{nor_strokes}": (writing == 0) & (samples == 0),
            f"too thin: {THIN}{nor_strokes}": writing == 0,
            LIKE_UNDECIDED: elsewhere & np.isin(reasons, [RESEMBLES, BETWEEN, UNTESTED, NO_EVIDENCE]),
            NO_COMMON_LETTER: letters_only & (reasons == NO_EVIDENCE),
            UNCLEAR: resembles & measured & (clarities[first] < 1),
            LITTLE_EVIDENCE: resembles & ~measured,
        }
        reasons = _select(cases, reasons)
        fullest_first, represents = np.argsort(-writing, kind="stable"), np.zeros(size, bool)
        represents[fullest_first[np.unique(hand[fullest_first], return_index=True)[1]]] = True
        table = {
            "document": weighing.documents,
            "hand": hand_names(hand),
            "status": np.select([hand < 0, represents], ["undecided", "representative"], "attributed"),
            "reason": [
                withheld.get(name, own) for name, own in zip(weighing.documents, reasons, strict=True)
            ],
            "nearest": hand_names(np.where((hand < 0) & ~elsewhere, hands[first], -1)),
            "runner_up": hand_names(np.where(elsewhere, -1, hands[second])),
            "margin": gaps[second] - np.nan_to_num(gaps[first]),
            "firmness": firmness,
            "samples": samples,
            "gap": gaps[first],
            "legibility": self._letters.legibility,
        }
        return pd.DataFrame(table).iloc[np.argsort(weighing.order)].reset_index(drop=True)

    def pairs(self) -> pd.DataFrame:
        """One row a compared pair."""
        weighing, decision, log10_lr = self._weighing, self._decision, self._weighing.log10_lr
        by_letters, by_strokes, pairs = self._by_letters, self._by_strokes, weighing.pairs
        first, second, listing = weighing.listed(pairs.first, pairs.second)
        letters = np.nan_to_num(weighing.spread("letters", self._letters.letters.astype(float))).astype(int)
        has_weight = np.any(
            [~np.isnan(weighing.spread(kind, own.log10_lr)) for kind, own in weighing.kinds.items()], axis=0
        )
        silent, alike = np.isnan(log10_lr), log10_lr > 0
        small = alike & ~by_strokes & (self._gap < _TWO_HANDS / 2)
        measured = _well_measured(self._gap, self._error)
        reasons = {
            "": decision.different | decision.consistent,
            **decision.withdrawn,
            "this pair is no evidence: see the notes on its documents": silent & has_weight,
            "neither letters nor strokes can be compared": silent & ("strokes" in weighing.kinds),
            "no letter occurs at least twice in both": silent & (letters == 0),
            "one of them is too thin": silent,
            "they look alike, but with letters this unclear so may two writers": (
                small & measured & (self._clarity < 1)
            ),
            "they look alike, but there are too few letters to show it": small & ~measured,
            "they look alike, but the evidence is too weak for so many comparisons": alike,
        }
        stands_out = weighing.spread("letters", self._letters.contrast) > _RARE_CONTRAST
        earned = {
            "": ~decision.consistent,
            "letters and strokes": by_letters & by_strokes,
            "strokes": by_strokes,
            RARE: stands_out,
        }
        carried_by = np.full(len(pairs), "", object)
        heaviest = self._alphabet[np.argsort(-self._shares.T, axis=1, kind="stable")[:, :3]].tolist()
        carried_by[self._places] = [
            " ".join(own[:n]) for own, n in zip(heaviest, (self._shares > 0).sum(0), strict=True)
        ]
        table = {
            "document_a": weighing.documents[first],
            "document_b": weighing.documents[second],
            "score": self._gap,
            "verdict": _select(
                {"different": decision.different, "consistent": decision.consistent}, "undecided"
            ),
            "reason": _select(reasons, "not close, but not shown to differ"),
            "letters": letters,
            "carried_by": carried_by,
            "standard_error": self._error,
            "earned_by": _select(earned, "legible letters"),
            "log10_lr": capped(log10_lr),
            "evidence": _select(
                {"both": by_letters & by_strokes, "letters": by_letters, "strokes": by_strokes}, ""
            ),
        }
        return pd.DataFrame({name: column[listing] for name, column in table.items()}, copy=False)

    def letter_tests(self) -> pd.DataFrame:
        """One row for each tested letter of a pair."""
        weighing, letters = self._weighing, self._letters
        pair, letter = np.nonzero(letters.each.weight.T)
        first, second, listing = weighing.listed(letters.pairs.first[pair], letters.pairs.second[pair])
        table = {
            "document_a": weighing.documents[first],
            "document_b": weighing.documents[second],
            "letter": self._alphabet[letter],
            "samples_a": letters.counts[letter, first],
            "samples_b": letters.counts[letter, second],
            "effect": relative_gap(letters.each.own[letter, pair], letters.each.across[letter, pair]),
            "weight": self._shares[letter, pair],
            "effect_to_others": self._others[letter, pair],
        }
        return pd.DataFrame({name: column[listing] for name, column in table.items()}, copy=False)

    def discovery(self) -> pd.DataFrame:
        """One row a step."""
        rows = [
            (number, self._weighing.documents[step.document], step.log10_lr, step.threshold, step.accepted)
            for number, step in enumerate(self._decision.steps, start=1)
        ]
        return pd.DataFrame(rows, columns=["step", "document", "log10_alpha", "log10_threshold", "accepted"])


def _well_measured(gap: Array, error: Array) -> Flags:
    """Whether it is not for want of letters that a likeness proves nothing."""
    return gap + 2 * error < _TWO_HANDS


def _select(cases: Mapping[str, Flags], default: str | NDArray[np.object_]) -> NDArray[np.object_]:
    """The first text whose case holds. Rows share the texts, of which `np.select` would copy the longest."""
    chosen = np.select(list(cases.values()), list(range(len(cases))), -1)
    return np.where(chosen < 0, np.array(default, object), np.array(list(cases), object)[chosen])
