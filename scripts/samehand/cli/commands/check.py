"""``samehand check``: look a corpus over in seconds, without registering anything."""

import argparse
import itertools
import os
import shutil
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeVar

from samehand.cli.commands.check_photographs import (
    book_order,
    look_at_photographs,
    photographs_summary,
    remarks,
    require_training_marks,
    try_photographs,
)
from samehand.corpus.letters.cut import cut_clips
from samehand.corpus.letters.sharing import IN_REGION
from samehand.corpus.material import Material, require_material, survey_material
from samehand.corpus.photographs.accounts import grouped
from samehand.corpus.samples import (
    BY_SETTING,
    THIN,
    Sample,
    Skipped,
    by_kind,
    count_letters,
    is_too_thin,
    require_most,
)
from samehand.dating.known import known_of_pages, read_known
from samehand.errors import SamehandError
from samehand.files.paged import stored_bytes
from samehand.outline.documents import trace_samples
from samehand.plurals import counted
from samehand.report import contact_sheet
from samehand.settings import Settings, load_settings
from samehand.store.packs import Pack
from samehand.workflow.plan import batches
from samehand.workflow.plan.estimates import Workload, search_seconds
from samehand.workflow.request import (
    require_compatible,
    typed_values,
    with_absolute_paths,
    with_folder_settings,
)


def sheet_path(asked: Path | None, corpus: Path) -> Path | None:
    """Where the contact sheet goes: never into the corpus, nor over another file. None is for anywhere."""
    sheet = (asked or Path("contact_sheet.html")).resolve()
    if asked is None:
        folder = corpus if corpus.is_dir() else corpus.parent
        free = not sheet.is_relative_to(folder) and os.access(sheet.parent, os.W_OK)
        return sheet if free and _replaceable(sheet) else None
    if sheet.is_dir():
        sheet /= "contact_sheet.html"
    if sheet.suffix.lower() not in (".html", ".htm"):
        raise SamehandError(f"{asked}: the contact sheet is a web page, so its name must end in .html")
    if sheet.is_relative_to(corpus):
        raise SamehandError(f"{asked}: is inside the corpus, which samehand never writes to")
    if not _replaceable(sheet):
        raise SamehandError(f"{asked}: is not a contact sheet, so it is not overwritten")
    return sheet


def _replaceable(sheet: Path) -> bool:
    try:
        with sheet.open("rb") as file:
            return contact_sheet.SIGNATURE.encode() in file.read(500)
    except OSError as error:
        return isinstance(error, FileNotFoundError)


def write_sheet(sheet: Path | None, page: str) -> Path:
    """Write the page to what :func:`sheet_path` gave, and return where it lies."""
    try:
        sheet = sheet or Path(tempfile.mkdtemp(prefix="samehand-")) / "contact_sheet.html"
        sheet.parent.mkdir(parents=True, exist_ok=True)
        sheet.write_text(page, encoding="utf-8")
    except OSError as error:
        raise SamehandError(f"{error.filename or sheet}: {error.strerror}") from None
    return sheet


Counts = Mapping[str, Counter[str]]
Item = TypeVar("Item")

# What is looked at without --all, so that any corpus takes seconds.
MOST_TRACED = 1_500
MOST_IMAGES = 10_000
MOST_IMAGE_BYTES = 200 * 2**20
MOST_LISTED = 200
MOST_FILES = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add = parser.add_argument
    add("corpus", nargs="*", metavar="PATH", help="marked letters, a folder of photographs, or photographs")
    add("--pages", metavar="FOLDER", help="photographs in which a run would find the marked letters too")
    add("--book", action="store_true", default=None, help="the photographs are the pages of a book, in order")
    add("--out", metavar="FILE", type=Path, help="contact sheet (contact_sheet.html)")
    add("--all", action="store_true", help="trace every letter, and read every photograph")
    add("--config", metavar="KEY=VALUE", nargs="+", action="extend", default=[], help="settings")
    add("--configfile", metavar="FILE", action="append", default=[], help="YAML file of settings")


