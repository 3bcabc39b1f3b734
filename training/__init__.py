"""Render synthetic letters, and train the networks that samehand ships on those alone.

Strokes are arrays of (x, y), with y down. Pictures are float32, and heights are in pixels.
"""
