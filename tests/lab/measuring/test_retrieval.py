import numpy as np
import pytest

from lab.measuring import retrieval

HANDS = np.array(list("xxxyy"))
PLACES = np.array([0.0, 1, 10, 3, 7])
VALUES = np.abs(PLACES - PLACES[:, None])
OTHERS = ~np.eye(5, dtype=bool)


def test_rates_worked_by_hand():
    rates, chance = retrieval.retrieval_rates(retrieval.Measure(VALUES).ranking(), HANDS, OTHERS)
    assert rates[:, retrieval.QUOTIENTS == 1].ravel().tolist() == [0.5, 0.5, 0, 0, 0]
    assert rates[:, retrieval.QUOTIENTS == 2].ravel().tolist() == [1, 1, 1, 0, 1]
    assert chance[:, retrieval.QUOTIENTS == 1].ravel().tolist() == [0.5, 0.5, 0.5, 0.25, 0.25]


def test_a_hand_with_one_document_has_no_queries_among_other_documents():
    documents = np.array(list("aabcc"))
    counted = documents != documents[:, None]
    rates, _ = retrieval.retrieval_rates(retrieval.Measure(VALUES).ranking(), HANDS, counted)
    assert len(rates) == 3
    assert retrieval.own_hand_ranks(retrieval.hand_means(VALUES, HANDS, counted)).to_dict() == {"x": 2}


def test_means_leave_out_a_sample_against_itself():
    means = retrieval.hand_means(VALUES, HANDS, OTHERS)
    assert means.to_numpy() == pytest.approx(np.array([[20 / 3, 28 / 6], [28 / 6, 4]]))
    assert retrieval.own_hand_ranks(means).to_dict() == {"x": 2, "y": 1}
