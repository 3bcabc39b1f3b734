"""A folder of photographs with its tables and settings, as the workbench reads and edits them."""
