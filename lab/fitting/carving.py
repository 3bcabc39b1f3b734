"""Render synthetic letters and train samehand's networks on them. It needs the extra `train`.

    python -m lab.fitting.carving [--only judge] [--share 0.1] [--out FOLDER]

With no option it makes the shipped weights again, in their place.
"""

import argparse
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import torch

from lab.datasets.synthetic.tiles import Tile, render_tile
from lab.fitting.lessons import Lessons, judge_loss, tracer_loss
from lab.fitting.models import Judge, Tracer
from lab.fitting.networks import export, fit, use_one_thread
from lab.fitting.reader import Reader, reader_loss
from samehand.capitals.network import WEIGHTS as READER_WEIGHTS
from samehand.outline.networks import CHANNELS, SIDE, WEIGHTS


@dataclass(frozen=True)
class Course:
    """How one network is trained."""

    network: Callable[[], torch.nn.Module]
    loss: Callable[[torch.nn.Module, Any, np.random.Generator], torch.Tensor]
    render: Callable[[int, int], Any]
    renderings: int
    steps: int
    file: Path
    shape: tuple[int, ...] = (CHANNELS, SIDE, SIDE)


def _clips(**materials: float) -> Callable[[int, int], Lessons]:
    return lambda count, seed: Lessons.render(count, materials, seed)


def _tiles(count: int, seed: int) -> list[Tile]:
    return [render_tile(np.random.default_rng([seed, number])) for number in range(count)]


COURSES = {
    "judge": Course(
        Judge,
        judge_loss,
        _clips(stone=0.24, squeeze=0.08, clay=0.13, ink=0.55),
        20_000,
        4_000,
        WEIGHTS / "judge.onnx",
    ),
    "tracer": Course(
        Tracer,
        tracer_loss,
        _clips(stone=0.46, squeeze=0.1, clay=0.32, ink=0.12),
        70_000,
        11_000,
        WEIGHTS / "tracer.onnx",
    ),
    "reader": Course(Reader, reader_loss, _tiles, 12_000, 8_000, READER_WEIGHTS, (2,)),
}


def train(course: Course, share: float, seed: int, path: Path) -> None:
    """Render, fit and write one network, with ``share`` of the course's renderings and steps."""
    torch.manual_seed(seed)
    rng, network = np.random.default_rng(seed), course.network()
    lessons = course.render(max(1, round(share * course.renderings)), seed)
    fit(network, lambda: course.loss(network, lessons, rng), max(1, round(share * course.steps)))
    export(network, path, course.shape)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--only", nargs="+", choices=COURSES, default=list(COURSES), help="which networks")
    parser.add_argument("--share", type=float, default=1.0, help="of the renderings and steps, for a trial")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--out", type=Path, help="a folder for the ONNX files, in place of the package")
    arguments = parser.parse_args()
    use_one_thread()
    for name in arguments.only:
        path, started = COURSES[name].file, time.process_time()
        if arguments.out:
            arguments.out.mkdir(parents=True, exist_ok=True)
            path = arguments.out / path.name
        print(f"Training the {name}.", flush=True)
        train(COURSES[name], arguments.share, arguments.seed, path)
        print(f"Wrote {path} after {(time.process_time() - started) / 60:.1f} minutes of processor time.")


if __name__ == "__main__":
    main()
