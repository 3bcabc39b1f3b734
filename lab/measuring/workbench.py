"""How long the workbench takes to show a large folder, to save an edit, and to show a very large photograph.

    python -m lab.measuring.workbench [--photographs 1000] [--marks 10000] [--finds 0] [--keep FOLDER]

The photographs are synthetic JPEGs of 6 megapixels, with one of 100. It needs Chromium and 1.5 GB of disk.
With --finds, they have the results of a run that found so many letters on each.
"""

import argparse
import io
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import numpy as np
from PIL import Image
from playwright.sync_api import Page, expect, sync_playwright

from samehand.example.pages import Setup, draw_page
from samehand.example.synthetic import corpus_scribes
from samehand.results.folder import ResultsFolder
from samehand.store.files import write_json

_EDITS = 15
_ALL_IN_VIEW_LOADED = """async () => {
  for (;;) {
    const images = [...document.querySelectorAll(".card img")];
    const inView = images.filter((image) => image.getBoundingClientRect().top < innerHeight);
    if (inView.length && inView.every((image) => image.naturalWidth)) return inView.length;
    await new Promise(requestAnimationFrame);
  }
}"""
_SHARP = """async () => {
  while (!document.querySelector(".stage[aria-busy=false]")) await new Promise(requestAnimationFrame);
}"""
_TIMED_EDIT = """async ([name, values]) => {
  const main = document.querySelector("script[type=module]");
  const { edit, saving } = await import(new URL("edits.js", main.src));
  const start = performance.now();
  const shown = edit(name, name, values);
  if (!(await saving())) throw new Error(document.getElementById("alert").textContent);
  const saved = performance.now();
  await shown;
  return [(saved - start) / 1000, (performance.now() - start) / 1000];
}"""
_FRAMES = """async () => {
  const canvas = document.querySelector(".stage canvas");
  const times = [];
  for (let frame = 0; frame < 180; frame++) {
    const at = { clientX: 500 + 300 * Math.sin(frame / 15), clientY: 450, deltaY: frame < 90 ? -15 : 15 };
    canvas.dispatchEvent(new WheelEvent("wheel", { ...at, cancelable: true }));
    await new Promise(requestAnimationFrame);
    times.push(performance.now());
  }
  return times;
}"""


