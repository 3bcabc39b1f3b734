"""The one rule: from the likelihood ratios of pairs to verdicts, hands, and the least number of hands.

Between two hands a true likelihood ratio reaches t at most once in t times, and within one hand it falls to
1/t no more often (Markov's inequality). So a verdict needs m / alpha after m comparisons. Fitted ratios are
not true ones, and ``docs/accuracy.md`` has the errors that were measured. Nothing here knows where a ratio
came from.
"""

import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from samehand.evidence.pairs import Array, Flags, Labels, Pairs
from samehand.hands.grouping import Links, join

NO_EVIDENCE = "nothing in it can be compared with a document of any hand"
BETWEEN = "neither close enough to the nearest hand nor shown to differ from it"
RESEMBLES = "resembles the nearest hand, but the evidence is too weak to join them"
UNTESTED = "differs from the nearest hand, but is not shown to differ from every hand"
TWO_HANDS = "fits two hands about equally well"
CONFLICT = "close to the nearest hand as a whole, but shown to differ from one of its documents"
LOOSE = "close to some documents of the nearest hand, but not to that hand as a whole"
SPLINTER = "by one hand with other undecided documents, which together may or may not be the nearest hand"
LIKE_UNDECIDED = "most like another undecided document, but the evidence is too weak to join them"
PARTIAL = "they look unlike, but much of the writing of one of them was not read"

# Where letters are all the evidence, these say more than NO_EVIDENCE and RESEMBLES.
NO_COMMON_LETTER = "no letter occurs at least twice both in it and in a document of any hand"
LITTLE_EVIDENCE = "resembles the nearest hand, but has too few letters to show that it is that close"
UNCLEAR = "resembles the nearest hand, but with letters this unclear so may another writer"


#: The range of log10 ratios that the reference pairs can support: there are some 300 by one hand, and some
#: 10,000 by two.
CAP = (-2.5, 4.0)
#: Two documents are seldom compared at random, so no correction is for fewer comparisons than this.
LEAST_COMPARISONS = 5


@dataclass(frozen=True)
class Step:
    """A group that was tried as a new hand: its fullest ``document``, its greatest log ratio to a hand (NaN
    for the first), and the ``threshold`` that this must stay under."""

    document: int
    log10_lr: float
    threshold: float
    accepted: bool


@dataclass(frozen=True, eq=False)
class Decision:
    """The verdicts by pair, and by document its ``group`` and its ``hand``: from 0 in the order of discovery,
    or -1 with one of the ``reasons``.

    A pair is consistent from the log ratio ``consistent_from`` on, or from what would join it if it lies in
    two groups. It is different up to ``different_to``, or less beside a large group; unless its verdict is
    ``withdrawn``, for one of those reasons. ``weights`` are the pairs' log ratios as the rule counted them:
    within ``bounds``. The documents ``all_different`` show the least number of hands.
    """

    consistent: Flags
    different: Flags
    group: Labels
    hand: Labels
    reasons: NDArray[np.object_]
    steps: list[Step]
    all_different: list[int]
    withdrawn: Mapping[str, Flags]
    weights: Array
    bounds: tuple[float, float]
    consistent_from: float
    different_to: float


def threshold(comparisons: Any, alpha: float) -> Any:
    """The log10 ratio that passes at the level ``alpha`` after so many ``comparisons``, or after each."""
    return np.log10(np.maximum(comparisons, LEAST_COMPARISONS) / alpha)


def needed(one: Any, other: Any, groups: int, documents: int, alpha: float) -> Any:
    """The log10 ratio that joins two of so many ``groups``, which have ``one`` and ``other`` documents.

    It is a weighted Bonferroni test. The larger group has its documents' share of alpha, but at least half of
    an equal share.
    """
    by_size = (documents - np.minimum(one, other)) / np.maximum(one, other)
    return threshold(np.minimum(by_size, 2 * (groups - 1)), alpha)


def hand_names(hands: Labels) -> list[str]:
    """``H1`` for the hand 0, and so on; "" for none."""
    return [f"H{hand + 1}" if hand >= 0 else "" for hand in hands.tolist()]


def capped(log10_lr: Array) -> Array:
    """The log ratios as they are reported."""
    return np.clip(log10_lr, *CAP)


