import base64
import errno
import hashlib
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pytest
from PIL import Image, ImageFile, ImageOps

from samehand.corpus.letters.cut import cut_clips
from samehand.errors import PassingFault
from samehand.files import images, limits
from samehand.settings import load_settings
from tests.corpus import writers
from tests.corpus.writers import ELL, cut, page, survey, write_json, write_text


def boxes(folder, *rows, image="p.png"):
    return write_text(folder / "t.csv", "letter,image,x,y,w,h\n" + "".join(f"α,{image},{r}\n" for r in rows))


def polygon(folder, text, **settings):
    ((_, clip),) = cut(write_text(folder / "t.csv", f'letter,image,polygon\nα,p.png,"{text}"'), **settings)
    return clip


def test_each_page_is_decoded_once(tmp_path, monkeypatch):
    table = writers.delimited(tmp_path)
    header, *rows = table.read_text().splitlines()
    table.write_text("\n".join([header, *rows[::2], *rows[1::2]]))
    decode, calls = images.Page.decode, []
    monkeypatch.setattr(images.Page, "decode", lambda self: calls.append(1) or decode(self))
    assert (len(cut(table)), len(calls)) == (12, 3)


def test_boxes_are_clipped_to_the_page(folder):
    warnings = []
    (_, clipped), (_, outside) = cut(boxes(folder, "-5,90,20,20", "160,0,9,9"), warnings)
    assert np.array_equal(clipped.pixels, np.asarray(page())[90:, :15])
    assert "outside the image" in outside.reason
    assert warnings == ["p.png: boxes that stick out of the image are clipped: 1, first t.csv, row 2"]


def test_a_page_is_not_a_letter(folder, monkeypatch):
    monkeypatch.setattr(limits, "CLIP_PIXELS", 1000)
    for table in (boxes(folder, "0,0,99,99"), write_text(folder / "u.csv", "doc,letter,image\na,α,p.png")):
        assert "too large for one letter" in cut(table)[0][1].reason


def test_a_bad_image_skips_its_letters(folder):
    (folder / "p.png").write_bytes((folder / "p.png").read_bytes()[:500])
    assert ["is damaged" in clip.reason for _, clip in cut(boxes(folder, "1,1,9,9", "9,9,9,9"))] == [
        1,
        1,
    ]


