"""The start of a run: read what it is given, see whether anything is due, and list the first jobs."""

import shutil
import uuid
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, ClassVar

import samehand
from samehand.corpus.material import Material, read_material
from samehand.corpus.photographs.album import Photo
from samehand.dating.known import read_known
from samehand.example import EXAMPLE_VERSION
from samehand.grid.selection import Label
from samehand.plurals import counted
from samehand.registration.options import FitOptions
from samehand.results import publish
from samehand.results.folder import ResultsFolder
from samehand.results.handover import About
from samehand.results.summary import libraries, read_summary
from samehand.settings import Settings
from samehand.store.files import PARTIAL, digest_of, file_digest, recall_json
from samehand.store.folder import WORK, Store, Survey, changes_between
from samehand.store.index import Group
from samehand.store.packs import Pack
from samehand.store.pages import finder_name, read_groups, reading_name
from samehand.store.runs import Job, RunFolder, save_record
from samehand.store.shards import shard_recipe
from samehand.store.traces import trace_recipe
from samehand.workflow.messages import new_cells, say
from samehand.workflow.plan import batches
from samehand.workflow.plan.batches import Sizing
from samehand.workflow.plan.estimates import plan_last_rules
from samehand.workflow.records import FileStamp, ReadBatch, TrainingSet
from samehand.workflow.request import require_compatible
from samehand.workflow.stages import STAGES

# The kinds of group that a forced rule makes anew, with those that follow from them.
_REDONE = {
    "learn": ("finder", "finds"),
    "read": ("reading", "strokes", "vector", "finds", "capitals", "ratios"),
    "describe": ("strokes", "vector", "ratios"),
    "search": ("finds",),
    "transcribe": ("capitals",),
    "compare": ("ratios",),
}


@dataclass(frozen=True)
class Start:
    """A run's material, the digest of its ``training`` set, and the stored files that it may read.

    ``finder`` is where the finder is, or will be once it is learnt.
    """

    FILE: ClassVar[str] = "start.json"
    material: Material
    training: str
    page_files: Sequence[str]
    traces: Sequence[str]
    shards: Sequence[str]
    forced: Sequence[str]
    sizing: Sizing
    dry: bool
    finder: Group | None = None
    #: The digest of each edition, by its path.
    editions: Mapping[str, str] = field(default_factory=dict)

    def groups(self, store: Store, made: Iterable[str] = ()) -> dict[str, Group]:
        """The groups that may be used, by name, with those in the files that this run has ``made``."""
        stale = tuple(kind for rule in self.forced for kind in _REDONE.get(rule, ()))
        stored = read_groups(store, self.page_files if self.material.photos else ())
        kept = {name: group for name, group in stored.items() if not name.startswith(stale)}
        return kept | read_groups(store, () if self.dry else made)


def training_digest(material: Material, settings: Settings) -> str:
    """A digest of all that the finder is learnt from; empty if there are no marks.

    The clips of one document are sized and judged together, and two settings help to tell ink from ground.
    """
    together = defaultdict(list)
    for sample in material.training_marks:
        together[None if sample.region else sample.document].append((sample.key, sample.letter))
    marks = sorted(map(sorted, together.values()))
    return digest_of([marks, settings.ink, settings.writing])[:32] if marks else ""


