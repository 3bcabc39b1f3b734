"""How well pages are read: refusals, letter size, turning, copies, and the cost beside a release.

    python -m lab.measuring.page DATA [--only reading turning copies scale cost] [--every N]
        [--released FOLDER]

--every takes one page in N of each set. --released is a checkout of the commit that `cost` compares with.
Times are CPU seconds on one thread.
"""

import argparse
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import cv2
import numpy as np
import pandas as pd

from lab.datasets.photographs import photograph
from samehand.page.analysis import read_page
from samehand.page.reading import PageSummary, Pixels, Reading
from samehand.page.review import PageDecision, review

_COST = """
import resource, sys, time, warnings
from pathlib import Path
from samehand.errors import SamehandError
from samehand.files.images import load_image
from samehand.strokes.describe import describe
warnings.simplefilter("ignore")
if sys.argv[1] == "now":
    from samehand.page.analysis import read_page
started = time.process_time()
for path in map(Path, sys.argv[2:]):
    try:
        # A run decodes a photograph once to read it, and again to describe it.
        readings = [read_page(load_image(path))] if sys.argv[1] == "now" else []
        describe(load_image(path), *readings)
    except SamehandError:
        pass
print(time.process_time() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000)
"""


@dataclass(frozen=True)
class Options:
    data: Path
    every: int
    released: Path | None

    def sets(self) -> dict[str, list[Path]]:
        folders = [
            *sorted(self.data.glob("*/*/pages")),
            self.data / "notaries/pages",
            self.data / "iliad/pages",
        ]
        return {folder.parent.name: sorted(folder.iterdir())[:: self.every] for folder in folders}


@cache
def reading_of(path: Path, turns: int = 0) -> Reading:
    """The reading of a photograph after so many quarter turns anticlockwise."""
    return read_page(np.ascontiguousarray(np.rot90(photograph(path), turns)))


def summaries(paths: list[Path]) -> dict[str, PageSummary]:
    return {path.name: reading_of(path).summary for path in paths}


def reading(options: Options) -> Iterator[str]:
    yield "| Set | Pages | Refused | Size within a quarter | Turned | Unclear | Copies | Sharing marks |"
    for name, paths in options.sets().items():
        sizes = np.array([reading_of(path).letter_size for path in paths])
        within = np.mean(np.abs(sizes / np.median(sizes) - 1) <= 0.25)
        decisions = review(summaries(paths)).values()
        counts = np.sum(
            [(d.turned > 0, d.unclear, bool(d.copy_of), bool(d.shares)) for d in decisions], axis=0
        )
        shown = f"{within:.0%}" if paths[0].parents[2].name == "books" else ""
        yield f"| {name} | {len(paths)} | {np.sum(sizes == 0)} | {shown} | {' | '.join(map(str, counts))} |"
    marks = pd.read_csv(options.data / "iliad" / "letters.csv")
    covered, ratios = [], []
    for path in options.sets()["iliad"]:
        page, own = reading_of(path), marks[marks["document"] == path.stem]
        size = float(np.median(np.sqrt(own["width"] * own["height"])))
        outlines = [line.outline(size) for line in page.lines]
        middles = zip(own["x"] + own["width"] / 2, own["y"] + own["height"] / 2, strict=True)
        covered += [
            any(cv2.pointPolygonTest(line, middle, False) >= 0 for line in outlines) for middle in middles
        ]
        ratios.append(page.letter_size / size)
    low, middle, high = np.quantile(ratios, [0.1, 0.5, 0.9])
    yield f"{np.mean(covered):.0%} of the Iliad's marks lie on a line."
    yield f"The letter size is {middle:.2f} of the marks' (10th to 90th centile: {low:.2f} to {high:.2f})."


