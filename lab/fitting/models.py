"""The two networks. Both take what ``samehand.outline.networks.network_input`` makes, and give log odds."""

from itertools import pairwise

import torch
from torch import Tensor, nn
from torch.nn import functional

from samehand.outline.networks import CHANNELS


def layer(inputs: int, outputs: int, size: int = 3, stride: int = 1) -> nn.Sequential:
    convolution = nn.Conv2d(inputs, outputs, size, stride, (size - 1) // 2, bias=False)
    return nn.Sequential(convolution, nn.BatchNorm2d(outputs), nn.ReLU(inplace=True))


class Tracer(nn.Module):
    """A U-Net that gives two maps: the sign in an even stroke, and the sign as wide as it was made.

    It works at half the clip's size and below, where most of its weights cost little time. The coarsest
    level sees the whole clip, and so the direction of the light.
    """

    def __init__(self, widths: tuple[int, ...] = (16, 32, 64, 96)) -> None:
        super().__init__()
        steps = list(pairwise(widths))
        first = nn.Sequential(layer(CHANNELS, widths[0], 4, 2), layer(widths[0], widths[0]))
        lower = [nn.Sequential(layer(fine, coarse, 3, 2), layer(coarse, coarse)) for fine, coarse in steps]
        self.down = nn.ModuleList([first, *lower])
        self.overall = nn.Conv2d(widths[-1], widths[-1], 1)
        self.narrow = nn.ModuleList(nn.Conv2d(coarse, fine, 1) for fine, coarse in steps)
        self.up = nn.ModuleList(
            nn.Sequential(*(layer(fine, fine) for _ in range(2 if level else 1)))
            for level, (fine, _) in enumerate(steps)
        )
        self.maps = nn.ConvTranspose2d(widths[0], 2, 4, 2, 1)
        nn.init.constant_(self.maps.bias, -1.5)  # Most of a clip is ground.

    def forward(self, features: Tensor) -> Tensor:
        levels = []
        for stage in self.down:
            features = stage(features)
            levels.append(features)
        features = features * self.overall(functional.adaptive_avg_pool2d(features, 1)).sigmoid()
        for level in reversed(range(len(self.up))):
            coarse = functional.interpolate(self.narrow[level](features), scale_factor=2.0)
            features = self.up[level](levels[level] + coarse)
        return self.maps(features)


class Judge(nn.Module):
    """Gives two numbers: that the sign is carved, and that its ink is light. It is small: every clip pays."""

    def __init__(self) -> None:
        super().__init__()
        self.layers = nn.Sequential(
            layer(CHANNELS, 8, 4, 2),
            layer(8, 16, 3, 2),
            layer(16, 16),
            layer(16, 32, 3, 2),
            layer(32, 48, 3, 2),
            layer(48, 48),
            nn.AdaptiveAvgPool2d(1),
            nn.Conv2d(48, 2, 1),
        )

    def forward(self, planes: Tensor) -> Tensor:
        return torch.flatten(self.layers(planes), 1)
