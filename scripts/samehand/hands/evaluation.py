"""Score an attribution and its lists of neighbours against known hands, with intervals from resampling.

Every score is a function of the pairs of documents, and pairs that share a hand are not independent. So a
resampling draws the true hands with replacement and weighs the pairs: one inside a hand drawn v times counts
v times, and one between hands drawn v and w times counts v·w times. Copies of a hand are never paired with
each other, which would invent pairs that the corpus does not have. The attribution itself is not made again.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from samehand.errors import SamehandError
from samehand.evidence.pairs import Array, Labels, Pairs, ranks
from samehand.hands.calibration.cost import cllr


class Rankings:
    """Whether each document's nearest is by its hand, and the average precision of its list.

    ``neighbours`` has the columns ``document``, ``neighbour`` and ``rank``, of which only the order counts.
    Rows about other ``documents`` are dropped. A document is asked only if another has its ``hand``, and one
    of that hand that its list lacks is never found, so a document without a list counts as wrong.
    """

    def __init__(self, documents: Sequence[str], hand: Labels, neighbours: pd.DataFrame) -> None:
        asker, found = (
            pd.Index(documents).get_indexer(pd.Index(neighbours[side])) for side in ("document", "neighbour")
        )
        right = hand[asker] == hand[found]
        rows = np.flatnonzero((asker >= 0) & (found >= 0))
        rows = rows[np.argsort(right[rows], kind="stable")]  # So a tie is lost, whichever row came first.
        place = ranks(asker[rows], neighbours["rank"].to_numpy(float)[rows]) + 1
        asker, place = asker[rows][right[rows]], place[right[rows]]
        precision = (ranks(asker, place.astype(float)) + 1) / place
        relevant = np.bincount(hand)[hand] - 1
        self._hand = hand[relevant > 0]
        self._first = np.bincount(asker, place == 1, len(hand))[relevant > 0]
        self._precision = np.bincount(asker, precision, len(hand))[relevant > 0] / relevant[relevant > 0]

    def scores(self, drawn: Array) -> tuple[float, float]:
        """Top-1 and mean average precision, given how often each hand's documents count."""
        weights = drawn[self._hand]
        if not weights.any():
            return np.nan, np.nan
        top_1, mean_precision = np.average([self._first, self._precision], axis=1, weights=weights)
        return float(top_1), float(mean_precision)


def by_score(pairs: pd.DataFrame) -> pd.DataFrame:
    """The lists that the scores in a table of pairs give."""
    scored = pairs[pairs["score"].notna()]
    sides = ["document_a", "document_b"]
    both_ways = [
        scored[[*order, "score"]].set_axis(["document", "neighbour", "rank"], axis=1)
        for order in (sides, sides[::-1])
    ]
    return pd.concat(both_ways, ignore_index=True)


Floats = NDArray[np.float64]

CONFIDENCE = 0.95
VERDICTS = ("different", "consistent", "undecided")
_UNDECIDED = VERDICTS.index("undecided")
SCORES = {
    "pair_auc": "Pair AUC",
    "adjusted_rand_index": "Adjusted Rand index",
    "same_hand_different": "Same-hand pairs called different",
    "other_different": "Other pairs called different",
    "consistent_wrong": "Consistent pairs that are by two hands",
    "top_1": "Nearest document is by the same hand",
    "mean_average_precision": "Mean average precision",
    "cllr": "Cllr (0 is perfect, 1 is no evidence)",
}


@dataclass(frozen=True, eq=False)
class Evaluation:
    """How well an attribution matches the truth, on the documents that both have.

    ``scores`` has the keys of ``SCORES``, with NaN for a score that has no pairs to rest on, and no ``cllr``
    for results without likelihood ratios. ``resampled`` has a column for each and a row for each resampling.
    Its rows depend only on the true hands and the seed, so two methods on one corpus can be subtracted row by
    row. ``counts`` holds numbers of documents, hands and pairs. ``not_in_truth`` and ``not_in_results`` name
    the documents that were left out.
    """

    scores: dict[str, float]
    resampled: pd.DataFrame
    counts: dict[str, int]
    not_in_truth: tuple[str, ...]
    not_in_results: tuple[str, ...]

    def interval(self, name: str) -> tuple[float, float] | None:
        """The 95% percentile interval of a score, over the resamplings in which it is defined.

        It is None if it would have no width, as when nothing was wrong: that shows a small corpus, not
        certainty.
        """
        values = self.resampled[name].dropna()
        if values.empty:
            return None
        low, high = np.quantile(values, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2])
        return (float(low), float(high)) if high - low > 1e-12 else None


