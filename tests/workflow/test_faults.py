"""After each fault the next run finishes with the right answer, and keeps the shards that were whole."""

import os
import shlex
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from unittest import mock

import h5py
import pytest

from samehand.errors import SamehandError
from samehand.store.folder import Store
from samehand.workflow.__main__ import work
from tests.workflow.driving import (
    CELLS,
    ROOT,
    SAMEHAND,
    SNAKEMAKE,
    answer,
    call,
    command,
    files,
    held,
    hooked,
    run_here,
    summary,
    wait_for,
)

SECOND_SHARD = "register 1 samehand.registration.compare compare"
SECOND_TABLE = "attribute 0 samehand.files.spreadsheet write_csv"


def shards(results):
    return files(results / "work" / "shards", "*.h5")


def assert_not_current(results):
    assert {path.name for path in results.iterdir() if path.is_file()} == {"UNFINISHED.txt"}


@pytest.mark.parametrize("blow", [signal.SIGKILL, signal.SIGINT, signal.SIGTERM], ids=lambda blow: blow.name)
def test_a_run_stopped_in_the_middle_of_a_shard(corpus, results, expected, tmp_path, blow):
    shutil.rmtree(results / "work" / "shards")
    words = command(corpus, results, "cells_per_job=15", cores=2)
    with held(words, tmp_path, SECOND_SHARD) as run:
        (log,) = results.glob("work/.snakemake/log/*.log")
        wait_for(lambda: "(Rule: register)" in log.read_text())
        assert list(results.glob("work/shards/*.partial"))
        (os.kill if blow == signal.SIGTERM else os.killpg)(run.pid, blow)
        assert run.wait(100) == (-blow if blow == signal.SIGKILL else 128 + blow)
    assert "Traceback" not in (tmp_path / "held.log").read_text()
    assert_not_current(results)
    whole = shards(results)
    said = call(words)
    # The progress and the planning job's own line arrive by two ways, in either order.
    assert "Compare the letters: 1 job" in said.splitlines() and "\nCompare the letters: done in" in said
    assert summary(results)["cells_computed"] == 15 and answer(results) == expected
    assert len(whole) == 1 and whole.items() < shards(results).items()
    assert not list(results.rglob("*.partial"))


def test_a_second_run_is_refused_and_the_first_is_killed_in_the_attribution(
    corpus, results, expected, tmp_path
):
    whole, words = shards(results), command(corpus, results, "cells_per_job=7")
    with held(words, tmp_path, SECOND_TABLE) as run:
        tables = files(results / "work" / "runs")
        assert f"Another run of samehand is at work in {results} (process {run.pid}" in call(words, ok=False)
        assert run.poll() is None and files(results / "work" / "runs") == tables
        run.kill()  # Only the main process: its job lives on during the next run.
        run.wait()
        assert_not_current(results)
        assert (results / "work" / "previous" / "hands.csv").exists()
        call(words)
    assert summary(results)["cells_computed"] == 0 and shards(results) == whole
    assert answer(results) == expected


def test_ctrl_c_while_the_run_is_planned(corpus, results, tmp_path):
    for words in command(corpus, results), [*SNAKEMAKE, "-c1", "-d", tmp_path, "--config", "corpus=corpus"]:
        (tmp_path / "held").unlink(missing_ok=True)
        with held(words, tmp_path, "main 0 samehand.store.files file_digest") as run:
            os.killpg(run.pid, signal.SIGINT)
            assert run.wait(60) == 130
        said = (tmp_path / "held.log").read_text()
        assert said.endswith("samehand: interrupted\n") and "Traceback" not in said


def test_a_job_that_outlives_its_run_publishes_nothing_over_the_next(corpus, results, expected):
    with mock.patch("samehand.results.publish.publish") as late, pytest.raises(FileNotFoundError):
        run_here(corpus, results, exclude_documents=["b"])
    killed, *_ = late.call_args.args
    assert (killed.path / "reported.json").exists()
    run_here(corpus, results)
    with pytest.raises(SamehandError):
        work("publish", killed.path / "reported.json", results / "report.html")
    assert answer(results) == expected


def truncate(path):
    os.truncate(path, path.stat().st_size // 2)


def flip(path, where=0.9):
    data, status = bytearray(path.read_bytes()), path.stat()
    data[where if isinstance(where, int) else int(len(data) * where)] ^= 4
    path.write_bytes(data)
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))


@pytest.mark.parametrize("harm", [truncate, flip, Path.unlink])
def test_a_damaged_shard(corpus, results, expected, harm):
    whole = shards(results)
    whole.pop(victim := min(whole))
    harm(results / "work" / "shards" / victim)
    assert run_here(corpus, results)["cells_computed"] == 10
    assert answer(results) == expected and whole.items() < shards(results).items()


