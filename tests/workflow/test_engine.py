"""What users of Snakemake expect of a workflow, and each reach into Snakemake that it takes."""

import os
import re
import shutil
import signal
import subprocess
import sys
from base64 import b64encode
from types import SimpleNamespace

import pytest

from docs import rulegraph
from samehand.settings import read_config
from samehand.workflow.engine import Engine
from samehand.workflow.session import Session
from samehand.workflow.stages import STAGES
from tests.workflow.driving import ROOT, SNAKEMAKE, answer, call, command, files, held, run_here, summary

SETTINGS = "--config", "corpus=corpus", "resamples=20"


def drawn():
    return set(re.findall(r"(\w+) --> (\w+)", rulegraph.PAGE.read_text("utf-8")))


def test_the_graph_in_the_manual_is_that_of_every_stage_before_a_run():
    assert rulegraph.PAGE.read_text("utf-8") == rulegraph.redrawn(), "run `make graph`"
    assert {rule for edge in drawn() for rule in edge} == {*STAGES, "await_corpus", "all"}


def test_after_a_run_the_dag_is_whole_and_a_report_lands_where_it_was_asked_for(corpus, results, tmp_path):
    before = files(results, "*.csv")
    dag = subprocess.run([*SNAKEMAKE, "--dag", *SETTINGS], cwd=tmp_path, capture_output=True, text=True)
    assert rulegraph.edges(dag.stdout) == drawn(), dag.stderr
    call([*SNAKEMAKE, "--cores", "1", "--report", "one.html", *SETTINGS], cwd=tmp_path)
    said = call([*command(corpus, results), "--snakemake", "--report", "two.html"], cwd=tmp_path)
    assert "Report created" in said
    for name in "one.html", "two.html":
        assert b64encode((results / "report.html").read_bytes()) in (tmp_path / name).read_bytes()
    assert files(results, "*.csv") == before


def test_results_are_targets_and_can_be_forced(corpus, results, expected, tmp_path):
    typed = read_config(ROOT / "config.yaml") | {"resamples": 20}
    del typed["corpus"], typed["results"]
    first = run_here(corpus, results, **typed)["run"]
    words = [*SNAKEMAKE, "--cores", "1", "results/hands.csv", "results/report.html"]
    assert "Nothing to be done" in call([*words, *SETTINGS], cwd=tmp_path)
    assert "Results are in" in call([*words, "--force", *SETTINGS], cwd=tmp_path)
    assert summary(results)["run"] != first and answer(results) == expected
    assert "<html" in (results / "report.html").read_text("utf-8")


@pytest.fixture
def importer(corpus, tmp_path):
    """The command for the manual's workflow that imports ours."""
    (text,) = re.findall(r"(?s)```snakemake\n(.*?)```", rulegraph.PAGE.read_text("utf-8"))
    changed = "\nuse rule attribute from samehand as samehand_attribute with:\n    priority: 1\n"
    (tmp_path / "Snakefile").write_text(text.replace("path/to/samehand", str(ROOT)) + changed)
    corpus.rename(tmp_path / "letters")
    return [*SNAKEMAKE[:3], "--directory", str(tmp_path), "-s", str(tmp_path / "Snakefile"), "--cores", "1"]


def test_a_module_takes_its_config_survives_a_kill_and_reruns_what_builds_on_it(importer, expected, tmp_path):
    words, lines = [*importer, "--config", "resamples=20", "mine=1"], tmp_path / "lines.txt"
    with held(words, tmp_path, "register 0 samehand.registration.compare compare") as run:
        os.killpg(run.pid, signal.SIGKILL)
    assert list(tmp_path.glob(".snakemake/locks/*"))
    said = call(words)
    assert "no settings of samehand: mine" in said and "Found 2 hands" in said
    assert answer(tmp_path / "found") == expected and int(lines.read_text()) == 5

    counted = lines.stat().st_mtime_ns
    assert "Nothing to be done" in call(words) and lines.stat().st_mtime_ns == counted
    shutil.rmtree(tmp_path / "letters" / "b")
    call(words)
    assert int(lines.read_text()) == 4 and summary(tmp_path / "found")["cells_computed"] == 0


MAKER = """
rule fetch:
    input: "wanted.txt"
    output: directory("letters")
    shell: "mkdir letters && cd source && cp -r $(cat ../wanted.txt) ../letters"
"""


def test_a_corpus_that_another_rule_makes_and_makes_again(importer, tmp_path):
    source, wanted, lines = (tmp_path / name for name in ("source", "wanted.txt", "lines.txt"))
    (tmp_path / "letters").rename(source)
    (source / "samehand.yaml").write_text("max_samples: 4")
    (tmp_path / "Snakefile").write_text((tmp_path / "Snakefile").read_text() + MAKER)
    wanted.write_text("b d f h samehand.yaml")
    assert "rule fetch" in call([*importer, "--dry-run"]) and not (tmp_path / "found").exists()
    call(importer)
    assert int(lines.read_text()) == 5 and summary(tmp_path / "found")["settings"]["max_samples"] == 4
    shutil.rmtree(tmp_path / ".snakemake")
    assert "Nothing to be done" in call(importer)
    wanted.write_text("b d f samehand.yaml")
    call(importer)
    assert int(lines.read_text()) == 4 and summary(tmp_path / "found")["cells_computed"] == 0


def test_a_prefix_is_refused(importer, tmp_path):
    text = (tmp_path / "Snakefile").read_text()
    (tmp_path / "Snakefile").write_text(text.replace("module samehand:", 'module samehand:\n    prefix: "a"'))
    assert "Set `results`" in call(importer, ok=False).splitlines()[-1]


def test_a_missing_part_that_a_run_needs_gets_a_plain_message(capsys):
    with pytest.raises(SystemExit):
        Session.of(ROOT / "Snakefile", SimpleNamespace(), {}, None)
    (line,) = capsys.readouterr().err.splitlines()
    assert "This Snakemake lacks a part" in line and "main_snakefile" in line


def test_a_run_does_without_every_convenience(corpus, expected, tmp_path):
    script = """
import sys
from samehand.cli import main
from samehand.workflow import engine

part, needed = engine._part, {"is_main_process", "main_snakefile", "executor_plugin", "dryrun", "touch"}
engine._part = lambda owner, path: part(owner if path in needed else None, path)
sys.exit(main())
"""
    words = [sys.executable, "-c", script, *command(corpus, tmp_path / "out")[3:]]
    assert "Found 2 hands" in call(words)
    shutil.rmtree(tmp_path / "out" / "work" / "shards")
    call(words)
    assert answer(tmp_path / "out") == expected


def test_a_part_that_takes_other_arguments_is_missing_but_a_bug_of_ours_is_a_bug():
    assert Engine(SimpleNamespace(localrules=lambda: 1 / 0)).keep_local(["report"]) is None
    with pytest.raises(TypeError):
        Engine(SimpleNamespace(localrules=lambda *rules: None)).keep_local(7)


def test_a_renamed_setting_is_not_set_in_vain():
    Engine(SimpleNamespace(executor_settings=(renamed := SimpleNamespace()))).drop_arrays()
    assert not vars(renamed)
