"""Render synthetic letters and lines. The shipped networks are trained on these alone.

Strokes are arrays of (x, y), with y down. Pictures are float32, and heights are in pixels.
"""
