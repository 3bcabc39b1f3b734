import struct
import zlib

import cv2
import numpy as np
import pytest
import tifffile

from samehand.errors import SamehandError
from samehand.files.images import load_image
from tests.corpus.writers import page
from tests.files.books import write_tiff

RGB = np.asarray(page())
GREY = RGB[..., 1]


def deep(pixels, white=4095):
    return np.rint(pixels * (white / 255)).astype("u2")


def write(path, values, colours=1, planes=False, tile=0, packed=False, more=None):
    """A big-endian TIFF. If ``packed``, it has differences along the rows, deflated."""
    height, width, bands = values.shape
    parts = np.split(values, bands, axis=2) if planes else [values]
    if tile:
        padded = [np.pad(part, ((0, -height % tile), (0, -width % tile), (0, 0))) for part in parts]
        corners = [(y, x) for y in range(0, height, tile) for x in range(0, width, tile)]
        parts = [part[y : y + tile, x : x + tile] for part in padded for y, x in corners]
    if packed:
        parts = [np.diff(part, axis=1, prepend=part.dtype.type(0)) for part in parts]
    blocks = [part.astype(values.dtype.newbyteorder(">")).tobytes() for part in parts]
    blocks = [zlib.compress(block) for block in blocks] if packed else blocks
    lengths = [len(block) for block in blocks]
    starts = (8 + np.cumsum([0, *lengths[:-1]])).tolist()
    tags = {256: [width], 257: [height], 258: [8 * values.itemsize] * bands, 259: [8 if packed else 1]}
    tags |= {262: [colours], 277: [bands], 284: [1 + planes], 317: [1 + packed]}
    tags |= {339: [" uif".index(values.dtype.kind)] * bands, **(more or {})}
    tags |= {322: [tile], 323: [tile], 324: starts, 325: lengths} if tile else {273: starts, 279: lengths}
    body, entries = b"".join(blocks), b""
    for tag, numbers in sorted(tags.items()):
        entries += struct.pack(
            ">HHII", tag, 4, len(numbers), numbers[0] if len(numbers) == 1 else 8 + len(body)
        )
        body += struct.pack(f">{len(numbers)}I", *numbers)
    directory = struct.pack(">H", len(tags)) + entries + bytes(4)
    path.write_bytes(b"MM\0*" + struct.pack(">I", 8 + len(body)) + body + directory)
    return path


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("tile", [0, 48])
@pytest.mark.parametrize("planes", [False, True])
def test_every_layout(tmp_path, planes, tile, packed):
    assert np.array_equal(load_image(write(tmp_path / "a.tif", deep(RGB), 2, planes, tile, packed)), RGB)


def test_several_bands_give_their_mean(tmp_path):
    bands = np.dstack([deep(GREY + step) for step in (0, 10, 20, 30, 40)])
    with pytest.warns(UserWarning, match="mean of its 5 bands"):
        assert np.array_equal(load_image(write(tmp_path / "a.tif", bands, packed=True)), GREY + 20)


@pytest.mark.parametrize(
    ("values", "options", "shown"),
    [
        (GREY[..., None] / 255, {}, GREY),
        ((GREY[..., None] / 255).astype("f2"), {}, GREY),
        ((RGB / 255).astype("f4"), {"colours": 2, "more": {274: [6]}}, np.rot90(RGB, -1)),
        (np.dstack([deep(GREY), np.full(GREY.shape, 65535, "u2")]), {"more": {338: [2]}}, GREY),
        (deep(np.dstack([RGB, GREY])), {"colours": 2, "more": {338: [0]}}, RGB),
        (deep(255 - GREY, 65535)[..., None], {"colours": 0}, GREY),
    ],
    ids=["float64", "float16", "float RGB, turned", "grey with opacity", "RGB and infrared", "white is zero"],
)
def test_other_kinds(tmp_path, values, options, shown):
    assert np.array_equal(load_image(write(tmp_path / "a.tif", values, **options)), shown)


