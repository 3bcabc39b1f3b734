"""Write strokes in ink on papyrus, parchment or paper."""

import numpy as np
from numpy.random import Generator

from samehand.example.textures import (
    Picture,
    Shape,
    beyond_edge,
    blur,
    log_uniform,
    noise,
    roughened,
    spots,
    unit,
)


def write(cover: Picture, rng: Generator) -> tuple[Picture, Picture]:
    """The sheet in dark ink, where bare ground is about 1, and from 0 to 1 where it has no hole."""
    shape = cover.shape
    if rng.random() < 0.12:  # A drawing, a print or a cleaned scan.
        return 1 - rng.uniform(0.6, 1) * blur(cover, rng.uniform(0.3, 1.5)), np.ones(shape, np.float32)
    fibres = _fibres(shape, rng) * (log_uniform(rng, 0.02, 0.17) if rng.random() < 0.85 else 0.005)
    tone = fibres + rng.uniform(0, 0.08) * noise(shape, rng, log_uniform(rng, 4, 20))
    if rng.random() < 0.25:
        tone -= rng.uniform(0.1, 0.6) * spots(shape, rng, log_uniform(rng, 0.8, 8), rng.uniform(1, 2.5))

    ink = blur(roughened(cover, rng, rng.uniform(0, 1.1)), log_uniform(rng, 0.4, 1.8))
    ink *= unit(1 + rng.uniform(0, 0.3) * (noise(shape, rng, 8) - 0.5))
    if rng.random() < 0.6:  # Ink flakes off, and most along the fibres.
        flakes = noise(shape, rng, log_uniform(rng, 0.7, 4)) + rng.uniform(0, 1) * _fibres(shape, rng)
        ink *= 1 - rng.uniform(0.4, 1) * unit(flakes - rng.uniform(0.3, 2))
    strength = min(max(log_uniform(rng, 0.3, 1.2), 3.5 * float(fibres.std())), 0.92)
    sheen = rng.uniform(0, 0.4) * fibres
    picture = np.exp(tone) * (1 - strength * ink) + ink * sheen

    lost = _holes(shape, rng)
    if lost.any():
        # A sheet casts a little shadow into its holes, and is darker at their rims.
        shadow = np.roll(blur(1 - lost, 1.5), rng.integers(-3, 4, 2), (0, 1))
        backing = log_uniform(rng, 1.2, 3) if rng.random() < 0.92 else 0.2
        rim = 1 - rng.uniform(0, 0.5) * blur(lost, 1.5)
        picture = (1 - lost) * picture * rim + lost * backing * (1 - rng.uniform(0, 0.6) * shadow)
    return picture, 1 - lost


def _fibres(shape: Shape, rng: Generator) -> Picture:
    """Two layers of fibres at right angles and the grain between them, of about unit deviation."""
    width, length = log_uniform(rng, 0.6, 2.5), log_uniform(rng, 4, 30)
    layers = [
        noise(shape, rng, length, width),
        noise(shape, rng, width, length),
        noise(shape, rng, log_uniform(rng, 0.5, 2)),
        noise(shape, rng, 22, 4) if rng.random() < 0.6 else noise(shape, rng, 4, 22),
    ]
    weights = rng.uniform(0.05, 1, 4) ** 2 * (1, 0.8, 1, 0.5)
    weights /= np.linalg.norm(weights)
    mixed = sum(weight * layer for weight, layer in zip(weights.tolist(), layers, strict=True))
    if rng.random() < 0.4:  # A raised fibre is lit on one side.
        mixed = mixed + rng.uniform(0.3, 1.2) * (mixed - np.roll(mixed, 2, rng.integers(2)))
    return roughened(mixed, rng, rng.uniform(0, 0.6))


def _holes(shape: Shape, rng: Generator) -> Picture:
    lost = np.zeros(shape, np.float32)
    if rng.random() < 0.2:
        lost += unit(3 * spots(shape, rng, log_uniform(rng, 2, 12), rng.uniform(0.9, 2.2)))
    if rng.random() < 0.1:
        sizes = (22, 2.8) if rng.random() < 0.5 else (2.8, 22)
        lost += unit(4 * (noise(shape, rng, *sizes) + 0.2 * noise(shape, rng, 1.4) - rng.uniform(1.2, 2)))
    if rng.random() < 0.12:
        lost += unit(beyond_edge(shape, rng) + rng.uniform(0, 15))
    return unit(lost)
