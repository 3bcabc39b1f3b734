"""The examples in docs/formats.md and docs/annotations.md are read as the pages say."""

import re

import pytest
from PIL import Image

from samehand.settings import workflow_root
from tests.corpus.writers import survey, write_text

PAGE = "".join(
    (workflow_root() / f"docs/{name}.md").read_text("utf-8") for name in ("formats", "annotations")
)
EXAMPLES = [pair for pair in re.findall(r"(?s)```(csv|json|xml)\n(.*?)```", PAGE) if "1226" in pair[1]]


@pytest.mark.parametrize(("suffix", "text"), EXAMPLES, ids=[suffix for suffix, _ in EXAMPLES])
def test_each_example_marks_the_same_box(tmp_path, suffix, text):
    for name in ("clips/17.png", "pages/13r.jpg", "pages/13v.jpg"):
        Image.new("L", (1901, 2715) if "13r" in name else (99, 99)).save(write_text(tmp_path / name, ""))
    corpus = survey(write_text(tmp_path / f"example.{suffix}", text))
    assert ("α", (1226, 489, 1320, 572)) in [(s.letter, s.region.box) for s in corpus.samples if s.region]
    assert not corpus.skipped + corpus.warnings
