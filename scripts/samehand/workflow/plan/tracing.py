"""Work out which letters a run has to trace, and deal them into jobs."""

from collections.abc import Mapping, Sequence

from samehand.corpus.samples import Sample
from samehand.outline.manner import (
    awaited_votes,
    decided_together,
    depends_on_corpus,
    kind_by_key,
    manners_by_key,
)
from samehand.plurals import counted
from samehand.settings import Settings
from samehand.store.runs import Job, RunFolder
from samehand.store.traces import Entry
from samehand.workflow.plan import batches
from samehand.workflow.plan.batches import Sizing
from samehand.workflow.records import FileStamp, TraceBatch


def plan_tracing(
    run: RunFolder, samples: Sequence[Sample], index: Mapping[str, Entry], sizing: Sizing
) -> tuple[list[Sample], list[str]]:
    """Describe the jobs that trace what ``index`` lacks, with all of a document and of a page in one job.

    Returns the samples that they will trace, and the files that they will make. If new samples overturn
    their document's manner, its job traces the others again too.
    """
    settings, votes = run.settings(), {key: entry.vote for key, entry in index.items()}
    kind = kind_by_key(samples, votes)
    work, doubtful = [], []
    for group in decided_together(samples):
        if due := _due(group, index, settings, kind):
            work.append((group, due))
        elif depends_on_corpus(group, votes, settings):
            doubtful += group
    at_stake = [*doubtful, *(sample for group, _ in work for sample in group)] if work else []
    stamps = {image: FileStamp.of(image) for image in {sample.image for sample in at_stake}}

    def save_batch(own: Sequence[Sample], number: int) -> None:
        stored = {s.key: (index[s.key].vote, index[s.key].manner) for s in own if s.key in index}
        run.save(TraceBatch(own, {str(s.image): stamps[s.image] for s in own}, stored, kind), number)

    counts = [len({sample.key for sample in due}) for _, due in work]
    file_sizes = [[stamps[image].size for image in {sample.image for sample in due}] for _, due in work]
    seconds = [
        count * batches.SECONDS_A_SAMPLE + sum(sizes) * batches.SECONDS_AN_IMAGE_BYTE
        for count, sizes in zip(counts, file_sizes, strict=True)
    ]
    jobs = []
    for number, dealt in enumerate(batches.deal_images(counts, seconds, sizing)):
        own = [sample for i in sorted(dealt) for sample in work[i][0]]
        save_batch(own, number)
        # A photograph takes some twenty times its file's size once decoded, and is copied on the way.
        page = max(max(file_sizes[i]) for i in dealt) * 50 / 1e6
        megabytes = batches.BASE_MEGABYTES + len(own) * batches.MEGABYTES_A_SAMPLE + page
        message = f"Trace {counted(sum(counts[i] for i in dealt), 'letter')}"
        jobs.append(Job(message, sum(seconds[i] for i in dealt), megabytes))
    if jobs:  # One more batch has no job. It is traced only if the new votes change the kind of the corpus.
        save_batch(doubtful, len(jobs))
    run.write_jobs("trace", jobs)
    untraced = [sample for _, due in work for sample in due]
    return untraced, [run.trace_file(number) for number in range(len(jobs))]


def _due(group: Sequence[Sample], index: Mapping[str, Entry], settings: Settings, kind: str) -> list[Sample]:
    """The new samples; failing that, those whose vote is needed; or else those whose manner has changed."""
    if new := [sample for sample in group if sample.key not in index]:
        return new
    votes = {sample.key: index[sample.key].vote for sample in group}
    if awaited := awaited_votes(group, votes):
        return [sample for sample in group if sample.key in awaited]
    manners = manners_by_key(group, votes, settings, kind)
    return [sample for sample in group if index[sample.key].manner != manners[sample.key]]
