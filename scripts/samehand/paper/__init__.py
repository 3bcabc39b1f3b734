"""Section 6 of the paper as written, for comparison with the calibrated scheme."""
