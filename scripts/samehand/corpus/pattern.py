"""Patterns such as ``{letter}_{document}_{n}.jpg``, which read names out of the paths of images."""

import re
import unicodedata

from samehand.errors import SamehandError
from samehand.files.listing import PHOTOGRAPH_SUFFIXES
from samehand.files.paged import split_page, with_page

_MOST_FIELDS = 8
_SAME_SUFFIX = {".jpeg": ".jpg", ".tiff": ".tif"}


class Pattern:
    """Matches the end of a path.

    ``{name}`` and ``*`` stand for text within one folder or file name, and ``**/`` for any folders. Where
    a name can be split in several ways, ``{document}`` takes the most. The suffix may be left out.
    """

    def __init__(self, text: str) -> None:
        self.text = text
        stem, self._suffix = _split(unicodedata.normalize("NFC", text).replace("\\", "/").removeprefix("./"))
        self.fields: set[str] = set()
        pieces = re.split(r"(\{\w+\}|\*\*/|\*)", stem.removesuffix(".*"))
        if len(pieces) > 2 * _MOST_FIELDS + 1:
            raise SamehandError(f"pattern {text!r}: has more than {_MOST_FIELDS} fields")
        parts = [self._field(piece) if i % 2 else re.escape(piece) for i, piece in enumerate(pieces)]
        if "document" not in self.fields:
            raise SamehandError(f"pattern {text!r}: must contain {{document}}")
        self._expression = re.compile(f"(?:^|/){''.join(parts)}$", re.IGNORECASE)

    def _field(self, piece: str) -> str:
        name = piece.strip("{}").lower()
        if name in self.fields:
            return f"(?P={name})"
        if name in ("document", "letter"):
            self.fields.add(name)
            return f"(?P<{name}>[^/]+{'?' if name == 'letter' else ''})"
        return {"**/": "(?:[^/]+/)*", "*": "[^/]*?"}.get(piece, "[^/]+?")

    def match(self, path: str) -> dict[str, str] | None:
        """The document, and the letter if the pattern has one, in a path with forward slashes."""
        stem, suffix = _split(unicodedata.normalize("NFC", path))
        found = self._expression.search(stem) if self._suffix in ("", suffix) else None
        return found.groupdict() if found else None


def _split(path: str) -> tuple[str, str]:
    file, page = split_page(path)
    stem, dot, suffix = file.rpartition(".")
    suffix = dot + suffix.lower()
    return (
        (with_page(stem, page), _SAME_SUFFIX.get(suffix, suffix))
        if suffix in PHOTOGRAPH_SUFFIXES
        else (path, "")
    )
