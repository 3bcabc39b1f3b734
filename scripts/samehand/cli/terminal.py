"""What ``samehand run`` shows while Snakemake works: our own lines and the progress of each stage."""

import os
import re
import select
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import dropwhile, islice
from typing import Any, TextIO

from samehand.cli.progress import Standing
from samehand.errors import SamehandError
from samehand.plurals import counted
from samehand.workflow.messages import OUT_OF_MEMORY, PREFIX
from samehand.workflow.stages import STAGES

_SECONDS_BETWEEN_LOOKS = 0.25
_SECONDS_BETWEEN_LINES = 30
_KEPT_LINES, _ERROR_LINES = 1000, 40
# What Snakemake or its SLURM plugin says of a job that could not say why it ended, and our words for that.
_SIGNS = {
    # Of a file of its own that it cannot write, Snakemake blames the permissions.
    r"No space left on device|Disk quota exceeded": r"The disk of the results is full: \g<0>.",
    r"SIGKILL|exit status 137": f"A job was killed, most likely by the system. {OUT_OF_MEMORY}",
    r"SIG(SEGV|ABRT|ILL|BUS)|exit status 13[2459]": "A job crashed in a library. Its log says where.",
    r"status is: 'OUT_OF_MEMORY'": "A job ran out of memory. Give more with --set-resources RULE:mem_mb=N.",
    r"status is: 'TIMEOUT'": "A job ran out of time. Lower job_seconds, or choose a longer partition.",
    r"status is: '(CANCELLED|NODE_FAIL|PREEMPTED|DEADLINE)": r"SLURM ended a job: \1.",
    r"(?s)The error message was '(?:sbatch: error: )?([^'].*?)'\.\n": r"SLURM refused a job: \1",
}


def outlook(standing: Standing) -> str:
    """The time that a stage took or has left, in words."""
    if standing.finished == standing.jobs:
        return f"done in {_span(standing.seconds_gone)}"
    if not standing.started:
        return f"{counted(standing.jobs, 'job')} waiting to start"
    if standing.seconds_left <= 0:
        return f"{_span(standing.seconds_gone)} so far"
    return f"about {_span(standing.seconds_left)} left"


def _span(seconds: float) -> str:
    if seconds < 90:
        return f"{max(1, round(seconds))} s"
    return f"{seconds / 60:.0f} min" if seconds < 90 * 60 else f"{seconds / 3600:.1f} h"


class PlainProgress:
    """Progress for a file or a pipe: a line when a stage's turn comes, when it ends, and now and then."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._last: dict[str, float] = {}

    def write(self, line: str) -> None:
        """Show a message."""
        print(line, file=self._stream, flush=True)

    def show(self, standing: Standing) -> None:
        """Show how a stage stands, if that is news."""
        title, now = standing.title, time.monotonic()
        if title not in self._last:
            self.write(f"{title}: {counted(standing.jobs, 'job')}")
            self._last[title] = now
        if standing.finished == standing.jobs:
            self.write(f"{title}: {outlook(standing)}")
        elif now - self._last[title] >= _SECONDS_BETWEEN_LINES:
            self.write(f"{title}: {standing.share:.0%}, {outlook(standing)}")
            self._last[title] = now

    def close(self) -> None:
        """Nothing is left open."""


class Bars:
    """Progress for a terminal: one bar for each stage."""

    def __init__(self, stream: TextIO) -> None:
        from tqdm import tqdm

        tqdm.set_lock(threading.RLock())  # Its own lock would start a process.
        self._tqdm, self._stream = tqdm, stream
        self._bars: dict[str, Any] = {}

    def write(self, line: str) -> None:
        """Show a message above the bars that are under way."""
        self._tqdm.write(line, file=self._stream)

    def show(self, standing: Standing) -> None:
        """Draw a stage's bar, and leave it standing once the stage is done."""
        if standing.title not in self._bars:
            title = standing.title.ljust(max(len(stage.title) for stage in STAGES.values()))
            columns, rows = os.get_terminal_size(self._stream.fileno())
            self._bars[standing.title] = self._tqdm(
                total=1,
                file=self._stream,
                ncols=min(columns or 80, 100) - 1,
                nrows=rows or 24,
                bar_format=title + " {percentage:3.0f}% |{bar}| {desc:26}",
            )
        bar = self._bars[standing.title]
        bar.n = standing.share
        bar.set_description_str(outlook(standing))
        if standing.finished == standing.jobs:
            bar.close()

    def close(self) -> None:
        """Leave the unfinished bars as they stand."""
        for bar in self._bars.values():
            bar.close()


