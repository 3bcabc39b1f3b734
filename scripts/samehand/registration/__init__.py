"""Fit one outline to another and measure what is left (sections 2 to 5 of the paper)."""

#: Raise this whenever the same shapes would give other scores: every stored cell is then computed again.
KERNEL_VERSION = 2
