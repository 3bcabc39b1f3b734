"""Shapes and clips whose answers are known."""

import cv2
import numpy as np

from samehand.outline.traced import Outline


def ellipse(a=1.0, b=1.0, count=400):
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    return np.column_stack([a * np.cos(angles), b * np.sin(angles)])


def blob(seed, count=400):
    """A smooth closed curve with no symmetry."""
    random = np.random.default_rng(seed)
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    radius = 1 + sum(0.16 * np.cos(k * angles + random.uniform(0, 2 * np.pi)) for k in (2, 3, 4, 5))
    return ellipse(count=count) * radius[:, None]


def moved(points, a=1.0, b=1.0, degrees=0.0, shift=(0, 0)):
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return (points * (a, b)) @ np.array([[cos, sin], [-sin, cos]]) + shift


def outline_of(*rings):
    return Outline(tuple(np.ascontiguousarray(ring, np.float32) for ring in rings))


def alpha(size=80):
    """How much of each pixel a capital alpha covers, in a box with a small margin."""
    fine = np.zeros((800, 800), np.uint8)
    for start, end in ((140, 700), (400, 100)), ((400, 100), (660, 700)), ((230, 520), (570, 520)):
        cv2.line(fine, start, end, 255, 80)
    return cv2.resize(fine, (size, size), interpolation=cv2.INTER_AREA) / 255


def painted(cover, ink=(40, 35, 30), ground=(170, 135, 95), noise=4.0):
    pixels = cover[..., None] * ink + (1 - cover[..., None]) * ground
    return (
        (pixels + np.random.default_rng(0).normal(0, noise, (*cover.shape, 1))).clip(0, 255).astype(np.uint8)
    )


def overlap(outline, cover):
    """Intersection over union of an outline and the ink that it should have found."""
    filled = np.zeros(np.multiply(cover.shape, 8), np.uint8)
    cv2.fillPoly(filled, [np.rint(ring * 8 - 0.5).astype(np.int32) for ring in outline.rings], 255)
    found = cv2.resize(filled, cover.shape[::-1], interpolation=cv2.INTER_AREA) / 255
    return np.minimum(found, cover).sum() / np.maximum(found, cover).sum()
