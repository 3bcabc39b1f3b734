"""An outline as a black-on-white PNG, which can be repainted and traced again, and as SVG."""

import io
from xml.sax.saxutils import escape

import cv2
import numpy as np
from numpy.typing import NDArray
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from samehand.corpus.samples import CARVING_COMMENT
from samehand.outline.traced import Outline

#: The longer side of the clip in a PNG, in pixels.
PNG_SIDE = 256
#: White round the clip, so that no stroke touches the edge and passes for a neighbour's.
PNG_MARGIN = 8

_FINE = 4  # OpenCV fills the boundary too, so the rings are filled at this many times the size.
_SVG_TOLERANCE = 0.001  # Of the clip's longer side.


def as_pixels(outline: Outline, shape: tuple[int, ...]) -> NDArray[np.uint8]:
    """The outline in two tones, where it lay in a clip of ``shape``, which is scaled and given a margin."""
    scale = PNG_SIDE / max(shape[:2])
    width, height = (side + 2 * PNG_MARGIN for side in _scaled_size(shape))
    fine = np.full((height * _FINE, width * _FINE), 255, np.uint8)
    rings = [np.floor((ring * scale + PNG_MARGIN) * _FINE).astype(np.int32) for ring in outline.rings]
    cv2.fillPoly(fine, rings, (0,))
    return np.where(cv2.resize(fine, (width, height), interpolation=cv2.INTER_AREA) < 128, 0, 255).astype("B")


def as_png(outline: Outline, shape: tuple[int, ...]) -> bytes:
    """:func:`as_pixels` as a file, which says so if the letter is carved."""
    file, texts = io.BytesIO(), PngInfo()
    if outline.carved:
        texts.add_text("Comment", CARVING_COMMENT)
    Image.fromarray(as_pixels(outline, shape)).save(file, "PNG", pnginfo=texts)
    return file.getvalue()


def underlay(pixels: NDArray[np.uint8]) -> bytes:
    """A clip as a JPEG of the size of its outline's PNG, to paint over."""
    how = cv2.INTER_AREA if max(pixels.shape[:2]) > PNG_SIDE else cv2.INTER_CUBIC
    scaled = cv2.resize(pixels, _scaled_size(pixels.shape), interpolation=how)
    framed = np.pad(scaled, [(PNG_MARGIN,) * 2] * 2 + [(0, 0)] * (scaled.ndim - 2), constant_values=255)
    return cv2.imencode(".jpg", framed[..., ::-1] if framed.ndim == 3 else framed)[1].tobytes()


def as_svg(outline: Outline, shape: tuple[int, ...], title: str) -> bytes:
    """One filled path in the pixels of a clip of ``shape``, so that it can be laid over the photograph."""
    height, width = shape[:2]
    rings = (cv2.approxPolyDP(ring, _SVG_TOLERANCE * max(height, width), True) for ring in outline.rings)
    path = "".join("M" + " ".join(f"{x:.2f},{y:.2f}" for x, y in ring[:, 0].tolist()) + "Z" for ring in rings)
    text = escape("".join(filter(str.isprintable, title)))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}">\n<title>{text}</title>\n'
        f'<path fill-rule="evenodd" d="{path}"/>\n</svg>\n'
    ).encode()


def _scaled_size(shape: tuple[int, ...]) -> list[int]:
    return [max(1, round(side * PNG_SIDE / max(shape[:2]))) for side in shape[1::-1]]
