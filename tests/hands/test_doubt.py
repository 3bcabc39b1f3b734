"""What must be earned: a verdict, a hand and its name."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from samehand.evidence.letters.legibility import legibility
from samehand.evidence.letters.likeness import Likenesses
from samehand.evidence.letters.record import LetterEvidence
from samehand.grid.cells import Sources
from samehand.hands import rule
from samehand.hands.attribution import attribute
from samehand.hands.calibration.letters import shipped
from samehand.hands.conclusions import RARE
from samehand.outline.shapes import on_its_side, prepare
from samehand.settings import load_settings
from tests.drawing import blob, ellipse, moved, outline_of
from tests.hands.points import PointGrid, Writing, decide, findings, partition, three_hands

pytestmark = pytest.mark.filterwarnings("error")


def test_legibility_is_one_for_labels_given_at_random():
    random = np.random.default_rng(0)
    forms = random.normal(0, 0.1, (5, 1, 20))
    letters = forms + random.normal(0, 0.05, (5, 30, 20))
    assert legibility(letters) > 5
    assert legibility(random.permutation(letters.reshape(-1, 20)).reshape(5, 30, 20)) == pytest.approx(
        1, abs=0.2
    )
    assert np.isnan(legibility(letters[:, :1]))


def test_a_lone_letter_is_measured_against_itself_on_its_side():
    upright, turned = prepare([outline_of(moved(blob(3), degrees=turn)) for turn in (0, 90)]).profile
    assert np.linalg.norm(on_its_side(upright) - turned) < 0.1 * np.linalg.norm(upright - turned)
    bars, rings = (
        prepare([outline_of(ellipse(9, side + n)) for n in (0, 0.1, 0.2)]).profile for side in (2, 8.9)
    )
    assert legibility([bars]) > 20 and legibility([rings]) < 1.5


def test_unclear_letters_do_not_make_two_writers_consistent():
    writing = Writing()
    common = writing.hand(by=0.1)  # Letters that lie as near each other as they do to another hand's.
    answer = decide({name: writing.document(writing.hand(common, 0.17), 30) for name in "ab"})
    (pair,) = answer.pairs.itertuples()
    assert (
        pair.score + 3 * pair.standard_error < 0.5
        and pair.score < 0.25
        and (answer.hands["legibility"] < 1.6).all()
    )
    assert pair.verdict == "undecided" and "unclear" in pair.reason
    assert sorted(answer.hands["reason"]) == ["", rule.UNCLEAR]


def test_a_likeness_that_no_other_hand_shares_counts_in_unclear_letters_too():
    writing = Writing()
    common = writing.hand(by=0.1)  # Letters that lie as near each other as they do to another hand's.
    hands = [writing.hand(common, 0.19) for _ in range(14)]
    documents = {str(n): writing.document(hand, 25) for n, hand in enumerate([*hands, hands[0]])}
    found = decide(documents).pairs.query("verdict == 'consistent'")
    assert found[["document_a", "document_b", "earned_by"]].to_numpy().tolist() == [["0", "14", RARE]]
    alone = decide({name: documents[name] for name in ("0", "14")})
    assert alone.pairs["verdict"].item() == "undecided" and (alone.hands["legibility"] < 1.4).all()


def test_two_unclear_writers_among_clear_ones_do_not_stand_out():
    writing = Writing()
    common = writing.hand(by=0.1)  # Letters that lie as near each other as they do to another hand's.
    documents = {str(n): writing.document(writing.hand(), 12) for n in range(14)}
    documents |= {name: writing.document(writing.hand(common, 0.17), 25) for name in "ab"}
    assert "consistent" not in set(decide(documents).pairs["verdict"])


def test_a_large_corpus_by_one_hand_is_one_hand():
    writing = Writing()
    hand = writing.hand()
    answer = decide({f"{n:02}": writing.document(writing.hand(hand, 0.08), 8) for n in range(14)})
    assert [len(names) for names in partition(answer)] == [14]


def test_a_pair_alone_is_no_sooner_different_than_in_company():
    writing = Writing()
    hand = writing.hand()
    documents = {str(n): writing.document(writing.hand(hand, 0.09 * n), 10) for n in range(8)}
    together = decide(documents).pairs["verdict"] == "different"
    alone = [decide(dict(two), resamples=0) for two in combinations(documents.items(), 2)]
    assert 5 < together.sum() < 23
    assert [answer.pairs["verdict"].item() == "different" for answer in alone] == together.tolist()
    assert [len(partition(answer)) == 2 for answer in alone] == together.tolist()


@pytest.mark.parametrize("seed", range(6))
def test_every_hand_is_firm_and_differs_from_another_in_some_pair(seed):
    writing = Writing(seed)
    hand = writing.hand()
    answer = decide({str(n): writing.document(writing.hand(hand, 0.27), 6) for n in range(12)})
    hand_of = dict(zip(answer.hands["document"], answer.hands["hand"], strict=True))
    differing = answer.pairs.query("verdict == 'different'")[["document_a", "document_b"]].map(hand_of.get)
    proved = set(differing[(differing != "").all(axis=1)].to_numpy().ravel())
    hands = set(hand_of.values()) - {""}
    assert hands == proved or (len(hands) == 1 and not proved)
    assert not (answer.hands["firmness"] < 0.5).any()


def test_an_odd_fragment_does_not_unsettle_its_hand():
    writing = Writing()
    hand = writing.hand()
    documents = {f"a{n}": writing.document(writing.hand(hand, 0.08), 8) for n in range(4)}
    documents["b"] = writing.document(writing.hand())
    for oddness in 0.25, 0.3, 0.35, 0.4:
        hands = decide(documents | {"odd": writing.document(writing.hand(hand, oddness), 30)}).hands["hand"]
        assert set(hands[:4]) == {"H1"} and hands[4] not in ("", "H1")


def test_the_telling_letters_are_those_that_others_write_otherwise():
    writing = Writing()
    plain = writing.hand(letters="IOT")

    def document(own):
        return writing.document(plain, 30, spread=0.4) | writing.document(own, 8)

    hands = [writing.hand(letters="AKM") for _ in range(4)]
    answer = decide({str(n): document(own) for n, own in enumerate([hands[0], *hands])})
    pair = answer.pairs.iloc[0]
    assert pair["verdict"] == "consistent" and set(pair["carried_by"].split()) == set("AKM")


def test_the_last_bit_of_a_sample_changes_no_name():
    documents = three_hands()
    before = decide(documents)
    for name in documents:
        nudged = {letter: np.nextafter(points, np.inf) for letter, points in documents[name].items()}
        pd.testing.assert_frame_equal(decide(documents | {name: nudged}).hands, before.hands, atol=1e-6)


def test_single_samples_rank():
    writing = Writing()
    hands = [writing.hand(by=0.7) for _ in range(6)]
    documents = {f"{n}{half}": writing.document(hand, 1) for n, hand in enumerate(hands) for half in "ab"}
    documents["stranger"] = writing.document(writing.hand(letters="XYZ"), 1)
    table = findings(documents).tables["neighbours"]
    nearest = table[table["rank"] == 1]
    assert nearest["document"].str[0].tolist() == nearest["neighbour"].str[0].tolist() == sorted("012345" * 2)
    assert table["rank"].tolist() == list(range(1, 12)) * 12
    assert table.groupby("document")["distance"].is_monotonic_increasing.all()


def test_known_hands_change_nothing_unasked():
    found = findings(three_hands(), {"a1": "A", "a2": "A", "a3": "B", "b1": "B", "c1": "", "absent": "C"})
    pd.testing.assert_frame_equal(found.answer.hands, decide(three_hands()).hands)


def test_three_carved_letters_never_give_a_ratio_of_thousands():
    writing = Writing()
    hands = [writing.hand(letters="ABC") for _ in range(14)]
    documents = {str(n): writing.document(hand, 20, 0.3) for n, hand in enumerate([hands[0], *hands])}
    ratios = [
        attribute(PointGrid(documents, Sources.of([[kind]] * 15)), load_settings()).answer.pairs["log10_lr"][
            0
        ]
        for kind in (MARKED, CUT)
    ]
    assert ratios[0] > 3 > ratios[1] > 1


MARKED, FOUND, CUT = (False, False), (False, True), (True, False)


@pytest.mark.parametrize(
    ("gap", "first", "second", "plain", "warned"),
    [
        (0.08, CUT, CUT, "consistent", ""),
        (0.105, FOUND, FOUND, "consistent", ""),
        (0.118, MARKED, FOUND, "consistent", ""),
        (0.65, MARKED, CUT, "different", "ink is compared with carving"),
    ],
)
def test_carved_and_found_letters_need_more_evidence(gap, first, second, plain, warned):
    writing = Writing()
    evidence = LetterEvidence.of(
        Likenesses.of(PointGrid({x: writing.document(writing.hand()) for x in "ab"}))
    )
    evidence = replace(evidence, gap=np.array([gap]), error=np.array([0.05]), legibility=np.full(2, 3.6))

    def weighed(sources):
        weights = shipped().weigh(replace(evidence, sources=sources), "ab")
        found = rule.decide(evidence.pairs, weights.log10_lr, 0.05)
        verdict = "different" if found.different[0] else "consistent" if found.consistent[0] else "undecided"
        return verdict, "".join(weights.warnings)

    assert weighed(Sources.plain(2)) == (plain, "")
    verdict, warnings = weighed(Sources.of([[first], [second]]))
    assert verdict == "undecided" and warned in warnings and bool(warned) == bool(warnings)
