"""A small convolutional network in NumPy, with its gradients and their descent, repeatable to the last digit.

BLAS may round differently when it shares a product among threads. Intel's routines in OpenCV (IPP) round
differently according to where an array happens to lie in memory.

An image of cells is kept flat, as (rows × columns, channels), so that a 3 × 3 convolution is three matrix
products of shifted slices. The end of each row then touches the start of the next.

Muon (Jordan and others 2024) steps along the momentum with all its singular values brought near to one.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import cv2
import numpy as np
from threadpoolctl import threadpool_limits

from samehand.finding.features import CHANNELS, Floats


@contextmanager
def repeatable() -> Iterator[None]:
    """Use one thread and no IPP meanwhile."""
    with ExitStack() as afterwards, threadpool_limits(1):
        afterwards.callback(cv2.setNumThreads, cv2.getNumThreads())
        afterwards.callback(cv2.ipp.setUseIPP, cv2.ipp.useIPP())
        cv2.setNumThreads(1)
        cv2.ipp.setUseIPP(False)
        yield


Weights = dict[str, Floats]

WIDTH = 48
HIDDEN = 128
#: The number of convolutions, and so of the cells that the network sees to each side.
LAYERS = 4
#: The outputs of a cell: the logit of lying on a letter's centre, the offset to that centre and the logarithm
#: of the box's width and height, and a logit for each letter.
CENTRE, BOX, LETTERS = 0, slice(1, 5), slice(5, None)
#: The offset is given in units of this many pixels.
OFFSET_UNIT = 8


def initial_weights(letters: int, random: np.random.Generator) -> Weights:
    """Random weights, under which a letter is unlikely anywhere."""
    shapes = {f"layer{n}": (9 * (WIDTH if n else CHANNELS), WIDTH) for n in range(LAYERS)}
    shapes |= {"hidden": (WIDTH, HIDDEN), "output": (HIDDEN, LETTERS.start + letters)}
    weights = {}
    for name, (inputs, outputs) in shapes.items():
        spread = (0.1 if name == "output" else 1.0) / inputs**0.5
        weights[name] = random.normal(0, spread, (inputs, outputs)).astype(np.float32)
        weights[f"{name}_bias"] = np.zeros(outputs, np.float32)
    weights["output_bias"][CENTRE] = -2
    return weights


class Pass:
    """The network run over (rows, columns, channels) features. ``hidden`` has a row for each cell."""

    def __init__(self, weights: Weights, features: Floats) -> None:
        self._weights, self._columns = weights, features.shape[1]
        self._inputs, self._active = [], []
        flow = features.reshape(-1, features.shape[2])
        for layer in range(LAYERS):
            self._inputs.append(_rows_of_taps(flow, self._columns))
            result = _convolved(self._inputs[-1], weights[f"layer{layer}"])
            result += weights[f"layer{layer}_bias"]
            self._active.append(result > 0)
            np.maximum(result, 0, out=result)
            flow = np.add(result, flow, out=result) if layer else result
        self._trunk = flow
        self.hidden = flow @ weights["hidden"]
        self.hidden += weights["hidden_bias"]
        np.maximum(self.hidden, 0, out=self.hidden)

    def gradients(self, by_hidden: Floats) -> Weights:
        """The gradient of a loss for all weights but the output's, given its gradient for ``hidden``."""
        slope = by_hidden * (self.hidden > 0)
        ones = np.ones(len(slope), np.float32)
        gradients = {"hidden": self._trunk.T @ slope, "hidden_bias": ones @ slope}
        by_flow = slope @ self._weights["hidden"].T
        for layer in reversed(range(LAYERS)):
            name, slope = f"layer{layer}", by_flow * self._active[layer]
            gradients[name] = np.vstack([taps.T @ slope for taps in self._inputs[layer]])
            gradients[f"{name}_bias"] = ones @ slope
            if layer:
                reverse = self._weights[name].reshape(9, WIDTH, WIDTH)[::-1].swapaxes(1, 2).reshape(-1, WIDTH)
                by_flow += _convolved(_rows_of_taps(slope, self._columns), reverse)
        return gradients


def outputs(weights: Weights, hidden: Floats, part: slice) -> Floats:
    """Some of the outputs, for rows of ``hidden``."""
    return hidden @ np.ascontiguousarray(weights["output"][:, part]) + weights["output_bias"][part]


def _rows_of_taps(flow: Floats, columns: int) -> list[Floats]:
    """For the row above each cell, its own and the one below: the channels of three cells side by side."""
    cells = len(flow)
    wide = np.empty((cells + 2 * columns, 3, flow.shape[1]), np.float32)
    wide[: columns + 1] = wide[-columns - 1 :] = 0
    for tap, start in enumerate((columns + 1, columns, columns - 1)):
        wide[start : start + cells, tap] = flow
    return [wide[start : start + cells].reshape(cells, -1) for start in (0, columns, 2 * columns)]


def _convolved(rows_of_taps: list[Floats], kernel: Floats) -> Floats:
    above, level, below = (taps @ part for taps, part in zip(rows_of_taps, np.split(kernel, 3), strict=True))
    level += above
    level += below
    return level


_MUON_RATE = 0.03
_ADAM_RATE = 0.004
_MOMENTUM = 0.9
_SQUARES_KEPT = 0.99
_DECAY = 0.03
_QUINTIC = (3.4445, -4.7750, 2.0315)


class Optimiser:
    """Changes ``weights`` in place."""

    def __init__(self, weights: Weights) -> None:
        self._weights, self._steps = weights, 0
        self._momentum = {name: np.zeros_like(values) for name, values in weights.items()}
        self._squares = {name: np.zeros_like(values) for name, values in weights.items()}

    def step(self, gradients: Weights, pace: float) -> None:
        """Take one step, of ``pace`` times the full length."""
        self._steps += 1
        for name, gradient in gradients.items():
            weights, momentum, squares = self._weights[name], self._momentum[name], self._squares[name]
            momentum += (1 - _MOMENTUM) * (gradient - momentum)
            if weights.ndim == 2 and name != "output":
                ahead = _MOMENTUM * momentum + (1 - _MOMENTUM) * gradient
                weights -= pace * _MUON_RATE * (_orthogonalised(ahead) + _DECAY * weights)
            else:
                squares += (1 - _SQUARES_KEPT) * (gradient * gradient - squares)
                spread = np.sqrt(squares / (1 - _SQUARES_KEPT**self._steps)) + 1e-8
                weights -= pace * _ADAM_RATE * momentum / spread


def _orthogonalised(matrix: Floats) -> Floats:
    """Nearly the closest matrix with orthonormal rows or columns, by Newton–Schulz iteration."""
    if matrix.shape[0] > matrix.shape[1]:
        return _orthogonalised(matrix.T).T
    linear, cubic, quintic = _QUINTIC
    matrix = matrix / (np.sqrt(np.square(matrix).sum()) + np.float32(1e-12))
    for _ in range(4):
        gram = matrix @ matrix.T
        matrix = np.asarray(linear * matrix + (cubic * gram + quintic * gram @ gram) @ matrix, np.float32)
    return matrix
