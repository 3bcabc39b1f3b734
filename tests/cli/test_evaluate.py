import json
import math

import pandas as pd
import pytest

from samehand.cli import main
from samehand.files.spreadsheet import read_csv, write_csv


@pytest.fixture
def run(tmp_path, capsys):
    """Evaluate results with awkward names against a truth table, giving the status and what was printed."""
    write_csv(
        tmp_path / "hands.csv", pd.DataFrame({"document": ["007", "NA", "=Ω"], "hand": ["H1", "H1", ""]})
    )
    pairs = [
        ("007", "NA", -1.5, "consistent"),
        ("007", "=Ω", 2, "different"),
        ("NA", "=Ω", None, "undecided"),
    ]
    write_csv(
        tmp_path / "pairs.csv", pd.DataFrame(pairs, columns=["document_a", "document_b", "score", "verdict"])
    )

    def run(truth, *flags, encoding="utf-8"):
        (tmp_path / "truth.csv").write_text(truth, encoding=encoding)
        status = main(["evaluate", str(tmp_path), str(tmp_path / "truth.csv"), *flags])
        return status, "".join(capsys.readouterr())

    return run


def test_scores_as_json_from_a_table_in_a_greek_code_page(run):
    status, printed = run(
        "Hand;Document\nα;007\nα;NA\nβ;=Ω\n", "--json", "--encoding=cp1253", encoding="cp1253"
    )
    scores = json.loads(printed)
    assert status == 0
    assert (scores["pair_auc"], scores["adjusted_rand_index"], scores["other_different"]) == (1, 1, 0.5)
    assert (scores["hands_found"], scores["hands_true"], scores["documents_undecided"]) == (1, 2, 1)
    assert scores["intervals"]["pair_auc"] is None


@pytest.mark.parametrize("unknown", ["unknown", "?", "n/a"])
def test_unknown_hands_are_left_out_and_two_spellings_are_pointed_out(run, unknown):
    truth = f"document,scribe\n007,Zenon\nNA,zenon\n=Ω,{unknown}\n"
    scores = json.loads(run(truth, "--json")[1])
    assert (scores["documents"], scores["hands_true"], scores["not_in_truth"]) == (2, 2, ["=Ω"])
    assert "'Zenon' and 'zenon' look alike" in scores["warnings"][0]
    assert scores["warnings"][0] in run(truth)[1]


def test_cllr_is_given_for_results_with_likelihood_ratios(run, tmp_path):
    truth = "document,hand\n007,x\nNA,x\n=Ω,y\n"
    assert "Cllr" not in run(truth)[1]
    write_csv(tmp_path / "pairs.csv", read_csv(tmp_path / "pairs.csv").assign(log10_lr=[1, -1, -1]))
    assert json.loads(run(truth, "--json")[1])["cllr"] == pytest.approx(math.log2(1.1))
    assert "no evidence) 0.138" in " ".join(run(truth)[1].split())


def test_what_is_left_out_or_undefined_is_said(run):
    truth = "document,hand\n007,x\nNA,x\n=Ω,\nlost,y\n"
    _, printed = run(truth)
    assert "no hand in the truth: =Ω." in printed
    assert "not in the results: lost." in printed
    assert "Pair AUC undefined" in " ".join(printed.split())
    assert json.loads(run(truth, "--json")[1])["pair_auc"] is None


@pytest.mark.parametrize(
    ("truth", "message"),
    [
        ("document,hand\n007,x\n007,y\n", "row 3: '007' has two hands"),
        ("document,hand\n,x\n", "row 2: the hand 'x' has no document"),
        ("document,hand\n7,x\n", "no document in common"),
        ("document,hand\n007,\n", "no document has a hand"),
        ("document,date\n007,200\n", "no column 'hand'"),
    ],
)
def test_a_bad_truth_is_named_with_its_fault(run, truth, message):
    status, printed = run(truth)
    assert status == 1
    assert "truth.csv" in printed
    assert message in printed


def test_incomplete_results_are_named(run, tmp_path):
    (tmp_path / "pairs.csv").write_text("document_a,document_b,score\n")
    assert "pairs.csv: has no column 'verdict'" in run("document,hand\n007,x\n")[1]
    (tmp_path / "hands.csv").unlink()
    assert "has no hands.csv" in run("document,hand\n007,x\n")[1]


def test_of_results_that_only_rank_only_the_ranking_is_scored(run, tmp_path):
    (tmp_path / "hands.csv").write_text("document,hand\na,\nb,\nc,\n")
    (tmp_path / "pairs.csv").write_text("document_a,document_b,score,verdict\na,b,,undecided\n")
    (tmp_path / "neighbours.csv").write_text("document,rank,neighbour\na,1,b\nb,1,c\nb,2,a\n")
    printed = " ".join(run("document,hand\na,x\nb,x\nc,y\n")[1].split())
    assert "same hand 50.0%" in printed and "Mean average precision 75.0%" in printed
    assert "Rand" not in printed and "AUC" not in printed and "called different" not in printed
