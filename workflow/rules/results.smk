# From shards and ratios to tables and the report, which are published together when all are made.


# The one sequential step: verdicts and hands.
rule attribute:
    input:
        grid=RUN / "grid.json",
        shards=session.outputs("register", rules.register.output),
        album=RUN / "album.json",
        ratios=session.outputs("compare", rules.compare.output),
    output:
        answer=RUN / "calibrated.json",
        tables=directory(RUN / "attribute"),
    log:
        RUN / "logs/attribute.log",
    resources:
        **session.resources("attribute"),
    params:
        job=JOB,
        what=session.message("attribute"),
    message:
        "{params.what}"
    shell:
        "{params.job:q} attribute {input.grid:q} {output.answer:q} > {log:q}"


rule paper:
    input:
        grid=RUN / "grid.json",
        shards=session.outputs("register", rules.register.output),
    output:
        answer=RUN / "by-paper.json",
        tables=directory(RUN / "paper"),
    log:
        RUN / "logs/paper.log",
    resources:
        **session.resources("paper"),
    params:
        job=JOB,
        what=session.message("paper"),
    message:
        "{params.what}"
    shell:
        "{params.job:q} paper {input.grid:q} {output.answer:q} > {log:q}"


rule report:
    input:
        calibrated=RUN / "calibrated.json",
        calibrated_tables=RUN / "attribute",
        paper=RUN / "by-paper.json",
        paper_tables=RUN / "paper",
        album=RUN / "album.json",
        grid=RUN / "grid.json",
        places=RUN / "places.json",
    output:
        record=RUN / "reported.json",
        results=directory(RUN / "results"),
    log:
        RUN / "logs/report.log",
    resources:
        **session.resources("report"),
    params:
        job=JOB,
        what=session.message("report"),
    message:
        "{params.what}"
    shell:
        "{params.job:q} report {input.calibrated:q} {output.record:q} > {log:q}"


# Its input is empty while the results are up to date, so then no rule that builds on them runs again.
rule publish:
    input:
        record=session.due([rules.report.output.record]),
        results=session.due([rules.report.output.results]),
    output:
        [RESULTS / name for name in TABLES],
        page=report(RESULTS / PAGE, category="samehand"),
    log:
        WORK / "publish.log",
    localrule: True
    params:
        job=JOB,
    shell:
        "{params.job:q} publish {input.record:q} {output.page:q} > {log:q}"
