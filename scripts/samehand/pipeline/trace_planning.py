"""Work out which letters a run has to trace, and deal them into jobs."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from samehand.corpus.records import Sample
from samehand.grid import batches
from samehand.grid.batches import Sizing
from samehand.grid.traces import Entry
from samehand.pipeline.jobs import Job, RunFolder, image_stamp
from samehand.plurals import counted


def plan_tracing(
    run: RunFolder, samples: Sequence[Sample], index: Mapping[str, Entry], sizing: Sizing
) -> tuple[list[Sample], list[str]]:
    """Describe the jobs that trace what ``index`` lacks, with all of a page in one job.

    Returns the samples that they will trace, and the files that they will make.
    """
    untraced = [sample for sample in samples if sample.key not in index]
    by_image = defaultdict(list)
    for sample in {sample.key: sample for sample in untraced}.values():
        by_image[sample.image].append(sample)
    groups = list(by_image.values())
    stamps = [image_stamp(image) for image in by_image]
    sizes = [size for size, _ in stamps]
    seconds = [
        len(group) * batches.SECONDS_A_SAMPLE + size * batches.SECONDS_AN_IMAGE_BYTE
        for group, size in zip(groups, sizes, strict=True)
    ]
    jobs = []
    for number, images in enumerate(batches.deal_images([len(group) for group in groups], seconds, sizing)):
        pages = [{"stamp": stamps[i], "samples": [s.to_json() for s in groups[i]]} for i in sorted(images)]
        run.write(f"trace/{number}", {"images": pages})
        count = sum(len(groups[image]) for image in images)
        # A photograph takes some twenty times its file's size once decoded, and is copied on the way.
        page = max(sizes[image] for image in images) * 50 / 1e6
        megabytes = batches.BASE_MEGABYTES + count * batches.MEGABYTES_A_SAMPLE + page
        jobs.append(Job(f"Trace {counted(count, 'letter')}", sum(seconds[i] for i in images), megabytes))
    run.write_jobs("trace", jobs)
    return untraced, [run.trace_file(number) for number in range(len(jobs))]
