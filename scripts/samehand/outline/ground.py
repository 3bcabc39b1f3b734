"""What in a clip is neither ink nor writing surface, and which way round the two are."""

import math
from itertools import pairwise

import cv2
import numpy as np
from numpy.typing import NDArray

Image = NDArray[np.float32]
Mask = NDArray[np.bool_]

_DISC = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (5, 5))
_BINS = 32
_BIN = 256 // _BINS
_BIN_OF_LEVEL = np.arange(256)[:, None] // _BIN
# Times the counts of the levels, this gives the pixels up to each bin, and the sum of their bins' middles.
_RUNNING_SUMS = (np.arange(_BINS) >= _BIN_OF_LEVEL) * np.array(
    [_BIN_OF_LEVEL**0, (_BIN_OF_LEVEL + 0.5) * _BIN]
)


def percentile(values: NDArray[np.float32], share: float) -> float:
    """The value that ``share`` of ``values`` lie below; a tenth of the cost of NumPy's on small arrays."""
    rank = int(share * (values.size - 1))
    flat = values.flatten()
    flat.partition(rank)
    return float(flat[rank])


def light_ink_score(grey: Image, warm: bool) -> float:
    """The log ratio of light strokes to dark ones in a smoothed clip. It is positive if the ink seems light.

    Ink is narrow, differs from the clip's rim and lies towards the middle. Cracks that show a white backing
    are all that too, so light must win clearly: the more so when the ground is ``warm``, as papyrus and
    parchment are, and the less when it is dark.
    """
    rim = np.concatenate([grey[0], grey[-1], grey[:, 0], grey[:, -1]])
    ground = percentile(rim, 0.5)
    middle = np.outer(*(np.sin(np.linspace(0, np.pi, n, dtype=np.float32)) for n in grey.shape))
    box = np.ones((int(0.4 * max(grey.shape)) | 1,) * 2, np.uint8)
    lighter, darker = np.maximum(grey - ground, 0), np.maximum(ground - grey, 0)
    # What is broad counts a little, so that a solid silhouette is still found.
    light = (
        middle * (0.05 * lighter + np.minimum(lighter, cv2.morphologyEx(grey, cv2.MORPH_TOPHAT, box)))
    ).sum()
    dark = (
        middle * (0.05 * darker + np.minimum(darker, cv2.morphologyEx(grey, cv2.MORPH_BLACKHAT, box)))
    ).sum()
    return math.log((light + 1) / (dark * (40.0 if warm else 1.0 if ground < 50 else 2.5) + 1))


def holes(grey: Image) -> Mask | None:
    """Where a smoothed clip of dark ink shows a backing much lighter than the writing surface; None if
    nowhere."""
    levels = grey.astype(np.uint8)
    counts = cv2.calcHist([levels], [0], None, [256], [0, 256]).ravel()
    low, high, (ink, surface, backing) = _three_classes(counts)
    darker, in_middle = int(counts[:low].sum()), int(counts[low:high].sum())
    lightest = cv2.minMaxLoc(grey)[1]
    far_apart = backing - surface > max(0.25 * surface, 0.6 * (surface - ink), 36)
    # Without a hole, the middle class is only the thin blurred edge of the strokes.
    if far_apart and in_middle > 0.6 * darker and _share_that_is_broad(levels, low, high) > 0.06:
        bright = levels >= high
    else:
        darker = int(counts[: min(low, int(lightest))].sum())
        rank = darker + int(0.6 * (grey.size - darker - 1))
        surface = float(np.partition(grey, rank, axis=None)[rank])
        threshold = surface + max(0.35 * surface, 0.8 * (surface - ink), 36)
        if lightest <= threshold:
            return None
        bright = grey > threshold
    return cv2.dilate(bright.view(np.uint8), _DISC) > 0


def _share_that_is_broad(levels: NDArray[np.uint8], low: int, high: int) -> float:
    within = ((levels >= low) & (levels < high)).view(np.uint8)
    return cv2.countNonZero(cv2.erode(within, _DISC)) / levels.size


def _three_classes(counts: NDArray[np.number]) -> tuple[int, int, list[float]]:
    """Otsu's method with two thresholds, on the ``counts`` of 256 levels.

    Returns the first level of each upper class, and the three means.
    """
    weight, moment = running = counts @ _RUNNING_SUMS
    lower, upper = (part[1] ** 2 / np.maximum(part[0], 1) for part in (running, running[:, -1:] - running))
    between = weight - weight[:, None]
    spread = lower[:, None] + (moment - moment[:, None]) ** 2 / np.maximum(between, 1) + upper
    i, j = divmod(int((spread * (between > 0)).argmax()), _BINS)
    ends = [(0.0, 0.0), *running.T[[i, j, -1]].tolist()]
    means = [(end[1] - start[1]) / max(end[0] - start[0], 1) for start, end in pairwise(ends)]
    return (i + 1) * _BIN, (j + 1) * _BIN, means
