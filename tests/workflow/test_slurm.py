"""The workflow on a real single-node SLURM with accounting, in a network namespace that has only loopback."""

import json
import os
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

import pytest
from PIL import Image

from samehand.example.pages import Setup, draw_page
from samehand.example.synthetic import corpus_scribes
from samehand.results.folder import ResultsFolder
from tests.workflow.driving import (
    CELLS,
    LETTERS,
    ROOT,
    SNAKEMAKE,
    answer,
    call,
    command,
    files,
    held,
    run_here,
    small_corpus,
    summary,
    wait_for,
)

TOOLS = "slurmctld", "slurmd", "slurmdbd", "mariadbd", "sbatch", "munged", "ip", "unshare", "nsenter"
MEGABYTES = {"M": 1, "G": 1024}
QUICK_POLLS = "--slurm-init-seconds-before-status-checks", "1", "--seconds-between-status-checks", "1"


def obstacle():
    if absent := [tool for tool in TOOLS if not shutil.which(tool, path=f"{os.environ['PATH']}:/usr/sbin")]:
        return f"needs {', '.join(absent)}, which .ci/run installs"
    if subprocess.run(["unshare", "-nm", "true"], capture_output=True).returncode:
        return "needs root, to make network and mount namespaces"
    return None


@pytest.fixture(scope="module")
def cluster():
    """The words that run a command on the cluster's login node."""
    if reason := obstacle():
        (pytest.fail if os.environ.get("SAMEHAND_REQUIRE_SLURM") else pytest.skip)(reason)
    # Sockets need a shorter path than pytest's.
    with tempfile.TemporaryDirectory(prefix="slurm") as state:
        words = ["unshare", "-nm", "bash", Path(__file__).with_name("slurm.sh"), state]
        with subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as daemons:
            ready = daemons.stdout.readline()
            assert ready == "ready\n", [log.read_text() for log in Path(state).glob("*.log")]
            yield ["nsenter", "--target", str(daemons.pid), "--net", "--mount", f"--wd={state}"]


def submitted(cluster):
    """The rule, state, memory, minutes, partition and account of every job so far."""
    fields = "--format=%k %T %m %l %P %a"
    listing = call([*cluster, "squeue", "--noheader", "--array", "--states=all", "--sort=i", fields])
    return [
        (
            rule.split("_")[1],
            state,
            float(memory[:-1]) * MEGABYTES[memory[-1]],
            int(time.split(":")[0]),
            *place,
        )
        for rule, state, memory, time, *place in map(str.split, listing.splitlines())
    ]


def test_a_first_run_that_asks_for_arrays_then_a_document_and_a_photograph_with_a_cancelled_job(
    cluster, corpus, expected, tmp_path
):
    results = tmp_path / "out {a}, 'Ω'"
    settings = f"corpus={corpus}", f"results={results}", "resamples=20", "cells_per_job=15"
    options = "--profile", str(ROOT / "workflow" / "profiles" / "slurm"), "--slurm-array-jobs", "register"
    said = call([*cluster, *SNAKEMAKE, *options, *QUICK_POLLS, "--config", *settings])
    assert "submitted one by one" in said
    assert answer(results) == expected and summary(results)["cells_computed"] == CELLS
    assert [job[0] for job in submitted(cluster)] == ["trace", "register", "register"]
    assert "_" not in call([*cluster, "sacct", "--noheader", "--allocations", "--format=jobid"])

    before = files(results, "*.h5")
    shutil.copytree(small_corpus(tmp_path / "more", seed=6) / "b", corpus / "a")
    pages = tmp_path / "pages"
    pages.mkdir()
    scribe, _ = corpus_scribes(hands=2, letters=LETTERS, seed=5).values()
    Image.fromarray(draw_page(scribe, 0, Setup(), lines=4, line_length=12).pixels).save(pages / "page.png")
    place = "--pages", pages, "--slurm", "--account", "greek", "--partition", "2025"
    passed_on = "--snakemake", "--default-resources", "disk_mb=1", *QUICK_POLLS
    words = [*cluster, *command(corpus, results), *place, *passed_on]
    with held(words, tmp_path, "register 0 samehand.registration.compare compare") as run:
        call([*cluster, "scancel", (tmp_path / "held").read_text()])
        assert run.wait(300) == 0, (tmp_path / "held.log").read_text()
    jobs = *earlier, cancelled, retried = submitted(cluster)[3:]
    rules = [job[0] for job in earlier]
    assert sorted(rules[:2]) == ["learn", "read"] and sorted(rules[2:]) == ["describe", "search", "trace"]
    assert {job[4:] for job in jobs} == {("2025", "greek")}
    assert cancelled[:2] == ("register", "CANCELLED") and retried[0] == "register"
    # The retry's time would be doubled too, but for the partition's limit of eight minutes.
    assert retried[2] > 1.9 * cancelled[2] and (cancelled[3], retried[3]) == (6, 8)
    (plan,) = results.glob("work/runs/*/corpus.json")
    assert json.loads(plan.read_bytes())["sizing"]["job_seconds"] == 8
    second = summary(results)
    assert second["letters_found"] and second["cells_computed"] == second["cells_total"] - CELLS
    assert before.items() < files(results, "*.h5").items()
    ResultsFolder(tmp_path / "local").create()  # It is given the finder, which is slow to learn again.
    shutil.copytree(results / "work" / "finders", tmp_path / "local" / "work" / "finders")
    run_here(corpus, tmp_path / "local", pages=pages)
    assert answer(results) == answer(tmp_path / "local")


