"""What a page's strokes say of its hand, without letters. ``docs/strokes.md`` gives the method."""

# Raise this when `describe` gives other arrays for the same pixels, so that stored ones are made again.
STROKES_VERSION = 2
