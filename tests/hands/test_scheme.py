"""The scheme's hands and verdicts, on letters that are points."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest

from samehand.hands import rule
from samehand.hands.attribution import attribute
from samehand.paper.scheme import attribute_by_paper
from samehand.settings import load_settings
from tests.hands.points import PointGrid, Writing, decide, partition, three_hands

pytestmark = pytest.mark.filterwarnings("error")


def test_hands_that_drift_are_found_with_their_evidence():
    answer = decide(three_hands())
    assert partition(answer) == [["a1", "a2", "a3"], ["b1", "b2"], ["c1"]]
    assert sorted(name[0] for name in answer.all_different) == ["a", "b", "c"]
    hands, pairs = answer.hands, answer.pairs
    assert (hands["status"] == "representative").sum() == 3
    assert (hands["margin"] > 0.4).all() and (hands["firmness"] > 0.95).all()
    assert (hands["runner_up"] != hands["hand"]).all() and hands["runner_up"].all()
    same = pairs["document_a"].str[0] == pairs["document_b"].str[0]
    assert pairs["verdict"].tolist() == np.where(same, "consistent", "different").tolist()
    assert answer.discovery["accepted"].tolist() == [True] * 3
    assert answer.sensitivity.set_index("value")["hands"][0.05] == 3
    assert answer.letter_tests.groupby(["document_a", "document_b"])[
        "weight"
    ].sum().tolist() == pytest.approx([1] * 15)


def test_names_and_order_change_nothing():
    documents = three_hands()
    names = dict(zip("zyxwvu", np.random.default_rng(0).permutation(list(documents)).tolist(), strict=True))
    before, after = decide(documents), decide({new: documents[old] for new, old in names.items()})
    renamed = after.hands.assign(document=after.hands["document"].map(names))
    pd.testing.assert_frame_equal(
        renamed.sort_values("document", ignore_index=True), before.hands, check_exact=True
    )
    assert sorted(after.pairs["log10_lr"]) == sorted(before.pairs["log10_lr"])
    assert tuple(names[name] for name in after.all_different) == before.all_different


def test_the_letter_that_differs_carries_the_verdict():
    writing = Writing()
    hand = writing.hand(letters="ABC")
    other = hand | writing.hand(by=1.5, letters="B")
    (pair,) = decide({"a": writing.document(hand, 25), "b": writing.document(other, 25)}).pairs.itertuples()
    assert pair.verdict == "different"
    assert pair.carried_by.split()[0] == "B"


def test_damage_does_not_make_another_hand():
    writing = Writing()
    hand = writing.hand()
    answer = decide({"whole": writing.document(hand, 25), "torn": writing.document(hand, 25, torn=0.4)})
    assert partition(answer) == [["torn", "whole"]]


def test_two_illegible_documents_are_not_one_hand():
    writing = Writing()
    answer = decide({name: writing.document(writing.hand(by=0.35), 30, spread=1.25) for name in "ab"})
    assert answer.pairs["verdict"].item() != "consistent"


def test_an_untidy_document_does_not_accept_everybody():
    writing = Writing()
    documents = {name: writing.document(writing.hand(), 20) for name in "ab"}
    answer = decide({"untidy": writing.document(writing.hand(), 20, spread=0.9), **documents})
    assert partition(answer) == [["a"], ["b"], ["untidy"]]


@pytest.mark.parametrize("samples", [2, 3, 10])
def test_within_one_hand_the_gap_is_near_zero_and_its_error_is_not_too_small(samples):
    writing = Writing(samples)
    hands = [writing.hand() for _ in range(6)]
    pairs = pd.concat(
        decide({str(n): writing.document(hand, samples) for n in range(16)}, resamples=0).pairs
        for hand in hands
    )
    assert abs(pairs["score"].mean()) < 0.04
    assert 0.3 < (pairs["score"] / pairs["standard_error"]).std() < 1.1


def test_little_evidence_is_neither_same_nor_different():
    writing = Writing(1)
    hand = writing.hand(letters="ABC")
    answer = decide({"a": writing.document(hand, 2), "b": writing.document(hand, 2)})
    assert answer.pairs["verdict"].tolist() == ["undecided"]
    assert sorted(answer.hands["status"]) == ["representative", "undecided"]
    assert "too few letters" in "".join(answer.hands["reason"])


def test_a_document_between_two_hands_is_undecided():
    writing = Writing()
    first = writing.hand()
    second = writing.hand(first, 0.5)
    between = {letter: (first[letter] + second[letter]) / 2 for letter in first}
    documents = {
        f"{name}{n}": writing.document(hand, 25) for name, hand in (("a", first), ("b", second)) for n in "12"
    }
    answer = decide({**documents, "between": writing.document(between, 15)})
    assert partition(answer) == [["a1", "a2"], ["b1", "b2"]]
    last = answer.hands.iloc[-1]
    assert last["reason"] == rule.TWO_HANDS
    assert {last["nearest"], last["runner_up"]} == {"H1", "H2"}


def test_no_hand_holds_two_documents_that_differ():
    writing = Writing()
    hand, way = writing.hand(), writing.hand(by=0.28)
    steps = {"left": -1, "right": 1, "middle 1": 0, "middle 2": 0, "middle 3": 0}
    documents = {
        name: writing.document({x: hand[x] + step * way[x] for x in hand}, 30) for name, step in steps.items()
    }
    answer = decide(documents)
    assert answer.pairs["verdict"][0] == "different"
    assert rule.CONFLICT in answer.hands["reason"][:2].tolist()
    assert [len(names) for names in partition(answer)] == [4]


def test_documents_that_cannot_be_tested_say_why():
    writing = Writing()
    hand = writing.hand()
    documents = {
        "a": writing.document(hand),
        "singles": writing.document(hand, 1),
        "other letters": writing.document(writing.hand(letters="XYZ")),
        "empty": {},
    }
    answer = decide(documents)
    assert answer.hands["status"].tolist() == ["representative"] + ["undecided"] * 3
    assert [reason[:9] for reason in answer.hands["reason"]] == ["", "too thin:", "no letter", "no usable"]
    assert set(answer.pairs["verdict"]) == {"undecided"}
    assert answer.pairs["score"].isna().all()


@pytest.mark.parametrize("samples", [1, 5])
def test_a_lone_document_is_one_hand(samples):
    answer = decide({"a": Writing().document(Writing().hand(), samples)})
    assert (partition(answer), answer.all_different, len(answer.pairs)) == ([["a"]], ("a",), 0)


def test_a_corpus_with_nothing_to_test_has_no_hands():
    writing = Writing()
    for documents in {"a": {}, "b": {}}, {name: writing.document(writing.hand(), 1) for name in "ab"}:
        answer = decide(documents)
        assert (set(answer.hands["status"]), answer.all_different) == ({"undecided"}, ())


def test_letters_without_any_variation():
    writing = Writing()
    hands = dict.fromkeys(["a1", "a2"], writing.hand()) | {"b": writing.hand()}
    answer = decide({name: writing.document(hand, 6, spread=0) for name, hand in hands.items()})
    assert partition(answer) == [["a1", "a2"], ["b"]]


class CountingGrid(PointGrid):
    def cells(self, pairs):
        for cell in super().cells(pairs):
            self.reads[cell.letter, cell.first, cell.second] += 1
            yield cell


@pytest.mark.parametrize("scheme", [attribute, attribute_by_paper])
def test_a_scheme_reads_each_cell_once(scheme):
    grid = CountingGrid(three_hands())
    grid.reads = Counter()
    scheme(grid, load_settings())
    assert len(grid.reads) == 10 * 21 and set(grid.reads.values()) == {1}


def test_an_odd_sample_is_least_typical():
    documents = three_hands()
    documents["b1"]["C"][4] += 3
    typicality = attribute(PointGrid(documents), load_settings()).tables["typicality"]
    assert typicality.loc[typicality["typicality"].idxmin()].tolist()[:3] == ["b1", "C", 4]
