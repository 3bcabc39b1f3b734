# samehand: which documents did one person write? The settings are in config.yaml.

import os
import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")

# In a checkout, the run and its jobs use the code beside this file, whatever is installed.
SOURCE = Path(str(workflow.current_basedir), "scripts")
if SOURCE.is_dir():
    sys.path.insert(0, str(SOURCE))
    os.environ.update(PYTHONPATH=os.pathsep.join(filter(None, [str(SOURCE), os.getenv("PYTHONPATH")])))

from samehand.workflow.failures import require_unix

require_unix()

from samehand.workflow.snakemake.session import Session

# Reads and checks the settings.
session = Session.of(Path(str(workflow.current_basedir), "Snakefile"), workflow, config, checkpoints)
RESULTS, WORK = session.places.results, session.places.work
RUN = WORK / "runs/{run}"
# With -P, no file of the user's in the working directory is imported.
PYTHON = [sys.executable, "-P"]


# `targets` plans the run: it reads the corpus, and lists in RUN the jobs for what the store lacks. That waits
# until here, since only now does Snakemake know whether it is to run them, show them or draw a graph.
rule all:
    input:
        session.targets,


include: "workflow/rules/photographs.smk"
include: "workflow/rules/grid.smk"
include: "workflow/rules/results.smk"


# Where no other rule waits for the results, the work of `publish` needs no process of its own.
if not session.imported:

    onsuccess:
        session.publish()
