"""What is worked out for a cluster without asking one. test_slurm.py has the rest."""

import argparse

import pytest

from samehand.cli.commands import run
from samehand.cli.options import snakemake_words
from samehand.errors import SamehandError
from samehand.store.runs import Job
from samehand.workflow import slurm as cluster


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
    assert cluster.minutes_in(span) == minutes


@pytest.mark.parametrize("limit", [1, 4, 10, 15, 600])
def test_the_longest_job_fits_with_its_margin_and_no_retry_asks_for_more(limit):
    job = Job("", cluster.longest_seconds(limit), 1)
    assert limit * 30 <= 3 * job.seconds < limit * 60
    assert [cluster.runtime(job, attempt, limit) for attempt in (1, 2, 3)] == [limit] * 3


@pytest.mark.parametrize(
    ("path", "as_script", "as_word", "in_array"),
    [
        ("/a b/Ω", True, True, True),
        ("/o'b", True, True, False),
        ('/"a"', True, True, False),
        ("/$a", True, False, False),
        ("/o'$a", False, False, False),
        ("/a\\b", False, False, False),
    ],
)
def test_paths_that_a_shell_would_change_are_refused(path, as_script, as_word, in_array):
    for mode, passes in ((True, False), as_script), ((False, False), as_word), ((False, True), in_array):
        if passes:
            cluster.require_quotable(path, *mode)
        else:
            with pytest.raises(SamehandError, match="plainer"):
                cluster.require_quotable(path, *mode)
