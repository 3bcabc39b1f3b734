"""Which image file a name means, what its header says, and where a mark lies on it."""
