"""Fit the direction in which the shapes of upright writing are lopsided, and write page/upright.npy.

    python -m lab.fitting.way_up DATA --cache FOLDER

It is a ridge regression from the pages' asymmetries to 1, on the open sets and on synthetic pages: capitals,
and Hebrew and Arabic in distorted type. The recogniser takes Hebrew for Latin that is upside down.
"""

import argparse
from pathlib import Path

import cv2
import matplotlib
import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont, features

from lab.datasets.photographs import FOLDERS, Photographs
from samehand.example.pages import Setup, draw_page
from samehand.example.synthetic import corpus_scribes
from samehand.files.images import load_image
from samehand.page.analysis import read_page
from samehand.page.checks.way_up import UPRIGHT_FILE
from samehand.page.reading import Pixels, Reading

OPEN_SETS = ("wills", "latin", "montfaucon", "voynich", "bestiary", "register")
_RIDGE = 1.5
_SYNTHETIC_HANDS = 12
_ALPHABETS = "אאבבדהההווחטייכללםממןנעפקררששתת", "ااااببتجحددررسعففقكلللممننههووي"
_FONTS = "DejaVuSans.ttf", "DejaVuSans-Bold.ttf"


def fitted(asymmetries: NDArray[np.float64]) -> NDArray[np.float64]:
    gram = asymmetries @ asymmetries.T + _RIDGE * np.eye(len(asymmetries))
    return asymmetries.T @ np.linalg.solve(gram, np.ones(len(asymmetries)))


def typeset(alphabet: str, font: str, rng: np.random.Generator) -> Pixels:
    """A page of random words, slanted and wobbled."""
    face = ImageFont.truetype(Path(matplotlib.get_data_path(), "fonts", "ttf", font), 30)
    page = Image.new("L", (620, 480), 220)
    for line in range(9):
        words = " ".join("".join(rng.choice(list(alphabet), rng.integers(2, 7))) for _ in range(9))
        ImageDraw.Draw(page).text((600, 40 + 50 * line), words, 40, face, anchor="rm")
    wobble = cv2.GaussianBlur(rng.normal(size=(480, 620, 2)), (0, 0), 6)
    y, x = np.indices((480, 620))
    places = np.dstack([x + rng.uniform(-0.15, 0.15) * (y - 240), y]) + 1.6 * wobble / wobble.std()
    return cv2.remap(
        np.array(page), places.astype(np.float32), None, cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, help="the folder of real data sets")
    parser.add_argument("--cache", type=Path, required=True, help="a folder that keeps the pages' readings")
    arguments = parser.parse_args()
    if not features.check("raqm"):
        parser.error("Pillow cannot join Arabic letters here: install FriBiDi")
    sets = Photographs(arguments.data, arguments.cache)
    readings = [
        sets.cached(
            f"readings/{name}/{path.stem}",
            lambda path=path: read_page(load_image(path)).to_arrays(),
            Reading.from_arrays,
        )
        for name in OPEN_SETS
        for path in sorted((arguments.data / FOLDERS[name] / "pages").iterdir())
    ]
    for seed, scribe in enumerate(corpus_scribes(hands=_SYNTHETIC_HANDS, letters=14, seed=7).values()):
        readings.append(read_page(draw_page(scribe, seed, Setup(letter_height=20)).pixels, turn=0))
    rng = np.random.default_rng(0)
    for alphabet in _ALPHABETS:
        readings += [read_page(typeset(alphabet, font, rng), turn=0) for font in _FONTS * 3]
    level = [page.summary for page in readings if page.summary.letters and page.summary.turned == 0]
    np.save(UPRIGHT_FILE, fitted(np.array([page.asymmetry for page in level], np.float64)).astype(np.float16))
    print(f"Fitted to {len(level)} pages.")


if __name__ == "__main__":
    main()
