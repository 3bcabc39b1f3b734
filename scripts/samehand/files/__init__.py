"""Read and write text, tables, workbooks, markup and images, within limits. Knows nothing of letters."""
