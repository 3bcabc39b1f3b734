"""From the bands of a scan to the lines of the main text, in columns and in reading order.

Everything here is in the level frame of the scan. Lengths of constants are in letters.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, sparse

from samehand.page.lines.scanning import LETTER_PER_THICKNESS, Scan
from samehand.page.lines.tracking import Band, across, usual_thickness, weighted_median
from samehand.page.reading import Mask, Plane

Column = list[Band]

_SURE = 0.55  # The least score of a band.
_SMALLEST, _LARGEST = 0.45, 1.7  # Against the usual thickness. Beyond are glosses, titles and drawings.
_SMALLER = 0.8  # A script of less than this thickness, with lines closer by as much, is a gloss.
_FAINTEST = 0.4  # Against the usual ink. Below are show-through and offsets.
_GUTTER = 0.3  # At most this share of a column's lines reach into the gutter beside it.
_LEAST_LINES, _MANY_LINES = 3, 15  # Of a column.
_LEANS = (0.0, -0.025, 0.025)  # A gutter need not be square to the lines.
_NARROWEST = 2.5  # A narrower column holds the initials of the next.
_WIDEST_TEAR = 5.0  # A narrower gap in a rough surface parts no columns.
_WIDEST_GAP = 2.5  # Within a line.
_SHORTEST = 1.2
_LEAST_BLOCK = 12.0  # The writing of a block that stands alone. Less is a stamp, a number or a catchword.


class _Gutter(NamedTuple):
    """The line x + ``lean`` × y between two columns, and how many lines of writing cross it."""

    x: float
    lean: float
    crossings: float


class TextLayout(NamedTuple):
    """The ``columns`` from left to right, each with its lines from the top, and the ``margins`` that are left
    out. So are bands far fainter than the rest, which hold ``faint`` letters."""

    columns: list[Column]
    margins: list[Column]
    faint: float


def main_text(scan: Scan, sides: tuple[float, float]) -> TextLayout:
    """Sort the bands of a scan.

    ``sides`` are the x of the photograph's left and right edges, by which a facing page may be cut.
    """
    bands = [band for band in scan.bands if band.score > _SURE]
    if not sum(band.support for band in bands):
        return TextLayout([], [], 0)
    thickness = usual_thickness(bands)
    letter = LETTER_PER_THICKNESS * thickness
    inks = np.array([ink_of(band, scan.darkness) for band in bands])
    usual_ink = weighted_median(inks, [band.support for band in bands])
    faint = sum(band.support for band, ink in zip(bands, inks, strict=True) if ink <= _FAINTEST * usual_ink)
    bands = [
        band
        for band, ink in zip(bands, inks, strict=True)
        if ink > _FAINTEST * usual_ink and _SMALLEST < band.thickness / thickness < _LARGEST
    ]
    # The detector may bridge a narrow gutter, so a band counts only where there is ink.
    inked = (
        cv2.dilate(scan.darkness, np.ones((round(thickness), round(0.5 * letter) + 1)))
        > _FAINTEST * usual_ink
    )
    columns = [_lines(column, letter) for column in _columns(bands, scan, inked | ~scan.surface, letter)]
    every = [[line for line in lines if line.length > _SHORTEST * letter] for lines in columns]
    columns = _without_margins([lines for lines in every if lines], sides, letter)
    lines = [line for column in columns for line in column]
    kept = _in_blocks(_without_glosses(lines, thickness), letter) if lines else []
    main = [column for lines in columns if (column := [line for line in lines if line in kept])]
    return TextLayout(main, [lines for lines in every if lines and lines not in columns], faint)


def ink_of(band: Band, darkness: Plane) -> float:
    """The darkness of a band's strokes."""
    return float(np.percentile(across(band, darkness, np.linspace(-0.5, 0.5, 5) * band.thickness), 90))


