"""Pieces of synthetic inscriptions and papyri, with the place and shape of each capital."""

from dataclasses import dataclass, replace

import cv2
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from lab.datasets.synthetic import glyphs
from lab.datasets.synthetic.sheet import write
from samehand.capitals.alphabets import SHAPES
from samehand.example.alphabet import FORMS, LATIN_FORMS, POINTS, skeleton
from samehand.example.camera import photograph, random_camera
from samehand.example.relief import (
    BITS,
    FINE,
    Cut,
    Light,
    Strokes,
    carve,
    draw_strokes,
    fixed_point,
    random_light,
    random_surface,
)
from samehand.example.stones import Spacing, add_crack, add_rule, set_out
from samehand.example.textures import Picture, log_uniform, noise, spots

#: The side of a tile, in the pixels that the reader sees.
TILE = 192
#: The shape of a sign that is no capital.
OTHER = len(SHAPES)

_SIDE = 352  # Of a tile as it is rendered.
_RING = LATIN_FORMS["O"][0]
_LUNATE, _MINUSCULE_ALPHA = FORMS["Σ"][2], FORMS["Α"][2]
_LATIN = {
    **LATIN_FORMS,
    "A": (*LATIN_FORMS["A"], *LATIN_FORMS["A"][:1] * 3, "0,100 45,0 | 45,0 90,100 | 45,62 45,92"),
    "F": (*LATIN_FORMS["F"], "14,0 14,100 | 4,2 56,-2 | 10,46 50,44 | 0,100 34,98"),
    "G": (*LATIN_FORMS["G"], LATIN_FORMS["C"][0] + " | 76,92 76,66", LATIN_FORMS["C"][0] + " | 70,82 92,112"),
    "M": (
        *LATIN_FORMS["M"],
        "0,100 38,0 | 38,0 76,100 | 76,100 114,0 | 114,0 156,100",
        "0,100 42,10 | 34,-2 82,100 | 82,100 122,10 | 114,-2 170,100",
        "0,100 22,0 | 22,0 68,100 | 68,100 116,0 | 116,0 136,100",
    ),
    "N": (*LATIN_FORMS["N"] * 2, "2,100 12,0 | 12,0 96,100 | 96,100 104,0"),
    "Q": (*LATIN_FORMS["Q"], _RING + " | 44,100 96,104", _RING + " | 70,90 120,122"),
    "H": (*LATIN_FORMS["H"] * 3, "5,-6 5,100 | 5,48 62,48 | 62,48 62,100"),
    "V": (*LATIN_FORMS["V"] * 4, "4,0 6,70 40,100 74,70 76,0"),
    "L": (*LATIN_FORMS["L"], "10,0 10,100 | 10,68 56,104"),
}
_GREEK = {
    **{shape: FORMS[letter] for shape, letter in zip("BHIKMNOPTYXZ", "ΒΗΙΚΜΝΟΡΤΥΧΖ", strict=True)},
    **{letter: FORMS[letter] for letter in "ΓΔΘΛΞΠΦΨΩ"},
    "A": (*FORMS["Α"], FORMS["Α"][0], "0,100 45,0 | 45,0 90,100 | 18,62 84,88"),
    "E": (*FORMS["Ε"], FORMS["Ε"][0], "8,0 8,108 | 8,0 62,20 | 8,34 62,54 | 8,68 62,88"),
    "Θ": (*FORMS["Θ"], _RING + " | 22,51 68,50", _RING + " | 2,52 88,50 | 45,0 45,100"),
    "Ω": (*FORMS["Ω"] * 2, "50,0 16,22 20,60 50,78 80,60 84,22 50,0 | 0,100 100,100"),
    "Σ": FORMS["Σ"][:2],
    "C": (_LUNATE, _LUNATE, _LUNATE, "70,0 6,0 | 6,0 6,100 | 6,100 70,100"),
}
# A papyrus has the round forms.
_IN_INK = {
    **{shape: forms for shape, forms in _GREEK.items() if shape != "Σ"},
    "A": (_MINUSCULE_ALPHA, FORMS["Α"][0], "0,100 45,14 | 30,0 90,100 | 0,100 66,56"),
    "E": (FORMS["Ε"][1], _LUNATE + " | 14,50 84,46"),
    "K": (*FORMS["Κ"], "8,0 8,100 | 70,6 22,50 | 22,50 80,96"),
    "M": (*FORMS["Μ"][1:], "0,96 16,70 20,4 | 20,4 34,80 60,92 84,70 92,4 | 92,4 98,76 122,96"),
    "P": (FORMS["Ρ"][1], "10,0 8,150 | 10,2 40,2 50,22 36,42 10,44"),
    "Y": (*FORMS["Υ"], "0,0 42,60 | 86,0 42,60 | 42,60 38,140"),
    "Φ": (*FORMS["Φ"], "50,-45 48,150 | 48,14 2,36 6,72 48,88 96,68 92,32 48,14"),
    "C": (_LUNATE,),
    "Ω": FORMS["Ω"][1:],
}
# Letters that become no other letter when they are mirrored, set on their head, or laid on their side.
_TURNED = (
    ("BCDEFGKLNPRSΣ", np.diag([-1, 1])),
    ("BCDEFGKPRTYΠΣΔΩ", np.diag([-1, -1])),
    ("BDFGKPRTYΔ", np.array([[0, 1], [-1, 0]])),
    ("BDEFGKPRTYΔ", np.array([[0, -1], [1, 0]])),
)
_COMMON = "AEIONTSRVMCΣ"


