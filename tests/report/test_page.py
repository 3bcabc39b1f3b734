"""The report in headless Chromium. The fixture ``visit`` fails a test on any console error or request."""

import itertools
import re
import shutil

import pytest

from samehand.files.spreadsheet import read_csv, write_csv
from samehand.report import clips, pairs, palaeography, similarity
from samehand.report.figures import matrix
from samehand.report.write import write_report
from samehand.settings import read_config
from tests.report.pages import FIRST_HAND, SECOND_HAND, THIN

TITLES = {"different": "Different", "consistent": "Consistent with one hand", "undecided": "Undecided"}


def choose(page, control, name):
    page.select_option(control, str(page.evaluate("data.documents.map((each) => each.name)").index(name)))


def chosen(page):
    return page.evaluate("['first', 'second'].map((id) => data.documents[byId(id).value].name)")


def click_square(page, row, column):
    """Aim by what a reader sees: the number of the row, and that of the column."""
    page.locator("#matrix").scroll_into_view_if_needed()
    beside = page.locator("#matrix text[text-anchor=end]").get_by_text(str(row), exact=True).bounding_box()
    above = (
        page.locator("#matrix text[text-anchor=middle]").get_by_text(str(column), exact=True).bounding_box()
    )
    page.mouse.click(above["x"] + above["width"] / 2, beside["y"] + beside["height"] / 2)


def row_names(page):
    return page.locator("#matrix text[text-anchor=start]").all_text_contents()[:7]


def test_the_mouse_chooses_a_pair(visit, odd):
    page = visit(odd)
    names = row_names(page)
    assert {frozenset(names[:3]), frozenset(names[3:6])} == {frozenset(FIRST_HAND), frozenset(SECOND_HAND)}
    click_square(page, 5, 2)
    assert chosen(page) == [names[4], names[1]]
    assert page.inner_text("#verdict h3") == "Different"
    letter = page.locator("#evidence .letter").first
    assert letter.locator("div.first .clip").count() == letter.locator("div.second .clip").count() == 4
    assert all(min(path.bounding_box().values()) > 20 for path in letter.locator("svg path").all())
    page.click("#evidence summary")
    page.wait_for_selector("#evidence details .letter")
    assert page.locator("#evidence .letter").count() == 5


def test_the_keyboard_chooses_a_pair(visit, odd):
    page = visit(odd)
    names = row_names(page)
    for _ in range(150):
        page.keyboard.press("Tab")
        if page.evaluate("document.activeElement.id") == "matrix":
            break
    page.keyboard.press("ArrowUp")  # The edge holds.
    assert page.inner_text("#verdict h3") == TITLES["consistent"]
    page.keyboard.press("ArrowDown")  # The diagonal is passed over.
    assert chosen(page) == [names[2], names[1]]
    page.keyboard.press("ArrowRight")
    assert chosen(page) == [names[2], names[3]]
    assert page.inner_text("#verdict h3") == "Different"
    page.keyboard.press("Tab")
    page.keyboard.press("Home")
    assert chosen(page)[0] == read_csv(odd / "hands.csv")["document"][0]


def test_every_pair_shows_what_the_table_says(visit, odd):
    page = visit(odd)
    table = read_csv(odd / "pairs.csv", ["score"])
    assert set(table["verdict"]) == set(TITLES)
    for pair in table.itertuples():
        choose(page, "#first", pair.document_b)
        choose(page, "#second", pair.document_a)
        verdict = page.inner_text("#verdict")
        assert verdict.startswith(TITLES[pair.verdict])
        assert pair.reason in verdict
        shown = page.locator("#evidence .letter b").all_inner_texts()
        assert shown[:3] == pair.carried_by.split() if pair.carried_by else len(shown) == 5
        if pair.carried_by:
            assert float(re.search(r"Gap (\S+)", verdict)[1]) == pytest.approx(pair.score, abs=0.0051)


def test_a_scrap_is_shown_its_nearest(visit, odd):
    page = visit(odd)
    table = read_csv(odd / "neighbours.csv")
    nearest = table.loc[table["document"] == THIN, "neighbour"].tolist()
    assert set(nearest[:3]) == set(SECOND_HAND)
    row = page.locator("#neighbours tr", has=page.locator("th", has_text=THIN))
    assert row.locator("td bdi").all_inner_texts() == nearest[:3]
    row.get_by_text("compare").first.click()
    assert chosen(page) == [THIN, nearest[0]]


