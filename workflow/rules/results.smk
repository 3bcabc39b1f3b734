# From shards to tables and the report, which are published together when both are made.

from samehand.results.folder import PAGE, TABLES


# The one sequential step: verdicts, and the discovery of hands with Bonferroni's correction.
rule attribute:
    input:
        jobs=rules.plan.output,
        shards=session.outputs("register", rules.register.output),
        ratios=session.outputs("compare", rules.compare.output),
        grid=session.planned("grid.json"),
    output:
        RUN / "calibrated.json",
    log:
        RUN / "logs/attribute.log",
    resources:
        **session.resources("attribute"),
    params:
        python=PYTHON,
        what=session.message("attribute"),
    message:
        "{params.what}"
    shell:
        "{params.python:q} -m samehand.workflow attribute {input.grid:q} {output:q} > {log:q}"


rule paper:
    input:
        jobs=rules.plan.output,
        shards=session.outputs("register", rules.register.output),
        grid=session.planned("grid.json"),
    output:
        RUN / "by-paper.json",
    log:
        RUN / "logs/paper.log",
    resources:
        **session.resources("paper"),
    params:
        python=PYTHON,
        what=session.message("paper"),
    message:
        "{params.what}"
    shell:
        "{params.python:q} -m samehand.workflow paper {input.grid:q} {output:q} > {log:q}"


rule report:
    input:
        calibrated=rules.attribute.output,
        paper=rules.paper.output,
    output:
        RUN / "reported.json",
    log:
        RUN / "logs/report.log",
    resources:
        **session.resources("report"),
    params:
        python=PYTHON,
        what=session.message("report"),
    message:
        "{params.what}"
    shell:
        "{params.python:q} -m samehand.workflow report {input.calibrated:q} {output:q} > {log:q}"


# Its input is empty while the results are up to date, so then no rule that builds on them runs again.
rule publish:
    input:
        reported=session.news,
        others=session.side_jobs,
    output:
        [RESULTS / name for name in TABLES],
        page=report(RESULTS / PAGE, category="samehand"),
    log:
        WORK / "publish.log",
    localrule: True
    params:
        python=PYTHON,
        what=session.message("publish"),
    message:
        "{params.what}"
    shell:
        "{params.python:q} -m samehand.workflow publish {input.reported:q} {output.page:q} > {log:q}"
