"""Synthetic pages of one hand with five letters, and their marks."""

import hashlib

from PIL import Image

from samehand.corpus.regions import Region
from samehand.corpus.samples import Sample
from samehand.example.pages import Setup, draw_page
from samehand.example.synthetic import corpus_scribes

SCRIBE = corpus_scribes(hands=2, letters=5, seed=1)["scribe-01"]


def page_of(seed=2, lines=4, length=12, **setup):
    return draw_page(SCRIBE, seed, Setup(**{"holes": 0, **setup}), lines=lines, line_length=length)


def marked(page, path):
    """Save the page, and return its boxes as samples."""
    Image.fromarray(page.pixels).save(path)
    return [
        _sample(page, box, path, Region((box.x, box.y, box.x + box.width, box.y + box.height)))
        for box in page.boxes
    ]


def clipped(page, folder):
    """Save each letter as a bare clip, and return those as samples."""
    samples = []
    for number, box in enumerate(page.boxes):
        path = folder / f"{number}.png"
        Image.fromarray(_pixels(page, box)).save(path)
        samples.append(_sample(page, box, path, None))
    return samples


def right_finds(finds, page):
    """How many true boxes have a find of their letter that overlaps them by more than a half."""

    def overlap(box, x, y, width, height):
        across = min(x + width, box.x + box.width) - max(x, box.x)
        down = min(y + height, box.y + box.height) - max(y, box.y)
        shared = max(across, 0) * max(down, 0)
        return shared / (width * height + box.width * box.height - shared)

    found = list(zip(finds.letters, finds.boxes.tolist(), strict=True))
    return sum(
        any(letter == box.letter and overlap(box, *place) > 0.5 for letter, place in found)
        for box in page.boxes
    )


def _pixels(page, box):
    return page.pixels[box.y : box.y + box.height, box.x : box.x + box.width]


def _sample(page, box, path, region):
    key = hashlib.sha256(_pixels(page, box).tobytes()).hexdigest()
    return Sample(key[:10], "teacher", box.letter, path.name, path, key, region)