@dataclass(frozen=True, eq=False)
class Tile:
    """Grey ``pixels``, the ``paths`` of the strokes at half that size, and a row for each of the ``signs``.

    A row has its shape, the x and y of its middle, its width and height, and the share that can be seen.
    """

    pixels: NDArray[np.uint8]
    paths: NDArray[np.uint8]
    signs: NDArray[np.float32]
    carved: bool


class _Hand:
    """One writer's forms and proportions."""

    def __init__(self, forms: dict[str, tuple[str, ...]], in_ink: bool, rng: Generator) -> None:
        self._rng, self._forms = rng, forms
        self._own = {
            shape: (skeleton(own[rng.integers(len(own))]), rng.lognormal(0, (0.16, 0.05)))
            for shape, own in forms.items()
        }
        self._width = rng.uniform(0.45, 1.2) if "R" in forms else log_uniform(rng, 0.65, 1.25)
        self._freedom = rng.uniform(0.5, 1.3) if in_ink else rng.uniform(0.1, 1)
        self._serif = rng.uniform(0.04, 0.14) if rng.random() < (0.55 if "R" in forms else 0.3) else 0
        self._slant = rng.normal(0, 0.1 if in_ink else 0.04)
        self._rounds = rng.uniform(0.55, 1) if "Θ" in forms and rng.random() < 0.5 else 1

    def draw(self, shape: str) -> Strokes:
        """A capital. "." is a stop between words, " " leaves room, and any other text is another sign."""
        rng = self._rng
        if shape in ". ":
            return np.linspace((-0.05, 0), rng.normal(0.03, 0.05, 2), POINTS)[None]
        if shape == "turned":
            letters, turn = _TURNED[rng.choice(4, p=(0.5, 0.25, 0.125, 0.125))]
            return self.draw(rng.choice([own for own in letters if own in self._forms])) @ turn
        if shape not in self._forms:
            return glyphs.distorted(getattr(glyphs, shape)(rng), 1, rng)
        form, size = self._own[shape]
        controls = form.controls + rng.normal(0, 0.028 * self._freedom, form.controls.shape)
        strokes = form.basis @ (controls + form.bends * rng.normal(0, 0.03 * self._freedom))
        if self._serif:
            strokes = glyphs.with_serifs(strokes, self._serif / self._width**0.5)
        x, y = strokes[..., 0], strokes[..., 1]
        strokes = strokes + np.stack([x * y, x * x, y * y], -1) @ rng.normal(0, 0.11 * self._freedom, (3, 2))
        size = (
            size * rng.lognormal(0, 0.03 + 0.07 * self._freedom, 2) * (self._rounds if shape in "OΘΩ" else 1)
        )
        turn, slant = rng.normal(0, 0.01 + 0.05 * self._freedom, 2)
        return strokes * size * (self._width, 1) @ np.array([[1, turn], [-turn - slant - self._slant, 1]])


