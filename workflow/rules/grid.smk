# From marked letters to shards. The plan lists only the work that the store lacks.


rule trace:
    input:
        batches=session.outputs("gather", rules.gather.output),
    output:
        WORK / "traces/{run}-{number}.h5",
    log:
        RUN / "logs/trace-{number}.log",
    resources:
        **session.resources("trace"),
    params:
        **session.params("trace"),
    message:
        "{params.what}"
    shell:
        "{params.job} > {log:q}"


# With no core of its own, the kernel's first compilation goes on beside the tracing.
rule compile:
    output:
        touch(RUN / "compiled"),
    log:
        RUN / "logs/compile.log",
    localrule: True
    threads: 0
    params:
        **session.params("compile"),
    message:
        "{params.what}"
    shell:
        "{params.job} > {log:q}"


# Cells are named by their traced letters, so the missing ones are known only now.
checkpoint plan:
    input:
        settings=session.given("settings.json"),
        traces=session.outputs("trace", rules.trace.output),
    output:
        RUN / "register.json",
    log:
        RUN / "logs/plan.log",
    localrule: True
    params:
        **session.params("plan"),
    message:
        "{params.what}"
    shell:
        "{params.job} > {log:q}"


rule register:
    input:
        batches=rules.plan.output,
        kernel=session.kernel(rules.compile.output),
    output:
        WORK / "shards/{run}-{number}.h5",
    log:
        RUN / "logs/register-{number}.log",
    resources:
        **session.resources("register"),
    params:
        **session.params("register"),
    message:
        "{params.what}"
    shell:
        "{params.job} > {log:q}"
