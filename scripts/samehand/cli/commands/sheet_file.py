"""Where ``samehand check`` may put its contact sheet."""

import os
import tempfile
from pathlib import Path

from samehand.errors import SamehandError
from samehand.report import contact_sheet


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
