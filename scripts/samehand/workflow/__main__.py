"""``python -m samehand.workflow RULE RUN [NUMBER]``: one job of a run, as the rules call it.

Standard output is the job's log, which starts with the command that runs the job again. Each job imports
only what it needs.
"""

import argparse
import errno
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

from samehand.store.files import DamagedFile, is_whole
from samehand.store.runs import COMMAND, DONE, RunFolder
from samehand.workflow.failures import plain_cause
from samehand.workflow.messages import PREFIX, say, tell
from samehand.workflow.stages import STAGES


def work(rule: str, run: RunFolder, number: int = 0, cores: int = 1) -> None:
    """Do one job. A stored file that turns out damaged is set aside, so that the next run makes it anew."""
    stage = STAGES[rule]
    job = pkgutil.resolve_name(stage.function)
    further = [number] if stage.batched else [cores] if stage.forks else []
    try:
        job(run, *further)
    except DamagedFile as error:
        # A shared disk can fail a read of a sound file, which a retry will still need.
        if error.path.suffix == ".h5" and error.path.exists() and not is_whole(error.path):
            run.store.set_aside(error.path)
        raise


def main(argv: Sequence[str]) -> int:
    """Run the job that ``argv`` names, and return the exit status."""
    parser = argparse.ArgumentParser(prog="python -m samehand.workflow", description="Do one job of a run.")
    parser.add_argument("rule", choices=STAGES)
    parser.add_argument("run", type=Path, help="the run's folder, RESULTS/work/runs/NAME")
    parser.add_argument("number", type=int, nargs="?", default=0, help="the batch, for a rule that has many")
    parser.add_argument("--cores", type=int, default=1, help="for a rule that can use two")
    arguments = parser.parse_args(argv)
    run = RunFolder(arguments.run.resolve())
    started = time.time()
    try:
        tell(shlex.join([*COMMAND, arguments.rule, str(run.path), str(arguments.number)]))
        work(arguments.rule, run, arguments.number, arguments.cores)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        tell(f"{DONE} {time.time() - started:.2f} s, with at most {peak / 1e6:.0f} MB.")
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        cause = _full_disk(error, run) or plain_cause(error)
        if cause is None:
            traceback.print_exc(file=sys.stdout)
            raise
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
    # A sum that is shared among threads rounds differently, and no result may depend on the cores.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")
    gc.set_threshold(100_000)  # Imports and tables make many objects and little garbage.
    # All is written and closed by now, and unloading pandas in good order takes a tenth of a second.
    os._exit(main(sys.argv[1:]))
