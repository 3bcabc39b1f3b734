import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

from samehand.errors import SamehandError
from samehand.hands.evaluation import evaluate

TRUTH = {"a": "x", "b": "x", "c": "x", "d": "y", "e": "z"}
COLUMNS = ["document_a", "document_b", "score", "verdict"]


def hands_of(found):
    return pd.DataFrame(list(found.items()), columns=["document", "hand"])


def simulated(rng, sizes):
    """A noisy attribution. Some hands hold together better than others, so pairs are not independent."""
    truth = {f"{hand}-{n}": f"{hand:03}" for hand, size in enumerate(sizes) for n in range(size)}
    tidiness = dict(zip(sorted(set(truth.values())), rng.normal(1.5, 1, len(sizes)), strict=True))
    rows = []
    for a, b in itertools.combinations(truth, 2):
        score = round(rng.normal() - (truth[a] == truth[b]) * tidiness[truth[a]], 1)
        rows.append((a, b, score, "different" if score > -1 else "consistent"))
    found = {name: rng.choice([hand, "", "000"], p=[0.7, 0.15, 0.15]) for name, hand in truth.items()}
    return hands_of(found), pd.DataFrame(rows, columns=COLUMNS), truth


def test_a_case_worked_by_hand():
    hands = hands_of({"a": "H1", "b": "H1", "c": "H2", "d": "H2", "e": ""})
    rows = [("a", "b", 1, "consistent"), ("c", "a", 3, "different"), ("b", "c", 2, "undecided")]
    rows += [("a", "d", 5, "different"), ("b", "d", 3, "different"), ("c", "d", 1.5, "consistent")]
    result = evaluate(hands, pd.DataFrame([*rows, ("a", "e", np.nan, "undecided")], columns=COLUMNS), TRUTH)
    assert result.scores == pytest.approx(
        {
            "pair_auc": (3 + 1.5 + 2) / 9,
            "adjusted_rand_index": (1 - 3 * 2 / 10) / ((3 + 2) / 2 - 3 * 2 / 10),
            "same_hand_different": 1 / 3,
            "other_different": 2 / 7,
            "consistent_wrong": 1 / 2,
            "top_1": 2 / 3,
            "mean_average_precision": ((1 + 2 / 2) + (1 + 2 / 2) + (1 / 2 + 2 / 3)) / 2 / 3,
        }
    )
    expected = {"hands_found": 2, "hands_true": 3, "documents_undecided": 1, "pairs_without_score": 4}
    expected |= {"same_hand_pairs_undecided": 1, "other_pairs_undecided": 4, "consistent_pairs": 2}
    assert result.counts.items() >= expected.items()


def test_the_ranking_is_that_of_the_neighbours_and_a_missing_one_is_never_found():
    lists = {"a": "?cdb", "b": "ea", "d": "a"}  # The truth knows nothing of ?, and c has no list.
    rows = [(name, rank, other) for name, others in lists.items() for rank, other in enumerate(others, 1)]
    neighbours = pd.DataFrame(rows, columns=["document", "rank", "neighbour"])
    scores = evaluate(hands_of(TRUTH), pd.DataFrame([], columns=COLUMNS), TRUTH, neighbours).scores
    assert scores["top_1"] == pytest.approx(1 / 3)
    assert scores["mean_average_precision"] == pytest.approx(((1 + 2 / 3) / 2 + (1 / 2) / 2 + 0) / 3)


def test_the_auc_and_the_index_match_their_usual_formulas():
    hands, pairs, truth = simulated(np.random.default_rng(0), [5, 4, 3, 2, 1, 1, 1])
    scores = evaluate(hands, pairs, truth, resamples=0).scores
    same = pairs["document_a"].map(truth) == pairs["document_b"].map(truth)
    u = stats.mannwhitneyu(pairs["score"][~same], pairs["score"][same]).statistic
    assert scores["pair_auc"] == pytest.approx(u / same.sum() / (~same).sum())
    own = hands["hand"].where(hands["hand"] != "", hands["document"])
    table = pd.crosstab(own, hands["document"].map(truth)).to_numpy()
    both, rows, columns = (special.comb(x, 2).sum() for x in (table, table.sum(0), table.sum(1)))
    chance = rows * columns / len(pairs)
    assert scores["adjusted_rand_index"] == pytest.approx((both - chance) / ((rows + columns) / 2 - chance))


