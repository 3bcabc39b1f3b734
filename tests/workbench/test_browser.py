"""A day's work in Chromium, flow by flow. SAMEHAND_SCREENSHOTS may name a folder for a picture of each."""

import io
import json
import os
import re
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from waitress.server import create_server

from samehand.corpus.material import read_material
from samehand.hands.rule import CAP
from samehand.settings import paths_from, read_config
from samehand.store.packs import Pack
from tests.capitals.slabs import slab
from tests.report.conftest import browser  # noqa: F401
from tests.workbench.folders import ODD, boxes, rows, write_results
from tests.workflow.driving import run_whole

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=60_000)
ONE = "page 1.jpg"


@pytest.fixture
def visit(browser, bench, request):  # noqa: F811
    """Opens a tab. The test fails on any script error, dialog, or request to another address."""
    server = create_server(bench.app, host="127.0.0.1", port=0, threads=6)
    thread = threading.Thread(target=server.run, daemon=True)
    thread.start()
    origin, faults = f"http://localhost:{server.effective_port}/", []
    context = browser.new_context(viewport={"width": 1300, "height": 800})
    context.set_default_timeout(60_000)
    context.on("weberror", lambda error: faults.append(error.error.stack))
    context.on("console", lambda said: "Failed to load resource" in said.text or faults.append(said.text))
    context.on("dialog", lambda dialog: (faults.append("a dialog opened"), dialog.dismiss()))
    context.on("request", lambda sent: sent.url.startswith((origin, "data:")) or faults.append(sent.url))
    context.on("response", lambda answer: answer.status < 500 or faults.append(answer.url))

    def visit(view=""):
        page = context.new_page()
        page.goto(f"{origin}?token={bench.guard.token}#{view}")
        return page

    yield visit
    if shots := os.environ.get("SAMEHAND_SCREENSHOTS"):
        context.pages[0].screenshot(path=Path(shots, f"{request.node.name}.png"))
    context.close()
    bench.session.runner.stop()
    server.task_dispatcher.shutdown()
    server.trigger.pull_trigger(lambda: [channel.close() for channel in list(server._map.values())])
    thread.join()
    assert faults == []


def stage(page, number=0):
    """The canvas of a viewer, once it has all its tiles."""
    expect(page.locator(".stage").nth(number)).to_have_attribute("aria-busy", "false")
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return page.locator(".stage > canvas[role=img]").nth(number)


def view_of(canvas):
    return json.loads(canvas.get_attribute("data-view"))


def on_screen(canvas, x, y):
    view, frame = view_of(canvas), canvas.bounding_box()
    offset = (complex(x, y) - complex(*view["centre"])) * view["scale"] * 1j ** (view["turn"] // 90)
    return frame["x"] + frame["width"] / 2 + offset.real, frame["y"] + frame["height"] / 2 + offset.imag


def drag(page, box, number=0):
    """Drag from one corner of a box on the photograph to the other."""
    canvas, (x, y, width, height) = stage(page, number), box
    start, end = on_screen(canvas, x, y), on_screen(canvas, x + width, y + height)
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=2)
    page.mouse.up()


def saved(page, what):
    expect(page.get_by_role("status")).to_contain_text(what)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def placed(path, label="letter"):
    return [(row[label], [int(row[key]) for key in ("x", "y", "width", "height")]) for row in rows(path)]


def colour_at(canvas, x, y):
    frame, (across, down) = canvas.bounding_box(), on_screen(canvas, x, y)
    script = "(canvas, [x, y]) => [...canvas.getContext('2d').getImageData(x, y, 1, 1).data].slice(0, 3)"
    return canvas.page.locator(".ground").evaluate(script, [across - frame["x"], down - frame["y"]])


