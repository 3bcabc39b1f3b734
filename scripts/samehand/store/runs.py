"""A run's own folder: the typed records that pass between its jobs, and the names of what those make."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, Protocol, TypeVar

import msgspec

from samehand.settings import Settings, stored_settings
from samehand.store.files import DamagedFile, read_json, write_json
from samehand.store.folder import FINDERS, PAGES, RATIOS, SHARDS, TRACES, Store

#: What each job of a rule adds to the store.
STORED = {
    "learn": FINDERS + "/{run}.h5",
    "read": PAGES + "/{run}.lines{number}.h5",
    "describe": PAGES + "/{run}.strokes{number}.h5",
    "search": PAGES + "/{run}-{number}.h5",
    "transcribe": PAGES + "/{run}.capitals{number}.h5",
    "compare": RATIOS + "/{run}-{number}.h5",
    "trace": TRACES + "/{run}-{number}.h5",
    "register": SHARDS + "/{run}-{number}.h5",
}


class RunRecord(Protocol):
    """A dataclass of plain values. ``FILE`` is its place in a run's folder."""

    FILE: ClassVar[str]


AnyRecord = TypeVar("AnyRecord", bound=RunRecord)
Value = TypeVar("Value")


def save_record(path: Path, record: object) -> None:
    """Store a dataclass as JSON."""
    write_json(path, msgspec.to_builtins(record, enc_hook=_from_path))


def load_record(path: Path, kind: type[Value]) -> Value:
    """What :func:`save_record` stored. A field that an earlier release lacked must have a default."""
    try:
        return msgspec.convert(read_json(path), kind, dec_hook=lambda _, text: Path(text))
    except msgspec.ValidationError as error:
        raise DamagedFile(path, error) from error


def _from_path(value: Any) -> str:
    if not isinstance(value, Path):
        raise TypeError(f"a record cannot hold {value!r}")
    return str(value)


@dataclass(frozen=True)
class Job:
    """What a scheduler needs to know of a job: a line of progress, and estimates of its time and memory."""

    message: str
    seconds: float
    megabytes: float


@dataclass(frozen=True)
class _JobList:
    jobs: Sequence[Job]


@dataclass(frozen=True)
class RunFolder:
    """``work/runs/NAME``. Names sort by age, and each stored file bears the name of its run."""

    path: Path

    @classmethod
    def holding(cls, file: Path) -> "RunFolder":
        """The run in whose folder, or in a folder of that, ``file`` lies."""
        return cls(file.parent if file.parent.parent.name == "runs" else file.parent.parent)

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

    @property
    def results(self) -> Path:
        """Where the results wait to be published."""
        return self.path / "results"

    def tables(self, rule: str) -> Path:
        """The folder for the tables of a scheme's rule."""
        return self.path / rule

    def batch(self, rule: str, number: int = 0) -> Path:
        """The file that describes one job of a rule."""
        return self.path / rule / f"{number}.json"

    def stored(self, rule: str, number: int | str = 0) -> str:
        """The file in the store that one job of a rule makes."""
        return STORED[rule].format(run=self.name, number=number)

    def made_by(self, *rules: str) -> list[str]:
        """The files in the store that all the jobs of these rules make."""
        return [self.stored(rule, number) for rule in rules for number in range(len(self.jobs(rule)))]

    def save(self, record: RunRecord) -> None:
        """Store a record."""
        save_record(self.path / record.FILE, record)

    def load(self, kind: type[AnyRecord]) -> AnyRecord:
        """What :meth:`save` stored."""
        return load_record(self.path / kind.FILE, kind)

    def write_jobs(self, rule: str, jobs: Sequence[Job]) -> None:
        """List a rule's jobs. The list is small, since on a cluster every job's Snakemake reads it."""
        if rule in STORED:
            (self.path / rule).mkdir(parents=True, exist_ok=True)  # Its batches are a checkpoint's output.
        save_record(self.path / f"{rule}.json", _JobList(jobs))

    def has_list(self, rule: str) -> bool:
        """Have the rule's jobs been listed?"""
        return (self.path / f"{rule}.json").exists()

    def jobs(self, rule: str) -> list[Job]:
        """The jobs of a rule."""
        return list(load_record(self.path / f"{rule}.json", _JobList).jobs)

    def write_settings(self, settings: Settings) -> None:
        """Store the settings for the jobs."""
        write_json(self.path / "settings.json", {"settings": vars(settings)})

    def settings(self) -> Settings:
        """The run's settings, which were checked when it started."""
        return stored_settings(read_json(self.path / "settings.json")["settings"])
