import numpy as np
import pytest

from samehand.evidence.strokes import compare
from samehand.evidence.strokes.compare import compare_block, compare_pairs, ratio_matrix
from samehand.evidence.strokes.ranking import ranking
from samehand.evidence.strokes.record import Profiles, stroke_evidence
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


def test_a_copy_and_a_document_without_strokes_do_not_change_the_sample():
    vectors, _ = made_corpus(4, 2)
    plain, more = Profiles.of(vectors), Profiles.of([None, *vectors, vectors[0]])
    assert more.with_sample[1:-1] == pytest.approx(plain.with_sample, abs=1e-5)
    assert more.column[[0, -1]].tolist() == [-1, plain.column[0]] and np.isnan(more.with_sample[0]).all()


def test_documents_without_strokes_are_in_no_pair():
    assert len(stroke_evidence([None] * 5000 + made_corpus(1, 2)[0]).pairs) == 1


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
        np.mean(
            square(evidence.pairs.first, evidence.pairs.second, -values, 24).argmin(axis=1)
            == np.arange(24) ^ 1
        )
        for values in (evidence.similarity, -ranking(evidence).unlike)
    )
    assert by_ratio < 0.3 and by_likeness > 0.9


def test_the_corpus_settles_doubtful_carvings_and_the_setting_all():
    def carved(votes, writing="auto"):
        vectors = [made_vector(hand, 0, carved=vote, grain=0.15) for hand, vote in enumerate(votes)]
        return Profiles.of(vectors, writing).carved.tolist()

    assert carved([3, 3, 3, 0.3, -3]) == [True, True, True, True, False]
    assert carved([-3, -3, -3, 0.3, 3]) == [False, False, False, False, True]
    assert carved([3, -3], "ink") == [False, False] and carved([3, -3], "carved") == [True, True]


def test_a_fine_pen_on_smooth_paper_is_no_carving():
    assert not Profiles.of([made_vector(0, 0, carved=2, grain=0.03)]).carved.any()


def test_carvings_are_not_ranked():
    vectors = [*made_corpus(2, 2)[0], made_vector(9, 0, carved=4, grain=0.15)]
    ranked = ranking(stroke_evidence(vectors))
    assert np.array_equal(np.isnan(ranked.unlike), ranked.second == 4)
