import shutil

import pytest
from PIL import Image

from samehand.example.synthetic import write_corpus
from samehand.files.spreadsheet import read_csv
from samehand.report.write import write_report
from tests.report.pages import FIRST_HAND, KNOWN, SECOND_HAND, THIN
from tests.workflow.driving import run_here


@pytest.fixture(scope="session")
def odd_table(tmp_path_factory):
    """Two synthetic hands under awkward names, with a thin document, a blank clip and a wrong label."""
    folder = write_corpus(tmp_path_factory.mktemp("odd"), hands=2, documents=7, letters=5, samples=8, seed=3)
    hands = sorted(read_csv(folder / "truth.csv").groupby("hand")["document"].agg(list), key=len)
    names = dict(zip([*hands[0], *hands[1]], [*FIRST_HAND, *SECOND_HAND, THIN], strict=True))
    rows = [
        [name, path.parent.name, path.relative_to(folder).as_posix()]
        for document, name in names.items()
        for path in sorted((folder / document).glob("*/1.png" if name == THIN else "*/*.png"))
    ]
    shutil.move(folder / rows[0][2], folder / "wrong.png")
    rows[0][1:] = "Μ", "wrong.png"
    Image.new("L", (40, 40), 200).save(folder / "blank.png")
    rows.append([FIRST_HAND[0], "Α", "blank.png"])
    for name, table in ("letters", [["document", "letter", "image"], *rows]), ("known", KNOWN):
        (folder / f"{name}.tsv").write_text("\n".join(map("\t".join, table)), encoding="utf-8")
    return folder / "letters.tsv"


@pytest.fixture(scope="session")
def reported(odd_table, tmp_path_factory):
    """Runs the odd corpus with some settings, and returns the folder of its tables and report."""

    def reported(**settings):
        folder = tmp_path_factory.mktemp("results")
        run_here(odd_table, folder, **settings)
        write_report(folder, folder)
        return folder

    return reported


@pytest.fixture(scope="session")
def odd(reported, odd_table):
    return reported(known=odd_table.with_name("known.tsv"))


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("no chromium on PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def visit(browser):
    """Opens a report. The test fails on any console message, script error, dialog or further request."""
    faults, pages = [], []

    def visit(folder, **options):
        url = (folder / "report.html").as_uri()
        page = browser.new_page(viewport={"width": 1360, "height": 900}, **options)
        pages.append(page)
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("dialog", lambda dialog: (faults.append("a dialog opened"), dialog.dismiss()))
        page.on("request", lambda sent: sent.url.startswith((url, "data:")) or faults.append(sent.url))
        page.goto(url)
        return page

    yield visit
    for page in pages:
        page.close()
    assert faults == []
