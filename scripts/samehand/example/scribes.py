"""Synthetic scribes: the habits of a hand, their drift between documents, and the letters that result.

Variation has three levels. Hands differ most, one hand drifts a little from document to document, and each
sample varies about its document's form. Lengths are in letter heights and angles in radians.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from samehand.example.alphabet import FORMS, LATIN_FORMS, Skeleton, skeleton

# Deviations of a distortion: of its smooth part, which keeps strokes joined, and of each control point alone.
HAND_DISTORTION = (0.055, 0.022)
DOCUMENT_DISTORTION = (0.006, 0.003)
SAMPLE_DISTORTION = (0.028, 0.017)


@dataclass(frozen=True, eq=False)
class Scribe:
    """The habits of one hand. ``forms`` gives each letter's skeleton, with the hand's own control points."""

    width: float
    slant: float
    bow: float
    serif: float
    pen: float
    nib: float
    nib_angle: float
    forms: dict[str, Skeleton]


def invent_scribes(count: int, letters: list[str], rng: np.random.Generator) -> list[Scribe]:
    """Hands whose habits are spread over their whole ranges, so that even a few of them are unlike."""

    def spread(low: float, high: float) -> list[float]:
        return list(low + (high - low) * (rng.permutation(count) + rng.uniform(0.2, 0.8, count)) / count)

    habits = zip(
        spread(0.75, 1.2),
        spread(-0.15, 0.33),
        spread(-0.09, 0.09),
        np.maximum(spread(-0.16, 0.16), 0),
        spread(0.075, 0.125),
        spread(0.0, 0.09),
        spread(-1.1, 0.3),
        strict=True,
    )
    known = FORMS | LATIN_FORMS
    choices = {letter: spread(0, len(known[letter])) for letter in letters}
    scribes = []
    for index, (width, slant, bow, serif, pen, nib, nib_angle) in enumerate(habits):
        forms = {letter: skeleton(known[letter][int(choices[letter][index])]) for letter in letters}
        own = {letter: _distorted(form, HAND_DISTORTION, rng) for letter, form in forms.items()}
        scribes.append(Scribe(width, slant, bow, serif, pen, nib, nib_angle, own))
    return scribes


def drift(scribe: Scribe, rng: np.random.Generator) -> Scribe:
    """The same hand on another day, with a pen cut anew."""
    return replace(
        scribe,
        width=scribe.width * rng.lognormal(0, 0.02),
        slant=scribe.slant + rng.normal(0, 0.01),
        pen=scribe.pen * rng.lognormal(0, 0.03),
        nib_angle=scribe.nib_angle + rng.normal(0, 0.04),
        forms={letter: _distorted(form, DOCUMENT_DISTORTION, rng) for letter, form in scribe.forms.items()},
    )


def pen_paths(scribe: Scribe, letter: str, count: int, rng: np.random.Generator) -> NDArray[np.float64]:
    """The paths of the pen's centre in ``count`` samples of a letter, as (samples, strokes, points, 2)."""
    form = scribe.forms[letter]
    controls = form.controls + _distortions(form.controls, SAMPLE_DISTORTION, count, rng)
    controls += form.bends * rng.normal(scribe.bow, 0.012, (count, 1, 1))
    strokes = form.basis @ controls[:, None]
    if scribe.serif > 0 and form.feet.any():
        feet = strokes[:, :, [0, -1]][:, form.feet]
        lengths = scribe.serif * rng.lognormal(0, 0.2, (*feet.shape[:2], 1, 1))
        dash = np.linspace([-1, 0.15], [0.8, -0.1], strokes.shape[2])
        strokes = np.concatenate([strokes, feet[:, :, None] + lengths * dash], axis=1)
    x, y = strokes[..., 0], strokes[..., 1]
    width, slant, turn = rng.normal(0, [0.04, 0.035, 0.03], (count, 1, 1, 3)).transpose(3, 0, 1, 2)
    x = x * scribe.width * (1 + width) - y * (scribe.slant + slant)
    return np.stack([x - turn * y, y + turn * x], axis=-1)


def _distorted(form: Skeleton, deviations: tuple[float, float], rng: np.random.Generator) -> Skeleton:
    return replace(form, controls=form.controls + _distortions(form.controls, deviations, 1, rng)[0])


def _distortions(
    controls: NDArray[np.float64], deviations: tuple[float, float], count: int, rng: np.random.Generator
) -> NDArray[np.float64]:
    """Random displacements of the control points, as (count, controls, 2).

    The smooth part is quadratic, because registration would undo most of a linear one.
    """
    x, y = 2 * controls.T
    smooth = np.column_stack([x * y, x * x - 0.5, y * y - 0.5]) @ rng.normal(0, deviations[0], (count, 3, 2))
    return smooth + rng.normal(0, deviations[1], (count, len(controls), 2))
