"""The shipped model for strokes, on vectors whose likeness is known."""

import numpy as np
import pytest

from samehand.evidence.pairs import Pairs
from samehand.evidence.strokes import record
from samehand.evidence.strokes.compare import Ratios, compare_block
from samehand.evidence.strokes.record import Profiles
from samehand.hands.calibration.strokes import Scorer, shipped
from samehand.hands.rule import decide
from tests.hands.points import weighed
from tests.strokes.pages import made_corpus, made_vector

pytestmark = pytest.mark.filterwarnings("error")


def pair(own=0.15, **options):
    return [made_vector(0, page, own=own, **options) for page in (0, 1)]


def first_ratio(vectors):
    return weighed(vectors).log10_lr[0]


def test_an_ordinary_corpus_gets_its_hands_and_no_warning():
    vectors, hands = made_corpus(8, 3, script=0.3)
    weights = weighed(vectors)
    decision = decide(Pairs(weights.first, weights.second, 24), weights.log10_lr, 0.05, weights.writing)
    assert np.array_equal(decision.consistent, hands[weights.first] == hands[weights.second])
    assert len(set(zip(decision.hand, hands, strict=True))) == 8 and not weights.warnings


@pytest.mark.parametrize("script", [0.4, 0.55, 0.7])
def test_the_hands_of_a_school_among_others_are_not_taken_for_one(script):
    school = [made_vector(hand, 0, script=script, family=1) for hand in range(20, 26)]
    weights = weighed(school + made_corpus(14, 1, script=0)[0])
    decision = decide(Pairs(weights.first, weights.second, 20), weights.log10_lr, 0.05, weights.writing)
    assert not decision.consistent.any() and len(set(decision.group)) == 20


@pytest.mark.parametrize("script", [0, 0.4])
@pytest.mark.parametrize("strangers", [2, 3])
def test_a_few_strangers_gain_nothing_by_standing_out(strangers, script):
    odd = [made_vector(hand, 0, script=0.6, family=1) for hand in range(40, 40 + strangers)]
    assert first_ratio(odd + made_corpus(30, 1, script=script)[0]) < first_ratio(odd[:2]) + 0.5


