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

from samehand.workflow.messages import require_unix

require_unix()

from samehand.results.folder import PAGE, TABLES
from samehand.store.runs import STORED
from samehand.workflow.session import Session

# Reads and checks the settings.
session = Session.of(Path(str(workflow.current_basedir), "Snakefile"), workflow, config, checkpoints)
RESULTS, WORK = session.results, session.work
RUN = WORK / "runs/{run}"
# With -P, no file of the user's in the working directory is imported.
JOB = [sys.executable, "-P", "-m", "samehand.workflow"]


rule all:
    input:
        RESULTS / PAGE,


# An importing workflow may have to make the corpus. The run starts once it is there: it reads the corpus, and
# writes start.json and the batches of `learn` and `read`, with only the work that the store lacks.
checkpoint await_corpus:
    input:
        session.given,
    output:
        session.ready,
    log:
        f"{session.ready}.log",
    localrule: True
    shell:
        "touch {output:q} 2> {log:q}"


include: "workflow/rules/photographs.smk"
include: "workflow/rules/grid.smk"
include: "workflow/rules/results.smk"


session.require_in_place(rules.publish.output.page)

if not session.is_imported:

    onstart:
        session.heed_signals()
