"""All that a folder's files say at one moment. Each part is worked out again only when its files change."""

import threading
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import TypeVar, cast

from samehand.corpus.companions.regions_table import Part, shares
from samehand.corpus.formats.recognition import MARKUP, TABLES
from samehand.corpus.photographs.album import Photo, list_album
from samehand.corpus.samples import is_found
from samehand.dating.known import Known, known_of_pages, survey_known
from samehand.errors import SamehandError
from samehand.files.listing import PHOTOGRAPH_SUFFIXES, list_files, suffix_of
from samehand.files.paged import file_of
from samehand.settings import FOLDER_SETTINGS, Settings
from samehand.store.files import PARTIAL, digest_of
from samehand.store.packs import SUFFIX
from samehand.workbench.fields import Rect
from samehand.workbench.project import marks
from samehand.workbench.project.folder import DECODING, LAYOUTS, Config, Folder, Stamp, is_within, stamp_of
from samehand.workbench.project.marks import Placed
from samehand.workbench.project.other_marks import OtherMarks, may_hold_marks, read_other_marks

Content = TypeVar("Content")
OnImages = Mapping[str, tuple[Placed, ...]]

#: The tables whose rows lie on photographs.
ON_IMAGES = "pages", "regions", "marks", "learnt"

#: A folder is listed at most once a second, and for at most a twentieth of the time.
_LEAST_PAUSE, _PAUSE_A_SECOND = 1.0, 20


@dataclass(frozen=True, eq=False)
class Project:
    """``photos`` are by name and in order. A file that has one of the ``problems`` counts as empty.

    ``inputs`` has the stamp of each file that a run may read, and ``revision`` changes with any of them.
    ``relisted`` is when a file last came or went, in nanoseconds. ``excluded`` has the id of each mark that
    the settings leave out, by photograph and box. ``unlisted`` are the photographs that ``pages.csv`` lacks,
    and ``stray_images`` counts the rows of each table for each file that is not there.
    """

    root: Path
    settings: Settings
    photos: Mapping[str, Photo]
    inputs: Mapping[str, Stamp]
    marks: OnImages
    regions: OnImages
    learnt: OnImages
    known: Known
    problems: Sequence[str]
    revision: str
    relisted: int
    excluded: Mapping[str, Mapping[Rect, str]]
    unlisted: Sequence[str]
    stray_images: Mapping[str, Counter[str]]
    #: The reference collections in the folder or in its settings, and whether a run uses each.
    packs: Mapping[str, bool]

    def photo(self, name: str) -> Photo:
        """The photograph of that name. No other name ever becomes a path."""
        if name not in self.photos:
            raise SamehandError(f"The folder has no photograph {name}.")
        return self.photos[name]

    def stamp(self, name: str) -> Stamp:
        """The stamp of a photograph's file, when the folder was listed."""
        return self.inputs.get(str(file_of(Path(self.photos[name].path))).removeprefix(f"{self.root}/"), ())

    def source(self, name: str) -> tuple[Path, Stamp]:
        """A photograph's path and the stamp that its file has now."""
        path = Path(self.photo(name).path)
        if not is_within(file_of(path), self.root):
            raise SamehandError(
                f"{name} is a link to a file outside the folder, so it is not shown. Copy it in."
            )
        return path, stamp_of(file_of(path))

    def placer(self, name: str) -> Callable[[Rect], str]:
        """What gives the document of a box on a photograph, or "" where it is left out."""
        parts = [Part(region.edges, region.document) for region in self.regions.get(name, ())]
        own = shares(parts, document := self.photos[name].document).items()
        if not parts:
            return lambda _: document
        return lambda box: next((owner for owner, share in own if share.holds(marks.edges_of(box))), "")

    @cached_property
    def documents(self) -> dict[str, list[str]]:
        """The photographs of each document, those with a region of it included."""
        documents = defaultdict(list)
        for name, photo in self.photos.items():
            for document in dict.fromkeys(
                [photo.document, *(r.document for r in self.regions.get(name, ()))]
            ):
                documents[document].append(name)
        return {document: names for document, names in documents.items() if document}

    @cached_property
    def known_by_document(self) -> Known:
        """With what is known of a book, or of a document within one, said of each of its pages."""
        wholes = {own.document: (own.part_of, own.book) for own in self.photos.values() if own.book}
        return known_of_pages(self.known, wholes, self.documents)

    @cached_property
    def stray_documents(self) -> list[str]:
        """Those that are known or left out, and are not in the folder."""
        wholes = {name for own in self.photos.values() for name in (own.part_of, own.book)}
        said = dict.fromkeys([*self.known.hands, *self.known.typed, *self.settings.exclude_documents])
        return [name for name in said if name and name not in self.documents and name not in wholes]