def _columns(bands: list[Band], scan: Scan, inked: Mask, letter: float) -> list[list[Band]]:
    """Cut at the clearest gutter, again and again. A band that bridges a gutter is cut too."""
    gutters = (gutter for lean in _LEANS for gutter in _gutters(bands, scan, inked, letter, lean))
    middle = float(np.median([band.left for band in bands] or [0]))  # Halving keeps a roll's cuts quick.
    gutter = min(gutters, key=lambda gutter: (gutter.crossings, abs(gutter.x - middle)), default=None)
    if gutter is None:
        return [bands]
    left, right = [], []
    for band in bands:
        x = gutter.x + gutter.lean * float(band.y_at(gutter.x))
        if band.left + 2 * letter < x < band.right - 2 * letter:
            left.append(_part(band, band.left, x - 1))
            right.append(_part(band, x + 1, band.right))
        else:
            (left if band.left + band.right < 2 * x else right).append(band)
    if not left or not right:
        return [bands]
    return _columns(left, scan, inked, letter) + _columns(right, scan, inked, letter)


def _gutters(bands: list[Band], scan: Scan, inked: Mask, letter: float, lean: float) -> Iterator[_Gutter]:
    """The strips of this lean that few lines cross, with a column on each side."""
    worn, (height, width) = scan.shown.ink_only, scan.text.shape
    rim = int(abs(lean) * height) + 1
    cover, spanned, on_surface = np.zeros((3, width + 2 * rim))
    long = [band for band in bands if band.length > 2.5 * letter]
    for band in long:
        xs = np.arange(int(band.left), int(band.right) + 1)
        ys = band.y_at(xs).astype(int)
        shift = rim - round(lean * ys[0])
        cover[xs + shift] += inked[ys, xs]
        spanned[xs + shift] += 1
        on_surface[shift : shift + width] += scan.surface[ys[0]] / len(long)
    beside = np.minimum(np.maximum.accumulate(cover), np.maximum.accumulate(cover[::-1])[::-1])
    # In a few lines, the spaces between words may lie above one another; on papyrus, so may worn places.
    cover = np.where((beside < _MANY_LINES) | worn, spanned, cover)
    valleys, _ = ndimage.label((cover <= _GUTTER * beside) & (beside >= _LEAST_LINES))
    written = np.flatnonzero(beside >= _LEAST_LINES)
    for (valley,) in ndimage.find_objects(valleys):
        tear = worn and valley.stop - valley.start < _WIDEST_TEAR * letter and on_surface[valley].mean() < 0.6
        if not tear and min(valley.start - written[0], written[-1] - valley.stop) > _NARROWEST * letter:
            least = cover[valley].min()
            yield _Gutter(
                valley.start - rim + float(np.median(np.flatnonzero(cover[valley] == least))), lean, least
            )


def _part(band: Band, left: float, right: float) -> Band:
    xs = np.array([left, *(x for x in band.centre[:, 0] if left < x < right), right])
    return replace(band, centre=np.column_stack([xs, band.y_at(xs)]).astype(np.float32))


def _lines(bands: list[Band], letter: float) -> Column:
    """Chain the bands of a column into rows, nearest first. A row is one line, unless it has wide gaps."""
    if not bands:
        return []
    starts, ends = (np.array([band.centre[end] for band in bands]) for end in (0, -1))
    gap, rise = np.moveaxis((starts[None] - ends[:, None]) / letter, 2, 0)
    onward = (starts[None, :, 0] > starts[:, None, 0]) & (ends[None, :, 0] > ends[:, None, 0])
    possible = onward & (gap > -0.5) & (np.abs(rise) < np.minimum(0.4 + 0.02 * gap, 0.6))
    following: dict[int, int] = {}
    followed: set[int] = set()
    for first, second in np.argwhere(possible)[np.argsort((gap + 4 * np.abs(rise))[possible])].tolist():
        if first not in following and second not in followed:
            following[first] = second
            followed.add(second)
    rows = []
    for first in sorted(set(range(len(bands))) - followed):
        row = [first]
        while row[-1] in following:
            row.append(following[row[-1]])
        rows.append(row)
    rows.sort(key=lambda row: np.concatenate([bands[number].centre[:, 1] for number in row]).mean())
    lines = []
    for row in rows:
        breaks = [place + 1 for place, pair in enumerate(pairwise(row)) if gap[pair] > _WIDEST_GAP]
        lines += [_joined([bands[number] for number in part]) for part in np.split(row, breaks)]
    return lines


