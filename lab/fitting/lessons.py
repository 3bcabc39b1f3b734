"""Sets of renderings, and the batches and losses by which each network learns from them."""

from dataclasses import dataclass

import cv2
import numpy as np
import torch
from numpy.random import Generator
from numpy.typing import NDArray
from torch import Tensor, nn
from torch.nn.functional import binary_cross_entropy_with_logits as cross_entropy

from lab.datasets.synthetic.renderings import render
from samehand.outline.networks import SIDE, network_input, square_grey

_BATCH = 32
_BLANK_SHARE = 0.05


@dataclass(frozen=True, eq=False)
class Lessons:
    """Renderings at the networks' size. ``answers`` is (n, 2, SIDE, SIDE): path and body, from 0 to 255."""

    squares: NDArray[np.uint8]
    aspects: NDArray[np.float64]
    carved: NDArray[np.bool_]
    answers: NDArray[np.uint8]

    @classmethod
    def render(cls, count: int, shares: dict[str, float], seed: int) -> "Lessons":
        """``count`` renderings, of materials in the given ``shares``."""
        squares, answers = np.empty((count, SIDE, SIDE), np.uint8), np.empty((count, 2, SIDE, SIDE), np.uint8)
        aspects, carved = np.empty(count), np.empty(count, bool)
        for i in range(count):
            rng = np.random.default_rng([seed, i])
            material = str(rng.choice(list(shares), p=list(shares.values())))
            made = render(material, rng, blank=rng.random() < _BLANK_SHARE)
            squares[i], carved[i] = square_grey(made.pixels), material != "ink"
            aspects[i] = made.pixels.shape[1] / made.pixels.shape[0]
            answers[i] = [np.rint(255 * cv2.resize(m, (SIDE, SIDE))) for m in (made.path, made.body)]
        return cls(squares, aspects, carved, answers)

    def batch(self, rng: Generator, inverted_ink: float) -> tuple[Tensor, Tensor, Tensor, Tensor]:
        """Random lessons, some mirrored and some as negatives: input, answers, is carved, is a negative."""
        chosen = rng.integers(len(self.squares), size=_BATCH)
        squares, answers, carved = self.squares[chosen], self.answers[chosen], self.carved[chosen]
        mirrored = rng.random(_BATCH) < 0.35
        squares[mirrored], answers[mirrored] = squares[mirrored, :, ::-1], answers[mirrored, :, :, ::-1]
        inverted = rng.random(_BATCH) < np.where(carved, 0.08, inverted_ink)
        squares[inverted] = 255 - squares[inverted]
        planes = np.stack([network_input(*pair) for pair in zip(squares, self.aspects[chosen], strict=True)])
        inputs = torch.from_numpy(planes).contiguous(memory_format=torch.channels_last)
        return inputs, *(torch.from_numpy(a.astype(np.float32)) for a in (answers / 255, carved, inverted))


def tracer_loss(tracer: nn.Module, lessons: Lessons, rng: Generator) -> Tensor:
    """Cross entropy, which keeps the odds honest, and Dice's overlap, which keeps faint strokes whole."""
    inputs, answers, _, _ = lessons.batch(rng, inverted_ink=0.15)
    odds = tracer(inputs).contiguous()
    path, true_path = odds[:, 0].sigmoid(), answers[:, 0]
    overlap = (2 * (path * true_path).sum((1, 2)) + 20) / ((path + true_path).sum((1, 2)) + 20)
    entropy = cross_entropy(odds[:, 0], true_path) + 0.3 * cross_entropy(odds[:, 1], answers[:, 1])
    return entropy + 0.3 * (1 - overlap.mean())


def judge_loss(judge: nn.Module, lessons: Lessons, rng: Generator) -> Tensor:
    """Cross entropy of both answers. A carving has no polarity to learn."""
    inputs, _, carved, inverted = lessons.batch(rng, inverted_ink=0.5)
    odds = judge(inputs)
    return cross_entropy(odds[:, 0], carved) + cross_entropy(odds[:, 1], inverted, weight=1 - carved)
