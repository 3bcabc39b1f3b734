"""The calibrated scheme's answer as the tables that `Attribution` describes."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from samehand.corpus.samples import THIN
from samehand.evidence.letters.gaps import Gaps, LetterGaps, each_letter, pool, relative_gap
from samehand.evidence.letters.legibility import clarity
from samehand.evidence.letters.likeness import Likenesses
from samehand.evidence.letters.record import LetterEvidence
from samehand.evidence.pairs import Array, Flags, Labels
from samehand.hands.conclusions import RARE
from samehand.hands.grouping import Links
from samehand.hands.numbering import Names
from samehand.hands.rule import (
    LITTLE_EVIDENCE,
    NO_COMMON_LETTER,
    NO_EVIDENCE,
    RESEMBLES,
    UNCLEAR,
    Decision,
    capped,
)
from samehand.hands.weighing import Weighing

# Keeps a letter that tells nothing in the list, behind those that do.
_LEAST_TELLING = 1e-4


def gaps_to_others(cells: Likenesses, letters: LetterGaps, apart: Flags, separation: float) -> Array:
    """(letters, pairs): the gap that each letter has between the two documents and those ``apart`` from them.

    With few or no such documents it falls back on ``separation``, more of it for an intricate letter: one
    whose samples are all much alike, as Ι and Ο are, leaves little room for a writer's habit.
    """
    pairs, tested = cells.pairs, letters.weight > 0
    intricacy = -np.log(np.where(tested, np.minimum(cells.pooled, 0.99), 1))
    expected = separation * intricacy / np.maximum((letters.weight * intricacy).sum(0), 1e-300)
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


_LN10 = np.log(10)
# For the p-value and the allowance, which decide nothing: the deviation of one writer's true gap is this many
# times the drift with clear letters, and twice as many with illegible ones or with strokes.
_SPREAD = 0.6
# A likeness is called rare from this contrast on.
_RARE_CONTRAST = 3.0


class Tables:
    """A pair's ``score`` is its gap: by letters, or by strokes where letters give no evidence and strokes do.
    Its ``p_value`` is the uncorrected chance of so wide a gap from one writer.

    In ``hands``, ``gap`` is the mean score to the other documents of a document's hand, or of its likeliest
    hand if it is undecided, and ``margin`` is how much wider that to the next likeliest is. For a document
    alone in its hand the margin is the gap to the runner-up.
    """

    def __init__(
        self, names: Names, cells: Likenesses, letters: LetterEvidence, weighing: Weighing, decision: Decision
    ) -> None:
        self._names, self._letters, self._weighing, self._decision = names, letters, weighing, decision
        self._log10_lr, self._places = weighing.log10_lr(), weighing.places["letters"]
        self._by_letters, self._by_strokes = weighing.has("letters"), weighing.has("strokes")
        pairs, gaps = weighing.pairs, pool(letters.each, weighing.drift)
        gap, error, skewness = (weighing.spread("letters", x) for x in (gaps.gap, gaps.error, gaps.skewness))
        self._clarity = clarity(letters.legibility)[np.array([pairs.first, pairs.second])].min(0)
        if strokes := weighing.kinds.get("strokes"):
            only = self._by_strokes & ~self._by_letters
            gap[only], error[only] = (
                weighing.spread("strokes", x)[only] for x in (strokes.gap, strokes.error)
            )
            skewness[only] = self._clarity[only] = 0
        self._gaps = Gaps(gap, np.where(np.isnan(gap), np.nan, error), skewness)
        self._spread = weighing.drift * _SPREAD * (2 - self._clarity)
        separation = weighing.separation
        self._others = gaps_to_others(cells, letters.each, gaps.gap > separation / 2, separation)
        different, consistent = decision.different[self._places], decision.consistent[self._places]
        self._shares = verdict_weights(letters.each, self._others, different, consistent)

    def _well_measured(self, gap: Array, error: Array) -> Flags:
        """Whether it is not for want of letters that a likeness proves nothing."""
        return gap + 2 * error < self._weighing.separation

    def hands(self, firmness: Array, withheld: Mapping[str, str]) -> pd.DataFrame:
        """One row a document."""
        names, hand, writing = self._names, self._decision.hand, self._weighing.writing
        pairs, size = self._weighing.pairs, len(hand)
        links = Links.between(pairs, self._log10_lr, np.arange(size), hand)
        likelihood, is_own = links.mean(self._log10_lr), links.column == hand[links.row]
        first = links.best(likelihood, size, is_own | (hand[links.row] < 0))
        second = links.best(likelihood, size, ~is_own & (np.arange(len(is_own)) != first[links.row]))
        gaps, errors, clarities = (
            np.append(links.mean(x), np.nan) for x in (self._gaps.gap, self._gaps.error, self._clarity)
        )
        hands, samples = np.append(links.column, -1), self._letters.counts.sum(0)

        reasons, strokes = self._decision.reasons, self._weighing.kinds.get("strokes")
        letters_only = strokes.writing[names.order] == 0 if strokes else np.ones(size, bool)
        resembles = letters_only & (reasons == RESEMBLES)
        resembles &= gaps[first] < self._weighing.separation / 2
        measured = self._well_measured(gaps[first], errors[first])
        nor_strokes = "; nor do strokes give evidence" if strokes else ""
        cases = {
            f"no usable letter{nor_strokes}": (writing == 0) & (samples == 0),
            f"too thin: {THIN}{nor_strokes}": writing == 0,
            NO_COMMON_LETTER: letters_only & (reasons == NO_EVIDENCE),
            UNCLEAR: resembles & measured & (clarities[first] < 1),
            LITTLE_EVIDENCE: resembles & ~measured,
        }
        reasons = _select(cases, reasons)
        fullest_first, represents = np.argsort(-writing, kind="stable"), np.zeros(size, bool)
        represents[fullest_first[np.unique(hand[fullest_first], return_index=True)[1]]] = True
        table = {
            "document": names.documents,
            "hand": _hand_names(hand),
            "status": np.select([hand < 0, represents], ["undecided", "representative"], "attributed"),
            "reason": [withheld.get(name, own) for name, own in zip(names.documents, reasons, strict=True)],
            "nearest": _hand_names(np.where(hand < 0, hands[first], -1)),
            "runner_up": _hand_names(hands[second]),
            "margin": gaps[second] - np.nan_to_num(gaps[first]),
            "firmness": firmness,
            "samples": samples,
            "gap": gaps[first],
            "legibility": self._letters.legibility,
        }
        return pd.DataFrame(table).iloc[np.argsort(names.order)].reset_index(drop=True)

    def pairs(self) -> pd.DataFrame:
        """One row a compared pair."""
        names, weighing, decision, gaps = self._names, self._weighing, self._decision, self._gaps
        by_letters, by_strokes, pairs = self._by_letters, self._by_strokes, weighing.pairs
        first, second, listing = names.listed(pairs.first, pairs.second)
        letters = np.nan_to_num(weighing.spread("letters", self._letters.letters.astype(float))).astype(int)
        has_weight = np.any([~np.isnan(own) for own in weighing.by_kind().values()], axis=0)
        silent, alike = np.isnan(self._log10_lr), self._log10_lr > 0
        small = alike & ~by_strokes & (gaps.gap < weighing.separation / 2)
        measured = self._well_measured(gaps.gap, gaps.error)
        reasons = {
            "": decision.different | decision.consistent,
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
        heaviest = names.letters[np.argsort(-self._shares.T, axis=1, kind="stable")[:, :3]].tolist()
        carried_by[self._places] = [
            " ".join(own[:n]) for own, n in zip(heaviest, (self._shares > 0).sum(0), strict=True)
        ]
        log_p = gaps.log_p(weighing.drift, self._spread)
        table = {
            "document_a": names.documents[first],
            "document_b": names.documents[second],
            "score": gaps.gap,
            "p_value": np.exp(log_p),
            "log10_p": log_p / _LN10,
            "verdict": _select(
                {"different": decision.different, "consistent": decision.consistent}, "undecided"
            ),
            "reason": _select(reasons, "not close, but not shown to differ"),
            "letters": letters,
            "carried_by": carried_by,
            "standard_error": gaps.error,
            "allowance": np.where(np.isnan(gaps.gap), np.nan, weighing.drift + 2 * self._spread),
            "earned_by": _select(earned, "legible letters"),
            "log10_lr": capped(self._log10_lr),
            "evidence": _select(
                {"both": by_letters & by_strokes, "letters": by_letters, "strokes": by_strokes}, ""
            ),
        }
        return pd.DataFrame({name: column[listing] for name, column in table.items()}, copy=False)

    def letter_tests(self) -> pd.DataFrame:
        """One row for each tested letter of a pair."""
        names, letters, drift = self._names, self._letters, self._weighing.drift
        pair, letter = np.nonzero(letters.each.weight.T)
        first, second, listing = names.listed(letters.pairs.first[pair], letters.pairs.second[pair])
        gaps, spread = each_letter(letters.each, drift), self._spread[self._places[pair]]
        table = {
            "document_a": names.documents[first],
            "document_b": names.documents[second],
            "letter": names.letters[letter],
            "samples_a": letters.counts[letter, first],
            "samples_b": letters.counts[letter, second],
            "effect": gaps.gap,
            "statistic": (gaps.gap - drift) / np.hypot(gaps.error, spread),
            "log10_p": gaps.log_p(drift, spread) / _LN10,
            "weight": self._shares[letter, pair],
            "effect_to_others": self._others[letter, pair],
        }
        return pd.DataFrame({name: column[listing] for name, column in table.items()}, copy=False)

    def discovery(self) -> pd.DataFrame:
        """One row a step, named after its group's fullest document."""
        thinnest_first = np.argsort(-self._weighing.writing, kind="stable")[::-1]
        groups, documents = self._decision.group[thinnest_first], self._names.documents[thinnest_first]
        fullest = dict(zip(groups.tolist(), documents, strict=True))
        rows = [
            (number, fullest[step.group], step.log10_lr, step.threshold, step.accepted)
            for number, step in enumerate(self._decision.steps, start=1)
        ]
        return pd.DataFrame(rows, columns=["step", "document", "log10_alpha", "log10_threshold", "accepted"])


def _select(cases: Mapping[str, Flags], default: str | NDArray[np.object_]) -> NDArray[np.object_]:
    """The first text whose case holds. Rows share the texts, of which `np.select` would copy the longest."""
    chosen = np.select(list(cases.values()), list(range(len(cases))), -1)
    return np.where(chosen < 0, np.array(default, object), np.array(list(cases), object)[chosen])


def _hand_names(hands: Labels) -> list[str]:
    return [f"H{hand + 1}" if hand >= 0 else "" for hand in hands.tolist()]
