"""Give one piece of a job to a second core."""

import multiprocessing
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from typing import TypeVar

Result = TypeVar("Result")


@contextmanager
def beside(work: Callable[[], Result], cores: int) -> Iterator[Callable[[], Result]]:
    """Start ``work`` in a copy of this process, and yield a function that waits for its result.

    The copy has all that is loaded already, so it starts at once. ``work`` must change nothing: with one
    core, or if the copy fails, the function does it here, where any error is raised as usual.
    """
    if cores < 2 or sys.platform != "linux":  # Elsewhere the system's libraries do not survive a fork.
        yield work
        return
    context = multiprocessing.get_context("fork")
    inbox, outbox = context.Pipe(duplex=False)
    copy = context.Process(target=_send, args=(work, inbox, outbox))

    def result() -> Result:
        try:
            received: Result = inbox.recv()
        except (EOFError, OSError):
            return work()
        return received

    with outbox, suppress(OSError):
        copy.start()
    try:
        yield result
    finally:
        inbox.close()
        if copy.pid:
            copy.kill()
            copy.join()


def _send(work: Callable[[], object], inbox: Connection, outbox: Connection) -> None:
    inbox.close()  # Or the copy would wait for ever on a parent that was killed.
    with suppress(Exception, KeyboardInterrupt):
        outbox.send(work())
