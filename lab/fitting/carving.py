"""Render synthetic letters and train samehand's networks on them. It needs the extra `train`.

    python -m lab.fitting.carving [--only judge] [--share 0.1] [--out FOLDER]

With no option it makes the shipped weights again, in their place.
"""

import argparse
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch

from lab.fitting.lessons import Lessons, judge_loss, tracer_loss
from lab.fitting.models import Judge, Tracer
from lab.fitting.networks import export, fit, use_one_thread
from samehand.outline.networks import WEIGHTS


@dataclass(frozen=True)
class Course:
    """How one network is trained."""

    network: Callable[[], torch.nn.Module]
    loss: Callable[[torch.nn.Module, Lessons, np.random.Generator], torch.Tensor]
    materials: dict[str, float]
    renderings: int
    steps: int


COURSES = {
    "judge": Course(
        Judge, judge_loss, {"stone": 0.24, "squeeze": 0.08, "clay": 0.13, "ink": 0.55}, 20_000, 4_000
    ),
    "tracer": Course(
        Tracer, tracer_loss, {"stone": 0.46, "squeeze": 0.1, "clay": 0.32, "ink": 0.12}, 70_000, 11_000
    ),
}


def train(course: Course, share: float, seed: int, path: Path) -> None:
    """Render, fit and write one network, with ``share`` of the course's renderings and steps."""
    torch.manual_seed(seed)
    rng, network = np.random.default_rng(seed), course.network()
    lessons = Lessons.render(max(1, round(share * course.renderings)), course.materials, seed)
    fit(network, lambda: course.loss(network, lessons, rng), max(1, round(share * course.steps)))
    export(network, path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--only", nargs="+", choices=COURSES, default=list(COURSES), help="which networks")
    parser.add_argument("--share", type=float, default=1.0, help="of the renderings and steps, for a trial")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--out", type=Path, default=WEIGHTS, help="the folder for the ONNX files")
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    use_one_thread()
    for name in arguments.only:
        path, started = arguments.out / f"{name}.onnx", time.process_time()
        print(f"Training the {name}.", flush=True)
        train(COURSES[name], arguments.share, arguments.seed, path)
        print(f"Wrote {path} after {(time.process_time() - started) / 60:.1f} minutes of processor time.")


if __name__ == "__main__":
    main()
