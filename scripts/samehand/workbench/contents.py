"""What the folder's files hold, as digests: are the results of these files, and was a photograph renamed?

The digests are noted among the results, so that both can be told after the workbench has been closed.
"""

import threading
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime

from samehand.errors import SamehandError
from samehand.results.folder import ResultsFolder
from samehand.store.files import file_digest, recall_json, write_json
from samehand.store.folder import MARKER
from samehand.workbench.project.folder import Stamp, stamp_of
from samehand.workbench.project.state import Project
from samehand.workbench.results import LastRun


class InputDigests:
    """Remembers the digest of each file that it has read, and those that the last run was made from."""

    def __init__(self, results: ResultsFolder) -> None:
        self._path = results.root / MARKER / "inputs.json"
        noted = recall_json(self._path)
        #: By name, the digest and then the stamp. A file that has gone stays here.
        self._files: dict[str, tuple[str, list[int]]] = noted.get("files", {})
        self._run: str | None = noted.get("run")
        self._of_run: dict[str, str] = noted.get("of_run", {})
        self._judged: Stamp = ()
        self._lock = threading.Lock()

    def digests(self, project: Project, names: Iterable[str]) -> dict[str, str]:
        """Those of some of the project's ``inputs``. A file is read only if it has been touched."""
        digests, is_new = {}, False
        with self._lock:
            for name in names:
                stamp = list(project.inputs[name])
                if name not in self._files or self._files[name][1] != stamp:
                    digest = ""
                    with suppress(OSError):
                        digest = file_digest(project.root / name)
                    self._files[name], is_new = (digest, stamp), True
                digests[name] = self._files[name][0]
            if is_new:
                self._note()
        return digests

    def is_stale(self, project: Project, results: LastRun, started: int | None) -> bool:
        """Does the folder hold anything else than when the run began? If that cannot be told, it may.

        ``started`` is that time in nanoseconds, for a run that was started from here.
        """
        if not results.summary:
            return False
        run, now = results.summary.get("run", str(results.stamp[0])), self.digests(project, project.inputs)
        with self._lock:
            # Results are tied to the files when they are first seen, if no file was touched since their run
            # began. A deletion shows only in its folder's time, which a run moves too if it writes there.
            if results.stamp != self._judged:
                published = self._judged = results.stamp
                touched = max((at for name in now for at in stamp_of(project.root / name)[3:]), default=0)
                is_untouched = touched < (started or _start_of(run) or published[0])
                if is_untouched and project.relisted <= published[0] and (started or run != self._run):
                    self._run, self._of_run = run, now
                    self._note()
            return (run, now) != (self._run, self._of_run)

    def heir_of(self, project: Project, name: str) -> str:
        """The file that now holds what the file ``name`` held, or ""."""
        digest, stamp = self._files.get(name, ("", [0, -1]))
        alike = (other for other, own in project.inputs.items() if own[1] == stamp[1])
        heirs = [other for other, own in self.digests(project, alike).items() if own == digest]
        return heirs[0] if len(heirs) == 1 else ""

    def _note(self) -> None:
        with suppress(SamehandError):  # Results that cannot be written to can still be looked at.
            if self._path.parent.is_dir():
                write_json(self._path, {"run": self._run, "of_run": self._of_run, "files": self._files})


def _start_of(run: str) -> int | None:
    """In nanoseconds. The name of a run begins with that time."""
    with suppress(ValueError):
        return int(datetime.strptime(run[:18], "%Y%m%dT%H%M%S%f").replace(tzinfo=UTC).timestamp() * 1e9)
    return None