def main(arguments: argparse.Namespace) -> int:
    """Print the findings. The status is 1 if a run would stop."""
    settings = _settings(arguments)
    material = survey_material(settings)
    sheet = sheet_path(arguments.out, Path((*settings.corpus_paths, str(settings.pages))[0]).resolve())
    trial = _try_letters(material.corpus.samples, settings, arguments.all)
    failed = {record.id for record in trial.failed}
    usable = tuple(sample for sample in material.corpus.samples if sample.id not in failed)
    corpus = replace(material.corpus, samples=usable, skipped=(*material.corpus.skipped, *trial.failed))
    material = replace(material, corpus=corpus, photos=look_at_photographs(material.photos))
    pages = try_photographs(material.photos, arguments.all)

    # A document with a photograph has more than its marks, so those say little of it.
    photographed = {photo.document for photo in material.photos if not photo.fault}
    marked = {sample.document for sample in usable}
    counts = count_letters([d for d in corpus.documents if d in marked or d not in photographed], usable)
    thin = [name for name, own in counts.items() if name not in photographed and is_too_thin(own.values())]
    faults = [f"{photo.title}: {photo.fault}" for photo in material.photos if photo.fault]
    about_known, known_error = _look_at_known(settings, material)
    parts = [
        _table(counts),
        book_order(material.photos, arguments.all),
        _problems(corpus.skipped, arguments.all),
        _titled("Photographs that cannot be used", _some(grouped(faults), arguments.all)),
        _titled("Warnings", [*corpus.warnings, *trial.warnings]),
        _titled("How the files were read", _some(grouped(corpus.notes), arguments.all)),
        _titled("Known dates and hands", about_known),
        _titled("Not used", _some(corpus.passed_over, arguments.all)),
        _titled(f"Too thin to attribute ({THIN})", thin if usable or not material.photos else []),
        filter(None, [*photographs_summary(material, pages), *_work(material, settings), trial.summary]),
        _titled("Seen in the photographs", _some(remarks(pages), arguments.all)),
    ]
    print("\n\n".join(text for part in parts if (text := "\n".join(part))))
    if trial.tiles or pages:
        print(f"Contact sheet: {write_sheet(sheet, contact_sheet.render(trial.tiles, trial.summary, pages))}")
    sys.stdout.flush()

    if not usable and not material.photos:  # The reasons are printed above.
        raise SamehandError(f"{settings.corpus or settings.pages}: no letter to work on")
    require_material(material, settings)
    require_training_marks(material)
    require_most(len(corpus.samples) + len(corpus.skipped), corpus.skipped, settings)
    # A sample that mostly fails foretells the same for the rest.
    untraceable = [tile.sample.skip(tile.reason) for tile in trial.tiles if tile.reason]
    require_most(len(trial.tiles), untraceable, settings)
    if known_error:
        raise SamehandError(f"{settings.known or 'settings'}: a run would stop at the problems listed above")
    return 0


def _settings(arguments: argparse.Namespace) -> Settings:
    values = typed_values(arguments.configfile, arguments.config)
    given = {"corpus": arguments.corpus or None, "pages": arguments.pages, "book": arguments.book}
    values |= {key: value for key, value in given.items() if value is not None}
    settings = with_absolute_paths(load_settings(with_folder_settings(values)))
    if not settings.corpus and not settings.pages:
        raise SamehandError("Give the PATH of the marked letters, or of a folder of photographs.")
    require_compatible(settings)
    return settings


def _look_at_known(settings: Settings, material: Material) -> tuple[list[str], bool]:
    """What a run would say of the table of known dates and hands, and whether it would stop."""
    documents = material.corpus.documents
    wholes = {photo.document: (photo.part_of, photo.book) for photo in material.photos if photo.book}
    try:
        packed = [own.name for path in settings.reference_paths for own in Pack(Path(path)).documents]
        return known_of_pages(read_known(settings), wholes, documents).warnings([*documents, *packed]), False
    except SamehandError as error:
        return str(error).splitlines(), True


def _some(names: Sequence[str], everything: bool) -> Sequence[str]:
    if everything or len(names) <= MOST_FILES:
        return names
    return [*names[:MOST_FILES], f"and {len(names) - MOST_FILES:,} more; --all lists them"]


@dataclass
class _Trial:
    """What came of cutting and tracing some of the letters."""

    tiles: list[contact_sheet.Tile] = field(default_factory=list)
    failed: list[Skipped] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    summary: str = ""


def _try_letters(samples: Sequence[Sample], settings: Settings, everything: bool) -> _Trial:
    cut = list(samples) if everything else _on_some_images(samples)
    spread = _in_turns(sorted(cut, key=lambda sample: sample.id), lambda s: (s.document, s.letter))
    traced = {sample.id for sample in itertools.islice(spread, None if everything else MOST_TRACED)}
    trial = _Trial()
    chosen = defaultdict(list)
    for sample, clip in cut_clips(cut, settings, trial.warnings.append):
        if isinstance(clip, Skipped):
            trial.failed.append(clip)
        elif sample.id in traced:
            chosen[sample.key].append(sample)
    # As in a run, the letters of a document decide together how they are traced.
    for cutting, made in trace_samples(list(itertools.chain(*chosen.values())), settings, {}):
        for sample in chosen[cutting.sample.key]:
            if made.reason:
                trial.failed.append(sample.skip(made.reason))
            if not isinstance(cutting.clip, Skipped):
                trial.tiles.append(contact_sheet.make_tile(sample, cutting.clip, made.outline, made.reason))
    if len(traced) < len(samples):
        opened = "every image" if len(cut) == len(samples) else f"the images of {len(cut):,}"
        trial.summary = (
            f"Traced a sample of {len(traced):,} of the {len(samples):,} letters and opened {opened}, "
            "so a run may skip more; --all looks at every letter."
        )
    elif samples:
        trial.summary = "Every letter was looked at."
    return trial


