"""Folders of inscriptions, real and synthetic, and their letters as a run reads them.

Each ``write_`` function fills a folder that `samehand run` takes, and returns the hand of each document.
"""

import shutil
from dataclasses import replace
from itertools import product
from pathlib import Path

import cv2
import numpy as np

from lab.datasets.clips import Clips
from samehand.capitals.editions import read_edition
from samehand.capitals.transcript import read_capitals
from samehand.corpus.material import read_material
from samehand.corpus.photographs.working_copy import load_photo
from samehand.corpus.samples import Clip
from samehand.example.relief import Light
from samehand.example.stones import Stone, invent_stones
from samehand.settings import load_settings

Truth = dict[str, str]

#: These look alike and are of one period, so they may share a cutter.
ALIKE = {"eutherius", "felix_lucia", "ursus_decentia"}


def is_sure(one: str, other: str) -> bool:
    """Is it known whether two halves are by one cutter?"""
    stones = {name.partition(" ")[0] for name in (one, other)}
    return len(stones) == 1 or not stones <= ALIKE


def write_halves(data: Path, folder: Path, *, editions: bool = True, treated: bool = False) -> Truth:
    """The left and the right half of each real stone. If ``treated``, each right half is a photograph of its
    own, which is blurred, shrunk and changed in contrast."""
    folder.mkdir(parents=True)
    source, truth = data / "inscriptions", {}
    for path in sorted((source / "pages").glob("*.jpg")):
        names = [f"{path.stem} left", f"{path.stem} right"]
        truth |= dict.fromkeys(names, path.stem)
        if treated:
            left, right = np.array_split(cv2.imread(str(path)), 2, axis=1)
            right = cv2.GaussianBlur(right, (0, 0), 1.2)
            right = (
                60
                + 150 * (cv2.resize(right, None, fx=0.6, fy=0.6, interpolation=cv2.INTER_AREA) / 255) ** 1.5
            )
            for name, half in zip(names, (left, right.astype(np.uint8)), strict=True):
                cv2.imwrite(str(folder / f"{name}.jpg"), half)
        else:
            shutil.copyfile(path, folder / path.name)
        for name in (names if treated else [path.stem]) * editions:
            shutil.copyfile(path.with_suffix(".xml"), folder / f"{name}.xml")
    if not treated:
        shutil.copyfile(source / "halves.csv", folder / "regions.csv")
    return truth


def write_cutters(folder: Path, cutters: int = 10, count: int = 46, seed: int = 1) -> Truth:
    """Synthetic Greek stones, each with its own surface, light and camera. Half of them have an edition."""
    rng = np.random.default_rng([7, seed])
    stones = enumerate(invent_stones(cutters, count, "greek", rng))
    return {
        _write(folder, f"{cutter}-{n}", stone, n // cutters % 2 == 0): str(cutter)
        for n, (cutter, stone) in stones
    }


def write_relit(folder: Path, count: int = 6, seed: int = 1) -> Truth:
    """Other letters of each of some synthetic stones, in raking light from its four sides and in flat light.

    All the stones share these lights, so a score that rested on light would group them wrongly.
    """
    rng = np.random.default_rng([8, seed])
    lights = [Light(quarter * np.pi / 2, 0.35, 0.2) for quarter in (-1, 2, 0, 1)] + [Light(-1, 1.15, 0.6)]
    stones = list(invent_stones(count, count, "latin", rng, size=(6, 16)))
    truth = {}
    for (cutter, stone), (number, light) in product(stones, enumerate(lights)):
        relit = replace(stone, light=light, seed=int(rng.integers(2**32)))
        truth[_write(folder, f"{cutter}-{number}", relit, True)] = str(cutter)
    return truth


def _write(folder: Path, name: str, stone: Stone, with_edition: bool) -> str:
    folder.mkdir(parents=True, exist_ok=True)
    cv2.imwrite(str(folder / f"{name}.png"), stone.photograph()[0])
    if with_edition:
        (folder / f"{name}.txt").write_text("\n".join(stone.lines), "utf-8")
    return name


def read_clips(folder: Path) -> Clips:
    """The (document, letter, clip) triples that the rule ``transcribe`` gives of upright photographs."""
    for photo in read_material(load_settings({"corpus": folder})).photos:
        loaded = load_photo(photo)
        read = read_capitals(
            loaded.pixels, loaded.usable, edition=read_edition(Path(photo.edition)) if photo.edition else None
        )
        corners = np.rint(np.hstack([read.boxes[:, :2], read.boxes[:, :2] + read.boxes[:, 2:]])).astype(int)
        for letter, (left, top, right, bottom) in zip(read.labels.letters, corners, strict=True):
            yield photo.document, letter, Clip(loaded.pixels[top:bottom, left:right])
