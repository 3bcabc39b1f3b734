"""The adapter between a run and Snakemake."""
