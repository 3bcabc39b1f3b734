"""Letters and strokes together, the settings, and calibration on known hands."""

import json

import numpy as np
import pandas as pd
import pytest

from samehand.evidence.strokes.compare import Ratios
from samehand.evidence.strokes.record import stroke_evidence
from samehand.hands import rule
from samehand.hands.attribution import attribute
from samehand.hands.calibration.cost import cllr
from samehand.hands.calibration.strokes import StrokeModel
from samehand.hands.weights import combined, in_words
from samehand.settings import load_settings
from tests.hands.points import PointGrid, Writing, decide, partition, three_hands
from tests.strokes.pages import made_vector

pytestmark = pytest.mark.filterwarnings("error")


class Linear(StrokeModel):
    """Its log ratio is 10 (0.5 - gap), whatever the cohort."""

    def log10_lr(self, inputs):
        score = self.constants.ceiling - np.exp(-inputs["score"])
        similarity = 0.3 + 0.7 * score
        return 10 * (0.5 - 2 * (1 - similarity) / (1 + similarity))


def strokes_of(gap, writing=None):
    """The arguments for strokes with the gaps in the upper triangle of a square table."""
    first, second = np.triu_indices(len(gap), 1)
    gaps, writing = np.asarray(gap)[first, second], [1] * len(gap) if writing is None else writing
    vectors = [made_vector(number, 0, length=400 * own) for number, own in enumerate(writing)]
    evidence = stroke_evidence(vectors, Ratios(first, second, (2 - gaps) / (2 + gaps)))
    return {"strokes": evidence, "stroke_model": Linear({"constant": 0.3}, {}, {})}


def by_initial(names, within=0.1, across=1.0, noise=0.02):
    initials = np.array([name[0] for name in names])
    jitter = np.random.default_rng(0).normal(0, noise / np.sqrt(2), (len(names), len(names)))
    return np.where(initials[:, None] == initials, within, across) + jitter + jitter.T


def photographs(names, strokes, known=None, options=None, **settings):
    grid = PointGrid({name: {} for name in names})
    return attribute(grid, load_settings(settings), known, **strokes, **options or {})


NAMES = ["a1", "a2", "a3", "b1", "b2", "c1"]


def test_strokes_alone_fill_every_table():
    found = photographs([*NAMES, "blank"], strokes_of(by_initial([*NAMES, "x"]), [1, 2, 1, 1, 1, 1, 0]))
    answer, pairs = found.answer, found.answer.pairs.query("document_b != 'blank'")
    assert partition(answer) == [["a1", "a2", "a3"], ["b1", "b2"], ["c1"]] and len(answer.all_different) == 3
    assert answer.hands["status"][1] == "representative" and answer.hands["firmness"].isna().all()
    assert "nor do strokes" in answer.hands["reason"][6]
    assert list(pairs)[-2:] == ["log10_lr", "evidence"] and set(pairs["evidence"]) == {"strokes"}
    assert pairs.select_dtypes("number").notna().all(axis=None)
    assert (pairs["log10_lr"].min(), pairs["log10_lr"].max()) == (-2.5, 4)
    blank = answer.pairs.query("document_b == 'blank'")
    assert (
        blank[["score", "standard_error", "log10_lr"]].isna().all(axis=None) and not blank["evidence"].any()
    )
    assert answer.discovery["document"][0] == "a2" and answer.discovery["accepted"].all()
    assert json.loads(json.dumps(found.summary, allow_nan=False))["thresholds"]["consistent_from"] == 2


def test_the_order_of_photographs_changes_nothing():
    gap, order = by_initial(NAMES, 0.3, 0.75, 0.08), [4, 2, 5, 0, 3, 1]
    before = photographs(NAMES, strokes_of(gap, range(1, 7))).answer.hands
    after = photographs(
        [NAMES[i] for i in order], strokes_of(gap[np.ix_(order, order)], np.add(order, 1))
    ).answer.hands
    pd.testing.assert_frame_equal(after.sort_values("document", ignore_index=True), before)


def test_letters_and_strokes_add_up_only_in_part():
    one, other = np.array([[2, 2, 2, -2, np.nan, np.nan], [1, -1, np.nan, -1, 0.5, np.nan]])
    assert combined(one, other).tolist() == pytest.approx([2, 1, 2, -2, 0.5, np.nan], nan_ok=True)


def test_strokes_bring_a_thin_document_into_a_hand_found_by_letters():
    documents = three_hands() | {"a4": Writing().document(Writing().hand(), 1)}
    strokes = strokes_of(by_initial(documents), [0, 1, 1, 1, 1, 1, 1])
    answer = attribute(PointGrid(documents), load_settings(), **strokes).answer
    assert partition(answer)[0] == ["a1", "a2", "a3", "a4"]
    evidence = answer.pairs.set_index(["document_a", "document_b"])["evidence"]["a1":"a2"]
    assert evidence[[("a1", "a2"), ("a2", "a3"), ("a2", "a4"), ("a1", "a4")]].tolist() == [
        "letters",
        "both",
        "strokes",
        "",
    ]


def test_letters_and_strokes_that_contradict_each_other_decide_nothing():
    documents = {name: own for name, own in three_hands().items() if name in ("a1", "a2")}
    assert decide(documents).pairs["verdict"].item() == "consistent"
    answer = attribute(PointGrid(documents), load_settings(), **strokes_of(np.full((2, 2), 0.85))).answer
    assert answer.pairs["verdict"].item() == "undecided"