def test_the_gallery_joins_turns_and_leaves_out_and_names_stay_text(visit, folder, results):
    page = visit()
    expect(page.locator(".card h3")).to_have_text([ODD, "page 1", "page 2", "page 10"])
    expect(page.locator(".card img").last).to_have_js_property("naturalWidth", 400)

    def tick():
        expect(page.locator(".card :checked")).to_have_count(0)
        page.get_by_label(f"Select {ONE}").check()
        page.get_by_label("Select page 10.jpg").click(modifiers=["Shift"])
        page.get_by_label("Select page 2.jpg").uncheck()

    tick()
    press(page, "↻ Turn right")
    expect(page.locator(".card img").last).to_have_js_property("naturalHeight", 400)
    tick()
    press(page, "Join as a document")
    page.keyboard.type("<b>P.Test</b> 1\n")
    expect(page.locator(".card h3")).to_have_text([ODD, "<b>P.Test</b> 1", "page 2", "<b>P.Test</b> 1"])
    page.get_by_label("Select page 2.jpg").check()
    page.get_by_label("Find").fill("p.test")
    page.get_by_label(f"Select {ONE}").check()
    press(page, "Leave out")
    saved(page, "leave out")
    assert [row["turn"] for row in rows(folder / "pages.csv")] == ["", "90", "", "90"]
    assert read_config(folder / "samehand.yaml") == {"exclude_documents": ["<b>P.Test</b> 1"]}
    page.get_by_label("Find").fill("hand 2")
    expect(page.locator(".card")).to_have_count(1)


def test_the_viewer_fetches_only_the_tiles_in_view_and_zooms_about_the_pointer(visit, folder):
    large = Image.new("RGB", (6000, 4000), (200, 170, 120))
    large.paste((255, 0, 0), (4500, 1000, 4506, 1006))
    large.save(folder / "roll.jpg", subsampling=0)
    page, levels = visit(), []
    page.on("request", lambda sent: "/tile?" in sent.url and levels.append(sent.url.split("level=")[1][0]))
    page.get_by_role("link", name="roll.jpg").click()
    canvas = stage(page)
    assert set(levels) == {"2"}
    page.mouse.move(*(spot := [round(value) for value in on_screen(canvas, 4503, 1003)]))
    for _ in range(4):
        page.mouse.wheel(0, -300)
    expect(canvas).to_have_attribute("data-view", re.compile(r'"scale":2\.'))
    assert on_screen(stage(page), 4503, 1003) == pytest.approx(spot, abs=12)
    red, green, _ = colour_at(stage(page), 4503, 1003)
    assert red > 230 and green < 40 and 0 < levels.count("0") <= 20
    before = view_of(canvas)["centre"]
    drag(page, [*before, 100, -50])
    assert view_of(stage(page))["centre"] == pytest.approx([before[0] - 100, before[1] + 50], abs=1)


def test_layers_come_and_go_and_the_contrast_can_be_raised(visit, results):
    page = visit(f"photograph?image={ONE}")
    canvas = stage(page)
    expect(page.get_by_label("Hands")).to_be_checked()
    pictures = [canvas.evaluate("(canvas) => canvas.toDataURL()")]
    for layer in "Hands", "Finds", "Lines", "Lines":
        page.get_by_label(layer, exact=True).click()
        pictures.append(stage(page).evaluate("(canvas) => canvas.toDataURL()"))
    assert len(set(pictures)) == 4 and pictures[2] == pictures[4]
    plain = Image.open(io.BytesIO(canvas.screenshot())).convert("L").crop((300, 200, 700, 500))
    page.get_by_role("button", name="More contrast").click()
    enhanced = Image.open(io.BytesIO(canvas.screenshot())).convert("L").crop((300, 200, 700, 500))
    assert np.std(enhanced) > 1.3 * np.std(plain)


def test_letters_are_marked_by_keys_and_palette_on_a_turned_page_and_undone(visit, bench, folder):
    bench.edit("turn", images=[ONE], by=90)
    page, places = visit(f"photograph?image={ONE}"), [box for _, box in boxes("page 1")]
    stage(page)
    page.keyboard.press("m")
    drag(page, places[0])
    expect(page.locator(".palette button").first).to_have_text("A")
    page.keyboard.type("ⲁ·x\n")
    drag(page, places[2])
    page.get_by_label("Keyboard").select_option("capitals")
    expect(page.locator(".palette button").first).to_have_text("Α")
    page.keyboard.type("q")
    drag(page, places[12])  # The next box takes what was typed.
    page.keyboard.press("Enter")
    drag(page, places[4])
    press(page, "Ϙ")
    drag(page, places[6])
    page.keyboard.press("Escape")
    page.get_by_role("button", name="Ϙ: 4 more needed").click()
    drag(page, places[8])
    expect(page.get_by_role("button", name="Ϙ: 3 more needed")).to_be_visible()
    marks = list(zip(["ⲁ·x", "Θ", "Θ", "Ϙ", "Ϙ"], [places[n] for n in (0, 2, 12, 4, 8)], strict=True))
    assert placed(folder / "marks.csv") == marks

    page.reload()
    stage(page)
    page.keyboard.press("Control+z")
    press(page, "Undo")
    saved(page, "Undone")
    expect(page.get_by_role("button", name="Ϙ: ")).to_have_count(0)
    assert placed(folder / "marks.csv") == marks[:3]
    page.keyboard.press("Control+Shift+z")
    saved(page, "Redone")
    x, y, width, height = places[0]
    page.mouse.click(*on_screen(stage(page), x + 9, y + 9))
    drag(page, [x + width, y + height, 7, 5])
    saved(page, "move ⲁ·x")
    assert placed(folder / "marks.csv") == [("ⲁ·x", [x, y, width + 7, height + 5]), *marks[1:4]]


