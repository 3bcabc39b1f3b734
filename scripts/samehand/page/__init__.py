"""What is on a photograph, read once for the letter finder and the strokes alike."""
