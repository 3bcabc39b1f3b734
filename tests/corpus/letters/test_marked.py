import os
import shutil
import subprocess
import sys

import pytest

from samehand.corpus.letters.marked import read_corpus
from samehand.corpus.samples import Sample, Skipped, require_most
from samehand.errors import SamehandError
from samehand.settings import load_settings
from samehand.store.runs import load_record, save_record
from tests.corpus import exports, writers
from tests.corpus.writers import LETTERS, contents, reasons, survey, write_clip, write_text

BOXES = "document,letter,image,x,y,width,height\n"


@pytest.mark.parametrize("write", [*writers.ON_PAGES, *exports.ALL])
def test_boxes_in_every_format_give_the_clips_of_a_folder(tmp_path, write):
    expected = contents(writers.clips(tmp_path / "clips"))
    assert len(expected) == len(LETTERS)
    assert contents(write(tmp_path / "pages")) == expected
    assert contents(tmp_path / "pages") == expected
    corpus = survey(tmp_path / "pages")
    assert corpus.documents == writers.DOCUMENTS
    assert not [warning for warning in corpus.warnings if "rescaled" not in warning]


@pytest.mark.parametrize("write", [*writers.ON_PAGES, *exports.ALL, writers.coco_rle])
def test_outlines_in_every_format_give_the_traced_ink(tmp_path, write):
    found = writers.cut(write(tmp_path, traced=True))
    assert [(s.document, s.letter) for s, _ in found] == [(m.document, m.label) for m in LETTERS]
    for m, (_, clip) in zip(LETTERS, found, strict=True):
        assert (clip.traced == writers.ell_mask(m)[m.y + 3 : m.y + 26, m.x + 4 : m.x + 22]).all()


def test_the_same_letters_in_two_files_count_once_and_are_not_a_loss(tmp_path):
    for write in (writers.delimited, writers.coco, writers.iiif):
        write(tmp_path)
    corpus = survey(tmp_path)
    assert len(corpus.samples) == len(LETTERS)
    assert len(corpus.skipped) == 2 * len(LETTERS)
    assert all(record.chosen and "duplicate" in record.reason for record in corpus.skipped)


@pytest.mark.parametrize("write", [writers.delimited, writers.coco, writers.coco_rle])
def test_samples_survive_json(tmp_path, write):
    for sample in survey(write(tmp_path, traced=True)).samples:
        save_record(tmp_path / "sample.json", sample)
        loaded = load_record(tmp_path / "sample.json", Sample)
        assert loaded == sample and repr(loaded.region.box) == repr(sample.region.box)


def test_keys_and_ids_follow_content_and_not_names_or_times(tmp_path):
    clip = write_clip(tmp_path / "one/a/α/1.png")
    (before,) = survey(tmp_path / "one").samples
    shutil.move(tmp_path / "one", tmp_path / "two")
    shutil.move(tmp_path / "two/a", tmp_path / "two/b")
    (moved,) = survey(tmp_path / "two").samples
    assert (moved.key, moved.id, moved.document) == (before.key, before.id, "b")
    clip = write_clip(moved.image, seed=1)
    os.utime(clip, (0, 0))
    assert survey(tmp_path / "two").samples[0].key != before.key


def test_the_polygons_setting_is_in_the_keys_of_polygons_only(tmp_path):
    for traced in (False, True):
        path = writers.delimited(tmp_path, traced)
        keys = {survey(path, polygons=how).samples[0].key for how in ("auto", "traced", "loose")}
        assert len(keys) == (3 if traced else 1)


def test_an_image_under_two_documents_is_pointed_out_and_has_two_ids(tmp_path):
    write_clip(tmp_path / "a/α/1.png")
    old = survey(tmp_path).samples[0].id
    write_clip(tmp_path / "b/α/2.png")
    corpus = survey(tmp_path)
    assert len({sample.id for sample in corpus.samples}) == 2
    assert corpus.warnings == ("the same image is under the documents 'a' (a/α/1.png) and 'b' (b/α/2.png)",)
    assert [s.document for s in survey(tmp_path, exclude_samples=[corpus.samples[0].id]).samples] == ["b"]
    assert not survey(tmp_path, exclude_samples=[old]).samples


def test_every_bad_row_is_reported_and_its_document_stays(folder):
    rows = ["a,α,p.png,5,8,26,30", "b,α,gone.png,1,1,9,9", "c,,p.png,1,1,9,9", "c,?,p.png,1,1,9,9"]
    rows += [
        "c,α,p.png,1,1,0,9",
        "c,α,p.png,one,1,9,9",
        ",α,p.png,1,1,9,9",
        "c,α,p.png,,,,",
        "c,α,p.png,1,1,9,",
    ]
    rows += ["c, d,α,p.png,1,1,9,9", "c,α,p.png,1e99,1,9,9"]
    corpus = survey(write_text(folder / "t.csv", BOXES + "\n".join(rows)))
    causes = ["not found", "no label", "question mark", "less than a pixel", "not a number", "not named"]
    causes += ["no box", "no height", "more cells", "limit"]
    for row, (record, cause) in enumerate(zip(corpus.skipped, causes, strict=True), start=3):
        assert cause in record.reason
        assert (record.origin, record.chosen) == (f"t.csv, row {row}", False)
    assert corpus.documents == ("a", "b", "c")
    assert len(corpus.samples) == 1


