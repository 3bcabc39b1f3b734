"""What is on a photograph. Each part imports only from those before it.

``reading``: the record of a page.
``ink``, ``surface``, ``straighten``, ``turning``, ``drawing``: its pixels, and views of them.
``networks``: the text detector and recogniser.
``lines``: where the writing is, and how much of the ink that is.
``checks``: what the lines show of the page.
``analysis``: from one photograph to its reading.
``review``: what only the whole corpus can tell.
"""

PAGE_VERSION = 2
#: How the refusal of a page begins if it has no lines, unlike that of print or show-through.
NO_WRITING = "no writing was found"
