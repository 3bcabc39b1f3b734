"""Synthetic things that are not letters: bare ground, holes, rulers, cards, frames and drawings."""

import cv2
import numpy as np

from samehand.finding.features import LETTER, Floats, Pixels

SIDE = 320

Random = np.random.Generator


def noise(random: Random, across: float, down: float, shape: tuple[int, ...] = (SIDE, SIDE)) -> Floats:
    """Smooth noise of about unit spread, whose blobs are so many pixels wide and high."""
    coarse = random.standard_normal((int(shape[0] / down) + 2, int(shape[1] / across) + 2), np.float32)
    return np.asarray(cv2.resize(coarse, shape[::-1], interpolation=cv2.INTER_CUBIC), np.float32)


def photographed(ink: Floats, random: Random) -> Pixels:
    """A sheet with fibres, stains and perhaps holes, which ``ink`` covers by a share from 0 to 1."""
    fibres = random.uniform(0, 1) * noise(random, 30, 1.6) + random.uniform(0, 1) * noise(random, 1.6, 30)
    grain = random.uniform(0.2, 0.8) * noise(random, 1.3, 1.3) + random.uniform(0, 1) * noise(random, 14, 14)
    depth = random.uniform(0.35, 0.9)
    ground = 1 + depth * random.uniform(0.01, 0.11) * (fibres + grain)
    held = np.clip(1 + random.uniform(0, 0.25) * (noise(random, 3, 3) + noise(random, 25, 25) - 0.5), 0, 1)
    light = random.uniform(110, 230) * ground * (1 - depth * ink * held)
    if random.random() < 0.5:
        torn = noise(random, 40, 50) + 0.4 * noise(random, 7, 12) + 0.15 * noise(random, 3, 3)
        hole = np.clip(6 * (torn - random.uniform(1.3, 2.2)), 0, 1)
        shadow = np.roll(hole, random.integers(-2, 3, 2), (0, 1))
        light += hole * (random.choice([250, 250, 220, 30]) - light)
        light *= 1 - random.uniform(0, 0.5) * hole * (1 - shadow)
    return np.asarray(cv2.GaussianBlur(light, (0, 0), random.uniform(0.3, 0.8)).clip(0, 255), np.uint8)


def clutter(random: Random) -> Pixels:
    """A sheet without a letter on it."""
    fine = np.zeros((2 * SIDE, 2 * SIDE), np.uint8)
    draw = (_ruler, _ruler, _card, _frame, _drawing, _drawing, _specks)[random.integers(7)]
    draw(fine, random)
    ink = cv2.resize(np.rot90(fine, int(random.integers(4))), (SIDE, SIDE), interpolation=cv2.INTER_AREA)
    return photographed(np.asarray(ink / 255, np.float32), random)


def _ruler(sheet: Pixels, random: Random) -> None:
    for top in range(20, len(sheet), 5 * LETTER):
        pitch, pen = int(random.integers(6, 3 * LETTER)), int(random.integers(2, 7))
        length = int(random.integers(LETTER // 2, 2 * LETTER))
        if random.random() < 0.7:
            sheet[top : top + pen] = 255
        for tick, left in enumerate(range(0, len(sheet), pitch)):
            sheet[top : top + length + (tick % 5 == 0) * length // 2, left : left + pen] = 255


def _card(sheet: Pixels, random: Random) -> None:
    top = 0
    while top < len(sheet):
        width, height = random.integers(LETTER // 2, 5 * LETTER, 2)
        gap = random.integers(0, 8)
        for left in range(0, len(sheet), width + gap):
            sheet[top : top + height, left : left + width] = random.choice(
                [0, 255, int(random.integers(256))]
            )
        top += height + gap
    if random.random() < 0.5:
        np.subtract(255, sheet, out=sheet)


def _frame(sheet: Pixels, random: Random) -> None:
    for _ in range(14):
        first, second = random.integers(0, len(sheet), (2, 2)).tolist()
        cv2.rectangle(sheet, first, second, 255, int(random.integers(2, 9)))


def _drawing(sheet: Pixels, random: Random) -> None:
    """Long wandering lines, large rings and hatching."""
    pen = int(random.integers(2, 7))
    for _ in range(random.integers(6, 20)):
        turns = noise(random, 1, 8, (80, 1))[:, 0] * random.uniform(0.05, 0.4)
        heading = random.uniform(0, 2 * np.pi) + np.cumsum(turns)
        path = random.uniform(0, len(sheet), 2) + 6 * np.cumsum(np.c_[np.cos(heading), np.sin(heading)], 0)
        cv2.polylines(sheet, [path.astype(np.int32)], False, 255, pen)
    for _ in range(3):
        centre = random.integers(0, len(sheet), 2)
        cv2.circle(sheet, centre.tolist(), int(random.integers(2 * LETTER, 6 * LETTER)), 255, pen)
        start, stroke, step = random.integers(0, len(sheet), 2), *random.normal(0, ((60,), (12,)), (2, 2))
        lines = [np.array([start + n * step, start + n * step + stroke], np.int32) for n in range(10)]
        cv2.polylines(sheet, lines, False, 255, pen)


def _specks(sheet: Pixels, random: Random) -> None:
    for _ in range(random.choice([0, 0, 100, 400])):
        axes = random.uniform(2, 12, 2).tolist()
        cv2.ellipse(sheet, (random.uniform(0, len(sheet), 2).tolist(), axes, random.uniform(0, 180)), 255, -1)
