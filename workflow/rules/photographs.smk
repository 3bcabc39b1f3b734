# From photographs to their lines, strokes and letters. A run without photographs has none of these jobs.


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


rule read:
    input:
        batch=session.planned("read/{number}.json"),
    output:
        WORK / "pages/{run}.lines{number}.h5",
    log:
        RUN / "logs/read-{number}.log",
    resources:
        **session.resources("read"),
    params:
        python=PYTHON,
        what=session.message("read"),
    message:
        "{params.what}"
    shell:
        "{params.python:q} -m samehand.workflow read {input.batch:q} {output:q} > {log:q}"


# Which way is up, and which page is a copy, is judged with all of them in view.
checkpoint review:
    input:
        material=session.planned("start.json"),
        lines=session.outputs("read", rules.read.output),
    output:
        RUN / "search.json",
    log:
        RUN / "logs/review.log",
    localrule: True
    params:
        python=PYTHON,
        what=session.message("review"),
    message:
        "{params.what}"
    shell:
        "{params.python:q} -m samehand.workflow review {input.material:q} {output:q} > {log:q}"


rule search:
    input:
        jobs=session.outputs("review", rules.review.output),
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
        pages=session.outputs("search", rules.search.output),
        finder=session.outputs("learn", rules.learn.output),
        material=session.planned("reviewed.json"),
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


rule compare:
    input:
        jobs=session.outputs("gather", rules.gather.output),
        batch=session.planned("compare/{number}.json"),
    output:
        WORK / "ratios/{run}-{number}.h5",
    log:
        RUN / "logs/compare-{number}.log",
    resources:
        **session.resources("compare"),
    params:
        python=PYTHON,
        what=session.message("compare"),
    message:
        "{params.what}"
    shell:
        "{params.python:q} -m samehand.workflow compare {input.batch:q} {output:q} > {log:q}"
