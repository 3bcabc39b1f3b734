import itertools
import math
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from samehand.grid.cells import Cell
from samehand.paper.scheme import PaperScheme
from samehand.settings import load_settings

SETTINGS = load_settings()


def distances(a, b):
    return np.linalg.norm(np.reshape(a, (len(a), 1, -1)) - np.reshape(b, (1, len(b), -1)), axis=-1)


def scheme_of(documents, settings=SETTINGS, backwards=False):
    """The scheme on ``document -> letter -> points``, with the distance of two points as their xi."""
    held = list(documents.values())
    letters = sorted({letter for document in held for letter in document})
    counts = np.array([[len(document.get(letter, ())) for letter in letters] for document in held], dtype=int)
    grid = SimpleNamespace(
        documents=tuple(documents), fingerprints=tuple(documents), letters=tuple(letters), counts=counts
    )
    scheme = PaperScheme(grid, settings)
    step = -1 if backwards else 1
    for pair in list(itertools.combinations_with_replacement(range(len(held)), 2))[::step]:
        a, b = pair[::step]
        for index, letter in enumerate(letters):
            if letter in held[a] and letter in held[b]:
                xi = distances(held[a][letter], held[b][letter]).astype(np.float32)
                scheme.add(Cell(index, a, b, xi, np.zeros_like(xi)))
    return scheme


def decide(documents):
    return scheme_of(documents).decide()


def written(hand, seed, letters="ABC", samples=8):
    """A document whose letters scatter about forms that belong to the hand."""
    rng = np.random.default_rng(seed)
    forms = {letter: np.random.default_rng([hand, ord(letter)]).normal(0, 2, 40) for letter in letters}
    unit = {letter: rng.normal(size=(samples, 40)) for letter in letters}
    return {x: forms[x] + 6 * unit[x] / np.linalg.norm(unit[x], axis=1, keepdims=True) for x in letters}


def groups(hands):
    return sorted("".join(group) for _, group in hands[hands["hand"] != ""].groupby("hand")["document"])


def test_a_case_worked_by_hand():
    # Within a: 1, 2, 3, with mean 2 and variance 1. Across: 10, 9, 7, with mean 26/3 and variance 7/3.
    # t = (2 - 26/3) / sqrt(1/3 + 7/9) = -2 sqrt(10), and (6.2) = (100/81) / (58/162) = 100/29, so d = 3.
    result = decide({"a": {"A": [0, 1, 3]}, "b": {"A": [10]}})
    t = 2 * math.sqrt(10)
    x = t / math.sqrt(3)
    p = 1 - 2 / math.pi * (math.atan(x) + x / (1 + x * x))
    density = 6 * math.sqrt(3) / (math.pi * (3 + t * t) ** 2)
    (test,) = result.letter_tests.itertuples()
    assert (test.statistic, test.degrees_of_freedom, test.effect) == pytest.approx((-t, 3, 10 / 3))
    (pair,) = result.pairs.itertuples()
    assert (pair.p_value, pair.score) == pytest.approx((p, -math.log10(density)))
    assert pair.verdict == "consistent"
    assert result.hands["status"].tolist() == ["representative", "attributed"]
    assert result.discovery["accepted"].tolist() == [True, False]


def section_six(documents, letters):
    """The paper's text in plain loops over SciPy's test: representatives, their alphas, and attributions."""
    tails, density = {}, {}
    for (a, b), letter in itertools.product(itertools.combinations(documents, 2), letters):
        own = distances(documents[a][letter], documents[a][letter])
        across = distances(documents[a][letter], documents[b][letter]).ravel()
        test = stats.ttest_ind(own[np.triu_indices(len(own), 1)], across, equal_var=False)
        tails[a, b, letter] = tails[b, a, letter] = 2 * stats.t.sf(abs(test.statistic), int(test.df))
        density[a, b, letter] = density[b, a, letter] = stats.t.pdf(test.statistic, int(test.df))
    found = list(min(tails, key=tails.get)[:2])
    alphas = [min(tails.values())]
    while rest := [name for name in documents if name not in found]:
        alpha, name = min((min(max(tails[d, r, x] for r in found) for x in letters), d) for d in rest)
        alphas.append(alpha)
        if alpha > 1e-4 / len(letters):
            break
        found.append(name)
    hands = {d: max(found, key=lambda r, d=d: math.prod(density[d, r, x] for x in letters)) for d in rest}
    return found, alphas, {d: f"H{found.index(hands.get(d, d)) + 1}" for d in documents}


@pytest.mark.parametrize("seed", range(4))
def test_the_scheme_follows_the_papers_text(seed):
    rng = np.random.default_rng(seed)
    forms = rng.normal(0, 1.5, (4, 3, 3))
    documents = {
        f"d{n}": {x: rng.normal(forms[n % 4, i], 1, (rng.integers(5, 12), 3)) for i, x in enumerate("ABC")}
        for n in range(8)
    }
    found, alphas, hands = section_six(documents, "ABC")
    result = decide(documents)
    assert 2 < len(found) < 8
    assert list(result.all_different) == found
    assert result.discovery["log10_alpha"].tolist()[1:] == pytest.approx(np.log10(alphas), rel=1e-4)
    assert result.discovery["log10_threshold"].iloc[0] == pytest.approx(math.log10(1e-4 / 3))
    assert dict(zip(result.hands["document"], result.hands["hand"], strict=True)) == hands


