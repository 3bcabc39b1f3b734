"""One run, as its main process sees it: what it starts from, and how its results are published."""

import shutil
import uuid
from collections.abc import Collection, Mapping
from dataclasses import asdict, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import samehand
from samehand.corpus.material import Material, read_material
from samehand.dating.known import read_known
from samehand.example import EXAMPLE_VERSION
from samehand.grid.selection import Label
from samehand.plurals import counted
from samehand.registration.options import FitOptions
from samehand.results import publish
from samehand.results.folder import ResultsFolder
from samehand.results.handover import About, Reported
from samehand.results.summary import closing_lines, read_summary
from samehand.settings import Settings
from samehand.store.files import PARTIAL, digest_of, file_digest, recall_json
from samehand.store.folder import Survey
from samehand.store.runs import Job, RunFolder
from samehand.store.shards import shard_recipe
from samehand.store.traces import trace_recipe
from samehand.workflow.messages import new_cells, say, why_again
from samehand.workflow.plan.batches import Sizing
from samehand.workflow.plan.estimates import plan_last_rules
from samehand.workflow.plan.letters import plan_letters
from samehand.workflow.plan.reading import plan_reading
from samehand.workflow.plan.searching import plan_search
from samehand.workflow.plan.start import PageFiles, Start, training_digest
from samehand.workflow.request import require_compatible
from samehand.workflow.stages import STAGES


class Run:
    """A run with ``settings``, whose paths are absolute. The caller holds the results folder's lock.

    With ``scratch`` it is a dry run, which needs no lock: it plans into that folder and writes nowhere else.
    """

    def __init__(self, settings: Settings, scratch: Path | None = None) -> None:
        self.settings = settings
        self.results = ResultsFolder(Path(settings.results))
        require_compatible(settings)
        self.results.require_apart(settings.corpus, settings.corrections, settings.known, settings.learn_from)
        self.dry = scratch is not None
        self._work = scratch or self.results.store.root
        name = f"{datetime.now(UTC):%Y%m%dT%H%M%S%f}"[:-3] + uuid.uuid4().hex[:4]
        self.folder = RunFolder(self._work / "runs" / name)
        self._ledger: dict[str, Any] = {}
        self._has_letters = False
        self._recipe = shard_recipe(FitOptions.of(settings)) | trace_recipe(settings)
        #: The line that tells how many cells are new.
        self.outlook = ""

    @property
    def needs_kernel(self) -> bool:
        """Are there letters, for a kernel that the last run here did not use? Else it needs no compiling."""
        last = self._ledger.get("recipe", {}).get("kernel_version")
        return self._has_letters and last != self._recipe["kernel_version"]

    def start(self, sizing: Sizing, forced: Collection[str] = ()) -> bool:
        """Plan the jobs, those of the ``forced`` rules afresh. False if the results are up to date."""
        if not self.dry:
            with self.results.exchanging():
                self.results.clear_old_runs()
        self._ledger = self.results.ledger()
        store = self.results.store
        survey = store.survey()
        for name in survey.damaged:
            say(f"{store.root / name} is damaged, so what it held will be made again.")
        if not self.dry:
            store.tidy(survey)
        settings, truth = self._with_corpus()
        read_known(settings)  # Only the report needs it, but a bad date should not wait hours to be named.
        material = read_material(settings)
        corpus = material.corpus
        labels = [Label.of(sample) for sample in corpus.samples]
        self._digest = _run_digest(settings, material, labels, self._recipe)
        if not forced and self._is_current(survey):
            self.outlook = new_cells(0, read_summary(self.results.root)["cells_total"])
            return False

        remarks = [] if self.dry else self.results.withdraw()
        because = ["it was asked for"] if {"trace", "register"} & set(forced) else []
        because += why_again(self._ledger.get("recipe", {}), self._recipe)
        if because:
            say(f"The last run's cells cannot be reused: {' and '.join(because)}.")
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
        self._has_letters = bool(corpus.samples or material.training_marks)
        traces = [] if "trace" in forced else survey.traces
        shards = [] if {"trace", "register"} & set(forced) else survey.shards
        for line in plan_last_rules(self.folder, material, settings):
            say(line)
        files = PageFiles(survey.pages, tuple(forced))
        self._plan(
            Start(material, training_digest(material, settings), files, traces, shards, sizing, self.dry)
        )
        return True

    def _plan(self, start: Start) -> None:
        """Plan each stage in turn, up to the first that must wait for the work of one before it.

        A checkpoint goes on from there. A dry run cannot wait, so it plans on with what is known.
        """
        run, store, photographs = self.folder, self.results.store, len(start.material.photos)
        start, unread = plan_reading(run, store, start)
        run.write_jobs("review", [Job(STAGES["review"].title, 1, 0)] if unread else [])
        due = unread
        if unread:
            run.save(start)
        if not unread or self.dry:
            reviewed, due = plan_search(run, store, start)
        waits = bool(due or run.jobs("learn"))
        if waits and not unread:
            run.save(reviewed)
        run.write_jobs("gather", [Job(STAGES["gather"].title, 1, 0)] if waits else [])
        if not waits:
            self.outlook = plan_letters(run, store, reviewed) or "No photograph is new."
            return
        self.outlook = f"{counted(due, 'photograph')} to search, of {photographs:,}."
        if self.dry and self._has_letters:
            self.outlook += f" Without their letters: {plan_letters(run, store, reviewed)}"
        elif self.dry:
            plan_letters(run, store, reviewed)

    def _with_corpus(self) -> tuple[Settings, str | None]:
        """The settings with the example in place of no corpus, and then the path of its truth."""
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
        return settings, str(folder / "truth.csv")

    def _is_current(self, survey: Survey) -> bool:
        return (
            self._ledger.get("digest") == self._digest
            and survey.stamps.keys() >= set(self._ledger["used"])
            and (self.results.store.run(self._ledger["run"]) / "places.json").exists()
            and self.results.is_intact()
        )

    @property
    def awaits_publishing(self) -> bool:
        """Have all the jobs been done, and their results not been published yet?"""
        reported = self.folder.place(Reported).exists()
        return reported and self.results.ledger().get("run") != self.folder.name

    def confirm(self) -> list[str]:
        """Finish a run that had nothing to do. Returns the closing lines."""
        publish.confirm(self.folder, self.results)
        return closing_lines(self.results.root)

    def finish(self) -> list[str]:
        """Publish what the jobs made. Returns the closing lines."""
        publish.publish(self.folder)
        return closing_lines(self.results.root)


def _corpus_digest(material: Material) -> str:
    """A digest of the marks and photographs with their documents, in which no path or time has a part."""
    marks = [(sample.document, sample.letter, sample.key) for sample in material.corpus.samples]
    return digest_of(sorted([*marks, *((photo.document, "", photo.digest) for photo in material.photos)]))


def _run_digest(
    settings: Settings, material: Material, labels: list[Label], recipe: Mapping[str, Any]
) -> str:
    """A digest of all that the results depend on, samehand's own code included."""
    known = file_digest(Path(settings.known)) if settings.known else None
    package = Path(samehand.__file__).parent
    sources = sorted(
        path for path in package.rglob("*") if path.is_file() and "__pycache__" not in path.parts
    )
    code = [file_digest(path) for path in sources]
    corpus = material.corpus
    skipped = [vars(sample) for sample in corpus.skipped]
    album = [
        [vars(photo) for photo in material.photos],
        training_digest(material, settings),
        material.settled,
    ]
    return digest_of(
        [asdict(settings), recipe, corpus.documents, labels, skipped, corpus.warnings, album, known, code]
    )
