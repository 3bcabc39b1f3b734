import math
import shutil

import pytest
from PIL import Image

from samehand.errors import SamehandError
from samehand.example.pages import Setup, draw_page
from samehand.example.synthetic import corpus_scribes, write_corpus
from samehand.files.spreadsheet import read_csv
from samehand.report.write import write_report
from tests.report.pages import words
from tests.workflow.driving import answer, run_here

DOCUMENTS = 27


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shortlist")
    write_corpus(folder / "corpus", hands=9, documents=DOCUMENTS, letters=5, samples=6, seed=4)
    run_here(folder / "corpus", folder / "results", shortlist=2)
    return folder


def test_a_shortlist_finds_the_hands_and_judges_only_what_it_compared(made):
    truth = dict(read_csv(made / "corpus" / "truth.csv").to_numpy())
    pairs, hands = (read_csv(made / "results" / f"{name}.csv") for name in ("pairs", "hands"))
    assert len(pairs) <= DOCUMENTS * (2 + 6) < math.comb(DOCUMENTS, 2)
    assert (pairs["document_a"].map(truth) == pairs["document_b"].map(truth)).sum() == 9 * 3
    found = hands.groupby("hand")["document"].agg(lambda names: sorted(map(truth.get, names))).tolist()
    assert sorted(found) == [[hand] * 3 for hand in sorted(set(truth.values()))]
    write_report(made / "results", made / "page")
    assert f"The other {math.comb(DOCUMENTS, 2) - len(pairs)} were left out" in words(made / "page", "answer")
    assert "not compared" in (made / "page" / "figures" / "matrix.svg").read_text("utf-8")


def test_a_rerun_equals_a_clean_run(made, tmp_path):
    corpus = shutil.copytree(made / "corpus", tmp_path / "corpus")
    results = shutil.copytree(made / "results", tmp_path / "results")
    shutil.move(corpus / "synthetic-05", tmp_path / "away")
    assert 0 < run_here(corpus, results, shortlist=2)["cells_computed"] < 5 * DOCUMENTS
    shutil.move(tmp_path / "away", corpus / "synthetic-05")
    assert run_here(corpus, results, shortlist=2)["cells_computed"] == 0
    assert answer(results) == answer(made / "results")


def test_a_very_long_run_suggests_it(made, tmp_path, monkeypatch, capsys):
    results = shutil.copytree(made / "results", tmp_path / "results")
    monkeypatch.setattr("samehand.workflow.plan.estimates._LONG", 1)
    run_here(made / "corpus", results, shortlist=3)
    assert "shortlist=20" not in capsys.readouterr().err
    assert run_here(made / "corpus", results)["pairs_compared"] == math.comb(DOCUMENTS, 2)
    assert "shortlist=20" in capsys.readouterr().err
    with pytest.raises(SamehandError, match="cannot run with a shortlist"):
        run_here(made / "corpus", results, shortlist=3, scheme="paper")
    assert (results / "run.json").exists()


def test_photographs_keep_their_nearest_by_strokes(tmp_path, monkeypatch):
    (tmp_path / "pages").mkdir()
    for number, scribe in enumerate(list(corpus_scribes(hands=2, letters=6, seed=1).values()) * 3):
        page = draw_page(scribe, number, Setup(backing=None, holes=0), lines=5, line_length=12)
        Image.fromarray(page.pixels).save(tmp_path / "pages" / f"{number}.png")
    monkeypatch.setattr("samehand.grid.shortlist.RANDOM_PARTNERS", 1)
    monkeypatch.setattr("samehand.workflow.jobs.stroke_ranking.MOST_NEIGHBOURS", 2)
    tables = []
    for partners in 0, 1:
        summary = run_here(tmp_path / "pages", tmp_path / "results", shortlist=partners)
        tables.append(read_csv(tmp_path / "results" / "neighbours.csv", ["rank", "distance"]))
    assert summary["pairs_compared"] == 0 and len(tables[1]) < len(tables[0]) == 6 * 5
    whole, short = (table.query("rank <= 2")[["document", "neighbour", "distance"]] for table in tables)
    assert short.to_numpy().tolist() == whole.to_numpy().tolist()
    write_report(tmp_path / "results", tmp_path / "page")
    assert "ranked by their strokes" in words(tmp_path / "page", "answer")
