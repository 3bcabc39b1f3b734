"""No damaged file ends in a traceback: it is read, its letters are skipped, or SamehandError says why."""

import contextlib
import copy
import io
import json
import os
import random
import re
import zipfile

import pytest

from samehand.errors import SamehandError
from samehand.files.images import load_image
from samehand.settings import load_settings, read_config, workflow_root
from tests.corpus import exports, writers

ROUNDS = int(os.environ.get("SAMEHAND_DAMAGE_ROUNDS", 30))
ODD_TEXT = [
    "",
    "-1",
    "0",
    "1e999",
    "nan",
    "9" * 30,
    "9999999",
    "1,5",
    "..",
    "/",
    '"',
    "\\",
    "{",
    "[",
    "<",
    "&",
]
ODD_TEXT += ["\0", "\n", "\x85", "é", "²", "%", "#", ":", "*x", "!!x", "M", "x" * 300]
ODD_VALUES = [None, True, -1, 0, 0.5, 1e308, 10**400, float("nan"), [], {}, [[]], [None], [{}], "\ud800"]
ODD_VALUES += [[1, 2], [[1, 2, 3]], {"type": "Choice"}, {"counts": "0o", "size": [0, 0]}, *ODD_TEXT]


def damaged_bytes(data, chance):
    at = chance.randrange(len(data))
    span = chance.randint(1, 12)
    return chance.choice(
        [
            data[:at],
            data[:at] + data[at + span :],
            data[:at] + chance.randbytes(span) + data[at + span :],
            data[: at % 200] + chance.randbytes(1) + data[at % 200 + 1 :],
        ]
    )


def damaged_words(data, chance):
    """Damage that mostly leaves the syntax whole, so that it reaches the reader."""
    for _ in range(chance.randint(1, 4)):
        word = chance.choice(list(re.finditer(rb"[\w.]+", data)))
        data = data[: word.start()] + chance.choice(ODD_TEXT).encode() + data[word.end() :]
    return data


def damaged_values(data, chance):
    def places(node):
        for key in list(node) if isinstance(node, dict) else range(len(node)):
            yield node, key
            if isinstance(node[key], dict | list):
                yield from places(node[key])

    root = json.loads(data)
    for node, key in chance.sample(list(places(root)), 6):
        node[key] = copy.deepcopy(chance.choice(ODD_VALUES))
    return json.dumps(root).encode()


def damaged_member(data, chance):
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(result, "w") as new:
        for name in old.namelist():
            hit = "sheet1" in name or chance.random() < 0.05
            new.writestr(name, damaged_words(old.read(name), chance) if hit else old.read(name))
    return result.getvalue()


def damage(path, ways, read):
    whole = path.read_bytes()
    for seed in range(ROUNDS):
        chance = random.Random(seed)
        path.write_bytes(ways[seed % len(ways)](whole, chance))
        with contextlib.suppress(SamehandError):
            read()


@pytest.mark.parametrize("traced", [False, True])
@pytest.mark.parametrize("write", [*writers.ON_PAGES, *exports.ALL, writers.coco_rle])
def test_annotation_files(tmp_path, write, traced):
    write(tmp_path, traced)
    path = min(path for path in tmp_path.rglob("*.*") if path.suffix not in (".png", ".yaml"))
    further = {".json": [damaged_words, damaged_values, damaged_values], ".xlsx": [damaged_member]}

    def read():
        corpus = writers.survey(path, images=tmp_path)
        assert all(record.reason for record in corpus.skipped)
        repr(corpus).encode()
        assert len(writers.cut(path, images=tmp_path)) == len(corpus.samples)

    damage(path, [damaged_bytes, *further.get(path.suffix, [damaged_words] * 2)], read)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("suffix", ["png", "jpg", "tif", "jp2", "webp", "bmp", "avif"])
def test_images(tmp_path, monkeypatch, suffix):
    monkeypatch.setattr("samehand.files.limits.PAGE_PIXELS", 10**6)  # A damaged header may claim any size.
    path = writers.write_clip(tmp_path / f"a/α/1.{suffix}")

    def read():
        assert len(writers.cut(tmp_path)) == (path.stat().st_size > 0)
        assert load_image(path).dtype == "uint8"

    damage(path, [damaged_bytes], read)


def test_config(tmp_path):
    path = tmp_path / "config.yaml"
    path.write_bytes(re.sub(rb" *#.*", b"", (workflow_root() / "config.yaml").read_bytes()))
    damage(path, [damaged_bytes, damaged_words], lambda: load_settings(read_config(path)))
