"""The rule ``trace``: from a batch of whole documents to one trace file."""

from pathlib import Path

import cv2

from samehand.corpus.samples import Clip
from samehand.grid.selection import Label
from samehand.outline.documents import Cutting, Traced, trace_samples
from samehand.store.gallery import make_thumbnail
from samehand.store.runs import RunFolder, load_record
from samehand.store.traces import Trace, trace_recipe, write_traces
from samehand.workflow.messages import noting_progress
from samehand.workflow.records import TraceBatch


def trace(run: RunFolder, source: Path, target: Path) -> None:
    """Trace one batch. A letter that cannot be used is stored with the reason."""
    trace_batch(run, load_record(source, TraceBatch), target)


def trace_batch(run: RunFolder, batch: TraceBatch, target: Path) -> None:
    """Write the trace file ``target``."""
    cv2.setNumThreads(1)  # The scheduler gave this job one core.
    settings, samples = run.settings(), batch.samples
    results = trace_samples(samples, settings, batch.stored, batch.corpus)
    made = [
        (cutting.sample, _to_store(cutting, traced))
        for cutting, traced in noting_progress(results, len(samples))
    ]
    for path in dict.fromkeys(sample.image for sample, _ in made):
        batch.stamps[str(path)].require(path)
    # Registration reads one letter at a time, so keep each letter's rows together.
    made.sort(key=lambda pair: (pair[0].letter, pair[0].document))
    write_traces(target, trace_recipe(settings), [pair[1] for pair in made])


def _to_store(cutting: Cutting, traced: Traced) -> Trace:
    """Each sample keeps the warnings about itself and its image, so that they last as long as it does."""
    label = Label.of(cutting.sample)
    reason, warnings = label.unnamed(traced.reason), tuple(map(label.unnamed, cutting.warnings))
    jpeg, scale = make_thumbnail(cutting.clip.pixels) if isinstance(cutting.clip, Clip) else (b"", (1.0, 1.0))
    return Trace(label.key, traced.outline, reason, warnings, jpeg, scale, traced.vote, traced.manner)
