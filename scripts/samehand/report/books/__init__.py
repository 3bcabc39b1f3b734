"""A book's stints for the scholar: the band of pages, the lines about each change, and TEI."""
