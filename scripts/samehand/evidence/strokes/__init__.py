"""From the strokes of two documents to their likeness."""
