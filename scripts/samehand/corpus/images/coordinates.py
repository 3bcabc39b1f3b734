"""Bring a mark's coordinates to the pixels of its image."""

import math
from collections.abc import Callable, Sequence

from samehand.corpus.formats.marks import Mark
from samehand.corpus.images.headers import Photograph
from samehand.corpus.regions import Region
from samehand.errors import UnusableLetter

_ASLANT = 10  # Degrees beyond which a tilt uses up most of what registration allows.
_FEWEST_BOXES = 3
_SMALL_PAGE = 1000
_OBLONG = 0.02  # Proportions that differ less may only be rounded.


def settle_units(
    marks: Sequence[Mark], image: Photograph, in_table: bool, warn: Callable[[str], None]
) -> None:
    """Notice fractions and percentages among the marks that one file puts on one image as pixels.

    Seeming percentages are refused. Only on a small image may they be pixels, unless a table gives decimals.
    """
    boxes = [mark.region.box for mark in marks if mark.region and not mark.relative and not mark.region.runs]
    reach = max((max(box) for box in boxes), default=math.inf)
    if reach <= 1.05:
        for mark in marks:
            if not mark.relative:
                mark.size, mark.relative = (1, 1), True
    elif reach <= 100.5 and len(boxes) >= _FEWEST_BOXES:
        try:
            width, height = marks[0].size or image.header[:2]
        except UnusableLetter:
            return
        if max(width, height) <= 200:
            return
        doubt = "the boxes seem to be in percent, since all lie within 100 pixels of the corner"
        advice = "give pixels, or in a table write % in the titles of the columns"
        are_whole = all(edge % 1 == 0 for box in boxes for edge in box)
        if max(width, height) <= _SMALL_PAGE and (are_whole or not in_table):
            warn(f"{image.name}: {doubt}; if so, {advice}")
            return
        for mark in marks:
            mark.fault = mark.fault or f"{doubt}: {advice}"


def quarter_turns(mark: Mark, image: Photograph, warn: Callable[[str], None]) -> int:
    """The quarter turns that bring the letter nearest to upright. They move no pixel off its grid."""
    turns = round(mark.tilt / 90)
    if abs(mark.tilt - 90 * turns) > _ASLANT:
        warn(f"{image.name}: its writing is said to lie aslant, but letters are only turned by right angles")
    return turns % 4


def stretch(mark: Mark, image: Photograph) -> float:
    """The height of a pixel over its width, if the page was resized out of proportion after it was marked.

    The original is the size that is not square, or else the larger.
    """
    if mark.region is None or mark.size is None or mark.relative:
        return 1.0
    (width, height, sideways), (across, down) = image.header, mark.size
    ratio = down / height * width / across
    is_resized = across != down and (width == height or across * down > width * height)
    is_stored_size = sideways and (across > down) != (width > height)
    return (
        round(ratio, 4) if is_resized and not is_stored_size and _OBLONG < abs(math.log(ratio)) < 2 else 1.0
    )


def fit(
    mark: Mark, image: Photograph, upright: bool, warn: Callable[[str], None]
) -> tuple[Region | None, bool]:
    """The region in the image's pixels, and whether it ignores the image's EXIF rotation.

    With ``upright``, the tool is known to scale its marks to the size before that rotation.
    """
    if mark.region is None or mark.size is None:
        return mark.region and mark.region.on_pixels(), False
    width, height, sideways = image.header
    across, down = mark.size
    misfit = abs(math.log(across / down * height / width))
    misfit_turned = abs(math.log(across / down * width / height))
    size_is_stored = sideways and misfit_turned < misfit
    is_turned = not sideways and misfit > 0.05 and misfit_turned < 0.005
    if is_turned:
        raise UnusableLetter(
            f"the image was turned after it was marked: {image.name} is {width}×{height}, "
            f"not {across:g}×{down:g}"
        )
    # Tools for machine learning stretch pages to squares. Any other change of proportions is a cut.
    is_square = across == down or width == height
    if not is_square and (misfit_turned if size_is_stored else misfit) > (0.05 if mark.relative else _OBLONG):
        raise UnusableLetter(
            f"the image seems to have been cropped after it was marked: {image.name} is {width}×{height}, "
            f"which has other proportions than {across:g}×{down:g}"
        )
    if mark.relative:
        if across != down and misfit > 0.05 and not size_is_stored:
            warn(f"{image.name}: has other proportions than its marks declare, so look at the contact sheet")
    elif size_is_stored and upright:
        warn(
            f"{image.name}: is declared with its size before the EXIF rotation, as Label Studio does, so the "
            "marks are scaled onto the upright image; if they miss their letters, export its JSON instead"
        )
    else:
        if size_is_stored:
            width, height, misfit = height, width, misfit_turned
            warn(
                f"{image.name}: is declared with its size before the EXIF rotation, which allows two "
                "readings. It is taken as marked on its side, and letters are turned. If the contact sheet "
                "shows that the boxes miss, they were scaled from the upright image: export another format"
            )
        if (across, down) != (width, height):
            doubt = "; the proportions differ too, so look at the contact sheet" if misfit > _OBLONG else ""
            doubt += ". Letters get their first proportions back" if stretch(mark, image) != 1 else ""
            warn(
                f"{image.name}: is {width}×{height} but was marked as {across:g}×{down:g}, "
                f"so the coordinates are rescaled{doubt}"
            )
        return mark.region.on_pixels(width / across, height / down), size_is_stored
    return mark.region.on_pixels(width / across, height / down), False
