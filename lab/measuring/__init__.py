"""A command for each table of accuracy or speed in the docs."""
