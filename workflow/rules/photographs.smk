# From photographs to their strokes and letters. A run without photographs has none of these jobs.


rule learn:
    input:
        marks=session.planned("learn/0.json"),
    output:
        WORK / "finders/{run}.h5",
    log:
        RUN / "logs/learn.log",
    resources:
        **session.resources("learn"),
    params:
        python=PYTHON,
        what=session.message("learn"),
    message:
        "{params.what}"
    shell:
        "{params.python:q} -m samehand.workflow learn {input.marks:q} {output:q} > {log:q}"


rule search:
    input:
        batch=session.planned("search/{number}.json"),
        finder=session.outputs("learn", rules.learn.output),
    output:
        WORK / "pages/{run}-{number}.h5",
    log:
        RUN / "logs/search-{number}.log",
    resources:
        **session.resources("search"),
    params:
        python=PYTHON,
        what=session.message("search"),
    message:
        "{params.what}"
    shell:
        "{params.python:q} -m samehand.workflow search {input.batch:q} {output:q} > {log:q}"


# Which letters there are to trace is known only now.
checkpoint gather:
    input:
        material=session.planned("start.json"),
        pages=session.outputs("search", rules.search.output),
    output:
        RUN / "trace.json",
    log:
        RUN / "logs/gather.log",
    localrule: True
    params:
        python=PYTHON,
        what=session.message("gather"),
    message:
        "{params.what}"
    shell:
        "{params.python:q} -m samehand.workflow gather {input.material:q} {output:q} > {log:q}"
