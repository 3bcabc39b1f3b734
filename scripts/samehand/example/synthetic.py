"""A synthetic corpus of any size, with its truth."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from samehand.example.alphabet import FORMS
from samehand.example.papyrus import draw_clips, make_sheet, make_textures
from samehand.example.scribes import Scribe, drift, invent_scribes, pen_paths


def write_corpus(folder: Path, *, hands: int, documents: int, letters: int, samples: int, seed: int) -> Path:
    """Write clips as ``<document>/<letter>/<n>.png`` with ``truth.csv`` beside them, and return ``folder``.

    The ``documents`` are dealt evenly to the ``hands``, in a random order. Each has the same ``letters``
    Greek capitals (at most 24), and ``samples`` of each, give or take a fifth. The same arguments give the
    same pixels. Files of the same names are overwritten.
    """
    if not 1 <= hands <= documents:
        raise ValueError(f"{documents} documents cannot have {hands} hands")
    if not 1 <= letters <= len(FORMS) or samples < 1:
        raise ValueError(f"a corpus has 1 to {len(FORMS)} letters, and at least one sample of each")
    rng = np.random.default_rng(seed)
    alphabet = list(FORMS)[:letters]
    scribes = invent_scribes(hands, alphabet, rng)
    textures = make_textures(rng)
    truth = {}
    for number, hand in enumerate(rng.permutation(documents) % hands, start=1):
        document = _numbered("synthetic", number, documents)
        truth[document] = _numbered("scribe", hand + 1, hands)
        scribe, sheet = drift(scribes[hand], rng), make_sheet(rng)
        for letter in alphabet:
            count = samples + int(rng.integers(-(samples // 5), samples // 5 + 1))
            clips = draw_clips(pen_paths(scribe, letter, count, rng), scribe, sheet, textures, rng)
            place = folder / document / letter
            place.mkdir(parents=True, exist_ok=True)
            for index, clip in enumerate(clips, start=1):
                (place / f"{index}.png").write_bytes(clip)
    write_rows(folder / "truth.csv", [("document", "hand"), *truth.items()])
    return folder


def corpus_scribes(*, hands: int, letters: int, seed: int) -> dict[str, Scribe]:
    """The scribes of ``write_corpus`` with these arguments, by their names in its ``truth.csv``."""
    scribes = invent_scribes(hands, list(FORMS)[:letters], np.random.default_rng(seed))
    return {_numbered("scribe", number, hands): scribe for number, scribe in enumerate(scribes, start=1)}


def write_rows(path: Path, rows: Iterable[Iterable[str]]) -> None:
    """Write a small table that opens in Excel. Its fields must need no quoting."""
    path.write_text("".join(",".join(row) + "\n" for row in rows), encoding="utf-8-sig")


def _numbered(stem: str, number: int, last: int) -> str:
    return f"{stem}-{number:0{max(2, len(str(last)))}d}"
