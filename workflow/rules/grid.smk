# From letters, marked or found, to shards.


rule trace:
    input:
        jobs=RUN / "trace.json",
        batch=session.planned("trace/{number}.json"),
    output:
        WORK / STORED["trace"],
    log:
        RUN / "logs/trace-{number}.log",
    resources:
        **session.resources("trace"),
    params:
        job=JOB,
        what=session.message("trace"),
    message:
        "{params.what}"
    shell:
        "{params.job:q} trace {input.batch:q} {output:q} > {log:q}"


# With no core of its own, the kernel's first compilation goes on beside the tracing.
rule compile:
    input:
        settings=session.planned("settings.json"),
    output:
        RUN / "compiled",
    log:
        RUN / "logs/compile.log",
    localrule: True
    threads: 0
    params:
        job=JOB,
    shell:
        "{params.job:q} compile {input.settings:q} {output:q} > {log:q}"


# Cells are named by their traced letters, so the missing ones are known only now.
checkpoint plan:
    input:
        letters=RUN / "corpus.json",
        traces=session.outputs("trace", rules.trace.output),
        kernel=session.outputs("compile", rules.compile.output),
    output:
        grid=RUN / "grid.json",
        places=RUN / "places.json",
        used=RUN / "files.json",
        register=RUN / "register.json",
        register_batches=directory(RUN / "register"),
    log:
        RUN / "logs/plan.log",
    localrule: True
    params:
        job=JOB,
    shell:
        "{params.job:q} plan {input.letters:q} {output.grid:q} > {log:q}"


rule register:
    input:
        jobs=RUN / "register.json",
        batch=session.planned("register/{number}.json"),
        traces=session.outputs("trace", rules.trace.output),
        kernel=session.outputs("compile", rules.compile.output),
    output:
        WORK / STORED["register"],
    log:
        RUN / "logs/register-{number}.log",
    resources:
        **session.resources("register"),
    params:
        job=JOB,
        what=session.message("register"),
    message:
        "{params.what}"
    shell:
        "{params.job:q} register {input.batch:q} {output:q} > {log:q}"
