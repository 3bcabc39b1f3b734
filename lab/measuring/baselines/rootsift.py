"""RootSIFT with VLAD, the usual baseline for retrieving writers from whole pages.

SIFT descriptors are divided by their sum and rooted (Arandjelović and Zisserman). Each is assigned to the
nearest of a hundred centres, and a page is the sum of the residuals at each centre (Jégou and others), after
a signed root, at length one. Keypoints are left upright, because the direction of a stroke tells of the hand.
"""

from collections.abc import Sequence

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy.cluster.vq import kmeans2, vq

from samehand.page.surface import resized

AREA = 1_500_000  # Larger pages are shrunk to this many pixels.
KEYPOINTS = 4000
CENTRES = 100
FITTED = 30_000


def descriptors(pixels: NDArray[np.uint8], surface: NDArray[np.bool_]) -> NDArray[np.float32]:
    """The RootSIFT descriptors of a page's strongest keypoints, shuffled. ``surface`` may have any size."""
    grey = pixels if pixels.ndim == 2 else cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY)
    zoom = min(1, (AREA / grey.size) ** 0.5)
    grey = resized(grey, tuple(round(side * zoom) for side in grey.shape))
    mask = (resized(surface * np.uint8(255), grey.shape) > 127).astype(np.uint8)
    sift = cv2.SIFT.create(contrastThreshold=0.02)
    distinct = {keypoint.pt: keypoint for keypoint in sift.detect(grey, mask)}.values()
    keypoints = sorted(distinct, key=lambda keypoint: -keypoint.response)[:KEYPOINTS]
    for keypoint in keypoints:
        keypoint.angle = 0
    _, found = sift.compute(grey, keypoints)
    return np.random.default_rng(0).permutation(np.sqrt(found / (found.sum(axis=1, keepdims=True) + 1e-9)))


def distances(pages: Sequence[NDArray[np.float32]]) -> NDArray[np.float64]:
    """One less the cosine between the pages' VLAD vectors, with centres fitted to these pages."""
    sample = np.concatenate([page[: FITTED // len(pages)] for page in pages])
    centres, _ = kmeans2(sample, CENTRES, minit="points", seed=0)
    residuals = np.zeros((len(pages), *centres.shape))
    for sums, page in zip(residuals, pages, strict=True):
        nearest, _ = vq(page, centres)
        np.add.at(sums, nearest, page - centres[nearest])
    vectors = (np.sign(residuals) * np.sqrt(np.abs(residuals))).reshape(len(pages), -1)
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    return 1 - vectors @ vectors.T