class ProjectReader:
    """Gives the present state of a folder. Any thread may ask."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._parts: dict[str, tuple[Hashable, object]] = {}
        self._files: tuple[tuple[str, Stamp], ...] = ()
        self._next_listing = 0.0
        self._lock = threading.Lock()

    def _part(self, name: str, key: Hashable, make: Callable[[], Content]) -> Content:
        if name not in self._parts or self._parts[name][0] != key:
            self._parts[name] = key, make()
        return cast(Content, self._parts[name][1])

    def _listed(self) -> tuple[tuple[str, Stamp], ...]:
        """The files that the workbench does not write, with their stamps."""
        if (start := time.monotonic()) >= self._next_listing:
            root, ours = self._folder.root, {FOLDER_SETTINGS, *(f"{table}.csv" for table in LAYOUTS)}
            names = (name for name in list_files(root, lambda _: None) if name not in ours)
            self._files = tuple((name, stamp_of(root / name)) for name in names if not name.endswith(PARTIAL))
            self._next_listing = start + max(_LEAST_PAUSE, _PAUSE_A_SECOND * (time.monotonic() - start))
        return self._files

    def __call__(self, *, whole: bool = False) -> Project:
        """Other tools' marks join the state when they have been read, unless it has to be ``whole``."""
        with self._lock:
            problems: list[str] = []
            own = _or_else(self._folder.config, Config("", {}), problems)
            files, settings = self._listed(), self._folder.settings(own.values)
            paths = {table: self._folder.path(table, own.values) for table in LAYOUTS}
            stamps = {name: stamp_of(path) for name, path in paths.items()}
            stamps["config"] = stamp_of(self._folder.root / FOLDER_SETTINGS)
            stamps |= {path: stamp_of(Path(path)) for path in settings.reference_paths}
            key = files, stamps["pages"], settings.book, settings.pattern, settings.encoding
            photos, fault = self._part("photos", key, lambda: _photos(self._folder.root, settings))
            reading = self._other_marks(files, settings, photos)
            others = reading.result() if whole or reading.done() else None
            problems += filter(None, [fault, others.fault if others else ""])

            def make() -> Project:
                return self._project(own, settings, photos, others or OtherMarks(), stamps, problems)

            return self._part("project", (files, own.text, *stamps.values(), others, *problems), make)

    def _other_marks(
        self, files: Sequence[tuple[str, Stamp]], settings: Settings, photos: Mapping[str, Photo]
    ) -> Future[OtherMarks]:
        left_out = _excluded_marks(settings)

        def start() -> Future[OtherMarks]:
            future = Future[OtherMarks]()

            def read() -> None:
                try:
                    future.set_result(read_other_marks(self._folder.root, settings, photos))
                except Exception as error:  # It is raised again where the result is asked for.
                    future.set_exception(error)

            if left_out or may_hold_marks(name for name, _ in files):
                threading.Thread(target=read, daemon=True).start()
            else:
                future.set_result(OtherMarks())
            return future

        return self._part(
            "other marks", (tuple(files), settings.encoding, settings.label_field, left_out), start
        )

    def _project(
        self,
        own: Config,
        settings: Settings,
        photos: Mapping[str, Photo],
        others: OtherMarks,
        stamps: Mapping[str, Stamp],
        problems: list[str],
    ) -> Project:
        def read(name: str) -> OnImages:
            table = self._folder.table(name, own.values)
            return self._part(name, (table, tuple(photos)), lambda: marks.by_image(table, photos))

        def known() -> Known:
            path = self._folder.path("known", own.values)
            named = replace(settings, known=str(path)) if settings.known or path.exists() else settings
            read = self._part("known", (named.known, stamps["known"], named.era), lambda: survey_known(named))
            problems.extend(read.problems(path.name))
            return read

        def strays(name: str) -> dict[str, int]:
            table = self._folder.table(name, own.values)
            rows = self._part(
                f"stray {name}", (table, tuple(photos)), lambda: marks.stray_rows(table, photos)
            )
            return {file: sum(len(row.cells) > 1 for row in own) for file, own in rows.items()}

        def unlisted() -> list[str]:
            listed = marks.rows_by_image(self._folder.table("pages", own.values), photos)
            return [name for name in photos if name not in listed]

        nothing: OnImages = {}
        marked = dict(_or_else(lambda: read("marks"), nothing, problems))
        for image, more in others.marks.items():
            marked[image] = (*marked.get(image, ()), *more)
        regions = _or_else(lambda: read("regions"), nothing, problems)
        root, left_out = self._folder.root, _excluded_marks(settings)
        inputs = {name: stamp for name, stamp in self._files if _may_be_read(name)}
        inputs |= {str(self._folder.path(table, own.values)): stamps[table] for table in LAYOUTS}
        inputs |= {path: stamps[path] for path in settings.reference_paths}
        inputs[FOLDER_SETTINGS] = stamps["config"]
        inputs = {name.removeprefix(f"{root}/"): stamp for name, stamp in inputs.items() if stamp}
        stray_images: dict[str, Counter[str]] = defaultdict(Counter)
        for table in ON_IMAGES[:-1] if photos else ():
            for file, count in _or_else(partial(strays, table), dict[str, int](), []).items():
                stray_images[file] += Counter({table: count})
        return Project(
            root,
            settings,
            _with_marked_documents(photos, marked, regions),
            inputs,
            marked,
            regions,
            _or_else(lambda: read("learnt"), nothing, problems),
            _or_else(known, Known(), problems),
            problems,
            digest_of([self._files, stamps, sorted(others.ids), problems])[:16],
            max(stamp_of(folder)[:1] or (0,) for folder in {root, *((root / n).parent for n in photos)})[0],
            {
                image: {box: name for box, name in ids.items() if {name, name.partition("-")[0]} & left_out}
                for image, ids in others.ids.items()
            },
            _or_else(unlisted, list[str](), []),
            {file: counts for file, counts in stray_images.items() if counts},
            {name: False for name, _ in self._files if suffix_of(name) == SUFFIX}
            | {path.removeprefix(f"{root}/"): True for path in settings.reference_paths},
        )


