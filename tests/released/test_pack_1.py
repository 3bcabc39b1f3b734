"""The first version of a reference collection: two synthetic pages, with a few marked letters."""

from pathlib import Path

import pytest

from samehand.errors import SamehandError
from samehand.store import packs

PACK = Path(__file__).with_name("pack-1.hands")
MADE_WITH = {"vectors": [3, 6], "outlines": [3]}


def test_it_opens_whole_while_its_measures_hold(monkeypatch):
    monkeypatch.setattr(packs, "VERSIONS", MADE_WITH)
    pack = packs.Pack(PACK)
    assert pack.credit == "Synthetic"
    assert [(own.name, own.hand, own.date, own.years) for own in pack.described] == [
        ("a1", "Ammon", "100 BC", (-100, -100)),
        ("b1", "Besas", "after AD 5", (5, None)),
    ]
    assert [len(own) for own in pack.outlines().values()] == [6, 6]


def test_it_is_used_or_says_what_to_ask_for():
    if packs.VERSIONS == MADE_WITH:
        assert [len(some) for some in packs.Pack(PACK).vectors()] == [2]
    else:
        with pytest.raises(SamehandError, match=r"Ask its author \(Synthetic\) to install .*`samehand pack`"):
            packs.Pack(PACK)
