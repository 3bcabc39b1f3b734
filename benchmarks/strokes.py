"""The figures of docs/strokes.md: ranking photographs by their strokes, without marks.

    python -m benchmarks.strokes DATA [--only ranking baseline surface circumstances verdicts cost]

Each photograph that has another by its hand is a query. Intervals are 95%, from resampling the queries;
queries share their partners, so the true uncertainty is wider. Times are CPU seconds.
"""

import time
import tracemalloc
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import cv2
import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.stats import mannwhitneyu

from benchmarks.baselines import rootsift
from benchmarks.datasets import column
from benchmarks.parts import run_parts
from samehand.errors import SamehandError
from samehand.evidence.strokes.ranking import distances
from samehand.example import props
from samehand.example.pages import draw_page
from samehand.example.synthetic import corpus_scribes
from samehand.files.images import load_image
from samehand.page.surface import resized, writing_surface
from samehand.strokes.describe import describe
from samehand.strokes.patches import matching_patches
from samehand.strokes.records import PageStrokes

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
SETS = ("notaries", "iliad", "clay")


@dataclass(frozen=True, eq=False)
class Described:
    """The photographs of a set that could be described."""

    names: list[str]
    pages: list[PageStrokes]
    same_hand: Mask
    seconds: list[float]
    refused: list[str]


def photograph(folder: Path, name: str) -> NDArray[np.uint8]:
    with warnings.catch_warnings(action="ignore"):
        return load_image(next(path for path in (folder / "pages").iterdir() if path.stem == name))


def alike(folder: Path, names: list[str], field: str) -> Mask:
    """Which pairs of documents agree in a column of ``truth.csv``."""
    values = pd.Series(column(folder / "truth.csv", field))[names].to_numpy(str)
    return values[:, None] == values


@cache
def described(folder: Path) -> Described:
    names, pages, seconds, refused = [], [], [], []
    for name in sorted(column(folder / "truth.csv", "hand")):
        pixels, start = photograph(folder, name), time.process_time()
        try:
            pages.append(describe(pixels))
        except SamehandError:
            refused.append(name)
        else:
            names.append(name)
            seconds.append(time.process_time() - start)
    return Described(names, pages, alike(folder, names, "hand"), seconds, refused)


def apart(pages: list[PageStrokes]) -> Floats:
    return distances([[page] for page in pages])


def retrieval(distance: Floats, same_hand: Mask, left_out: Mask | None = None) -> Floats:
    """For each query: is its nearest by the same hand, and its average precision."""
    left_out = np.eye(len(distance), dtype=bool) if left_out is None else left_out
    scores = []
    for query, order in enumerate(np.argsort(distance, axis=1, kind="stable")):
        hits = same_hand[query, order[~left_out[query, order]]]
        if hits.any():
            precision = hits.cumsum() / np.arange(1, len(hits) + 1)
            scores.append((hits[0], precision[hits].mean()))
    return np.array(scores)


def summary(scores: Floats) -> str:
    resampled = scores[np.random.default_rng(0).integers(len(scores), size=(2000, len(scores)))].mean(axis=1)
    nearest, precision = (
        f"{mean:.1%} ({low:.0%} to {high:.0%})"
        for mean, low, high in zip(
            scores.mean(0), *np.percentile(resampled, (2.5, 97.5), axis=0), strict=True
        )
    )
    return f"{len(scores)} queries, nearest right {nearest}, mAP {precision}"


def rankings(folder: Path, names: list[str], distance: Floats) -> Iterator[str]:
    same_hand = alike(folder, names, "hand")
    yield f"{folder.name}: {summary(retrieval(distance, same_hand))}"
    if folder.name == "notaries":
        yield f"  without the same tm: {summary(retrieval(distance, same_hand, alike(folder, names, 'tm')))}"


def ranking(data: Path) -> Iterator[str]:
    for name in SETS:
        found = described(data / name)
        yield from rankings(data / name, found.names, apart(found.pages))
        shuffles = np.random.default_rng(0).random((50, *found.same_hand.shape))
        nearest, precision = np.mean([retrieval(each, found.same_hand).mean(0) for each in shuffles], axis=0)
        yield f"  by chance {nearest:.0%} and {precision:.0%}; refused: {found.refused}"
        size = max(sum(array.nbytes for array in page.to_arrays().values()) for page in found.pages)
        yield f"  a page: {np.median(found.seconds):.2f} s, at most {max(found.seconds):.2f} s and {size:,} B"


def baseline(data: Path) -> Iterator[str]:
    """RootSIFT with VLAD. It is given our writing surface, so that rulers do not decide it."""
    for folder in (data / "notaries", data / "iliad"):
        names = sorted(column(folder / "truth.csv", "hand"))
        photographs = (photograph(folder, name) for name in names)
        pages = [rootsift.descriptors(pixels, writing_surface(pixels).coarse) for pixels in photographs]
        yield from rankings(folder, names, rootsift.distances(pages))


def surface(data: Path) -> Iterator[str]:
    """Marked letters that the surface misses, and the estimated size of letters against their boxes."""
    for folder in (data / "iliad", data / "clay"):
        found, marks = described(folder), pd.read_csv(folder / "letters.csv").groupby("document")
        shares, ratios = [], []
        for name, page in zip(found.names, found.pages, strict=True):
            pixels = photograph(folder, name)
            mask = writing_surface(pixels).mask(pixels.shape)
            boxes = marks.get_group(name)[["x", "y", "width", "height"]].to_numpy(int).clip(0)
            shares += [mask[y : y + height, x : x + width].mean() for x, y, width, height in boxes]
            ratios.append(page.letter_size / np.median(boxes[:, 3]))
        lost, (low, middle, high) = np.mean(np.array(shares) < 0.25), np.percentile(ratios, (5, 50, 95))
        yield f"{folder.name}: {lost:.1%} of {len(shares)} boxes are less than a quarter on the surface"
        yield f"  letter size over box height: median {middle:.2f}, nine in ten from {low:.2f} to {high:.2f}"