def decide(
    pairs: Pairs,
    log10_lr: Array,
    alpha: float,
    writing: Array | None = None,
    partial: Flags | None = None,
    pages: Labels | None = None,
) -> Decision:
    """Verdicts and hands from each pair's ``log10_lr`` for one hand, uncapped, and NaN without evidence.

    ``pairs`` may be a shortlist. ``writing`` is how much each document has, in any unit: the fullest group is
    the first hand, and a document with none takes no part. One that is ``partial`` is never different.
    One of several ``pages``, as a book's stint, counts as a group in the discovery. Only exact ties go by
    the documents' numbers.

    A ratio counts up to `CAP`. Where a threshold lies beyond that, it counts up to the threshold, so that a
    large corpus is neither excused its correction nor left without verdicts.
    """
    writing = np.ones(pairs.size) if writing is None else writing
    usable = writing > 0
    log10_lr = np.where(usable[pairs.first] & usable[pairs.second], log10_lr, np.nan)
    most = threshold((documents := int(usable.sum())) - 1, alpha)
    bounds = min(CAP[0], -threshold(1, alpha)), max(CAP[1], most)
    weights = np.clip(log10_lr, *bounds)

    group = join(
        pairs, weights, log10_lr, usable, functools.partial(needed, documents=documents, alpha=alpha)
    )
    sizes = np.bincount(group[usable])

    # A document can be wrongly joined to any other group, but wrongly parted only from its own.
    consistent_from, apart_from = threshold(len(sizes) - 1, alpha), needed(1, 1, len(sizes), documents, alpha)
    own = threshold(np.append(sizes - 1, 0), alpha)[group]
    different = log10_lr <= -np.maximum(own[pairs.first], own[pairs.second])
    unsure = np.zeros(len(pairs), bool) if partial is None else partial[pairs.first] | partial[pairs.second]
    different, unsure = different & ~unsure, different & unsure

    # A document that fits two groups must not hide that they differ. It goes if both prove to be hands.
    is_bridge = _own_and_other(pairs, weights, group)[1] >= consistent_from
    is_bridge &= np.isin(group, group[~is_bridge])
    tried = np.where(is_bridge, -1, group)
    lone = np.bincount(tried + 1, pages)[1:] <= 1
    steps = _discover(pairs, weights, log10_lr, different, tried, lone, writing, alpha)
    accepted = [group[step.document] for step in steps if step.accepted]
    hand_of_group = np.full(len(sizes) + 1, -1)
    hand_of_group[accepted] = np.arange(len(accepted))
    hand = hand_of_group[group]
    own_hand, other_hand = _own_and_other(pairs, weights, hand)
    ambiguous = (other_hand >= consistent_from) | (other_hand >= own_hand)
    loose = own_hand < -math.log10(alpha)
    hand[ambiguous | loose] = -1
    conflicted = _conflicted(pairs, different, hand, writing)
    hand[conflicted] = -1
    hand[hand >= 0] = np.unique(hand[hand >= 0], return_inverse=True)[1]

    links = Links.between(pairs, weights, np.arange(pairs.size), hand)
    to_hands = links.weigh(weights)
    best = links.best(to_hands, pairs.size)
    nearest, conflicts = (np.append(own, np.nan)[best] for own in (to_hands, links.total(different)))
    cases = {
        "": hand >= 0,
        LOOSE: loose,
        TWO_HANDS: ambiguous,
        CONFLICT: conflicted | ((nearest > 0) & (conflicts > 0)),
        NO_EVIDENCE: np.isnan(nearest),
        SPLINTER: np.append(sizes, 1)[group] > 1,
        RESEMBLES: nearest > 0,
        UNTESTED: nearest <= -threshold(1, alpha),
    }
    reasons = np.select(list(cases.values()), list(cases), BETWEEN).astype(object)
    consistent = log10_lr >= np.where(group[pairs.first] == group[pairs.second], consistent_from, apart_from)
    return Decision(
        consistent,
        different,
        group,
        hand,
        reasons,
        steps,
        _all_different(pairs, different, hand >= 0),
        {PARTIAL: unsure},
        weights,
        bounds,
        float(consistent_from),
        -float(threshold(1, alpha)),
    )


