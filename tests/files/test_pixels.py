import cv2
import numpy as np
import pytest
from PIL import Image

from samehand.files.images import load_image
from tests.corpus.writers import page

RGB = np.asarray(page())
GREY = RGB[..., 1]


def reloaded(path, values):
    Image.fromarray(values).save(path)
    return load_image(path)


@pytest.mark.parametrize(
    ("white", "dtype", "stray", "rows"),
    [
        (1, "f4", 1.05, 0),
        (1, "f4", 900, 0),
        (1, "f4", -9999, 0),
        (1, "f4", -9999, 70),
        (1, "f4", -3.4e38, 70),
        (1, "f4", 9.9e36, 70),
        (1, "f4", np.nan, 70),
        (4095, "u2", 65535, 0),
        (4095, "i4", -9999, 70),
    ],
)
def test_a_glint_or_a_no_data_value_changes_no_other_pixel(tmp_path, white, dtype, stray, rows):
    values = (GREY * (white / 255)).astype(dtype)
    values[-1, -1] = values[len(values) - rows :] = stray
    assert np.array_equal(reloaded(tmp_path / "a.tif", values)[:30], GREY[:30])


@pytest.mark.parametrize(("scale", "offset"), [(0.0002, 0), (0.008, 0), (4, 30_000)])
def test_unusual_scales_keep_their_tones(tmp_path, scale, offset):
    grey = np.tile(GREY, (2, 2))
    loaded = reloaded(tmp_path / "a.tif", (grey * np.float32(scale) + offset).astype("f4"))
    assert len(np.unique(loaded)) == len(np.unique(grey))
    assert np.corrcoef(loaded.ravel(), grey.ravel())[0, 1] > 0.999


def test_neither_a_blank_clip_nor_the_ground_of_sparse_ink_is_stretched(tmp_path):
    ground = np.random.default_rng(0).integers(50_000, 51_000, (400, 400)).astype("u2")
    assert np.ptp(reloaded(tmp_path / "a.png", ground[:50, :50])) <= 4
    ground[:5, :5] = 10_000
    assert np.ptp(reloaded(tmp_path / "a.png", ground)[5:]) <= 4


@pytest.mark.parametrize("suffix", ["png", "tif", "ppm", "jp2"])
@pytest.mark.parametrize("white", [1023, 4095, 65535])
def test_colour_of_ten_to_sixteen_bits(tmp_path, suffix, white):
    lossless = [cv2.IMWRITE_JPEG2000_COMPRESSION_X1000, 1000] if suffix == "jp2" else []
    cv2.imwrite(str(tmp_path / f"a.{suffix}"), np.rint(RGB[..., ::-1] * (white / 255)).astype("u2"), lossless)
    assert np.abs(load_image(tmp_path / f"a.{suffix}").astype(int) - RGB).max() <= 1
