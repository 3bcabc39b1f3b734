"""A run's own folder: the descriptions of its jobs, and the names of what they make."""

import os
import sys
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from samehand.errors import SamehandError
from samehand.settings import Settings, stored_settings
from samehand.store.files import read_json, write_json
from samehand.store.folder import FINDERS, PAGES, SHARDS, TRACES, Store

#: The start of every job's command. With -P, no file of the user's in the working directory is imported.
COMMAND = sys.executable, "-P", "-m", "samehand.workflow"
#: The start of the last line in the log of a job that succeeded.
DONE = "Done in"


def image_stamp(path: Path) -> list[int]:
    """An image's size and time, by which a job knows that it is still the file that was planned for."""
    status = path.stat()
    return [status.st_size, status.st_mtime_ns]


def require_unchanged(path: Path, stamp: list[int]) -> None:
    """What is stored under a key is believed for ever, so it must come from the bytes that gave the key."""
    if not os.access(path, os.R_OK) or image_stamp(path) != stamp:
        raise SamehandError(f"{path} changed or became unreadable during the run. Run again.")


@dataclass(frozen=True)
class Job:
    """What a scheduler needs to know of a job: a line of progress, and estimates of its time and memory."""

    message: str
    seconds: float
    megabytes: float


@dataclass(frozen=True)
class RunFolder:
    """``work/runs/NAME``. Names sort by age, and each trace file and shard bears the name of its run."""

    path: Path

    @property
    def name(self) -> str:
        """The run's name."""
        return self.path.name

    @property
    def store(self) -> Store:
        """The store that this run adds to."""
        return Store(self.path.parents[1])

    @property
    def logs(self) -> Path:
        """The folder with each job's log, ``RULE.log`` or ``RULE-NUMBER.log``."""
        return self.path / "logs"

    def trace_file(self, number: int) -> str:
        """What a tracing job makes."""
        return f"{TRACES}/{self.name}-{number}.h5"

    def shard(self, number: int) -> str:
        """What a registration job makes."""
        return f"{SHARDS}/{self.name}-{number}.h5"

    def finder_file(self) -> str:
        """What the learning job makes."""
        return f"{FINDERS}/{self.name}.h5"

    def page_file(self, number: int) -> str:
        """What a searching job makes."""
        return f"{PAGES}/{self.name}-{number}.h5"

    def write(self, name: str, values: Mapping[str, Any]) -> None:
        """Store ``NAME.json``."""
        write_json(self.path / f"{name}.json", values)

    def read(self, name: str) -> dict[str, Any]:
        """Load ``NAME.json``."""
        return read_json(self.path / f"{name}.json")

    def write_jobs(self, rule: str, jobs: Sequence[Job]) -> None:
        """List a rule's jobs. The list is small, since on a cluster every job's Snakemake reads it."""
        self.write(rule, {"jobs": [asdict(job) for job in jobs]})

    def has_list(self, rule: str) -> bool:
        """Have the rule's jobs been listed?"""
        return (self.path / f"{rule}.json").exists()

    def jobs(self, rule: str) -> list[Job]:
        """The jobs of a rule."""
        return [Job(**job) for job in self.read(rule)["jobs"]]

    def settings(self) -> Settings:
        """The run's settings, which were checked when it started."""
        return stored_settings(self.read("settings")["settings"])