@pytest.mark.parametrize("harm", [truncate, flip, Path.unlink])
def test_a_damaged_trace_file(corpus, results, expected, harm):
    harm(next(results.glob("work/traces/*.h5")))
    assert run_here(corpus, results)["cells_computed"] == 0 and answer(results) == expected


def test_rot_that_the_file_system_does_not_show_is_caught_on_reading(corpus, results, expected):
    victim = min(results.glob("work/shards/*.h5"))
    with h5py.File(victim) as shard:
        scores = shard["score"][:].tobytes()
    flip(victim, victim.read_bytes().index(scores) + 100)
    Store(results / "work").trust([f"shards/{victim.name}"])
    with pytest.raises(SamehandError, match="damaged"):
        run_here(corpus, results, scheme="paper")
    assert_not_current(results)
    assert run_here(corpus, results)["cells_computed"] == 10 and answer(results) == expected


def test_an_image_that_changes_during_the_run_is_not_stored_under_its_old_key(
    corpus, expected, tmp_path, monkeypatch
):
    from samehand.workflow.jobs import trace

    first, second, *_ = sorted(corpus.rglob("*.png"))
    original, job = first.read_bytes(), trace.trace
    with monkeypatch.context() as patch, pytest.raises(SamehandError, match="changed"):
        patch.setattr(trace, "trace", lambda *arguments: shutil.copy(second, first) and job(*arguments))
        run_here(corpus, tmp_path / "out")
    first.write_bytes(original)
    run_here(corpus, tmp_path / "out")
    assert answer(tmp_path / "out") == expected


def with_own_mounts(script, **options):
    """Run a shell script where it can mount things that no other process sees."""
    words = ["unshare", "--map-root-user", "--mount", "bash", "-euc"]
    if not shutil.which("unshare") or subprocess.run([*words, "true"], capture_output=True).returncode:
        pytest.skip("needs Linux mount namespaces")
    return call([*words, script], **options)


def test_a_full_disk(corpus, results, expected, tmp_path):
    whole = shards(results)
    whole.pop(lost := min(whole))
    (results / "work" / "shards" / lost).unlink()
    disk = tmp_path / "disk"
    disk.mkdir()
    words = command(corpus, disk / "results")
    # The disk fills up while the job is held inside its shard, and the job then runs on.
    said = with_own_mounts(
        f"""
        mount -t tmpfs -o size=20m none disk && cp -a results disk
        {shlex.join(words)} &
        while [ ! -e held ]; do kill -0 $!; sleep 0.1; done
        cat /dev/zero > disk/filler 2> /dev/null || rm held
        wait $! && exit 1
        unset HOLD
        cp -a disk/results failed
        {shlex.join(words)} && exit 1
        {shlex.join([*SAMEHAND, "prune", "disk/results"])}
        rm disk/filler
        {shlex.join(words)} && cp -a disk/results mended
        """,
        cwd=tmp_path,
        env=hooked("register 0 samehand.registration.compare compare", tmp_path / "held"),
    )
    assert ".h5: No space left on device" in said
    assert_not_current(tmp_path / "failed")
    assert answer(tmp_path / "mended") == expected and summary(tmp_path / "mended")["cells_computed"] == 10
    assert whole.items() < shards(tmp_path / "mended").items()


def test_a_disk_that_fills_during_the_report(results, tmp_path):
    run = f"disk/results/work/runs/{summary(results)['run']}"
    said = with_own_mounts(
        f"""
        mkdir disk && mount -t tmpfs -o size=20m none disk && cp -a results disk
        mkdir {run}/attribute && cp results/*.csv {run}/attribute
        head -c 200000 /dev/zero > disk/room && cat /dev/zero > disk/filler 2> /dev/null || rm disk/room
        {shlex.quote(sys.executable)} -m samehand.workflow report {run}/calibrated.json {run}/reported.json
        """,
        cwd=tmp_path,
        ok=False,
    )
    assert f"Cannot write {tmp_path / run}/results/report.html: No space left on device." in said


def test_a_read_only_install_home_working_directory_and_corpus(corpus, expected, tmp_path):
    home = tmp_path / "home"
    home.mkdir()
    environment = {key: value for key, value in os.environ.items() if not key.startswith("XDG_")}
    mounts = "".join(
        f"mount --bind {path} {path} && mount -o remount,bind,ro {path}\n"
        for path in map(shlex.quote, map(str, (ROOT, sys.prefix, home, corpus)))
    )
    said = with_own_mounts(
        f"{mounts} cd ~ && test ! -w . && {shlex.join(command(corpus, tmp_path / 'out'))}",
        env=environment | {"HOME": str(home)},
    )
    assert summary(tmp_path / "out")["cells_computed"] == CELLS and answer(tmp_path / "out") == expected
    assert "Read-only" not in said
