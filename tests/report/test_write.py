import json
import re
import shutil
from xml.etree import ElementTree

import pytest

from samehand.errors import SamehandError
from samehand.files.spreadsheet import read_csv
from samehand.report.write import write_report
from tests.report.pages import FIRST_HAND, SECOND_HAND, THIN, words


def test_the_answer_comes_in_sentences(odd):
    answer = words(odd, "answer")
    assert answer.startswith("Of 7 documents, 6 are attributed to 2 hands, and 1 stays undecided.")
    assert "There are at least 2 hands" in answer
    assert re.search(rf"{THIN} – Too thin: .* Mark more letters", answer)
    assert "same" not in answer
    assert "overstates" not in answer


def test_known_hands_lend_names_and_contradictions_are_shown(odd):
    answer = words(odd, "answer")
    assert re.search(r"<b>Zenon</b> \(H\d\)", answer)
    assert "holds documents that are known to be by different hands: X (=1+1), Y (NA)." in answer
    assert "span at least 30 years, from =1+1 to NA: more than a usual career" in answer


def test_dates_are_in_the_table_and_on_the_page(odd):
    dates = read_csv(odd / "dates.csv").set_index("document")
    assert set(dates.index) == {*FIRST_HAND, *SECOND_HAND, THIN}
    columns = ["hand_name", "likely_from", "likely_to", "outer_from", "outer_to", "rests_on"]
    assert dates.loc["$x^$", columns].tolist() == ["<b>Zenon</b>", "-355", "-304", "-370", "-289", "007"]
    assert dates.loc[THIN, columns].tolist() == [""] * 6
    assert read_csv(odd / "hands.csv").set_index("document")["hand_name"].equals(dates["hand_name"])
    assert "355–304 BC 370–289 BC 007" in words(odd, "dates")
    assert "none AD 90–140" in words(odd, "dates")


def test_figures_are_svg_files_with_names_as_text(odd):
    figures = {path.stem: ElementTree.parse(path) for path in (odd / "figures").glob("*.svg")}
    charts = {"discovery", "sensitivity", "histogram-within", "histogram-across"}
    assert set(figures) == {
        "matrix",
        "letters",
        "alphabets",
        "timeline",
        "map",
        "tree",
        "reference-letters",
        *charts,
    }
    for name in "matrix", "timeline":
        assert {text.text for text in figures[name].findall(".//{*}text")} >= {*FIRST_HAND, *SECOND_HAND}
    assert not any(
        re.search(r"\b(nan|inf)\b", path.read_text("utf-8")) for path in (odd / "figures").iterdir()
    )


def test_the_reasoning_and_the_methods_give_the_runs_own_figures(odd):
    summary = json.loads((odd / "run.json").read_text(encoding="utf-8"))
    other = set(read_csv(odd / "other_hands.csv")["hand"]) - {""}
    distance = read_csv(odd / "histogram.csv", ["ks_statistic"])["ks_statistic"][0]
    assert f"the paper's scheme finds {len(other)} hand" in words(odd, "reasoning")
    assert f"Kolmogorov–Smirnov: D = {distance:.3f}" in words(odd, "reasoning")
    for fact in (
        summary["digest"],
        f"samehand {summary['versions']['samehand']}",
        "100 or more for the wrong answer by letters",
    ):
        assert fact in words(odd, "methods")


def test_the_page_is_reproducible_and_names_no_folder(odd, odd_table, tmp_path):
    warnings = write_report(odd, tmp_path)
    page = (tmp_path / "report.html").read_bytes()
    assert page == (odd / "report.html").read_bytes()
    assert str(odd_table.parent.parent).encode() not in page
    assert len(warnings) == 2


def test_an_unclear_date_is_an_error_with_its_row(odd, tmp_path):
    copy = shutil.copytree(odd, tmp_path / "results")
    for path in copy / "run.json", *copy.glob("work/runs/*/settings.json"):
        stored = json.loads(path.read_bytes())
        stored["settings"]["known"] = str(tmp_path / "known.csv")
        path.write_text(json.dumps(stored))
    (tmp_path / "known.csv").write_text("document,date\n007,330/29\n")
    with pytest.raises(SamehandError, match="row 2: the date '330/29' names no era"):
        write_report(copy, copy)
