import argparse
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image, ImageDraw

from samehand.cli.commands import trace
from samehand.corpus.letters.marked import read_corpus
from samehand.errors import SamehandError
from samehand.files.spreadsheet import read_csv
from samehand.outline.documents import trace_samples
from samehand.settings import load_settings
from tests.carving import carved
from tests.drawing import alpha, painted
from tests.workflow.driving import files

STONE = "=IG <II> & 1"


@pytest.fixture
def corpus(tmp_path):
    pictures = {
        STONE: [*(carved(seed=seed) for seed in range(3)), np.full((40, 40), 128, np.uint8)],
        "papyrus": [painted(alpha(size)) for size in (60, 80)],
    }
    for document, own in pictures.items():
        (tmp_path / "corpus" / document / "Α").mkdir(parents=True)
        for number, pixels in enumerate(own):
            Image.fromarray(pixels).save(tmp_path / "corpus" / document / "Α" / f"{number}.png")
    return tmp_path / "corpus"


@pytest.fixture
def out(corpus, tmp_path):
    assert run(corpus, tmp_path / "out") == 0
    return tmp_path / "out"


def run(corpus, out, *words):
    parser = argparse.ArgumentParser()
    trace.add_arguments(parser)
    return trace.main(parser.parse_args([str(corpus), "--out", str(out), *words]))


def paint(path):
    picture = Image.new("RGB", (100, 100), "white")
    ImageDraw.Draw(picture).ellipse((10, 10, 90, 90), outline="black", width=9)
    picture.save(path)
    return path.read_bytes()


def test_the_outlines_are_a_corpus(out):
    table = read_csv(out / "letters.csv")
    assert list(table["traced_as"]) == ["carved"] * 3 + ["dark ink"] * 2
    for path in out, out / "letters.csv":
        again = read_corpus(path, load_settings())
        assert (again.documents, len(again.samples)) == ((STONE, "papyrus"), 5)
        assert not again.skipped and not again.warnings
    pixels = np.array(Image.open(out / table["image"].iloc[-1]))
    assert set(np.unique(pixels)) == {0, 255}
    assert ((pixels[8:-8, 8:-8] == 0) == (alpha(256) > 0.5)).mean() > 0.96
    assert "blank" in read_csv(out / "skipped.csv")["reason"].item()


def test_the_outlines_of_carvings_are_still_known_as_such(out):
    settings = load_settings()
    found = trace_samples(read_corpus(out, settings).samples, settings, {})
    carved_in = [(cutting.sample.document, traced.outline.carved) for cutting, traced in found]
    assert sorted(carved_in) == [(STONE, True)] * 3 + [("papyrus", False)] * 2


def test_the_svg_has_the_rings_and_the_name_as_text(out):
    first, *_, last = (
        ElementTree.parse(out / name).getroot() for name in read_csv(out / "letters.csv")["svg"]
    )
    title, path = first[0], last[1]
    assert title.text == f"Α, {STONE}"
    assert path.get("d").count("Z") == 2 and path.get("fill-rule") == "evenodd"


def test_a_second_run_touches_nothing(corpus, out):
    before = files(out, "[!.]*")
    run(corpus, out)
    assert files(out, "[!.]*") == before


def test_repainted_and_newly_painted_letters_are_kept_and_listed(corpus, out):
    first = read_csv(out / "letters.csv").iloc[0]
    names = first["image"], read_csv(out / "skipped.csv")["paint_as"].item()
    contents, old_svg = [paint(out / name) for name in names], (out / first["svg"]).read_bytes()
    (corpus / STONE / "Α").rename(corpus / STONE / "Λ")

    run(corpus, out, "--config", "writing=carved")

    table = read_csv(out / "letters.csv").set_index("image")
    assert [(out / name).read_bytes() for name in names] == contents
    assert table.loc[list(names), ["traced_as", "letter"]].to_numpy().tolist() == [["repainted", "Λ"]] * 2
    assert (out / first["svg"]).read_bytes() != old_svg
    assert {path.relative_to(out).as_posix() for path in out.rglob("*.png")} == set(table.index)


def test_edited_files_outlive_their_letters(corpus, out, capsys):
    last = read_csv(out / "letters.csv").iloc[-1]
    for name in "letters.csv", last["svg"], last["image"]:
        (out / name).write_text("mine")
    (out.parent / "settings.yaml").write_text("exclude_documents: [papyrus]")
    run(corpus, out, "--configfile", str(out.parent / "settings.yaml"))
    assert all((out / name).read_text() == "mine" for name in ("letters.csv", last["svg"], last["image"]))
    assert len(read_csv(out / "letters.csv.new")) == 3
    assert "letters.csv has been edited" in capsys.readouterr().out


def test_photographs_lie_under_their_outlines(corpus, out):
    run(corpus, out, "--photographs")
    assert len(list(out.rglob("*.jpg"))) == 6
    assert all(Image.open(p).size == Image.open(p.with_suffix(".jpg")).size for p in out.rglob("*.png"))


def test_unmarked_photographs_are_told_how_to_get_letters(tmp_path):
    (tmp_path / "pages").mkdir()
    Image.new("L", (900, 700), 200).save(tmp_path / "pages" / "stone.png")
    with pytest.raises(SamehandError, match=r"pages: these are photographs.*--pages"):
        run(tmp_path / "pages", tmp_path / "out")


def test_folders_that_are_not_ours_are_refused(corpus, out, tmp_path):
    (tmp_path / "theirs").mkdir()
    (tmp_path / "theirs" / "letters.csv").write_text("mine")
    (tmp_path / "file").touch()
    for source, target, cause in [
        (corpus, corpus / "out", "inside the corpus"),
        (out / "letters.csv", out, "holds the corpus"),
        (corpus, tmp_path / "theirs", "did not write"),
        (corpus, tmp_path / "file", "file"),
    ]:
        with pytest.raises(SamehandError, match=cause):
            run(source, target)
