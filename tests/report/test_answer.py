import shutil
from dataclasses import replace

import pytest

from samehand.files.spreadsheet import read_csv, write_csv
from samehand.hands.rule import CAP, LIKE_UNDECIDED
from samehand.report import answer
from samehand.report.pairs import Neighbour
from samehand.report.results import Results
from samehand.report.schemes import Comparison
from samehand.report.tables import ratio_text
from tests.report.pages import FIRST_HAND, THIN


@pytest.mark.parametrize(
    ("share", "words"),
    [(1, "firm 100%"), (0.999, "firm 99%"), (0.949, "fairly firm 94%"), (0.57, "weak 57%")],
)
def test_firmness_is_never_rounded_up(share, words):
    assert f"{answer.grade(share)} {answer.percent(share)}" == words


def test_an_estimate_above_the_minimum_is_called_weaker(odd):
    results = Results(odd)
    assert "weaker" not in answer.explanation(results)[0]
    results.summary["hands_at_least"] = 1
    assert (
        "The estimate of 2 also counts hands that are told apart on weaker" in answer.explanation(results)[0]
    )


def test_advice_names_the_letters_that_the_nearest_hand_could_meet(odd):
    results = Results(odd)
    hand = results.named["007"].hand
    results.counts[THIN] = {"Α": 9, "Ε": 8, "Κ": 5, "Μ": 1, "Ν": 8}
    advice = answer.advice(results, replace(results.named[THIN], nearest=hand))
    assert advice.startswith(f"Mark more samples of Μ and Κ, which {hand} has more of.")


def test_a_document_like_another_undecided_one_is_sent_to_that_one(odd):
    results = Results(odd)
    document = replace(results.named["007"], hand="", nearest="", reason=LIKE_UNDECIDED)
    neighbours = [Neighbour(results.named[name], 0.1, "undecided", []) for name in (FIRST_HAND[0], THIN)]
    assert answer.advice(results, document, neighbours).startswith(f"Compare it by eye with {THIN}.")


def test_a_ratio_at_either_cap_reads_as_a_bound():
    low, high = CAP
    assert [ratio_text(own) for own in (high, high - 0.5, -0.01, low)] == [
        f"at least +{high:.1f}",
        f"+{high - 0.5:.1f}",
        "+0.0",
        f"at most −{-low:.1f}",
    ]
    assert ratio_text(-low, for_change=True) == f"at least +{-low:.1f}"


def test_a_consistent_pair_in_two_hands_is_a_close_call(odd):
    results = Results(odd)
    assert answer.close_calls(results) == []
    number = results.named["007"].number
    results.documents[number] = replace(results.documents[number], hand="H9")
    assert {frozenset(each.name for each in pair) for pair in answer.close_calls(results)} == {
        frozenset(("007", name)) for name in FIRST_HAND[:2]
    }


def test_schemes_are_compared_by_documents_not_by_names_of_hands(odd, tmp_path):
    copy = shutil.copytree(odd, tmp_path / "results")
    hands = read_csv(copy / "hands.csv").replace({"hand": {"H1": "H2", "H2": "H1"}})
    write_csv(copy / "other_hands.csv", hands)
    assert Comparison.of(Results(copy)).disagreements == []
    hands.loc[hands["document"] == "007", "hand"] = ""
    write_csv(copy / "other_hands.csv", hands)
    cases = {case.document.name: case for case in Comparison.of(Results(copy)).disagreements}
    assert set(cases) == set(FIRST_HAND)
    assert cases["007"].is_undecided_there
    assert (cases["$x^$"].lost, cases["$x^$"].gained) == (["007"], [])
