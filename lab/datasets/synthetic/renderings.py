"""Whole renderings, each with the right answers. One seed gives one rendering."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from lab.datasets.synthetic import glyphs
from lab.datasets.synthetic.scene import Scene, lay_out
from lab.datasets.synthetic.sheet import write
from samehand.example.camera import photograph, random_camera
from samehand.example.relief import Cut, Light, carve, random_light, random_surface
from samehand.example.textures import Picture, log_uniform

_KINDS = glyphs.capital, glyphs.linear_sign, glyphs.scribble, glyphs.cursive
#: For each material, the shares of the kinds of sign.
_SIGNS = {
    "stone": (0.75, 0.08, 0.14, 0.03),
    "squeeze": (0.85, 0.03, 0.12, 0),
    "clay": (0.08, 0.72, 0.14, 0.06),
    "ink": (0.55, 0.07, 0.13, 0.25),
}
MATERIALS = tuple(_SIGNS)


@dataclass(frozen=True, eq=False)
class Rendering:
    """A grey clip. ``path`` is the sign in an even stroke, and ``body`` the sign as wide as it was made."""

    pixels: NDArray[np.uint8]
    path: Picture
    body: Picture


def render(material: str, rng: Generator, *, blank: bool = False) -> Rendering:
    """A random sign on one of ``MATERIALS``, or if ``blank`` a box that has missed it. Ink is dark."""
    scene = _scene(material, rng)
    if blank:
        scene = replace(scene, own=np.zeros_like(scene.own), path=np.zeros_like(scene.path))
    if material == "ink":
        picture, present = write(scene.cover(scene.cuts), rng)
    else:
        light = random_light(rng)
        if material == "squeeze":  # Squeezes are scanned in a low light, often square to the lines.
            square = rng.choice([-1, -1, 0, 1, 2]) * np.pi / 2 + rng.normal(0, 0.2)
            light = Light(rng.choice([light.bearing, square]), 0.6 * light.elevation, 0.7 * light.ambient)
        picture, present = carve(scene.cuts, scene.stroke_width, random_surface(material, rng), light, rng)
    pixels = photograph(picture, random_camera(scene.stroke_width, rng), rng)
    return Rendering(pixels, scene.cover(scene.path) * present, scene.cover(scene.own) * present)


def _scene(material: str, rng: Generator) -> Scene:
    kind = _KINDS[rng.choice(len(_KINDS), p=_SIGNS[material])]
    chiselled = material in ("stone", "squeeze")
    freedom = rng.uniform(0, 0.9) if chiselled else rng.uniform(0.5, 1.3)
    serif = rng.uniform(0.04, 0.12) if kind is glyphs.capital and rng.random() < 0.3 else 0

    def sign() -> glyphs.Strokes:
        strokes = glyphs.distorted(kind(rng), freedom, rng)
        return glyphs.with_serifs(strokes, serif) if serif else strokes

    if material == "clay":
        cut = Cut(log_uniform(rng, 0.025, 0.07), 0.22, rng.uniform(0.4, 1))
        return lay_out(sign(), sign, cut, rng, gap=0.13, ruled=0.75)
    if material == "ink":
        cut = Cut(log_uniform(rng, 0.05, 0.24), 0.2, rng.uniform(0.6, 1.3))
        return lay_out(sign(), sign, cut, rng, gap=rng.uniform(-0.08, 0.2), ruled=0.03)
    thinnest = 0.035 if material == "stone" else 0.07
    width = log_uniform(rng, thinnest, 0.18)
    cut = Cut(width, rng.uniform(0, 0.25), rng.uniform(0.8, 1.7), dotted=width < 0.06 and rng.random() < 0.06)
    return lay_out(sign(), sign, cut, rng, gap=0.15, ruled=0.15)
