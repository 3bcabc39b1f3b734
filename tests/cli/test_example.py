import pandas as pd
import pytest

from samehand.cli import main
from samehand.corpus.letters.marked import read_corpus
from samehand.settings import load_settings


def test_the_example_comes_with_its_truth_and_says_that_it_is_synthetic(tmp_path, capsys):
    folder = tmp_path / "new" / "example"
    assert main(["example", str(folder)]) == 0
    assert "samehand run" in capsys.readouterr().out
    truth = pd.read_csv(folder / "truth.csv")
    assert truth["hand"].value_counts().tolist() == [4, 4, 4, 4]
    marked = {path.name for path in folder.iterdir() if path.is_dir()} - {"pages", "book", "stones"}
    assert set(truth["document"]) == marked | {path.stem for path in (folder / "pages").iterdir()}
    corpus = read_corpus(folder, load_settings())
    assert set(corpus.documents) == marked and not corpus.skipped and "--pages" in corpus.warnings[0]
    assert "synthetic" in (folder / "README.txt").read_text(encoding="utf-8")
    known = pd.read_csv(folder / "known.csv").merge(truth, on="document", suffixes=("", "_true"))
    assert known["hand_true"].nunique() == 3
    named = known.dropna(subset="hand")
    assert named["hand"].nunique() == named["hand_true"].nunique() == 2


@pytest.mark.parametrize("target", [".", "truth.csv", "truth.csv/below"])
def test_other_files_are_never_overwritten(tmp_path, capsys, target):
    (tmp_path / "truth.csv").write_text("mine")
    assert main(["example", str(tmp_path / target)]) == 1
    assert str(tmp_path) in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
