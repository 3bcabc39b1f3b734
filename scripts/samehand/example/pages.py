"""Synthetic photographs of whole pages: lines of capitals on a torn sheet, with the true letter boxes.

    scribes = corpus_scribes(hands=4, letters=10, seed=1)  # The hands of the shipped example.
    page = draw_page(scribes["scribe-01"], seed=7, setup=Setup(ruler=True))

The seed fixes the text and the letters' shapes, whatever the ``Setup``: one page can be photographed twice.
"""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from samehand.example import props
from samehand.example.papyrus import make_textures
from samehand.example.scribes import Scribe, drift, pen_paths

Colour = tuple[int, int, int]
Paths = NDArray[np.float64]  # (strokes, points, 2)

# Lengths are in letter heights.
_LINE_PITCH = 1.75
_LETTER_GAP = 0.24
_MARGIN = 1.4  # Between the writing and the sheet's edge.
_BORDER = 1.0  # Between the sheet and the frame.
_PROP = 3.0  # The room that a ruler, card or label takes.
_DRAWING = 9.0  # The height of a drawing.

_FINE = 2  # Strokes are drawn this many times too large.
_SUBPIXEL_BITS = 3
_TEXTURE_LETTER = 43  # The letter height, in pixels, that the textures suit.


@dataclass(frozen=True)
class Setup:
    """How a page looks, apart from its hand. ``letter_height`` is in pixels, and colours are RGB.

    With ``backing=None`` the sheet fills the frame, and there is no room for a ruler, card or label.
    """

    letter_height: float = 32
    tint: Colour = (214, 184, 136)
    ink: Colour = (40, 30, 24)
    backing: Colour | None = (244, 244, 240)
    holes: int = 3
    ruler: bool = False
    card: bool = False
    label: str = ""
    drawing: bool = False


@dataclass(frozen=True)
class LetterBox:
    """The box of a letter's ink, in pixels from the top left."""

    letter: str
    x: int
    y: int
    width: int
    height: int


@dataclass(frozen=True, eq=False)
class SyntheticPage:
    """RGB ``pixels``, the ``boxes`` of the letters that no hole has taken, and a mask of the ``sheet``."""

    pixels: NDArray[np.uint8]
    boxes: tuple[LetterBox, ...]
    sheet: NDArray[np.bool_]


def draw_page(
    scribe: Scribe, seed: int, setup: Setup | None = None, *, lines: int = 12, line_length: float = 24
) -> SyntheticPage:
    """A page of random letters by ``scribe``, on a day of its own. ``line_length`` is in letter heights."""
    setup = setup or Setup()
    writing_rng, sheet_rng = np.random.default_rng(seed).spawn(2)
    scribe = drift(scribe, writing_rng)
    letters = _written(scribe, lines, line_length, writing_rng)
    unit = setup.letter_height
    text_height = lines * _LINE_PITCH
    sheet_size = np.array([line_length, text_height + _DRAWING * setup.drawing]) + 2 * _MARGIN
    corner, room = np.zeros(2), np.zeros(2)
    if setup.backing is not None:
        corner = _BORDER + _PROP * np.array([setup.ruler, 0])
        room = _BORDER + _PROP * np.array([setup.card, bool(setup.label)])
    width, height = np.rint((corner + sheet_size + room) * unit).astype(int).tolist()

    origin = corner + _MARGIN
    placed = [(letter, (paths + origin) * unit) for letter, paths in letters]
    strokes = [stroke for _, paths in placed for stroke in paths]
    if setup.drawing:
        figure = props.drawing(line_length, _DRAWING - 1, writing_rng)
        strokes += [(stroke + origin + [0, text_height + 0.5]) * unit for stroke in figure]
    pen = scribe.pen * unit
    pixels = _inked(_cover(strokes, pen, (height, width)), setup, sheet_rng)
    sheet = np.ones((height, width), bool)
    if setup.backing is not None:
        sheet = _torn_sheet(corner, sheet_size, setup, (height, width), sheet_rng)
        pixels[~sheet] = setup.backing
        _lay_props(pixels, setup)
    boxes = (_box(letter, paths, pen) for letter, paths in placed)
    whole = tuple(box for box in boxes if sheet[box.y :, box.x :][: box.height, : box.width].mean() > 0.8)
    return SyntheticPage(np.asarray(cv2.GaussianBlur(pixels, (3, 3), 0.5)), whole, sheet)


def line_top(line: float, setup: Setup) -> int:
    """The row of pixels at which a line begins, counted from 0, on a sheet that fills the frame."""
    return round((_MARGIN + line * _LINE_PITCH) * setup.letter_height)


