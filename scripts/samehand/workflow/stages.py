"""The stages of a run, in their order. Each has a rule in ``workflow/rules`` and a module in ``jobs``.

Whoever plans a stage lists its jobs with `RunFolder.write_jobs`. From that list come the number of jobs,
their memory and time on a cluster, and the stage's progress bar. A stage with no list is one small job.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Stage:
    """What the scheduling needs to know of the rule called ``name``."""

    name: str
    #: Labels the progress bar, and a job that has no line of its own.
    title: str
    batched: bool = False
    #: The checkpoint that lists the jobs, unless the start of the run could already do so.
    planned_by: str | None = None
    #: It never goes to a cluster's queue.
    local: bool = False
    #: Such stages stay off the queue when all of them together are expected to be brief.
    often_brief: bool = False


STAGES = {
    stage.name: stage
    for stage in (
        Stage("learn", "Learn the letters"),
        Stage("read", "Find the lines", batched=True),
        Stage("review", "Review the pages", local=True),
        Stage("search", "Search the photographs", batched=True, planned_by="review"),
        Stage("gather", "Gather what was found", local=True),
        Stage("compare", "Compare the strokes", batched=True, planned_by="gather"),
        Stage("trace", "Trace the letters", batched=True, planned_by="gather"),
        Stage("compile", "Compile the kernel", local=True),
        Stage("plan", "Find the new cells", local=True),
        Stage("register", "Compare the letters", batched=True, planned_by="plan"),
        Stage("attribute", "Find the hands", often_brief=True),
        Stage("paper", "Apply the paper's scheme", often_brief=True),
        Stage("report", "Write the report", often_brief=True),
        Stage("publish", "Publish the results", local=True),
    )
}
