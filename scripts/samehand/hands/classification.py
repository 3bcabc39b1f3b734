"""Classification (section 6.2 of the paper) against all of a hand's documents, and how firmly it holds."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from samehand.evidence.letters.gaps import LetterGaps
from samehand.evidence.pairs import Array, Flags, Labels
from samehand.hands import reasons as why
from samehand.hands.criteria import Criteria
from samehand.hands.discovery import Discovery
from samehand.hands.linkage import Linkage, Links

_LEAST_FIRMNESS = 0.5


@dataclass(frozen=True, eq=False)
class Classes:
    """Each document's hand (-1 when undecided, with a reason), and whether it represents that hand.

    ``links`` go from each document to each hand's *other* documents.
    """

    hand: Labels
    represents: Flags
    reasons: NDArray[np.object_]
    links: Links
    firmness: Array


class Classifier:
    """Attributes documents to hands. ``counts`` is (letters, documents): the samples that can be tested."""

    def __init__(
        self, linkage: Linkage, letters: LetterGaps, counts: NDArray[np.int64], criteria: Criteria
    ) -> None:
        self._linkage, self._letters, self._criteria = linkage, letters, criteria
        self._samples, self._kinds = counts.sum(0), (counts > 0).sum(0)
        self._each = np.arange(linkage.pairs.size)
        self._different = criteria.log_p(linkage.evidence) < criteria.log_pair_level

    def classify(self, discovery: Discovery, resamples: int) -> Classes:
        """A hand's fullest document represents it. Every other document is judged afresh, whichever group it
        was gathered into. Then what does not hold is withdrawn, a representative or a whole hand too."""
        hand = np.full(len(self._each), -1)
        for number, group in enumerate(discovery.hands):
            hand[discovery.groups == group] = number
        judged, reasons = self.judge(hand)
        afresh = (discovery.groups >= 0) & ~self._representatives(hand)
        hand, reasons = np.where(afresh, judged, hand), np.where(afresh, reasons, "")
        while True:
            while (conflicted := self._most_conflicted(hand)) is not None:
                hand[conflicted], reasons[conflicted] = -1, why.CONFLICT
            firmness = self._firmness(hand, resamples)
            if len(infirm := self._first_to_go(firmness < _LEAST_FIRMNESS, hand)):
                hand[infirm], reasons[infirm] = -1, why.INFIRM
            elif len(unproved := self._unproved(hand)):
                hand[unproved], reasons[unproved] = -1, why.BETWEEN
            else:
                break
        hand[hand >= 0] = np.unique(hand[hand >= 0], return_inverse=True)[1]
        links = self._linkage.between(self._each, hand)
        return Classes(hand, self._representatives(hand), reasons, links, firmness)

    def judge(self, hand: Labels) -> tuple[Labels, NDArray[np.object_]]:
        """The hand that each document fits, judged by that hand's other documents; or -1, and the reason."""
        criteria, links = self._criteria, self._linkage.between(self._each, hand)
        best, second = (links.nearest(len(hand), rank) for rank in (0, 1))

        def at(values: Array | Labels | Flags, link: Labels) -> Array:
            return np.append(values.astype(float), np.nan)[link]

        gap, error = at(links.gap, best), at(links.error, best)
        close, small = at(criteria.close(links), best) == 1, gap < criteria.separation / 2
        lead = (at(links.gap, second) - gap) / np.hypot(error, at(links.error, second))
        rivalled = (at(links.gap, second) < criteria.separation / 2) & (lead < 2)
        cases = {
            why.NO_COMMON_LETTER: best < 0,
            why.TWO_HANDS: close & rivalled,
            "": close,
            why.UNCLEAR: small & (at(links.credit, best) < 1) & (gap + 2 * error < criteria.separation),
            why.LITTLE_EVIDENCE: small,
            why.UNTESTED: at(criteria.log_p(links), best) < criteria.log_hand_level,
        }
        reasons = np.select(list(cases.values()), list(cases), why.BETWEEN).astype(object)
        return np.where(reasons == "", np.append(links.column, -1)[best], -1), reasons

    def _representatives(self, hand: Labels) -> Flags:
        fullest_first = np.argsort(-self._samples, kind="stable")
        represents = np.zeros(len(hand), bool)
        represents[fullest_first[np.unique(hand[fullest_first], return_index=True)[1]]] = True
        return represents & (hand >= 0)

    def _most_conflicted(self, hand: Labels) -> int | None:
        """The document that differs from most others of its hand; of equals, the thinnest."""
        pairs = self._linkage.pairs
        of_one_hand = (hand[pairs.first] == hand[pairs.second]) & (hand[pairs.first] >= 0)
        conflicts = pairs.totals(self._different & of_one_hand)
        worst = np.flatnonzero(conflicts == conflicts.max(initial=1))
        return int(worst[self._samples[worst].argmin()]) if len(worst) else None

    def _first_to_go(self, failing: Flags, hand: Labels) -> Labels:
        """The ``failing`` documents that represent no hand or, if all do, the thinnest: without it, the
        others may hold."""
        ordinary = np.flatnonzero(failing & ~self._representatives(hand))
        documents = np.flatnonzero(failing)
        return (
            ordinary if len(ordinary) else documents[np.argsort(self._samples[documents], kind="stable")[:1]]
        )

    def _unproved(self, hand: Labels) -> Labels:
        """The documents of the last hand that no longer has one which is ``different`` from another
        hand's. After a shortlist that pair may not have been compared, so there is none."""
        pairs = self._linkage.pairs
        first, second = hand[pairs.first], hand[pairs.second]
        apart = self._different & (first >= 0) & (second >= 0) & (first != second)
        hands = np.unique(hand[hand >= 0])
        unproved = np.setdiff1d(hands, np.concatenate([first[apart], second[apart]]))
        return np.flatnonzero(np.isin(hand, unproved[-1:]) & (len(hands) > 1) & (pairs.fair is None))

    def _firmness(self, hand: Labels, resamples: int) -> Array:
        """The share of resamplings in which a document stays nearest to its hand and within the limit or,
        if it is alone in its hand, stays beyond the limit of every other.

        The letters of the alphabet get random weights (the Bayesian bootstrap). That misses one part in as
        many as there are letters of the variance, and all of it with a single letter, so that is added as
        noise.
        """
        links = self._linkage.between(np.where(hand >= 0, self._each, -1), hand)
        tested = ~np.isnan(links.gap)
        if not tested.any() or not resamples:
            return np.full(len(hand), np.nan)
        random, limit = np.random.default_rng(0), self._criteria.limit(links)
        noise = links.error / np.sqrt(np.maximum(self._kinds, 1))[links.row]
        starts = np.flatnonzero(np.diff(links.row, prepend=-1))
        is_own = tested & (links.column == hand[links.row])
        alone = ~np.logical_or.reduceat(is_own, starts)
        held = np.zeros(len(starts))
        for _ in range(resamples):
            gaps = np.nan_to_num(self._letters.gaps(random.exponential(size=len(self._letters.weight))))
            drawn = np.where(tested, links.mean(gaps) + noise * random.normal(size=len(noise)), np.inf)
            own = np.minimum.reduceat(np.where(is_own & (drawn < limit), drawn, np.inf), starts)
            stays = np.isfinite(own) & (own == np.minimum.reduceat(drawn, starts))
            held += np.where(alone, ~np.logical_or.reduceat(drawn < limit, starts), stays)
        firmness = np.full(len(hand), np.nan)
        firmness[links.row[starts]] = np.where(
            np.logical_or.reduceat(tested, starts), held / resamples, np.nan
        )
        return firmness