class Screen:
    """Stands between standard error and all that is written to it, by this process and by its jobs.

    It passes on the lines that are ours. Snakemake's own are in its log, and the last are kept in ``held``.
    """

    def __init__(self, standings: Callable[[], Iterable[Standing]]) -> None:
        self._standings = standings
        self._over: set[str] = set()
        self.shown: set[str] = set()
        self.held: deque[str] = deque(maxlen=_KEPT_LINES)

    def causes(self) -> list[str]:
        """Why a run failed, as far as Snakemake's lines tell what its jobs could not."""
        text = "\n".join([*self.held, ""])
        found = (
            sign.expand(words) for pattern, words in _SIGNS.items() if (sign := re.search(pattern, text))
        )
        return [PREFIX + line for cause in found for line in cause.splitlines()]

    def last_error(self) -> list[str]:
        """Snakemake's lines from the first that tells of an error."""
        lines = dropwhile(lambda line: not re.search("Traceback|Error|Exception", line), self.held)
        return list(islice(lines, _ERROR_LINES))

    @contextmanager
    def in_place(self) -> Iterator[None]:
        """Take standard error over for a while."""
        sys.stderr.flush()
        encoding = sys.stderr.encoding
        stream = os.fdopen(os.dup(2), "w", encoding=encoding, errors="backslashreplace")
        (source, sink), (stopped, stop) = os.pipe(), os.pipe()
        os.dup2(sink, 2)
        thread = threading.Thread(target=self._serve, args=(source, stopped, stream), daemon=True)
        thread.start()
        try:
            yield
        finally:
            sys.stderr.flush()
            os.dup2(stream.fileno(), 2)
            os.close(stop)
            thread.join()
            for descriptor in source, sink, stopped:
                os.close(descriptor)
            with suppress(OSError):
                stream.close()

    def _serve(self, source: int, stopped: int, stream: TextIO) -> None:
        """Whatever goes wrong with the display, the pipe must be emptied, or the run would hang."""
        display: Bars | PlainProgress = PlainProgress(stream)
        with suppress(ImportError, MemoryError):
            display = Bars(stream) if stream.isatty() and os.environ.get("TERM") != "dumb" else display
        rest, looked = b"", 0.0
        while True:
            ready = select.select([source, stopped], [], [], _SECONDS_BETWEEN_LOOKS)[0]
            lines: list[bytes] = []
            if source in ready:
                *lines, rest = (rest + os.read(source, 1 << 16)).split(b"\n")
            with suppress(OSError, MemoryError, SamehandError):
                if ready == [stopped] or time.monotonic() - looked >= _SECONDS_BETWEEN_LOOKS:
                    looked = time.monotonic()
                    self._look(display)
            with suppress(OSError, MemoryError):
                for line in lines:
                    self._sort(line.decode(stream.encoding, "replace"), display)
            if ready == [stopped]:
                with suppress(OSError):
                    display.close()
                return

    def _look(self, display: Bars | PlainProgress) -> None:
        for standing in self._standings():
            if standing.title not in self._over:
                if standing.finished == standing.jobs:
                    self._over.add(standing.title)
                display.show(standing)

    def _sort(self, line: str, display: Bars | PlainProgress) -> None:
        if not line.startswith(PREFIX):
            self.held.append(line)
        elif line not in self.shown:  # Many jobs, or a job and its retries, often fail alike.
            self.shown.add(line)
            display.write(line)
