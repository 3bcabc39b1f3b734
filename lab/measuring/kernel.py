"""The time for a pair and the quality of the fit: our kernel, its reference, three peers and the floor.

    python -m lab.measuring.kernel DATA

All run on one core, in one run, on the same letters of the Iliad papyri. What a method can prepare once for a
letter is not timed. Each method's fit is judged by one neutral measure, the two-way mean distance that it
leaves between the outlines; the shape context and the elastic distance warp freely, so they have none.
Every method is also judged by how often a letter's nearest neighbour among the others is the same letter.
"""

import argparse
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from numba import njit
from numpy.typing import NDArray
from scipy.spatial import KDTree

from lab.datasets import clips as datasets
from lab.measuring.baselines.letters import rasterise
from samehand.outline.edge import sample_edges
from samehand.outline.shapes import FIELD_REACH, FIELD_SIZE, PROBE_POINTS, prepare
from samehand.outline.traced import Outline, best
from samehand.registration import reference
from samehand.registration.compare import STEPS, compare, register
from samehand.registration.kernel import COARSE_STEPS
from samehand.registration.options import FitOptions
from samehand.settings import load_settings

LETTERS = "ΑΕΝΟΤΜ"
CELL = 30  # Samples on each side of a timed cell.
FEW = 4  # Samples of each letter, on each side, that the slower methods get.
IMAGE = 64  # ECC's images, in pixels, over the field's square.
OPTIONS = FitOptions.of(load_settings())

Points = NDArray[np.complex128]
#: Fits the letter with the second number on that with the first. Gives its own error, and a map of points.
Method = Callable[[int, int], tuple[float, Callable[[Points], Points] | None]]


@dataclass(frozen=True)
class Letters:
    """Outlines in the units of their ``Shapes``: first those that stay fixed, then as many that move."""

    outlines: list[Outline]
    labels: list[str]

    @classmethod
    def of(cls, letters: dict[str, list[Outline]], count: int) -> "Letters":
        chosen = [(x, o) for side in (0, 1) for x in LETTERS for o in letters[x][side::2][:count]]
        frames = prepare([outline for _, outline in chosen]).frame
        scaled = [
            tuple((ring - f[:2]) / f[2] for ring in o.rings) for (_, o), f in zip(chosen, frames, strict=True)
        ]
        return cls([Outline(rings) for rings in scaled], [label for label, _ in chosen])


def ours(letters: Letters) -> Method:
    fits = register(shapes := prepare(letters.outlines), shapes, OPTIONS)
    score, rotation = fits.score(), np.arctan2(fits.sin, fits.cos)
    shift = fits.shift_x + 1j * fits.shift_y
    return lambda i, j: (
        score[i, j],
        reference.Pose(fits.a[i, j], fits.b[i, j], rotation[i, j], shift[i, j]).apply,
    )


def nelder_mead(letters: Letters) -> Method:
    shapes = prepare(letters.outlines)
    curves = [reference.Curve(shapes, i) for i in range(len(shapes))]

    def fit(i: int, j: int) -> Any:
        pose = reference.fit(curves[i], curves[j], OPTIONS)
        curvature, euclidean = reference.errors(curves[i], curves[j], pose)
        return curvature + OPTIONS.rho * euclidean, pose.apply

    return fit


def ecc(letters: Letters) -> Method:
    """Affine, on blurred images, with OpenCV's default stopping rule. A failed fit moves nothing."""
    scale = IMAGE / (2 * FIELD_REACH)
    images = [rasterise(outline, (-FIELD_REACH,) * 2, scale, (IMAGE, IMAGE)) for outline in letters.outlines]
    images = [cv2.GaussianBlur(image, (0, 0), 1.5) for image in images]
    stop = cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 50, 1e-3

    def fit(i: int, j: int) -> Any:
        try:
            start = np.eye(2, 3, dtype=np.float32)
            likeness, warp = cv2.findTransformECC(
                images[j], images[i], start, cv2.MOTION_AFFINE, stop, None, 1
            )
        except cv2.error:
            return 2.0, lambda points: points

        def apply(points: Points) -> Points:
            pixels = (np.array([points.real, points.imag]) + FIELD_REACH) * scale - 0.5
            x, y = (warp[:, :2] @ pixels + warp[:, 2:] + 0.5) / scale - FIELD_REACH
            return x + 1j * y

        return 1 - likeness, apply

    return fit


def shape_context(letters: Letters) -> Method:
    extractor = cv2.createShapeContextDistanceExtractor()
    contours = [50 * probes[:2].T[:, None].copy() for probes in prepare(letters.outlines).probes]
    return lambda i, j: (extractor.computeDistance(contours[i], contours[j]), None)


def elastic(letters: Letters) -> Method:
    """It takes one closed curve, so it gets each letter's largest."""
    from fdasrsf.curve_functions import elastic_distance_curve

    rings = [Outline((max(outline.rings, key=cv2.contourArea),)) for outline in letters.outlines]
    edges = list(sample_edges(rings, PROBE_POINTS - 1).points)
    curves = [np.array([edge.real, edge.imag])[:, np.r_[: len(edge), 0]] for edge in edges]
    return lambda i, j: (
        elastic_distance_curve(curves[i].copy(), curves[j].copy(), closed=1, rotation=False)[0],
        None,
    )


