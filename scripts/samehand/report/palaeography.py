"""The palaeographic table: hands and their documents by letters, with each hand's mean outlines."""

import math
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import cv2
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from samehand.outline.traced import Outline
from samehand.report.figures.drawing import BLUE, GREY, INK, PALE, RULE, SKY, Drawing, label, text_width
from samehand.report.results import Document, Results
from samehand.store.gallery import Picture

#: The paths are drawn in a square of this side.
SIDE = 112

_RADIUS = 0.25 * SIDE
_MOST_STRETCH = 1.3
_FRACTION_BITS = 4


@dataclass(frozen=True)
class Letterform:
    """SVG paths, to be filled by the even-odd rule, from ``samples`` letters laid over one another.

    ``wide`` surrounds the places where at least a quarter of them have ink and ``core`` those where three
    quarters have. ``mean`` surrounds the most inked places that make up the area of an average sample
    (Vorob'ev's mean of a random set), so it matches no points and survives holes and broken strokes.
    """

    mean: str
    wide: str
    core: str
    samples: int

    @property
    def is_thin(self) -> bool:
        """So few samples agree with themselves, and would pass for a very steady hand."""
        return self.samples < 3


def mean_form(outlines: Sequence[Outline]) -> Letterform:
    """The samples are brought to one centre and size, and most of the way to their median proportions."""
    centres, spreads = _frames(outlines)
    radii = np.linalg.norm(spreads, axis=1, keepdims=True)
    proportions = spreads / radii
    stretch = (np.median(proportions, axis=0) / proportions).clip(1 / _MOST_STRETCH, _MOST_STRETCH)
    unit = 1 << _FRACTION_BITS
    scales = stretch * _RADIUS / radii * unit
    shifts = SIDE / 2 * unit - centres * scales
    inked = np.zeros((len(outlines), SIDE, SIDE), np.uint8)
    for outline, scale, shift, layer in zip(outlines, scales, shifts, inked, strict=True):
        rings = [(ring * scale + shift).astype(np.int32) for ring in outline.rings]
        cv2.fillPoly(layer, rings, 1, shift=_FRACTION_BITS)
    share = cv2.GaussianBlur(inked.sum(0, dtype=np.uint16) / np.float32(len(outlines)), (9, 9), 1.8)
    area = max(1, round(float(share.sum())))
    level = np.partition(share.ravel(), -area)[-area]
    return Letterform(_path(share >= level), _path(share >= 0.25), _path(share >= 0.75), len(outlines))


