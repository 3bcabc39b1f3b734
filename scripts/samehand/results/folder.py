"""The results folder: whose files are whose, the lock, and the exchange of one run's results for the next.

Old results are withdrawn before any job starts, ``run.json`` first, and new ones are moved in when all are
made, ``run.json`` last. So the folder never holds files of two runs, and they are complete when it is there.
"""

import errno
import fcntl
import os
import shutil
import socket
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

from samehand.errors import SamehandError
from samehand.store.files import file_digest, recall_json, write_json
from samehand.store.folder import MARKER, WORK, Store

SUMMARY = "run.json"
NOTE = "UNFINISHED.txt"
PAGE = "report.html"
TABLES = (
    *(SUMMARY, "hands.csv", "pairs.csv", "letter_tests.csv", "discovery.csv", "sensitivity.csv"),
    *("samples.csv", "skipped.csv", "changes.csv", "dates.csv", "neighbours.csv"),
    *("normality.csv", "histogram.csv", "other_hands.csv", "other_pairs.csv", "known_hands.csv"),
    *("candidates.csv", "groups.csv", "map.csv", "tree.csv"),
)
#: The files that every run writes. They are the outputs of the rule ``publish``, and so valid targets.
PUBLISHED = (*TABLES, PAGE)
_NOTE_TEXT = f"""\
A run of samehand is under way here, or it stopped before it had results. Run it again to finish.
The results of the last finished run, if there was one, are out of date and lie in {WORK}/previous.
"""