def test_regions_are_drawn_renamed_and_deleted(visit, folder):
    page = visit(f"photograph?image={ONE}")
    press(page, "Leave out a region")
    drag(page, [40, 60, 100, 50])
    press(page, "Region as a document")
    drag(page, [60, 280, 400, 100])
    page.keyboard.type("Subscription\n")
    expect(page.get_by_role("heading", name="Subscription")).to_be_visible()
    assert placed(folder / "regions.csv", "document") == [
        ("", [40, 60, 100, 50]),
        ("Subscription", [60, 280, 400, 100]),
    ]
    page.get_by_label("Document of the region").fill("Witness")
    page.mouse.click(*on_screen(stage(page), 90, 80))
    saved(page, "rename a region")
    expect(page.get_by_label("Document of the region")).to_have_value("")
    page.keyboard.press("Delete")
    saved(page, "delete a region")
    assert placed(folder / "regions.csv", "document") == [("Witness", [60, 280, 400, 100])]


def test_finds_are_judged_by_key_and_a_second_tab_follows(visit, folder, results):
    page, other = visit("letters?letter=Α&document=page+1"), visit("letters?letter=Α&document=page+1")
    finds = [box for _, box in boxes("page 1", "Α")]
    expect(page.locator(".sample img").first).to_have_js_property("naturalWidth", 160)
    for key in "a", "x", "x", "ArrowLeft", "u", "r":
        page.keyboard.press(key)
    page.keyboard.type("Λ\n")
    expect(other.locator(".sample small").nth(2)).to_have_text("→ Λ")
    assert placed(folder / "marks.csv") == [("Α", finds[0]), ("Λ", finds[2])]
    assert len(read_config(folder / "samehand.yaml")["exclude_samples"]) == 1
    other.keyboard.press("Shift+A")
    expect(page.locator(".sample[data-state=accepted]")).to_have_count(len(finds) - 2)
    page.keyboard.press("Control+z")
    expect(page.locator(".sample").nth(2)).to_have_attribute("data-state", "found")
    assert len(rows(folder / "marks.csv")) == len(finds) - 2
    page.keyboard.press("o")
    x, y, width, height = finds[3]
    assert view_of(stage(page))["centre"] == [x + width / 2, y + height / 2]
    page.go_back()
    expect(page.locator(".sample").nth(3)).to_have_attribute("aria-selected", "true")


def test_a_carved_letter_shows_its_outline_at_once_and_is_repainted(visit, folder):
    page = visit("photograph?image=page+2.jpg")
    page.get_by_label("All writing is").select_option("carved")
    press(page, "Mark letters")
    x, y, width, height = boxes("page 2", "Ε")[0][1]
    drag(page, [x - 4, y - 4, width + 8, height + 8])
    page.keyboard.type("Ε\n")
    expect(page.get_by_text("Traced as a carving")).to_be_visible()
    expect(page.get_by_label("Outlines")).to_be_checked()
    page.keyboard.press("p")
    press(page, "Clear")
    frame = page.get_by_label("Outline to paint").bounding_box()
    page.mouse.move(frame["x"] + 60, frame["y"] + 60)
    page.mouse.down()
    page.mouse.move(frame["x"] + frame["width"] - 60, frame["y"] + frame["height"] - 60)
    page.mouse.up()
    press(page, "Save outline")
    expect(page.get_by_text("Painted by you")).to_be_visible()
    (row,) = rows(folder / "marks.csv")
    points = [
        complex(*map(float, point.split(","))) - complex(x - 4, y - 4) for point in row["polygon"].split()
    ]
    assert max(abs(point.real / (width + 8) - point.imag / (height + 8)) for point in points) < 0.25
    press(page, "Trace it again")
    expect(page.get_by_text("Traced as a carving")).to_be_visible()


