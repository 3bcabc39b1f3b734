"""Whose files are whose, and what a reader of the folder can ever see."""

import json
import shutil

import pytest

from samehand.cli import main
from samehand.errors import SamehandError
from samehand.results.folder import ResultsFolder
from tests.workflow.driving import CELLS, answer, files, run_here


@pytest.mark.parametrize("name", ["hands.csv", "run.json", "report.html", "work/notes.txt"])
def test_files_of_the_user_are_not_overwritten(corpus, tmp_path, name):
    (tmp_path / "out" / name).parent.mkdir(parents=True)
    (tmp_path / "out" / name).write_text("mine")
    before = files(tmp_path / "out")
    with pytest.raises(SamehandError, match="did not make"):
        run_here(corpus, tmp_path / "out")
    assert files(tmp_path / "out") == before


def test_a_clash_that_shows_only_at_the_end_is_refused_too(corpus, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "other_hands.csv").write_text("mine")
    with pytest.raises(SamehandError, match=r"other_hands\.csv"):
        run_here(corpus, tmp_path / "out")
    assert (tmp_path / "out" / "other_hands.csv").read_text() == "mine"


def test_an_edited_result_is_kept_and_a_deleted_one_comes_back(corpus, results):
    original = (results / "hands.csv").read_bytes()
    (results / "hands.csv").write_text("my notes")
    (results / "notes.txt").write_text("more")
    assert "hands.edited-1.csv" in run_here(corpus, results)["said"]
    assert (results / "hands.edited-1.csv").read_text() == "my notes" and (results / "notes.txt").exists()
    (results / "hands.csv").unlink()
    assert run_here(corpus, results)["cells_computed"] == 0
    assert (results / "hands.csv").read_bytes() == original


def test_results_copied_without_the_hidden_folder_are_still_ours(corpus, results, expected):
    shutil.rmtree(results / ".samehand")
    assert run_here(corpus, results)["cells_computed"] == 0 and answer(results) == expected


@pytest.mark.parametrize("inside", [".", "b"])
def test_a_folder_of_the_corpus_cannot_hold_the_results(corpus, inside):
    with pytest.raises(SamehandError, match="folder of the corpus"):
        run_here(corpus, corpus / inside)
    assert not list(corpus.rglob(".samehand"))


def test_new_results_inside_the_corpus_are_not_read_as_letters(corpus, expected):
    run_here(corpus, corpus / "results")
    assert run_here(corpus, corpus / "results")["cells_computed"] == 0
    assert answer(corpus / "results") == expected


@pytest.mark.parametrize("moves", [0, 3, 13, 16, 25])
def test_a_death_among_the_moves_never_shows_two_runs(corpus, results, expected, monkeypatch, moves):
    old, move, done = files(results), shutil.move, []

    def dying(source, target):
        if len(done) == moves:
            raise KeyboardInterrupt
        done.append(move(source, target))

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(shutil, "move", dying)
        run_here(corpus, results, scheme="paper")
    shown = {name: old.get(name) == now for name, now in files(results).items() if len(name.parts) == 1}
    assert len({was_there for name, was_there in shown.items() if name.suffix != ".txt"}) <= 1
    assert (results / "run.json").exists() == (moves == 0)
    assert run_here(corpus, results)["warnings"] == [] and answer(results) == expected
    assert not (results / "UNFINISHED.txt").exists()


def test_a_newer_format_is_refused_and_left_alone(corpus, results):
    ledger = results / ".samehand" / "ledger.json"
    ledger.write_text(json.dumps({"format_version": 2}))
    before = files(results)
    with pytest.raises(SamehandError, match="format version 2"):
        run_here(corpus, results)
    assert files(results) == before


def test_pruning_deletes_only_what_the_results_do_not_use(corpus, results, capsys):
    run_here(corpus, results, rho=2)
    before = files(results, "*.h5")
    assert main(["prune", str(results), "--dry-run"]) == 0 and files(results, "*.h5") == before
    assert main(["prune", str(results)]) == 0
    assert "Deleted 3 unused files" in capsys.readouterr().out and len(files(results, "*.h5")) == 2
    assert run_here(corpus, results, rho=2, scheme="paper")["cells_computed"] == 0
    assert run_here(corpus, results)["cells_computed"] == CELLS


def test_pruning_keeps_the_work_of_an_unfinished_run(corpus, results, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(TypeError):
        patch.setattr("samehand.workflow.jobs.schemes.attribute", None)
        run_here(corpus, results, rho=2)
    assert main(["prune", str(results)]) == 0
    assert run_here(corpus, results, rho=2)["cells_computed"] == 0


def test_pruning_refuses_other_folders_and_busy_ones(corpus, results, capsys):
    assert main(["prune", str(corpus)]) == 1 and not (corpus / ".samehand").exists()
    with ResultsFolder(results).locked():
        assert main(["prune", str(results)]) == 1
    assert "Another run" in capsys.readouterr().err
