import cv2
import numpy as np
import pytest

from lab.datasets.synthetic.tiles import render_tile
from samehand.capitals import CARVED_CAPITALS
from samehand.capitals.editions import Edition, from_leiden, read_edition
from samehand.capitals.network import find_signs
from samehand.capitals.transcript import MIRRORED, read_capitals, read_photograph, with_carved_lines
from samehand.example.pages import draw_page
from samehand.example.synthetic import corpus_scribes
from samehand.files.images import load_image
from samehand.page.analysis import read_page
from samehand.page.reading import Reading
from tests.capitals.slabs import slab


def carved_reading(pixels):
    return with_carved_lines(pixels, None, Reading(pixels.shape[1::-1], np.ones((8, 8), bool), b""))


@pytest.mark.parametrize("name", ["latin", "greek"])
def test_letters_are_read_in_their_alphabet_with_no_edition(name, request):
    stone = request.getfixturevalue(name)
    read = read_capitals(stone.pixels, None)
    right = stone.right(read.labels.letters, read.boxes)
    assert right >= 0.8 * len(stone.boxes) and right >= 0.9 * len(read.boxes)
    assert set(read.labels.sources) == {"read"} and not read.labels.fits


@pytest.mark.parametrize("bearing", [0, 1.57, 3.14])
def test_the_light_may_come_from_any_side(bearing):
    stone = slab("latin", bearing=bearing)
    read = read_capitals(stone.pixels, None, edition=Edition("\n".join(stone.lines)))
    assert stone.right(read.labels.letters, read.boxes) >= 0.85 * len(stone.boxes)


def test_only_the_plain_letters_of_the_edition_are_taken_and_other_lines_are_read(latin):
    first, second, _, *rest = latin.lines
    text = "\n".join(
        ["".join(f"{own}\u0323" for own in first[:5]) + first[5:], f"[{second[:4]}]{second[4:]}", *rest]
    )
    read = read_capitals(latin.pixels, None, edition=Edition(from_leiden(text)))
    assert read.labels.fits and latin.right(read.labels.letters, read.boxes) == len(read.boxes)
    left_out = [*latin.boxes[:5], *latin.boxes[12:16]]
    assert type(latin)(latin.pixels, left_out, ()).right(read.labels.letters, read.boxes) == 0
    assert read.labels.sources.count("edition") >= 36 and 9 <= read.labels.sources.count("read") <= 12


def test_the_text_of_another_stone_does_not_fit(latin):
    read = read_capitals(latin.pixels, None, edition=Edition("\n".join(slab("latin", seed=4).lines)))
    assert not read.labels.fits and set(read.labels.sources) == {"read"}


def test_nothing_is_read_in_a_region_that_is_left_out(latin):
    usable = np.ones(latin.pixels.shape, bool)
    usable[:, : (middle := usable.shape[1] // 2)] = False
    boxes = read_capitals(latin.pixels, usable).boxes
    assert len(boxes) > 15 and (boxes[:, 0] + boxes[:, 2] / 2).min() >= middle - 1


@pytest.mark.parametrize("quarters", [0, 1, 2])
def test_the_letters_give_the_lines_and_the_way_up(greek, quarters):
    reading = carved_reading(np.ascontiguousarray(np.rot90(greek.pixels, quarters)))
    assert (reading.source, len(reading.lines), reading.turned) == (CARVED_CAPITALS, 5, 90 * quarters)


@pytest.mark.parametrize(("zoom", "degrees"), [(0.45, 0), (4, 0), (1, 11)])
def test_size_and_skew_do_not_matter(latin, zoom, degrees):
    padded = cv2.copyMakeBorder(latin.pixels, 40, 40, 40, 40, cv2.BORDER_REPLICATE)
    matrix = cv2.getRotationMatrix2D((padded.shape[1] / 2, padded.shape[0] / 2), degrees, 1)
    turned = cv2.warpAffine(padded, matrix, padded.shape[::-1], borderMode=cv2.BORDER_REPLICATE)
    pixels = cv2.resize(
        turned, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_AREA if zoom < 1 else cv2.INTER_CUBIC
    )
    labels = read_capitals(pixels, None, edition=Edition("\n".join(latin.lines))).labels
    assert labels.sources.count("edition") >= 0.85 * len(latin.boxes)


def test_a_large_image_gives_the_same_signs_in_each_tile(latin):
    part = latin.pixels[:256, :384]
    signs = find_signs(np.tile(part, (1, 5)), [1.0])
    counts = np.bincount((signs.middle[signs.sureness > 0.5, 0] // 384).astype(int))
    assert counts[1] > 15 and counts[1] == counts[2] == counts[3]


def test_a_mirror_image_is_named_and_not_read(latin):
    mirrored = np.ascontiguousarray(latin.pixels[:, ::-1])
    assert carved_reading(mirrored).refusal == read_capitals(mirrored, None).reason == MIRRORED


def test_ink_and_bare_stone_are_no_inscriptions():
    ink = draw_page(next(iter(corpus_scribes(hands=1, letters=20, seed=1).values())), 1, lines=5).pixels
    page = read_page(ink)
    assert page.lines and with_carved_lines(ink, None, page) is page and not carved_reading(ink).lines
    bare = cv2.GaussianBlur(np.random.default_rng(0).integers(0, 255, (300, 400), np.uint8), (0, 0), 2)
    for pixels in bare, bare[:16, :16]:
        assert not carved_reading(pixels).lines and not len(read_capitals(pixels, None).boxes)


def test_a_tile_for_training_has_the_size_and_place_of_its_signs():
    tiles = [render_tile(np.random.default_rng([5, number])) for number in range(8)]
    hits = []
    for tile in tiles:
        signs = find_signs(tile.pixels, [1.0])
        for middle, shapes in zip(
            *(x[signs.sureness > 0.6] for x in (signs.middle, signs.shapes)), strict=True
        ):
            nearest = tile.signs[np.linalg.norm(tile.signs[:, 1:3] - middle, axis=1).argmin()]
            hits.append(nearest[0] == shapes.argmax())
    assert len(hits) > 30 and np.mean(hits) > 0.9


def test_real_stones_fit_their_own_editions_alone(real_data):
    paths = sorted((real_data / "inscriptions" / "pages").glob("*.jpg"))[::3]
    editions = [read_edition(path.with_suffix(".xml")) for path in paths]
    placed = 0
    for path, own, other in zip(paths, editions, editions[1:] + editions[:1], strict=True):
        pixels = load_image(path)
        placed += read_capitals(pixels, None, edition=own).labels.sources.count("edition")
        assert not read_capitals(pixels, None, edition=other).labels.fits
    assert placed > 0.8 * sum(own.plain_letters for own in editions)


def test_the_grain_of_a_rough_stone_is_not_taken_for_tiny_writing(real_data):
    pixels = load_image(real_data / "inscriptions" / "pages" / "optata.jpg")
    reading = read_photograph(pixels)
    assert reading.source == CARVED_CAPITALS and reading.turned == 0 and 5 <= len(reading.lines) <= 6


@pytest.mark.parametrize("name", ["collections/wills/pages", "clay/pages"])
def test_a_fine_pen_and_linear_b_are_no_carved_capitals(real_data, name):
    paths = sorted((real_data / name).iterdir())[1::12]
    assert paths and not any(carved_reading(load_image(path)).source for path in paths)
