import shutil

import numpy as np
import pytest
from PIL import Image

from samehand.corpus.letters.marked import read_corpus
from samehand.files.spreadsheet import read_csv
from samehand.settings import load_settings
from tests.workflow.driving import run_here, small_corpus


def marked(folder, boxes):
    Image.new("L", (400, 200), 200).save(folder / "page.png")
    rows = [f"d,{letter},page.png,{','.join(map(str, box))}" for letter, *box in boxes]
    (folder / "letters.csv").write_text("\n".join(["document,letter,image,x,y,width,height", *rows]), "utf-8")
    return read_corpus(folder / "letters.csv", load_settings())


@pytest.mark.parametrize(
    ("second", "copies"),
    [
        (("Ι", 52, 48, 6, 30), 1),  # Two pixels are a third of this letter's width.
        (("Ι", 49, 48, 8, 34), 1),
        (("Ι", 56, 50, 6, 30), 0),
        (("Ι", 50, 75, 6, 30), 0),
        (("Ρ", 51, 50, 6, 30), 0),
    ],
)
def test_a_letter_that_is_marked_twice_counts_once(tmp_path, second, copies):
    corpus = marked(tmp_path, [("Ι", 50, 50, 6, 30), ("Ι", 200, 50, 6, 30), second])
    assert len(corpus.samples) == 3 - copies
    assert [(s.origin[-5:], s.reason[-5:], s.chosen) for s in corpus.skipped] == [("row 4", "row 2", True)][
        :copies
    ]
    assert sum("1 mark nearly repeats another" in warning for warning in corpus.warnings) == copies


def test_clips_that_were_cut_twice_count_once(tmp_path):
    corpus = small_corpus(tmp_path / "once")
    once = run_here(corpus, tmp_path / "results")
    before = read_csv(tmp_path / "results" / "pairs.csv", ["score"])
    twice, random = shutil.copytree(corpus, tmp_path / "twice"), np.random.default_rng(0)
    for number, path in enumerate(sorted(twice.glob("*/*/*.png"))):
        clip = Image.open(path).convert("RGB")
        left, top, right, bottom = random.integers(0, 3, 4).tolist()
        copy = clip.crop((left, top, clip.width - right, clip.height - bottom))
        copy = copy.resize((copy.width * 2, copy.height * 2)) if number % 3 else copy
        copy.save(path.with_suffix(".again.jpg"), quality=92)

    summary = run_here(twice, tmp_path / "results")

    assert (
        once["near_copies"] == 0 and summary["near_copies"] == summary["letters_used"] == once["letters_used"]
    )
    assert f"{once['letters_used']} clips nearly repeat another" in summary["said"]
    after = read_csv(tmp_path / "results" / "pairs.csv", ["score"])
    assert after["verdict"].tolist() == before["verdict"].tolist()
    assert after["score"].tolist() == pytest.approx(before["score"].tolist(), abs=0.1)
