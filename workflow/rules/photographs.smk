# From photographs to their lines, strokes and letters. Without photographs only `gather` has a job.


rule learn:
    input:
        corpus=session.awaited,
        marks=session.planned("learn/0.json"),
    output:
        WORK / STORED["learn"],
    log:
        RUN / "logs/learn.log",
    resources:
        **session.resources("learn"),
    params:
        job=JOB,
        what=session.message("learn"),
    message:
        "{params.what}"
    shell:
        "{params.job:q} learn {input.marks:q} {output:q} > {log:q}"


rule read:
    input:
        corpus=session.awaited,
        batch=session.planned("read/{number}.json"),
    output:
        WORK / STORED["read"],
    log:
        RUN / "logs/read-{number}.log",
    resources:
        **session.resources("read"),
    params:
        job=JOB,
        what=session.message("read"),
    message:
        "{params.what}"
    shell:
        "{params.job:q} read {input.batch:q} {output:q} > {log:q}"


# Which way is up, and which page is a copy, is judged with all of them in view.
checkpoint review:
    input:
        start=session.planned("start.json"),
        lines=session.outputs("read", rules.read.output),
    output:
        pages=RUN / "reviewed.json",
        describe=RUN / "describe.json",
        describe_batches=directory(RUN / "describe"),
        search=RUN / "search.json",
        search_batches=directory(RUN / "search"),
        transcribe=RUN / "transcribe.json",
        transcribe_batches=directory(RUN / "transcribe"),
    log:
        RUN / "logs/review.log",
    localrule: True
    params:
        job=JOB,
    shell:
        "{params.job:q} review {input.start:q} {output.pages:q} > {log:q}"


rule describe:
    input:
        jobs=RUN / "describe.json",
        batch=session.planned("describe/{number}.json"),
        lines=session.outputs("read", rules.read.output),
    output:
        WORK / STORED["describe"],
    log:
        RUN / "logs/describe-{number}.log",
    resources:
        **session.resources("describe"),
    params:
        job=JOB,
        what=session.message("describe"),
    message:
        "{params.what}"
    shell:
        "{params.job:q} describe {input.batch:q} {output:q} > {log:q}"


rule search:
    input:
        jobs=RUN / "search.json",
        batch=session.planned("search/{number}.json"),
        lines=session.outputs("read", rules.read.output),
        finder=session.outputs("learn", rules.learn.output),
    output:
        WORK / STORED["search"],
    log:
        RUN / "logs/search-{number}.log",
    resources:
        **session.resources("search"),
    params:
        job=JOB,
        what=session.message("search"),
    message:
        "{params.what}"
    shell:
        "{params.job:q} search {input.batch:q} {output:q} > {log:q}"


rule transcribe:
    input:
        jobs=RUN / "transcribe.json",
        batch=session.planned("transcribe/{number}.json"),
        lines=session.outputs("read", rules.read.output),
    output:
        WORK / STORED["transcribe"],
    log:
        RUN / "logs/transcribe-{number}.log",
    resources:
        **session.resources("transcribe"),
    params:
        job=JOB,
        what=session.message("transcribe"),
    message:
        "{params.what}"
    shell:
        "{params.job:q} transcribe {input.batch:q} {output:q} > {log:q}"


# Which letters there are to trace, and which strokes to compare, is known only now.
checkpoint gather:
    input:
        corpus=session.awaited,
        start=session.planned("start.json"),
        pages=session.outputs("review", [rules.review.output.pages]),
        strokes=session.outputs("describe", rules.describe.output),
        finds=session.outputs("search", rules.search.output),
        capitals=session.outputs("transcribe", rules.transcribe.output),
        finder=session.outputs("learn", rules.learn.output),
    output:
        letters=RUN / "corpus.json",
        album=RUN / "album.json",
        compare=RUN / "compare.json",
        compare_batches=directory(RUN / "compare"),
        trace=RUN / "trace.json",
        trace_batches=directory(RUN / "trace"),
    log:
        RUN / "logs/gather.log",
    localrule: True
    params:
        job=JOB,
    shell:
        "{params.job:q} gather {input.start:q} {output.letters:q} > {log:q}"


rule compare:
    input:
        jobs=RUN / "compare.json",
        batch=session.planned("compare/{number}.json"),
        vectors=session.outputs("describe", rules.describe.output),
    output:
        WORK / STORED["compare"],
    log:
        RUN / "logs/compare-{number}.log",
    resources:
        **session.resources("compare"),
    params:
        job=JOB,
        what=session.message("compare"),
    message:
        "{params.what}"
    shell:
        "{params.job:q} compare {input.batch:q} {output:q} > {log:q}"
