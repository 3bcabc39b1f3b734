"""Synthetic inscriptions: the example's hands, cut in stone by the training renderer from other seeds."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from lab.datasets.synthetic.camera import Camera, photograph, random_camera
from lab.datasets.synthetic.relief import Light, Surface, carve, random_light, random_surface
from lab.datasets.synthetic.scene import Cut, lay_out
from samehand.corpus.samples import Clip
from samehand.example.alphabet import FORMS
from samehand.example.scribes import Scribe, drift, invent_scribes, pen_paths

LETTERS = list(FORMS)[:10]
SAMPLES = 8


@dataclass(frozen=True)
class Stone:
    """One inscription and its photograph. ``seed`` gives its letters and its damage, whatever the light."""

    name: str
    cutter: Scribe
    surface: Surface
    light: Light
    camera: Camera
    seed: int

    def clips(self) -> Iterator[tuple[str, str, Clip]]:
        """Its (document, letter, clip) triples."""
        rng = np.random.default_rng(self.seed)
        cut = Cut(self.cutter.pen, unevenness=0.1, flare=1.2)
        signs = [
            (letter, path) for letter in LETTERS for path in pen_paths(self.cutter, letter, SAMPLES, rng)
        ]
        for letter, sign in signs:
            scene = lay_out(sign, lambda: signs[rng.integers(len(signs))][1], cut, rng, gap=0.2, ruled=0.15)
            picture, _ = carve(scene, self.surface, self.light, rng)
            yield self.name, letter, Clip(photograph(picture, self.camera, rng))


def stones(cutters: int, each: int, rng: Generator) -> list[Stone]:
    """Stones called ``cutter/number``, each with a surface, a light and a camera of its own."""
    return [
        Stone(
            f"{index}/{number}",
            drift(cutter, rng),
            random_surface("stone", rng),
            random_light(rng),
            random_camera(70 * cutter.pen, rng),
            int(rng.integers(2**32)),
        )
        for index, cutter in enumerate(invent_scribes(cutters, LETTERS, rng))
        for number in range(each)
    ]


def relit(stone: Stone, rng: Generator) -> list[Stone]:
    """Other letters of the same stone, in raking light from each of its four sides and in flat light."""
    lights = [Light(quarter * np.pi / 2, 0.35, 0.2) for quarter in (-1, 2, 0, 1)] + [Light(-1, 1.15, 0.6)]
    return [
        replace(stone, name=f"{stone.name}/{number}", light=light, seed=int(rng.integers(2**32)))
        for number, light in enumerate(lights)
    ]