def evaluate(
    hands: pd.DataFrame,
    pairs: pd.DataFrame,
    truth: Mapping[str, str],
    neighbours: pd.DataFrame | None = None,
    *,
    resamples: int = 1000,
    seed: int = 0,
) -> Evaluation:
    """Score the tables of an attribution against ``truth``, which gives each document's hand.

    ``hands`` needs ``document`` and ``hand``; ``pairs`` needs ``document_a``, ``document_b``, ``score`` and
    ``verdict``, and a pair that it lacks is undecided and has no score. Where it has ``log10_lr`` too, pairs
    are ranked by that, and by their scores only at a tie.

    The AUC is the chance that a same-hand pair has a lower score than another pair; a tie counts half, and
    pairs without a score are left out. The Rand index takes an undecided document as a hand of its own, while
    ``hands_found`` does not count it. The shares called ``different`` are of all pairs, undecided ones
    included. The ranking is that of ``neighbours`` or, without that table, of the pairs' scores.
    """
    if hands["document"].duplicated().any():
        raise SamehandError(
            f"the results list {hands['document'][hands['document'].duplicated()].iloc[0]!r} twice"
        )
    found = dict(zip(hands["document"], hands["hand"].fillna(""), strict=True))
    documents = sorted(found.keys() & truth.keys())
    if not documents:
        raise SamehandError(
            "the results and the truth have no document in common: the results have names such as "
            f"{next(iter(found), '')!r}, and the truth {next(iter(truth), '')!r}"
        )
    true_hand = np.unique([truth[name] for name in documents], return_inverse=True)[1]
    found_hand = np.array([found[name] for name in documents])
    has_ratios = "log10_lr" in pairs and bool(pairs["log10_lr"].notna().any())
    pairs = _ranked_by_ratio(pairs) if has_ratios else pairs.assign(log10_lr=np.nan)
    names = [name for name in SCORES if has_ratios or name != "cllr"]
    table = _Pairs(documents, true_hand, found_hand, pairs)

    rankings = Rankings(documents, true_hand, by_score(pairs) if neighbours is None else neighbours)

    def scores_of(drawn: Floats) -> tuple[float, ...]:
        return *table.scores(drawn), *rankings.scores(drawn), *([table.cllr(drawn)] if has_ratios else [])

    hands_true = int(true_hand.max()) + 1
    once = np.ones(hands_true)
    scores = dict(zip(names, scores_of(once), strict=True))
    if len(documents) > 1 and np.isnan(scores["adjusted_rand_index"]):
        scores["adjusted_rand_index"] = 1.0  # 0/0 arises only when both sides join all documents, or none.
    draws = np.random.default_rng(seed).multinomial(hands_true, once / hands_true, resamples).astype(float)
    tally = table.tally(once).astype(int)
    by_verdict, by_joining = tally.sum(axis=1), tally.sum(axis=2)
    counts = {
        "documents": len(documents),
        "documents_undecided": int((found_hand == "").sum()),
        "hands_found": len(set(found_hand) - {""}),
        "hands_true": hands_true,
        "hands_true_with_pairs": int((np.bincount(true_hand) > 1).sum()),
        "same_hand_pairs": int(by_verdict[1].sum()),
        "same_hand_pairs_undecided": int(by_verdict[1, 2]),
        "other_pairs": int(by_verdict[0].sum()),
        "other_pairs_undecided": int(by_verdict[0, 2]),
        "consistent_pairs": int(by_verdict[:, 1].sum()),
        "pairs_joined_rightly": int(by_joining[1, 1]),
        "pairs_joined_wrongly": int(by_joining[0, 1]),
        "pairs_without_score": table.unscored,
    }
    return Evaluation(
        scores=scores,
        resampled=pd.DataFrame([scores_of(drawn) for drawn in draws], columns=names, dtype=float),
        counts=counts,
        not_in_truth=tuple(sorted(found.keys() - truth.keys())),
        not_in_results=tuple(sorted(truth.keys() - found.keys())),
    )


def _ranked_by_ratio(pairs: pd.DataFrame) -> pd.DataFrame:
    """Each ``score`` becomes the pair's rank. One that has a score and no ratio counts as a ratio of 1."""
    keys = np.column_stack([-pairs["log10_lr"].fillna(0), pairs["score"].fillna(0)])
    rank = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
    return pairs.assign(score=np.where(pairs["score"].isna() & pairs["log10_lr"].isna(), np.nan, rank))


