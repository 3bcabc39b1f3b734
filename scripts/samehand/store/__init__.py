"""The files that keep work from run to run, named by content. ``docs/storage.md`` has the formats."""
