"""The time and memory of whole commands.

    python -m lab.measuring.speed DATA [--only photographs added letters memory sizes] [--beside COMMIT]

Each time is the median of the repeats. With --beside, that commit of a clone takes turns with today's code.
All but the 40 photographs, which are from DATA, is synthetic. Most time goes into first runs on 1,000
photographs, which ``--only added --keep FOLDER`` needs only once.
"""

import argparse
import compileall
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image

import samehand
from samehand.example.pages import Setup, draw_page
from samehand.example.synthetic import corpus_scribes, write_corpus

TODAY = Path(samehand.__file__).parents[1]
_SETS = "notaries", "iliad", "books/leiden", "books/voynich"
_A_HAND = 5
# A process inherits its parent's peak memory, so a small one starts the command and measures it.
_LAUNCHER = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], stdout=sys.stderr, check=True);"
    "use = resource.getrusage(resource.RUSAGE_CHILDREN); print(use.ru_utime + use.ru_stime, use.ru_maxrss)"
)


class Cost(NamedTuple):
    """Seconds by the clock, seconds of the processor in all processes, and the largest one's megabytes."""

    clock: float
    processor: float
    megabytes: float


@dataclass(frozen=True)
class Trial:
    """Where the inputs and results are kept, and how the commands are run."""

    folder: Path
    data: Path
    cores: int
    repeats: int
    sizes: list[int]
    commit: str | None = None

    @property
    def versions(self) -> dict[str, Path]:
        """The folder of the package of each."""
        return {"today": TODAY} | (
            {self.commit: self.folder / self.commit / "scripts"} if self.commit else {}
        )

    def prepare(self) -> None:
        """Unpack the ``commit``, and compile the bytecode and the kernel of each, before any timing."""
        if self.commit:
            archive = subprocess.check_output(["git", "archive", self.commit], cwd=TODAY.parent)
            (self.folder / self.commit).mkdir(exist_ok=True)
            subprocess.run(["tar", "-x", "-C", self.folder / self.commit], input=archive, check=True)
        for source in self.versions.values():
            compileall.compile_dir(source, quiet=1)
            warm_up = "from samehand.registration.compare import warm_up; warm_up()"
            subprocess.run([sys.executable, "-c", warm_up], env=_with(source), check=True)

    def cost(self, version: str, *words: object) -> Cost:
        """That of a ``samehand`` command, from its start to its exit."""
        command = [sys.executable, "-c", _LAUNCHER, sys.executable, "-m", "samehand", *map(str, words)]
        started = time.perf_counter()
        done = subprocess.run(
            command, capture_output=True, cwd=self.folder, env=_with(self.versions[version])
        )
        if done.returncode:
            raise SystemExit(done.stderr.decode(errors="replace"))
        processor, peak = map(float, done.stdout.split())
        return Cost(
            time.perf_counter() - started, processor, peak * (1 if sys.platform == "darwin" else 1024) / 1e6
        )

    def run(self, version: str, corpus: Path, *options: str, afresh: bool = False) -> Cost:
        """That of a run, into the results that this version has of the corpus."""
        results = corpus.with_name(f"{corpus.name}.{version}")
        if afresh:
            shutil.rmtree(results, ignore_errors=True)
        return self.cost(version, "run", corpus, "--out", results, "--cores", self.cores, *options)

    def beside(self, title: str, corpus: Path, change: Callable[[], object] | None = None) -> str:
        """A row on first runs of each version, or on reruns after a ``change``."""
        rounds = []
        for _ in range(self.repeats):
            if change:
                change()
            rounds.append([self.run(version, corpus, afresh=not change) for version in self.versions])
        costs = (Cost(*map(statistics.median, zip(*own, strict=True))) for own in zip(*rounds, strict=True))
        return f"{title}: " + "; ".join(
            f"{version} {cost.clock:.1f} s by the clock, {cost.processor:.1f} of the processor, "
            f"{cost.megabytes:.0f} MB"
            for version, cost in zip(self.versions, costs, strict=True)
        )

    def small_pages(self, count: int, more: int = 0) -> Path:
        """A folder of so many small synthetic pages, and ``more``."""
        pages = self.folder / f"pages-{count}"
        pages.mkdir(exist_ok=True)
        scribes = list(corpus_scribes(hands=(count + more) // _A_HAND + 1, letters=10, seed=1).values())
        for number in range(count + more):
            if not (path := pages / f"{number:05}.jpg").exists():
                page = draw_page(
                    scribes[number // _A_HAND], number, Setup(24, backing=None), lines=6, line_length=16
                )
                Image.fromarray(page.pixels).save(path, quality=85)
        return pages

    def add_page(self, count: int) -> Path:
        """One page more than that folder has had so far."""
        return self.small_pages(count, len(list(self.small_pages(count).iterdir())) - count + 1)


def _with(source: Path) -> dict[str, str]:
    return os.environ | {"PYTHONPATH": str(source)}


def photographs(trial: Trial) -> Iterator[str]:
    """Ten from each of four sets."""
    (pages := trial.folder / "photographs").mkdir(exist_ok=True)
    for name in _SETS:
        own = sorted((trial.data / name).rglob("*.jpg"))
        for number in range(10):
            shutil.copy(own[number * len(own) // 10], pages / f"{Path(name).name}-{number}.jpg")
    yield trial.beside("A run on 40 photographs", pages)


def added(trial: Trial) -> Iterator[str]:
    """To the largest of the sizes, with all pairs compared."""
    pages = trial.small_pages(count := max(trial.sizes))
    for version in trial.versions:
        trial.run(version, pages)
    yield trial.beside(f"One photograph added to {count:,}", pages, lambda: trial.add_page(count))


def letters(trial: Trial) -> Iterator[str]:
    """The paper's corpus has 46 documents and some 10,000 letters."""
    if not ((corpus := trial.folder / "letters") / "truth.csv").exists():
        write_corpus(corpus, hands=9, documents=46, letters=10, samples=22, seed=0)
    yield trial.beside("The paper-sized corpus of marked letters", corpus)


def memory(trial: Trial) -> Iterator[str]:
    """Of today's code alone."""
    import pypdfium2

    book, blanks = pypdfium2.PdfDocument.new(), trial.folder / "blanks"
    for _ in range(20_000):
        book.new_page(595, 842).close()
    book.save(trial.folder / "book.pdf")
    blanks.mkdir(exist_ok=True)
    for number in range(5000):
        Image.fromarray(np.full((300 + number % 100, 300 + number // 100), 200, np.uint8)).save(
            blanks / f"{number}.png"
        )
    for title, corpus, *options in (
        ("-n on a PDF of 20,000 pages", trial.folder / "book.pdf", "-n"),
        ("A run on 5,000 blank photographs", blanks),
    ):
        cost = trial.run("today", corpus, *options, afresh=True)
        yield f"{title}: {cost.megabytes:,.0f} MB in the largest process, {cost.clock:.0f} s"


def sizes(trial: Trial) -> Iterator[str]:
    """Today's commands alone, once each."""
    for count in trial.sizes:
        pages = trial.small_pages(count)
        costs = {
            "check": trial.cost("today", "check", pages),
            "run": trial.run("today", pages, afresh=True),
            "nothing new": trial.run("today", pages),
            "one added": trial.run("today", trial.add_page(count)),
        }
        times = (f"{name} {cost.clock:.1f} s ({cost.processor:.1f})" for name, cost in costs.items())
        yield f"{count:,} small photographs, by the clock (and of the processor): {', '.join(times)}"


PARTS = {part.__name__: part for part in (photographs, letters, memory, sizes, added)}


def main() -> None:
    """Print a line for each measurement."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, metavar="DATA")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--sizes", nargs="+", type=int, default=[10, 100, 1000])
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--cores", type=int, default=2)
    parser.add_argument("--beside", metavar="COMMIT", help="another version to time")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="work here, and keep what is made")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = (given.keep or Path(scratch)).absolute()
        folder.mkdir(parents=True, exist_ok=True)
        trial = Trial(folder, given.data, given.cores, given.repeats, given.sizes, given.beside)
        trial.prepare()
        for name in given.only:
            for line in PARTS[name](trial):
                print(line, flush=True)


if __name__ == "__main__":
    main()
