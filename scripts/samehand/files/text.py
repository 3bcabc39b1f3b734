"""Turn the bytes of a user's text file into text. No code page is ever guessed."""

import codecs
import re
import stat
from pathlib import Path

from samehand.errors import SamehandError
from samehand.files import limits

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),  # Before UTF-16, whose mark it begins with.
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)


def require_size(path: Path, limit: int) -> None:
    """Raise SamehandError unless ``path`` is an ordinary file of at most ``limit`` bytes."""
    try:
        status = path.stat()
    except (OSError, ValueError) as error:
        raise SamehandError(f"{path}: {getattr(error, 'strerror', error)}") from None
    if not stat.S_ISREG(status.st_mode):
        raise SamehandError(f"{path}: not a file")
    if status.st_size > limit:
        raise SamehandError(f"{path}: larger than the limit of {limit // 2**20:,} MB")


def read_text(
    path: Path, encoding: str | None = None, *, declaration: bytes | None = None, limit: int | None = None
) -> str:
    """The text of a file, with ``\\n`` for every line end.

    Unicode is recognised by itself. Anything else is read in the code page that the file declares (the
    first group of the regular expression ``declaration``), or else in ``encoding``.
    """
    require_size(path, limit or limits.TEXT_BYTES)
    try:
        data = path.read_bytes()
    except OSError as error:
        raise SamehandError(f"{path}: {error.strerror}") from None
    codec = _wide_or_marked(data)
    if codec is None and not _is_utf8(data):
        declared = re.search(declaration, data) if declaration else None
        named = declared[1].decode("ascii") if declared else "utf"
        codec = encoding if named.lower().startswith("utf") else named
    text = _decode(data, codec or "utf-8", path)
    # Files that were joined or saved twice have marks in the middle, and DOS ends a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        raise SamehandError(f"{path}: not a text file")
    return re.sub(r"\r+\n|\r", "\n", text) if "\r" in text else text


def _wide_or_marked(data: bytes) -> str | None:
    for mark, codec in _MARKS:
        if data.startswith(mark):
            return codec
    # Without a mark, UTF-16 shows in the zero bytes of its ASCII characters.
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) > max(4 * min(even, odd), len(data[:4096]) // 16):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return False
    return True


def _decode(data: bytes, codec: str, path: Path) -> str:
    try:
        return data.decode(codec)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(codec, "replace").count("\n") + 1
        raise SamehandError(
            f"{path}, line {line}: not {codec.upper()} text. Save the file as UTF-8 (in Excel, 'CSV UTF-8'), "
            "or name its code page with the setting `encoding`: on Windows, cp1253 is Greek, cp1255 Hebrew "
            "and cp1252 Western."
        ) from None
    except (LookupError, ValueError):
        raise SamehandError(f"{path}: there is no encoding called {codec!r}") from None
