"""The stages of a run, in their order. Each has a rule in ``workflow/rules`` and a function.

Whoever plans a stage lists its jobs with `RunFolder.write_jobs`. From that list come the number of jobs,
their memory and time on a cluster, and the stage's progress bar. A stage with no list is one small job.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Stage:
    """What the scheduling needs to know of the rule called ``name``."""

    name: str
    #: The function that does a job, from the package's root.
    function: str
    #: Labels the progress bar, and a job that has no line of its own.
    title: str
    batched: bool = False
    #: The checkpoint that lists the jobs, unless the start of the run does.
    planned_by: str | None = None
    #: It never goes to a cluster's queue.
    local: bool = False
    #: Such stages stay off the queue when all of them together are expected to be brief.
    often_brief: bool = False


STAGES = {
    stage.name: stage
    for stage in (
        Stage("learn", "workflow.jobs.photographs:learn", "Learn the letters"),
        Stage("read", "workflow.jobs.photographs:read", "Find the lines", batched=True),
        Stage("review", "workflow.plan.photographs:review", "Review the pages", local=True),
        Stage("describe", "workflow.jobs.photographs:describe", "Describe the strokes", True, "review"),
        Stage("search", "workflow.jobs.photographs:search", "Search the photographs", True, "review"),
        Stage("transcribe", "workflow.jobs.photographs:transcribe", "Read the capitals", True, "review"),
        Stage("gather", "workflow.plan.photographs:gather", "Gather what was found", local=True),
        Stage("compare", "workflow.jobs.pairs:compare", "Compare the strokes", True, "gather"),
        Stage("trace", "workflow.jobs.trace:trace", "Trace the letters", True, "gather"),
        Stage("compile", "workflow.jobs.pairs:compile_kernel", "Compile the kernel", local=True),
        Stage("plan", "workflow.plan.letters:plan", "Find the new cells", local=True),
        Stage("register", "workflow.jobs.pairs:register", "Compare the letters", True, "plan"),
        Stage("attribute", "workflow.jobs.schemes:attribute", "Find the hands", often_brief=True),
        Stage("paper", "workflow.jobs.schemes:paper", "Apply the paper's scheme", often_brief=True),
        Stage("report", "workflow.jobs.report:report", "Write the report", often_brief=True),
        Stage("publish", "results.publish:publish", "Publish the results", local=True),
    )
}
