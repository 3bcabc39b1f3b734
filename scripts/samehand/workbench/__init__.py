"""The workbench in the browser. It edits the plain files of a folder, and starts ``samehand run``."""
