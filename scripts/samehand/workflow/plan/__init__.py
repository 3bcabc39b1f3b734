"""Working out which jobs a run needs, from what the store lacks."""
