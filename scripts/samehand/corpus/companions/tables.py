"""Tell the tables that go with photographs by their names."""

PAGES, REGIONS = "pages", "regions"
_SUFFIXES = ("csv", "tsv", "tab", "xlsx", "xlsm")


def kind_of(name: str) -> str:
    """PAGES or REGIONS for a file of that name, in any capitals; else ``""``."""
    stem, _, suffix = name.rpartition("/")[2].casefold().partition(".")
    # Windows hides suffixes, so that pages.csv.csv is easily saved.
    return stem if stem in (PAGES, REGIONS) and all(part in _SUFFIXES for part in suffix.split(".")) else ""
