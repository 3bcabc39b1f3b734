import struct
import zlib

import numpy as np
import pillow_heif
import pytest
from PIL import Image, ImageOps

from samehand.errors import SamehandError
from samehand.files.images import Page, load_image
from tests.corpus.writers import page, ring_clip

GREY = np.asarray(ring_clip())
INK = GREY < 128


def reloaded(path, image, **options):
    (image if isinstance(image, Image.Image) else Image.fromarray(image)).save(path, **options)
    return load_image(path)


@pytest.mark.parametrize("suffix", ["png", "tif", "bmp", "jp2", "webp"])
def test_lossless_formats_give_the_same_pixels(tmp_path, suffix):
    for image in (page(), ring_clip()):
        assert np.array_equal(reloaded(tmp_path / f"a.{suffix}", image, lossless=True), image)


@pytest.mark.parametrize(
    ("mode", "suffix"), [("P", "png"), ("RGB", "png"), ("RGBA", "png"), ("LA", "png"), ("CMYK", "tif")]
)
def test_the_mode_does_not_matter(tmp_path, mode, suffix):
    assert np.array_equal(reloaded(tmp_path / f"a.{suffix}", ring_clip().convert(mode)), GREY)


def test_cmyk_jpeg_is_not_inverted(tmp_path):
    assert np.array_equal(reloaded(tmp_path / "a.jpg", ring_clip().convert("CMYK"), quality=95) < 128, INK)


def test_one_bit(tmp_path):
    assert np.array_equal(reloaded(tmp_path / "a.tif", ~INK, compression="group4"), ~INK * 255)


@pytest.mark.parametrize(
    ("white", "dtype", "suffix"),
    [
        (65535, "<u2", "png"),
        (65535, ">u2", "tif"),
        (65535, "<u2", "jp2"),
        (4095, "<u2", "tif"),
        (1, "f4", "tif"),
    ],
)
def test_deep_images_are_scaled_and_not_cut_off(tmp_path, white, dtype, suffix):
    assert np.array_equal(reloaded(tmp_path / f"a.{suffix}", (GREY * (white / 255)).astype(dtype)), GREY)


@pytest.mark.parametrize("colour", [0, 255, (200, 0, 0)])
def test_ink_only_in_the_alpha_channel(tmp_path, colour):
    rgba = np.zeros((*INK.shape, 4), np.uint8)
    rgba[..., :3], rgba[..., 3] = colour, INK * 255
    assert np.array_equal(reloaded(tmp_path / "a.png", rgba), ~INK * 255)


def test_a_transparent_palette_entry(tmp_path):
    image = Image.fromarray(INK.astype(np.uint8)).convert("P")
    image.putpalette([0] * 6)
    assert np.array_equal(reloaded(tmp_path / "a.png", image, transparency=0), ~INK * 255)


def test_transparency_round_a_photograph_becomes_ground(tmp_path):
    rgba = np.array(ring_clip().convert("RGBA"))
    rgba[:4, :8] = rgba[-3:] = 0
    assert np.array_equal(reloaded(tmp_path / "a.png", rgba), GREY)


@pytest.mark.parametrize("suffix", ["png", "jpg", "tif", "webp"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_exif_rotation(tmp_path, suffix, orientation):
    exif = Image.Exif()
    exif[274] = orientation
    loaded = reloaded(tmp_path / f"a.{suffix}", page(), exif=exif)
    with Image.open(tmp_path / f"a.{suffix}") as image:
        assert np.array_equal(loaded, ImageOps.exif_transpose(image))
    assert loaded.shape[:2] == ((160, 100) if orientation > 4 else (100, 160))


@pytest.mark.parametrize("progressive", [False, True])
def test_a_jpeg_that_ends_early(tmp_path, progressive):
    path = tmp_path / "a.jpg"
    whole = reloaded(path, page(), quality=95, progressive=progressive)
    path.write_bytes(path.read_bytes()[:-1500])
    with pytest.warns(UserWarning, match="ends early"):
        assert np.abs(load_image(path)[:40].astype(int) - whole[:40]).mean() < 4


def test_pillows_limit_gives_way_to_ours(tmp_path, monkeypatch):
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 10)
    assert reloaded(tmp_path / "a.png", page()).shape == (100, 160, 3)
    assert Image.MAX_IMAGE_PIXELS == 10
    data = bytearray((tmp_path / "a.png").read_bytes())
    data[16:24] = struct.pack(">II", 50_000, 50_000)
    data[29:33] = struct.pack(">I", zlib.crc32(data[12:29]))
    (tmp_path / "a.png").write_bytes(data)
    with pytest.raises(SamehandError, match=r"a\.png: the image has more pixels than the limit"):
        load_image(tmp_path / "a.png")


def test_what_is_no_image(tmp_path):
    (tmp_path / "a.png").write_text("text")
    for path in (tmp_path / "a.png", tmp_path / "absent.png", tmp_path):
        with pytest.raises(SamehandError, match=path.name):
            load_image(path)


@pytest.mark.parametrize("suffix", ["heic", "avif"])
@pytest.mark.parametrize("orientation", [1, 6])
def test_photographs_from_telephones(tmp_path, suffix, orientation):
    image, exif = page(), Image.Exif()
    exif[274] = orientation
    image.info["exif"] = exif.tobytes()
    pillow_heif.register_heif_opener()
    loaded = reloaded(tmp_path / f"a.{suffix}", image, quality=95, exif=exif.tobytes())
    assert np.abs(loaded.astype(int) - np.rot90(page(), -1 if orientation == 6 else 0)).mean() < 6


@pytest.mark.parametrize(("ground", "ink"), [(75, 20), (200, 40), (60, 220)])
def test_every_part_of_a_cut_out_sheet_shows_ink_on_ground(tmp_path, ground, ink):
    shown = np.full((600, 500), ground, np.uint8)
    shown[20::40, 10:150] = ink
    rgba = np.dstack([shown] * 3 + [np.full_like(shown, 255)])
    rgba[:400, 200:] = rgba[30:50, 60:90] = 0
    Image.fromarray(rgba).save(tmp_path / "a.png")
    with Page(tmp_path / "a.png") as sheet:
        sheet.decode()
        for left, top, right, bottom in (40, 10, 110, 70), (0, 0, 500, 256), (300, 0, 400, 99):
            assert np.array_equal(sheet.crop((left, top, right, bottom)), shown[top:bottom, left:right])
        assert np.array_equal(sheet.opaque((0, 0, 500, 600)), rgba[..., 3] > 0)


def test_a_large_letter_that_is_cut_out_along_its_strokes_is_ink(tmp_path):
    strokes = np.asarray(ring_clip().resize((512, 512), Image.Resampling.NEAREST)) < 128
    tones = np.random.default_rng(0).integers(30, 60, strokes.shape, np.uint8)
    rgba = np.dstack([tones, strokes.astype(np.uint8) * 255])
    assert np.array_equal(reloaded(tmp_path / "a.png", rgba), ~strokes * 255)


@pytest.mark.parametrize("suffix", ["png", "jpg", "tif", "bmp"])
@pytest.mark.parametrize(
    ("dpi", "aspect"), [((200, 100), 2), ((100, 200), 0.5), ((300, 301), 1), ((72, 1), 1)]
)
def test_unequal_resolution(tmp_path, suffix, dpi, aspect):
    page().save(tmp_path / f"a.{suffix}", dpi=dpi)
    with Page(tmp_path / f"a.{suffix}") as opened:
        assert opened.aspect == pytest.approx(aspect, rel=0.01)
