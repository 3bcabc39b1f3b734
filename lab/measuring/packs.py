"""What one photograph costs against a large reference collection, and what `samehand.compare` costs.

    python -m lab.measuring.packs DATA [--only pack compare]

The pack has 10,000 synthetic vectors, five to a scribe. The photographs are of the set ``notaries``.
"""

import statistics
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import samehand
from lab.measuring.parts import run_parts
from lab.measuring.scale import synthetic_vectors
from lab.measuring.speed import Trial
from samehand.store.packs import PackedDocument, write_pack

_DOCUMENTS, _A_SCRIBE, _PAIRS = 10_000, 5, 5


def _photographs(data: Path) -> list[Path]:
    return sorted((data / "notaries" / "pages").absolute().iterdir())


def write_synthetic_pack(path: Path, count: int) -> None:
    """A pack of so many dated documents."""
    documents = [
        PackedDocument(f"{number:05}", f"scribe {number // _A_SCRIBE}", f"AD {year}", (year, year), True)
        for number in range(count)
        for year in [100 + number // _A_SCRIBE % 600]
    ]
    write_pack(path, "Synthetic", documents, list(synthetic_vectors(count)), [])


def pack(data: Path) -> Iterator[str]:
    """A whole first run, from the command's start to its exit, beside one without the pack."""
    with tempfile.TemporaryDirectory() as scratch:
        write_synthetic_pack(path := Path(scratch, "large.hands"), _DOCUMENTS)
        yield f"{_DOCUMENTS:,} documents, {path.stat().st_size / 1e6:.0f} MB"
        trial = Trial(Path(scratch), data, 1, 1, [])
        for name, options in ("without", ()), ("with", ("--reference", path)):
            cost = trial.cost("today", "run", _photographs(data)[0], "--out", name, *options)
            yield (
                f"{name} it: {cost.clock:.1f} s by the clock, {cost.processor:.1f} s of the processor, "
                f"{cost.megabytes:.0f} MB"
            )


def compare(data: Path) -> Iterator[str]:
    """The first call also imports, and loads the networks."""
    paths, seconds = _photographs(data), []
    for number in range(_PAIRS + 1):
        started = time.process_time()
        samehand.compare(*paths[4 * number : 4 * number + 2])
        seconds.append(time.process_time() - started)
    first, *later = seconds
    yield (
        f"Of the processor, the first call {first:.1f} s; then {statistics.median(later):.1f} s as a rule, "
        f"and at most {max(later):.1f}"
    )


if __name__ == "__main__":
    run_parts(__doc__, pack, compare)