def test_an_unrelated_pair_is_no_evidence_and_a_withheld_document_gets_no_verdict():
    options = {"unrelated": [("b2", "b1"), ("b1", "absent")], "withheld": {"a3": "printed"}}
    answer = photographs(NAMES, strokes_of(by_initial(NAMES)), options=options).answer
    assert max(partition(answer), key=len) == ["a1", "a2"] and answer.hands["reason"][2] == "printed"
    assert sorted(answer.hands["status"][3:5]) == ["representative", "undecided"]
    silent = answer.pairs[answer.pairs["log10_lr"].isna()]
    assert len(silent) == 6 and set(silent["verdict"]) == {"undecided"}


def test_a_document_that_was_partly_read_is_joined_but_never_different():
    answer = photographs(NAMES, strokes_of(by_initial(NAMES)), options={"partial": {"a3", "c1"}}).answer
    assert partition(answer) == [["a1", "a2", "a3"], ["b1", "b2"]]
    assert answer.pairs.query("document_b == 'c1'")["reason"].tolist() == [rule.PARTIAL] * 5


def test_no_hand_is_named_as_nearest_beside_a_likelier_undecided_document():
    names = ["a1", "a2", "x", "y", "z"]
    gap = by_initial(names, across=0.55, noise=0)
    gap[2, 3] = 0.35
    hands = photographs(names, strokes_of(gap)).answer.hands
    assert hands["nearest"][2:].tolist() == ["", "", "H1"] and hands["reason"][2] == rule.LIKE_UNDECIDED


def graded(kind, **settings):
    """Twelve documents whose gaps run from one hand's to two hands'."""
    if kind == "letters":
        writing = Writing()
        hand = writing.hand()
        return decide(
            {str(n): writing.document(writing.hand(hand, 0.06 * n), 8) for n in range(12)}, **settings
        )
    place = np.random.default_rng(0).uniform(0, 1.3, 12)
    return photographs(map(str, range(12)), strokes_of(np.abs(place - place[:, None])), **settings).answer


@pytest.mark.parametrize("kind", ["letters", "strokes"])
def test_the_settings_move_the_verdicts(kind):
    def count(verdict, **settings):
        return (graded(kind, resamples=0, **settings).pairs["verdict"] == verdict).sum()

    consistent, different = count("consistent"), count("different")
    assert count("consistent", alpha=1e-4) < consistent < count("consistent", alpha=0.4)
    assert count("different", alpha=1e-4) < different <= count("different", alpha=0.4)
    assert graded(kind, resamples=0).hands["firmness"].isna().all()


def test_the_curve_of_hands_is_what_each_alpha_gives():
    strokes = strokes_of(by_initial("abc", across=0.68, noise=0))
    curve = photographs("abc", strokes).answer.sensitivity.set_index("value")["hands"]
    assert curve.tolist() == [
        len(partition(photographs("abc", strokes, alpha=own).answer)) for own in curve.index
    ]
    assert curve.nunique() > 1


SCHOOL = [f"{hand}{n}" for hand in "abcdefgh" for n in "123"]


def at_school(within, across, known=20, **settings):
    strokes = strokes_of(by_initial(SCHOOL, within, across))
    return photographs(SCHOOL, strokes, {name: name[0] for name in SCHOOL[:known]}, resamples=0, **settings)


def test_calibration_is_offered_and_changes_nothing_unasked():
    assert "calibrate=true" in at_school(0.1, 1).notes[0] and not at_school(0.1, 1, known=9).notes
    few = at_school(0.38, 0.62, known=9, calibrate=True)
    assert "You have 3" in few.warnings[0] and few.summary["calibration"] is None
    pd.testing.assert_frame_equal(few.answer.pairs, at_school(0.38, 0.62, known=0).answer.pairs)


def test_calibration_sharpens_timid_ratios_and_checks_rash_ones():
    timid, rash = (at_school(*gaps, calibrate=True) for gaps in ((0.39, 0.61), (0.05, 0.25)))
    assert timid.summary["calibration"]["scale"] > 1.2
    assert rash.summary["calibration"]["cllr_after"] < rash.summary["calibration"]["cllr_before"] / 2
    assert len(partition(at_school(0.05, 0.25).answer)[0]) == 24
    assert max(map(len, partition(rash.answer))) <= 3


def test_a_calibration_that_one_hand_alone_calls_for_is_refused():
    gap = by_initial(SCHOOL)
    gap[:3, :3] = 0.9
    known = {name: name[0] for name in SCHOOL[:12]}
    found = photographs(SCHOOL, strokes_of(gap), known, calibrate=True)
    assert not found.summary["calibration"]["used"] and "do not improve" in found.warnings[0]
    pd.testing.assert_frame_equal(found.answer.pairs, photographs(SCHOOL, strokes_of(gap)).answer.pairs)


def test_cllr_weighs_both_kinds_of_pair_alike():
    same = np.array([True, False, False, False])
    assert cllr(np.zeros(4), same) == pytest.approx(1)
    assert cllr(np.log10([3, 1 / 7, 1 / 7, np.nan]), same) == pytest.approx(np.log2(4 / 3 * 8 / 7) / 2)


def test_a_ratio_in_words():
    assert in_words(3.3).startswith("strong support for one hand: such evidence is about 2,000 times")
    assert in_words(-9).startswith("moderately strong support for two hands: such evidence is at least 300")
    assert (in_words(0.1)[:10], in_words(np.nan)) == ("no support", "no evidence")