@pytest.mark.parametrize(("scripts", "hands"), [(8, 5), (4, 20)])
def test_hands_are_not_joined_for_their_script_in_a_corpus_of_many(scripts, hands):
    vectors = [made_vector(hand, 0, script=0.6, family=hand // hands) for hand in range(scripts * hands)]
    alone = first_ratio(vectors[:2])
    assert np.median(weighed(vectors).log10_lr[: hands - 1]) < alone + 0.5


@pytest.mark.parametrize("size", [2, 11])
@pytest.mark.parametrize("bystanders", [1, 30])
def test_documents_in_another_script_move_no_ratio(size, bystanders):
    own = [made_vector(number // 2, number, script=0.4, own=0.25, grain=0.15) for number in range(size)]
    others = [made_vector(50 + hand, 0, family=1) for hand in range(bystanders)]
    among = weighed(own + others)
    assert among.log10_lr[among.second < size] == pytest.approx(weighed(own).log10_lr, abs=0.05)


def test_a_pair_weighs_the_same_on_a_shortlist_in_any_order_and_as_a_query(monkeypatch):
    monkeypatch.setattr(record, "_SAMPLE", 9)
    vectors, _ = made_corpus(7, 2, script=0.3)
    matrix, kept = Scorer(Profiles.of(vectors)).matrix(*[np.arange(14)] * 2), compare_block(vectors, keep=2)
    short = weighed(vectors, Ratios(*map(np.concatenate, [kept[:2], kept[1::-1], [kept.ratio] * 2])))
    assert len(short.first) == len(kept.first) < 30
    assert short.log10_lr == pytest.approx(matrix[short.first, short.second], abs=1e-3)
    backwards = weighed(vectors[::-1])
    assert backwards.log10_lr == pytest.approx(matrix[13 - backwards.first, 13 - backwards.second], abs=1e-3)


def test_a_cohort_leaves_out_the_documents_own_hand():
    main_writer = [made_vector(9, page, script=0.3) for page in range(12)]
    excess, _, prior_share = Scorer(Profiles.of(main_writer + made_corpus(5, 2, script=0.3)[0])).cohort(
        *[np.arange(12)] * 2
    )
    assert excess == pytest.approx(0, abs=0.07) and prior_share.max() < 0.65
    assert Scorer(Profiles.of(main_writer)).cohort(*[np.arange(12)] * 2)[2].min() > 0.95


def test_a_join_needs_more_in_a_school():
    def among(script):
        two = [made_vector(0, page, script=script, own=0.25) for page in (0, 1)]
        return first_ratio(two + [made_vector(hand, 0, script=script) for hand in range(1, 12)])

    assert among(0.5) < among(0.3) - 1


def test_wear_weakens_the_evidence_for_two_hands():
    def beside_a_clean_page(grain):
        return first_ratio([made_vector(0, 0), made_vector(1, 0, grain=grain)])

    assert beside_a_clean_page(0.05) < -1.2 and beside_a_clean_page(0.05) < beside_a_clean_page(0.3) < 0


def test_two_documents_alone_get_a_verdict_either_way():
    assert first_ratio(pair(own=0.08)) > 2
    assert first_ratio([made_vector(hand, 0, script=0, noise=0.5) for hand in (0, 1)]) < -2


@pytest.mark.parametrize(("strange", "less"), [({"grain": 0.22}, 0.5), ({"within": 0.6}, 0.9)])
def test_strange_material_weighs_less_and_is_named(strange, less):
    assert first_ratio(pair(0.3, **strange)) < min(1, first_ratio(pair(0.3)) - less)
    assert "worn, or in a script unlike" in weighed(pair(**strange)).warnings[0]


def test_a_full_page_is_not_taken_for_a_strange_script_and_a_short_one_can_be():
    full, short = (pair(within=0.48, length=length) for length in (1500, 250))
    assert first_ratio(full) > first_ratio(short) + 0.8
    assert not weighed(full).warnings and "script unlike" in weighed(short).warnings[0]


def test_a_title_of_a_few_letters_is_not_parted_from_a_page_as_a_strange_script():
    def beside_a_page(length):
        within = 0.33 * (length / 400) ** 0.3  # As it grows in real writing.
        return first_ratio([made_vector(0, 0), made_vector(1, 0, length=length, noise=2, within=within)])

    assert beside_a_page(15) == pytest.approx(beside_a_page(400), abs=0.01)


def test_the_blur_that_two_unreadable_documents_share_weighs_far_less_than_a_likeness():
    def ratio(grain):
        return first_ratio(pair(own=0.12, within=0.17, length=1000, grain=grain))

    assert ratio(0.15) < ratio(0.02) / 2


def test_two_pages_of_a_very_regular_hand_still_favour_one():
    assert first_ratio(pair(own=0.02, within=0.7, noise=0.2, length=170)) > 1.5


def test_many_hands_that_are_evenly_unlike_are_not_joined():
    vectors, hands = made_corpus(120, 2, script=0.25, noise=0.3)
    weights = weighed(vectors)
    assert weights.log10_lr[hands[weights.first] != hands[weights.second]].max() < 0


def test_other_scripts_in_the_corpus_do_not_flatter_two_hands_of_a_strange_one():
    two_hands = [made_vector(hand, 0, script=0.7, family=1, within=0.6) for hand in (20, 21)]
    company = made_corpus(12, 1)[0]
    assert first_ratio(two_hands + company) == pytest.approx(first_ratio(two_hands), abs=0.01)
    assert first_ratio(two_hands) < 1


def test_where_all_hands_look_alike_none_is_joined_and_it_is_said():
    weights = weighed(made_corpus(10, 1, script=0.7)[0])
    assert len(set(decide(Pairs(weights.first, weights.second, 10), weights.log10_lr, 0.05).group)) == 10
    assert "unusually alike" in weights.warnings[0]


def test_little_writing_weighs_less_and_a_few_letters_nothing():
    scraps = pair(noise=6, length=40)
    assert 0 < first_ratio(scraps) < 0.8 * first_ratio(pair())
    assert "little clear writing was found in 2 documents (doc0, doc1)" in weighed(scraps).warnings[0]
    weights = weighed([made_vector(0, 2, length=4), *pair()])
    assert np.isnan(weights.log10_lr).tolist() == [True, True, False] and weights.writing[0] == 0
    assert "too little writing" in weights.warnings[0]


def test_strokes_count_for_nothing_on_carvings():
    weights = weighed(pair(carved=3, grain=0.15))
    assert np.isnan(weights.log10_lr).all() and not weights.writing.any()
    assert "taken to be carved" in weights.warnings[0]


def test_the_ratio_never_falls_with_the_similarity():
    ends = np.zeros(41, int), np.ones(41, int)
    ratios = Scorer(Profiles.of(pair())).log10_lr(*ends, np.linspace(-1, 2, 41))
    assert np.isfinite(ratios).all() and (np.diff(ratios) >= 0).all() and ratios[0] < 0 < ratios[-1]


def test_the_reference_pairs_are_shipped():
    reference = shipped().reference
    assert len(reference.one_hand) == len(reference.two_hands) == 21
    assert reference.one_hand[10] > 0 > reference.two_hands[10] and min(reference.pairs) > 100
