"""Time whole runs of the workflow on synthetic corpora, for the benchmarks of scale and of speed."""

import compileall
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import samehand
from samehand.example.synthetic import write_corpus

#: The paper's corpus has 46 documents. With ten letters and about 22 samples of each they hold 10,000.
PAPER_DOCUMENTS = 46
LETTERS = 10
SAMPLES = 22


@dataclass(frozen=True)
class Timing:
    """One run. ``megabytes`` is the peak of its largest process; ``jobs`` has each job's seconds and peak."""

    seconds: float
    megabytes: float
    jobs: dict[str, list[tuple[float, float]]]
    summary: dict[str, Any]

    def describe(self) -> str:
        """A line on each rule."""
        return "\n".join(
            f"    {rule:<10}{len(jobs):>4} jobs {sum(job[0] for job in jobs):>8.1f} s in all"
            f"{max(job[1] for job in jobs):>7.0f} MB at most"
            for rule, jobs in self.jobs.items()
        )


def make_corpus(folder: Path, documents: int, samples: int = SAMPLES) -> Path:
    """A synthetic corpus with about five documents to a hand. One that is already there is used again."""
    corpus = folder / f"corpus-{documents}-{samples}"
    if not (corpus / "truth.csv").exists():
        hands = max(1, documents // 5)
        write_corpus(corpus, hands=hands, documents=documents, letters=LETTERS, samples=samples, seed=0)
    return corpus


def timed_run(corpus: Path, results: Path, cores: int, *options: str, source: Path | None = None) -> Timing:
    """Time ``samehand run`` from its start to its exit, with the kernel and bytecode compiled beforehand.

    ``source`` is a folder with another version of the package, which is then the one that runs.
    """
    environment = os.environ | ({"PYTHONPATH": str(source)} if source else {})
    warm_up = "from samehand.registration.compare import warm_up; warm_up()"
    subprocess.run([sys.executable, "-c", warm_up], env=environment, check=True)
    compileall.compile_dir(source or Path(samehand.__file__).parent, quiet=1)
    words = ["-m", "samehand", "run", str(corpus), "--out", str(results), "--cores", str(cores), *options]
    # A process inherits its parent's peak memory, so start the run from a small one that measures it.
    launcher = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], stdout=sys.stderr, check=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    earlier = set(results.glob("work/runs/*"))
    with tempfile.TemporaryFile("w+") as log:
        started = time.perf_counter()
        done = subprocess.run(
            [sys.executable, "-c", launcher, sys.executable, *words],
            stdout=subprocess.PIPE,
            stderr=log,
            env=environment,
        )
        seconds = time.perf_counter() - started
        if done.returncode:
            log.seek(0)
            raise SystemExit(log.read())
    jobs = defaultdict(list)
    for run in set(results.glob("work/runs/*")) - earlier:
        for path in sorted(run.glob("logs/*.log"), key=os.path.getmtime):
            figures = re.findall(r"Done in (\S+) s, with at most (\S+) MB", path.read_text(encoding="utf-8"))
            jobs[path.stem.partition("-")[0]] += [(float(took), float(peak)) for took, peak in figures]
    megabytes = int(done.stdout) * (1 if sys.platform == "darwin" else 1024) / 1e6
    return Timing(seconds, megabytes, dict(jobs), json.loads((results / "run.json").read_bytes()))
