# From shards to tables and the report, which are published together when both are made.

from samehand.results.folder import PAGE, TABLES


rule attribute:
    input:
        grid=rules.plan.output,
        shards=session.outputs("register", rules.register.output),
    output:
        RUN / "tables/run.json",
    log:
        RUN / "logs/attribute.log",
    threads: session.two_cores
    resources:
        **session.resources("attribute"),
    params:
        **session.params("attribute"),
    message:
        "{params.what}"
    shell:
        "{params.job} --cores {threads} > {log:q}"


rule report:
    input:
        tables=rules.attribute.output,
    output:
        RUN / "reported.json",
    log:
        RUN / "logs/report.log",
    threads: session.two_cores
    resources:
        **session.resources("report"),
    params:
        **session.params("report"),
    message:
        "{params.what}"
    shell:
        "{params.job} --cores {threads} > {log:q}"


# Its input is empty while the results are up to date, so then no rule that builds on them runs again.
rule publish:
    input:
        session.news,
    output:
        [RESULTS / name for name in TABLES],
        page=report(RESULTS / PAGE, category="samehand"),
    log:
        WORK / "publish.log",
    localrule: True
    params:
        **session.params("publish"),
    message:
        "{params.what}"
    shell:
        "{params.job} > {log:q}"
