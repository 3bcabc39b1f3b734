"""What only a run's reading tells: other tools' marks, which are shown but never edited, and marks' ids."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

from samehand.corpus.companions.rows import kind_of
from samehand.corpus.formats.recognition import MARKUP, TABLES
from samehand.corpus.letters.marked import survey_corpus
from samehand.corpus.letters.sharing import upright_boxes
from samehand.corpus.regions import Region
from samehand.errors import SamehandError
from samehand.files.listing import suffix_of
from samehand.files.spelling import clean_name
from samehand.settings import Settings
from samehand.workbench.fields import Rect
from samehand.workbench.project.folder import LAYOUTS
from samehand.workbench.project.marks import Placed, rect_of


@dataclass(frozen=True, eq=False)
class OtherMarks:
    """The marks by photograph, or the ``fault`` that keeps them from being read.

    ``ids`` has, by photograph and box, the id of each mark, ours too.
    """

    marks: dict[str, tuple[Placed, ...]] = field(default_factory=dict)
    ids: dict[str, dict[Rect, str]] = field(default_factory=dict)
    fault: str = ""


def may_hold_marks(names: Iterable[str]) -> list[str]:
    """Those files of a folder that are not the workbench's own, and may be annotations."""
    ours = {f"{table}.csv" for table in (*LAYOUTS, "truth")}
    kinds = (*MARKUP, *TABLES, ".txt")
    return [name for name in names if suffix_of(name) in kinds and name not in ours and not kind_of(name)]


def read_other_marks(root: Path, settings: Settings, images: Collection[str]) -> OtherMarks:
    """Read the folder as a run does. That takes a digest of every marked photograph, so it may be slow."""
    try:
        corpus = survey_corpus(
            root, replace(settings, documents=(), exclude_documents=(), exclude_samples=())
        )
    except SamehandError as error:
        return OtherMarks(fault=str(error))
    samples = [sample for sample in corpus.samples if sample.region]
    marks, ids = defaultdict(list), defaultdict[str, dict[Rect, str]](dict)
    for sample, (left, top, right, bottom) in zip(samples, upright_boxes(samples), strict=True):
        if (image := clean_name(str(sample.image).removeprefix(f"{root}/"))) not in images:
            continue
        box = rect_of(Region((left, top, right, bottom)))
        ids[image][box] = sample.id
        if not sample.origin.startswith("marks.csv,"):
            is_stated = corpus.image_of[sample.key] not in corpus.named_after_image
            document = sample.document if is_stated else ""
            is_polygon = bool(sample.region and (sample.region.rings or sample.region.runs))
            marks[image].append(Placed(box, sample.letter, document, (), sample.origin, is_polygon))
    return OtherMarks({image: tuple(own) for image, own in marks.items()}, dict(ids))
