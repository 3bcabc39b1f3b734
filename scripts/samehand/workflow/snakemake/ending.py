"""The closing lines of a run that had jobs: what it found, or why it stopped."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from samehand.results.folder import SUMMARY, ResultsFolder
from samehand.results.summary import closing_lines
from samehand.store.files import recall_json
from samehand.store.runs import RunFolder
from samehand.workflow.failures import OUT_OF_MEMORY
from samehand.workflow.messages import PREFIX

# What Snakemake or its SLURM plugin logs of a job that could not say why it ended, and our words for that.
# The first that fits is the cause.
_SIGNS = {
    # Of a file of its own that it cannot write, Snakemake blames the permissions.
    r"No space left on device|Disk quota exceeded": r"The disk of the results is full: \g<0>.",
    r"SIGKILL|exit status 137": f"A job was killed, most likely by the system. {OUT_OF_MEMORY}",
    r"status is: 'OUT_OF_MEMORY'": "A job ran out of memory. Give more with --set-resources RULE:mem_mb=N.",
    r"status is: 'TIMEOUT'": "A job ran out of time. Lower job_seconds, or choose a longer partition.",
    r"status is: '(CANCELLED|NODE_FAIL|PREEMPTED|DEADLINE)": r"SLURM ended a job: \1.",
    r"(?s)The error message was '(?:sbatch: error: )?(.*?)'\.\n": r"SLURM refused a job: \1",
    r"(?s)submission failed with exception: (.+)": r"A job could not be submitted: \1",
    # An error of Snakemake's own, unlike these two, which only say that a job failed.
    r"(?s)^(?!RuleException|.*At least one job)\w+(?:Error|Exception)\b.*": r"Snakemake: \g<0>",
}


def last_words(run: RunFolder, results: ResultsFolder, errors: Sequence[str]) -> list[str]:
    """The lines for a run that is over. ``errors`` are those that Snakemake logged."""
    if recall_json(results.root / SUMMARY).get("run") == run.name:
        return closing_lines(results.root)
    causes = dict.fromkeys([*_told_by_jobs(run), *_told_by_snakemake(errors)])
    return [
        *(PREFIX + line for cause in causes for line in cause.splitlines()),
        f"The run stopped without results. The logs are in {run.logs} and {Path.cwd() / '.snakemake/log'}.",
        "The work that was finished is kept for the next run.",
    ]


def _told_by_jobs(run: RunFolder) -> Iterator[str]:
    for path in sorted(run.logs.glob("*.log")):
        log = path.read_text("utf-8", "replace").strip()
        if f"\n{PREFIX}" in log:
            yield log.partition(f"\n{PREFIX}")[2]
        elif "\nTraceback" in log:
            yield f"A job met a bug ({log.splitlines()[-1]}). Please report it with {path}."


def _told_by_snakemake(errors: Sequence[str]) -> Iterator[str]:
    for error in errors:
        for sign, words in _SIGNS.items():
            if found := re.search(sign, error):
                yield found.expand(words).strip()
                break