def test_three_hands_are_found_and_the_tables_agree():
    documents = {name: written(n % 3, n) for n, name in enumerate("abcdefg")}
    scheme = scheme_of(documents)
    result = scheme.decide()
    assert groups(result.hands) == ["adg", "be", "cf"]
    assert (result.hands.query("status == 'attributed'")["margin"] > 0).all()
    assert (result.hands["runner_up"] != result.hands["hand"]).all()
    assert ((result.pairs["p_value"] <= 1e-4) == (result.pairs["verdict"] == "different")).all()
    by_pair = result.letter_tests.groupby(["document_a", "document_b"])
    assert by_pair["weight"].sum().tolist() == pytest.approx([1] * 21)
    heaviest = result.letter_tests.loc[by_pair["weight"].idxmax(), "letter"]
    assert heaviest.tolist() == result.pairs["carried_by"].str[0].tolist()

    other = scheme_of(documents, backwards=True)
    pd.testing.assert_frame_equal(other.decide().letter_tests, result.letter_tests, check_exact=True)
    pd.testing.assert_frame_equal(other.histogram(), scheme.histogram(), check_exact=True)


def test_the_sensitivity_table_predicts_runs_at_other_levels():
    documents = {name: written(n % 3, n, samples=4) for n, name in enumerate("abcdef")}
    table = decide(documents).sensitivity
    assert table["hands"].nunique() > 1
    for row in table.itertuples():
        result = scheme_of(documents, SimpleNamespace(paper_alpha=row.value)).decide()
        assert result.hands["hand"].nunique() == row.hands


def test_probabilities_below_the_smallest_float_still_order_the_pairs():
    points = np.random.default_rng(0).normal(size=(3, 30))
    result = decide({"a": {"A": points[0]}, "b": {"A": points[1] + 100}, "c": {"A": points[2] + 1000}})
    assert np.isfinite(result.pairs["log10_p"]).all()
    assert result.pairs["log10_p"].max() < -1000
    assert result.discovery["log10_alpha"][1] == result.pairs["log10_p"].min()


def test_one_hand_is_represented_by_its_fullest_document():
    result = decide({"a": written(0, 1), "b": written(0, 2, samples=9), "c": written(0, 3)})
    assert result.hands["status"].tolist() == ["attributed", "representative", "attributed"]
    assert groups(result.hands) == ["abc"]


def test_one_document_is_one_hand():
    scheme = scheme_of({"a": written(0, 0)})
    result = scheme.decide()
    assert result.hands[["hand", "status", "samples"]].values.tolist() == [["H1", "representative", 24]]
    assert result.pairs.empty
    assert result.letter_tests.empty
    assert set(scheme.histogram()["kind"]) == {"within"}


@pytest.mark.parametrize(
    ("a", "b", "reason"),
    [
        ({}, {}, "no letter in common"),
        ({"A": [0, 1, 3]}, {"B": [0, 1, 3]}, "no letter in common"),
        ({"A": [0]}, {"A": [50]}, "too rare"),
        ({"A": [0, 1]}, {"A": [50, 52]}, "too rare"),
        ({"A": [1] * 5}, {"A": [1] * 5}, "do not vary"),
        ({"A": [1] * 5}, {"A": [7] * 5}, "do not vary"),
    ],
)
def test_documents_that_cannot_be_tested_are_undecided(a, b, reason):
    scheme = scheme_of({"a": a, "b": b})
    result = scheme.decide()
    assert result.hands["status"].tolist() == ["undecided"] * 2
    (pair,) = result.pairs.itertuples()
    assert (pair.verdict, pair.carried_by) == ("undecided", "")
    assert reason in pair.reason
    assert np.isnan([pair.score, pair.p_value]).all()
    assert result.discovery.empty
    assert "count" in scheme.histogram()
    assert "rejected" in scheme.normality()


def test_the_later_document_is_the_reference_for_a_letter_that_is_rare_in_the_earlier():
    result = decide({"a": {"A": [0, 2], "B": [0, 1, 3]}, "b": {"A": [0, 1, 3], "B": [0, 2, 7, 8]}})
    assert result.letter_tests["reference"].tolist() == ["b", "a"]


def test_zero_variance_in_one_sample_alone_is_tested():
    (test,) = decide({"a": {"A": [0, 0, 0]}, "b": {"A": [4, 6]}}).letter_tests.itertuples()
    assert (test.statistic, test.degrees_of_freedom) == pytest.approx((-5 / math.sqrt(1.2 / 6), 5))


def test_a_document_that_could_not_have_been_a_new_hand_is_not_forced_into_an_old_one():
    documents = {
        "a": written(0, 0, "AB", samples=12),
        "b": written(1, 1, "AC", samples=12),
        "c": written(2, 2, "B"),
        "d": written(0, 3, "B"),
        "e": written(0, 4, "D"),
        "f": {},
    }
    hands = decide(documents).hands.set_index("document")
    assert hands["hand"].tolist() == ["H1", "H2", "", "H1", "", ""]
    assert hands.loc["c", "nearest"] == "H1"
    assert hands.loc[["c", "e", "f"], "reason"].nunique() == 3


def test_the_check_of_normality_rejects_a_letter_with_two_forms():
    documents = {name: written(0, n, "AB", samples=20 + n) for n, name in enumerate("abc")}
    for document in documents.values():
        document["B"][::2] += 5
    scheme = scheme_of(documents)
    assert (
        scheme.normality()[["letter", "cells", "rejected"]].values.tolist()
        == [["A", 3, 0]] * 2 + [["B", 3, 3]] * 2
    )
    shown = scheme.histogram().groupby(["kind", "document_a", "document_b"])["count"].sum()
    assert shown.to_dict() == {("within", "c", "c"): 22 * 21 // 2, ("across", "b", "c"): 21 * 22}
