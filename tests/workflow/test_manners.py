"""Reruns, where one letter's outline depends on the others of its document."""

import shutil

import h5py
from PIL import Image

from tests.carving import carved
from tests.drawing import alpha, painted
from tests.workflow.driving import answer, run_here, subfolders


def manners_traced(corpus, results, **settings):
    """Run, and give the manner of each letter that was traced for it."""
    before = set(results.glob("work/traces/*.h5"))
    run_here(corpus, results, **settings)
    manners = []
    for path in set(results.glob("work/traces/*.h5")) - before:
        with h5py.File(path) as file:
            manners += file["manner"][:].astype(str).tolist()
    return manners


def add(folder, name, pictures):
    folder.mkdir(parents=True, exist_ok=True)
    for number, pixels in enumerate(pictures):
        Image.fromarray(pixels).save(folder / f"{name}{number}.png")


def test_a_letter_that_leaves_the_decision_standing_is_traced_alone(corpus, results):
    add(subfolders(corpus / "b")[0], "cut", [carved()])
    assert manners_traced(corpus, results) == ["dark"]


def test_a_changed_decision_traces_its_document_again_and_equals_a_clean_run(corpus, results, tmp_path):
    folder = corpus / "new" / subfolders(corpus / "b")[0].name
    add(folder, "ink", [painted(alpha(size)) for size in (60, 70)])
    assert manners_traced(corpus, results) == ["dark"] * 2

    add(folder, "cut", [carved(seed=seed) for seed in range(8)])
    assert manners_traced(corpus, results) == ["carved"] * 10
    assert (
        "traced as carved (new) and some as ink (b, d, f and" in run_here(corpus, tmp_path / "clean")["said"]
    )
    assert answer(results) == answer(tmp_path / "clean")

    for path in folder.glob("cut*"):
        path.unlink()
    assert manners_traced(corpus, results) == ["dark"] * 2
    assert "carved" not in run_here(corpus, tmp_path / "clean again")["said"]
    assert answer(results) == answer(tmp_path / "clean again")


def test_letters_that_never_voted_do_so_when_their_document_is_no_longer_plain_ink(corpus, results, tmp_path):
    folder = corpus / "new" / subfolders(corpus / "b")[0].name
    add(folder, "ink", [painted(alpha(size)) for size in range(45, 95)])
    assert manners_traced(corpus, results) == ["dark"] * 50

    add(folder, "negative", [255 - painted(alpha(size)) for size in range(45, 75)])
    assert manners_traced(corpus, results).count("light") == 30
    run_here(corpus, tmp_path / "clean")
    assert answer(results) == answer(tmp_path / "clean")
    assert manners_traced(corpus, results, alpha=0.02) == []


def test_a_doubtful_document_follows_its_corpus_as_that_changes(tmp_path):
    corpus, results = tmp_path / "stones", tmp_path / "out"

    def add_stones(names):
        for name in names:
            add(corpus / name / "Α", "cut", [carved(seed=ord(name) * 10 + seed) for seed in range(6)])

    add(corpus / "painted" / "Α", "ink", [painted(alpha(size)) for size in (60, 70, 80)])
    add(corpus / "painted" / "Α", "cut", [carved(seed=seed) for seed in range(3)])
    add_stones("a")
    assert sorted(manners_traced(corpus, results)) == ["carved"] * 6 + ["dark"] * 6

    add_stones("bcd")
    assert manners_traced(corpus, results) == ["carved"] * 24
    assert "traced as" not in run_here(corpus, tmp_path / "clean")["said"]
    assert answer(results) == answer(tmp_path / "clean")

    add_stones("e")
    assert manners_traced(corpus, results) == ["carved"] * 6
    assert manners_traced(corpus, tmp_path / "clean", alpha=0.02) == ["carved"] * 6

    for name in "cde":
        shutil.rmtree(corpus / name)
    assert manners_traced(corpus, results) == ["dark"] * 6


def test_the_setting_overrides_the_decision(corpus, results):
    assert set(manners_traced(corpus, results, writing="carved")) == {"carved"}
    assert manners_traced(corpus, results) == []
