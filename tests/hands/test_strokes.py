"""The shipped model for strokes, on vectors whose likeness is known."""

from dataclasses import replace

import numpy as np
import pytest

from samehand.evidence.pairs import Pairs
from samehand.evidence.strokes import stroke_evidence
from samehand.hands.calibration.strokes import shipped_model, weigh
from samehand.hands.rule import decide
from tests.strokes.pages import made_corpus, made_vector


def weighed(vectors):
    return weigh(stroke_evidence(vectors), [f"doc{number}" for number in range(len(vectors))])


def pair(own=0.15, **options):
    return [made_vector(0, page, own=own, **options) for page in (0, 1)]


def first_ratio(vectors):
    return weighed(vectors).log10_lr[0]


def test_an_ordinary_corpus_gets_its_hands_and_no_warning():
    vectors, hands = made_corpus(8, 3)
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


def test_two_worn_documents_are_joined_where_they_stand_out_among_their_like():
    worn = {"script": 0.4, "grain": 0.2, "within": 0.24}
    two = pair(0.22, **worn)
    evidence = stroke_evidence(two + [made_vector(hand, 0, **worn) for hand in range(1, 20)])
    assert weigh(evidence).log10_lr[0] > 2.7
    assert weigh(evidence, model=replace(shipped_model(), emphasis=0)).log10_lr[0] < 2 > first_ratio(two)


def test_unequal_wear_weakens_the_evidence_for_two_hands():
    def beside_a_clean_page(grain):
        evidence = stroke_evidence([made_vector(0, 0), made_vector(1, 0, grain=grain)], writing="ink")
        return weigh(evidence).log10_lr[0]

    assert beside_a_clean_page(0.05) < -1.2 < beside_a_clean_page(0.3) < 0


def test_two_documents_alone_get_a_verdict_either_way():
    assert first_ratio(pair(own=0.08)) > 2
    assert first_ratio([made_vector(hand, 0, script=0, noise=0.5) for hand in (0, 1)]) < -2


@pytest.mark.parametrize(("strange", "less"), [({"grain": 0.22}, 0.6), ({"within": 0.6}, 1)])
def test_strange_material_weighs_less_and_is_named(strange, less):
    assert first_ratio(pair(0.3, **strange)) < min(1, first_ratio(pair(0.3)) - less)
    assert "worn, or in a script unlike" in weighed(pair(**strange)).warnings[0]


def test_a_full_page_is_not_taken_for_a_strange_script_and_a_short_one_can_be():
    full, short = (pair(within=0.48, length=length) for length in (1500, 250))
    assert first_ratio(full) > first_ratio(short) + 0.8
    assert not weighed(full).warnings and "script unlike" in weighed(short).warnings[0]


def test_a_title_of_a_few_letters_is_not_parted_from_a_page_as_a_strange_script():
    def beside_a_page(length):
        return first_ratio([made_vector(0, 0), made_vector(1, 0, length=length, noise=2, within=0.25)])

    assert beside_a_page(15) == beside_a_page(400)


def test_two_pages_of_a_very_regular_hand_are_still_joined():
    assert first_ratio(pair(own=0.02, within=0.7, noise=0.2, length=170)) > 2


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
    assert np.abs(weights.log10_lr).max() < 1.5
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


def test_the_ratio_never_rises_with_the_gap():
    weights = weighed(pair())
    ratios = [weights.at(np.array([gap]))[0] for gap in np.linspace(-2, 2, 41)]
    assert np.isfinite(ratios).all() and (np.diff(ratios) <= 0).all() and ratios[0] > ratios[-1]


def test_the_reference_pairs_are_shipped():
    reference = shipped_model().reference
    assert len(reference.one_hand) == len(reference.two_hands) == 21
    assert reference.one_hand[10] > 0 > reference.two_hands[10] and min(reference.pairs) > 100
