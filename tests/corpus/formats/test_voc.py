import pytest

from tests.corpus.writers import boxes_of, survey, write_text

WIDE = "<bndbox><xmin>10</xmin><ymin>26</ymin><xmax>30</xmax><ymax>34</ymax></bndbox>"
TURNED = "<attributes><attribute><name>rotation</name><value>90.0</value></attribute></attributes>"
POINTS = "".join(f"<pt><x>{x}</x><y>{y}</y></pt>" for x, y in ((16, 20), (24, 30), (16, 40)))


@pytest.mark.parametrize(
    "shape",
    [
        WIDE + TURNED,
        "<robndbox><cx>20</cx><cy>30</cy><w>20</w><h>8</h><angle>1.570796</angle></robndbox>",
        f"<part><name>foot</name>{WIDE}</part><polygon><username>x</username>{POINTS}</polygon>",
    ],
)
def test_what_tools_add(folder, shape):
    objects = f"<object><name>α</name>{shape}</object><object><name>β</name><deleted>1</deleted></object>"
    corpus = survey(write_text(folder / "p.xml", f"<annotation>{objects}</annotation>"))
    assert (boxes_of(corpus), corpus.skipped) == ([("α", (16, 20, 24, 40))], ())
