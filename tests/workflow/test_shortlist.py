import math
import shutil

import pytest
from PIL import Image

from samehand.errors import SamehandError
from samehand.example.pages import Setup, draw_page
from samehand.example.synthetic import corpus_scribes, write_corpus
from samehand.files.spreadsheet import read_csv
from samehand.report.write import write_report
from samehand.store.index import AlbumIndex
from samehand.store.runs import RunFolder, load_record
from samehand.workflow.records import CompareBatch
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


def test_blocks_and_a_shortlist_change_no_ratio_and_a_new_photograph_costs_one_row(tmp_path, monkeypatch):
    pages, results = tmp_path / "pages", tmp_path / "results"
    pages.mkdir()
    for number, scribe in enumerate(list(corpus_scribes(hands=4, letters=6, seed=1).values()) * 2):
        page = draw_page(scribe, number, Setup(backing=None, holes=0), lines=6, line_length=14)
        Image.fromarray(page.pixels).save(pages / f"{number}.png")

    def run(**settings):
        summary = run_here(pages, results, **settings)
        jobs = RunFolder(results / "work" / "runs" / summary["run"])
        new = sum(
            len(load_record(jobs.batch("compare", n), CompareBatch).blocks)
            for n in range(len(jobs.jobs("compare")))
        )
        pairs = read_csv(results / "pairs.csv", ["log10_lr"]).set_index(["document_a", "document_b"])
        return pairs["log10_lr"].to_dict(), new, len(jobs.load(AlbumIndex).blocks)

    whole, *blocks = run()
    assert len(whole) == 28 and blocks == [1, 1]
    monkeypatch.setattr("samehand.workflow.plan.photographs.BLOCK_SIDE", 2)
    _, first, _ = run(exclude_documents=["7"])
    in_blocks, new, blocks = run()
    assert in_blocks == pytest.approx(whole, abs=1e-3) and 0 < new <= 4 < blocks and first > 1

    monkeypatch.setattr("samehand.grid.shortlist.RANDOM_PARTNERS", 1)
    short, *_ = run(shortlist=1)
    assert short == pytest.approx(
        {(str(n), str(n + 4)): whole[str(n), str(n + 4)] for n in range(4)}, abs=1e-3
    )
    write_report(results, tmp_path / "page")
    assert "4 pairs in all" in words(tmp_path / "page", "answer")