def render_tile(rng: Generator) -> Tile:
    """Stone, a squeeze or a sheet, with Latin or Greek capitals, other signs, or nothing."""
    material = rng.choice(["stone", "squeeze", "clay", "ink"], p=(0.63, 0.1, 0.02, 0.25))
    in_ink = material == "ink"
    latin = rng.random() < {"stone": 0.58, "ink": 0.2}.get(material, 0.1)
    forms = _LATIN if latin else _IN_INK if in_ink and rng.random() < 0.85 else _GREEK
    hand, height = _Hand(forms, in_ink, rng), _SIDE / TILE * np.clip(rng.lognormal(np.log(29), 0.24), 16, 52)
    spacing = Spacing(
        height,
        gap=rng.uniform(-0.15 if latin or in_ink else -0.05, 0.22)
        if rng.random() < 0.8
        else rng.uniform(0.2, 0.8),
        leading=log_uniform(rng, 0.12, 1.0) + 0.25 * in_ink,
        pitch=rng.uniform(1.1, 2.4) if not latin and not in_ink and rng.random() < 0.4 else 0,
        wander=rng.uniform(0.005, 0.06),
    )
    width = (
        (log_uniform(rng, 0.1, 0.26) if rng.random() < 0.7 else log_uniform(rng, 0.04, 0.1))
        if in_ink
        else log_uniform(rng, 0.04, 0.16)
    )
    cut = Cut(width, rng.uniform(0, 0.3), rng.uniform(0.6, 1.3) if in_ink else rng.uniform(0.8, 1.8))
    spacing = replace(spacing, gap=spacing.gap + 0.6 * width)
    cuts, paths = np.zeros((FINE * _SIDE,) * 2, np.uint8), np.zeros((FINE * _SIDE,) * 2, np.uint8)
    turn = np.array([[1, tilt := rng.normal(0, 0.04)], [-tilt, 1]])
    corner = rng.uniform(-1.5, 0, 2) * height + (rng.random(2) < 0.22) * rng.uniform(0, 0.6 * _SIDE, 2)
    far = _SIDE * np.where(rng.random(2) < 0.22, rng.uniform(0.4, 1, 2), 2)
    signs = []
    for shape, strokes in set_out(_text(forms, material, spacing, rng), hand.draw, spacing, rng):
        strokes = strokes @ turn + corner
        low, high = strokes.min((0, 1)) - width * height / 2, strokes.max((0, 1)) + width * height / 2
        if shape == " " or (low > _SIDE).any() or (high < 0).any() or (high > far).any():
            continue
        draw_strokes(cuts, strokes, height, cut, rng)
        if shape != ".":
            cv2.polylines(paths, list(fixed_point(strokes)), False, 255, 4 * FINE, cv2.LINE_8, BITS)
            signs.append((SHAPES.index(shape) if shape in forms else OTHER, low, high, strokes))
    if in_ink:
        picture, present = write(_small(cuts, (_SIDE, _SIDE)) / 255, rng)
    else:
        kept = _damage(cuts, corner, far, spacing, width * height, rng)
        picture, present = _lit(cuts, width * height, material, rng)
        present = present * kept
    camera = random_camera(width * height, rng)
    pixels = photograph(picture, replace(camera, defocus=min(camera.defocus, height / 35)), rng)
    rows = [(shape, *(low + high) / 2, *high - low, _share(present, own)) for shape, low, high, own in signs]
    half = (TILE // 2,) * 2
    return Tile(
        cv2.resize(
            pixels, (TILE, TILE), interpolation=cv2.INTER_AREA if len(pixels) > TILE else cv2.INTER_CUBIC
        ),
        (_small(paths, half) * _small(present, half)).astype(np.uint8),
        (np.reshape(rows, (-1, 6)) * (1, *[TILE / _SIDE] * 4, 1)).astype(np.float32),
        not in_ink,
    )


def _text(forms: dict, material: str, spacing: Spacing, rng: Generator) -> list[list[str]]:
    """Random lines that cover a tile."""
    if rng.random() < 0.04:
        return []
    chances = {shape: 2.5 if shape in _COMMON else 1.0 for shape in forms}
    chances |= {".": 3 * (rng.random() < 0.3), " ": 1, "turned": 1.2, "scribble": 0.3}
    if material == "clay":
        chances = {"linear_sign": 1, " ": 0.2}
    elif rng.random() < (0.2 if material == "ink" else 0.02):
        chances = {"cursive" if material == "ink" else "turned": 1, " ": 0.2}
    letters = _SIDE / spacing.height + 2
    size = int(letters / (1 + spacing.leading)) + 1, int(letters / (spacing.pitch or 0.5 + spacing.gap))
    return rng.choice(
        list(chances), size, p=np.divide(list(chances.values()), sum(chances.values()))
    ).tolist()


def _damage(
    cuts: NDArray[np.uint8], corner: NDArray, far: NDArray, spacing: Spacing, stroke: float, rng: Generator
) -> Picture:
    """Add mouldings, guide lines, cracks and pits, and wear letters away. Returns where they are kept."""
    shape, kept = (_SIDE, _SIDE), np.ones((_SIDE, _SIDE), np.float32)
    if rng.random() < 0.25:
        kept -= spots(shape, rng, log_uniform(rng, 3, 22), rng.uniform(0.8, 2)) > 0.5
        cuts *= cv2.resize(kept, cuts.shape, interpolation=cv2.INTER_NEAREST).astype(np.uint8)
    for axis in 0, 1:
        for edge, outwards in (corner[axis], -1), (far[axis], 1):
            for _ in range(rng.integers(4) * (0 < edge < _SIDE)):
                edge += outwards * spacing.height * rng.uniform(0.15, 0.5)
                ends = np.array([[edge, 0], [edge + rng.normal(0, 4), _SIDE]])
                add_rule(cuts, ends[:, :: 1 - 2 * axis], stroke * rng.uniform(0.7, 3), rng)
    if rng.random() < 0.07:
        for row in range(12):
            y = corner[1] + spacing.height * (row // 2 * (1 + spacing.leading) + 1.08 * (row % 2) - 0.04)
            add_rule(cuts, np.array([[0, y], [_SIDE, y]]), stroke * 0.35, rng)
    for _ in range(rng.poisson(0.3)):
        add_crack(cuts, shape, stroke * log_uniform(rng, 0.4, 2.5), rng)
    if rng.random() < 0.4:
        pits = noise(shape, rng, log_uniform(rng, 1, 4)) + rng.uniform(0, 0.7) * noise(shape, rng, 22)
        cuts[cv2.resize(pits, cuts.shape) > rng.uniform(1.6, 3)] = 255
    return kept


def _lit(cuts: NDArray[np.uint8], stroke: float, material: str, rng: Generator) -> tuple[Picture, Picture]:
    light = random_light(rng)
    if material == "squeeze":
        square = rng.choice([-1, -1, 0, 1, 2]) * np.pi / 2 + rng.normal(0, 0.2)
        light = Light(rng.choice([light.bearing, square]), 0.6 * light.elevation, 0.7 * light.ambient)
    surface = random_surface(material, rng)
    # A whole line is read on stone that is too rough for one letter alone.
    rougher = np.multiply(surface.roughness, log_uniform(rng, 0.9, 1.5))
    return carve(cuts, stroke, replace(surface, roughness=tuple(rougher.tolist())), light, rng)


def _share(present: Picture, strokes: Strokes) -> float:
    """How much of a sign lies on the tile and is still there."""
    x, y = strokes.reshape(-1, 2).astype(int).T
    within = (x >= 0) & (y >= 0) & (x < _SIDE) & (y < _SIDE)
    return float(present[y[within], x[within]].sum() / len(x))


def _small(plane: NDArray, size: tuple[int, ...]) -> Picture:
    return cv2.resize(plane, size, interpolation=cv2.INTER_AREA).astype(np.float32)
