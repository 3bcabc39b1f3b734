"""From the strokes of documents to the similarities of their pairs."""
