"""How far each stage of a run has got, read from its jobs' logs, on whichever machines they run."""

import os
import re
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from samehand.store.runs import Job, RunFolder
from samehand.workflow.messages import DONE
from samehand.workflow.stages import STAGES, Stage

# Until a stage has done this share of its work, its pace is mostly that of starting up.
_TELLING_SHARE = 0.05
# A job that notes no progress is shown by the share of its estimate that has passed, up to this.
_MOST_BY_THE_CLOCK = 0.95


@dataclass(frozen=True)
class Standing:
    """A stage at one moment. ``share`` weighs each job by its estimate."""

    title: str
    jobs: int
    started: int
    finished: int
    share: float
    seconds_gone: float
    seconds_left: float


class Watch:
    """Follows a run whose jobs take turns on so many ``cores``, or on a cluster if that is None."""

    def __init__(self, run: RunFolder, cores: int | None) -> None:
        self._run, self._cores = run, cores
        self._lists: dict[str, list[Job]] = {}
        self._began: dict[str, float] = {}
        self._finished: set[str] = set()

    def standings(self) -> Iterator[Standing]:
        """Each stage whose turn has come, up to the first that others are still waiting for."""
        logs = set(os.listdir(self._run.logs)) if self._run.logs.is_dir() else set()  # noqa: PTH208
        is_next = True
        for stage in STAGES.values():
            if stage.name not in self._lists and self._run.has_list(stage.name):
                self._lists[stage.name] = self._run.jobs(stage.name)
            if stage.name not in self._lists:
                is_next = is_next and not stage.planned_by
            elif self._lists[stage.name]:
                standing = self._standing(stage, logs)
                if is_next or standing.started:
                    yield standing
                is_next = is_next and standing.finished == standing.jobs

    def _standing(self, stage: Stage, logs: set[str]) -> Standing:
        jobs = self._lists[stage.name]
        names = [f"{stage.name}-{n}.log" if stage.batched else f"{stage.name}.log" for n in range(len(jobs))]
        shares = [self._share(self._run.logs / name) if name in logs else 0.0 for name in names]
        started = len(logs.intersection(names))
        gone = time.monotonic() - self._began.setdefault(stage.name, time.monotonic()) if started else 0.0
        estimate = sum(job.seconds for job in jobs)
        done = sum(job.seconds * share for job, share in zip(jobs, shares, strict=True))
        share = done / estimate if estimate else sum(shares) / len(jobs)
        if share >= _TELLING_SHARE:
            left = gone * (1 - share) / share
        else:
            left = estimate / min(len(jobs), self._cores or started or 1) - gone
        if not stage.batched and not share and estimate:
            share = min(gone / estimate, _MOST_BY_THE_CLOCK)
        return Standing(stage.title, len(jobs), started, shares.count(1), share, gone, left)

    def _share(self, log: Path) -> float:
        if log.name not in self._finished:
            try:
                text = log.read_text("utf-8", "replace")
            except OSError:  # Snakemake removes the log of a job that it retries.
                return 0.0
            if f"\n{DONE}" not in text:
                return max(map(int, re.findall(r"(?m)^(\d+)% done$", text)), default=0) / 100
            self._finished.add(log.name)
        return 1.0
