"""The stages of a run, in their order. A new stage is one rule in ``workflow/rules`` and one entry here.

Whoever plans a stage lists its jobs with `RunFolder.write_jobs`. From that list come the number of jobs,
their memory and time on a cluster, and the stage's progress bar. A stage with no list is one small job.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Stage:
    """What the rule called ``name`` does."""

    name: str
    #: Labels the progress bar, and a job that has no line of its own.
    title: str
    #: The job, as ``module:function``. It takes the `RunFolder`, and then the batch's number if it is
    #: ``batched``, or the cores that it may use if it ``forks``.
    function: str
    batched: bool = False
    forks: bool = False
    #: The checkpoint that lists the jobs, unless the start of the run could already do so.
    planned_by: str | None = None
    #: Such stages stay off a cluster's queue when all of them together are expected to be brief.
    often_brief: bool = False


_HERE = "samehand.workflow.jobs"
STAGES = {
    stage.name: stage
    for stage in (
        Stage("learn", "Learn the letters", f"{_HERE}.search:learn"),
        Stage("search", "Search the photographs", f"{_HERE}.search:search", batched=True),
        Stage("gather", "Gather what was found", f"{_HERE}.small_jobs:gather"),
        Stage("trace", "Trace the letters", f"{_HERE}.trace:main", batched=True, planned_by="gather"),
        Stage("compile", "Compile the kernel", f"{_HERE}.small_jobs:compile_kernel"),
        Stage("plan", "Find the new cells", f"{_HERE}.small_jobs:plan"),
        Stage("register", "Compare the letters", f"{_HERE}.register:main", batched=True, planned_by="plan"),
        Stage("attribute", "Find the hands", f"{_HERE}.attribute:main", forks=True, often_brief=True),
        Stage("report", "Write the report", f"{_HERE}.small_jobs:report", forks=True, often_brief=True),
        Stage("publish", "Publish the results", "samehand.results.publish:publish"),
    )
}