def test_two_documents_stand_at_one_letter_size_with_verdict_and_instances(visit, results):
    page = visit("documents")
    page.get_by_role("row", name="Compare page 1 page 1").get_by_role("link", name="page 2").click()
    expect(page.get_by_role("heading", name="Consistent with one hand")).to_be_visible()
    expect(page.get_by_text(f"Weight of evidence at least +{CAP[1]:.1f}, from")).to_be_visible()
    expect(page.locator("blockquote")).to_contain_text(f"likelihood ratio at least +{CAP[1]:.1f}")
    for _ in range(2):
        scales = [view_of(stage(page, side))["scale"] for side in (0, 1)]
        assert 30 * scales[0] == pytest.approx(45 * scales[1])
        page.get_by_role("button", name="Zoom out").last.click()
    page.get_by_role("button", name="Ε: ").click()
    for side, document in enumerate(("page 1", "page 2")):
        expect(page.locator(".strip").nth(side).get_by_role("button")).to_have_count(
            len(boxes(document, "Ε"))
        )
    press(page, "Point out a form")
    drag(page, boxes("page 1", "Α")[0][1])
    page.get_by_role("button", name="Place on page 2.jpg").first.click()
    x, y = view_of(stage(page, 1))["centre"]
    assert any(
        0 < x - left < width and 0 < y - top < height
        for _, (left, top, width, height) in boxes("page 2", "Α")
    )


def test_known_hands_and_dates_are_entered_and_a_bad_date_is_explained(visit, folder, results):
    page = visit("documents")
    page.get_by_label("Known hand of page 1", exact=True).click()
    page.keyboard.type("Zenon")
    page.keyboard.press("Tab")
    page.keyboard.type("257/6 BC\n", delay=60)  # The table is redrawn meanwhile.
    expect(page.get_by_text("257–256 BC")).to_be_visible()
    page.get_by_label("Known date of page 2").fill("once upon a time")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("Not saved")
    assert rows(folder / "known.csv") == [{"document": "page 1", "hand": "Zenon", "date": "257/6 BC"}]
    with page.expect_popup() as report:
        page.get_by_role("link", name="Report").click()
    expect(report.value).to_have_title("Report shown")


def test_a_book_is_made_and_ordered_and_shows_its_stints(visit, folder, results):
    page = visit("book")
    press(page, "Make a book of all photographs")
    page.keyboard.type("Codex\n")
    press(page, f"Take {ODD}.jpg out of the book")
    expect(page.locator(".leaves li")).to_have_count(3)
    page.locator(".leaves li").last.drag_to(
        page.locator(".leaves li").first, source_position={"x": 50, "y": 50}
    )
    saved(page, "move page 10.jpg")
    press(page, f"Move {ONE} later")
    saved(page, f"move {ONE}")
    press(page, "Number the folios")
    page.keyboard.type("9v\n")
    expect(page.get_by_label(f"Folio of {ONE}")).to_have_value("10v")
    page.get_by_label("Folio of page 2.jpg").fill("1v")
    page.keyboard.press("Enter")
    expect(page.locator(".stints tbody tr").last).to_contain_text("1v, within the page")
    expect(page.locator(".stints td").last).to_have_text(f"at least +{-CAP[0]:.1f}")
    assert [row["image"] for row in rows(folder / "pages.csv") if row["book"]] == [
        "page 10.jpg",
        "page 2.jpg",
        ONE,
    ]