def test_the_known_scribes_come_first_with_their_record_and_conditional_dates(visit, odd):
    page = visit(odd)  # Two documents of one hand are known as X and Y, so they must come out wrong.
    assert page.locator("main > section").first.get_attribute("id") == "scribes"
    assert "right for 1, wrong for 2 and undecided for 0" in page.inner_text("#scribes")
    question = page.locator(".question", has=page.locator("h3", has_text=FIRST_HAND[1]))
    assert "Consistent with <b>Zenon</b>." in question.inner_text()
    assert "If so, 355–304 BC" in question.inner_text()
    question.get_by_text("compare").first.click()
    assert chosen(page) == [FIRST_HAND[1], "007"]


def test_the_map_is_cut_coloured_and_leads_to_a_pair(visit, odd):
    page = visit(odd)
    page.get_by_label("Suppose").fill("3")
    assert page.locator(".atlas-key button").count() == 3
    page.get_by_label("Colour by").select_option("known")
    assert "<b>Zenon</b> (3)" in page.inner_text(".atlas-key")
    page.get_by_label("Find").fill("007")
    page.locator(".atlas-tree text", has_text="=1+1").click()
    page.get_by_text("Compare them").click()
    assert chosen(page) == ["007", "=1+1"]


def test_names_are_text_everywhere(visit, odd):
    page = visit(odd)
    for name in *FIRST_HAND, *SECOND_HAND:
        choose(page, "#first", name)
        choose(page, "#document", name)
        for place in "#hands", "#matrix", "#first", ".palaeography", "#timeline", "#register", "#neighbours":
            assert name in page.text_content(place)
    assert page.locator("img").count() == 0
    assert "Zenon" not in page.locator("b").all_text_contents()


def test_a_wrong_label_is_marked_and_can_be_left_out(visit, odd, reported, tmp_path):
    page = visit(odd)
    samples, (blank,) = read_csv(odd / "samples.csv"), read_csv(odd / "skipped.csv").itertuples()
    (wrong,) = samples.loc[samples["origin"].str.endswith("row 2"), "id"]
    page.locator("#register").get_by_text(FIRST_HAND[0], exact=True).click()
    used = (samples["document"] == FIRST_HAND[0]).sum()
    assert page.locator("#clips button").count() == used + 1
    assert page.locator("#clips path[d^=M]").count() == used
    page.check("#suspects")
    assert page.locator("#clips button").count() < used / 4
    page.locator("#clips button.atypical", has_text=wrong).click()
    page.locator("#clips button.unusable", has_text=blank.id).press("Enter")
    assert blank.reason in page.inner_text("#clip")
    (tmp_path / "config.yaml").write_text(page.input_value("#excluded"))
    page = visit(reported(**read_config(tmp_path / "config.yaml")))
    choose(page, "#document", FIRST_HAND[0])
    left_out = page.locator("#clips button.spare[aria-pressed=true] small").all_inner_texts()
    assert set(left_out) == {wrong, blank.id}


def test_the_table_has_the_most_typical_samples_without_javascript(visit, odd):
    page = visit(odd, java_script_enabled=False)
    samples = read_csv(odd / "samples.csv", ["typicality"]).query("document == 'NA'")
    best = samples.loc[samples.groupby("letter")["typicality"].idxmax(), "id"].tolist()
    row = page.locator(".palaeography tr", has=page.get_by_text("NA", exact=True))
    assert [clip.get_attribute("title") for clip in row.locator(".clip").all()] == best
    assert page.locator(".palaeography .mean svg").count() == 2 * 5
    assert all(page.is_visible(part) for part in ("#hands", "#matrix svg", "#windows", "#citation"))
    assert not page.is_visible("#pair")


def test_it_fits_a_sheet_of_paper_and_a_phone(visit, odd):
    page = visit(odd)
    for media, width in ("screen", 390), ("print", 690):
        page.emulate_media(media=media)
        page.set_viewport_size({"width": width, "height": 900})
        assert page.evaluate("document.documentElement.scrollWidth <= document.documentElement.clientWidth")
    assert not page.is_visible("nav")


