"""Reference collections, and `samehand.compare`."""

import json
import re
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from PIL import Image

import samehand
from samehand.cli import main
from samehand.errors import SamehandError
from samehand.example.pages import Setup, draw_page
from samehand.example.synthetic import corpus_scribes
from samehand.results.summary import closing_lines
from samehand.settings import parse_overrides
from samehand.store import packs
from samehand.store.files import write_sealed
from samehand.store.packs import Pack
from samehand.workflow.plan import references
from tests.report.pages import words
from tests.workflow.driving import ROOT, run_whole, small_corpus


def ratios(results):
    pairs = results.pairs.sort_values(["document_a", "document_b"])
    return {(a, b): ratio for a, b, ratio in pairs[["document_a", "document_b", "log10_lr"]].to_numpy()}


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """Two pages each by Ammon and Besas in ``secret``, packed, and one more by Ammon in ``new``."""
    folder = tmp_path_factory.mktemp("packs")
    scribes = dict(zip("ab", corpus_scribes(hands=2, letters=6, seed=1).values(), strict=True))
    for seed, name in enumerate(("secret/a1", "secret/a2", "secret/b1", "secret/b2", "new/a3")):
        page = draw_page(scribes[name[-2]], seed, Setup(backing=None, holes=0), lines=8, line_length=16)
        (folder / name).parent.mkdir(exist_ok=True)
        Image.fromarray(page.pixels).save(folder / f"{name}.png")
    known = "document,hand,date\na1,Ammon,100 BC\na2,Ammon,after 110 BC\nb1,Besas,\nb2,Besas,\n"
    (folder / "known.csv").write_text(known)
    run_whole(folder / "secret", folder / "packed", known=folder / "known.csv")
    assert not main(["pack", str(folder / "packed"), "--out", str(folder / "x.hands"), "--credit", "<Us>"])
    run_whole(folder / "new", folder / "asked", reference=folder / "x.hands")
    return folder


def test_a_pack_gives_the_results_of_a_run_with_its_photographs(made, tmp_path):
    asked = samehand.load_results(made / "asked")
    whole = shutil.copytree(made / "packed", tmp_path / "whole")
    whole = run_whole(sorted(made.glob("*/[ab]?.png")), whole, known=made / "known.csv")
    assert len(ratios(asked)) == 10 and ratios(asked) == pytest.approx(ratios(whole), abs=1e-3)
    for table in "candidates", "dates", "known_hands", "groups":
        assert asked[table].round(2).equals(whole[table].round(2))
    first = asked.candidates.loc[0, ["document", "known_hand", "likely_from", "likely_to"]]
    assert first.tolist() == ["a3", "Ammon", -125, -75]
    assert asked.photographs["document"].tolist() == ["a3"]
    assert "x.hands holds no picture" in words(made / "asked", "scribes")
    assert "x.hands (<Us>)" in words(made / "asked", "methods")
    assert any(line.startswith("  a3: ") and "Ammon" in line for line in closing_lines(made / "asked"))


def test_it_is_small_and_names_no_file(made):
    content = (made / "x.hands").read_bytes()
    assert len(content) < 4 * 40_000
    assert not re.search(rb"secret|\.png|/tmp", content)


def test_letters_are_packed_and_a_name_that_is_taken_is_marked(tmp_path):
    corpus = small_corpus(tmp_path / "corpus")
    whole = run_whole(corpus, tmp_path / "whole")
    run_whole(corpus, shutil.copytree(tmp_path / "whole", tmp_path / "part"), exclude_documents=["b"])
    main(["pack", str(tmp_path / "part"), "--out", str(pack := tmp_path / "x.hands")])
    asked = run_whole(corpus, tmp_path / "asked", documents=["b"], reference=pack)
    assert len(ratios(asked)) == 6 and ratios(asked) == pytest.approx(ratios(whole), abs=1e-6)

    shutil.copytree(corpus / "b", tmp_path / "other" / "d")
    again = run_whole(tmp_path / "other", tmp_path / "asked", reference=[pack, pack])
    assert again.hands["document"].tolist() == ["d", "d (x)", "f", "h"]
    assert again.summary["cells_computed"] == 0


def test_a_document_that_the_run_has_counts_once_and_takes_its_hand(made, tmp_path):
    shutil.copy(made / "secret" / "b1.png", tmp_path / "mine.png")
    out = shutil.copytree(made / "packed", tmp_path / "out")
    results = run_whole(tmp_path / "mine.png", out, reference=made / "x.hands")
    assert dict(results.hands[["document", "hand_name"]].to_numpy()) == {
        **{"a1": "Ammon", "a2": "Ammon"},
        **{"b2": "Besas", "mine": "Besas"},
    }
    assert any("such as mine" in warning for warning in results.summary["warnings"])


