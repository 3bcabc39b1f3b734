"""Gradient descent that gets far in few steps: Muon for the inner matrices, and Adam for the rest.

Muon (Jordan and others 2024) steps along the momentum with all its singular values brought near to one.
"""

import numpy as np

from samehand.finding.features import Floats
from samehand.finding.network import Weights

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
