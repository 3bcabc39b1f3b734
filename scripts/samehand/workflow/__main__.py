"""``python -m samehand.workflow RULE INPUT OUTPUT``: one job of a run, as the rules call it.

Standard output is the job's log, which starts with the command that runs the job again. Each job imports
only what it needs.
"""

import argparse
import errno
import faulthandler
import gc
import os
import pkgutil
import resource
import shlex
import sys
import time
import traceback
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from threadpoolctl import threadpool_limits

from samehand.store.files import DamagedFile, is_whole
from samehand.store.runs import RunFolder
from samehand.workflow.messages import DONE, PREFIX, plain_cause, say, tell
from samehand.workflow.stages import STAGES


def work(rule: str, source: Path, target: Path) -> None:
    """Do one job. A stored file that turns out damaged is set aside, so that the next run makes it anew."""
    job, run = pkgutil.resolve_name(f"samehand.{STAGES[rule].function}"), RunFolder.holding(source)
    try:
        # A sum that is shared among threads rounds differently, and no result may depend on the cores.
        with threadpool_limits(1):
            job(run, source, target)
    except DamagedFile as error:
        # A shared disk can fail a read of a sound file, which a retry will still need.
        if error.path.suffix == ".h5" and error.path.exists() and not is_whole(error.path):
            run.store.set_aside(error.path)
        raise


def main(argv: Sequence[str]) -> int:
    """Run the job that ``argv`` names, and return the exit status."""
    parser = argparse.ArgumentParser(prog="python -m samehand.workflow", description="Do one job of a run.")
    parser.add_argument("rule", choices=STAGES)
    parser.add_argument("input", type=Path, help="the job's description, in RESULTS/work/runs/NAME")
    parser.add_argument("output", type=Path, help="the file to make")
    arguments = parser.parse_args(argv)
    source, target = arguments.input.resolve(), arguments.output.resolve()
    run, started = RunFolder.holding(source), time.time()
    try:
        tell(shlex.join([sys.executable, "-P", "-m", __package__, arguments.rule, str(source), str(target)]))
        work(arguments.rule, source, target)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        tell(f"{DONE} {time.time() - started:.2f} s, with at most {peak / 1e6:.0f} MB.")
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        cause = _full_disk(error, run) or plain_cause(error)
        if cause is None:
            traceback.print_exc(file=sys.stdout)
            what = " ".join("".join(traceback.format_exception_only(error)).split())
            cause = (
                f"The rule {arguments.rule} met a bug: {what}\nPlease report it with the logs in {run.logs}."
            )
        say(cause)
        with suppress(OSError):
            tell(f"{PREFIX}{cause}")
        return 1
    return 0


def _full_disk(error: Exception, run: RunFolder) -> str | None:
    """Name the file that filled the disk. A failed write does not, but it is the run's newest file."""
    if not isinstance(error, OSError) or error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return None
    files = (path for path in run.path.rglob("*") if path.is_file())
    newest = max(files, key=lambda path: (path.stat().st_mtime_ns, path.stat().st_ino), default=run.path)
    return f"Cannot write {error.filename or newest}: {error.strerror}."


if __name__ == "__main__":
    faulthandler.enable(sys.stdout)  # A crash in a library then leaves its place in the log.
    gc.set_threshold(100_000)  # Imports and tables make many objects and little garbage.
    # All is written and closed by now, and unloading pandas in good order takes a tenth of a second.
    os._exit(main(sys.argv[1:]))
