"""Synthetic inscriptions: lines of capitals that are set out on a slab, cut, lit and photographed."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from PIL import Image

from samehand.example.alphabet import FORMS, LATIN_FORMS, POINTS
from samehand.example.camera import Camera, photograph, random_camera
from samehand.example.pages import LetterBox
from samehand.example.relief import (
    FINE,
    Cut,
    Light,
    Relief,
    Strokes,
    carve,
    draw_strokes,
    random_light,
    random_surface,
)
from samehand.example.scribes import Scribe, drift, invent_scribes, pen_paths
from samehand.example.synthetic import write_rows


@dataclass(frozen=True)
class Spacing:
    """How letters of ``height`` pixels are set out. The other lengths are in letter heights.

    ``gap`` lies between two letters and ``leading`` between two lines. With a ``pitch``, the letters stand
    in a grid of columns (stoichedon). ``wander`` is how far a line strays from the straight.
    """

    height: float
    gap: float = 0.22
    leading: float = 0.45
    pitch: float = 0.0
    wander: float = 0.02


def set_out(
    lines: Iterable[Iterable[str]],
    draw: Callable[[str], Strokes],
    spacing: Spacing,
    rng: Generator,
) -> Iterator[tuple[str, Strokes]]:
    """Each letter with its strokes in pixels, from the origin. ``draw`` gives them in letter heights."""
    for row, line in enumerate(lines):
        x, y, rise = 0.0, 0.5 + row * (1 + spacing.leading), rng.normal(0, spacing.wander / 4)
        for column, letter in enumerate(line):
            strokes = draw(letter)
            left, right = strokes[..., 0].min(), strokes[..., 0].max()
            if spacing.pitch:
                x = (column + 0.5) * spacing.pitch - (right - left) / 2
            elif right - left < 0.2:  # An upright needs room on both sides, however close the rest stand.
                left, right = left - 0.06, right + 0.06
            place = x - left, y + rise * x + rng.normal(0, spacing.wander)
            yield letter, (strokes + place) * spacing.height
            x += right - left + spacing.gap + rng.normal(0, 0.05)


def add_crack(cuts: NDArray[np.uint8], size: tuple[int, int], width: float, rng: Generator) -> None:
    """Draw a jagged crack of about ``width`` pixels, right across a slab of this width and height."""
    headings = rng.uniform(0, 6.3) + np.cumsum(rng.normal(0, 0.1, 90)) + rng.normal(0, 0.45, 90)
    path = np.cumsum(max(size) / 50 * np.column_stack([np.cos(headings), np.sin(headings)]), 0)
    path += rng.uniform(0, size) - path[45]
    draw_strokes(cuts, np.stack([path[:-1], path[1:]], 1), 1, Cut(width, 0.4, 1), rng)


def add_rule(cuts: NDArray[np.uint8], ends: NDArray[np.float64], width: float, rng: Generator) -> None:
    """Draw a straight groove between two points: a guide line, or one fillet of a moulding."""
    draw_strokes(cuts, np.linspace(ends[0], ends[1], POINTS)[None], 1, Cut(width, 0, 1), rng)


_WORDS = {
    "greek": "εδοξεν τηι βουληι και τωι δημωι επειδη ανηρ αγαθος εστιν περι την πολιν επαινεσαι αυτον "
    "στεφανωσαι χρυσωι αναγραψαι δε το ψηφισμα εν στηληι λιθινηι τους ταμιας δουναι δραχμας προξενον ειναι "
    "κατα νομον",
    "latin": "dis manibus sacrum qui vixit annos menses dies coniugi bene merenti fecit sibi et suis "
    "libertis posterisque eorum hoc monumentum heredem non sequetur in fronte pedes agro patri filia posuit",
}


@dataclass(frozen=True)
class Stone:
    """One inscription and its photograph. ``seed`` gives its letters and its damage, whatever the light."""

    cutter: Scribe
    lines: tuple[str, ...]
    spacing: Spacing
    surface: Relief
    light: Light
    camera: Camera
    seed: int

    def photograph(self) -> tuple[NDArray[np.uint8], list[LetterBox]]:
        """Its grey pixels, and the box of each letter."""
        rng, height = np.random.default_rng(self.seed), self.spacing.height
        cut = Cut(0.8 * self.cutter.pen, unevenness=0.1, flare=1.2)
        letters = list(
            set_out(self.lines, lambda own: pen_paths(self.cutter, own, 1, rng)[0], self.spacing, rng)
        )
        margin = 1.3 * height
        size = (np.max([strokes.max((0, 1)) for _, strokes in letters], axis=0) + 2 * margin).astype(int)
        cuts, boxes = np.zeros(FINE * size[::-1], np.uint8), []
        for letter, strokes in letters:
            draw_strokes(cuts, strokes + margin, height, cut, rng)
            edge = margin + np.array([[-0.5], [0.5]]) * cut.width * height
            low, high = np.rint(
                (edge + np.array([strokes.min((0, 1)), strokes.max((0, 1))])) * self.camera.zoom
            )
            boxes.append(LetterBox(letter, *map(int, (*low, *high - low))))
        frame = 0.4 * margin + np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]) * (size - 0.8 * margin)
        for ends in pairwise(frame):
            add_rule(cuts, np.array(ends), 2 * cut.width * height, rng)
        for _ in range(rng.poisson(0.5 * self.surface.damage)):
            add_crack(cuts, tuple(size), 0.6 * cut.width * height, rng)
        picture, _ = carve(cuts, cut.width * height, replace(self.surface, damage=0), self.light, rng)
        return photograph(picture, self.camera, rng), boxes


def invent_stones(
    cutters: int, count: int, alphabet: str, rng: Generator, size: tuple[int, int] = (9, 18)
) -> Iterator[tuple[int, Stone]]:
    """Stones by each cutter in turn, with his number. Each has a surface, a light and a camera of its own.

    Its text is random words, in ``size``: so many lines of so many letters. Some Greek ones are stoichedon.
    """
    hands = invent_scribes(cutters, list(FORMS if alphabet == "greek" else LATIN_FORMS), rng)
    words = _WORDS[alphabet].upper().replace("U", "V").split()
    for number in range(count):
        text = "".join(rng.choice(words, size[0] * size[1]))
        lines = tuple(text[row * size[1] :][: size[1]] for row in range(size[0]))
        cutter, height = drift(hands[number % cutters], rng), rng.uniform(44, 58)
        pitch = 1.5 * max(cutter.width, 1) if alphabet == "greek" and rng.random() < 0.4 else 0
        looks = random_surface("stone", rng), random_light(rng), random_camera(0.8 * cutter.pen * height, rng)
        yield (
            number % cutters,
            Stone(cutter, lines, Spacing(height, pitch=pitch), *looks, int(rng.integers(2**32))),
        )


_EPIDOC = """\
<TEI xmlns="http://www.tei-c.org/ns/1.0">
  <teiHeader><fileDesc>
    <titleStmt><title>A synthetic inscription</title></titleStmt>
    <publicationStmt><p>Written by samehand example</p></publicationStmt>
    <sourceDesc><msDesc><msIdentifier/><history><origin>
      <origDate notBefore-custom="-0{0}" notAfter-custom="-0{0}" evidence="internal-date">{0} BC</origDate>
    </origin></history></msDesc></sourceDesc>
  </fileDesc></teiHeader>
  <text><body><div type="edition" xml:lang="grc"><ab>
{1}
  </ab></div></body></text>