def test_a_pair_that_was_not_compared_counts_as_undecided_in_every_resampling():
    hands, pairs, truth = simulated(np.random.default_rng(1), [4, 3, 3, 2, 1])
    kept = np.arange(len(pairs)) % 3 == 0
    in_full = pairs.assign(
        score=pairs["score"].where(kept), verdict=pairs["verdict"].where(kept, "undecided")
    )
    short, full = (evaluate(hands, table, truth, resamples=20) for table in (pairs[kept], in_full))
    assert short.counts == full.counts and short.counts["same_hand_pairs"] == 6 + 3 + 3 + 1
    assert short.counts["other_pairs"] == len(pairs) - 13
    pd.testing.assert_frame_equal(short.resampled, full.resampled)


def test_copies_of_a_hand_make_no_false_pairs():
    rows = [
        (a, b, *((0, "consistent") if TRUTH[a] == TRUTH[b] else (1, "different")))
        for a, b in itertools.combinations(TRUTH, 2)
    ]
    result = evaluate(hands_of(TRUTH), pd.DataFrame(rows, columns=COLUMNS), TRUTH, resamples=100)
    assert result.resampled.min().tolist() == result.resampled.max().tolist() == [1, 1, 0, 1, 0, 1, 1]
    assert result.interval("pair_auc") is None


def test_intervals_cover_the_auc_of_the_population():
    rng = np.random.default_rng(1)
    population = stats.norm.cdf(1.5 / np.sqrt(3))
    intervals = [evaluate(*simulated(rng, [3] * 16), resamples=200).interval("pair_auc") for _ in range(60)]
    assert np.mean([low < population < high for low, high in intervals]) > 0.83
    assert np.mean([high - low for low, high in intervals]) < 0.25


def test_the_order_of_the_tables_does_not_count():
    hands, pairs, truth = simulated(np.random.default_rng(2), [3, 3, 2, 1])
    turned = pairs[::-1].rename(columns={"document_a": "document_b", "document_b": "document_a"})
    one = evaluate(hands, pairs, truth, resamples=20)
    other = evaluate(hands[::-1], turned, dict(reversed(truth.items())), resamples=20)
    pd.testing.assert_frame_equal(one.resampled, other.resampled)


def test_documents_on_one_side_only_are_left_out_and_named():
    hands = hands_of({"a": "H1", "b": "H1", "stray": "H2"})
    pairs = pd.DataFrame([("a", "b", 0, "consistent"), ("a", "stray", 1, "different")], columns=COLUMNS)
    result = evaluate(hands, pairs, TRUTH)
    assert (result.not_in_truth, result.not_in_results) == (("stray",), ("c", "d", "e"))
    assert (result.counts["hands_found"], result.counts["hands_true"]) == (1, 1)
    assert result.scores["adjusted_rand_index"] == 1
    assert np.isnan([result.scores["pair_auc"], result.scores["other_different"]]).all()


def test_one_document_has_no_scores():
    result = evaluate(hands_of({"a": "H1"}), pd.DataFrame(columns=COLUMNS), TRUTH, resamples=5)
    assert np.isnan(list(result.scores.values())).all()
    assert result.interval("adjusted_rand_index") is None


@pytest.mark.parametrize(
    ("documents", "verdict", "message"),
    [
        ("ab", "same", "'same'"),
        ("aa", "different", "'a' twice"),
        ("pq", "different", "no document in common"),
    ],
)
def test_tables_that_make_no_sense_are_refused(documents, verdict, message):
    hands = pd.DataFrame({"document": list(documents), "hand": "H1"})
    with pytest.raises(SamehandError, match=message):
        evaluate(hands, pd.DataFrame([(*documents, 0, verdict)], columns=COLUMNS), TRUTH)


def test_pairs_rank_by_their_ratios_and_by_their_scores_only_at_a_tie():
    rows = [("a", "b", 0.9, "consistent"), ("a", "c", 0.1, "undecided"), ("a", "d", 0.2, "undecided")]
    pairs = pd.DataFrame(rows, columns=COLUMNS).assign(log10_lr=np.log10([3, 1, 1]))
    scores = evaluate(hands_of(TRUTH), pairs, TRUTH).scores
    assert scores["pair_auc"] == 1
    assert scores["cllr"] == pytest.approx(((np.log2(4 / 3) + 1) / 2 + 1) / 2)