def test_a_corpus_without_letters_says_why(tmp_path):
    with pytest.raises(SamehandError, match="no such corpus"):
        read_corpus(tmp_path / "absent", load_settings())
    with pytest.raises(SamehandError, match="found no marked letters"):
        read_corpus(tmp_path, load_settings())
    write_clip(tmp_path / "Alpha_12_1.png")
    with pytest.raises(SamehandError, match="set `pattern`"):
        read_corpus(tmp_path, load_settings())


def test_losing_most_letters_stops_with_the_commonest_reason():
    lost = [Skipped("s", "a", "α", f"row {n}", f"the image is not found: {n}.png") for n in range(6)]
    capped = [Skipped("s", "a", "α", "row 9", "over the cap", chosen=True)] * 100
    require_most(112, lost + capped, load_settings())
    with pytest.raises(SamehandError, match=r"(?s)6 of 11 letters.*6 like row 0: the image is not found"):
        require_most(111, lost + capped, load_settings())
    require_most(111, lost + capped, load_settings({"max_skipped": 0.6}))


def test_other_files_in_a_corpus_folder_are_not_letters(tmp_path):
    writers.delimited(tmp_path)
    write_text(tmp_path / "truth.csv", BOXES + "x,α,NA.png,1,1,9,9")
    write_text(tmp_path / "documents.csv", "document,date\n007,-200")
    write_text(tmp_path / "notes.json", '{"about": 1}')
    write_text(tmp_path / "mets.xml", "<mets/>")
    write_text(tmp_path / "out/skipped.csv", BOXES + "x,α,NA.png,1,1,9,9")
    (tmp_path / "out/.samehand").mkdir()
    corpus = survey(tmp_path)
    assert (len(corpus.samples), corpus.skipped, corpus.warnings) == (len(LETTERS), (), ())
    assert corpus.passed_over == ("documents.csv", "mets.xml", "notes.json", "truth.csv")


def test_a_broken_file_is_reported_and_stops_the_run_if_it_is_most_of_the_corpus(tmp_path):
    writers.labelme(tmp_path)
    for name in ("0", "1"):
        path = tmp_path / f"marks/{name}.json"
        path.write_bytes(path.read_bytes()[:-3])
        if name == "0":
            corpus = survey(tmp_path)
            assert len(corpus.samples) == 8
            assert "not valid JSON" in reasons(corpus)[0]
            assert "marks/0.json cannot be read" in corpus.warnings[0]
    with pytest.raises(SamehandError, match=r"(?s)0\.json, line.*1\.json, line"):
        survey(tmp_path)


def mark_pages(folder, *names):
    for seed, name in enumerate(names):
        write_clip(folder / name, seed)
    return write_text(folder / "t.csv", "letter,image,x,y,w,h\n" + "".join(f"α,{n},1,1,9,9\n" for n in names))


def test_pages_join_into_documents_by_pattern_or_by_table(tmp_path):
    table = mark_pages(tmp_path, "P_1_r.png", "P_1_v.png", "P_2_r.png")
    assert survey(table).documents == ("P_1_r", "P_1_v", "P_2_r")
    assert survey(table, pattern="{document}_{side}").documents == ("P_1", "P_2")
    write_text(tmp_path / "pages.csv", "image,document\nP_1_r.png,one\nP_1_v,one\n")
    for path in (table, tmp_path):
        corpus = survey(path)
        assert corpus.documents == ("P_2_r", "one")
        assert "not in the table of pages" in corpus.warnings[0]


def test_pages_of_one_name_in_two_folders_are_not_one_document(tmp_path):
    table = mark_pages(tmp_path, "a/1.png", "a/2.png", "b/1.png")
    assert len(survey(table).documents) == 3
    assert "{document}/{page}" in survey(table).warnings[0]
    assert survey(table, pattern="{document}/{page}").documents == ("a", "b")


def test_reading_a_table_imports_nothing_heavy(tmp_path):
    script = (
        "import sys; from samehand.corpus.letters.marked import read_corpus; from samehand.settings import *;"
        "read_corpus(sys.argv[1], load_settings());"
        "print({'numpy', 'pandas', 'PIL', 'cv2', 'jsonschema', 'openpyxl'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, writers.delimited(tmp_path)]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout == "set()\n"


def test_real_corpora(real_data):
    iliad = survey(real_data / "iliad")
    assert (len(iliad.documents), len(iliad.samples), len(iliad.skipped)) == (49, 13_161, 1)
    hellchar = survey(real_data / "hellchar/clips", pattern="{letter}_{document}_{n}.jpg")
    assert (len(hellchar.documents), len(hellchar.samples) + len(hellchar.skipped)) == (24, 2155)
