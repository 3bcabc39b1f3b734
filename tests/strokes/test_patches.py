from itertools import combinations

import cv2
import numpy as np

from samehand.strokes.patches import matching_patches


def correlation(pairs):
    return np.mean([np.corrcoef(first.ravel(), second.ravel())[0, 1] for first, second in pairs])


def test_patches_of_one_hand_are_alike_and_more_so_than_of_two(strokes):
    one_hand = matching_patches([strokes(0, 1)], [strokes(0, 2)], 6)
    two_hands = matching_patches([strokes(0, 1)], [strokes(1, 1)], 6)
    assert len(one_hand) == len(two_hands) == 6
    assert all(patch.dtype == np.uint8 and patch.shape == (36, 48) for pair in one_hand for patch in pair)
    assert correlation(one_hand) > max(0.5, correlation(two_hands))


def test_patches_come_from_their_own_document_and_never_overlap(strokes):
    documents = strokes(0, 1), strokes(0, 2)
    pairs = matching_patches(*documents, 1000)
    assert 10 < len(pairs) < 100
    for document, patches in zip(documents, zip(*pairs, strict=True), strict=True):
        page = cv2.imdecode(np.frombuffer(document.page, np.uint8), cv2.IMREAD_GRAYSCALE)
        found = [cv2.minMaxLoc(cv2.matchTemplate(page, patch, cv2.TM_SQDIFF_NORMED)) for patch in patches]
        assert all(least < 1e-4 for least, *_ in found)
        for (x, y), (other_x, other_y) in combinations([corner for _, _, corner, _ in found], 2):
            assert abs(x - other_x) >= 48 or abs(y - other_y) >= 36


def test_every_photograph_of_a_document_is_searched(strokes):
    pairs = matching_patches([strokes(1, 1), strokes(0, 1)], [strokes(0, 1)], 3)
    assert all(np.array_equal(first, second) for first, second in pairs) and len(pairs) == 3


def test_forms_that_others_have_too_give_way(strokes):
    ours, theirs = strokes(0, 1), strokes(0, 2)
    alone = matching_patches(ours, theirs, 12)
    beside_their_own_hand = matching_patches(ours, theirs, 12, others=[ours])
    assert len(beside_their_own_hand) == 12
    assert [a.tobytes() for a, _ in alone] != [a.tobytes() for a, _ in beside_their_own_hand]
