# From photographs to their strokes and letters. A run without photographs has none of these jobs.


rule learn:
    input:
        marks=session.given("learn.json"),
    output:
        WORK / "finders/{run}.h5",
    log:
        RUN / "logs/learn.log",
    resources:
        **session.resources("learn"),
    params:
        **session.params("learn"),
    message:
        "{params.what}"
    shell:
        "{params.job} > {log:q}"


rule search:
    input:
        batches=session.given("search.json"),
        finder=session.outputs("learn", rules.learn.output),
    output:
        WORK / "pages/{run}-{number}.h5",
    log:
        RUN / "logs/search-{number}.log",
    resources:
        **session.resources("search"),
    params:
        **session.params("search"),
    message:
        "{params.what}"
    shell:
        "{params.job} > {log:q}"


# Which letters there are to trace is known only now.
checkpoint gather:
    input:
        pages=session.outputs("search", rules.search.output),
    output:
        RUN / "trace.json",
    log:
        RUN / "logs/gather.log",
    localrule: True
    params:
        **session.params("gather"),
    message:
        "{params.what}"
    shell:
        "{params.job} > {log:q}"
