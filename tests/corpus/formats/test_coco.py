import json

import numpy as np
import pytest
from PIL import Image

from samehand.errors import SamehandError
from tests.corpus.writers import cut, page, reasons, run_lengths, survey, write_json


def write(folder, images=({"id": 1, "file_name": "p.png"},), **fields):
    annotation = {"id": 5, "image_id": "1", "category_id": 9.0, "bbox": [5, 8, 26, 30], **fields}
    data = {"images": images, "categories": [{"id": 9, "name": "Ω1+2"}], "annotations": [annotation]}
    return write_json(folder / "coco.json", data)


def test_counts_as_pycocotools_writes_them(folder):
    """The string is what pycocotools gives for an L on a 50 by 60 image."""
    page().resize((50, 60)).save(folder / "p.png")
    counts = r"f9n0n000000j0VO0000000000000000000000000000000000000000\T1"
    corpus = survey(write(folder, segmentation={"size": [60, 50], "counts": counts}))
    mask = np.zeros((60, 50), bool)
    mask[10:40, 5:9] = mask[36:40, 5:30] = True
    plain = survey(write(folder, segmentation={"size": [60, 50], "counts": run_lengths(mask)}))
    assert corpus.samples[0].region == plain.samples[0].region


def test_a_run_that_goes_on_into_the_next_column(folder):
    mask = np.zeros((100, 160), bool)
    mask[90:, 3] = mask[:5, 4] = True
    path = write(folder, segmentation={"size": [100, 160], "counts": run_lengths(mask)})
    assert np.array_equal(cut(path, polygons="traced")[0][1].traced, mask[:, 3:5])


def test_a_mask_is_rescaled_with_its_image(folder):
    mask = np.zeros((50, 80), bool)
    mask[5:15, 5:7] = mask[13:15, 5:12] = True
    path = write(folder, segmentation={"size": [50, 80], "counts": run_lengths(mask)})
    assert np.array_equal(cut(path)[0][1].traced, mask[5:15, 5:12].repeat(2, 0).repeat(2, 1))


@pytest.mark.parametrize("segmentation", [None, [], [[]], [[5, 8, 31, 38]], [5, 8, 31, 8, 31, 38, 5, 38]])
def test_without_a_real_outline_it_is_a_box(folder, segmentation):
    (sample,) = survey(write(folder, segmentation=segmentation)).samples
    assert (sample.letter, sample.region.box, sample.region.rings) == ("Ω1+2", (5, 8, 31, 38), ())


def test_an_image_may_name_its_document(folder):
    assert survey(write(folder, [{"id": 1, "file_name": "p.png", "document": "007"}])).documents == ("007",)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"image_id": 2}, "image_id"),
        ({"category_id": 2}, "category_id"),
        ({"bbox": [1, 2]}, "no bbox"),
        ({"segmentation": {"size": [100, 160], "counts": [5, 5]}}, "do not add up"),
        ({"segmentation": {"size": [100, 160], "counts": [16000]}}, "empty"),
        ({"segmentation": {"size": [100, 160], "counts": "é"}}, "damaged"),
        ({"segmentation": [[1, 2, 3] * 3]}, "odd number"),
        ({"segmentation": [[1, 2, 3] * 40_000]}, "limit"),
    ],
)
def test_faults(folder, fields, cause):
    corpus = survey(write(folder, **fields))
    assert cause in reasons(corpus)[0]
    assert corpus.skipped[0].origin == "coco.json, annotation 1 (id 5)"


def test_two_images_with_one_id(folder):
    with pytest.raises(SamehandError, match="two images have the id 1"):
        survey(write(folder, [{"id": 1, "file_name": "p.png"}, {"id": 1, "file_name": "q.png"}]))


def test_a_box_that_cvat_has_turned(folder):
    corpus = survey(write(folder, bbox=[10, 26, 20, 8], attributes={"occluded": False, "rotation": 90.0}))
    assert (corpus.samples[0].region.box, corpus.samples[0].region.rings) == ((16, 20, 24, 40), ())


def test_two_images_with_one_name(folder):
    corpus = survey(write(folder, [{"id": 1, "file_name": "p.png"}, {"id": 2, "file_name": "p.png"}]))
    assert "several images called p.png" in corpus.warnings[0]


def test_label_studio_scales_upright_percentages_by_the_stored_size(folder):
    exif = Image.Exif()
    exif[274] = 6
    page().rotate(90, expand=True).save(folder / "p.png", exif=exif)
    image = {"id": 1, "file_name": "p.png", "width": 100, "height": 160}
    path = write(folder, [image], bbox=[5 / 1.6, 8 * 1.6, 26 / 1.6, 30 * 1.6])
    assert "two readings" in survey(path).warnings[0]
    signed = write_json(
        folder / "a.json", json.loads(path.read_bytes()) | {"info": {"contributor": "Label Studio"}}
    )
    for export in (signed, path.rename(folder / "result.json")):
        assert np.array_equal(cut(export)[0][1].pixels, np.asarray(page())[8:38, 5:31])
