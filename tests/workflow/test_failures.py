"""A failure of the machine gets one plain line, in a command and in a job, and a closed pipe gets none."""

import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import cv2
import numpy as np
import pytest

from samehand import cli
from samehand.cli.terminal import Screen
from samehand.store.runs import RunFolder
from samehand.workflow import __main__ as job
from samehand.workflow.messages import OUT_OF_MEMORY
from samehand.workflow.session import last_words
from tests.workflow.driving import SAMEHAND, command, held, summary


def numpy_asks_too_much(*_):
    np.empty(1 << 58, np.uint8)


def opencv_asks_too_much(*_):
    cv2.resize(np.zeros((2, 2)), (1 << 27, 1 << 27))


@pytest.mark.parametrize("greedy", [numpy_asks_too_much, opencv_asks_too_much])
def test_lack_of_memory(greedy, monkeypatch, capsys, tmp_path):
    monkeypatch.setattr("samehand.cli.commands.prune.main", greedy)
    monkeypatch.setattr("samehand.workflow.jobs.pairs.register", greedy)
    for main, words in (cli.main, ["prune"]), (job.main, ["register", str(tmp_path / "in"), "out"]):
        assert main(words) == 1
        said = capsys.readouterr()
        assert said.err == f"samehand: {OUT_OF_MEMORY}\n" and "Traceback" not in said.out


def test_a_bug_keeps_its_traceback_and_its_whole_message_is_shown(monkeypatch, capsys, tmp_path):
    monkeypatch.setattr("samehand.workflow.jobs.pairs.register", lambda *_: cv2.cvtColor(np.zeros((2, 2)), 6))
    assert job.main(["register", str(tmp_path / "in"), "out"]) == 1
    run = RunFolder(tmp_path)
    run.logs.mkdir()
    (run.logs / "register-0.log").write_text(log := capsys.readouterr().out)
    assert "Traceback" in log
    assert re.search(
        "register met a bug: cv2.error.*(Invalid number of channels|Unsupported)", last_words(run)[0]
    )


@pytest.mark.parametrize(
    ("line", "causes"),
    [
        (
            "([Errno 28] No space left on device). Please ensure write permissions",
            ["disk of the results is full"],
        ),
        ("The error message was 'sbatch: error: No such QOS'.", ["SLURM refused a job: No such QOS"]),
        ("The error message was ''.", []),
    ],
)
def test_snakemake_is_put_into_plain_words(line, causes):
    (screen := Screen(list)).held.append(line)
    assert all(cause in said for cause, said in zip(causes, screen.causes(), strict=True))


def test_a_job_that_the_system_kills(corpus, results, tmp_path):
    words = command(corpus, results, "alpha=0.01")
    with held(words, tmp_path, "attribute 0 samehand.files.spreadsheet write_csv") as run:
        os.kill(int((tmp_path / "held").read_text()), signal.SIGKILL)
        assert run.wait(300) == 1
    said = (tmp_path / "held.log").read_text()
    assert said.count(OUT_OF_MEMORY) == 1 and "Traceback" not in said


def into_a_closed_pipe(words, errors_too=False):
    source, sink = os.pipe()
    os.close(source)
    with os.fdopen(sink) as pipe:
        return subprocess.run(words, stdout=pipe, stderr=pipe if errors_too else subprocess.PIPE, timeout=400)


@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_closed_pipe_ends_a_command_in_silence(results, monkeypatch, unbuffered):
    monkeypatch.setenv("PYTHONUNBUFFERED", unbuffered)
    ended = into_a_closed_pipe([*SAMEHAND, "prune", results])
    assert (ended.returncode, ended.stderr) == (141, b"")


def test_a_run_and_a_job_do_their_work_with_nobody_listening(corpus, results):
    assert into_a_closed_pipe(command(corpus, results, "alpha=0.01"), errors_too=True).returncode == 0
    assert summary(results)["settings"]["alpha"] == 0.01
    run = results / "work" / "runs" / summary(results)["run"]
    (run / "register.json").unlink()
    words = [sys.executable, "-m", "samehand.workflow", "plan", run / "corpus.json", run / "grid.json"]
    ended = into_a_closed_pipe(words, errors_too=True)
    assert ended.returncode == 0 and (run / "register.json").exists()


@pytest.mark.parametrize("name", cli.COMMANDS)
def test_windows_is_told_to_use_wsl(name):
    script = (
        "import argparse, shutil, sys; sys.platform = 'win32'; sys.modules.update(fcntl=None, resource=None);"
        "from samehand.cli import main; main()"
    )
    ended = subprocess.run([sys.executable, "-c", script, name], capture_output=True, text=True)
    (line,) = ended.stderr.splitlines()
    assert ended.returncode == 1 and "WSL" in line


def test_the_snakefile_tells_windows_so_before_it_imports_the_rest(monkeypatch):
    root = Path(__file__).resolve().parents[2]
    text = (root / "Snakefile").read_text("utf-8")
    opening = text[text.index("from samehand") : text.index("rule all")]
    monkeypatch.setitem(sys.modules, "samehand.workflow.session", None)
    with monkeypatch.context() as patch, pytest.raises(SystemExit, match="WSL"):
        patch.setattr(sys, "platform", "win32")
        exec(opening, {})