def test_letters_in_the_missing_part_of_a_jpeg_are_skipped(folder):
    page().save(folder / "p.jpg", quality=95)
    data = (folder / "p.jpg").read_bytes()
    (folder / "p.jpg").write_bytes(data[: len(data) * 6 // 10])
    warnings = []
    (_, top), (_, bottom) = cut(boxes(folder, "5,8,26,30", "120,40,26,50", image="p.jpg"), warnings)
    assert top.pixels.shape == (30, 26, 3)
    assert "missing" in bottom.reason
    assert "ends early" in warnings[0]


def coco(folder, size, **shape):
    image = {"id": 1, "file_name": "p.png", "width": size[0], "height": size[1]}
    annotation = {"image_id": 1, "category_id": 1, **shape}
    data = {"images": [image], "categories": [{"id": 1, "name": "α"}], "annotations": [annotation]}
    return write_json(folder / "coco.json", data)


def test_another_declared_size_rescales_and_says_so(folder):
    path = coco(folder, (320, 200), bbox=[10, 16, 52, 60])
    assert np.array_equal(cut(path)[0][1].pixels, np.asarray(page())[8:38, 5:31])
    assert "is 160×100 but was marked as 320×200" in survey(path).warnings[0]
    assert "was turned" in survey(coco(folder, (100, 160), bbox=[1, 1, 9, 9])).skipped[0].reason


@pytest.mark.parametrize("orientation", range(2, 9))
def test_marks_on_the_upright_and_on_the_stored_image_agree(folder, orientation):
    exif = Image.Exif()
    exif[274] = orientation
    page().save(folder / "p.png", exif=exif)
    mask = Image.fromarray(writers.ell_mask(writers.LETTERS[0]))
    mask.getexif()[274] = orientation
    upright, stored = np.asarray(ImageOps.exif_transpose(mask)), np.asarray(mask)
    with Image.open(folder / "p.png") as image:
        ink = np.asarray(ImageOps.exif_transpose(image))[upright]
    for drawn in (upright, stored) if orientation > 4 else (upright,):
        rle = {"size": drawn.shape, "counts": writers.run_lengths(drawn)}
        ((_, clip),) = cut(coco(folder, drawn.shape[::-1], segmentation=rle))
        assert np.array_equal(clip.pixels[clip.traced], ink)


TRACED = " ".join(f"{x + 5},{y + 8}" for x, y in ELL)
HULL = "7,9 17,9 29,26 29,36 7,36"
LOOSE_AND_CONCAVE = "4,6 20,6 20,23 40,23 40,40 4,40"


@pytest.mark.parametrize(
    ("text", "traced"),
    [
        (TRACED, True),
        (HULL, False),
        (LOOSE_AND_CONCAVE, False),
        ("9,12 12,11 15,12 15,26 9,26", True),  # A stem: convex, but all ink.
        ("10,60 40,60 40,90 10,90 | 20,70 30,70 30,80 20,80", True),  # A hole.
        ("10,60 16,60 16,80 30,80 30,86 10,86", True),  # Concave, where the ink has faded.
        ("10,60 30,62 30,86 10,86", False),
    ],
)
def test_traced_or_loose(folder, text, traced):
    clip = polygon(folder, text)
    assert (clip.traced is not None, clip.inside is None) == (traced, traced)
    ImageOps.invert(page()).save(folder / "p.png")
    assert (polygon(folder, text).traced is not None) == traced


def test_the_setting_overrules(folder):
    assert polygon(folder, TRACED, polygons="loose").inside.sum() == 6 * 23 + 12 * 6
    assert polygon(folder, HULL, polygons="traced").traced is not None


def test_a_ring_within_a_ring_is_a_hole_and_others_add_up(folder):
    assert polygon(folder, "20,70 30,70 30,80 20,80 | 10,60 40,60 40,90 10,90").traced.sum() == 800
    assert polygon(folder, "0,0 10,0 10,10 0,10 | 5,5 15,5 15,15 5,15", polygons="traced").traced.sum() == 175


@pytest.mark.parametrize(
    ("error", "said"),
    [(OSError(errno.EIO, "I/O error"), "cannot be read .I/O error"), (MemoryError(), "memory ran out")],
)
@pytest.mark.parametrize(("owner", "step"), [(Path, "open"), (ImageFile.ImageFile, "load")])
def test_a_passing_fault_is_raised_and_is_no_reason(folder, monkeypatch, error, said, owner, step):
    page().save(folder / "p.jpg")
    samples, settings = survey(boxes(folder, "1,1,9,9", image="p.jpg")).samples, load_settings()
    monkeypatch.setattr(owner, step, Mock(side_effect=error))
    with pytest.raises(PassingFault, match=rf"^\S+p\.jpg: .*{said}.*$"):
        list(cut_clips(samples, settings, print))


def test_a_file_that_has_gone_is_a_passing_fault(folder):
    shapes = [{"label": "α", "shape_type": "rectangle", "points": [[1, 1], [9, 9]]}]
    data = base64.b64encode((folder / "p.png").read_bytes()).decode()
    holder = write_json(folder / "a.json", {"imagePath": "a.png", "imageData": data, "shapes": shapes})
    for corpus, gone in ((holder, holder), (boxes(folder, "1,1,9,9"), folder / "p.png")):
        samples = survey(corpus).samples
        gone.unlink()
        with pytest.raises(PassingFault, match=f"{gone.name}: .*No such file"):
            list(cut_clips(samples, load_settings(), print))


def test_keys_change_only_where_the_tones_do_and_ids_never(folder):
    """Version 0.1 made both from the file and the box alone, and stores and settings still hold them."""
    grey = np.asarray(page().convert("L"))
    glint = (grey / 255).astype("f4")
    glint[0, 0] = 1.05
    for values, is_kept in ((grey, True), (grey.astype("u2") * 16, True), (glint, False)):
        Image.fromarray(values).save(folder / "p.tif")
        digest = hashlib.sha256((folder / "p.tif").read_bytes()).hexdigest()
        released = hashlib.sha256(f"1 {digest} ((5, 8, 31, 38), (), (), (0, 0), False) ".encode()).hexdigest()
        (sample,) = survey(boxes(folder, "5,8,26,30", image="p.tif")).samples
        assert (sample.id, sample.key == released) == (f"s{released[:10]}", is_kept)
