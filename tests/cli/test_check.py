import tempfile
from pathlib import Path
from unittest.mock import Mock

import pytest
from PIL import Image, ImageFile

from samehand.cli import main
from samehand.cli.commands import check
from samehand.corpus.samples import is_too_thin
from tests.corpus.writers import delimited, write_clip, write_text
from tests.page.pages import written

ODD = "<img src=x onerror=alert(1)>"


@pytest.fixture
def corpus(tmp_path, monkeypatch):
    """A document with two each of three letters, and a thin one with two of one."""
    monkeypatch.chdir(tmp_path)
    for seed, name in enumerate([*(f"full/{letter}" for letter in "ααββγγ"), f"{ODD}/α", f"{ODD}/α"]):
        write_clip(tmp_path / "corpus" / name / f"{seed}.png", seed)
    return tmp_path / "corpus"


def run(capsys, *words):
    status = main(["check", *map(str, words)])
    return status, *capsys.readouterr()


def test_the_table_the_problems_and_the_work(corpus, capsys):
    Image.new("L", (32, 32), 200).save(corpus / "full/α/blank.png")
    write_text(corpus / "full/β/text.png", "text")
    status, out, _ = run(capsys, corpus)
    rows = [line.split() for line in out.splitlines()]
    assert status == 0
    assert rows[0] == ["document", "all", "α", "β", "γ"]
    assert rows[1][-4:] == ["2", "2", ".", "."]
    assert rows[2] == ["full", "6", "2", "2", "2"]
    assert "full/α/blank.png: " in out
    assert "full/β/text.png: the image is damaged" in out
    assert f"such letters):\n  {ODD}\n\n" in out
    assert "8 pairs in 5 cells" in out
    page = Path("contact_sheet.html").read_text(encoding="utf-8")
    assert (page.count("<figure"), page.count('<path d="M'), page.count('class="unusable"')) == (9, 8, 1)
    assert ODD not in page
    assert "&lt;img src=x" in page


def test_settings_from_a_file_and_from_words(corpus, capsys):
    write_text(Path("c.yaml"), "letters: [β]\ndocuments: [full]")
    _, out, _ = run(capsys, corpus, "--configfile", "c.yaml", "--config", "letters=α,γ", "max_samples=5")
    assert out.splitlines()[0].split() == ["document", "all", "α", "γ"]
    assert "2 letters left out by the setting documents" in out
    assert "did you mean 'letters'" in run(capsys, corpus, "--config", "leters=α")[2]


def test_a_large_corpus_is_sampled_and_says_so(corpus, capsys, monkeypatch):
    monkeypatch.setattr(check, "MOST_TRACED", 3)
    monkeypatch.setattr(check, "MOST_IMAGES", 6)
    assert "a sample of 3 of the 8 letters and opened the images of 6" in run(capsys, corpus)[1]
    assert Path("contact_sheet.html").read_text(encoding="utf-8").count("<h2>") == 2
    assert "Every letter" in run(capsys, corpus, "--all")[1]


def test_a_corpus_that_a_run_would_refuse(corpus, capsys):
    for number in range(9):
        write_text(corpus / f"full/α/bad{number}.png", str(number))
    status, out, error = run(capsys, corpus)
    assert (status, out.count("the image is damaged")) == (1, 9)
    assert "9 of 17 letters cannot be used" in error


def test_nothing_is_written_into_the_corpus_or_over_a_file(corpus, capsys, monkeypatch):
    before = sorted(corpus.rglob("*"))
    mine = write_text(corpus.parent / "mine.html", "mine")
    assert "not overwritten" in run(capsys, corpus, "--out", mine)[2]
    assert "inside the corpus" in run(capsys, corpus, "--out", corpus / "sheet.html")[2]
    monkeypatch.chdir(corpus)
    monkeypatch.setattr(tempfile, "tempdir", str(corpus.parent))
    assert Path(run(capsys, ".")[1].split("Contact sheet: ")[1].strip()).is_file()
    assert (sorted(corpus.rglob("*")), mine.read_text()) == (before, "mine")


@pytest.mark.parametrize(
    ("counts", "thin"), [([], True), ([1] * 30, True), ([10, 9], True), ([10, 10], False), ([2, 2, 2], False)]
)
def test_too_thin(counts, thin):
    assert is_too_thin(counts) == thin


