"""The rule, on ratios that are simply given."""

from itertools import combinations

import numpy as np
import pytest

from samehand.evidence.pairs import Pairs
from samehand.hands import rule
from samehand.hands.grouping import Links, join
from samehand.hands.rule import decide

pytestmark = pytest.mark.filterwarnings("error")


def ruled(names, given, rest=-3.0, alpha=0.05, writing=None):
    """Documents are characters, and ``given`` has the log ratios of pairs such as "ab"."""
    ratios = [given.get(a + b, rest) for a, b in combinations(names, 2)]
    return decide(Pairs(*np.triu_indices(len(names), 1), len(names)), np.array(ratios), alpha, writing)


def simulated(hand, pairs, separation, seed=0):
    """True likelihood ratios, of two normal distributions so many deviations apart."""
    sign = np.where(hand[pairs.first] == hand[pairs.second], 1, -1)
    noise = np.random.default_rng(seed).normal(size=len(pairs))
    return (sign * separation**2 / 2 + separation * noise) / np.log(10)


@pytest.mark.parametrize(
    ("ratio", "verdict", "hands"),
    [(2.5, (1, 0), [0, 0]), (1.9, (0, 0), [0, -1]), (-1.9, (0, 0), [0, -1]), (-2.5, (0, 1), [0, 1])],
)
def test_a_corpus_of_two(ratio, verdict, hands):
    found = ruled("ab", {"ab": ratio})
    assert ((found.consistent.item(), found.different.item()), found.hand.tolist()) == (verdict, hands)


def test_more_comparisons_or_a_lower_alpha_need_more_evidence():
    assert ruled("abc", {"ab": 2.5}).consistent[0]
    assert not ruled("abcdefghijklmnopqrstuvwxyz", {"ab": 2.5}).consistent[0]
    strict = ruled("abc", {"ab": 2.5}, alpha=1e-4)
    assert not strict.consistent.any() and not strict.different.any()


def test_documents_that_are_joined_count_as_one_comparison():
    book = "cdefghijklmnopqrstuvwxyz"
    found = ruled("ab" + book, {"ab": 2.5} | {a + b: 4 for a, b in combinations(book, 2)})
    assert found.consistent[0] and found.hand.tolist() == [1, 1] + [0] * 24


def test_a_document_joins_a_large_hand_on_less_than_it_joins_a_lone_one():
    names, hand = "abcdefghijklmnopqrstuvwxyz", "abcdefgh"
    given = {a + b: 4 for a, b in combinations(hand, 2)} | {a + "x": 1.7 for a in hand} | {"yz": 2.6}
    found = ruled(names, given)
    assert found.hand[-3] == found.hand[0] == 0 and found.group[-1] != found.group[-2]
    assert not found.consistent[-1]


@pytest.mark.parametrize(("ratio", "hands"), [(-1.7, 2), (-2.1, 3)])
def test_a_lone_document_is_a_hand_only_if_it_differs_from_every_other(ratio, hands):
    assert ruled("abc", {"bc": ratio}).hand.max() + 1 == hands


def test_a_hand_is_more_evidence_than_one_of_its_documents():
    found = ruled("abcd", {"ab": 4, "ac": 4, "bc": 4}, rest=1.9)
    assert found.hand.tolist() == [0] * 4 and found.consistent.sum() == 3


def test_one_huge_ratio_does_not_outvote_the_others():
    assert ruled("abcd", {"ab": 40, "ac": 40, "bc": 40, "cd": 30}, rest=-1).hand.tolist() == [0, 0, 0, -1]


def test_two_groups_that_lean_together_are_not_called_two_hands():
    found = ruled("abcd", {"ab": 4, "cd": 4}, rest=0.5)
    assert found.reasons.tolist() == ["", "", rule.SPLINTER, rule.SPLINTER]
    assert ruled("abcd", {"ab": 4, "cd": 4}, rest=-1).hand.tolist() == [0, 0, -1, -1]
    assert ruled("abcd", {"ab": 4, "cd": 4}, rest=-1.6).hand.tolist() == [0, 0, 1, 1]