def test_no_key_on_the_sheet_deletes_her_marks_and_a_find_stays_rejected(visit, bench, folder, results):
    finds = bench.get("sheet", letter="Α", document="page 1")["items"]
    bench.edit("judge", verdict="accept", items=finds[:1])
    bench.edit("mark", image=ONE, letter="Α", box=[3, 3, 30, 30])
    found = (results / "found.csv").read_text("utf-8").splitlines(keepends=True)  # As after another run.
    write_results(folder, results)
    (results / "found.csv").write_text("".join(row for row in found if finds[0]["id"] not in row), "utf-8")
    page = visit("letters?letter=Α&document=page+1")
    expect(page.locator(".sample").first).to_have_attribute("data-state", "marked")
    for key in "x", "Delete", "u":
        page.keyboard.press(key)
    expect(page.get_by_role("alert")).to_contain_text("mark of your own")
    page.locator(".sample[data-state=accepted]").click()
    page.keyboard.press("x")
    saved(page, "reject")
    assert read_config(folder / "samehand.yaml")["exclude_samples"] == [finds[0]["id"]]
    page.locator(".sample[data-state=found]").last.click()
    page.keyboard.press("Shift+A")
    saved(page, "accept")
    assert placed(folder / "marks.csv") == [("Α", [3, 3, 30, 30]), ("Α", finds[-1]["box"])]


def test_a_relabelled_find_and_a_mark_over_a_find_outlast_the_keys_and_a_run(visit, bench, folder, results):
    finds = bench.get("sheet", letter="Α", document="page 1")["items"]
    x, y, width, height = finds[0]["box"]
    bench.edit("mark", image=ONE, letter="Α", box=[x - 1, y - 1, width + 2, height + 2])
    bench.edit("judge", verdict="accept", items=finds[1:2], letter="Λ")
    before, page = placed(folder / "marks.csv"), visit("letters?letter=Α&document=page+1")
    expect(page.locator(".sample").first).to_have_attribute("data-state", "marked")
    for key in "u", "ArrowRight", "a", "ArrowRight":
        page.keyboard.press(key)
    found = (results / "found.csv").read_text("utf-8").splitlines(keepends=True)
    (results / "found.csv").write_text("".join(row for row in found if finds[2]["id"] not in row), "utf-8")
    (results / "run.json").touch()  # A run ends, which has lost a find before the one under the cursor.
    expect(page.locator(".sample")).to_have_count(len(finds) - 1)
    page.keyboard.press("x")
    saved(page, "reject")
    assert read_config(folder / "samehand.yaml")["exclude_samples"] == [finds[3]["id"]]
    assert placed(folder / "marks.csv") == before


def test_beta_code_look_alikes_and_a_place_that_is_taken(visit, folder):
    page = visit(f"photograph?image={ONE}")
    press(page, "Mark letters")
    drag(page, [100, 100, 30, 30])
    page.keyboard.type("*a\n")
    saved(page, "mark Α")
    drag(page, [130, 100, 30, 30])  # From a corner of the last box.
    page.keyboard.type("s3\n")
    saved(page, "mark ϲ")
    drag(page, [200, 100, 30, 30])
    page.get_by_label("Keyboard").select_option("plain")
    page.keyboard.type("A\n")
    press(page, "Α, which is in use")
    saved(page, "mark Α")
    page.context.route("**/api/edit/*", lambda route: route.abort())
    for left, letter in (102, "Q"), (300, "R"):
        drag(page, [left, 102, 30, 30])
        page.keyboard.type(f"{letter}\n")
    expect(page.locator(".chosen .letter")).to_have_text("R")
    page.context.unroute("**/api/edit/*")
    saved(page, "mark R")
    expect(page.get_by_role("alert")).to_contain_text("marked already, as Α")
    assert [(letter, box[0], box[2]) for letter, box in placed(folder / "marks.csv")] == [
        ("Α", 100, 30),
        ("ϲ", 130, 30),
        ("Α", 200, 30),
        ("R", 300, 30),
    ]


