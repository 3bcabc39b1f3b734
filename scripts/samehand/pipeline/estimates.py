"""What a run will cost, from its counts alone, before any of it is done."""

from collections import Counter, defaultdict

from samehand.grid import batches
from samehand.grid.shortlist import STRANGERS
from samehand.pipeline.jobs import Job, RunFolder
from samehand.pipeline.material import Material
from samehand.settings import Settings

_FINDS_OF_A_LETTER = 20  # In a photograph that is still to be searched.
_SECONDS_A_PHOTOGRAPH = 0.2
# A run is very long from this many seconds of one core on.
_LONG = 1800


def plan_last_rules(run: RunFolder, material: Material, settings: Settings) -> list[str]:
    """Describe the attribution and the report. Returns what to say if all pairs would take very long."""
    counts = Counter((sample.document, sample.letter) for sample in material.corpus.samples)
    for letter in {sample.letter for sample in material.teachers}:
        for leaf in material.leaves:
            counts[leaf.document, letter] += _FINDS_OF_A_LETTER
    sizes = defaultdict(list)
    for (_, letter), count in counts.items():
        sizes[letter].append(min(count, settings.max_samples))
    documents, samples = len(material.corpus.documents), sum(map(sum, sizes.values()))
    share = (
        min(1.0, 2 * (settings.shortlist + STRANGERS + 1) / max(documents, 1)) if settings.shortlist else 1.0
    )
    cells = share * (sum(len(own) ** 2 for own in sizes.values()) + documents**2) / 2
    pairs = share * sum(sum(own) ** 2 for own in sizes.values()) / 2

    megabytes = batches.BASE_MEGABYTES + cells * 1.5e-3 + samples * batches.MEGABYTES_A_SAMPLE / 4
    megabytes += len(material.leaves) / 2 + len(material.leaves) ** 2 * 1e-4
    on_pages = len(material.leaves) * _SECONDS_A_PHOTOGRAPH
    attribution = Job("Find the hands", 2 + cells * 2e-4 + pairs * 5e-8 + on_pages, megabytes)
    run.write_jobs("attribute", [attribution])
    run.write_jobs("report", [Job("Write the report", 3 + cells * 2e-5 + samples * 3e-4, megabytes)])
    seconds = attribution.seconds + pairs * batches.SECONDS_A_PAIR + cells * batches.SECONDS_A_CELL
    if settings.shortlist or seconds < _LONG:
        return []
    return [
        f"Comparing all pairs of {documents:,} documents takes about {seconds / 3600:.1f} hours of one "
        f"core and {pairs * 8e-9:.1f} GB of disk, less what is stored already. With "
        "--config shortlist=20, each is compared with its 20 likeliest partners only."
    ]
