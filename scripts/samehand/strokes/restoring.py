"""The pen's path without the ground, the wear and the pen's own width, by a small network.

``lab/fitting/restorer.py`` makes it from synthetic lines. Lengths are pixels at the working scale.
"""

from pathlib import Path

import numpy as np
from scipy.special import expit

from samehand.page.ink import LETTER, blurred
from samehand.page.networks import load_network
from samehand.page.reading import Mask, Pixels
from samehand.strokes.stored import Plane

WEIGHTS = Path(__file__).with_name("restorer.onnx")
TILE = 80, 1024

_OVERLAP = 32  # At each end of a tile, where the network sees too little.


def network_input(grey: Pixels, surface: Mask) -> Plane:
    """(2, rows, columns): the darkness against its mean and spread nearby, and what is off the surface."""
    weight = surface.astype(np.float32)
    nearby = blurred(weight, LETTER / 2) + 1e-3
    darkness = -np.log(grey + np.float32(40))
    darkness -= darkness[surface].mean()
    darkness = (darkness - blurred(darkness * weight, LETTER / 2) / nearby) * weight
    energy = blurred(np.square(np.maximum(darkness, 0)), LETTER / 2) / nearby
    usual = np.median(energy[surface][::16])  # It keeps the grain of a blank from being raised to ink.
    return np.array([(darkness / np.sqrt(2 * (energy + usual) + 1e-4)).clip(-3, 4), 1 - weight], np.float32)


def restored(grey: Pixels, surface: Mask) -> Plane:
    """For a ribbon that has some surface, two maps of chances: of the path in an even pen, and of ink."""
    (rows, columns), step = grey.shape, TILE[1] - 2 * _OVERLAP
    top = (TILE[0] - rows) // 2
    padding = (0, 0), (top, TILE[0] - rows - top), (_OVERLAP, _OVERLAP + -columns % step)
    planes, network, odds = np.pad(network_input(grey, surface), padding), load_network(WEIGHTS), []
    for left in range(0, columns, step):
        odds.append(network(planes[:, :, left : left + TILE[1]])[:, top : top + rows, _OVERLAP:-_OVERLAP])
    return np.asarray(expit(np.concatenate(odds, axis=2)[:, :, :columns]) * surface)
