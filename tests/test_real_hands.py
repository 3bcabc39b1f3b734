"""Accuracy on real hands, small enough for every test run. ``lab.measuring`` measures the rest."""

import shutil

import pandas as pd
import pytest

from lab.datasets import clips as datasets
from lab.datasets.books import as_bound
from lab.datasets.letter_sets import grid_of
from lab.datasets.photographs import read_set
from lab.measuring.accuracy import calibrated
from lab.measuring.books import divided, found
from lab.measuring.outcomes import Outcome


def test_fragments_of_one_roll_are_joined_and_other_rolls_kept_apart(real_data):
    names = "P_Oxy_52_3663_a,P_Oxy_52_3663_c,P_Oxy_52_3663_g,P_Oxy_36_2748,P_Koln_I_29,P_Oxy_49_3439"
    letters = datasets.traced(datasets.clips_of(real_data / "iliad" / "letters.csv", documents=names))
    answer = calibrated(grid_of(letters))
    hand = dict(zip(answer.hands["document"], answer.hands["hand"], strict=True))
    assert [hand[name] for name in names.split(",")[:3]] == ["H1"] * 3
    assert set(hand.values()) == {"H1", "H2", "H3", "H4"}
    assert len(answer.all_different) == 4


def some_pages(source, folder, chosen):
    """Those of a real set that are ``chosen`` from its truth, read by a run into ``folder/results``."""
    truth = pd.read_csv(source / "truth.csv", dtype=str).query(chosen)
    (folder / "pages").mkdir()
    truth.to_csv(folder / "truth.csv", index=False)
    for path in (source / "pages").iterdir():
        if path.stem in set(truth["document"]):
            shutil.copy(path, folder / "pages")
    return read_set(folder, folder / "results")


def test_strokes_join_separate_charters_and_the_lab_gives_the_runs_own_verdicts(real_data, tmp_path):
    chosen = "document in ['charters008', 'charters011', 'charters014', 'charters001', 'charters010']"
    pages = some_pages(real_data / "collections" / "charters", tmp_path, chosen)
    outcome = Outcome.of_pages(pages, [page.vector() for page in pages])
    pairs, published = outcome.pairs, pd.read_csv(tmp_path / "results" / "pairs.csv", encoding="utf-8-sig")
    assert pairs["log10_lr"].tolist() == pytest.approx(published["log10_lr"].tolist(), abs=1e-3)
    assert pairs["verdict"].tolist() == published["verdict"].tolist()
    assert pairs["separate"].sum() == 3 and pairs["joined"].tolist() == pairs["same"].tolist()
    assert pairs["log10_lr"][~pairs["same"]].max() < 0 < pairs["log10_lr"][pairs["same"]].min()


def test_a_change_within_a_page_of_a_real_book_is_found_and_no_other(real_data, tmp_path):
    codex = as_bound(some_pages(real_data / "books" / "leiden", tmp_path, "'055' <= document <= '060'"))
    book = divided(codex)
    assert found(codex, book.changes) == len(book.changes) == 1 and book.hands == ["H1", "H2"]
    one_hand = divided(as_bound(read_set(tmp_path, tmp_path / "results")[3:]))
    assert not one_hand.changes and one_hand.hands == ["H1"]
