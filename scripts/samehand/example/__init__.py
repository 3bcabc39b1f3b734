"""Seeded synthetic corpora: the shipped example, and others of any size for tests and benchmarks."""

# Raise this when the example's pixels or tables change, so that a stored copy is written again.
EXAMPLE_VERSION = 2
