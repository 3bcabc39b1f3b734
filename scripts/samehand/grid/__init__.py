"""The grid of cells: which a corpus has, which are worth computing, and a stream of them."""