@njit(error_model="numpy")
def bare_look_ups(edge: Any, field: Any, probes: Any, half: int) -> float:
    """The kernel's look-ups for one cell and nothing else: a cell's number, its nearest point, a distance."""
    scale, middle, last = (
        np.float32(FIELD_SIZE / (2 * FIELD_REACH)),
        np.float32(FIELD_SIZE / 2),
        np.float32(FIELD_SIZE - 1),
    )
    total = np.float32(0)
    for i in range(half):
        for j in range(half, 2 * half):
            for step in range(STEPS + 1):
                nudge = np.float32(0.01) * np.float32(step)  # Or the compiler could do one step for all.
                for source, target in (i, j), (j, i):
                    for k in range(PROBE_POINTS // 2 if step < COARSE_STEPS else PROBE_POINTS):
                        x, y = probes[source, 0, k] + nudge, probes[source, 1, k]
                        column = np.uint32(min(max(x * scale + middle, np.float32(0)), last))
                        row = np.uint32(min(max(y * scale + middle, np.float32(0)), last))
                        n = field[target, row, column]
                        total += (x - edge[target, n, 0]) * edge[target, n, 2] + (
                            y - edge[target, n, 1]
                        ) * edge[target, n, 3]
    return total


def time_cells(letters: dict[str, list[Outline]]) -> tuple[float, float]:
    """Seconds a pair for the kernel with its scores and for the floor, in turns; the least of 20 rounds."""
    cells = [prepare(letters[letter][: 2 * CELL]) for letter in LETTERS]
    sides = [(cell.take(range(CELL)), cell.take(range(CELL, 2 * CELL))) for cell in cells]
    rounds = []
    for _ in range(21):
        start = time.perf_counter()
        for first, second in sides:
            compare(first, second, OPTIONS)
        middle = time.perf_counter()
        for cell in cells:
            bare_look_ups(cell.edge, cell.field, cell.probes, CELL)
        rounds.append((middle - start, time.perf_counter() - middle))
    kernel, floor = np.min(rounds[1:], axis=0) / (len(LETTERS) * CELL**2)
    return kernel, floor


def judge(method: Method, letters: Letters) -> tuple[float, float, float]:
    """Seconds a pair and the mean distance left, for pairs of one letter; and the nearest-neighbour rate."""
    half, labels = len(letters.labels) // 2, np.array(letters.labels)
    edges = list(sample_edges(letters.outlines, 1024).points)
    errors, seconds, left = np.empty((half, half)), [], []
    method(0, half)
    for i, j in np.ndindex(half, half):
        start = time.perf_counter()
        errors[i, j], apply = method(i, half + j)
        if labels[i] == labels[half + j]:
            seconds.append(time.perf_counter() - start)
            left.append(_distance(edges[i], apply(edges[half + j])) if apply else np.nan)
    hits = [labels[half + errors.argmin(1)] == labels[:half], labels[errors.argmin(0)] == labels[half:]]
    return float(np.mean(seconds)), float(np.mean(left)), float(np.mean(hits))


def _distance(first: Points, second: Points) -> float:
    a, b = (np.column_stack([points.real, points.imag]) for points in (first, second))
    return (KDTree(a).query(b)[0].mean() + KDTree(b).query(a)[0].mean()) / 2


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path, help="the folder of real data sets")
    data = parser.parse_args().data
    cv2.setNumThreads(1)
    documents = datasets.traced(
        clip for clip in datasets.clips_of(data / "iliad" / "letters.csv") if clip[1] in LETTERS
    )
    letters = {}
    for letter in LETTERS:  # The two best samples of each document, shuffled.
        found = [own[letter][i] for own in documents.values() for i in best(own.get(letter, []), 2)]
        letters[letter] = [found[i] for i in np.random.default_rng(0).permutation(len(found))]
    few = Letters.of(letters, FEW)
    kernel, floor = time_cells(letters)
    print("| Method | Microseconds a pair | Times the kernel's | Distance left | Nearest neighbour |")
    print(f"| floor | {floor * 1e6:.2f} | 1 / {kernel / floor:.2f} | | |")
    for make in ours, nelder_mead, ecc, shape_context, elastic:
        try:
            method = make(few)
        except (ImportError, AttributeError):
            print(f"| {make.__name__} | not installed: see lab/README.md | | | |")
            continue
        seconds, left, hits = judge(method, few)
        seconds = kernel if make is ours else seconds
        times = f"{seconds * 1e6:,.2f} | {seconds / kernel:,.0f}"
        distance = "" if np.isnan(left) else f"{left:.3f}"
        print(f"| {make.__name__} | {times} | {distance} | {hits:.0%} |", flush=True)


if __name__ == "__main__":
    main()
