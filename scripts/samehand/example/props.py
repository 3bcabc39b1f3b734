"""What a photograph shows besides writing: a ruler, a colour card, a printed label, a drawing.

Each ``draw_`` function fills the RGB strip that it is given.
"""

import cv2
import numpy as np
from numpy.typing import NDArray

_PRINT = (20, 20, 20)
_PATCHES = (
    *((30, 30, 90), (0, 130, 200), (0, 130, 70), (245, 225, 20), (215, 30, 40), (210, 30, 120)),
    *((250, 250, 250), (170, 170, 170), (100, 100, 100), (70, 45, 35), (15, 15, 15)),
)


def draw_ruler(strip: NDArray[np.uint8]) -> None:
    """An upright steel rule, with ticks and numerals."""
    height, width = strip.shape[:2]
    strip[:] = (176, 178, 180)
    line = max(1, width // 40)
    for tick, y in enumerate(np.arange(width / 4, height, width / 9).astype(int).tolist()):
        length = 0.5 if tick % 10 == 0 else 0.38 if tick % 5 == 0 else 0.25
        strip[y : y + line, round(width * (1 - length)) :] = _PRINT
        if tick % 10 == 0:
            cv2.putText(
                strip, str(tick // 10), (line, y + width // 8), 0, width / 100, _PRINT, line, cv2.LINE_AA
            )


def draw_card(strip: NDArray[np.uint8]) -> None:
    """An upright row of colour patches on black."""
    strip[:] = _PRINT
    rim = max(1, strip.shape[1] // 12)
    for patch, colour in zip(np.array_split(strip, len(_PATCHES)), _PATCHES, strict=True):
        patch[rim:-rim, rim:-rim] = colour


def draw_label(strip: NDArray[np.uint8], text: str) -> None:
    """A white slip with one line of ASCII print."""
    height, width = strip.shape[:2]
    strip[:] = (252, 252, 252)
    (text_width, text_height), _ = cv2.getTextSize(text, 0, 1, 2)
    zoom = min(0.9 * width / text_width, 0.45 * height / text_height)
    start = (round((width - zoom * text_width) / 2), round((height + zoom * text_height) / 2))
    cv2.putText(strip, text, start, 0, zoom, _PRINT, max(1, round(2 * zoom)), cv2.LINE_AA)


def drawing(width: float, height: float, rng: np.random.Generator) -> list[NDArray[np.float64]]:
    """The pen paths of a row of wheels with spokes, above a hatched ground, in a box of this size."""
    radius = 0.4 * height
    angles = np.linspace(0, 2 * np.pi, 61)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    strokes = []
    for x in np.arange(radius, width - radius, 2.15 * radius):
        centre = np.array([x, radius])
        strokes += [centre + share * radius * circle for share in (1, rng.uniform(0.75, 0.9), 0.3)]
        spokes = circle[rng.integers(5) : -1 : 5]
        strokes += [centre + radius * np.outer([0.3, 1], spoke) for spoke in spokes]
    strokes += [np.array([[x, height], [x + 1, 0.83 * height]]) for x in np.arange(0, width - 1, 0.5)]
    return strokes
