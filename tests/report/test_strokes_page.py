"""The page for photographs alone, in a browser."""

from dataclasses import replace

from PIL import Image

from samehand.example.pages import Setup, draw_page
from samehand.example.synthetic import corpus_scribes
from samehand.files.spreadsheet import read_csv
from samehand.hands import rule
from samehand.hands.weights import in_words
from samehand.report import answer, photographs
from samehand.report.results import Results
from samehand.report.write import write_report
from tests.released.archives import as_if_made_in, unpacked
from tests.workflow.driving import run_here


def test_a_pair_shows_its_ratio_the_reference_pairs_and_the_writing_of_both(visit, tmp_path):
    (pages := tmp_path / "pages").mkdir()
    a, b = corpus_scribes(hands=2, letters=6, seed=1).values()
    for seed, scribe in enumerate((a, a, b)):
        page = draw_page(scribe, seed, Setup(backing=None, holes=0), lines=8, line_length=16)
        Image.fromarray(page.pixels).save(pages / f"{seed}.png")
    run_here(pages, results := tmp_path / "results")
    write_report(results, results)
    ratios = read_csv(results / "pairs.csv", ["log10_lr"])["log10_lr"]

    page, marks = visit(results), []
    page.select_option("#first", "0")
    for second, ratio in ("1", ratios[0]), ("2", ratios[1]):
        page.select_option("#second", second)
        assert in_words(round(ratio, 1)) in page.inner_text("#weight")
        assert "by one hand" in page.inner_text("#among-reference")
        marks.append(page.locator("#among-reference .here").bounding_box()["x"])
        lines = page.locator("#evidence .lines").all()
        assert [own.get_attribute("aria-label") for own in lines] == ["Lines of 0", f"Lines of {second}"]
        assert all(own.bounding_box()["height"] > 50 for own in lines)
        assert page.locator("#evidence .patches").is_visible()
    assert ratios[0] > 0 > ratios[1] and marks[0] > marks[1]


def test_kept_pictures_give_the_same_report_and_each_reason_its_own_advice(tmp_path, monkeypatch):
    as_if_made_in(unpacked("version-0.3.2.tar.xz", tmp_path), "/tmp/fx")
    write_report(tmp_path / "results", tmp_path / "first")
    for name in "overlay", "matching_patches", "best_lines":
        monkeypatch.delattr(photographs, name)
    write_report(tmp_path / "results", tmp_path / "second")
    first, second = ((tmp_path / name / "report.html").read_text("utf-8") for name in ("first", "second"))
    assert first == second and 'class="patches"' in first
    results = Results(tmp_path / "results")
    document = replace(results.documents[0], nearest=next(iter(results.hands)))
    results.counts[document.name] = {}
    reasons = rule.BETWEEN, rule.RESEMBLES, rule.UNTESTED, rule.TWO_HANDS, rule.CONFLICT, rule.LOOSE
    assert len({answer.advice(results, replace(document, reason=own)) for own in reasons}) == len(reasons)