def _joined(bands: list[Band]) -> Band:
    points = np.concatenate([band.centre for band in bands])
    onward = np.diff(np.maximum.accumulate(points[:, 0]), prepend=-np.inf) > 0
    lengths = [band.length for band in bands]
    thickness, score = np.average([(band.thickness, band.score) for band in bands], axis=0, weights=lengths)
    return Band(points[onward], float(thickness), float(score))


def _without_margins(columns: list[Column], sides: tuple[float, float], letter: float) -> list[Column]:
    """Without the narrow columns that the photograph's edge cuts, and those in a smaller script."""
    if len(columns) < 2:
        return columns
    spans = [(min(line.left for line in lines), max(line.right for line in lines)) for lines in columns]
    main = int(np.argmax([sum(line.length * line.thickness for line in lines) for lines in columns]))
    pitch, kept = _pitch(columns[main], _distances(columns[main])), []
    for lines, (left, right) in zip(columns, spans, strict=True):
        cut = min(left - sides[0], sides[1] - right) < 1.5 * letter
        narrow = right - left < 0.4 * (spans[main][1] - spans[main][0])
        apart = max(left - spans[main][1], spans[main][0] - right) > 2 * letter
        thinner = usual_thickness(lines) < _SMALLER * usual_thickness(columns[main])
        closer = _pitch(lines, _distances(lines)) < _SMALLER * pitch
        if not (cut and narrow and apart) and not (thinner and closer):
            kept.append(lines)
    return kept


def _distances(lines: list[Band]) -> NDArray[np.float64]:
    """How far each line (column) lies below each (row), where they overlap; infinity if they do not."""
    lefts, rights = np.array([(line.left, line.right) for line in lines]).T
    begin, end = np.maximum.outer(lefts, lefts), np.minimum.outer(rights, rights)
    heights = np.array([line.y_at(row) for line, row in zip(lines, (begin + end) / 2, strict=True)])
    return np.where((end > begin) & ~np.eye(len(lines), dtype=bool), heights.T - heights, np.inf)


def _pitch(lines: list[Band], distances: NDArray[np.float64]) -> float:
    """The usual distance from a line to the next, or 0 if no line has another below it."""
    below = np.where(distances > 0, distances, np.inf).min(axis=1)
    found = np.isfinite(below)
    return (
        weighted_median(below[found], np.array([line.length for line in lines])[found]) if found.any() else 0
    )


def _without_glosses(lines: list[Band], thickness: float) -> list[Band]:
    """Without the lesser lines that are squeezed in beside a longer one, and the thin ones off the ruling."""
    distances = _distances(lines)
    pitch = _pitch(lines, distances) or 2 * thickness
    lengths, thicknesses = np.array([(line.length, line.thickness) for line in lines]).T
    near = np.abs(distances) < np.minimum(0.62 * pitch, 2.2 * thicknesses)
    lesser = (lengths[:, None] < 0.4 * lengths) | (thicknesses[:, None] < _SMALLER * thicknesses)
    squeezed = (near & lesser & (lengths[:, None] < lengths)).any(axis=1)
    on_ruling = np.abs(np.abs(distances).min(axis=1) / pitch - 1) < 1 - _SMALLER
    kept = ~squeezed & (on_ruling | (thicknesses > 0.7 * thickness))
    return [line for line, keep in zip(lines, kept, strict=True) if keep]


def _in_blocks(lines: list[Band], letter: float) -> list[Band]:
    """The lines of the blocks that hold enough writing. Lines above one another make a block."""
    if not lines:
        return []
    distances = _distances(lines)
    near = np.abs(distances) < 1.5 * min(_pitch(lines, distances), 3 * letter)
    blocks = sparse.csgraph.connected_components(near, directed=False)[1]
    writing = np.bincount(blocks, [line.length / letter - 1 for line in lines])
    enough = writing >= min(_LEAST_BLOCK, 0.1 * writing.sum())
    return [line for line, block in zip(lines, blocks, strict=True) if enough[block]]