def turning(options: Options) -> Iterator[str]:
    """Pages are turned by 90°, 180° and 270° in rotation. Each cell counts right / unclear / wrong."""
    yield "| Set | Pages | A quarter of the pages turned | All turned | Each alone |"
    totals = np.zeros((3, 3), int)
    for name, paths in options.sets().items():
        truth = {path.name: 90 * (1 + number % 3) for number, path in enumerate(paths)}
        turned = {path.name: reading_of(path, truth[path.name] // 90).summary for path in paths}
        among, alone = {}, {page: review({page: summary})[page] for page, summary in turned.items()}
        for quarter in range(4):
            chosen = list(turned)[quarter::4]
            decisions = review(summaries(paths) | {page: turned[page] for page in chosen})
            among |= {page: decisions[page] for page in chosen}
        counts = np.array([_outcomes(decisions, truth) for decisions in (among, review(turned), alone)])
        totals += counts
        yield f"| {name} | {len(paths)} | {_cells(counts)} |"
    yield f"| all | {totals[0].sum()} | {_cells(totals)} |"


def _outcomes(decisions: dict[str, PageDecision], truth: dict[str, int]) -> tuple[int, int, int]:
    unclear = sum(decision.unclear for decision in decisions.values())
    right = sum(
        not decision.unclear and decision.turned == truth[name] for name, decision in decisions.items()
    )
    return right, unclear, len(truth) - right - unclear


def _cells(counts: np.ndarray) -> str:
    return " | ".join(" / ".join(map(str, row)) for row in counts)


def resaved(pixels: Pixels) -> Pixels:
    small = cv2.resize(pixels, None, fx=0.6, fy=0.6, interpolation=cv2.INTER_AREA)
    return cv2.imdecode(cv2.imencode(".jpg", small, [cv2.IMWRITE_JPEG_QUALITY, 50])[1], cv2.IMREAD_UNCHANGED)


def photographed_again(pixels: Pixels) -> Pixels:
    """A stand-in for a second photograph: grey, cropped, at an angle and under uneven light."""
    grey = pixels if pixels.ndim == 2 else cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY)
    size = np.array(grey.shape[::-1])
    corners = np.array([[0.1, 0.02], [0.98, 0.05], [0.96, 0.9], [0.06, 0.88]]) * size
    frame = np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) * size * 0.8
    matrix = cv2.getPerspectiveTransform(corners.astype(np.float32), frame.astype(np.float32))
    view = cv2.warpPerspective(grey, matrix, frame[2].astype(int).tolist())
    return (255 * (view / 255) ** 0.8 * np.linspace(0.65, 1, view.shape[1])).astype(np.uint8)


def copies(options: Options) -> Iterator[str]:
    """Two pages of each set are copied in each way, and reviewed with their set."""
    for copy in resaved, photographed_again:
        named = shared = tried = 0
        for paths in options.sets().values():
            for path in paths[len(paths) // 3], paths[2 * len(paths) // 3]:
                decisions = review(summaries(paths) | {"copy": read_page(copy(photograph(path))).summary})
                named += path.name == decisions["copy"].copy_of or decisions[path.name].copy_of == "copy"
                shared += path.name in decisions["copy"].shares
                tried += 1
        yield f"{copy.__name__}: {named} of {tried} named as copies, and {shared} more as sharing marks."


def scale(options: Options) -> Iterator[str]:
    """The review of many pages. Real ones are made distinct by inverting bits of their hashes."""
    real = [summary for paths in options.sets().values() for summary in summaries(paths).values()]
    rng = np.random.default_rng(0)
    for count in 2_000, 20_000:
        masks = rng.integers(0, 2**64, count, np.uint64)
        pages = [
            replace(real[n % len(real)], hashes=real[n % len(real)].hashes ^ masks[n]) for n in range(count)
        ]
        started = time.process_time()
        decisions = review({**{str(n): page for n, page in enumerate(pages)}, "copy": pages[count // 2]})
        found = sum(bool(decision.copy_of) for decision in decisions.values())
        yield f"{count:,} pages and one copy: {time.process_time() - started:.1f} s, {found} named as copies."


def cost(options: Options) -> Iterator[str]:
    """From the file to the described strokes, each set in a process of its own."""
    if options.released is None:
        yield "Give --released to compare."
        return
    yield "| Set | Released, s | Now, s | Ratio | Released, MB | Now, MB |"
    totals = np.zeros(2)
    for name, paths in options.sets().items():
        (before, memory), (now, memory_now) = (
            _cost(folder, which, paths)
            for folder, which in ((options.released, "released"), (Path(__file__).parents[2], "now"))
        )
        totals += before, now
        seconds = f"{before / len(paths):.2f} | {now / len(paths):.2f} | {now / before:.2f}"
        yield f"| {name} | {seconds} | {memory:.0f} | {memory_now:.0f} |"
    yield f"In all, {totals[1] / totals[0]:.2f} times the released time."


def _cost(checkout: Path, which: str, paths: list[Path]) -> list[float]:
    threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "OPENCV_FOR_THREADS_NUM"), "1")
    environment = {**os.environ, **threads, "PYTHONPATH": str(checkout / "scripts")}
    command = [sys.executable, "-c", _COST, which, *map(str, paths)]
    return list(map(float, subprocess.check_output(command, env=environment, text=True).split()))


def main() -> None:
    parts = {part.__name__: part for part in (reading, turning, copies, scale, cost)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, help="the folder of real data sets")
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--every", type=int, default=1)
    parser.add_argument("--released", type=Path)
    arguments = parser.parse_args()
    cv2.setNumThreads(1)
    for name in arguments.only:
        print(f"\n## {name}")
        for line in parts[name](Options(arguments.data, arguments.every, arguments.released)):
            print(line, flush=True)


if __name__ == "__main__":
    main()