def _written(scribe: Scribe, lines: int, length: float, rng: np.random.Generator) -> list[tuple[str, Paths]]:
    """Each letter and its pen paths, in letter heights from the top left of the text."""
    alphabet = list(scribe.forms)
    text = rng.choice(alphabet, (lines, int(2 * length) + 1))
    samples = {
        letter: iter(pen_paths(scribe, letter, int((text == letter).sum()), rng))
        for letter in alphabet
        if letter in text
    }
    # A broad nib is a round pen that goes over the path three times, side by side.
    nib = scribe.nib / 2 * np.array([np.cos(scribe.nib_angle), np.sin(scribe.nib_angle)])
    letters = []
    for number, line in enumerate(text.tolist()):
        x, slope = rng.uniform(0, 0.3), rng.normal(0, 0.004)
        for letter in line:
            paths = next(samples[letter]) * rng.lognormal(0, 0.04)
            left, right = paths[..., 0].min(), paths[..., 0].max()
            if x + right - left > length:
                break
            paths += [x - left, (number + 0.5) * _LINE_PITCH + slope * x + rng.normal(0, 0.03)]
            letters.append((letter, np.concatenate([paths - nib, paths, paths + nib])))
            x += right - left + _LETTER_GAP * rng.lognormal(0, 0.2)
    return letters


def _cover(strokes: list[Paths], pen: float, shape: tuple[int, int]) -> NDArray[np.float32]:
    """How much of each pixel the pen covered, from 0 to 1."""
    fine = np.zeros((shape[0] * _FINE, shape[1] * _FINE), np.uint8)
    fixed_point = [np.rint(stroke * (_FINE << _SUBPIXEL_BITS)).astype(np.int32) for stroke in strokes]
    cv2.polylines(fine, fixed_point, False, 255, max(1, round(_FINE * pen)), cv2.LINE_8, _SUBPIXEL_BITS)
    cover = cv2.resize(fine, shape[::-1], interpolation=cv2.INTER_AREA)
    return np.asarray(cv2.GaussianBlur(cover, (3, 3), 0.7) * np.float32(1 / 255))


def _inked(cover: NDArray[np.float32], setup: Setup, rng: np.random.Generator) -> NDArray[np.uint8]:
    """The colours of a sheet that fills the frame."""
    textures = make_textures(rng)
    zoom = setup.letter_height / _TEXTURE_LETTER
    fibres, grain, hold = (
        cv2.warpAffine(texture, zoom * np.eye(2, 3), cover.shape[::-1], borderMode=cv2.BORDER_REFLECT)
        for texture in (textures.fibres, textures.grain, textures.hold)
    )
    ink = (2.2 * (cover + grain) - 0.6).clip(0, 1)
    tones = ((fibres + ink * hold).clip(0, 1) * 255).astype(np.uint8)
    palette = np.linspace(setup.tint, setup.ink, 256).astype(np.uint8)
    return np.asarray(cv2.applyColorMap(tones, palette[:, None]))


def _torn_sheet(
    corner: Paths, size: Paths, setup: Setup, shape: tuple[int, int], rng: np.random.Generator
) -> NDArray[np.bool_]:
    """A rectangle with ragged edges and holes."""

    def ragged(outline: Paths, depth: float) -> NDArray[np.int32]:
        wander = cv2.blur(rng.normal(0, depth, outline.shape), (1, 4))
        return np.asarray(np.rint((outline + wander) * setup.letter_height), np.int32)

    corners = corner + size * np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]])
    edge = np.linspace(corners[:-1], corners[1:], 50, endpoint=False, axis=1).reshape(-1, 2)
    sheet = np.zeros(shape, np.uint8)
    cv2.fillPoly(sheet, [ragged(edge, 0.45)], 1)
    angles = np.linspace(0, 2 * np.pi, 20, endpoint=False)
    for _ in range(setup.holes):
        centre, radii = corner + size * rng.uniform(0.1, 0.9, 2), rng.uniform(0.4, [0.9, 1.5])
        cv2.fillPoly(
            sheet, [ragged(centre + radii * np.column_stack([np.cos(angles), np.sin(angles)]), 0.2)], 0
        )
    return sheet.view(bool)


def _lay_props(pixels: NDArray[np.uint8], setup: Setup) -> None:
    """The ruler goes on the left, the colour card on the right and the label below."""
    gap, breadth = round(0.4 * setup.letter_height), round((_PROP - 0.8) * setup.letter_height)
    if setup.ruler:
        props.draw_ruler(pixels[gap:-gap, gap : gap + breadth])
    if setup.card:
        props.draw_card(pixels[gap:-gap, -gap - breadth : -gap])
    if setup.label:
        quarter = pixels.shape[1] // 4
        props.draw_label(pixels[-gap - breadth : -gap, quarter:-quarter], setup.label)


def _box(letter: str, paths: Paths, pen: float) -> LetterBox:
    left, top = np.floor(paths.min(axis=(0, 1)) - pen / 2).astype(int).tolist()
    right, bottom = np.ceil(paths.max(axis=(0, 1)) + pen / 2).astype(int).tolist()
    return LetterBox(letter, left, top, right - left + 1, bottom - top + 1)
