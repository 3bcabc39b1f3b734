import base64
import io

import numpy as np
from PIL import Image

from tests.corpus.writers import cut, page, reasons, survey, write_json


def write(folder, *shapes, **fields):
    shapes = [{"label": "ξ", "shape_type": "rectangle", **shape} for shape in shapes]
    return write_json(folder / "p.json", {"shapes": shapes, "imagePath": "p.png", **fields})


def encoded(image):
    file = io.BytesIO()
    image.save(file, "PNG")
    return base64.b64encode(file.getvalue()).decode()


def test_the_embedded_image_serves_when_the_file_is_gone(folder):
    path = write(
        folder, {"points": [[31, 8], [5, 38]]}, imageData=encoded(page()), imageWidth=160, imageHeight=100
    )
    (folder / "p.png").unlink()
    ((sample, clip),) = cut(path)
    assert sample.document == "p"
    assert np.array_equal(clip.pixels, np.asarray(page())[8:38, 5:31])


def test_a_group_is_one_letter(folder):
    strokes = [{"points": [[0, y], [10, y + 2]], "group_id": 0} for y in (0, 5, 10)]
    (_, letter), (_, single) = cut(write(folder, *strokes, {"points": [[0, 0], [5, 5]]}), polygons="loose")
    assert (letter.inside.shape, letter.inside.sum(), single.inside) == ((12, 10), 60, None)


def test_masks_alone_and_in_groups(folder):
    mask = np.tri(8, 6, dtype=np.uint8)
    shape = {"shape_type": "mask", "points": [[20, 30], [25, 37]], "mask": encoded(Image.fromarray(mask))}
    ((sample, clip),) = cut(write(folder, shape))
    assert sample.region.box == (20, 30, 26, 38)
    assert np.array_equal(clip.traced, mask)
    ((_, clip),) = cut(
        write(folder, shape | {"group_id": 1}, {"points": [[40, 30], [42, 33]], "group_id": 1})
    )
    assert clip.traced.sum() == mask.sum() + 6


def test_circles_enclose_and_points_do_not(folder):
    circle = {"shape_type": "circle", "points": [[20, 20], [23, 24]]}
    corpus = survey(write(folder, circle, {"shape_type": "point", "points": [[1, 1]]}))
    assert corpus.samples[0].region.box == (15, 15, 25, 25)
    assert reasons(corpus) == ["the shape is no rectangle, polygon, circle or mask: point"]
