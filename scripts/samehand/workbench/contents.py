"""What the folder's files hold, as digests: are the results of these files, and was a photograph renamed?

The digests are noted among the results, so that both can be told after the workbench has been closed.
"""

import threading
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from samehand.errors import SamehandError
from samehand.results.folder import ResultsFolder
from samehand.store.files import file_digest, recall_json, write_json
from samehand.store.folder import MARKER
from samehand.workbench.project.folder import Stamp, stamp_of
from samehand.workbench.project.state import Project
from samehand.workbench.results import LastRun

_MOST_WAIT = 0.1  # Seconds.


class InputDigests:
    """A file that keeps its stamp keeps its content. So digests only show that a touched file is as it was,
    and are made in the background. Until then such a file counts as changed."""

    def __init__(self, results: ResultsFolder) -> None:
        self._path = results.root / MARKER / "inputs.json"
        noted = recall_json(self._path)
        self._digests: dict[Stamp, str] = {tuple(stamp): own for own, *stamp in noted.get("digests", ())}
        #: The stamp of each file when it was last read, even if it has gone since, and as the run had it.
        self._read, self._of_run = (
            {name: Stamp(stamp) for name, stamp in noted.get(key, {}).items()} for key in ("read", "run_had")
        )
        self._run: str | None = noted.get("run")
        self._judged: Stamp = ()
        self._reader = threading.Thread()
        #: Goes up with each answer that lacked a digest, so that the page asks again.
        self.revision = 0
        self._lock = threading.Lock()

    def read(self, project: Project, names: Iterable[str]) -> None:
        """Begin to read those of these ``inputs`` that were touched, and wait a moment for them."""
        with self._lock:
            due = {name: own for name in names if (own := project.inputs[name]) != self._read.get(name)}
            if not due or self._reader.is_alive():
                return
            self._reader = threading.Thread(target=self._digest, args=(project.root, due), daemon=True)
            self._reader.start()
        self._reader.join(_MOST_WAIT)

    def _digest(self, root: Path, stamps: Mapping[str, Stamp]) -> None:
        for name in sorted(stamps, key=lambda name: stamps[name][1]):  # Small tables change soonest.
            with suppress(OSError):
                digest = file_digest(root / name)
                if stamp_of(root / name) == stamps[name]:
                    self._digests[stamps[name]] = digest
        with self._lock:
            self._read |= stamps
            self._note()

    def _holds(self, project: Project, name: str, then: Stamp) -> bool:
        """Does the file ``name`` hold what one with that stamp held?"""
        now = project.inputs[name]
        if now[1] == then[1] and now not in (then, self._read.get(name)):
            self.revision += 1
        return self._digests.get(now, now) == self._digests.get(then, then)

    def is_stale(self, project: Project, results: LastRun, started: int | None) -> bool:
        """Does the folder hold anything else than when the run began? If that cannot be told, it may.

        ``started`` is that time in nanoseconds, for a run that was started from here.
        """
        if not results.summary:
            return False
        run, now = results.summary.get("run", str(results.stamp[0])), project.inputs
        with self._lock:
            # Results are tied to the files when they are first seen, if no file was touched since their run
            # began. A deletion shows only in its folder's time, which a run moves too if it writes there.
            if results.stamp != self._judged:
                published = self._judged = results.stamp
                touched = max((at for name in now for at in stamp_of(project.root / name)[3:]), default=0)
                is_untouched = touched < (started or _start_of(run) or published[0])
                if is_untouched and project.relisted <= published[0] and (started or run != self._run):
                    self._run, self._of_run = run, dict(now)
                    self._note()
            then = self._of_run if run == self._run else {}
        self.read(project, now)
        return now.keys() != then.keys() or not all(self._holds(project, *file) for file in then.items())

    def heir_of(self, project: Project, name: str) -> str:
        """The file that now holds what the file ``name`` held, or ""."""
        stamp = self._read.get(name, (0, -1))
        self.read(project, as_large := [other for other, own in project.inputs.items() if own[1] == stamp[1]])
        heirs = [other for other in as_large if self._holds(project, other, stamp)]
        return heirs[0] if len(heirs) == 1 else ""

    def _note(self) -> None:
        wanted = {*self._read.values(), *self._of_run.values()}
        digests = [(self._digests[stamp], *stamp) for stamp in wanted if stamp in self._digests]
        with suppress(SamehandError):  # Results that cannot be written to can still be looked at.
            if self._path.parent.is_dir():
                noted = {"run": self._run, "run_had": self._of_run, "read": self._read, "digests": digests}
                write_json(self._path, noted)


def _start_of(run: str) -> int | None:
    """In nanoseconds. The name of a run begins with that time, which is cut to a millisecond."""
    with suppress(ValueError):
        named = datetime.strptime(run[:18], "%Y%m%dT%H%M%S%f").replace(tzinfo=UTC)
        return (round(named.timestamp() * 1000) + 1) * 10**6
    return None
