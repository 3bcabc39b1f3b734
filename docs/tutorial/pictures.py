"""Follow the tutorial in Chromium and remake its pictures: ``python docs/tutorial/pictures.py``.

It prints what each run said and the sentences to cite, so that the tutorial's text can be checked.
"""

import io
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, expect, sync_playwright

from samehand.example.book import CHANGE, LINES
from samehand.example.pages import Setup, line_top

SAMEHAND = sys.executable, "-m", "samehand"
_PATIENCE = 600_000
_WRITING = Setup(letter_height=26)  # As in the example's book.


def picture(page: Page, name: str) -> None:
    """Save the window, once all in it has arrived."""
    expect(page.locator(".stage[aria-busy=true]")).to_have_count(0)
    page.wait_for_timeout(2500)

    shown = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    shown.save(Path(__file__).with_name(f"{name}.webp"), quality=80, method=6)


def press(page: Page, name: str) -> None:
    """Click the button whose name begins so."""
    page.get_by_role("button", name=name).first.click()


def run(page: Page) -> None:
    """Press Run, and wait for the end."""
    press(page, "Run")
    expect(page.get_by_text("The run has finished")).to_be_visible()
    print(page.locator("#notices pre").text_content(), end="\n\n")
    press(page, "Dismiss")


def drag(page: Page, *corners: tuple[float, float]) -> None:
    """Drag between two points of the photograph."""
    expect(page.locator(".stage").first).to_have_attribute("aria-busy", "false")
    canvas = page.locator(".stage [role=img]").first
    view, frame = json.loads(canvas.get_attribute("data-view")), canvas.bounding_box()
    middle = complex(frame["x"] + frame["width"] / 2, frame["y"] + frame["height"] / 2)
    start, end = (
        middle + (complex(*corner) - complex(*view["centre"])) * view["scale"] for corner in corners
    )
    page.mouse.move(start.real, start.imag)
    page.mouse.down()
    page.mouse.move(end.real, end.imag, steps=2)
    page.mouse.up()


def follow(page: Page) -> None:
    """The steps of the tutorial."""
    run(page)
    picture(page, "photographs")

    page.get_by_role("link", name="3.jpg").click()
    press(page, "Region as a document")
    drag(page, (15, line_top(CHANGE, _WRITING)), (580, line_top(LINES + 0.3, _WRITING)))
    page.keyboard.type("3b\n")
    expect(page.get_by_role("status")).to_contain_text("Saved")
    run(page)
    picture(page, "region")

    page.get_by_role("link", name="Compare").click()
    page.get_by_label("First document", exact=True).first.select_option("3b")
    page.get_by_label("Second document", exact=True).first.select_option("4")
    expect(page.locator("blockquote")).to_contain_text("3b and 4")
    print(page.locator("blockquote").text_content(), end="\n\n")
    press(page, "Point out a form")
    drag(page, (34, line_top(CHANGE + 0.15, _WRITING)), (66, line_top(CHANGE + 0.88, _WRITING)))
    expect(page.get_by_text("Looking…")).to_have_count(0)
    picture(page, "compare")

    press(page, "Undo")
    page.get_by_role("link", name="Book").click()
    press(page, "Make a book of all")
    page.keyboard.type("Synthetic codex\n")
    expect(page.get_by_role("heading", name="Synthetic codex")).to_be_visible()
    run(page)
    print(page.locator("blockquote").text_content())
    picture(page, "book")


def main() -> None:
    """Write the example, open its book, and follow the tutorial."""
    expect.set_options(timeout=_PATIENCE)
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        subprocess.run([*SAMEHAND, "example", "example"], cwd=scratch, check=True, capture_output=True)
        words = *SAMEHAND, "open", "example/book", "--out", "results", "--port", "0", "--no-browser"
        with subprocess.Popen(words, cwd=scratch, stdout=subprocess.PIPE, text=True) as server:
            try:
                browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
                page = browser.new_page(viewport={"width": 1120, "height": 720})
                page.goto(server.stdout.readline().strip())
                follow(page)
            finally:
                server.terminate()


if __name__ == "__main__":
    main()