def test_what_slurm_would_refuse_or_never_start_is_named(cluster, corpus, results):
    before, words = files(results, "*.csv"), [*cluster, *command(corpus, results), "--slurm", "--force"]
    for mistake, message in {
        "--account geek": "no SLURM account 'geek', but has greek, latin",
        "--partition mian": "no partition 'mian'. Its partitions are 2025, main",
        "--account latin --snakemake --set-resources register:runtime=9": "SLURM's limit is 7",
    }.items():
        (line,) = call([*words, *mistake.split()], ok=False).splitlines()
        assert message in line
    assert files(results, "*.csv") == before
    too_much = "--snakemake", "--set-resources", "trace:mem_mb=99000", "--retries", "0", *QUICK_POLLS
    assert "SLURM refused a job: Memory specification" in call([*words, *too_much], ok=False)


def test_a_limit_in_doubt_is_a_warning_and_ctrl_c_leaves_no_job_behind(cluster, corpus, results, tmp_path):
    """The first job's shard is taken away, so Snakemake is waiting for that file when it is interrupted."""
    shutil.rmtree(results / "work" / "shards")
    resources = "--set-resources", "register:runtime=9", "plan:runtime=999"
    passed_on = "--snakemake", *resources, "--latency-wait", "200", *QUICK_POLLS
    place = "--slurm", "--account", "greek", "--partition", "main,2025"
    words = [*cluster, *command(corpus, results, "cells_per_job=8"), *place, *passed_on]
    log = results / "work" / ".snakemake" / "log"

    def waits_for_a_shard():
        for shard in results.glob("work/shards/*.h5"):
            if "COMPLETED" in [job[1] for job in submitted(cluster)[before:]]:
                shard.unlink()
        return any("for missing files" in path.read_text() for path in log.glob("*.log"))

    before = len(submitted(cluster))
    words[-3] = "30"  # The first look at the jobs must come after the shard is gone.
    with held(words, tmp_path, "register 1 samehand.registration.compare compare") as run:
        wait_for(waits_for_a_shard)
        os.killpg(run.pid, signal.SIGINT)
        assert run.wait(300) == 130
    assert "SLURM may allow only 8" in (tmp_path / "held.log").read_text()
    states = {job[1] for job in submitted(cluster)[before:]}
    assert states & {"CANCELLED", "COMPLETING"} and not states & {"RUNNING", "PENDING"}
    (tmp_path / "held").unlink()  # The cancelled job must be gone before the cluster is.
    wait_for(lambda: "COMPLETING" not in {job[1] for job in submitted(cluster)})


@pytest.mark.parametrize("blow", [signal.SIGTERM, signal.SIGHUP], ids=lambda blow: blow.name)
def test_other_signals_leave_no_job_behind_even_while_jobs_are_submitted(cluster, corpus, results, blow):
    shutil.rmtree(results / "work" / "shards")
    before = len(submitted(cluster))
    words = [*command(corpus, results, "cells_per_job=1"), "--slurm", "--snakemake"]
    if blow == signal.SIGHUP:
        profile = "--profile", ROOT / "workflow" / "profiles" / "slurm"
        words = [
            *SNAKEMAKE,
            *profile,
            "--config",
            f"corpus={corpus}",
            f"results={results}",
            "cells_per_job=1",
        ]
    with subprocess.Popen([*cluster, *words, *QUICK_POLLS], stdout=subprocess.PIPE, text=True) as run:
        wait_for(lambda: len(submitted(cluster)) > before + 2 or run.poll() is not None)
        run.send_signal(blow)
        said, _ = run.communicate(timeout=300)
    assert run.returncode > 0 and "stopped without results" in said and "refused" not in said
    states = {job[1] for job in submitted(cluster)[before:]}
    assert "CANCELLED" in states and not states & {"RUNNING", "PENDING"}
    wait_for(lambda: "COMPLETING" not in {job[1] for job in submitted(cluster)})
