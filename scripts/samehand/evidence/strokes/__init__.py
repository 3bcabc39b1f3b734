"""From the strokes of documents to the measures of their pairs."""

from samehand.evidence.strokes.record import StrokeEvidence, stroke_evidence

__all__ = ["StrokeEvidence", "stroke_evidence"]
