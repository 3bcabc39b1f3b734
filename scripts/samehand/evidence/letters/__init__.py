"""From the cells of two documents to their gap, and how well it is known."""
