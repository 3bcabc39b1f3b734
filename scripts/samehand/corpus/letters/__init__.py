"""From marks to samples, and from samples to clips."""