@dataclass(frozen=True)
class ResultsFolder:
    """The folder that the setting ``results`` names. ``root`` is absolute."""

    root: Path

    @property
    def store(self) -> Store:
        """The reusable work."""
        return Store(self.root / WORK)

    @property
    def names(self) -> Path:
        """The file that remembers the names of hands."""
        return self.root / MARKER / "names.json"

    def ledger(self) -> dict[str, Any]:
        """What the last finished run published, and from what. Empty if there was none."""
        if ledger := recall_json(self.root / MARKER / "ledger.json"):
            return ledger
        # Results that were copied without their hidden folder still show whose they are.
        summary = recall_json(self.root / SUMMARY)
        if "samehand" in summary.get("versions", ()) and "files" in summary:
            return {"files": {**summary["files"], SUMMARY: file_digest(self.root / SUMMARY)}}
        return {}

    def check(self, *corpora: Path | str | None) -> None:
        """Refuse a folder in which a run would overwrite the user's files or mix with the corpus."""
        if self.root.exists() and not self.root.is_dir():
            raise SamehandError(f"{self.root} is a file, so it cannot hold the results. Choose a folder.")
        is_new = self.root.is_dir() and not (self.root / MARKER).exists()
        for given in (Path(path) for path in corpora if path and is_new):
            root, corpus = self.root.resolve(), given.resolve()
            inside = corpus.is_dir() and root.is_relative_to(corpus) and any(root.iterdir())
            if inside or (corpus.is_file() and root == corpus.parent):
                raise SamehandError(
                    f"{self.root} is a folder of the corpus, and samehand never writes to those. "
                    "Choose a new folder for the results."
                )
        foreign = set(PUBLISHED) - set(self.ledger().get("files", ()))
        if not (self.root / MARKER).exists() and not (self.store.root / MARKER).exists():
            foreign.add(NOTE)
        work = self.store.root
        if not (work / MARKER).exists() and not (work.is_dir() and not any(work.iterdir())):
            foreign.add(WORK)
        self._refuse_present(foreign)

    def require_apart(self, *inputs: str | None) -> None:
        """Refuse input that is itself a result, such as ``found.csv``, since the run would take it away."""
        root = self.root.resolve()
        ours = {(root / name).resolve() for name in self.ledger().get("files", ())}
        ours |= {path.parent for path in ours} - {root}
        for given in filter(None, inputs):
            if ours & {path := Path(given).resolve(), path.parent}:
                raise SamehandError(
                    f"{given} lies among the results, which each run replaces. Copy it elsewhere first."
                )

    def _refuse_present(self, names: set[str]) -> None:
        if present := sorted(name for name in names if os.path.lexists(self.root / name)):
            raise SamehandError(
                f"{self.root} holds {', '.join(present)}, which samehand did not make and will not "
                "overwrite. Move that away, or choose another folder for the results."
            )

    def create(self) -> None:
        """Make the folder, marked as ours."""
        try:
            (self.root / MARKER).mkdir(parents=True, exist_ok=True)
            self.store.root.mkdir(exist_ok=True)
            (self.store.root / MARKER).touch()
        except OSError as error:
            raise SamehandError(f"Cannot write results to {self.root}: {error.strerror}.") from error

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Be the only one at work here. The system frees the lock however its holder ends."""
        self.create()
        with (self.root / MARKER / "lock").open("a+b", buffering=0) as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError as error:
                if error.errno in (errno.EAGAIN, errno.EACCES):
                    lock.seek(0)
                    holder = lock.read().decode(errors="replace")
                    raise SamehandError(
                        f"Another run of samehand is at work in {self.root}{holder}. Wait for it, or stop it."
                    ) from error
                print(
                    f"samehand: {self.root} cannot be locked, so start no second run there.", file=sys.stderr
                )
            with suppress(OSError):  # Only a courtesy, and `samehand prune` has to work on a full disk.
                lock.truncate(0)
                lock.write(f" (process {os.getpid()} on {socket.gethostname()})".encode())
            yield

    @contextmanager
    def exchanging(self) -> Iterator[None]:
        """Wait until no results are being moved in, as by a job that has outlived its run."""
        with (self.root / MARKER / "exchange").open("a+b") as lock:
            with suppress(OSError):  # `locked` has warned of a disk without locks.
                fcntl.flock(lock, fcntl.LOCK_EX)
            yield

    def clear_old_runs(self) -> None:
        """Delete the folders of all runs but the one that was published last."""
        keep = self.ledger().get("run")
        for folder in (self.store.root / "runs").glob("*"):
            if folder.name != keep:
                shutil.rmtree(folder, ignore_errors=True)

    def is_intact(self) -> bool:
        """Are the published files all there, as they were written?"""
        files = self.ledger().get("files", {})
        return bool(files) and all(
            (self.root / name).is_file() and file_digest(self.root / name) == digest
            for name, digest in files.items()
        )

    def withdraw(self) -> list[str]:
        """Take the old results out of sight. One that the user changed is renamed; returns word of those."""
        files = self.ledger().get("files", {})
        remarks = []
        for name in sorted(files, key=lambda name: name != SUMMARY):
            path, previous = self.root / name, self.store.root / "previous" / name
            if not path.is_file():
                continue
            if file_digest(path) != files[name]:
                spares = (path.with_suffix(f".edited-{number}{path.suffix}") for number in count(1))
                spare = next(spare for spare in spares if not os.path.lexists(spare))
                path.rename(spare)
                remarks.append(f"{name} was changed after samehand wrote it, and is kept as {spare.name}.")
            elif previous.exists():  # Left by a run that was killed while it published.
                path.unlink()
            else:
                self._move_or_drop(path, previous)
        with suppress(OSError):
            (self.root / NOTE).write_text(_NOTE_TEXT, encoding="utf-8")
        return remarks

    @staticmethod
    def _move_or_drop(path: Path, previous: Path) -> None:
        try:
            previous.parent.mkdir(parents=True, exist_ok=True)
            shutil.move(path, previous)
        except OSError:  # On a full disk even a folder cannot be made, and stale results must not stay.
            path.unlink()

    def publish(self, files: Mapping[str, Path], ledger: Mapping[str, Any]) -> None:
        """Move ``files`` to their names in the folder. ``ledger["files"]`` has all the results' digests."""
        self._refuse_present(set(files) - set(self.ledger().get("files", ())))
        write_json(self.root / MARKER / "ledger.json", ledger)
        for name in sorted(files, key=lambda name: name == SUMMARY):
            (self.root / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.move(files[name], self.root / name)
        (self.root / NOTE).unlink(missing_ok=True)
        shutil.rmtree(self.store.root / "previous", ignore_errors=True)
