"""Published methods to measure ours against. All of them read the same traced outlines as we do."""
