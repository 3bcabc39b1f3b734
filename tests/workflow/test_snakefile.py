"""The contract, through Snakemake itself."""

import shlex
import shutil

import pytest

from samehand.files.spreadsheet import read_csv
from tests.workflow.driving import (
    CELLS,
    DOCUMENTS,
    LETTERS,
    SNAKEMAKE,
    answer,
    call,
    command,
    files,
    small_corpus,
    summary,
)


def snakemake(folder, *words, ok=True):
    return call([*SNAKEMAKE, "--cores", "2", *words], cwd=folder, ok=ok)


def test_the_shipped_config_runs_the_example(tmp_path):
    said = snakemake(tmp_path)
    results = tmp_path / "results"
    found = summary(results)
    assert f"synthetic example. Its true hands are in {results / found['truth']}" in said
    assert said.splitlines()[-1].startswith(f"Results are in {results}")
    assert found["cells_computed"] == found["cells_total"] > 0 and found["settings"]["known"]
    clips, finds = list(results.glob("work/example*/*/*/*")), read_csv(results / "found.csv")
    assert found["letters_used"] + found["letters_skipped"] == len(clips) + len(finds)
    assert (found["photographs"], found["hands"], found["undecided"]) == (4, 4, 0)
    assert {"samehand", "snakemake", "numba"} <= found["versions"].keys() and found["format_version"] == 1
    hands, pairs = read_csv(results / "hands.csv"), read_csv(results / "pairs.csv")
    assert sorted(hands["document"]) == sorted(read_csv(results / found["truth"])["document"])
    assert set(hands["status"]) <= {"representative", "attributed", "undecided"}
    assert len(pairs) == len(hands) * (len(hands) - 1) // 2
    assert {"document_a", "document_b", "score", "log10_lr", "verdict"} <= set(pairs.columns)
    assert {"id", "document", "letter", "reason"} <= set(read_csv(results / "skipped.csv").columns)
    assert "<html" in (results / "report.html").read_text(encoding="utf-8")

    shutil.rmtree(tmp_path / ".snakemake")
    assert "Nothing to be done" in snakemake(tmp_path)
    assert summary(results)["cells_computed"] == 0


def test_odd_names_and_a_job_rerun_from_its_log(corpus, expected, tmp_path):
    odd = """{a}, 'b' "Ω" $HOME"""
    corpus, results = corpus.rename(tmp_path / f"in {odd}"), tmp_path / f"out {odd}"
    shutil.copytree(corpus / "b", corpus / "007")
    before = files(corpus)
    settings = f"corpus={corpus.name}", f"results={results.name}", "resamples=20", "exclude_documents=007"
    snakemake(tmp_path, "--config", *settings)
    assert answer(results)["pairs.csv"] == expected["pairs.csv"] and files(corpus) == before

    (shard,) = results.glob("work/shards/*.h5")
    made = shard.read_bytes()
    shard.unlink()
    (log,) = results.glob("work/runs/*/logs/register-0.log")
    call(shlex.split(log.read_text(encoding="utf-8").splitlines()[0]), cwd="/")
    assert shard.read_bytes() == made


def test_a_dry_run_counts_the_new_cells_and_changes_nothing(corpus, results, tmp_path):
    min(results.glob("work/shards/*.h5")).unlink()
    before = files(results)
    said = snakemake(tmp_path, "-n", "--config", "corpus=corpus")
    assert f"Dry run: 10 new cells to compute, of {CELLS}." in said
    shutil.copytree(small_corpus(tmp_path / "more", seed=6) / "b", corpus / "a")
    said = call([*command(corpus, results), "--dry-run"])
    assert f"at most {10 + LETTERS * (DOCUMENTS + 1)} new cells" in said
    assert files(results) == before
    assert "at most" in call([*command(corpus, tmp_path / "new"), "-n"]) and not (tmp_path / "new").exists()


def test_forcing_computes_everything_again(corpus, results, expected):
    call([*command(corpus, results), "--force"])
    assert summary(results)["cells_computed"] == CELLS and answer(results) == expected
    assert len(list(results.glob("work/traces/*.h5"))) == 2


@pytest.mark.parametrize(
    ("setting", "message", "results_stay"),
    [("shceme=paper", "did you mean 'scheme'", True), ("corpus=nowhere", "no such corpus", False)],
)
def test_mistakes_get_a_message_and_no_traceback(results, tmp_path, setting, message, results_stay):
    said = snakemake(tmp_path, "--config", setting, ok=False)
    assert message in said.splitlines()[-1] and "Traceback" not in said
    assert (results / "hands.csv").exists() == results_stay
