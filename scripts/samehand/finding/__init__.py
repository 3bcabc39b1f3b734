"""Find a page's writing surface, learn letters from the user's marks, and find them on other pages."""

#: Raise it when the same marks would teach another finder, or the same finder find other letters.
FINDER_VERSION = 1
