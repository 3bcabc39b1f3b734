"""Tell print from handwriting: the recogniser is sure of it, and its repeated letters are identical."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import combinations

import cv2
import numpy as np

from samehand.page.checks.sample import sample_of
from samehand.page.networks import ROWS, Characters, recognise
from samehand.page.reading import Line, Pixels, Plane, Reading

_SURE = 0.9  # The mean confidence, from which a line may be print.
_IDENTICAL = 0.93  # The median correlation of two impressions of one letter.
_LEAST_PAIRS = 3
_CORE, _SLACK = 7, 8  # Pixels each way from a character's middle that are compared, and that it may shift.
_MOST_COLUMNS = 1600
_MOST_AT_EDGE = 6


def is_print(reads: Iterable[tuple[Plane, Characters]]) -> bool:
    """Are these upright pieces of line, with the characters read in them, printed or typed?"""
    sure = []
    for ink, read in reads:  # Reading is costly, and handwriting mostly fails at once.
        if not is_sure(read):
            return False
        sure.append((ink, read))
    return repetition(sure) > _IDENTICAL


def is_sure(read: Characters) -> bool:
    return len(read.confidence) > 3 and float(read.confidence.mean()) > _SURE


def repetition(reads: list[tuple[Plane, Characters]]) -> float:
    """How alike the repeated letters are. It is 0 if too few are repeated."""
    reach = _CORE + _SLACK
    cells: dict[int, list[Plane]] = {}
    for ink, read in reads:
        padded = np.pad(ink, ((2, 2), (reach, 3 * reach)))
        for number, x in zip(read.numbers.tolist(), read.places.tolist(), strict=True):
            cells.setdefault(number, []).append(padded[:, x : x + 2 * reach + 1])
    alike = [
        float(cv2.matchTemplate(one, other[2 : ROWS + 2, _SLACK:-_SLACK], cv2.TM_CCOEFF_NORMED).max())
        for same in cells.values()
        for one, other in combinations(same[:4], 2)
    ]
    return float(np.median(alike)) if len(alike) >= _LEAST_PAIRS else 0.0


def printed_lines(grey: Pixels, reading: Reading) -> list[Line]:
    """The captions and headings: lines of print at the top and foot of a page that stand apart."""
    down = np.array([-1, 1]) * sum(line.centre[-1] - line.centre[0] for line in reading.lines)[::-1]
    places = np.array([line.centre.mean(axis=0) @ down for line in reading.lines]) / np.linalg.norm(down)
    order = np.argsort(places)
    steps = np.diff(places[order])
    steps = steps[steps > 0.7 * reading.letter_size]
    pitch = float(np.median(steps)) if len(steps) else 0.0
    found: list[Line] = []
    for inwards in order, order[::-1]:
        lines = [reading.lines[number] for number in inwards[:_MOST_AT_EDGE]]
        apart = np.abs(np.diff(places[inwards[:4]])).max(initial=0) > 1.3 * pitch
        if apart or abs(np.log(lines[0].letter_size / reading.letter_size)) > 0.2:
            found += _while_printed(grey, reading, [line for line in lines if line not in found])
    return found


def _while_printed(grey: Pixels, reading: Reading, lines: list[Line]) -> Iterator[Line]:
    for line in lines:
        if not line_is_printed(grey, reading, line):
            return
        yield line


def line_is_printed(grey: Pixels, reading: Reading, line: Line) -> bool:
    """Is this line of an upright reading printed? Most handwriting is told by its first few letters."""
    ink = sample_of(grey, replace(reading, lines=(line,), letter_size=line.letter_size)).line()[
        :, :_MOST_COLUMNS
    ]
    return is_sure(recognise(ink[:, : 4 * ROWS])) and is_print([(ink, recognise(ink))])