def _discover(
    pairs: Pairs,
    weights: Array,
    log10_lr: Array,
    different: Flags,
    group: Labels,
    lone: Flags,
    writing: Array,
    alpha: float,
) -> list[Step]:
    """Section 6.1 of the paper, on groups: the one that is least like any hand so far is tried next.

    A group is a new hand only on evidence that it differs. A ``lone`` document shows nothing of its writer's
    range, and must be different from every hand. Any other group must lean away from every hand, and be
    different from one: in a pair of documents or as a whole. Those go first, or one odd fragment could bar
    the rest of its writer's work. The last step is the first refusal.
    """
    if not (groups := len(lone)):
        return []
    attested = np.bincount(group + 1, writing)[1:]
    fullest = np.argsort(-writing, kind="stable")
    fullest = fullest[np.unique(group[fullest], return_index=True)[1][-groups:]]
    links, bar = Links.between(pairs, weights, group, group), -threshold(1, alpha)
    between = np.nan_to_num(links.weigh(weights))
    differs = (links.total(different) > 0) | (~lone[links.column] & (between <= bar))
    starts = np.searchsorted(links.row, np.arange(groups + 1))
    order = np.nan_to_num(links.mean(log10_lr))  # Uncapped, so that few tie.
    proved, waiting = np.zeros(groups, bool), np.ones(groups, bool)
    likest, place = np.full((2, groups), -np.inf)
    # Beforehand a group is as likely new as by one of the others, so the odds for each must be under alpha.
    limit = np.where(lone, bar, np.log10(np.clip(alpha * (groups - 1), alpha, 1)))
    newest = int(np.lexsort((-attested, lone))[0])
    steps = [Step(int(fullest[newest]), math.nan, limit[newest], True)]
    while steps[-1].accepted and len(steps) < groups:
        its = slice(starts[newest], starts[newest + 1])
        others, waiting[newest] = links.column[its], False
        likest[others] = np.maximum(likest[others], between[its])
        place[others] = np.maximum(place[others], order[its])
        proved[others] |= differs[its]
        passing = waiting & proved & (likest < limit)
        tried = np.flatnonzero(next(some for some in (passing & ~lone, passing, waiting) if some.any()))
        newest = int(tried[place[tried].argmin()])
        found = likest[newest] if np.isfinite(likest[newest]) else math.nan
        steps.append(
            Step(int(fullest[newest]), found, limit[newest] if proved[newest] else bar, bool(passing[newest]))
        )
    return steps


def _own_and_other(pairs: Pairs, weights: Array, hand: Labels) -> Array:
    """(2, documents): each one's log ratio to the rest of its hand, and to the likeliest other; or NaN."""
    links = Links.between(pairs, weights, np.where(hand >= 0, np.arange(pairs.size), -1), hand)
    to_hands, is_own = links.weigh(weights), links.column == hand[links.row]
    chosen = np.array([links.best(to_hands, pairs.size, among) for among in (is_own, ~is_own)])
    return np.append(to_hands, np.nan)[chosen]


def _conflicted(pairs: Pairs, different: Flags, hand: Labels, writing: Array) -> Flags:
    """The documents to withdraw so that no hand holds a ``different`` pair: those in most such pairs first,
    and of equals the thinnest."""
    within = different & (hand[pairs.first] == hand[pairs.second]) & (hand[pairs.first] >= 0)
    ends, withdrawn = np.array([pairs.first[within], pairs.second[within]]), np.zeros(pairs.size, bool)
    while ends.size:
        conflicts = np.bincount(ends.ravel())
        worst = np.flatnonzero(conflicts == conflicts.max())
        withdrawn[worst[writing[worst].argmin()]] = True
        ends = ends[:, ~withdrawn[ends].any(0)]
    return withdrawn


def _all_different(pairs: Pairs, different: Flags, candidates: Flags) -> list[int]:
    """Many ``candidates`` that all differ from each other: each time the one that rules out the fewest.

    Any such set proves its size as a least number of hands. A larger one may exist.
    """
    sides = np.tile(different, 2)
    graph = csr_array((np.ones(sides.sum()), (pairs.owner[sides], pairs.partner[sides])), (pairs.size,) * 2)
    degree, chosen = graph @ candidates, []
    while candidates.any():
        chosen.append(int(np.where(candidates, degree, -1).argmax()))
        ruled_out = candidates & (graph[[chosen[-1]]].toarray()[0] == 0)
        degree, candidates = degree - graph[np.flatnonzero(ruled_out)].sum(axis=0), candidates & ~ruled_out
    return chosen