def from_one_library(pixels: NDArray[np.uint8], letter_size: float) -> NDArray[np.uint8]:
    """The photograph at 24 pixels a letter, in one tint and with less contrast, beside one ruler."""
    grey = pixels if pixels.ndim == 2 else cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY)
    small = resized(grey, tuple(round(side * 24 / letter_size) for side in grey.shape))
    tinted = (small[..., None] * np.array([0.8, 0.65, 0.5]) + 40).astype(np.uint8)
    framed = np.pad(tinted, ((0, 0), (110, 0), (0, 0)), constant_values=245)
    props.draw_ruler(framed[:, 10:80])
    return framed


def circumstances(data: Path) -> Iterator[str]:
    """Every second photograph is given one colour, resolution and ruler. Do those draw together?"""
    for folder in (data / "notaries", data / "iliad"):
        found = described(folder)
        changed = np.arange(len(found.pages)) % 2 == 0
        pages = [
            describe(from_one_library(photograph(folder, name), page.letter_size)) if change else page
            for name, page, change in zip(found.names, found.pages, changed, strict=True)
        ]
        strangers = np.triu(~found.same_hand)
        both, one = strangers & np.outer(changed, changed), strangers & (changed[:, None] != changed)
        for when, distance in (("before", apart(found.pages)), ("after", apart(pages))):
            nearer = mannwhitneyu(distance[one], distance[both]).statistic / (one.sum() * both.sum())
            yield f"{folder.name}, {when}: {summary(retrieval(distance, found.same_hand))}"
            yield f"  of two hands, a changed pair is nearer than a mixed pair: {nearer:.2f} (0.5 is no pull)"


def measures(pages: list[PageStrokes]) -> dict[str, Floats]:
    """What a verdict might rest on. Lower is more alike."""
    plain = distances([[page] for page in pages], rerank=False)
    others = np.where(np.eye(len(plain), dtype=bool), np.nan, plain)
    centred = others - np.nanmedian(others, axis=1, keepdims=True)
    z = centred / (1.4826 * np.nanmedian(np.abs(centred), axis=1, keepdims=True) + 1e-9)
    return {"plain": plain, "robust z": (z + z.T) / 2}


def verdicts(data: Path) -> Iterator[str]:
    """Right/wrong verdicts by thresholds, in the whole sets and in corpora drawn from them.

    They are set on the distance before re-ranking, which brings near neighbours nearer whoever wrote them.
    """
    rng = np.random.default_rng(0)
    limits = {"plain": (0.7, 0.8, 0.85, 0.9, 0.95), "robust z": (-8, -5, -3)}
    for name in SETS:
        found = described(data / name)
        everyone = np.arange(len(found.pages))
        orders = [rng.permutation(everyone) for _ in range(5)]
        corpora = {
            "whole": [everyone],
            "one of each hand, 5 draws": [
                order[~np.tril(found.same_hand[np.ix_(order, order)], -1).any(axis=1)] for order in orders
            ],
            "any eight, 5 draws": [order[:8] for order in orders],
            "any three, 15 draws": [three for order in orders for three in order[:9].reshape(3, 3)],
        }
        for kind, draws in corpora.items():
            pairs = pd.concat(pair_table(found, members) for members in draws)
            counts = [
                f"{measure} < {limit}: {(called & pairs.same).sum()}/{(called & ~pairs.same).sum()}"
                for measure in limits
                for limit in limits[measure]
                for called in [pairs[measure] < limit]
            ]
            yield f"{name}, {kind}, of {pairs.same.sum()}/{(~pairs.same).sum()}: " + "; ".join(counts)
            far = [(limit, pairs.same[pairs.plain > limit]) for limit in (1.05, 1.1, 1.15)]
            yield "  different: " + "; ".join(f"> {at}: {(~same).sum()}/{same.sum()}" for at, same in far)


def pair_table(found: Described, members: NDArray[np.intp]) -> pd.DataFrame:
    """A row for each pair of a corpus of these members."""
    values = measures([found.pages[member] for member in members])
    values["same"] = found.same_hand[np.ix_(members, members)]
    return pd.DataFrame({name: matrix[np.triu_indices(len(members), 1)] for name, matrix in values.items()})


def cost(data: Path) -> Iterator[str]:
    """Time, and the peak of the arrays that are allocated, on synthetic pages."""
    scribes = corpus_scribes(hands=4, letters=10, seed=1).values()
    sheets = [draw_page(scribe, 1).pixels for scribe in scribes]
    large, pages = np.tile(sheets[0], (6, 6, 1))[:5000, :5000], [describe(sheet) for sheet in sheets]
    many = [replace(pages[n % 4], mean=pages[n % 4].mean + np.float32(n * 1e-6)) for n in range(2000)]
    tasks = {
        "25 megapixels of small writing": lambda: describe(large),
        "six pairs of patches": lambda: matching_patches(pages[0], pages[1], 6),
        "2,000 documents": lambda: apart(many),
    }
    for name, task in tasks.items():
        tracemalloc.start()
        start = time.process_time()
        task()
        seconds, (_, peak) = time.process_time() - start, tracemalloc.get_traced_memory()
        tracemalloc.stop()
        yield f"{name}: {seconds:.2f} s, {peak / 1e6:.0f} MB"


if __name__ == "__main__":
    run_parts(__doc__, ranking, baseline, surface, circumstances, verdicts, cost)
