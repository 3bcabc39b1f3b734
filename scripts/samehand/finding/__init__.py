"""Learn letters from the user's marks, and find them on other pages."""

#: Raise it when the same marks would give another finder.
FINDER_VERSION = 1
#: Raise it when the same finder would find other letters.
SEARCH_VERSION = 2
