import numpy as np
import pytest

from samehand.evidence.strokes import stroke_evidence
from samehand.evidence.strokes.compare import compare_block
from tests.strokes.pages import made_corpus, made_vector

pytestmark = pytest.mark.filterwarnings("error")


def contrasts(evidence):
    slope, offset = evidence.contrast.excess(evidence.first, evidence.second)
    return evidence.ratio * slope - offset


def test_it_is_the_cosine_without_the_common_direction_in_deviations():
    vectors = made_corpus(10, 2, script=0.4)[0]
    units = np.array([vector.values / np.linalg.norm(vector.values) for vector in vectors])
    common = units.mean(axis=0) / np.linalg.norm(units.mean(axis=0))
    cosines = np.corrcoef(units - np.outer(units @ common, common))[np.triu_indices(20, 1)]
    centred = cosines - np.median(cosines)
    expected = centred / np.hypot(1.48 * np.median(np.abs(centred)), 0.03)
    assert contrasts(stroke_evidence(vectors)) == pytest.approx(expected - 1, abs=0.1)


def test_what_a_document_shares_with_many_is_ordinary_for_it():
    def among_others(size):
        school = [made_vector(hand, 0, script=0.5, family=1) for hand in range(100, 100 + size)]
        return contrasts(stroke_evidence(school + made_corpus(60, 1)[0]))[0]

    assert among_others(3) > 4 and among_others(15) < 1


def test_a_shortlist_changes_no_pairs_contrast():
    vectors = made_corpus(10, 2)[0]
    every, few = stroke_evidence(vectors), stroke_evidence(vectors, compare_block(vectors, keep=2))
    kept = np.isin(every.first * 20 + every.second, few.first * 20 + few.second)
    assert kept.sum() < 50 and contrasts(few) == pytest.approx(contrasts(every)[kept], abs=1e-4)


def test_strangers_and_a_school_do_not_belong_as_the_rest_do():
    odd = [made_vector(hand, 0, script=0.5, family=1) for hand in (30, 31)]
    among_one_script = stroke_evidence(odd + made_corpus(20, 1, script=0.4)[0]).contrast.belonging
    assert among_one_script[:2].max() < 0.3 and among_one_script[2:] == pytest.approx(1.1, abs=0.2)
    assert stroke_evidence(odd + made_corpus(20, 1, script=0)[0]).contrast.belonging[:2].min() > 3


@pytest.mark.parametrize("copies", [1, 2, 5])
def test_copies_of_one_page_have_none(copies):
    assert (contrasts(stroke_evidence([made_vector(0, 0)] * copies + [made_vector(1, 0)])) < 0).all()
