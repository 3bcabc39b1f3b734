"""One module a file format. Each writes what a file marks into a `marks.MarkFile`."""
