"""Synthetic folders of photographs."""

import zlib

import numpy as np
from PIL import Image

from samehand.corpus.material import read_material
from samehand.settings import load_settings

SIZE = 480, 340
MARKS = "letter,image,x,y,width,height\n"


def written(seed=0, size=SIZE):
    """Rows of dark blots on a light ground."""
    pixels = np.full(size[::-1], 200, np.uint8)
    random = np.random.default_rng(seed)
    for y in range(20, size[1] - 30, 40):
        for x in range(20, size[0] - 30, 30):
            pixels[y : y + random.integers(8, 20), x : x + random.integers(8, 20)] = 40
    return pixels


def write_photos(folder, *names, size=SIZE):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        Image.fromarray(written(zlib.crc32(name.encode()), size)).save(folder / name)
    return folder


def read(corpus, **settings):
    return read_material(load_settings({"corpus": corpus, **settings}))


def listed(material, *fields):
    rows = [tuple(getattr(photo, name) for name in fields) for photo in material.photos]
    return [row[0] for row in rows] if len(fields) == 1 else rows
