"""A run's own folder: the typed records that pass between its jobs, and the names of what those make."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, Protocol, TypeVar

import msgspec

from samehand.settings import Settings, stored_settings
from samehand.store.files import DamagedFile, read_json, write_json
from samehand.store.folder import FINDERS, PAGES, RATIOS, SHARDS, TRACES, Store


class RunRecord(Protocol):
    """A dataclass of plain values. ``FILE`` is its place in a run's folder, with ``{number}`` for a batch."""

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
    def tables(self) -> Path:
        """Where the results are gathered until they are published."""
        return self.path / "tables"

    def trace_file(self, number: int | str) -> str:
        """What a tracing job makes."""
        return f"{TRACES}/{self.name}-{number}.h5"

    def shard(self, number: int) -> str:
        """What a registration job makes."""
        return f"{SHARDS}/{self.name}-{number}.h5"

    def finder_file(self) -> str:
        """What the learning job makes."""
        return f"{FINDERS}/{self.name}.h5"

    def reading_file(self, number: int) -> str:
        """What a reading job makes."""
        return f"{PAGES}/{self.name}.lines{number}.h5"

    def ratio_file(self, number: int) -> str:
        """What a job that compares strokes makes."""
        return f"{RATIOS}/{self.name}-{number}.h5"

    def page_file(self, number: int) -> str:
        """What a searching job makes."""
        return f"{PAGES}/{self.name}-{number}.h5"

    def place(self, kind: type[RunRecord], number: int = 0) -> Path:
        """The file for a record of this kind."""
        return self.path / kind.FILE.format(number=number)

    def save(self, record: RunRecord, number: int = 0) -> None:
        """Store a record, or that of batch ``number``."""
        save_record(self.place(type(record), number), record)

    def load(self, kind: type[AnyRecord], number: int = 0) -> AnyRecord:
        """What :meth:`save` stored."""
        return load_record(self.place(kind, number), kind)

    def write_jobs(self, rule: str, jobs: Sequence[Job]) -> None:
        """List a rule's jobs. The list is small, since on a cluster every job's Snakemake reads it."""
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
