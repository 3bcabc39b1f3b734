"""Give marked letters the turn of their photograph, and the document of the region in which they lie."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import replace

from samehand.corpus.companions.regions_table import Share
from samehand.corpus.letters.duplicates import Box
from samehand.corpus.samples import Sample, Skipped

IN_REGION = "left out by regions.csv"


def turned(sample: Sample, turns: int) -> Sample:
    """A sample on a page that ``turns`` quarter turns clockwise set upright, unless it has its own turn."""
    if sample.turns or not turns % 4 or sample.region is None:
        return sample
    key = hashlib.sha256(f"{sample.key} turned {turns % 4}".encode()).hexdigest()
    return replace(sample, key=key, turns=turns % 4)


def quarter_turns(degrees: float | None) -> int:
    """The nearest number of right angles, from 0 to 3."""
    return round((degrees or 0) / 90) % 4


def shared_out(
    samples: Sequence[Sample], shares: Mapping[str, Share], turn: int | None
) -> list[Sample | Skipped]:
    """The ``samples`` of one photograph, each under the document whose share holds its centre.

    The share called ``""`` leaves them the document that they have.
    """
    records: list[Sample | Skipped] = []
    for sample, box in zip(samples, upright_boxes(samples), strict=True):
        document = next((name for name, share in shares.items() if share.holds(box)), None)
        if document is None:
            records.append(sample.skip(IN_REGION, True))
        else:
            records.append(turned(replace(sample, document=document or sample.document), quarter_turns(turn)))
    return records


def upright_boxes(samples: Sequence[Sample]) -> list[Box]:
    """The box of each of the ``samples`` on one photograph, as that is shown."""
    boxes = [(sample.region.box, sample.as_stored) for sample in samples if sample.region]
    if not any(as_stored for _, as_stored in boxes):
        return [box for box, _ in boxes]
    import numpy as np

    from samehand.corpus.letters.cut import open_page

    # Only a photograph that is stored on its side has such marks, so rows become columns. Which stored
    # corner comes to the top left tells which of the two are counted from the other end.
    with open_page(samples[0], None) as page:
        width, height = page.size(as_stored=True)
        is_bottom, is_right = divmod(int(page.upright(np.arange(4).reshape(2, 2))[0, 0]), 2)

    def upright(left: float, top: float, right: float, bottom: float) -> Box:
        left, right = (width - right, width - left) if is_right else (left, right)
        top, bottom = (height - bottom, height - top) if is_bottom else (top, bottom)
        return top, left, bottom, right

    return [upright(*box) if as_stored else box for box, as_stored in boxes]
