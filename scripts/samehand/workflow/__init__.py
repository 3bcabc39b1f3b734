"""A run from corpus to results: its plan, the jobs that the rules call, and the results folder.

Snakemake's own process plans the run and holds the folder's lock. Jobs write only files that no other job or
run writes, so one that outlives a killed run does no harm; `publish` says how it keeps to that.
"""
