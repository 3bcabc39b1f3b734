"""A small convolutional network, with its gradients, in NumPy.

An image of cells is kept flat, as (rows × columns, channels), so that a 3 × 3 convolution is three matrix
products of shifted slices. The end of each row then touches the start of the next.
"""

import numpy as np

from samehand.finding.features import CHANNELS, Floats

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
