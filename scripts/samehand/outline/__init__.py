"""Turn clips into outlines, and outlines into the arrays that registration reads.

Coordinates are (x, y) with x to the right and y down. Pixel corners lie at whole numbers, so the centre
of the top left pixel is (0.5, 0.5).
"""

#: Raise this whenever the same clips would give other outlines or shapes, as with new weights: stored ones
#: are then made again.
OUTLINE_VERSION = 3
