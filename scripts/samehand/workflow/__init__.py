"""A run from corpus to results: its ``plan``, its ``jobs``, and the ``session`` that the rules ask.

Snakemake's own process starts the run and holds the folder's lock. Jobs write only files that no other job or
run writes, so one that outlives a killed run does no harm; `publish` says how it keeps to that.
"""
