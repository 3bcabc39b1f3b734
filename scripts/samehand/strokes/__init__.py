"""What a page's strokes say of its hand, without letters. ``docs/reading.md`` gives the method."""

# Raise this when `describe` gives other arrays for the same pixels, so that stored ones are made again.
STROKES_VERSION = 6
# Raise this when `page_vector` gives another vector for the same strokes, as with a new codebook.
VECTOR_VERSION = 3
# Raise this when the same strokes give other vectors of their lines, or other lines in a second hand.
LINES_VERSION = 3