def test_the_papers_scheme_is_never_taken_at_its_word(visit, reported):
    page = visit(reported(scheme="paper"))
    assert "overstates its confidence" in page.inner_text("#answer .caution")
    assert "no proven minimum" in page.inner_text("#answer")
    seen = set()
    for first, second in itertools.combinations(SECOND_HAND, 2):
        choose(page, "#first", first)
        choose(page, "#second", second)
        seen.add(page.inner_text("#verdict h3"))
    assert "Not shown to differ" in seen
    assert not re.search(r"(?i)consistent with one hand|\bnan\b|undefined|\bfirm \d", page.inner_text("body"))


@pytest.mark.parametrize(
    ("settings", "headline"),
    [
        ({"documents": ["007"]}, "There is one document"),
        ({"documents": [THIN]}, "There is one document"),
        ({"documents": FIRST_HAND}, "attributed to 1 hand."),
        ({"documents": ["007", "NA"], "resamples": 0}, "attributed to 2 hands."),
        ({"documents": ["007", "NA", THIN], "letters": ["Α"]}, "too thin to name any hand"),
        ({"documents": ["007", THIN], "letters": ["Α"], "scheme": "paper"}, "attributed"),
    ],
)
def test_corpora_with_little_to_say(visit, reported, settings, headline):
    page = visit(reported(**settings))
    assert headline in page.inner_text(".headline")
    assert not re.search(r"\b(nan|NaN|None|undefined|inf)\b", page.inner_text("body"))
    assert page.locator("#clips button").count() > 0


def test_a_phone_shows_the_documents_of_each_hand_without_scrolling(visit, odd):
    page = visit(odd)
    page.set_viewport_size({"width": 390, "height": 800})
    cell = page.locator("#hands tbody td:last-child").first.bounding_box()
    assert cell["x"] + cell["width"] <= 390


def test_a_pair_that_a_shortlist_left_out_has_no_verdict(visit, odd, tmp_path):
    folder = shutil.copytree(odd, tmp_path / "results")
    table = read_csv(folder / "pairs.csv")
    write_csv(folder / "pairs.csv", table[1:])
    write_report(folder, folder)
    page = visit(folder)
    choose(page, "#first", table["document_a"][0])
    choose(page, "#second", table["document_b"][0])
    assert page.inner_text("#verdict h3") == "Not compared"
    assert "no verdict" in page.inner_text("#verdict") and "Gap" not in page.inner_text("#verdict")


def test_a_corpus_too_large_for_the_page_says_what_is_left_out(visit, odd, tmp_path, monkeypatch):
    monkeypatch.setattr(similarity, "MOST_DOCUMENTS", 5)
    monkeypatch.setattr(clips, "MOST_CLIPS", 60)
    monkeypatch.setattr(pairs, "_MOST_LETTER_TESTS", 1)
    monkeypatch.setattr(palaeography, "_MOST_CELLS", 20)
    monkeypatch.setattr(matrix, "_MOST_AS_VECTORS", 2)
    write_report(odd, tmp_path)
    page = visit(tmp_path)
    assert "5 of the 7 documents" in page.inner_text("#pairs .caution")
    assert "4 documents of 7" in page.inner_text("#letters .caution")
    assert "it has 60 of the" in page.inner_text("#documents .caution")
    assert page.locator("#matrix image").count() == 1
    click_square(page, 1, 5)
    assert page.inner_text("#verdict h3") == "Different"
    assert page.locator("#evidence .letter svg path").count() == 2 * 3
    assert "letter_tests.csv" in page.inner_text("#evidence")
    choose(page, "#document", FIRST_HAND[0])
    assert page.locator("#clips button.unusable").count() == 1
    assert page.locator("#clips button.atypical").count() > 0


def test_back_returns_to_the_link_and_a_phone_does_not_scroll_sideways(odd, visit):
    page = visit(odd)
    page.set_viewport_size({"width": 360, "height": 740})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.locator("#nearest a[data-pair]").first.click()
    assert "how much less alike" in page.locator("#verdict").inner_text()
    page.go_back()
    assert page.url.endswith("report.html")
