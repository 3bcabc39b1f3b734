from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

from samehand.report.figures.atlas import draw_map, draw_tree
from samehand.report.structure import Structure


def structure_of(hands):
    a, b = np.triu_indices(len(hands), 1)
    ratio = np.random.default_rng(0).normal(np.where(hands[a] == hands[b], 2, -1.5), 0.7).clip(-2.5, 4)
    names = [f"d{number}" for number in range(len(hands))]
    return Structure.of(names, pd.DataFrame({"a": a, "b": b, "log10_lr": ratio}))


@pytest.mark.parametrize(("size", "count"), [(12, 3), (200, 25)])
def test_the_groups_and_the_map_keep_hands_together(size, count):
    structure = structure_of(hands := np.arange(size) % count)
    groups = structure.tables()["groups"]
    assert groups.groupby("groups")["group"].nunique().to_dict() == {
        n: n for n in range(2, min(size, 40) + 1)
    }
    assert all(len(set(hands[members])) == 1 for members in structure.cut(count))
    assert (hands[cdist(structure.places, structure.places).argsort(1)[:, 1]] == hands).all()
    assert np.sort(cdist(structure.places, structure.places))[:, 1].min() > 0.02
    for draw in draw_map, draw_tree:
        svg = draw(
            structure, {name: f"H{hand}" for name, hand in zip(structure.documents, hands, strict=True)}
        )
        assert "entative" in "".join(ElementTree.fromstring(svg.__html__()).itertext())
        assert svg.height < 1200


def test_newick_quotes_names_and_leaves_out_what_has_no_ratio():
    pairs = pd.DataFrame({"a": [0, 0, 1, 0], "b": [1, 2, 2, 3], "log10_lr": [3, -1, -2, np.nan]})
    structure = Structure.of(["P.1", "a_b (c)", "it's", "blank"], pairs)
    assert structure.newick() == "('it''s':5.5000,(P.1:1.0000,'a_b (c)':1.0000):4.5000);\n"