def test_the_table_of_known_dates_is_checked_too(corpus, capsys):
    write_text(Path("k.csv"), "document,date\nful,AD 100")
    status, out, _ = run(capsys, corpus, "--config", "known=k.csv")
    assert (status, "'ful'" in out.partition("Known dates and hands:")[2]) == (0, True)
    write_text(Path("k.csv"), "document,date\nfull,soon\nother,long ago")
    status, out, error = run(capsys, corpus, "--config", "known=k.csv")
    assert (status, "row 2" in out, "row 3" in out, "k.csv: a run would stop" in error) == (
        1,
        True,
        True,
        True,
    )


def test_files_that_are_not_used_are_listed(corpus, capsys):
    write_text(corpus / "notes.md", "notes")
    assert "Not used:\n  notes.md\n" in run(capsys, corpus)[1]


def test_a_lack_of_memory_is_one_line_that_names_the_image(corpus, capsys, monkeypatch):
    monkeypatch.setattr(ImageFile.ImageFile, "load", Mock(side_effect=MemoryError))
    status, _, error = run(capsys, corpus)
    assert (status, error.count("\n"), ".png: memory ran out" in error) == (1, 1, True)


def test_letters_are_traced_as_a_run_would_trace_them(tmp_path, capsys):
    table, sheets = delimited(tmp_path / "pages"), []
    for writing in ("ink", "carved"):
        run(capsys, table, "--out", tmp_path / "sheet.html", "--config", f"writing={writing}")
        sheets.append((tmp_path / "sheet.html").read_text(encoding="utf-8"))
    assert sheets[0].count('<path d="M') == 12
    assert sheets[0] != sheets[1]


@pytest.fixture
def pages(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pages").mkdir()
    for name, size in {"p_1": (400, 300), "p_2": (401, 300), "q_1": (400, 9)}.items():
        Image.new("L", size).save(tmp_path / "pages" / f"{name}.png")
    return write_text(tmp_path / "pages" / "torn_1.jpg", "text").parent


def test_photographs_alone_are_looked_over(pages, capsys):
    status, out, _ = run(capsys, pages, "--config", "pattern={document}_{side}")
    assert status == 0 and "2 photographs of 1 document (p).\nWith no marks" in out
    assert "q_1.png: it has only 400×9 pixels" in out and "torn_1.jpg: the image is damaged" in out
    for path in pages.glob("p_*"):
        path.unlink()
    status, _, error = run(capsys, "--pages", pages)
    assert status == 1 and "no photograph to work on" in error


def test_the_lines_of_some_photographs_are_drawn(pages, capsys, tmp_path, monkeypatch):
    monkeypatch.setattr("samehand.cli.commands.check_photographs.MOST_READ", 2)
    Image.fromarray(written().pixels).rotate(180).save(pages / f"{ODD}.png")
    status, out, _ = run(capsys, pages, "--out", tmp_path / "sheet.html")
    assert status == 0 and "6 lines of writing in 2 photographs of the 3; --all" in out
    assert f"{ODD}.png: was upside down" in out and "p_1.png: no writing was found" in out
    sheet = (tmp_path / "sheet.html").read_text(encoding="utf-8")
    assert sheet.count("<img ") == 2 and "6 lines" in sheet and ODD not in sheet
    assert "in 3 photographs." in run(capsys, pages, "--all", "--out", tmp_path / "sheet.html")[1]


def test_marks_are_looked_over_with_their_photographs(corpus, pages, capsys):
    status, _, error = run(capsys, corpus, "--pages", pages)
    assert status == 1 and "8 marks are too few to learn from" in error
    for seed in range(8, 20):
        write_clip(corpus / "full" / "δ" / f"{seed}.png", seed)
    status, out, _ = run(capsys, corpus, "--pages", pages, "--config", "exclude_samples=f0a1b2c.1.2.1e.28")
    assert status == 0 and "learns the letters from 20 marks" in out
    assert "p_1" not in out.partition("2 photographs")[0] and "exclude_samples" not in out


def test_the_expected_work_heeds_a_shortlist_and_suggests_one(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("samehand.workflow.plan.estimates._LONG", 1)
    for seed in range(29):
        write_clip(tmp_path / "corpus" / f"d{seed}" / "α" / "1.png", seed)
    words = tmp_path / "corpus", "--out", tmp_path / "sheet.html"
    _, out, _ = run(capsys, *words)
    assert "406 pairs" in out and "shortlist=20" in out
    _, out, _ = run(capsys, *words, "--config", "shortlist=1")
    assert "203 pairs" in out and "shortlist=20" not in out
