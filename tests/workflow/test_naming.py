import shutil

import pytest

from samehand.errors import SamehandError
from samehand.files.spreadsheet import read_csv
from samehand.hands.naming import Namer
from tests.workflow.driving import run_here


class Folder:
    """Runs in one results folder. Each is given as groups of one-letter documents, in order of discovery."""

    def __init__(self):
        self.memory, self.changes = {}, []

    def run(self, *groups, undecided="", contents=None):
        found = {document: f"H{number}" for number, group in enumerate(groups, 1) for document in group}
        found |= dict.fromkeys(undecided, "")
        namer = Namer(self.memory, {d: (contents or {}).get(d, [f"{d}1", f"{d}2"]) for d in found})
        names = namer.names(found) | {"": ""}
        hands = {document: names[hand] for document, hand in found.items()}
        self.changes, self.memory = namer.changes(hands), namer.memory(hands)
        return [hands[group[0]] for group in groups]


def test_names_survive_another_order_of_discovery():
    folder = Folder()
    assert folder.run("ab", "cd") == ["H1", "H2"] and folder.changes == []
    assert folder.run("x", "cd", "ab") == ["H3", "H2", "H1"]
    assert folder.changes == [("x", "added", "", "H3")]


def test_the_larger_part_of_a_split_hand_keeps_the_name():
    folder = Folder()
    folder.run("abc", "d")
    assert folder.run("a", "bc", undecided="d") == ["H3", "H1"]
    assert folder.changes == [("a", "reattributed", "H1", "H3"), ("d", "reattributed", "H2", "undecided")]


def test_hands_that_merge_and_part_again_get_their_names_back():
    folder = Folder()
    folder.run("abc", "de")
    assert folder.run("abcde") == ["H1"]
    assert folder.run("de", "abc") == ["H2", "H1"]


def test_the_name_of_a_vanished_hand_is_kept_for_it():
    folder = Folder()
    folder.run("a", "b")
    assert folder.run("a", "c") == ["H1", "H3"] and ("b", "removed", "H2", "") in folder.changes
    assert folder.run("b", "a", "c") == ["H2", "H1", "H3"]
    assert folder.changes == [("b", "added", "", "H2")]


def test_documents_are_known_by_content_before_name():
    folder = Folder()
    folder.run("a", "b")
    assert folder.run("a", "b", contents={"a": ["b1", "b2"], "b": ["a1", "a2"]}) == ["H2", "H1"]
    assert folder.run("z", "b", contents={"z": ["b1", "edited"], "b": ["all", "new"]}) == ["H2", "H1"]
    assert folder.changes == [("z", "renamed", "a", "z")]


def test_another_corpus_starts_again():
    folder = Folder()
    folder.run("a", "b")
    assert folder.run("x", "y") == ["H1", "H2"] and folder.changes == []


def hands_of(results):
    return dict(read_csv(results / "hands.csv")[["document", "hand"]].to_numpy().tolist())


def test_names_outlast_a_removed_hand_a_failed_run_and_a_rename(corpus, tmp_path):
    results = tmp_path / "out"
    run_here(corpus, results, scheme="paper")
    kept = {document: hand for document, hand in hands_of(results).items() if hand == "H2"}
    for document in hands_of(results).keys() - kept.keys():
        shutil.rmtree(corpus / document)
    (corpus / min(kept)).rename(corpus / "renamed")
    kept["renamed"] = kept.pop(old := min(kept))
    with pytest.raises(SamehandError):
        run_here(corpus, results, exclude_documents=list(kept))
    found = run_here(corpus, results, scheme="paper")
    assert hands_of(results) == kept and f"{old} is now called renamed" in found["said"]
    assert set(read_csv(results / "changes.csv")["change"]) == {"removed", "renamed"}
