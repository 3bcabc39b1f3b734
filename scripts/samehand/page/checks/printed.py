"""Tell print from handwriting: the recogniser is sure of it, and its repeated letters are alike.

Reading every line would be slow. So the few places with the evenest baseline are read first. If one of them
may be print, the runs of letters in the same type are gathered from all lines, and judged together.
"""

import statistics
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from itertools import chain, combinations

import cv2
import numpy as np

from samehand.page.checks.sample import sample_of
from samehand.page.ink import blurred
from samehand.page.networks import ROWS, recognise
from samehand.page.reading import Line, Pixels, Plane, Reading, Span

STRIP_LETTER = 16  # Pixels, where the baseline is measured.

_WINDOW = 6 * STRIP_LETTER
_SEEDS = 3
_SURE, _VERY_SURE = 0.9, 0.975  # The recogniser's mean confidence.
# The median correlation of two impressions of one letter. A regular book hand reaches 0.94, but the
# recogniser is less sure of it than of worn type.
_IDENTICAL, _CLEAN, _WORN = 0.975, 0.95, 0.82
_CLEAN_PAIRS, _WORN_PAIRS = 3, 15
_EVEN = 2.0  # The mean evenness of worn type is more, and that of neat capitals less.
_SAME_TYPE, _SPREAD = 0.72, 0.12  # The least correlation within a type; how far below its median that may be.
_RUN = 0.2  # By so much in all, the letters of a run of print exceed that least correlation.
_CORE = 6  # Pixels to each side of a character's middle that are compared.
_SLACK, _RISE = 7, 5  # Pixels that it may shift, along and across the line.
_MOST_COLUMNS = 2400
_MOST_IMPRESSIONS = 5
_BRIDGED = 4  # Characters.


@dataclass(frozen=True, eq=False)
class _Glyph:
    """A character as it was read, with the ``ink`` round it. Its ``place`` is a share of its ``line``."""

    line: int
    place: float
    number: int
    confidence: float
    ink: Plane


_Run = list[_Glyph]


def printed_spans(grey: Pixels, reading: Reading, strips: Sequence[Pixels]) -> dict[int, list[Span]]:
    """What is printed or typed of the lines of an upright reading, by their numbers.

    ``strips`` has each line straightened, with ``STRIP_LETTER`` pixels to a letter.
    """

    @cache
    def glyphs_of(number: int, size: float) -> _Run:
        return list(_glyphs(number, _ink(grey, reading, reading.lines[number], size)))

    evenness = [_evenness(strip) for strip in strips]
    evenest = sorted(range(len(strips)), key=lambda number: -evenness[number].max())[:_SEEDS]
    found: list[_Run] = []
    for number in evenest:
        (start, stop), size = _best_window(evenness[number]), reading.lines[number].letter_size
        if any(run[0].line == number for run in found):
            continue
        first = recognise(_ink(grey, reading, reading.lines[number].part(start, stop), size))
        if len(first.confidence) < 4 or np.quantile(first.confidence, 0.35) < _VERY_SURE:
            continue
        runs = [[glyph for glyph in glyphs_of(number, size) if start < glyph.place < stop]]
        for numbers, pairs in (evenest, _CLEAN_PAIRS), (range(len(strips)), _WORN_PAIRS):
            lines = [glyphs_of(line, size) for line in numbers]
            runs = _in_same_type(runs, lines)
            along = [
                evenness[glyph.line][int(glyph.place * (len(evenness[glyph.line]) - 1))]
                for glyph in chain(*runs)
            ]
            if not runs or not _is_print(runs, float(np.mean(along)), pairs):
                break
        else:
            sure, wider = set(chain(*runs)), _runs_like(runs, lines, _SAME_TYPE - _SPREAD)
            found += runs + [run for run in wider if sure.intersection(run)]  # With their most worn letters.
    return {number: _spans(found, number) for number in sorted({run[0].line for run in found})}