def _may_be_read(name: str) -> bool:
    return suffix_of(name) in (*PHOTOGRAPH_SUFFIXES, *MARKUP, *TABLES, ".txt")


def _excluded_marks(settings: Settings) -> frozenset[str]:
    names = (name.strip() for item in settings.exclude_samples for name in item.split(","))
    return frozenset(name for name in names if name and not is_found(name))


def _or_else(read: Callable[[], Content], otherwise: Content, problems: list[str]) -> Content:
    try:
        return read()
    except SamehandError as error:
        problems.append(str(error))
        return otherwise


def _photos(root: Path, settings: Settings) -> tuple[dict[str, Photo], str]:
    """The photographs as a run has them. If a table of pages is at fault there are none, and the fault."""
    try:
        with DECODING:
            return {photo.name: photo for photo in list_album(root, settings, lambda _: None)}, ""
    except SamehandError as error:
        return {}, str(error)


def _with_marked_documents(
    photos: Mapping[str, Photo], marked: OnImages, regions: OnImages
) -> dict[str, Photo]:
    """A document that marks name prevails over that of ``pages.csv``."""
    photos = dict(photos)
    for image, own in marked.items():
        named = {mark.document for mark in own} - {
            "",
            *(region.document for region in regions.get(image, ())),
        }
        if named and not photos[image].book:
            photos[image] = replace(photos[image], document=min(named))
    return photos