class _Pairs:
    """The pairs of the documents, arranged so that the scores under any weights take a few passes.

    Only those that were compared or joined are listed. The rest, which after a shortlist are most, are
    undecided and apart, and their weight is what remains of the total.
    """

    def __init__(
        self,
        documents: list[str],
        true_hand: NDArray[np.intp],
        found_hand: NDArray[np.str_],
        pairs: pd.DataFrame,
    ) -> None:
        listed, score, self._log10_lr, verdict = _listed(documents, found_hand, pairs)
        first, second = listed.first, listed.second
        joined = (found_hand[first] == found_hand[second]) & (found_hand[first] != "")
        same = true_hand[first] == true_hand[second]
        self._is_same = same
        self._sizes = np.bincount(true_hand)
        self._kind = np.ravel_multi_index((same, joined, verdict), (2, 2, len(VERDICTS)))
        # A same-hand pair takes its second factor from an extra entry, which is always one.
        self._factors = true_hand[first], np.where(same, -1, true_hand[second])

        scored = ~np.isnan(score)
        self.unscored = math.comb(len(documents), 2) - int(scored.sum())
        self._same = np.flatnonzero(same & scored)
        others = np.flatnonzero(~same & scored)
        self._others = others[np.argsort(score[others])]
        self._below = np.searchsorted(score[self._others], score[self._same], side="left")
        self._not_above = np.searchsorted(score[self._others], score[self._same], side="right")

    def weights(self, drawn: Floats) -> Floats:
        """How often each listed pair counts, given how often each true hand was drawn."""
        factors = np.append(drawn, 1)
        return factors[self._factors[0]] * factors[self._factors[1]]

    def cllr(self, drawn: Floats) -> float:
        """The cost of the likelihood ratios of the pairs that have one."""
        return cllr(self._log10_lr, self._is_same, self.weights(drawn))

    def tally(self, drawn: Floats) -> Floats:
        """The weight of all pairs by [truly of one hand, given to one hand, verdict]."""
        listed = np.bincount(self._kind, self.weights(drawn), 4 * len(VERDICTS))
        tally = listed.astype(float).reshape(2, 2, -1)
        documents = drawn * self._sizes
        other_pairs = (documents.sum() ** 2 - (documents**2).sum()) / 2
        same_hand_pairs = (documents * (self._sizes - 1)).sum() / 2
        tally[:, 0, _UNDECIDED] += np.array([other_pairs, same_hand_pairs]) - tally.sum(axis=(1, 2))
        return tally

    def scores(self, drawn: Floats) -> tuple[float, ...]:
        """The first five values of ``SCORES``, in its order."""
        weights = self.weights(drawn)
        running = np.concatenate([[0], np.cumsum(weights[self._others])])
        above = running[-1] - (running[self._below] + running[self._not_above]) / 2
        tally = self.tally(drawn)
        (apart, merged), (split, together) = tally.sum(axis=2)
        other, same = tally.sum(axis=1)
        return (
            _ratio((weights[self._same] * above).sum(), weights[self._same].sum() * running[-1]),
            _ratio(
                2 * (together * apart - split * merged),
                (together + split) * (split + apart) + (together + merged) * (merged + apart),
            ),
            _ratio(same[0], same.sum()),
            _ratio(other[0], other.sum()),
            _ratio(other[1], other[1] + same[1]),
        )


def _listed(
    documents: list[str], found_hand: NDArray[np.str_], pairs: pd.DataFrame
) -> tuple[Pairs, Floats, Floats, NDArray[np.intp]]:
    """The pairs that were compared or joined, with their scores, log ratios and indices into ``VERDICTS``."""
    a, b = (
        pd.Index(documents).get_indexer(pd.Index(pairs[column])) for column in ("document_a", "document_b")
    )
    verdicts = pd.Index(VERDICTS).get_indexer(pd.Index(pairs["verdict"]))
    if (verdicts < 0).any():
        strange = pairs["verdict"][verdicts < 0].iloc[0]
        raise SamehandError(
            f"the results have the verdict {strange!r}, which is none of {', '.join(VERDICTS)}"
        )
    kept = (a >= 0) & (b >= 0) & (a != b)
    members = pd.Series(found_hand).groupby(found_hand).indices
    joined = [own[np.array(np.triu_indices(len(own), 1))] for hand, own in members.items() if hand]
    one, other = np.hstack([np.array([a[kept], b[kept]]), *joined])
    listed = Pairs.of(one, other, len(documents))
    places = listed.find(a[kept], b[kept])
    numbers, verdict = np.full((2, len(listed)), np.nan), np.full(len(listed), _UNDECIDED)
    numbers[:, places], verdict[places] = pairs[["score", "log10_lr"]].to_numpy(float)[kept].T, verdicts[kept]
    return listed, numbers[0], numbers[1], verdict


def _ratio(part: float, whole: float) -> float:
    return float(part / whole) if whole else np.nan
