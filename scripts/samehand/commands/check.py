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
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from samehand.corpus.coverage import THIN, count_letters, is_too_thin
from samehand.corpus.cut import cut_clips
from samehand.corpus.read import BY_SETTING, by_kind, require_most, survey_corpus
from samehand.corpus.records import Sample, Skipped
from samehand.dating.known import read_known
from samehand.errors import NoMarks, SamehandError
from samehand.grid import batches
from samehand.outline.documents import trace_samples
from samehand.plurals import counted
from samehand.report import contact_sheet
from samehand.settings import Settings, load_settings, parse_overrides, read_config

Counts = Mapping[str, Counter[str]]
Item = TypeVar("Item")

# What is looked at without --all, so that any corpus takes seconds.
MOST_TRACED = 1_500
MOST_IMAGES = 10_000
MOST_IMAGE_BYTES = 200 * 2**20
MOST_LISTED = 200
MOST_FILES = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path", metavar="PATH", type=Path, help="folder, table or annotation file of letters")
    parser.add_argument("--out", metavar="FILE", type=Path, help="contact sheet (contact_sheet.html)")
    parser.add_argument("--all", action="store_true", help="trace every letter of a large corpus")
    parser.add_argument(
        "--config", metavar="KEY=VALUE", nargs="+", action="extend", default=[], help="settings"
    )
    parser.add_argument("--configfile", metavar="FILE", type=Path, help="YAML file of settings")


def main(arguments: argparse.Namespace) -> int:
    """Print the findings. The status is 1 if a run would stop."""
    from_file = read_config(arguments.configfile) if arguments.configfile else {}
    settings = load_settings({**from_file, **parse_overrides(arguments.config)})
    corpus = survey_corpus(arguments.path, settings)
    sheet = _sheet_path(arguments.out, arguments.path.expanduser().resolve())
    trial = _try_letters(corpus.samples, settings, arguments.all)
    failed = {record.id for record in trial.failed}
    usable = [sample for sample in corpus.samples if sample.id not in failed]
    counts = count_letters(corpus.documents, usable)

    about_known, known_error = _look_at_known(settings, corpus.documents)
    skipped = [*corpus.skipped, *trial.failed]
    parts = [
        _table(counts),
        _problems(skipped, arguments.all),
        _titled("Warnings", [*corpus.warnings, *trial.warnings]),
        _titled("Known dates and hands", about_known),
        _titled("Not used", _some(corpus.passed_over, arguments.all)),
        _titled(f"Too thin to attribute ({THIN})", [d for d in counts if is_too_thin(counts[d].values())]),
        iter([*_work(counts, len(skipped), settings), trial.summary]),
    ]
    print("\n\n".join(text for part in parts if (text := "\n".join(part))))
    if trial.tiles:
        print(f"Contact sheet: {_write(sheet, contact_sheet.render(trial.tiles, trial.summary))}")
    sys.stdout.flush()

    if not usable:
        raise (NoMarks if corpus.unmarked else SamehandError)(f"{arguments.path}: no letter to work on")
    require_most(len(corpus.samples) + len(corpus.skipped), skipped, settings)
    # A sample that mostly fails foretells the same for the rest.
    untraceable = [tile.sample.skip(tile.reason) for tile in trial.tiles if tile.reason]
    require_most(len(trial.tiles), untraceable, settings)
    if known_error:
        raise SamehandError(f"{settings.known or 'settings'}: a run would stop at the problems listed above")
    return 0


def _look_at_known(settings: Settings, documents: Sequence[str]) -> tuple[list[str], bool]:
    """What a run would say of the table of known dates and hands, and whether it would stop."""
    try:
        return read_known(settings).warnings(documents), False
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
            size += image.stat().st_size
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
        if kind.startswith(BY_SETTING):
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


def _work(counts: Counts, skipped: int, settings: Settings) -> Iterator[str]:
    kept = defaultdict(list)
    for row in counts.values():
        for letter, count in row.items():
            kept[letter].append(min(count, settings.max_samples))
    usable = sum(row.total() for row in counts.values())
    cells = sum(len(sizes) * (len(sizes) + 1) // 2 for sizes in kept.values())
    pairs = sum(sum(sizes) * (sum(sizes) - 1) // 2 for sizes in kept.values())
    seconds = (
        usable * batches.SECONDS_A_SAMPLE + pairs * batches.SECONDS_A_PAIR + cells * batches.SECONDS_A_CELL
    )
    if seconds < 90:
        time = "a minute or less"
    else:
        time = f"about {seconds / 60:.0f} minutes" if seconds < 7200 else f"about {seconds / 3600:,.0f} hours"
    yield (
        f"{counted(len(counts), 'document')}, {counted(usable, 'letter')} of {counted(len(kept), 'kind')}, "
        f"{skipped:,} left out."
    )
    if usable:
        yield (
            f"Expected work: {counted(sum(map(sum, kept.values())), 'letter')} after the cap (max_samples), "
            f"{counted(pairs, 'pair')} in {counted(cells, 'cell')}; {time} on one core."
        )


def _sheet_path(asked: Path | None, corpus: Path) -> Path | None:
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


def _write(sheet: Path | None, page: str) -> Path:
    try:
        sheet = sheet or Path(tempfile.mkdtemp(prefix="samehand-")) / "contact_sheet.html"
        sheet.parent.mkdir(parents=True, exist_ok=True)
        sheet.write_text(page, encoding="utf-8")
    except OSError as error:
        raise SamehandError(f"{error.filename or sheet}: {error.strerror}") from None
    return sheet