</TEI>
"""
_YEARS = 330, 290, 250


def write_stones(folder: Path) -> None:
    """Write ten Greek stones by three cutters, with ``truth.csv``. Fewer would be no cohort for each other.

    Each cutter's first has a dated edition in EpiDoc, his second one in Leiden brackets, and the rest none.
    """
    folder.mkdir(exist_ok=True)
    rng, rows = np.random.default_rng(1), [("document", "hand")]
    for number, (cutter, stone) in enumerate(invent_stones(len(_YEARS), 10, "greek", rng)):
        path = folder / f"stone-{number + 1:02}.jpg"
        # All are well kept and well photographed, in a light from somewhere above.
        surface = Relief(rng.uniform(0.8, 1.3), 1.5, 0.8, 0, (0.08, 0.06, 0.05), 0.03, -0.15, 1)
        light, camera = Light(rng.uniform(-2.6, -0.6), 0.6, 0.4), Camera(170, 0.8, False, 0.5, 0.75, 1, 0, 95)
        grey, _ = replace(stone, surface=surface, light=light, camera=camera).photograph()
        Image.fromarray(
            (grey[..., None] * rng.uniform((1, 0.93, 0.8), (1, 0.98, 0.92))).astype(np.uint8)
        ).save(path)
        rows.append((path.stem, f"cutter-{cutter + 1}"))
        lines = [line.lower() for line in stone.lines]
        if number < len(_YEARS):
            text = "\n".join(f'    <lb n="{n}"/>{line}' for n, line in enumerate(lines, start=1))
            path.with_suffix(".xml").write_text(_EPIDOC.format(_YEARS[cutter], text), "utf-8")
        elif number < 2 * len(_YEARS):
            path.with_suffix(".txt").write_text("\n".join(["[θεοι]", *lines, "[- - -]\n"]), "utf-8")
    write_rows(folder / "truth.csv", rows)
