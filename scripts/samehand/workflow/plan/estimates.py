"""What a run will cost, from its counts alone, before any of it is done."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass

from samehand.corpus.material import Material
from samehand.grid.shortlist import RANDOM_PARTNERS
from samehand.settings import Settings
from samehand.store.runs import Job, RunFolder
from samehand.workflow.plan import batches

_FINDS_OF_A_LETTER = 20  # In a photograph that is still to be searched.
_SECONDS_A_PHOTOGRAPH = 0.01
# A run is very long from this many seconds of one core on.
_LONG = 1800


@dataclass(frozen=True)
class Workload:
    """The ``samples`` after the cap, the ``cells`` of the grid, and the ``pairs`` of letters in those.

    ``share`` is that of all pairs of documents which is compared.
    """

    documents: int
    samples: int
    cells: int
    pairs: int
    share: float

    @classmethod
    def of(cls, material: Material, settings: Settings) -> "Workload":
        """Exact for marks and all pairs. What will be found, and what will be shortlisted, is a guess."""
        counts = Counter((sample.document, sample.letter) for sample in material.corpus.samples)
        searched = [photo for photo in material.photos if not photo.fault]
        for letter in {sample.letter for sample in material.training_marks}:
            for photo in searched:
                counts[photo.document, letter] += _FINDS_OF_A_LETTER
        sizes = defaultdict(list)
        for (_, letter), count in counts.items():
            sizes[letter].append(min(count, settings.max_samples))
        documents = len(material.corpus.documents)
        partners = 2 * (settings.shortlist + RANDOM_PARTNERS) if settings.shortlist else documents
        share = min(1.0, partners / max(documents - 1, 1))
        cells = pairs = 0.0
        for own in sizes.values():
            within = sum(math.comb(size, 2) for size in own)
            cells += len(own) + share * math.comb(len(own), 2)
            pairs += within + share * (math.comb(sum(own), 2) - within)
        return cls(documents, sum(map(sum, sizes.values())), round(cells), round(pairs), share)

    @property
    def registration_seconds(self) -> float:
        """On one core, with nothing stored."""
        return self.pairs * batches.SECONDS_A_PAIR + self.cells * batches.SECONDS_A_CELL

    @property
    def rows(self) -> float:
        """What the tables grow with: one row for each cell, and one for each pair of documents."""
        return self.cells + self.share * math.comb(self.documents, 2)

    @property
    def attribution_seconds(self) -> float:
        """On one core."""
        return 2 + self.rows * 2e-5 + self.cells * 2e-4 + self.pairs * 5e-8

    def advice(self, settings: Settings) -> list[str]:
        """What to say if all pairs would take very long."""
        seconds = self.registration_seconds + self.attribution_seconds
        if settings.shortlist or seconds < _LONG:
            return []
        return [
            f"Comparing all pairs of {self.documents:,} documents takes about {seconds / 3600:.1f} hours of "
            f"one core and {self.pairs * 8e-9:.1f} GB of disk, less what is stored already. With "
            "--config shortlist=20, each is compared with its 20 likeliest partners only."
        ]


def search_seconds(material: Material) -> float:
    """What all the jobs on photographs take on one core, with nothing stored."""
    photographs, marks = sum(not photo.fault for photo in material.photos), len(material.training_marks)
    finding = batches.learning_seconds(marks) + photographs * batches.SECONDS_TO_SEARCH
    return photographs * (batches.SECONDS_TO_READ + batches.SECONDS_TO_DESCRIBE) + (finding if marks else 0)


def plan_last_rules(run: RunFolder, material: Material, settings: Settings) -> list[str]:
    """Describe the two schemes and the report. Returns what to say if all pairs would take very long."""
    work, photographs = Workload.of(material, settings), len(material.photos)
    megabytes = batches.BASE_MEGABYTES + work.rows * 1.5e-3 + work.samples * batches.MEGABYTES_A_SAMPLE / 4
    megabytes += photographs * 0.1
    attribution = work.attribution_seconds + photographs * _SECONDS_A_PHOTOGRAPH
    run.write_jobs("attribute", [Job("Find the hands", attribution, megabytes)])
    run.write_jobs("paper", [Job("Apply the paper's scheme", work.attribution_seconds, megabytes)])
    run.write_jobs("report", [Job("Write the report", 3 + work.rows * 2e-5 + work.samples * 3e-4, megabytes)])
    return work.advice(settings)
