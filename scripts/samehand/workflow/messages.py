"""The plain lines that a run prints, and plain words for failures that are no bug."""

import errno
import os
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import TextIO, TypeVar

from samehand.errors import SamehandError
from samehand.plurals import counted

#: What sets our lines on standard error apart from Snakemake's.
PREFIX = "samehand: "
#: The start of the last line in the log of a job that succeeded.
DONE = "Done in"
OUT_OF_MEMORY = "Out of memory. Close other programs, use fewer cores, or use a machine with more."
# How OpenCV, C++, the loader of libraries and Python's threads say that they got no memory.
_NO_MEMORY = "Insufficient memory", "bad_alloc", "failed to map segment", "can't start new thread"
_SECONDS_BETWEEN_NOTES = 0.5

Item = TypeVar("Item")


def say(text: str) -> None:
    """Tell of progress or of a fault. If nobody can hear it, the work goes on all the same."""
    try:
        sys.stderr.write("".join(f"{PREFIX}{line}\n" for line in text.splitlines()))
        sys.stderr.flush()
    except OSError:
        silence(sys.stderr)


def tell(text: str) -> None:
    """Print to standard output, with escapes for what its encoding lacks, unless its reader has gone."""
    encoding = sys.stdout.encoding or "utf-8"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EIO):  # The second is a terminal that has hung up.
            raise
        silence(sys.stdout)


def noting_progress(items: Iterable[Item], total: int) -> Iterator[Item]:
    """The items of a job's work. Now and then the share of ``total`` that is behind it goes to its log."""
    noted, percent = time.monotonic(), 0
    for count, item in enumerate(items):
        if 100 * count // total > percent and time.monotonic() - noted > _SECONDS_BETWEEN_NOTES:
            noted, percent = time.monotonic(), 100 * count // total
            with suppress(OSError):
                tell(f"{percent}% done")
        yield item


def new_cells(new: int, total: int) -> str:
    """How much of the grid is still to be computed."""
    return f"{counted(new, 'new cell')} to compute, of {total:,}."


def require_unix() -> None:
    """End with one line on Windows, before anything is imported that it lacks."""
    if sys.platform == "win32":
        raise SystemExit("samehand: Windows is not supported. Install WSL (wsl --install) and run it there.")


def plain_cause(error: BaseException) -> str | None:
    """What to tell the user of ``error``, or None if it is a bug."""
    if isinstance(error, SamehandError):
        return str(error)
    if _is_lack_of_memory(error):
        return OUT_OF_MEMORY
    if isinstance(error, OSError):
        return f"{error.filename}: {error.strerror}." if error.filename and error.strerror else str(error)
    return None


def _is_lack_of_memory(error: BaseException) -> bool:
    return (
        isinstance(error, MemoryError)
        or (isinstance(error, OSError) and error.errno == errno.ENOMEM)
        or any(sign in str(error) for sign in _NO_MEMORY)
        or (error.__cause__ is not None and _is_lack_of_memory(error.__cause__))
    )


def silence(stream: TextIO) -> None:
    """Let a stream that cannot be written to take all that follows, Python's last flush included."""
    nowhere = os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, stream.fileno())
    os.close(nowhere)
