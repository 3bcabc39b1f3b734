import numpy as np
import pytest

from samehand.evidence.strokes import compare, record, stroke_evidence
from samehand.evidence.strokes.cohort import SCATTER, centre_and_spread
from samehand.evidence.strokes.compare import Ratios, compare_block, compare_pairs, ratio_matrix
from samehand.evidence.strokes.ranking import ranking
from tests.strokes.pages import made_corpus, made_vector


def square(first, second, values, size, fill=np.inf):
    matrix = np.full((size, size), fill)
    matrix[first, second] = matrix[second, first] = values
    return matrix


@pytest.mark.parametrize("noise", [0.2, 3])
def test_the_ratio_is_the_likeness_without_the_noise(noise):
    vectors, hands = made_corpus(6, 3, script=0.3, own=0.2, noise=noise)
    first, second, ratio = compare_block(vectors)
    same = hands[first] == hands[second]
    assert (ratio[same].mean(), ratio[~same].mean()) == pytest.approx((0.8, 0.3), abs=0.06)


def test_blocks_and_single_pairs_agree_with_the_whole(monkeypatch):
    vectors, _ = made_corpus(4, 2)
    whole = ratio_matrix(vectors, vectors)
    monkeypatch.setattr(compare, "_AT_ONCE", 2)
    first, second, ratio = compare_block(vectors[:3], vectors[3:])
    assert len(ratio) == 15 and ratio == pytest.approx(whole[first, second + 3], abs=1e-5)
    some = compare_pairs([*vectors, None], np.array([0, 2, 1]), np.array([5, 8, 7]))
    assert some.ratio == pytest.approx(whole[[0, 1], [5, 7]], abs=1e-5)


def test_a_block_keeps_each_documents_nearest():
    vectors, hands = made_corpus(5, 2)
    first, second, _ = compare_block(vectors, keep=1)
    assert len(first) == 5 and (hands[first] == hands[second]).all()
    assert len(compare_block(vectors[:2], vectors[2:5], keep=9).ratio) == 6


def test_a_pair_has_the_same_measures_on_a_shortlist_and_in_any_order(monkeypatch):
    monkeypatch.setattr(record, "_SAMPLE", 9)
    vectors, _ = made_corpus(7, 2)
    every, kept = stroke_evidence(vectors), compare_block(vectors, keep=2)
    twice = Ratios(*map(np.concatenate, [kept[:2], kept[1::-1], [kept.ratio] * 2]))
    short = stroke_evidence(vectors, twice)
    likeness = square(every.first, every.second, every.likeness, 14)
    assert len(short.first) == len(kept.first) < len(every.first)
    assert short.likeness == pytest.approx(likeness[short.first, short.second])
    assert np.array_equal(short.cohort, every.cohort) and every.others.max() == 9
    assert stroke_evidence(vectors[::-1]).cohort.usual[::-1] == pytest.approx(every.cohort.usual, abs=1e-5)


def test_a_copy_and_a_document_without_strokes_change_nothing():
    vectors, _ = made_corpus(4, 2)
    plain, more = stroke_evidence(vectors), stroke_evidence([None, *vectors, vectors[0]])
    assert more.cohort.usual[1:-1] == pytest.approx(plain.cohort.usual, abs=1e-5)
    assert np.isnan(more.cohort.usual[0]) and more.first.min() == 1


def test_a_cohort_leaves_out_the_documents_own_hand_and_counts_each_other_once():
    main_writer = [made_vector(9, page, script=0.3) for page in range(12)]
    evidence = stroke_evidence(main_writer + made_corpus(5, 2, script=0.3)[0])
    assert evidence.hands == pytest.approx(5, abs=0.5)
    assert np.array(evidence.cohort) == pytest.approx(0.3, abs=0.07)


def test_one_writers_pages_are_not_taken_for_a_cohort_of_like_hands():
    assert stroke_evidence(made_corpus(1, 15)[0]).hands.max() < 1


