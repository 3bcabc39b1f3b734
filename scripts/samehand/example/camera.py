"""Photograph a lit scene: exposure, focus, resolution, noise, sharpening and JPEG."""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from samehand.example.textures import Picture, blur, log_uniform, noise


@dataclass(frozen=True)
class Camera:
    """``exposure`` is the grey of bare ground, and ``zoom`` the photograph's size over the scene's.

    A ``stretched`` photograph has had its contrast raised until highlights and shadows are cut off.
    """

    exposure: float
    gamma: float
    stretched: bool
    defocus: float
    zoom: float
    noise: float
    sharpening: float
    jpeg_quality: int


def random_camera(stroke_width: float, rng: Generator) -> Camera:
    """Anything from a studio photograph to one that barely resolves a stroke of so many pixels."""
    least_zoom = min(max(2.2 / stroke_width, 0.22), 0.85)
    return Camera(
        exposure=rng.uniform(60, 215),
        gamma=rng.uniform(0.5, 1.3),
        stretched=rng.random() < 0.12,
        defocus=log_uniform(rng, 0.3, 0.7) if rng.random() < 0.75 else rng.uniform(0.1, 0.25) * stroke_width,
        zoom=1.0 if rng.random() < 0.55 else rng.uniform(least_zoom, 0.9),
        noise=log_uniform(rng, 0.3, 3),
        sharpening=max(rng.uniform(-1.2, 1.2), 0),
        jpeg_quality=int(rng.integers(45, 100)),
    )


def photograph(picture: Picture, camera: Camera, rng: Generator) -> NDArray[np.uint8]:
    """The grey clip of a picture in which bare ground is 1."""
    grey: Picture = camera.exposure * np.maximum(blur(picture, camera.defocus), 1e-3) ** camera.gamma
    grey = cv2.resize(grey, None, fx=camera.zoom, fy=camera.zoom, interpolation=cv2.INTER_AREA)
    grey = grey + camera.noise * noise(grey.shape, rng, 0.5)
    grey = grey + camera.sharpening * (grey - blur(grey, 1.3))
    if camera.stretched:
        grey = 135 + (grey - grey.mean()) * (rng.uniform(45, 85) / (grey.std() + 1))
    levels = np.rint(grey).clip(0, 255).astype(np.uint8)
    _, jpeg = cv2.imencode(".jpg", levels, [cv2.IMWRITE_JPEG_QUALITY, camera.jpeg_quality])
    return np.asarray(cv2.imdecode(jpeg, cv2.IMREAD_GRAYSCALE), np.uint8)