def test_a_known_hand_outlasts_a_book_and_a_separation_and_goes_with_its_region(visit, bench, folder):
    leaves = [Image.new("L", (200, 200), shade) for shade in (100, 200)]
    leaves[0].save(folder / "will.pdf", save_all=True, append_images=leaves[1:])
    bench.edit("join", images=["will.pdf#1", "will.pdf#2"], document="Will")
    bench.edit("region", image="page 10.jpg", to=[0, 0, 90, 90], document="Note")
    for document in "Will", "Note":
        bench.edit("known", document=document, hand="Zenon")
    page = visit()
    for image in ONE, "page 2.jpg":
        page.get_by_label(f"Select {image}").check()
    press(page, "Make a book")
    page.keyboard.type("Codex\n")
    expect(page.locator(".leaves li")).to_have_count(2)
    page.get_by_role("link", name="Photographs").click()
    expect(page.locator(".card h3", has_text="Will")).to_have_count(2)
    for number in 1, 2:
        page.get_by_label(f"Select will.pdf#{number}").check()
    press(page, "Separate")
    page.get_by_role("link", name="page 10.jpg").click()
    page.mouse.click(*on_screen(stage(page), 40, 40))
    page.keyboard.press("Delete")
    saved(page, "delete a region")
    page.get_by_role("link", name="Documents").click()
    expect(page.get_by_label("Known hand of will#2")).to_have_value("Zenon")
    assert [row["document"] for row in rows(folder / "known.csv")] == ["will#1", "will#2"]


def test_a_regions_warning_is_named_and_pages_are_not_cited_as_folios(visit, bench, folder, out):
    bench.edit("region", image=ONE, to=[0, 0, 90, 90], document="Note")
    bench.edit("book", images=[ONE, "page 2.jpg"], book="Codex")
    bench.edit("folios", pages=[{"image": "page 2.jpg", "folio": "17"}])
    with (write_results(folder, out) / "photographs.csv").open("a") as table:
        table.write(f"{ONE},Note,too little writing,,0\r\n")
    page = visit()
    expect(page.locator(".card .doubt")).to_have_text("Region Note: too little writing")
    page.get_by_role("link", name="Book").click()
    expect(page.locator("blockquote")).to_contain_text("a change within p. 17")


def test_marks_outlive_a_lost_connection_and_a_closed_tab(visit, folder):
    page, places = visit(f"photograph?image={ONE}"), [box for _, box in boxes("page 1")]
    press(page, "Mark letters")
    drag(page, places[0])
    page.get_by_label("Keyboard").select_option("small")
    page.context.route("**/api/edit/*", lambda route: route.abort())
    page.keyboard.type("s3\n")
    x, y, width, height = places[0]
    drag(page, [x + width, y + height, 6, 6])  # By its handle.
    saved(page, "Not saved yet: 2 changes")
    assert not (folder / "marks.csv").exists()
    page.context.unroute("**/api/edit/*")
    saved(page, "Saved: move")
    page.route("**/api/edit/*", lambda route: route.abort())
    drag(page, places[4])
    page.keyboard.type("*a\n")
    saved(page, "Not saved yet")
    page.close()
    saved(visit(), "Saved: mark Α")
    assert placed(folder / "marks.csv") == [("ϲ", [x, y, width + 6, height + 6]), ("Α", places[4])]


def test_the_era_is_asked_for_and_names_and_dates_are_shown_and_found(visit, bench, folder, results):
    bench.edit("known", document="page 1", hand="Zenon")
    bench.edit("region", image="page 10.jpg", to=[0, 0, 90, 90], document="Docket")
    bench.edit("folios", pages=[{"image": "page 2.jpg", "folio": "17v"}])
    page = visit("documents")
    date = page.get_by_label("Known date of page 1", exact=True)
    date.fill("25%")
    date.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("'25%'")
    expect(date).to_have_attribute("aria-invalid", "true")
    expect(date).to_have_value("25%")
    date.fill("250")
    date.press("Enter")
    press(page, "BC")
    expect(page.get_by_role("row", name="Compare page 2")).to_contain_text(re.compile("Zenon .*275–225 BC"))
    expect(date).not_to_have_attribute("aria-invalid", "true")
    assert read_config(folder / "samehand.yaml")["era"] == "bc"
    other = visit()
    for sought, count in ("zenon", 2), ("17v", 1), ("275", 1), ("", 4), ("docket", 1):
        other.get_by_label("Find").fill(sought)
        expect(other.locator(".card")).to_have_count(count)