def test_floats_as_libtiff_packs_them(tmp_path):
    options = [cv2.IMWRITE_TIFF_COMPRESSION, 5, cv2.IMWRITE_TIFF_PREDICTOR, 3]
    cv2.imwrite(str(tmp_path / "a.tif"), (RGB[..., ::-1] / 255).astype("f4"), options)
    assert np.array_equal(load_image(tmp_path / "a.tif"), RGB)


def test_a_sound_file_that_is_not_read_is_not_called_damaged(tmp_path):
    with pytest.raises(SamehandError, match=r"a\.tif: this kind of TIFF is not read; save it"):
        load_image(write(tmp_path / "a.tif", deep(RGB), colours=8))


@pytest.mark.parametrize("compression", [None, "zlib", "lzw"])
@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("dtype", ["u2", "i2", "u4", "i4", "f4", "f8"])
def test_either_byte_order(tmp_path, dtype, order, compression):
    tifffile.imwrite(tmp_path / "a.tif", deep(GREY).astype(dtype), byteorder=order, compression=compression)
    assert np.array_equal(load_image(tmp_path / "a.tif"), GREY)


@pytest.mark.parametrize("values", [RGB, deep(RGB)], ids=["8 bits", "16 bits"])
@pytest.mark.parametrize(
    "layout",
    [
        [(4, {"subfiletype": 1, "subifds": 1}), (1, {})],
        [(4, {"subfiletype": 1}), (1, {})],
        [(1, {}), (4, {"subfiletype": 1})],
        [(4, {}), (1, {})],
        [(1, {}), (2, {}), (4, {})],
    ],
    ids=["in a SubIFD", "after a preview", "before a preview", "after a thumbnail", "pyramid"],
)
@pytest.mark.filterwarnings("error")
def test_a_preview_is_no_image_and_no_page(tmp_path, layout, values):
    with tifffile.TiffWriter(tmp_path / "a.tif") as file:
        for step, options in layout:
            file.write(values[::step, ::step], metadata=None, **options)
    assert np.array_equal(load_image(tmp_path / "a.tif"), RGB)


@pytest.mark.parametrize(
    ("values", "colours"),
    [(GREY, 1), (GREY / 255, 1), (deep(255 - GREY, 65535), 0)],
    ids=["u1", "f8", "inverted"],
)
def test_of_several_images_the_first_is_read_with_a_warning(tmp_path, values, colours):
    write_tiff(tmp_path / "a.tif", [values, values[::-1]], photometric=colours)
    with pytest.warns(UserWarning, match="holds several images"):
        assert np.array_equal(load_image(tmp_path / "a.tif"), GREY)


@pytest.mark.parametrize("compression", ["zstd", "webp", "jpeg2000"])
def test_the_compressions_of_image_servers(tmp_path, compression):
    tifffile.imwrite(tmp_path / "a.tif", RGB, compression=compression, tile=(64, 64))
    assert np.array_equal(load_image(tmp_path / "a.tif"), RGB)


@pytest.mark.parametrize("big", [False, True])
@pytest.mark.parametrize("share", [0.3, 0.5, 0.74])
def test_a_book_that_ends_early_is_refused(tmp_path, big, share):
    with tifffile.TiffWriter(path := tmp_path / "a.tif", bigtiff=big) as file:
        for _ in range(4):
            file.write(RGB, metadata=None)
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    with pytest.raises(SamehandError, match="ends early"):
        load_image(path)


@pytest.mark.parametrize(
    ("step", "options"), [(1, {"subfiletype": 1}), (2, {})], ids=["reduced", "half the dpi"]
)
def test_no_page_is_taken_for_a_preview(tmp_path, step, options):
    write_tiff(tmp_path / "a.tif", [RGB, RGB[::-step, ::step]], **options)
    assert np.array_equal(load_image(tmp_path / "a.tif#2"), RGB[::-step, ::step])
