"""The example's book, with a second book and loose documents beside it, from photographs to the report."""

import shutil
from xml.etree import ElementTree

import pytest
from PIL import Image

from samehand.errors import SamehandError
from samehand.example.book import CHANGE, LINES, book_page, write_book
from samehand.example.pages import Setup, draw_page
from samehand.example.synthetic import corpus_scribes, write_rows
from samehand.files.spreadsheet import read_csv
from samehand.report.tables import ratio_text
from samehand.report.write import write_report
from tests.report.pages import words
from tests.workflow.driving import run_here

SCRIBES = corpus_scribes(hands=4, letters=10, seed=1)
CODEX, TEI = "Codex <b>&", {"": "http://www.tei-c.org/ns/1.0"}


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    folder, scribes = tmp_path_factory.mktemp("books") / "corpus", list(SCRIBES.values())
    write_book(folder, SCRIBES)
    Image.fromarray(book_page([scribes[2], scribes[3]], 7)).save(folder / "contract.jpg")
    (folder / "broken.jpg").write_bytes(b"no image")
    rows = [(f"{page}.jpg", CODEX, f"f. {page}") for page in range(1, 9)]
    rows += [("broken.jpg", "roll", ""), ("9.jpg", "roll", ""), ("10.jpg", "roll", "")]
    write_rows(folder / "pages.csv", [("image", "book", "folio"), *rows])
    known = [("document", "date", "hand"), ("roll", "AD 150", ""), ("4", "", "Zenon <i>")]
    write_rows(folder / "known.csv", known)
    summary = run_here(folder, folder.parent / "results", book=True, known=str(folder / "known.csv"))
    return (
        folder.parent / "results",
        summary,
        write_report(folder.parent / "results", folder.parent / "results"),
    )


@pytest.fixture
def found(first_run):
    return first_run[0]


def column(folder, table, name, by="document"):
    rows = read_csv(folder / f"{table}.csv")
    return dict(zip(rows[by], rows[name], strict=True))


def test_the_stints_and_their_hands(found):
    stints = read_csv(found / "stints.csv", numbers=["first_y", "log10_lr"])
    assert stints[["book", "stint", "hand", "first_image", "last_image"]].to_numpy().tolist() == [
        [CODEX, "1", "H1", "1.jpg", "3.jpg"],
        [CODEX, "2", "H2", "3.jpg", "5.jpg"],
        [CODEX, "3", "H1", "7.jpg", "8.jpg"],
        ["roll", "1", "H3", "9.jpg", "10.jpg"],
    ]
    true_y = int(column(found.parent / "corpus", "truth", "change_y")["3"])
    assert stints["first_y"][1] == pytest.approx(true_y, abs=10)
    assert stints["log10_lr"].fillna(0).gt(1).tolist() == [False, True, True, False]
    hands = column(found, "hands", "hand")
    assert [hands[str(page)] for page in range(1, 11)] == ["H1"] * 3 + ["H2"] * 2 + [
        "",
        "H1",
        "H1",
        "H3",
        "H3",
    ]
    lines = read_csv(found / "lines.csv")
    assert lines["hand"][lines["image"] == "3.jpg"].tolist() == ["H1"] * CHANGE + ["H2"] * (LINES - CHANGE)


def test_a_second_hand_is_named_and_only_the_main_one_compared(first_run):
    found, summary, _ = first_run
    (warning,) = (warning for warning in summary["warnings"] if "second hand" in warning)
    assert warning.startswith("contract.jpg") and f"lines {CHANGE + 1}–{LINES}" in warning
    lines = read_csv(found / "lines.csv")
    assert lines["hand"][lines["document"] == "contract"].tolist() == ["H3"] * CHANGE + [""] * (
        LINES - CHANGE
    )
    pair = read_csv(found / "pairs.csv", numbers=["score"]).query(
        "document_a == '9' and document_b == 'contract'"
    )
    assert pair["score"].item() < 0.1
    assert f"Other lines · lines {CHANGE + 1}–{LINES}" in words(found, "second-hands")


