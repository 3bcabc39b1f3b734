"""Start ``samehand run`` as a process of its own, follow it, and stop it."""

import math
import os
import signal
import subprocess
import sys
import threading
import time
from collections import deque
from contextlib import suppress
from pathlib import Path
from typing import Any

from samehand.cli.progress import Watch
from samehand.cli.terminal import outlook
from samehand.errors import SamehandError
from samehand.results.folder import ResultsFolder
from samehand.store.runs import RunFolder
from samehand.workflow.messages import PREFIX
from samehand.workflow.stages import STAGES

_KEPT_LINES = 60
#: As with Ctrl-C, the run gets this long to end its jobs. Then they are killed, which loses no stored work.
_SECONDS_TO_END = 15


class RunProcess:
    """One run, under way from the moment that it is made."""

    def __init__(self, command: list[str], results: ResultsFolder) -> None:
        #: In nanoseconds, as the times of files are.
        self.started, self.ended = time.time_ns(), math.inf
        self._runs = results.store.root / "runs"
        self._earlier = set(self._runs.glob("*"))
        self._watch: Watch | None = None
        self._stages: dict[str, dict[str, Any]] = {}
        self._lines: deque[str] = deque(maxlen=_KEPT_LINES)
        self._is_stopped = False
        self._looking = threading.Lock()
        self._process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            env=os.environ | {"PYTHONIOENCODING": "utf-8"},
            start_new_session=True,
        )
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    def _listen(self) -> None:
        of_progress = tuple(f"{stage.title}:" for stage in STAGES.values())
        with self._process as process:
            for line in process.stdout or ():
                if line.strip() and not line.startswith(of_progress):
                    self._lines.append(line.rstrip().removeprefix(PREFIX))
        self.ended = time.time_ns()

    @property
    def state(self) -> str:
        """``running``, ``stopping``, ``done``, ``stopped`` or ``failed``."""
        if self._listener.is_alive():
            return "stopping" if self._is_stopped else "running"
        return "done" if not self._process.returncode else "stopped" if self._is_stopped else "failed"

    @property
    def is_over(self) -> bool:
        """Have the run and all its jobs ended?"""
        return not self._listener.is_alive()

    def stop(self) -> None:
        """End the run and its jobs, and return when they have ended."""
        self._is_stopped = True
        for how in signal.SIGINT, signal.SIGKILL:
            if not self.is_over:
                with suppress(ProcessLookupError):
                    os.killpg(self._process.pid, how)
                self._listener.join(_SECONDS_TO_END)

    def progress(self) -> dict[str, Any]:
        """The state, each stage that has had its turn, and what the run has said."""
        state = self.state
        # The run's folder may go at any moment, and then the stages stay as they were last seen.
        with self._looking, suppress(OSError, SamehandError):
            if not self._watch and (new := set(self._runs.glob("*")) - self._earlier):
                self._watch = Watch(RunFolder(max(new)), os.cpu_count())
            for standing in self._watch.standings() if self._watch and not self.is_over else ():
                title = standing.title
                if self._stages.get(title, {}).get("share") != 1:
                    self._stages[title] = {
                        "title": title,
                        "share": standing.share,
                        "outlook": outlook(standing),
                    }
        return {"state": state, "stages": list(self._stages.values()), "lines": list(self._lines)}


class Runner:
    """Runs one folder into one results folder, one run at a time. ``last`` is the latest run."""

    def __init__(self, folder: Path, results: ResultsFolder) -> None:
        self.command = [
            sys.executable,
            "-P",
            "-m",
            "samehand",
            "run",
            str(folder),
            "--out",
            str(results.root),
        ]
        self.last: RunProcess | None = None
        self._runs: list[RunProcess] = []
        self._results = results
        self._starting = threading.Lock()

    def start(self) -> None:
        """Start a run, unless one is under way."""
        with self._starting:
            if not self.last or self.last.is_over:
                self.last = RunProcess(self.command, self._results)
                self._runs.append(self.last)

    def stop(self) -> None:
        """Stop the run, if one is under way."""
        if self.last and not self.last.is_over:
            self.last.stop()

    def start_of(self, published: int) -> int | None:
        """When the run began whose results were ``published`` then. None for a run from elsewhere."""
        return next((run.started for run in self._runs if run.started <= published <= run.ended), None)

    def progress(self) -> dict[str, Any]:
        """How the latest run stands."""
        return self.last.progress() if self.last else {"state": "none", "stages": [], "lines": []}