class Run:
    """A run with ``settings``, whose paths are absolute. The caller holds the results folder's lock.

    With ``scratch`` it is a dry run, which needs no lock: it plans into that folder and writes nowhere else.
    """

    def __init__(self, settings: Settings, scratch: Path | None = None) -> None:
        self.settings = settings
        self.results = ResultsFolder(Path(settings.results))
        require_compatible(settings)
        self.results.require_apart(
            *settings.corpus_paths, settings.corrections, settings.known, settings.learn_from
        )
        self.dry = scratch is not None
        self._work = scratch or self.results.store.root
        name = f"{datetime.now(UTC):%Y%m%dT%H%M%S%f}"[:-3] + uuid.uuid4().hex[:4]
        self.folder = RunFolder(self._work / "runs" / name)
        self._ledger: dict[str, Any] = {}
        self._recipe = shard_recipe(FitOptions.of(settings)) | trace_recipe(settings)
        #: What a dry run says is due.
        self.outlook = ""

    def start(self, sizing: Sizing, forced: Collection[str] = ()) -> bool:
        """Plan the jobs, those of the ``forced`` rules afresh. False if the results are up to date."""
        if not self.dry:
            with self.results.exchanging():
                self.results.clear_old_runs()
        self._ledger = self.results.ledger()
        store = self.results.store
        survey = store.survey(libraries())
        for name in survey.damaged:
            say(f"{store.root / name} is damaged, so what it held will be made again.")
        if not self.dry:
            store.tidy(survey)
        settings, truth = self._with_corpus()
        read_known(settings)  # Only the report needs it, but a bad date should not wait hours to be named.
        seals = [Pack(Path(path)).seal for path in settings.reference_paths]
        material = read_material(settings)
        corpus = material.corpus
        editions = {path: file_digest(Path(path)) for photo in material.photos if (path := photo.edition)}
        training = training_digest(material, settings)
        self._digest = _run_digest(settings, material, [self._recipe, seals, editions, training])
        if not forced and self._is_current(survey):
            self.outlook = new_cells(0, read_summary(self.results.root)["cells_total"])
            if not self.dry:
                publish.confirm(self.folder, self.results)
            return False

        remarks = [] if self.dry else self.results.withdraw()
        because = ["it was asked for"] if {"trace", "register"} & set(forced) else []
        before = self._ledger.get("recipe", {})
        because += [*survey.changes, *changes_between(before, self._recipe)]
        if because:
            say(f"The last run's work cannot be reused: {' and '.join(because)}.")
        self.folder.write_settings(settings)
        about = About(
            digest=self._digest,
            recipe=self._recipe,
            corpus_digest=_corpus_digest(material),
            truth=truth,
            recomputed_because=because,
            warnings=[*remarks, *corpus.warnings],
            names=recall_json(self.results.names),
        )
        self.folder.save(about)
        # Given a second core, a kernel that is new to this folder compiles beside the first jobs.
        is_new = before.get("kernel_version") != self._recipe["kernel_version"]
        if not (is_new and (sizing.cores or 1) > 1 and (corpus.samples or material.training_marks)):
            self.folder.write_jobs("compile", [])
        traces = [] if "trace" in forced else survey.traces
        shards = [] if {"trace", "register"} & set(forced) else survey.shards
        for line in plan_last_rules(self.folder, material, settings):
            say(line)
        start = Start(material, training, survey.pages, traces, shards, tuple(forced), sizing, self.dry)
        start, unread = _plan_reading(self.folder, store, replace(start, editions=editions))
        self.folder.save(start)
        if self.dry:
            self.outlook = self._foresee(start)
        elif unread:
            say(f"{counted(unread, 'photograph')} to read, of {len(material.photos):,}.")
        return True

    def _foresee(self, start: Start) -> str:
        """A dry run cannot wait for any job, so it does the checkpoints' planning with what is known."""
        from samehand.workflow.plan import photographs

        pages, due = photographs.plan_pages(self.folder, self.results.store, start)
        letters = photographs.plan_pairs(self.folder, self.results.store, start, pages)
        if not due:
            return letters or "No photograph is new."
        outlook = f"{counted(due, 'photograph')} to search, of {len(pages):,}."
        return f"{outlook} Without their letters: {letters}" if letters else outlook

    def _with_corpus(self) -> tuple[Settings, str | None]:
        """The settings with the example in place of no corpus, and then its truth's path in the results."""
        if self.settings.corpus or self.settings.pages:
            return self.settings, None
        name = f"example-{EXAMPLE_VERSION}"
        folder = self.results.store.root / name
        if not folder.is_dir():
            from samehand.example.write import write_example

            say("No corpus is set, so the synthetic example is drawn.")
            folder, partial = self._work / name, self._work / f"example{PARTIAL}"
            shutil.rmtree(partial, ignore_errors=True)
            write_example(partial)
            partial.rename(folder)
        known = self.settings.known or str(folder / "known.csv")
        settings = replace(self.settings, corpus=str(folder), pages=str(folder / "pages"), known=known)
        return settings, f"{WORK}/{name}/truth.csv"

    def _is_current(self, survey: Survey) -> bool:
        return (
            self._ledger.get("digest") == self._digest
            and survey.stamps.keys() >= set(self._ledger["used"])
            and (self.results.store.run(self._ledger["run"]) / "places.json").exists()
            and self.results.is_intact()
        )


def _corpus_digest(material: Material) -> str:
    """A digest of the marks and photographs with their documents, in which no path or time has a part."""
    marks = [(sample.document, sample.letter, sample.key) for sample in material.corpus.samples]
    return digest_of(sorted([*marks, *((photo.document, "", photo.digest) for photo in material.photos)]))


def _run_digest(settings: Settings, material: Material, recipes: Sequence[object]) -> str:
    """A digest of all that the results depend on, samehand's own code included."""
    known = file_digest(Path(settings.known)) if settings.known else None
    package = Path(samehand.__file__).parent
    sources = sorted(
        path for path in package.rglob("*") if path.is_file() and "__pycache__" not in path.parts
    )
    code = [file_digest(path) for path in sources]
    corpus = material.corpus
    skipped = [vars(sample) for sample in corpus.skipped]
    labels = [Label.of(sample) for sample in corpus.samples]
    album = [[vars(photo) for photo in material.photos], material.settled]
    return digest_of(
        [asdict(settings), recipes, corpus.documents, labels, skipped, corpus.warnings, album, known, code]
    )


def _plan_reading(run: RunFolder, store: Store, start: Start) -> tuple[Start, int]:
    """List the jobs of ``learn`` and ``read``. Returns the start as they leave it, and how many are read."""
    material, groups = start.material, start.groups(store)
    usable = {photo.digest: photo for photo in material.photos if not photo.fault}
    finder, learning = groups.get(name := finder_name(start.training)), []
    if start.training and not finder and {p.image_digest for p in usable.values()} - {*material.settled}:
        marks, finder = material.training_marks, (run.stored("learn"), name)
        stamps = {str(image): FileStamp.of(image) for image in {sample.image for sample in marks}}
        save_record(run.batch("learn"), TrainingSet(name, marks, stamps))
        message = f"Learn from {counted(len(marks), 'mark')}"
        learning = [Job(message, batches.learning_seconds(len(marks)), batches.PAGE_MEGABYTES)]
    run.write_jobs("learn", learning)

    def batch_of(photos: list[Photo]) -> tuple[ReadBatch, str]:
        stamped = [(photo, FileStamp.of(Path(photo.path))) for photo in photos]
        return ReadBatch(stamped), f"Read {counted(len(photos), 'photograph')}"

    due = [photo for digest, photo in usable.items() if reading_name(digest) not in groups]
    batches.list_batches(run, "read", due, [batches.SECONDS_TO_READ] * len(due), start.sizing, batch_of)
    if not material.photos:
        for stage in STAGES.values():
            if "review" in (stage.name, stage.planned_by):
                run.write_jobs(stage.name, [])
    material = replace(material, training_marks=())  # Only the learning needs them.
    return replace(start, material=material, finder=finder), len(due)
