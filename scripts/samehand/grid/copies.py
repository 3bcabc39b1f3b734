"""Find samples that are one letter cut out twice.

A letter is far more like its own copy than like any other, so copies make a document look tidier than it is,
and its writer's other documents look foreign. Outlines that nearly agree are only suspects. The proof is in
the pixels: two letters, however alike, lie on different grain.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from samehand.grid.stored import read_profiles
from samehand.store.folder import Store
from samehand.store.traces import Place, Trace, read_traces

# Suspects are this share of their set's median distance apart. In a set of too few, that may be a copy's.
_SUSPECT, _ENOUGH = 0.4, 4
_USUAL, _LEAST_USUAL = 0.5, 0.15
_MOST_SUSPECTS = 3  # For each sample.
_SHIFT = 0.1  # Of a clip's longer side.
# Two grains leave their whole share of the variance unmatched, and one grain leaves only its resampling.
_SHARE_OF_GRAIN, _LEAST_MISMATCH, _MOST_MISMATCH = 0.5, 0.008, 0.08


def find_copies(
    store: Store, sets: Mapping[tuple[str, str], Sequence[Place]], images: Mapping[Place, str]
) -> dict[tuple[str, str], dict[int, int]]:
    """For each document and letter with copies, the position of each copy and of its original.

    ``images`` names the image of each sample. Two on one image lie in different places, so they are no
    copies.
    """
    repeated = {key: places for key, places in sets.items() if len(places) > 1}
    suspects = {
        key: [(i, j) for i, j in _suspects(profiles) if images[places[i]] != images[places[j]]]
        for (key, places), profiles in zip(
            repeated.items(), read_profiles(store, list(repeated.values())), strict=True
        )
    }
    traces = _traces(store, {sets[key][i] for key, pairs in suspects.items() for pair in pairs for i in pair})
    copies: dict[tuple[str, str], dict[int, int]] = defaultdict(dict)
    for key, pairs in suspects.items():
        for later, earlier in pairs:
            if later not in copies[key] and _is_copy(traces[sets[key][later]], traces[sets[key][earlier]]):
                copies[key][later] = copies[key].get(earlier, earlier)
    return copies


def _suspects(profiles: NDArray[np.float32]) -> list[list[int]]:
    """Pairs of positions in one set, the later first and in its order."""
    is_pair = np.tri(len(profiles), k=-1, dtype=bool)
    squares = np.where(is_pair, 2 - 2 * profiles @ profiles.T, np.inf)  # Profiles have unit length.
    usual = _USUAL**2
    if len(profiles) >= _ENOUGH:
        usual = max(float(np.sort(squares[is_pair])[is_pair.sum() // 2]), _LEAST_USUAL**2)
    near = squares < _SUSPECT**2 * usual
    if not near.any():
        return []
    return list(np.argwhere(near & (squares.argsort(1, kind="stable").argsort(1) < _MOST_SUSPECTS)).tolist())


def _traces(store: Store, places: set[Place]) -> dict[Place, Trace]:
    rows = defaultdict(list)
    for name, row in places:
        rows[name].append(row)
    return {
        (name, row): trace
        for name, own in rows.items()
        for row, trace in zip(own, read_traces(store, name, own), strict=True)
    }


def _is_copy(first: Trace, second: Trace) -> bool:
    """Do two thumbnails show the same piece of a page, give or take a few pixels at each side?"""
    import cv2  # Slow to import, and many corpora have no suspect.

    one, other = (
        np.asarray(cv2.imdecode(np.frombuffer(trace.thumbnail, np.uint8), cv2.IMREAD_GRAYSCALE), np.float32)
        for trace in (first, second)
    )
    margin = max(2, round(_SHIFT * max(one.shape)))
    down, across = (min(margin, side // 4) for side in one.shape)
    middle = one[down : one.shape[0] - down, across : one.shape[1] - across]
    low, median, high = np.quantile(middle, [0.16, 0.5, 0.84])
    grain = min(median - low, high - median) ** 2 / (middle.var() + 1e-6)  # On the side away from the ink.
    limit = min(_SHARE_OF_GRAIN * grain + _LEAST_MISMATCH, _MOST_MISMATCH)
    # At twice the size, a shift of half a pixel is found too.
    whole = cv2.resize(other, None, fx=2, fy=2, interpolation=cv2.INTER_CUBIC)
    whole = cv2.copyMakeBorder(whole, 4, 4, 4, 4, cv2.BORDER_REPLICATE)
    for resized in 1.0, _radius(second) / _radius(first):
        wide, tall = (2 * resized * np.divide(second.scale, first.scale)).tolist()
        if not (
            1 <= wide * middle.shape[1] <= whole.shape[1] and 1 <= tall * middle.shape[0] <= whole.shape[0]
        ):
            continue
        part = cv2.resize(middle, None, fx=wide, fy=tall, interpolation=cv2.INTER_CUBIC)
        if part.std() > 0 and 1 - cv2.matchTemplate(whole, part, cv2.TM_CCOEFF_NORMED).max() < limit:
            return True
    return False


def _radius(trace: Trace) -> float:
    assert trace.outline is not None
    return float(np.sqrt(np.concatenate(trace.outline.rings).var(0).sum()))
