"""Photographs of one sheet, found by landmarks that survive resizing, cropping, turning and new light.

A landmark is a blot of ink with a 64-bit perceptual hash (the signs of the lowest cosine coefficients) of
the words around it. That patch spans several letters and lines, so it does not recur in other pages by the
same hand. Locality-sensitive hashing proposes pairs of pages, and RANSAC confirms that their landmarks lie
in one arrangement. The time grows with the number of pages, not of pairs.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy import fft

from samehand.page.reading import Mask, PageSummary, Plane

Hashes = NDArray[np.uint64]

_LETTER = 10  # Pixels, in the copy in which landmarks are placed.
_REACH = 20  # Pixels from a landmark to the edge of its patch.
_LANDMARKS = 256
_WAVES = sorted(((v, u) for v in range(10) for u in range(1, 10)), key=lambda wave: np.hypot(*wave))[:64]
_BITS = np.uint64(1) << np.arange(64, dtype=np.uint64)
_HALF_TURN = _BITS[[sum(wave) % 2 == 1 for wave in _WAVES]].sum()  # The bits that a half turn inverts.

_TABLES, _KEY_BITS, _NEIGHBOURS = 16, 22, 3
_PROPOSED, _MATCHED = 10, 15  # The most bits in which two landmarks may differ.
_LEAST_VOTES, _MOST_TRIED = 3, 8
_LEAST_SHARED = 12
_SAME_INK = 0.2  # The share of the landmarks that match where two photographs of one sheet overlap.


@dataclass(frozen=True)
class Overlap:
    """Two pages that show the same marks. In a ``copy`` these are most of the writing of one of them."""

    first: int
    second: int
    copy: bool


def landmarks(darkness: Plane, written: Mask, letter_size: float) -> tuple[NDArray[np.uint16], Hashes]:
    """The places and hashes of the landmarks within ``written``, in a level image of a page's darkness."""
    zoom = _LETTER / letter_size
    size = [max(1, round(side * zoom)) for side in darkness.shape[::-1]]
    ink = cv2.resize(np.maximum(darkness, 0), size, interpolation=cv2.INTER_AREA)
    blots = cv2.GaussianBlur(ink, (0, 0), 1.8) - cv2.GaussianBlur(ink, (0, 0), 3.6)
    peaks = (blots == cv2.dilate(blots, np.ones((7, 7), np.uint8))) & (blots > 0)
    rows, columns = np.nonzero(peaks & (cv2.resize(written.view(np.uint8), size) > 0))
    strongest = np.argsort(-blots[rows, columns], kind="stable")[:_LANDMARKS]
    rows, columns = rows[strongest], columns[strongest]
    if not len(rows):
        return np.empty((0, 2), np.uint16), np.empty(0, np.uint64)
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(ink, _REACH), (2 * _REACH + 1,) * 2)
    waves = fft.dctn(windows[rows, columns], axes=(1, 2))[:, *np.transpose(_WAVES)]
    return np.column_stack([columns, rows]).astype(np.uint16), (waves > np.median(waves, axis=0)) @ _BITS


def matches(pages: Sequence[PageSummary]) -> Iterator[Overlap]:
    """The pairs of pages that show the same marks. Among many copies, enough pairs to link them all."""
    for first, second in _proposed([page.hashes for page in pages]):
        if match := _confirmed(pages[first], pages[second]):
            yield Overlap(first, second, match == "copy")


def _proposed(pages: Sequence[Hashes]) -> list[tuple[int, int]]:
    """Pairs of pages with several landmarks nearly alike, and at most a few pairs for each page."""
    hashes = np.concatenate([np.empty(0, np.uint64), *pages])
    hashes ^= (hashes & np.uint64(1)) * _HALF_TURN  # The same, whichever way up the page is.
    owners = np.repeat(np.arange(len(pages), dtype=np.int32), [len(page) for page in pages])
    rng, alike = np.random.default_rng(0), []
    for _ in range(_TABLES):
        keys = hashes & _BITS[1 + rng.choice(63, _KEY_BITS, replace=False)].sum()
        order = np.argsort(keys)
        ordered = hashes[order]
        for step in range(1, _NEIGHBOURS + 1):
            near = np.flatnonzero(np.bitwise_count(ordered[step:] ^ ordered[:-step]) <= _PROPOSED)
            one, other = order[near], order[near + step]
            alike.append(np.minimum(one, other) * len(hashes) + np.maximum(one, other))
    first, second = (
        owners[side] for side in np.divmod(np.unique(np.concatenate(alike)), max(len(hashes), 1))
    )
    codes, votes = np.unique(
        (first.astype(np.int64) * len(pages) + second)[first != second], return_counts=True
    )
    codes, votes = codes[votes >= _LEAST_VOTES], votes[votes >= _LEAST_VOTES]
    tried, pairs = [0] * len(pages), []
    for code in codes[np.argsort(-votes, kind="stable")].tolist():
        one, other = divmod(code, len(pages))
        if min(tried[one], tried[other]) < _MOST_TRIED:
            tried[one] += 1
            tried[other] += 1
            pairs.append((one, other))
    return pairs


def _confirmed(first: PageSummary, second: PageSummary) -> str:
    """ "copy", "part" if the pages share only some marks, or nothing."""
    ours, theirs = first.places.astype(np.float32), second.places.astype(np.float32)
    for turn in np.uint64(0), _HALF_TURN:
        distances = np.bitwise_count(first.hashes[:, None] ^ second.hashes ^ turn)
        nearest = distances.argmin(axis=1)
        mutual = distances.argmin(axis=0)[nearest] == np.arange(len(nearest))
        found = mutual & (distances.min(axis=1) <= _MATCHED)
        if found.sum() < _LEAST_SHARED:
            continue
        matrix, agree = cv2.estimateAffine2D(
            ours[found], theirs[nearest[found]], ransacReprojThreshold=_LETTER / 2
        )
        if matrix is None or agree.sum() < _LEAST_SHARED or not 0.4 < np.linalg.det(matrix[:, :2]) < 2.5:
            continue
        moved = ours @ matrix[:, :2].T + matrix[:, 2]
        overlap = [_within(moved, theirs), _within(theirs, moved)]
        same_ink = agree.sum() >= _SAME_INK * min(part.sum() for part in overlap)
        shared = theirs[nearest[found]][agree.ravel() > 0]
        spread = max(_within(moved, shared).mean(), _within(theirs, shared).mean()) > 0.5
        return "copy" if same_ink and spread else "part"
    return ""


def _within(points: Plane, others: Plane) -> Mask:
    """Which points lie in the box that holds the others."""
    return np.asarray(((points >= others.min(axis=0) - 1) & (points <= others.max(axis=0) + 1)).all(axis=1))