def _on_some_images(samples: Sequence[Sample]) -> list[Sample]:
    """The samples on as many images as can be decoded quickly, taking from each document in turn."""
    documents = {sample.image: sample.document for sample in samples}
    chosen, size = set(), 0
    for image in itertools.islice(_in_turns(documents, documents.get), MOST_IMAGES):
        chosen.add(image)
        with suppress(OSError):  # Cutting will name the file.
            size += stored_bytes(image)
        if size > MOST_IMAGE_BYTES:
            break
    return [sample for sample in samples if sample.image in chosen]


def _in_turns(items: Iterable[Item], group: Callable[[Item], object]) -> Iterator[Item]:
    """The first of each group, then the second of each, and so on."""
    seen: Counter[object] = Counter()
    rounds = defaultdict(list)
    for item in items:
        rounds[seen[group(item)]].append(item)
        seen[group(item)] += 1
    return itertools.chain.from_iterable(rounds.values())


def _table(counts: Counts) -> Iterator[str]:
    """Documents by letters, in as many blocks as the width of the terminal needs."""
    totals: Counter[str] = Counter()
    for row in counts.values():
        totals.update(row)
    if not totals:
        return
    columns = [["all", *(str(row.total()) for row in counts.values())]]
    columns += [[letter, *(str(row[letter] or ".") for row in counts.values())] for letter in sorted(totals)]
    names = ["document", *counts]
    margin = min(max(map(len, names)), 40)
    room = shutil.get_terminal_size((140, 0)).columns - margin
    blocks: list[list[list[str]]] = [[]]
    for column in columns:
        width = max(2, *map(len, column)) + 1
        if blocks[-1] and sum(len(other[0]) for other in blocks[-1]) + width > room:
            blocks.append([])
        blocks[-1].append([cell.rjust(width) for cell in column])
    for block in blocks:
        if block is not blocks[0]:
            yield ""
        for name, *cells in zip(names, *block, strict=True):
            yield name.ljust(margin) + "".join(cells)


def _problems(skipped: Iterable[Skipped], everything: bool) -> Iterator[str]:
    kinds = by_kind(skipped)
    if kinds:
        yield "Left out:"
    for kind, records in kinds.items():
        if kind.startswith((BY_SETTING, IN_REGION)):
            yield f"  {counted(len(records), 'letter')} {kind}"
            continue
        shown = records if everything else records[:MOST_LISTED]
        yield from (f"  {record.origin}: {record.reason}" for record in shown)
        if len(shown) < len(records):
            yield f"  and {len(records) - len(shown):,} more like these; --all lists them"


def _titled(title: str, lines: Sequence[str]) -> Iterator[str]:
    if lines:
        yield f"{title}:"
        yield from (f"  {line}" for line in lines)


def _work(material: Material, settings: Settings) -> Iterator[str]:
    corpus, work = material.corpus, Workload.of(material, settings)
    if corpus.samples or not material.photos:
        kinds = {sample.letter for sample in corpus.samples}
        yield (
            f"{counted(len(corpus.documents), 'document')}, {counted(len(corpus.samples), 'letter')} of "
            f"{counted(len(kinds), 'kind')}, {len(corpus.skipped):,} left out."
        )
    if not work.samples:
        return
    traced = max(len(corpus.samples), work.samples)
    seconds = traced * batches.SECONDS_A_SAMPLE + work.registration_seconds + search_seconds(material)
    if seconds < 90:
        time = "a minute or less"
    else:
        time = f"about {seconds / 60:.0f} minutes" if seconds < 7200 else f"about {seconds / 3600:,.0f} hours"
    guess = ", with a guess at what will be found" if material.photos else ""
    yield (
        f"Expected work{guess}: {counted(work.samples, 'letter')} after the cap (max_samples), "
        f"{counted(work.pairs, 'pair')} in {counted(work.cells, 'cell')}; {time} on one core."
    )
    yield from work.advice(settings)