def test_rows_follow_a_renamed_photograph_and_strays_are_cleared(visit, bench, folder):
    Image.new("L", (200, 200), 200).save(folder / "old.png")
    bench.edit("region", image="old.png", to=[0, 0, 90, 90], document="Docket")
    bench.edit("known", document="old", hand="Zenon")
    bench.edit("book", images=[ONE, "page 2.jpg"], book="Codex")
    with (folder / "known.csv").open("a") as table:
        table.write("lost,Kleon,\n")
    page = visit("documents")
    press(page, "Clear lost")
    saved(page, "clear")
    (folder / "old.png").rename(folder / "new.png")
    expect(page.get_by_label("Known hand of new")).to_have_value("Zenon")
    assert [row["image"] for row in rows(folder / "regions.csv")] == ["new.png"]
    assert [row["document"] for row in rows(folder / "known.csv")] == ["new"]
    Image.new("L", (200, 200), 100).save(folder / "page 3.png")
    press(page, "Add to Codex")
    saved(page, "put page 3.png")
    assert [row["image"] for row in rows(folder / "pages.csv") if row["book"]][-1] == "page 3.png"


def test_the_reports_line_may_be_pasted_and_its_marks_are_shown_as_left_out(visit, bench, folder, results):
    bench.edit("judge", verdict="reject", items=(finds := bench.get("sheet", letter="Ε")["items"][:1]))
    bench.edit("mark", image=ONE, letter="Ω", box=[3, 3, 30, 30])
    (sample,) = read_material(bench.session.project().settings).corpus.samples
    with (folder / "samehand.yaml").open("a") as settings:
        settings.write(f'exclude_samples: ["{sample.id}"]\n')
    page = visit("letters?letter=Ω")
    expect(page.locator(".sample small")).to_have_text("left out")
    page.keyboard.press("u")
    expect(page.locator(".sample small")).to_have_text("marked")
    assert list(read_config(folder / "samehand.yaml")["exclude_samples"]) == [finds[0]["id"]]


def test_compare_opens_on_writing_and_offers_no_stale_sentence(visit, bench, folder, out):
    Image.new("L", (9000, 600), 200).save(folder / "roll.png")
    bench.edit("join", images=["roll.png"], document="page 1")
    bench.edit("order", images=["roll.png", ONE])
    write_results(folder, out)
    with (out / "lines.csv").open("a") as lines, (out / "photographs.csv").open("a") as photographs:
        lines.writelines(f"roll.png,page 1,1,{x},200,500,40,\r\n" for x in (100, 8000, 8010))
        photographs.write("roll.png,page 1,,30,0\r\n")
    page = visit("compare?a=page+1&b=page+2")
    expect(page.get_by_role("button", name="Copy")).to_be_visible()
    assert view_of(stage(page))["centre"][0] > 8000
    Image.new("L", (9000, 600), 100).save(folder / "roll.png")
    os.utime(folder / "roll.png", (0, 0))
    expect(page.get_by_role("button", name="Run again")).to_be_visible()
    expect(page.locator("blockquote")).to_have_count(0)


def test_no_view_scrolls_sideways_on_a_phone(visit, bench, results):
    bench.edit("book", images=[ONE, "page 2.jpg"], book="Codex")
    page = visit()
    page.set_viewport_size({"width": 360, "height": 740})
    views = {"gallery": ".card", "documents": "tbody th", "compare": ".verdict", "letters": ".sample"}
    for view, shown in (views | {"book": ".stints", f"photograph?image={ONE}": "aside h3"}).items():
        page.evaluate("(view) => (location.hash = view)", view)
        expect(page.locator(shown).first).to_be_visible()
        if shots := os.environ.get("SAMEHAND_SCREENSHOTS"):
            page.screenshot(path=Path(shots, f"phone-{view[:5]}.png"))
        wide = "[...document.querySelectorAll('html, main, .scroller')].map((own) => own.scrollWidth)"
        assert max(page.evaluate(wide)) <= 360, view


STAND_IN = """
import sys, time
from pathlib import Path
from samehand.results.folder import ResultsFolder
from samehand.store.runs import Job, RunFolder
results = ResultsFolder(Path(sys.argv[1]))
results.withdraw()
run = RunFolder(results.store.root / "runs" / str(time.time_ns()))
run.write_jobs("search", [Job("", 100, 1)])
run.logs.mkdir()
(run.logs / "search-0.log").write_text("40% done\\n")
while not (results.root / "verdict").exists():
    time.sleep(0.05)
sys.exit((results.root / "verdict").read_text() or 0)
"""


