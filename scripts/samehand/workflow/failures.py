"""Plain words for the failures that come from the machine, and so are no bug to show a traceback for."""

import errno
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

from samehand.errors import SamehandError

OUT_OF_MEMORY = "Out of memory. Close other programs, use fewer cores, or use a machine with more."
# How OpenCV, C++, the loader of libraries and Python's threads say that they got no memory.
_NO_MEMORY = "Insufficient memory", "bad_alloc", "failed to map segment", "can't start new thread"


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


@contextmanager
def heeding_ctrl_c() -> Iterator[list[int]]:
    """Have Ctrl-C raise at once, and be noted in the list.

    Snakemake's event loop would let a long planning finish first, and its exit status tells no Ctrl-C.
    """
    interrupts: list[int] = []

    def interrupt(number: int, _: object) -> None:
        interrupts.append(number)
        raise KeyboardInterrupt

    usual = signal.getsignal(signal.SIGINT)
    can_hear = callable(usual) and threading.current_thread() is threading.main_thread()
    if can_hear:
        signal.signal(signal.SIGINT, interrupt)
    try:
        yield interrupts
    finally:
        if can_hear:
            signal.signal(signal.SIGINT, usual)


def silence(stream: TextIO) -> None:
    """Let a stream that cannot be written to take all that follows, Python's last flush included."""
    nowhere = os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, stream.fileno())
    os.close(nowhere)
