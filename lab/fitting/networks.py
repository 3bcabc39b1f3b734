"""Fit a network's weights, and write them as ONNX."""

import warnings
from collections.abc import Callable
from pathlib import Path

import cv2
import torch
from torch import Tensor, nn

from samehand.outline.networks import CHANNELS, SIDE

_RATE = 0.012
_ADAM_RATE = 0.004
_MOMENTUM = 0.93
_DECAY = 0.02
_REPORTS = 20


def use_one_thread() -> None:
    """More threads would add in another order, and give other weights."""
    torch.set_num_threads(1)
    cv2.setNumThreads(1)
    torch.set_flush_denormal(True)


def fit(network: nn.Module, loss_of_batch: Callable[[], Tensor], steps: int) -> None:
    """Lower the loss by Muon, which moves each inner kernel along its orthogonalised momentum, and Adam.

    PyTorch's own Muon takes no convolutions, and computes in a format that many processors lack.
    """
    network.to(memory_format=torch.channels_last).train()
    kernels = [p for p in network.parameters() if p.ndim == 4 and min(p.shape[:2]) > CHANNELS]
    others = [p for p in network.parameters() if not any(p is kernel for kernel in kernels)]
    adam = torch.optim.Adam(others, betas=(0.9, 0.99))
    momenta = [torch.zeros_like(kernel) for kernel in kernels]
    losses = []
    for step in range(1, steps + 1):
        pace = min(step / 50, 1, (1.01 - step / steps) / 0.7)
        network.zero_grad()
        loss = loss_of_batch()
        loss.backward()
        adam.param_groups[0]["lr"] = pace * _ADAM_RATE
        adam.step()
        with torch.no_grad():
            for kernel, momentum in zip(kernels, momenta, strict=True):
                momentum.lerp_(kernel.grad, 1 - _MOMENTUM)
                direction = _orthogonalised(kernel.grad.lerp(momentum, _MOMENTUM).flatten(1))
                kernel.mul_(1 - pace * _RATE * _DECAY).sub_(direction.view(kernel.shape), alpha=pace * _RATE)
        losses.append(loss.item())
        if len(losses) * _REPORTS >= steps:
            print(f"  step {step:,} of {steps:,}: loss {sum(losses) / len(losses):.4f}", flush=True)
            losses.clear()


def _orthogonalised(matrix: Tensor) -> Tensor:
    """The matrix with its singular values set to one, but for those that are next to nothing."""
    squares, axes = torch.linalg.eigh(matrix @ matrix.T)
    return (axes * (squares.clamp(min=0) + 1e-4 * squares[-1] + 1e-30).rsqrt()) @ axes.T @ matrix


def export(network: nn.Module, path: Path, shape: tuple[int, ...]) -> None:
    """Write a file that takes one input of this shape. With only the channels given, its size is free."""
    network.to(memory_format=torch.contiguous_format).eval()
    clip = torch.zeros(1, *(*shape, SIDE, SIDE)[:3])
    free = {"clip": {2: "rows", 3: "columns"}, "odds": {2: "r", 3: "c"}} if len(shape) == 1 else None
    # The newer exporter needs another package, and writes the paths of the source into the file.
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        torch.onnx.export(
            network,
            (clip,),
            path,
            input_names=["clip"],
            output_names=["odds"],
            opset_version=13,
            dynamo=False,
            dynamic_axes=free,
        )
