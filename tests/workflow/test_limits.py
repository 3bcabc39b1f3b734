"""What is worked out for a cluster without asking one. test_slurm.py has the rest."""

import argparse

import pytest

from samehand.cli.commands import run
from samehand.cli.options import snakemake_words
from samehand.errors import SamehandError
from samehand.store.runs import Job
from samehand.workflow import slurm


def words_for(line):
    run.add_arguments(parser := argparse.ArgumentParser())
    return " ".join(snakemake_words(parser.parse_args(line.split())))


@pytest.mark.parametrize(
    "typed",
    [
        "--default-resources a=1 b=2 --retries 1",
        "--default-res a=1 --retries 1 --default-resources=b=2",
    ],
)
def test_default_resources_are_merged(typed):
    words = words_for(f"--slurm --account greek --partition 007 --snakemake {typed}")
    assert words.endswith(
        "--default-resources a=1 b=2 slurm_account='greek' slurm_partition='007' --retries 1"
    )
    assert words.count("--default-res") == 1


def test_two_accounts_are_refused():
    with pytest.raises(SamehandError, match="--account greek and slurm_account=latin disagree"):
        words_for("--slurm --account greek --snakemake --default-resources slurm_account=latin")


@pytest.mark.parametrize(
    ("span", "minutes"),
    [("30:00", 30), ("4:00:00", 240), ("2-01:05:00", 2945), ("infinite", None), ("", None)],
)
def test_time_limits_are_read(span, minutes):
    assert slurm.minutes_in(span) == minutes


@pytest.mark.parametrize("limit", [1, 4, 10, 15, 600])
def test_the_longest_job_fits_with_its_margin_and_no_retry_asks_for_more(limit):
    job = Job("", slurm.longest_seconds(limit), 1)
    assert limit * 30 <= 3 * job.seconds < limit * 60
    assert [slurm.runtime(job, attempt, slurm.TimeLimit(limit, limit)) for attempt in (1, 2, 3)] == [
        limit
    ] * 3


@pytest.mark.parametrize(
    ("account", "partition", "qos", "least", "most"),
    [
        ("latin", "long", "", 7, 7),
        ("greek", "short", "", 30, 30),
        ("greek", "short,long", "", 30, 240),
        (None, None, "", 7, 30),
        ("greek", "open", "", None, None),
        ("greek", "short,open", "", 30, None),
        ("latin", "long", "2-00:00:00", 7, None),
    ],
)
def test_a_limit_is_sure_only_if_every_choice_has_it(monkeypatch, account, partition, qos, least, most):
    answers = {
        "--all": [["short*", "30:00"], ["long", "4:00:00"], ["open", "infinite"]],
        "associations": [["greek", "", ""], ["latin", "", "00:07:00"]],
        "qos": [["", ""], [qos, ""]],
    }
    monkeypatch.setattr(slurm, "_ask", lambda *words: next(answers[w] for w in words if w in answers))
    monkeypatch.setattr(slurm.shutil, "which", str)
    assert slurm.time_limit(account, partition) == slurm.TimeLimit(least, most)


def test_a_cluster_without_accounting_is_refused(tmp_path, monkeypatch):
    (sacct := tmp_path / "sacct").write_text("#!/bin/sh\n")
    sacct.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    slurm.require_accounting()
    sacct.write_text("#!/bin/sh\necho 'Slurm accounting storage is disabled' >&2; exit 1\n")
    with pytest.raises(SamehandError, match="status-command squeue"):
        slurm.require_accounting()


def test_a_long_job_is_not_cut_to_a_limit_that_may_not_be_its_own():
    limit = slurm.TimeLimit(7, 240)
    assert [slurm.runtime(Job("", seconds, 1), 2, limit) for seconds in (10, 600, 9000)] == [7, 70, 240]


@pytest.mark.parametrize(
    ("path", "as_script", "as_word"),
    [
        ("/a b/Ω", True, True),
        ("/o'b", True, True),
        ('/"a"', True, True),
        ("/$a", True, False),
        ("/o'$a", False, False),
        ("/a\\b", False, False),
    ],
)
def test_paths_that_a_shell_would_change_are_refused(path, as_script, as_word):
    for mode, passes in (True, as_script), (False, as_word):
        if passes:
            slurm.require_quotable(path, mode)
        else:
            with pytest.raises(SamehandError, match="plainer"):
                slurm.require_quotable(path, mode)
