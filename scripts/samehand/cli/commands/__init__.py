"""One module for each subcommand of ``samehand``."""