def test_what_is_known_of_a_book_or_a_page_reaches_its_hand(first_run):
    found, _, warnings = first_run
    assert not warnings
    assert column(found, "dates", "known_date")["10"] == "AD 150"
    assert column(found, "dates", "rests_on")["contract"] == "10; 9"
    assert "Zenon <i> (H2)" in words(found, "books")


def test_the_tei_and_the_figure(found):
    tei = ElementTree.parse(found / "tei" / "book-1.xml")
    assert tei.find(".//msName", TEI).text == CODEX and tei.find(".//handDesc", TEI).get("hands") == "2"
    first, second = tei.findall(".//handNote", TEI)
    assert [locus.text for locus in first.findall(".//locus", TEI)] == [
        "f. 1 to f. 3 (line 9)",
        "f. 7 to f. 8",
    ]
    assert second.find(".//persName", TEI).text == "Zenon <i>"
    assert second.find(".//locus", TEI).attrib == {"from": "f._3", "to": "f._5"}
    marks = [mark.get("new") or mark.get("n") for mark in tei.find(".//ab", TEI) if not mark.get("type")]
    assert marks[:7] == ["f. 1", "1", "#H1", "f. 2", "f. 3", "10", "#H2"]
    figure = ElementTree.parse(found / "figures" / "book-1.svg")
    assert len(figure.findall(".//{*}circle")) == 2 and not figure.findall(".//{*}a")


def test_a_click_on_a_change_shows_its_lines(visit, found):
    page = visit(found)
    assert not page.locator(".break:visible").count()
    page.locator(".band a circle").first.click()
    captions = page.locator(".break:visible figcaption").all_inner_texts()
    assert captions == ["Before · f. 3, lines 6–9", "After · f. 3, lines 10–13"]
    ratios = read_csv(found / "stints.csv", numbers=["log10_lr"])["log10_lr"][1:3]
    shown = page.locator(".stints").first.locator("td:last-child").all_inner_texts()[1:]
    assert shown == [ratio_text(ratio, for_change=True) for ratio in ratios]


def test_a_hand_with_half_a_page_keeps_its_name_and_letters_are_used(found, tmp_path):
    folder = shutil.copytree(found.parent / "corpus", tmp_path / "corpus")
    results = shutil.copytree(found, tmp_path / "results", ignore=shutil.ignore_patterns("*.csv", "*.html"))
    order = ["1.jpg", "2.jpg", "contract.jpg", "9.jpg", "10.jpg"]
    for path in set(folder.glob("*.jpg")) - {folder / name for name in order}:
        path.unlink()
    write_rows(folder / "pages.csv", [("image",), *zip(order[:2] + order[3:4] + order[2:3] + order[4:])])
    marks = [("image", "letter", "x", "y", "width", "height")]
    for page, scribe in (1, "scribe-01"), (2, "scribe-01"), (10, "scribe-03"):
        drawn = draw_page(SCRIBES[scribe], 100 + page, Setup(26, backing=None), lines=LINES, line_length=20)
        for letter in "ΑΕΚΝ":
            boxes = [box for box in drawn.boxes if box.letter == letter][:6]
            marks += [(f"{page}.jpg", *map(str, vars(box).values())) for box in boxes]
    write_rows(folder / "marks.csv", marks)
    write_rows(folder / "learnt.csv", marks[:1])
    settings = {"book": True, "pages": str(folder), "learn_from": str(folder / "learnt.csv")}
    summary = run_here(folder, results, **settings)
    hands = read_csv(results / "stints.csv")["hand"].tolist()
    assert hands == ["H1", "H3", "H4", "H3"] and summary["hands"] == 3
    assert "H4" not in column(results, "hands", "hand").values()
    assert "both" in read_csv(results / "pairs.csv")["evidence"].tolist()
    write_report(results, tmp_path / "report")
    assert "4 stints, by 3 hands" in words(tmp_path / "report", "answer")
    run_here(folder, results, **settings, resamples=21)
    assert read_csv(results / "stints.csv")["hand"].tolist() == hands


def test_the_papers_scheme_takes_no_book(tmp_path):
    with pytest.raises(SamehandError, match="knows no stints"):
        run_here(tmp_path, tmp_path / "results", book=True, scheme="paper")
