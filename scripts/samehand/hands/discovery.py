"""Bonferroni discovery (section 6.1 of the paper), on groups of documents in place of single ones."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from samehand.evidence.pairs import Array, Flags, Labels, Pairs
from samehand.hands.criteria import Criteria
from samehand.hands.linkage import Linkage, Links


@dataclass(frozen=True, eq=False)
class Discovery:
    """``groups`` labels the documents. ``steps`` lists the groups in the order of discovery, up to the first
    that is refused, each with the natural log of its alpha_i. The first of all needs no test and has NaN."""

    groups: Labels
    steps: list[tuple[int, float]]
    log_level: float

    @property
    def hands(self) -> list[int]:
        """The groups that are accepted as hands."""
        return [group for group, log_alpha in self.steps if not log_alpha > self.log_level]


def discover(linkage: Linkage, samples: NDArray[np.int64], criteria: Criteria) -> Discovery:
    """Gather the documents that have ``samples`` to test, then accept each group that is a new hand.

    A group's alpha_i is its largest p-value against the hands so far, and the group with the least is next.
    It must differ from *every* hand, so the level needs no correction for their number, only for that of the
    documents which could have begun a new one. One of its documents must also be ``different`` from one of
    some hand, so that the pairs bear every hand out.

    Groups of several documents go first, the best attested of all at their head. Otherwise one odd fragment
    could become a hand, and bar the rest of its writer's work for not differing from it. Nor can a lone
    document be a new hand if it is ``consistent`` with any document of another.
    """
    groups = linkage.gather(samples > 0, criteria)
    log_level = criteria.log_hand_level
    if groups.max(initial=-1) < 0:
        return Discovery(groups, [], log_level)
    sizes = np.bincount(groups[groups >= 0])
    links = linkage.between(groups, groups)
    log_p, best_pair = _tests(linkage, links, sizes, criteria)
    attested = np.bincount(groups[groups >= 0], samples[groups >= 0])
    steps = [(int(np.lexsort((-attested, sizes == 1))[0]), np.nan)]
    against_all, against_any = np.full(len(sizes), -np.inf), np.zeros(len(sizes))
    while len(steps) < len(sizes) and not steps[-1][1] > log_level:
        newest = steps[-1][0]
        its = slice(*np.searchsorted(links.row, [newest, newest + 1]))
        others = links.column[its]
        against_all[others] = np.maximum(against_all[others], log_p[its])
        against_any[others] = np.minimum(against_any[others], best_pair[its])
        against_all[newest] = np.inf
        log_alpha = np.maximum(against_all, against_any)
        goes_first = (sizes > 1) & (log_alpha <= log_level)
        candidate = int(np.where(goes_first | ~goes_first.any(), log_alpha, np.inf).argmin())
        steps.append((candidate, float(log_alpha[candidate])))
    return Discovery(groups, steps, log_level)


def _tests(linkage: Linkage, links: Links, sizes: Labels, criteria: Criteria) -> tuple[Array, Array]:
    """For each link, the log p-value that may bar a new hand and the one that must bear it out.

    Both are shifted so that they pass at the level of a hand.
    """
    log_p = np.nan_to_num(criteria.log_p(links), nan=0.0)
    best_pair = np.zeros(len(log_p))
    pair_log_p = np.nan_to_num(criteria.log_p(linkage.evidence)) - criteria.log_pair_level
    np.minimum.at(best_pair, links.link, np.tile(pair_log_p + criteria.log_hand_level, 2)[links.sides])
    # Of two groups, a shortlist compares the likeliest pairs if any. These flatter the likeness of the
    # groups, and are too few for the full test, so a gap beyond the allowance is all that is asked of them.
    is_partial = np.bincount(links.link, minlength=len(log_p)) < sizes[links.row] * sizes[links.column]
    best_pair[is_partial] = np.minimum(best_pair, log_p)[is_partial]
    log_p[is_partial & ~(links.gap <= criteria.allowance(links))] = -np.inf
    has_fellow = links.mean(criteria.close(linkage.evidence).astype(float)) > 0
    log_p[has_fellow & (sizes[links.column] == 1)] = 0
    return log_p, best_pair


def all_different(pairs: Pairs, different: Flags, candidates: Flags) -> list[int]:
    """Many ``candidates`` that all differ from each other: each time the one that rules out the fewest.

    Any such set proves its size as a least number of hands. A larger one may exist.
    """
    chosen = []
    while candidates.any():
        different = different & candidates[pairs.first] & candidates[pairs.second]
        best = int(np.where(candidates, pairs.totals(different), -1).argmax())
        chosen.append(best)
        candidates = np.zeros(pairs.size, bool)
        candidates[pairs.partner[np.tile(different, 2) & (pairs.owner == best)]] = True
    return chosen
