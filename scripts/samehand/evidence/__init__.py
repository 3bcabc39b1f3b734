"""What letters and strokes say of each pair of documents, before any verdict."""