def _frames(outlines: Sequence[Outline]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The centre of each outline and its deviation along x and y, with its edges weighted by length."""
    rings = [ring for outline in outlines for ring in outline.rings]
    points, sizes = np.concatenate(rings).astype(np.float64), np.array([len(ring) for ring in rings])
    starts = np.cumsum(sizes) - sizes
    following = np.arange(1, len(points) + 1)
    following[starts + sizes - 1] = starts
    step = points[following] - points
    middle, length = points + step / 2, np.hypot(step[:, :1], step[:, 1:])
    firsts = starts[np.cumsum([0, *(len(outline.rings) for outline in outlines[:-1])])]
    sums = np.add.reduceat(np.hstack([length, length * middle, length * (middle**2 + step**2 / 12)]), firsts)
    centres = sums[:, 1:3] / sums[:, :1]
    return centres, np.sqrt(np.maximum(sums[:, 3:] / sums[:, :1] - centres**2, 1e-9))


def _path(region: NDArray[np.bool_]) -> str:
    contours, _ = cv2.findContours(region.view(np.uint8), cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)
    rings = (cv2.approxPolyDP(contour, 0.9, True).ravel().tolist() for contour in contours)
    return "".join(f"M{' '.join(map(str, ring))}z" for ring in rings if len(ring) >= 6)


_MOST_CELLS, _MOST_LETTERS, _LETTERS_ACROSS = 5_000, 56, 28
_MOST_AVERAGED, _FEWEST_AVERAGED, _AVERAGED_IN_ALL = 16, 6, 12_000
_SPECIMENS = 5
_CELL = 48

Place = tuple[str, str]


@dataclass(frozen=True)
class Palaeography:
    """``groups`` has the documents of each hand that there is room for, and the undecided ones under "".

    ``tiles`` has the most typical sample of a document and letter. ``averaged`` names the samples behind the
    mean form of a hand and letter: evenly spread from its most typical to its least, so the spread is fair.
    """

    letters: list[str]
    commonest: list[str]
    letters_left_out: int
    groups: dict[str, list[Document]]
    tiles: dict[Place, int]
    averaged: dict[Place, list[str]]

    @classmethod
    def plan(cls, results: Results, clips: pd.DataFrame) -> "Palaeography":
        """The table for the commonest letters and the largest hands, from the ``clips`` that the page has."""
        counts = Counter(results.samples["letter"].sort_values())
        letters = sorted((letter for letter, _ in counts.most_common(_MOST_LETTERS)), key=alphabetical)
        commonest = sorted((letter for letter, _ in counts.most_common(_SPECIMENS)), key=alphabetical)
        groups = defaultdict(list)
        for document in results.by_hand[: _MOST_CELLS // max(1, len(letters))]:
            groups[document.hand].append(document)
        typical = clips.loc[clips["rank"] == 0, ["document", "letter", "tile"]].to_numpy().tolist()
        tiles = {(document, letter): tile for document, letter, tile in typical}

        hand_of = {document.name: document.hand for document in results.documents}
        pools = defaultdict(list)
        for sample, document, letter in results.samples[["id", "document", "letter"]].to_numpy().tolist():
            if (hand := hand_of[document]) and hand in groups and letter in letters:
                pools[hand, letter].append(sample)
        most = min(_MOST_AVERAGED, max(_FEWEST_AVERAGED, _AVERAGED_IN_ALL // max(1, len(pools))))
        averaged = {
            place: [pool[(2 * i + 1) * len(pool) // (2 * most)] for i in range(most)] if pool[most:] else pool
            for place, pool in pools.items()
        }
        return cls(letters, commonest, len(counts) - len(letters), dict(groups), tiles, averaged)

    @property
    def parts(self) -> list[list[str]]:
        """The letters, dealt into tables that are narrow enough for a page."""
        width = math.ceil(len(self.letters) / max(1, math.ceil(len(self.letters) / _LETTERS_ACROSS)))
        return [self.letters[start : start + width] for start in range(0, len(self.letters), width or 1)]

    def forms(self, pictures: Mapping[str, Picture]) -> dict[Place, Letterform]:
        """The mean form of each hand and letter."""
        return {
            place: mean_form([outline for sample in samples if (outline := pictures[sample].outline)])
            for place, samples in self.averaged.items()
        }

    def draw(self, forms: Mapping[Place, Letterform], titles: Mapping[str, str]) -> Drawing:
        """The mean forms alone, as a figure. ``titles`` has each hand's name in full."""
        hands = {hand: label(titles[hand]) for hand in self.groups if hand}
        left, top = 16 + max(map(text_width, hands.values())), 28
        width, bottom = left + _CELL * len(self.letters), top + _CELL * len(hands)
        drawing = Drawing(max(width, 600), bottom + 30, "Mean outlines of the letters of each hand")
        for column, letter in enumerate(self.letters):
            size = 15 * min(1.0, (_CELL - 4) / text_width(letter, 15))
            drawing.text(left + (column + 0.5) * _CELL, 14, letter, "middle", font_size=size)
        for row, (hand, title) in enumerate(hands.items()):
            y = top + row * _CELL
            drawing.line([(0, y), (width, y)], RULE)
            drawing.text(4, y + _CELL / 2, title)
            for column, letter in enumerate(self.letters):
                if form := forms.get((hand, letter)):
                    placing = f"translate({left + column * _CELL:.1f} {y}) scale({_CELL / SIDE:.4f})"
                    _draw_form(drawing, form, placing)
        drawing.key(4, bottom + 16, [(SKY, "ink in a quarter of the samples"), (BLUE, "in three quarters")])
        drawing.text(340, bottom + 16, "line: mean outline; grey: under three samples", fill=GREY)
        return drawing


def _draw_form(drawing: Drawing, form: Letterform, placing: str) -> None:
    wide, core, line = (PALE, RULE, GREY) if form.is_thin else (SKY, BLUE, INK)
    drawing.add("path", d=form.wide, fill=wide, fill_rule="evenodd", transform=placing)
    drawing.add("path", d=form.core, fill=core, fill_rule="evenodd", transform=placing)
    drawing.add("path", d=form.mean, fill="none", stroke=line, stroke_width=2, transform=placing)


def alphabetical(letter: str) -> tuple[bool, str, str]:
    """A key by which the lunate sigma stands where sigma does, and ``Gamma`` before ``Delta``."""
    key = letter.replace("Ϲ", "Σ").replace("ϲ", "σ")
    with suppress(KeyError):
        key = unicodedata.lookup(f"GREEK CAPITAL LETTER {key.upper().replace('LAMBDA', 'LAMDA')}")
    return len(key) > 1, key.casefold(), letter