def test_clean_pages_are_no_cohort_for_worn_ones():
    worn = [made_vector(hand, 0, grain=0.25) for hand in (20, 21)]
    assert stroke_evidence(worn + made_corpus(10, 1)[0], writing="ink").hands[:2].max() < 1.6


def test_a_school_within_the_corpus_widens_the_scatter_of_its_members():
    school = [made_vector(hand, 0, script=0.4, family=1) for hand in range(20, 26)]
    scatter = stroke_evidence(school + made_corpus(14, 1, script=0)[0]).scatter
    assert scatter[:6].min() > 1.5 * scatter[6:].max()


def test_a_few_documents_in_another_script_do_not_widen_the_scatter():
    hands = made_corpus(14, 1, script=0.5)[0]
    others = [made_vector(hand, 0, script=0.5, family=hand) for hand in (20, 21)]
    assert np.median(stroke_evidence(hands + others).scatter[:14]) < SCATTER


def test_the_centred_ratio_discounts_a_script_that_all_share():
    vectors, hands = made_corpus(10, 2, script=0.5)
    evidence = stroke_evidence(vectors)
    centre, spread = centre_and_spread(
        evidence.cohort.of(evidence.first), evidence.cohort.of(evidence.second)
    )
    centred, same = (evidence.ratio - centre) / spread, hands[evidence.first] == hands[evidence.second]
    assert (centred[same].mean(), centred[~same].mean()) == pytest.approx((0.8, 0), abs=0.06)


@pytest.mark.parametrize("vectors", [[], [None, None], [made_vector(0, 0), None]])
def test_nothing_to_compare(vectors):
    assert len(ranking(stroke_evidence(vectors)).unlike) == 0


@pytest.mark.parametrize(("hands", "keep"), [(2, None), (12, None), (12, 7)])
def test_each_document_ranks_its_own_hand_first(hands, keep):
    vectors, hand = made_corpus(hands, 3, script=0.5, own=0.3)
    ranked = ranking(stroke_evidence(vectors, compare_block(vectors, keep=keep)))
    nearest = square(ranked.first, ranked.second, ranked.unlike, len(vectors)).argsort(axis=1)[:, :2]
    assert (hand[nearest] == hand[:, None]).all()


def test_what_many_documents_share_counts_for_less_in_the_likeness():
    """Every hand has a page in each of two looks, which weigh as much as the hand."""
    vectors = [made_vector(hand, look, script=0.45, family=look) for hand in range(12) for look in (0, 1)]
    evidence = stroke_evidence(vectors)
    by_ratio, by_likeness = (
        np.mean(square(evidence.first, evidence.second, -values, 24).argmin(axis=1) == np.arange(24) ^ 1)
        for values in (evidence.ratio, evidence.likeness)
    )
    assert by_ratio < 0.3 and by_likeness > 0.9


def test_the_corpus_settles_doubtful_carvings_and_the_setting_all():
    def carved(votes, writing="auto"):
        vectors = [made_vector(hand, 0, carved=vote, grain=0.15) for hand, vote in enumerate(votes)]
        return stroke_evidence(vectors, writing=writing).carved.tolist()

    assert carved([3, 3, 3, 0.3, -3]) == [True, True, True, True, False]
    assert carved([-3, -3, -3, 0.3, 3]) == [False, False, False, False, True]
    assert carved([3, -3], "ink") == [False, False] and carved([3, -3], "carved") == [True, True]


def test_a_fine_pen_on_smooth_paper_is_no_carving():
    assert not stroke_evidence([made_vector(0, 0, carved=2, grain=0.03)]).carved.any()


def test_carvings_are_not_ranked():
    vectors = [*made_corpus(2, 2)[0], made_vector(9, 0, carved=4, grain=0.15)]
    ranked = ranking(stroke_evidence(vectors))
    assert np.array_equal(np.isnan(ranked.unlike), ranked.second == 4)
