"""The shipped example: a small synthetic corpus with its truth, a table of known dates, and a note."""

import csv
from collections import defaultdict
from pathlib import Path

from PIL import Image

from samehand.example import EXAMPLE_VERSION
from samehand.example.book import write_book
from samehand.example.pages import Setup, draw_page
from samehand.example.stones import write_stones
from samehand.example.synthetic import corpus_scribes, write_corpus, write_rows

# What is known of the first documents of each hand, as (date, hand). The last hand stays undated.
_KNOWN = (
    (("c. 200 BC", "Scribe of the stele"), ("195/4 BCE", "")),
    (("250–225 BC", ""),),
    (("AD 150", "Scribe of the granary"),),
)

_SCRIBES = {"hands": 4, "letters": 10, "seed": 1}
_SETUPS = (
    Setup(letter_height=34, ruler=True),
    Setup(letter_height=42, tint=(196, 160, 112), ruler=True, label="SYNTHETIC 2"),
    Setup(letter_height=30, backing=(40, 44, 48), card=True),
    Setup(letter_height=38, tint=(222, 204, 170), backing=None),
)

_NOTE = f"""\
This corpus is synthetic. samehand drew every letter from a seeded model of four scribes. No document, scribe
or date in it is real, and results on it say nothing of accuracy on real documents.

<document>/<letter>/<n>.png  the clips: ten Greek capitals in each of twelve documents
pages/                       a photograph of one more document by each scribe, with no marks
truth.csv                    which hand wrote each document, for `samehand evaluate`
known.csv                    invented dates and names of hands, for the setting `known`
{{more}}
Example version {EXAMPLE_VERSION}
"""
_MORE = (
    "book/                        ten pages by three of the scribes, for --book, with its own truth.csv\n"
    "stones/                      ten Greek inscriptions by three cutters, with editions and truth.csv\n"
)


def write_example(folder: Path, *, whole: bool = False) -> Path:
    """Write the example into ``folder``, over files of the same names. Returns the path for ``corpus``.

    The ``whole`` one has a book and some stones. Each is a corpus of its own, which a run of the rest passes
    over.
    """
    corpus = write_corpus(folder, documents=12, samples=10, **_SCRIBES)
    documents_of = defaultdict(list)
    with (folder / "truth.csv").open(encoding="utf-8-sig", newline="") as lines:
        for row in csv.DictReader(lines):
            documents_of[row["hand"]].append(row["document"])
    known = [
        (document, date, hand)
        for documents, facts in zip(documents_of.values(), _KNOWN, strict=False)
        for document, (date, hand) in zip(documents, facts, strict=False)
    ]
    truth = [(name, hand) for hand, names in documents_of.items() for name in names]
    write_rows(
        folder / "truth.csv", [("document", "hand"), *sorted([*truth, *_write_pages(folder / "pages")])]
    )
    write_rows(folder / "known.csv", [("document", "date", "hand"), *sorted(known)])
    if whole:
        write_book(folder / "book", corpus_scribes(**_SCRIBES))
        write_stones(folder / "stones")
    (folder / "README.txt").write_text(_NOTE.format(more=_MORE * whole), encoding="utf-8")
    return corpus


def _write_pages(folder: Path) -> list[tuple[str, str]]:
    """A page by each scribe, each photographed in its own way. Returns their documents and hands."""
    folder.mkdir(exist_ok=True)
    rows = []
    for number, (hand, scribe) in enumerate(corpus_scribes(**_SCRIBES).items()):
        rows.append((f"synthetic-page-{number + 1}", hand))
        page = draw_page(scribe, number, _SETUPS[number], lines=10, line_length=20)
        Image.fromarray(page.pixels).save(folder / f"{rows[-1][0]}.jpg", quality=90)
    return rows