def test_of_a_large_pack_the_nearest_join_and_all_count(made, tmp_path, monkeypatch):
    for name, value in {"MOST_JOINED": 3, "_SAMPLE": 0, "_NEAREST": 1, "_LEAST_NEAREST": 1}.items():
        monkeypatch.setattr(references, name, value)
    out = shutil.copytree(made / "asked", tmp_path / "out")
    results = run_whole(made / "new", out, reference=made / "x.hands")
    assert results.hands["hand_name"][0] == "Ammon" and len(results.hands) == 2
    ratio = results.pairs["log10_lr"][0]
    assert results.candidates["log10_lr"][0] == pytest.approx(ratio - np.log10(2), abs=1e-3)


def forged(made, path, change):
    """A copy of the pack with a true seal, after ``change`` has had the file and its index."""
    with h5py.File(made / "x.hands") as source, write_sealed(path, "", {}) as file:
        for name in set(source) - {"index"}:
            source.copy(name, file)
        index = json.loads(source["index"][:].tobytes())
        change(file, index)
        file["index"] = np.frombuffer(json.dumps(index).encode(), np.uint8)
    return path


def replacing(name, value):
    def change(file, index):
        del file[name]
        file[name] = value

    return change


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda _, index: index["versions"].update(vectors=[0]), r"Ask its author \(<Us>\) to install"),
        (lambda _, index: index.update(pack_version=packs.PACK_VERSION + 1, documents=7), "Upgrade"),
        (lambda _, index: index.update(versions={}), "damaged"),
        (lambda _, index: index["documents"][0].update(name="a2"), "two documents have one name"),
        (lambda _, index: index["documents"][0].update(years=["x", 1]), "damaged"),
        (replacing("codes", h5py.ExternalLink("x.hands", "codes")), "not an array in the file"),
        (replacing("codes", np.zeros((4, 9), np.int8)), "not as samehand writes it"),
        (lambda file, _: file["figures"].write_direct(np.full(file["figures"].shape, np.nan)), "impossible"),
    ],
)
def test_a_pack_that_cannot_be_used_says_why(made, tmp_path, change, message):
    with pytest.raises(SamehandError, match=f"y.hands.*{message}"):
        list(Pack(forged(made, tmp_path / "y.hands", change)).vectors())


def test_a_damaged_or_foreign_file_stops_the_run_before_its_results_go(made, tmp_path):
    content, out = (made / "x.hands").read_bytes(), shutil.copytree(made / "asked", tmp_path / "out")
    stored = next((out / "work" / "pages").iterdir()).read_bytes()
    cases = {content[:-9]: "damaged", content[:9000] + b"?!" + content[9002:]: "damaged"}
    cases |= dict.fromkeys((b"", b"document,hand\n", stored), "not a reference collection")
    for bad, message in cases.items():
        (tmp_path / "y.hands").write_bytes(bad)
        with pytest.raises(SamehandError, match=f"y.hands is {message}"):
            run_whole(made / "new", out, reference=tmp_path / "y.hands")
    assert (out / "run.json").exists()


def test_pack_overwrites_nothing_else(made, capsys):
    assert main(["pack", str(made / "packed"), "--out", str(made / "known.csv")]) == 1
    assert "exists" in capsys.readouterr().err


def test_several_packs_can_be_typed():
    assert parse_overrides(["reference=[a.hands, b.hands]"]) == {"reference": ["a.hands", "b.hands"]}


def test_the_notebook_example_gives_what_a_run_gives(made, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for source, name in ("secret/a1", "first"), ("new/a3", "second"):
        Image.open(made / f"{source}.png").save(f"{name}.jpg", quality=95)
    shutil.copytree(made / "asked", "results")
    names = {}
    exec(re.search(r"```python\n(.*?)```", (ROOT / "docs/scribes.md").read_text("utf-8"), re.S)[1], names)
    results = run_whole([Path(name).absolute() for name in ("first.jpg", "second.jpg")], tmp_path / "two")
    pair, row = names["pair"], results.pairs.iloc[0]
    assert (pair.log10_lr, pair.verdict) == (pytest.approx(row["log10_lr"]), row["verdict"])
    assert list(pair.cautions) == results.summary["warnings"]
    assert names["likeliest"]["known_hand"].tolist() == ["Ammon"]
    with pytest.raises(SamehandError, match=r"absent\.jpg"):
        samehand.compare("first.jpg", "absent.jpg")
