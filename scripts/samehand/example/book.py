"""A short synthetic book by three of the example's scribes, of whom the first returns."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from samehand.example.pages import Setup, draw_page, line_top
from samehand.example.scribes import Scribe
from samehand.example.synthetic import write_rows

LINES, CHANGE = 16, 9
#: Each page's scribes. A second one takes over at the line ``CHANGE``, counted from 0. One page is blank.
PAGES = ((1,), (1,), (1, 2), (2,), (2,), (), (1,), (1,), (3,), (3,))

_SETUP = Setup(letter_height=26, backing=None)
_TINTS = (226, 210, 176), (212, 190, 150)  # The flesh side and the hair side.
_LINE_LENGTH = 20


def write_book(folder: Path, scribes: Mapping[str, Scribe]) -> None:
    """Write the pages as ``1.jpg`` and so on, and ``truth.csv`` with the height of a change in a page."""
    folder.mkdir(exist_ok=True)
    names, rows = list(scribes), [("document", "hand", "change_y")]
    for number, hands in enumerate(PAGES, start=1):
        setup = replace(_SETUP, tint=_TINTS[number // 2 % 2])
        own = [names[hand - 1] for hand in hands]
        pixels = book_page([scribes[name] for name in own], 100 + number, setup)
        Image.fromarray(pixels).save(folder / f"{number}.jpg", quality=85)
        if own:
            rows.append((str(number), "+".join(own), str(line_top(CHANGE + 0.5, setup)) if own[1:] else ""))
    write_rows(folder / "truth.csv", rows)


def book_page(scribes: Sequence[Scribe], seed: int, setup: Setup = _SETUP) -> NDArray[np.uint8]:
    """A page by no scribe, by one, or by two. One seed gives one sheet, so no seam shows between them."""
    if not scribes:
        size = line_top(LINES, setup) + line_top(0, setup), round(_LINE_LENGTH * setup.letter_height)
        return np.full((size[0], size[1] + 2 * line_top(0, setup), 3), setup.tint, np.uint8)
    pages = [
        draw_page(scribe, seed, setup, lines=LINES, line_length=_LINE_LENGTH).pixels for scribe in scribes
    ]
    seam = line_top(CHANGE, setup)
    return np.vstack([pages[0][:seam], pages[-1][seam:]])
