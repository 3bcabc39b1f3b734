"""A second opinion on each sign, from the published text recogniser, which learnt from real photographs."""

from dataclasses import replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from samehand.capitals.alphabets import SHAPES
from samehand.capitals.lines import Rows, centre_of, letter_height
from samehand.capitals.network import Signs
from samehand.page.networks import ROWS, STEP, column_chances, recognised_characters
from samehand.page.reading import Line, Pixels, Plane, Reading
from samehand.page.straighten import straightened

# For each of `SHAPES`, the characters that look like it.
_LOOK_ALIKES = (
    "AaΑαАа BbΒβВв CcϹϲСс Dd EeΕεЕеЄє∈€ Ff Gg HΗηНн IiΙιl1|І KkΚκКк L MmΜμМм NΝ Oo0ΟοОо PpΡρРр Qq Rr Ss "
    "TtΤτТт VvUuυν XxΧχХх YyΥγУу ZzΖζ ΓГг ΔδД△ Θθ ΛλЛ∧ Ξξ ΠπПпn Σ∑σ ΦφФф Ψψ ΩωwW"
)
_LINE_HEIGHT = 1.65  # Letters.
_LEAST, _USUAL = 0.01, 0.16  # The recogniser's chance that rules no shape out, and one that says nothing.
# The two look at the same pixels, so their product would be too sure. Each counts by this power.
_POWER = 0.7


def with_second_opinion(grey: Pixels, signs: Signs, lines: list[Rows]) -> Signs:
    """The signs, with their shapes and presence weighed by what the recogniser reads at their places."""
    height, (numbers, shapes) = letter_height(signs), _characters()
    centres = [centre_of(signs.take(own), reach=height) for own in lines]
    page = Reading(
        grey.shape[::-1], np.ones((1, 1), bool), b"", tuple(Line(own, height) for own in centres), height
    )
    read = np.zeros(signs.shapes.shape)
    for own, line, strip in zip(
        lines, page.lines, straightened(grey, page, ROWS / _LINE_HEIGHT, _LINE_HEIGHT), strict=True
    ):
        darkness = (strip.grey.mean() - strip.grey) / (strip.grey.std() + 1)
        chances = column_chances(0.45 + 0.24 * darkness)[:, numbers] @ shapes
        step = STEP * np.ptp(line.centre[:, 0]) / strip.grey.shape[1]
        places = line.centre[0, 0] + step * (np.arange(len(chances)) + 0.5)
        near = np.abs(places - signs.middle[own, :1]) < np.maximum(signs.size[own, :1] / 2, step)
        read[own, :-1] = [chances[columns].max(0, initial=0) for columns in near]
    weights = ((read + _LEAST) / _USUAL) ** _POWER
    joint = signs.shapes**_POWER * weights
    odds = signs.presence / (1 - signs.presence) * (signs.shapes * weights).sum(1) ** (_POWER / 2)
    return replace(signs, shapes=joint / joint.sum(1, keepdims=True), presence=odds / (1 + odds))


@cache
def _characters() -> tuple[NDArray[np.intp], Plane]:
    """The recogniser's numbers for the look-alikes, and for each of those a row that marks its shape."""
    shape_of = {own: number for number, alike in enumerate(_LOOK_ALIKES.split()) for own in alike}
    known = [(number, shape_of[own]) for number, own in enumerate(recognised_characters()) if own in shape_of]
    numbers, shapes = np.transpose(known)
    return numbers, np.eye(len(SHAPES))[shapes]