def _evenness(strip: Pixels) -> Plane:
    """For each column of a line, how well the feet of the letters round it lie in one row."""
    ink = cv2.morphologyEx(strip, cv2.MORPH_BLACKHAT, np.ones((1, STRIP_LETTER + 1), np.uint8))  # No ruling.
    edges, width = np.diff(ink.astype(np.float32), axis=0), min(strip.shape[1], _WINDOW)
    if width < 2 * STRIP_LETTER:
        return np.zeros(strip.shape[1], np.float32)
    feet = -cv2.blur(edges[len(edges) // 2 :], (width, 1)).min(axis=0)
    every = cv2.blur(np.abs(edges).mean(axis=0, keepdims=True), (width, 1))[0]
    evenness = (feet / (np.maximum(every, np.median(every) / 2) + 0.1))[width // 2 :][
        : len(every) - width + 1
    ]
    return np.pad(evenness, (width // 2, (width - 1) // 2), mode="edge")


def _best_window(evenness: Plane) -> Span:
    start = max(min(int(evenness.argmax()) - _WINDOW // 2, len(evenness) - _WINDOW), 0)
    return start / len(evenness), min((start + _WINDOW) / len(evenness), 1)


def _ink(grey: Pixels, reading: Reading, line: Line, size: float) -> Plane:
    return sample_of(grey, replace(reading, lines=(line,), letter_size=size)).line()


def _glyphs(line: int, ink: Plane) -> Iterator[_Glyph]:
    # Saturated and blurred, heavy and light impressions look more alike. What all letters share is taken off.
    reach, shapes = _CORE + _SLACK, blurred((1.6 * ink).clip(0, 1), 1)
    shapes = np.pad(shapes - cv2.blur(shapes, (2 * _CORE + 1, 1)), ((_RISE, _RISE), (reach, reach + ROWS)))
    for left in range(0, ink.shape[1], _MOST_COLUMNS):
        read = recognise(ink[:, left : left + _MOST_COLUMNS])
        for x, number, confidence in zip(read.places + left, read.numbers, read.confidence, strict=True):
            yield _Glyph(line, min(x / ink.shape[1], 1), number, confidence, shapes[:, x : x + 2 * reach + 1])


@lru_cache(maxsize=4096)
def _likeness(one: _Glyph, other: _Glyph) -> float:
    return float(
        cv2.matchTemplate(one.ink, other.ink[_RISE:-_RISE, _SLACK:-_SLACK], cv2.TM_CCOEFF_NORMED).max()
    )


def _impressions(runs: Sequence[_Run]) -> dict[int, _Run]:
    """A few sure impressions of each character, from all over the runs."""
    glyphs: dict[int, _Run] = {}
    for glyph in chain(*runs):
        if glyph.confidence > _SURE:
            glyphs.setdefault(glyph.number, []).append(glyph)
    return {number: same[:: -(-len(same) // _MOST_IMPRESSIONS)] for number, same in glyphs.items()}


def _repetitions(runs: Sequence[_Run]) -> list[float]:
    return [_likeness(*pair) for same in _impressions(runs).values() for pair in combinations(same, 2)]


def _in_same_type(runs: list[_Run], lines: Sequence[_Run]) -> list[_Run]:
    """The runs of these lines whose letters are like those of the given runs, or like theirs in turn."""
    for _ in range(3):
        least = max(_SAME_TYPE, float(np.median(_repetitions(runs) or [0])) - _SPREAD)
        runs = _runs_like(runs, lines, least)
    return runs


def _runs_like(runs: Sequence[_Run], lines: Sequence[_Run], least: float) -> list[_Run]:
    impressions = _impressions(runs)
    return [
        line[part]
        for line in lines
        for part in _rising([_gain(glyph, impressions.get(glyph.number, []), least) for glyph in line])
        if part.stop - part.start > 2
    ]


def _gain(glyph: _Glyph, impressions: _Run, least: float) -> float:
    """How much a character speaks for being in the type of these impressions of it."""
    if alike := [_likeness(glyph, other) for other in impressions if other is not glyph]:
        return max(statistics.median(alike) - least, -_RUN / 2)
    return 0.0 if glyph.confidence > _VERY_SURE else -_RUN / 4


def _rising(gains: Sequence[float]) -> Iterator[slice]:
    """The stretches over which the sum of the gains rises by ``_RUN``, and nowhere falls by as much."""
    start, stop, total, peak = 0, 0, 0.0, 0.0
    for after, gain in enumerate([*gains, -np.inf], start=1):
        total += gain
        if total > peak:
            peak, stop = total, after
        elif total < max(peak - _RUN, 0):
            if peak > _RUN:
                yield slice(start, stop)
            start, total, peak = after, 0.0, 0.0


def _is_print(runs: Sequence[_Run], evenness: float, worn_pairs: int) -> bool:
    """Worn type needs an even baseline, and so many pairs of impressions."""
    if len(alike := _repetitions(runs)) < _CLEAN_PAIRS:
        return False
    confidence, repetition = np.mean([glyph.confidence for glyph in chain(*runs)]), np.median(alike)
    if evenness > _EVEN and confidence > _VERY_SURE:
        return bool(repetition > (_WORN if len(alike) >= worn_pairs else _CLEAN))
    return bool(confidence > _SURE and repetition > _IDENTICAL)


def _spans(runs: Sequence[_Run], line: int) -> list[Span]:
    """The parts of a line that these runs fill, with the short gaps between them and to its ends."""
    spans: list[Span] = []
    for run in sorted((run for run in runs if run[0].line == line), key=lambda run: run[0].place):
        step = (run[-1].place - run[0].place) / (len(run) - 1)
        start, stop, gap = run[0].place - step, run[-1].place + step, _BRIDGED * step
        if spans and start - spans[-1][1] < gap:
            start, stop = spans[-1][0], max(stop, spans.pop()[1])
        spans.append((0.0 if start < gap else start, 1.0 if stop > 1 - gap else stop))
    return spans
