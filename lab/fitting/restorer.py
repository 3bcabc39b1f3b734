"""Train the network that restores a line's strokes, on synthetic lines alone. It needs the extra `train`.

    python -m lab.fitting.restorer [--share 0.1] [--out FILE]

With no ``--out`` it makes the shipped weights again, in their place. Then raise ``STROKES_VERSION``, and run
``lab.fitting.strokes``.
"""

import argparse
import time
from itertools import pairwise
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from lab.datasets.synthetic.inking import SHAPE, inked_line
from lab.fitting.models import layer
from lab.fitting.networks import export, fit, use_one_thread
from samehand.strokes.restoring import TILE, WEIGHTS, network_input

_LINES, _STEPS = 20_000, 20_000
_BATCH, _CROP = 8, 160


class Restorer(nn.Module):
    """A U-Net that gives two maps of log odds: the pen's path in an even stroke, and the ink when new."""

    def __init__(self, widths: tuple[int, ...] = (16, 48, 96)) -> None:
        super().__init__()
        steps = list(pairwise(widths))
        first = nn.Sequential(layer(2, widths[0], 4, 2), layer(widths[0], widths[0]))
        lower = [nn.Sequential(layer(fine, coarse, 3, 2), layer(coarse, coarse)) for fine, coarse in steps]
        lower[-1].append(layer(widths[-1], widths[-1]))
        self.down = nn.ModuleList([first, *lower])
        self.narrow = nn.ModuleList(nn.Conv2d(coarse, fine, 1) for fine, coarse in steps)
        self.up = nn.ModuleList(nn.Sequential(layer(fine, fine), layer(fine, fine)) for fine, _ in steps)
        self.maps = nn.Conv2d(widths[0], 2 * 4, 3, 1, 1)
        nn.init.constant_(self.maps.bias, -1.5)  # Most of a line is ground.

    def forward(self, features: Tensor) -> Tensor:
        levels = []
        for stage in self.down:
            features = stage(features)
            levels.append(features)
        for level in reversed(range(len(self.up))):
            coarse = functional.interpolate(self.narrow[level](features), scale_factor=2.0)
            features = self.up[level](levels[level] + coarse)
        return functional.pixel_shuffle(self.maps(features), 2)


def rendered(count: int, rng: np.random.Generator) -> np.ndarray:
    """(count, 4, rows, columns): what the network sees of each line, and the two maps that it should give."""
    lines = np.empty((count, 4, *SHAPE), np.float16)
    for planes in lines:
        line = inked_line(rng)
        planes[:] = *network_input(line.grey, line.surface), line.even, line.ink
    return lines


def loss_of_batch(network: nn.Module, lines: np.ndarray, rng: np.random.Generator) -> Tensor:
    crops = []
    for number in rng.integers(len(lines), size=_BATCH):
        left, way = rng.integers(SHAPE[1] - _CROP + 1), rng.choice([1, 1, -1])
        crops.append(lines[number, :, :, left : left + _CROP][:, ::way, ::way])
    batch = torch.from_numpy(np.array(crops)).float()
    # Half precision saves a third of the time where the processor has it, and is far slower elsewhere.
    with torch.autocast("cpu", torch.bfloat16, enabled=torch.cpu._is_avx512_bf16_supported()):
        odds = network(batch[:, :2].contiguous(memory_format=torch.channels_last))
    return functional.binary_cross_entropy_with_logits(odds.float(), batch[:, 2:])


def train(path: Path, share: float = 1.0) -> None:
    """Render, fit and write the network, with ``share`` of the lines and steps."""
    torch.manual_seed(0)
    rng, network = np.random.default_rng(0), Restorer()
    lines = rendered(max(1, round(share * _LINES)), rng)
    fit(network, lambda: loss_of_batch(network, lines, rng), max(1, round(share * _STEPS)))
    export(network, path, (2, *TILE))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--share", type=float, default=1.0, help="of the lines and steps, for a trial")
    parser.add_argument("--out", type=Path, default=WEIGHTS, help="the ONNX file")
    arguments = parser.parse_args()
    use_one_thread()
    train(arguments.out, arguments.share)
    print(f"Wrote {arguments.out} after {time.process_time() / 60:.1f} minutes of processor time.")
