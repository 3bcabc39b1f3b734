"""The network that finds and names capitals, and how it learns from synthetic tiles."""

from collections.abc import Sequence

import cv2
import numpy as np
import torch
from numpy.random import Generator
from numpy.typing import NDArray
from torch import Tensor, nn
from torch.nn import functional

from lab.datasets.synthetic.tiles import OTHER, TILE, Tile
from lab.fitting.models import layer
from samehand.capitals.network import CARVED, GEOMETRY, HEAT, SHAPE, STRIDE, USUAL_HEIGHT, contrast_planes

CROP = 160

_BATCH = 12
_CELLS = CROP // STRIDE
_WHOLE, _GONE = 0.72, 0.4  # A sign with a share between these is neither taught nor held against the network.


class Block(nn.Module):
    """Two layers that add to their input."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.layers = nn.Sequential(layer(width, width), *list(layer(width, width))[:2])

    def forward(self, features: Tensor) -> Tensor:
        return functional.relu(features + self.layers(features))


class Reader(nn.Module):
    """Objects as points (Zhou and others 2019): for each cell, whether a sign has its middle there, its box
    and its shape. In training it also draws the strokes, which teaches it sooner to see them."""

    def __init__(self) -> None:
        super().__init__()
        self.fine = nn.Sequential(layer(2, 16, 4, 2), layer(16, 48, 3, 2), layer(48, 48))
        self.middle = nn.Sequential(layer(48, 96, 3, 2), Block(96))
        self.coarse = nn.Sequential(layer(96, 128, 3, 2), Block(128), nn.Conv2d(128, 96, 1))
        self.middle_up = nn.Sequential(Block(96), nn.Conv2d(96, 4 * 48, 1), nn.PixelShuffle(2))
        self.fine_up = nn.Sequential(layer(48, 64), layer(64, 96, 1))
        self.signs = nn.Conv2d(96, SHAPE.stop, 1)
        self.strokes = nn.Sequential(nn.Conv2d(96, 4, 1), nn.PixelShuffle(2))
        nn.init.constant_(self.signs.bias[HEAT], -3)

    def forward(self, planes: Tensor) -> Tensor | tuple[Tensor, Tensor]:
        fine = self.fine(planes)
        middle = self.middle(fine)
        middle = middle + functional.interpolate(self.coarse(middle), scale_factor=2.0)
        features = self.fine_up(fine + self.middle_up(middle))
        return (self.signs(features), self.strokes(features)) if self.training else self.signs(features)


def reader_loss(reader: nn.Module, tiles: Sequence[Tile], rng: Generator) -> Tensor:
    """The focal loss of the middles, and near each middle the errors of its box, shape and material."""
    lessons = [_lesson(tiles[number], rng) for number in rng.integers(len(tiles), size=_BATCH)]
    planes, paths, heat, heeded, near, geometry, shapes, carved = (
        torch.from_numpy(np.stack(part)) for part in zip(*lessons, strict=True)
    )
    with torch.autocast("cpu"):
        signs, strokes = reader(planes.contiguous(memory_format=torch.channels_last))
    odds, signs = signs[:, HEAT].float(), signs.permute(0, 2, 3, 1)[near > 0].float()
    entropy = functional.binary_cross_entropy_with_logits
    focal = heeded * (odds.sigmoid() - heat).square() * entropy(odds, heat, reduction="none")
    at_signs = (
        functional.cross_entropy(signs[:, SHAPE], shapes[near > 0], reduction="none", label_smoothing=0.01)
        + (signs[:, GEOMETRY] - geometry[near > 0]).abs() @ torch.tensor([0.25, 0.25, 1.5, 1.5])
        + 0.2 * entropy(signs[:, CARVED], carved[near > 0], reduction="none")
    )
    usual = 16 * _BATCH  # Signs in a batch.
    return (focal.sum() + at_signs @ near[near > 0]) / usual + 4 * entropy(strokes[:, 0].float(), paths)


def _lesson(tile: Tile, rng: Generator) -> tuple[NDArray, ...]:
    """A random part of a tile, a little stretched and changed in tone, with what each cell should give."""
    zoom = np.maximum(rng.lognormal(0, 0.08, 2), CROP / TILE)
    shift = -rng.uniform(0, TILE * zoom - CROP + 1e-9)
    warp = np.column_stack([np.diag(zoom), shift + (zoom - 1) / 2])
    grey = cv2.warpAffine(
        tile.pixels, warp, (CROP, CROP), flags=cv2.INTER_CUBIC, borderMode=cv2.BORDER_REPLICATE
    )
    grey = 255 * (grey / np.float32(255)) ** float(rng.lognormal(0, 0.25))
    grey = 255 - grey if rng.random() < 0.08 else grey
    warp[:, 2] = shift / 2 + (zoom - 1) / 2
    paths = cv2.warpAffine(tile.paths, warp, (CROP // 2,) * 2) / np.float32(255)
    signs = np.vstack([tile.signs, [OTHER, -999, -999, 9, 9, 0]])
    middles, sizes = signs[:, 1:3] * zoom + shift, signs[:, 3:5] * zoom
    within = np.minimum(middles + sizes / 2, CROP) - np.maximum(middles - sizes / 2, 0)
    seen = signs[:, 5] * (within.clip(0) / sizes).prod(1)
    places = (np.arange(_CELLS) + 0.5) * STRIDE
    offsets = middles[:, :, None] - places  # (signs, axis, cells)
    spread = np.maximum(0.11 * sizes, 2.3)[:, :, None]
    bells = np.exp(-0.5 * (offsets / spread) ** 2).astype(np.float32)
    bells = bells[:, 1, :, None] * bells[:, 0, None, :] / bells.max(2).prod(1).clip(0.3)[:, None, None]
    whole = bells * (seen > _WHOLE)[:, None, None]
    heat, owner = whole.max(0), whole.argmax(0)
    heeded = (bells * ((seen > _GONE) & (seen <= _WHOLE))[:, None, None]).max(0) <= np.maximum(heat, 0.05)
    near = np.where(heat > 0.3, heat, 0)
    near /= np.bincount(owner.ravel(), near.ravel()).clip(1).astype(np.float32)[owner]
    cells = np.stack(np.meshgrid(places, places), -1)
    geometry = np.dstack([(middles[owner] - cells) / STRIDE, np.log(sizes / USUAL_HEIGHT)[owner]])
    carved = np.full(heat.shape, tile.carved, np.float32)
    shapes = signs[owner, 0].astype(np.int64)
    return contrast_planes(grey), paths, heat, heeded, near, geometry.astype(np.float32), shapes, carved
