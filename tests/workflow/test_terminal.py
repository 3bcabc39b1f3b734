"""What `samehand run` shows, on a terminal and off one."""

import io
import os
import re
import subprocess
from contextlib import suppress

import pytest

from samehand.cli import progress, terminal
from samehand.cli.progress import Standing, Watch
from samehand.store.runs import Job, RunFolder
from samehand.workflow import messages
from samehand.workflow.stages import STAGES
from tests.workflow.driving import call, command

TITLES = [STAGES[name].title for name in ("trace", "register", "attribute", "paper", "report")]


def test_a_terminal_gets_a_bar_for_each_stage_and_then_the_closing_lines(corpus, tmp_path):
    screen, device = os.openpty()
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(
        command(corpus, tmp_path / "out"), stdout=device, stderr=device, env=environment
    ) as run:
        os.close(device)
        shown = b""
        with suppress(OSError):  # How Linux says that the other side has closed.
            while part := os.read(screen, 1 << 16):
                shown += part
    os.close(screen)
    assert run.returncode == 0, shown
    rows = [row.rpartition("\r")[2] for row in shown.decode().split("\r\n")]
    bars = [found[1] for row in rows if (found := re.match(r"(.*?) +100% \|.+\| done in", row))]
    assert bars[:2] + sorted(bars[2:4], reverse=True) + bars[4:] == TITLES  # Those two run side by side.
    assert rows[-2].startswith("Results are in") and "jobid" not in shown.decode()
    (log,) = tmp_path.glob("out/work/.snakemake/log/*.log")
    assert "(Rule: register)" in log.read_text()


def test_snakemake_is_heard_when_asked_or_when_it_objects(corpus, results):
    assert "Building DAG" not in call(command(corpus, results))
    assert "Building DAG" in call([*command(corpus, results), "--verbose"])
    assert "--no-such" in call([*command(corpus, results), "--snakemake", "--no-such"], ok=False)


def test_progress_weighs_the_jobs_and_goes_by_their_pace(tmp_path, monkeypatch):
    run, now = RunFolder(tmp_path), [0.0]
    monkeypatch.setattr(progress.time, "monotonic", lambda: now[0])
    run.write_jobs("describe", [])
    run.write_jobs("search", [])
    run.write_jobs("transcribe", [])
    run.write_jobs("compare", [])
    run.write_jobs("trace", [Job("", 30, 1), Job("", 10, 1)])
    run.write_jobs("report", [Job("", 1, 1)])
    watch = Watch(run, cores=2)
    assert list(watch.standings()) == [Standing(TITLES[0], 2, 0, 0, 0, 0, 20)]
    run.logs.mkdir()
    (run.logs / "trace-0.log").write_text("command\n")
    list(watch.standings())
    (run.logs / "trace-0.log").write_text("command\n10% done\n50% done\n")
    (run.logs / "trace-1.log").write_text("command\nDone in 1 s\n")
    now[0] = 100
    assert list(watch.standings()) == [Standing(TITLES[0], 2, 2, 1, 25 / 40, 100, 60)]


def test_a_job_that_notes_nothing_is_shown_by_the_clock_and_never_as_done(tmp_path, monkeypatch):
    run = RunFolder(tmp_path)
    run.write_jobs("learn", [Job("", 40, 1)])
    run.logs.mkdir()
    (run.logs / "learn.log").write_text("command\n")
    watch, shown = Watch(run, cores=2), []
    for now in 0, 10, 100:
        monkeypatch.setattr(progress.time, "monotonic", lambda now=now: now)
        shown += [(standing.share, terminal.outlook(standing)) for standing in watch.standings()]
    assert shown == [(0, "about 40 s left"), (0.25, "about 30 s left"), (0.95, "2 min so far")]


def test_a_job_notes_its_progress_now_and_then(monkeypatch, capsys):
    now = [0.0]
    monkeypatch.setattr(progress.time, "monotonic", lambda: now[0])
    for item in messages.noting_progress(range(10), 10):
        now[0] += item in (2, 6)
    assert capsys.readouterr().out == "30% done\n70% done\n"


@pytest.mark.parametrize(("left", "words"), [(42, "about 42 s left"), (600, "about 10 min left")])
def test_plain_lines_come_now_and_then_with_the_time_left(monkeypatch, left, words):
    lines = terminal.PlainProgress(stream := io.StringIO())
    for now in 0, 10, 31, 40:
        monkeypatch.setattr(terminal.time, "monotonic", lambda now=now: now)
        lines.show(Standing("Work", 2, 2, 0, 0.5, now, left))
    assert stream.getvalue() == f"Work: 2 jobs\nWork: 50%, {words}\n"