def test_a_run_shows_progress_beside_the_last_results_and_can_be_stopped(visit, bench, folder, results):
    bench.session.runner.command = [sys.executable, "-c", STAND_IN, str(results)]
    page = visit("documents")
    press(page, "Run")
    frame = page.get_by_role("button", name="Stop").bounding_box()
    page.mouse.click(frame["x"] + 9, frame["y"] + 9, click_count=2)
    expect(page.get_by_role("progressbar")).to_have_attribute("value", "0.4")
    assert bench.session.runner.last.state == "running"
    page.reload()
    expect(page.get_by_role("heading", name="2 hands in 4 documents")).to_be_visible()
    press(page, "Stop")
    expect(page.get_by_text("The run was stopped")).to_be_visible()

    (results / "verdict").write_text("samehand: the disk is <i>full</i>")
    press(page, "Run")
    expect(page.locator("pre")).to_have_text("the disk is <i>full</i>")
    (results / "verdict").unlink()
    press(page, "Run")
    expect(page.get_by_role("progressbar")).to_have_attribute("value", "0.4")
    write_results(folder, results, {"scribe-01": "Zenon", "scribe-02": "Hand 2"})
    (results / "verdict").touch()
    expect(page.get_by_text("The run has finished")).to_be_visible()
    expect(page.get_by_role("cell", name="Zenon")).to_have_count(2)


def test_a_letter_on_stone_stays_rejected_and_on_the_sheet_from_run_to_run(visit, bench, folder, out):
    stone = slab("latin")
    Image.fromarray(stone.pixels).save(folder / "stone.png")
    (folder / "stone.txt").write_text("\n".join(stone.lines))
    letter, page = max(text := "".join(stone.lines).replace(" ", ""), key=text.count), visit()

    def run():
        own = bench.session.folder.config().values
        run_whole(folder, out, **{**own, **paths_from(folder, own)})
        return {row["id"] for row in rows(out / "found.csv")}

    found = run()
    expect(page.locator(".card", has_text="stone")).to_contain_text("with its edition")
    page.evaluate("(view) => (location.hash = view)", f"letters?letter={letter}")
    expect(page.locator(".sample small").first).to_have_text("edition")
    page.keyboard.press("x")
    page.keyboard.press("a")
    saved(page, "accept")
    assert len(found - run()) == 2
    expect(page.locator("#run")).to_have_text("Run")
    page.locator(".sample[data-state=accepted]").click()
    press(page, "Reject")
    expect(page.locator("#run")).to_have_text("Run again")
    assert len(found - run()) == 2 and not rows(folder / "marks.csv")
    expect(page.locator("#run")).to_have_text("Run")
    expect(page.locator(".sample[data-state=rejected]")).to_have_count(2)


def test_a_page_that_is_turned_upside_down_gets_a_warning_and_no_hand(visit, bench, folder, out):
    bench.edit("turn", images=[ONE], by=180)
    run_whole(folder, out)
    card = visit().locator(".card", has_text=ONE)
    expect(card.locator(".doubt")).to_contain_text("upside down")
    expect(card.locator(".facts")).to_have_text("undecided")


def test_a_pack_candidates_and_the_map_of_a_real_run(visit, bench, folder, out):
    (folder / "known.csv").write_text("document,hand,date\npage 1,Ammon,AD 100\n")
    run_whole(folder, out, known=folder / "known.csv")
    page = visit("documents")
    expect(page.locator("table.documents").get_by_role("link", name="Ammon").first).to_be_visible()
    expect(page.get_by_text("if so, AD 75–125").first).to_be_visible()
    page.get_by_text("Save as a reference collection").click()
    page.locator("dialog input").fill("Our archive")
    with page.expect_download() as saved:
        page.keyboard.press("Enter")
    saved.value.save_as(folder / "ours.hands")
    assert Pack(folder / "ours.hands").credit == "Our archive"
    page.get_by_label("ours.hands").check()
    expect(page.locator("#run")).to_have_text("Run again")
    assert read_config(folder / "samehand.yaml")["reference"] == "ours.hands"

    page.set_viewport_size({"width": 360, "height": 740})
    page.get_by_role("link", name="Map").click()
    for name in "page 1 ·", "page 10":
        page.locator(".atlas-tree text", has_text=name).click()
    assert page.locator("main .scroller").evaluate("(own) => own.scrollWidth") <= 360
    page.get_by_text("Compare them").click()
    expect(page.get_by_label("Second document", exact=True).first).to_have_value("page 10")
