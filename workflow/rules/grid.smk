# From marked letters to shards. The plan lists only the work that the store lacks.


rule trace:
    input:
        jobs=session.outputs("gather", rules.gather.output),
        batch=session.planned("trace/{number}.json"),
    output:
        WORK / "traces/{run}-{number}.h5",
    log:
        RUN / "logs/trace-{number}.log",
    resources:
        **session.resources("trace"),
    params:
        python=PYTHON,
        what=session.message("trace"),
    message:
        "{params.what}"
    shell:
        "{params.python:q} -m samehand.workflow trace {input.batch:q} {output:q} > {log:q}"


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
        python=PYTHON,
        what=session.message("compile"),
    message:
        "{params.what}"
    shell:
        "{params.python:q} -m samehand.workflow compile {input.settings:q} {output:q} > {log:q}"


# Cells are named by their traced letters, so the missing ones are known only now.
checkpoint plan:
    input:
        traces=session.outputs("trace", rules.trace.output),
        letters=session.planned("corpus.json"),
    output:
        RUN / "register.json",
    log:
        RUN / "logs/plan.log",
    localrule: True
    params:
        python=PYTHON,
        what=session.message("plan"),
    message:
        "{params.what}"
    shell:
        "{params.python:q} -m samehand.workflow plan {input.letters:q} {output:q} > {log:q}"


rule register:
    input:
        jobs=rules.plan.output,
        batch=session.planned("register/{number}.json"),
        kernel=session.kernel(rules.compile.output),
    output:
        WORK / "shards/{run}-{number}.h5",
    log:
        RUN / "logs/register-{number}.log",
    resources:
        **session.resources("register"),
    params:
        python=PYTHON,
        what=session.message("register"),
    message:
        "{params.what}"
    shell:
        "{params.python:q} -m samehand.workflow register {input.batch:q} {output:q} > {log:q}"