def make_folder(folder: Path, photographs: int, marks: int) -> None:
    """Photographs that differ only in their last bytes, and marks on the first of them."""
    scribe = corpus_scribes(hands=1, letters=20, seed=0)["scribe-01"]
    page = draw_page(scribe, 0, Setup(letter_height=60), lines=26, line_length=28)
    folder.mkdir(parents=True, exist_ok=True)
    for stale in (*folder.glob("*.csv"), *folder.glob("*.yaml")):
        stale.unlink()
    if not (folder / "roll.jpg").exists():
        Image.fromarray(page.pixels).save(file := io.BytesIO(), "JPEG", quality=85)
        for number in range(photographs - 1):
            (folder / f"{number}.jpg").write_bytes(b"%s%d" % (file.getvalue(), number))
        Image.fromarray(np.tile(page.pixels, (3, 7, 1))[:8000, :12500]).save(folder / "roll.jpg", quality=85)
    rows = [
        f"{number}.jpg,{box.letter},{box.x},{box.y},{box.width},{box.height}\n"
        for number in range(min(photographs - 1, 1 + marks // 200))
        for box in page.boxes[:200]
    ]
    (folder / "marks.csv").write_text("".join(["image,letter,x,y,width,height\n", *rows[:marks]]), "utf-8")


def write_finds(folder: Path, results: Path, count: int) -> None:
    """Results with nothing but ``count`` finds on each photograph, in rows of twenty."""
    ResultsFolder(results).create()
    rows = ["document,letter,image,x,y,width,height,confidence,id\n"]
    for number, path in enumerate(folder.glob("*.jpg")):
        for place in range(count):
            x, y, letter = 300 + 80 * (place % 20), 150 + 105 * (place // 20), chr(ord("α") + place % 24)
            name = f"f{number:06x}{0:08x}.{x:x}.{y:x}.3c.3c"
            rows.append(f"{path.stem},{letter},{path},{x},{y},60,60,0.9,{name}\n")
    (results / "found.csv").write_text("".join(rows), "utf-8")
    summary = {"files": {"found.csv": ""}, "settings": {"pages": str(folder)}, "versions": {"samehand": ""}}
    write_json(results / "run.json", summary)


def time_edits(page: Page, folder: Path) -> None:
    """Each kind of edit, from the page's request to the answer that it is on disk."""
    edits = {
        "mark": lambda n: {"image": "0.jpg", "letter": "α", "box": [10 + 40 * n, 5, 30, 30]},
        "region": lambda n: {"image": "1.jpg", "to": [10 + 40 * n, 5, 30, 30]},
        "turn": lambda n: {"images": [f"{n + 2}.jpg"], "by": 90},
        "known": lambda n: {"document": str(n), "date": f"{200 + n} BC"},
    }
    for name, values in edits.items():
        saved, shown = zip(
            *(page.evaluate(_TIMED_EDIT, [name, values(n)]) for n in range(_EDITS)), strict=True
        )
        print(
            f"  {name:<7} saved in {median(saved):.3f} s (worst {max(saved):.3f}), shown {median(shown):.3f}"
        )
    data, start = (folder / "marks.csv").read_bytes(), time.perf_counter()
    with tempfile.TemporaryFile(dir=folder.parent, buffering=0) as file:
        file.write(data)
        os.fsync(file.fileno())
    print(f"  merely writing marks.csv to this disk takes {time.perf_counter() - start:.3f} s")


def time_viewer(page: Page, address: str) -> None:
    """The photograph of 100 megapixels: until it is sharp, and the frames of a zoom in and out."""
    start = time.perf_counter()
    page.goto(f"{address}#photograph?image=roll.jpg")
    page.evaluate(_SHARP)
    print(f"100 megapixels: sharp after {time.perf_counter() - start:.2f} s")
    frames = np.diff(page.evaluate(_FRAMES))
    print(f"  frames: median {np.median(frames):.0f} ms, 95% within {np.quantile(frames, 0.95):.0f} ms")


def measure(folder: Path, results: Path) -> None:
    """Start the command, and time it from a browser that is already open."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1360, "height": 900})
        words = ["-m", "samehand", "open", str(folder), "--out", str(results), "--port", "0", "--no-browser"]
        start = time.perf_counter()
        with subprocess.Popen([sys.executable, *words], stdout=subprocess.PIPE, text=True) as server:
            try:
                address = server.stdout.readline().strip()
                listening = time.perf_counter() - start
                page.goto(address)
                thumbnails = page.evaluate(_ALL_IN_VIEW_LOADED)
                print(
                    f"First page, with its {thumbnails} thumbnails: {time.perf_counter() - start:.2f} s "
                    f"from the command's start, which listens after {listening:.2f} s"
                )
                time_edits(page, folder)
                time_viewer(page, address)
                expect(page.get_by_role("alert")).to_be_hidden()
            finally:
                server.terminate()
        print(f"Peak memory: {resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024:,.0f} MB")


def main() -> None:
    """Make the folder, and measure."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--photographs", type=int, default=1000)
    parser.add_argument("--marks", type=int, default=10_000)
    parser.add_argument("--finds", type=int, default=0)
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="keep the photographs here for next time")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = (arguments.keep or Path(scratch)).absolute() / f"workbench-{arguments.photographs}"
        make_folder(folder, arguments.photographs, arguments.marks)
        if arguments.finds:
            write_finds(folder, Path(scratch, "results"), arguments.finds)
        print(
            f"{arguments.photographs:,} photographs, {arguments.marks:,} marks, {arguments.finds} finds each"
        )
        measure(folder, Path(scratch, "results"))


if __name__ == "__main__":
    main()
