"""Holds one job still at a chosen point, so that a test can kill it there without racing it.

HOLD is "RULE NUMBER MODULE FUNCTION". At the function's second call the job writes its SLURM or process id
to the file HOLD_FLAG and waits until that is gone. A job that finds the flag, such as its own retry, runs on.
The rule "main" is Snakemake's own process.
"""

import importlib
import itertools
import os
import sys
import time
from pathlib import Path


def hold(rule, number, module, function):
    is_job = sys.orig_argv[3:4] == ["samehand.workflow"]
    batch = Path(sys.orig_argv[5]).stem if is_job else ""
    if [rule, number] != [sys.orig_argv[4] if is_job else "main", batch if batch.isdecimal() else "0"]:
        return
    flag, owner, calls = Path(os.environ["HOLD_FLAG"]), importlib.import_module(module), itertools.count(1)
    original = getattr(owner, function)

    def held(*arguments):
        if next(calls) == 2 and not flag.exists():
            flag.with_suffix(".new").write_text(os.environ.get("SLURM_JOB_ID", str(os.getpid())))
            flag.with_suffix(".new").rename(flag)
            deadline = time.monotonic() + 300
            while flag.exists() and time.monotonic() < deadline:
                time.sleep(0.1)
        return original(*arguments)

    setattr(owner, function, held)


if "HOLD" in os.environ:
    hold(*os.environ["HOLD"].split())
