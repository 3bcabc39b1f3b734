"""Ways to run the workflow in tests, and to compare what it made."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from unittest import mock

from samehand import load_results
from samehand.example.synthetic import write_corpus
from samehand.files.spreadsheet import read_csv
from samehand.report.results import Results
from samehand.report.write import write_conclusions
from samehand.results.summary import closing_lines
from samehand.settings import load_settings
from samehand.workflow.direct import do_jobs
from samehand.workflow.plan.batches import Sizing
from samehand.workflow.plan.start import Run

ROOT = Path(__file__).resolve().parents[2]
SNAKEMAKE = [sys.executable, "-m", "snakemake", "--snakefile", str(ROOT / "Snakefile")]
SAMEHAND = [sys.executable, "-m", "samehand"]
DOCUMENTS, LETTERS = 4, 3
CELLS = LETTERS * DOCUMENTS * (DOCUMENTS + 1) // 2


def small_corpus(folder, seed=5):
    """A synthetic corpus of clips, with documents called b, d, f and h."""
    corpus = write_corpus(folder, hands=2, documents=DOCUMENTS, letters=LETTERS, samples=6, seed=seed)
    for document, name in zip(subfolders(corpus), "bdfh", strict=True):
        document.rename(corpus / name)
    (corpus / "truth.csv").unlink()
    return corpus


def subfolders(folder):
    return sorted(path for path in folder.iterdir() if path.is_dir())


def _brief_report(results, destination):
    write_conclusions(Results(results), destination)
    (destination / "report.html").write_bytes((results / "hands.csv").read_bytes())
    return []


def run_here(corpus, results, *, cores=1, forced=(), **changed):
    """The jobs that Snakemake would start, in this process and with a stand-in for the slow report."""
    settings = load_settings({"corpus": corpus, "results": results, "resamples": 20, **changed})
    run = Run(settings)
    run.results.check(corpus)
    with run.results.locked(), mock.patch("samehand.report.write.write_report", _brief_report):
        if run.start(Sizing(cores, settings.job_seconds, settings.cells_per_job), forced):
            do_jobs(run.folder)
    return summary(results) | {"said": "\n".join(closing_lines(results))}


def run_whole(corpus, results, **settings):
    """A run in this process with its true report, and its tables."""
    run = Run(load_settings({"corpus": corpus, "results": results, **settings}))
    run.results.create()
    if run.start(Sizing(1, 60, 0)):
        do_jobs(run.folder)
    return load_results(results)


def summary(results):
    return json.loads((results / "run.json").read_text(encoding="utf-8"))


def command(corpus, results, *settings, cores=1):
    """``samehand run`` with the settings that :func:`run_here` uses."""
    words = [*SAMEHAND, "run", corpus, "--out", results, "--cores", cores, "--config", "resamples=20"]
    return [str(word) for word in (*words, *settings)]


def call(words, *, ok=True, **options):
    """Run a command to its end, and return all that it printed."""
    done = subprocess.run(
        words, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, timeout=400, **options
    )
    assert (done.returncode == 0) == ok, done.stdout
    return done.stdout


def wait_for(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def hooked(point, flag):
    """An environment in which a job is held at ``point``, as hooks/sitecustomize.py describes."""
    path = [str(Path(__file__).parent / "hooks"), *filter(None, [os.environ.get("PYTHONPATH")])]
    return os.environ | {"PYTHONPATH": os.pathsep.join(path), "HOLD": point, "HOLD_FLAG": str(flag)}


@contextmanager
def held(words, folder, point):
    """Start a run and yield it once a job is held at ``point``."""
    flag, log = folder / "held", folder / "held.log"
    with log.open("w") as output:
        process = subprocess.Popen(
            words,
            env=hooked(point, flag),
            stdout=output,
            stderr=output,
            start_new_session=True,
            # A test run in the background of a shell inherits a deaf ear for Ctrl-C.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
    try:
        wait_for(lambda: flag.exists() or process.poll() is not None)
        assert flag.exists(), log.read_text()
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def answer(results):
    """All that a run found, with each hand called by its documents rather than by its name."""
    found = {
        path.name: path.read_text(encoding="utf-8")
        for path in results.glob("*.csv")
        if path.name not in ("changes.csv", "dates.csv")
    }
    for name in "hands.csv", "other_hands.csv":
        hands = read_csv(results / name)
        members = {hand: " ".join(group["document"]) for hand, group in hands.groupby("hand")} | {"": ""}
        for column in "hand", "nearest", "runner_up":
            hands[column] = [members[hand] for hand in hands[column]]
        found[name] = hands.to_csv()
        if name == "hands.csv" and "lines.csv" in found:
            lines = read_csv(results / "lines.csv")
            found["lines.csv"] = lines.assign(hand=[members[hand] for hand in lines["hand"]]).to_csv()
    keys = "letters_used", "letters_skipped", "cells_total", "hands", "all_different", "corpus_digest"
    return found | {key: summary(results)[key] for key in keys}


def files(folder, pattern="*"):
    """Every file below a folder, with its bytes and when it was written."""
    found = (path for path in folder.rglob(pattern) if path.is_file())
    return {path.relative_to(folder): (path.read_bytes(), path.stat().st_mtime_ns) for path in found}
