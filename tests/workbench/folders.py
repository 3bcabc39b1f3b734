"""A small folder of synthetic photographs, and results for it that are written by hand."""

import csv
import json
from functools import cache

from PIL import Image

from samehand.corpus.found import Find, admit
from samehand.corpus.photographs.album import Photo
from samehand.example.pages import Setup, draw_page
from samehand.example.synthetic import corpus_scribes
from samehand.files.spreadsheet import guard
from samehand.hands.rule import CAP
from samehand.results.folder import ResultsFolder
from samehand.store.files import file_digest

ODD = '=<img src=x onerror=alert(1)> "Ζήνων", #1&'
#: The hand and the letter size of each document. All but the last have a photograph of their name.
PAGES = {
    "page 1": ("scribe-01", 30),
    "page 2": ("scribe-01", 45),
    "page 10": ("scribe-02", 30),
    ODD: ("scribe-02", 30),
}
HANDS = {"scribe-01": "Hand 1", "scribe-02": "Hand 2"}


@cache
def drawn(document):
    hand, size = PAGES[document]
    scribe = corpus_scribes(hands=2, letters=5, seed=1)[hand]
    return draw_page(
        scribe, list(PAGES).index(document), Setup(letter_height=size, holes=0), lines=6, line_length=16
    )


def boxes(document, letter=None):
    """The true letters of a page, each with its box."""
    return [
        (b.letter, [b.x, b.y, b.width, b.height]) for b in drawn(document).boxes if letter in (None, b.letter)
    ]


def write_photographs(folder):
    folder.mkdir(parents=True)
    for document in PAGES:
        Image.fromarray(drawn(document).pixels).save(folder / f"{document}.jpg", quality=90)
    return folder


def find_id(folder, document, box):
    """The id that a run gives a find."""
    path = folder / f"{document}.jpg"
    ((sample, _),), _ = admit(
        Photo(path.name, document, str(path), file_digest(path)), [Find("", *box, 1)], (), {}
    )
    return sample.id


def write_results(folder, out, hands=HANDS):
    """Results in which every letter was found, the surest first, and each hand's two pages are consistent."""
    ResultsFolder(out).create()
    tables = {
        "hands": [("document", "hand", "status", "reason")],
        "photographs": [("image", "document", "note", "letter_size", "turned")],
        "lines": [("image", "document", "line", "x", "y", "width", "height", "hand")],
        "found": [("document", "letter", "image", "x", "y", "width", "height", "confidence", "id")],
        "neighbours": [("document", "rank", "neighbour")],
        "pairs": [("document_a", "document_b", "verdict", "reason", "log10_lr", "evidence")],
        "stints": [
            ("book", "stint", "hand", "first_image", "first_y", "last_image", "last_y", "log10_lr"),
            ("Codex", 1, hands["scribe-01"], "page 1.jpg", 0, "page 2.jpg", 300, ""),
            ("Codex", 2, hands["scribe-02"], "page 2.jpg", 300, "page 10.jpg", 400, -CAP[0]),
        ],
    }
    for document, (scribe, size) in PAGES.items():
        image, hand = f"{document}.jpg", hands[scribe]
        tables["hands"].append((document, hand, "attributed", ""))
        tables["photographs"].append((image, document, "", size, 0))
        for line in range(6):
            tables["lines"].append(
                (
                    image,
                    document,
                    line + 1,
                    2.4 * size,
                    (2.6 + 1.75 * line) * size,
                    16 * size,
                    1.4 * size,
                    hand,
                )
            )
        for number, (letter, box) in enumerate(boxes(document)):
            name = find_id(folder, document, box)
            tables["found"].append((document, letter, image, *box, 0.99 - number / 200, name))
        for other, (its_scribe, _) in PAGES.items():
            if its_scribe == scribe and other != document:
                tables["neighbours"].append((document, 1, other))
            if document < other:
                verdict = ("consistent", "", CAP[1]) if its_scribe == scribe else ("different", "", -2.2)
                tables["pairs"].append((document, other, *verdict, "both"))
    for name, rows in tables.items():
        with (out / f"{name}.csv").open("w", encoding="utf-8-sig", newline="") as file:
            csv.writer(file).writerows(map(guard, row) for row in rows)
    (out / "report.html").write_text("<title>Report</title><script>document.title += ' shown'</script>")
    summary = {
        "format_version": 1,
        "hands": 2,
        "documents": 4,
        "undecided": 0,
        "warnings": [],
        "corpus_digest": "0123456789abcdef",
        "versions": {"samehand": "9.9"},
        "settings": {"corpus": str(folder), "pages": str(folder)},
        "files": {
            name: file_digest(out / name) for name in ("report.html", *(f"{name}.csv" for name in tables))
        },
    }
    (out / "run.json").write_text(json.dumps(summary))
    return out


def rows(path):
    """The rows of a table, or none if there is no such file."""
    if not path.exists():
        return []
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))