@pytest.mark.parametrize(("leaning", "hands"), [(0.1, 1), (-0.3, 2)])
def test_a_group_that_differs_from_one_hand_must_not_lean_to_another(leaning, hands):
    leaning = dict.fromkeys(("ac", "ad", "bc", "bd"), leaning)
    others = {one + other: -3.0 for one in "abcdefghijkl" for other in "mn"}
    given = {"ab": 4.0, "cd": 4.0, "mn": 4.0} | leaning | others
    found = ruled("abcdefghijklmn", given, rest=-0.5, writing=np.arange(14.0, 0, -1))
    assert len({*found.hand[:4]} - {-1}) == hands


def test_a_document_that_fits_two_hands_or_differs_from_its_own_is_withdrawn():
    found = ruled("abcdx", {"ab": 4, "cd": 4, "ax": 3, "bx": 3, "cx": 2.9, "dx": 2.9})
    assert (found.hand.tolist(), found.reasons[-1]) == ([0, 0, 1, 1, -1], rule.TWO_HANDS)
    found = ruled("abcde", {"ab": -2.5}, rest=4, writing=np.array([1, 2, 3, 3, 3.0]))
    assert found.reasons.tolist() == [rule.CONFLICT, "", "", "", ""]


def test_no_evidence_makes_no_hand():
    found = ruled("abc", {"ab": np.nan}, rest=4, writing=np.array([2, 1, 0.0]))
    assert found.hand.tolist() == [0, -1, -1] and not found.consistent.any()
    assert found.reasons[1] == rule.NO_EVIDENCE


def test_true_ratios_seldom_join_two_hands():
    pairs, hand = Pairs(*np.triu_indices(45, 1), 45), np.arange(45)
    wrong = [decide(pairs, simulated(hand, pairs, 3.5, seed), 0.05).consistent.any() for seed in range(60)]
    assert np.mean(wrong) < 0.2


def test_the_order_of_the_documents_changes_nothing():
    random, pairs = np.random.default_rng(0), Pairs(*np.triu_indices(40, 1), 40)
    ratios, writing = simulated(random.integers(12, size=40), pairs, 4), random.uniform(1, 2, 40)
    before, old = decide(pairs, ratios, 0.05, writing), random.permutation(40)
    after = decide(pairs, ratios[pairs.find(old[pairs.first], old[pairs.second])], 0.05, writing[old])
    assert before.hand.max() > 5
    assert len(set(zip(before.hand[old], after.hand, strict=True))) == len(set(before.hand))
    assert after.reasons.tolist() == before.reasons[old].tolist()


def test_a_shortlist_is_grouped_though_its_threshold_lies_beyond_the_cap():
    random, each = np.random.default_rng(0), np.arange(4000)
    partners = np.array(
        [*(each // 4 * 4 + (each + k) % 4 for k in (1, 2)), *random.integers(4000, size=(8, 4000))]
    )
    one, other = np.broadcast_arrays(each, partners)
    pairs = Pairs.of(one[one != other], other[one != other], 4000)
    found = decide(pairs, simulated(each // 4, pairs, 8), 0.05)
    assert found.consistent_from > 4
    assert len(set(zip(found.group, each // 4, strict=True))) == found.group.max() + 1 == 1000
    assert found.hand.max() > 995  # A group that leans to a hand by chance stays undecided.


def test_one_pair_of_a_shortlist_does_not_join_two_large_hands():
    within = [pair for start in (0, 6) for pair in combinations(range(start, start + 6), 2)]
    pairs = Pairs.of(*np.transpose([*within, (0, 6)]), 12)
    ratios = np.where(pairs.second - pairs.first == 6, 3.5, 4.0)
    assert decide(pairs, ratios, 0.05).group.tolist() == [0] * 6 + [1] * 6


@pytest.mark.parametrize("seed", range(8))
def test_linkage_agrees_with_joining_the_best_link_each_time(seed):
    random, pairs = np.random.default_rng(seed), Pairs(*np.triu_indices(12, 1), 12)
    ratios, labels = random.uniform(-2, 4, 66), np.arange(12)
    while True:
        links = Links.between(pairs, ratios, labels, labels)
        passing = (links.weigh(ratios) >= 2) & (links.row < links.column)
        if not passing.any():
            break
        best = np.where(passing, links.mean(ratios), -np.inf).argmax()
        labels = np.where(labels == links.column[best], links.row[best], labels)
    expected = np.unique(labels, return_inverse=True)[1]
    assert expected.max() < 8
    assert join(pairs, ratios, ratios, np.ones(12, bool), lambda *_: 2.0).tolist() == expected.tolist()
