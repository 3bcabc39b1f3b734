"""The rule ``read``: the lines of writing on each photograph of a batch."""

from pathlib import Path

from samehand.corpus.photographs.album import Photo
from samehand.corpus.photographs.working_copy import load_photo
from samehand.errors import UnusableLetter
from samehand.finding.network import repeatable
from samehand.page.analysis import read_page
from samehand.store.pages import Record, reading_name, write_pages
from samehand.store.readings import reading_record
from samehand.store.runs import RunFolder, load_record
from samehand.workflow.messages import noting_progress
from samehand.workflow.records import FileStamp, ReadBatch


def main(run: RunFolder, source: Path, target: Path) -> None:
    """Read one batch. A photograph that cannot be used is stored with the reason."""
    photos = load_record(source, ReadBatch).photos
    with repeatable():
        write_pages(target, (_read(*task) for task in noting_progress(photos, len(photos))))


def _read(photo: Photo, stamp: FileStamp) -> Record:
    name = reading_name(photo.digest)
    try:
        loaded = load_photo(photo)
    except UnusableLetter as error:
        return Record(name, reason=str(error))
    finally:
        stamp.require(Path(photo.path))
    return reading_record(name, read_page(loaded.pixels, loaded.usable, loaded.lines, photo.turn), loaded)
