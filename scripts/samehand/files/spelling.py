"""One spelling for each name, whichever file or system it came from."""

import functools
import re
import unicodedata

_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]")
_BLANK = re.compile(r"[\s\x00-\x1f\x7f]")


class Typed(str):
    """The text of a cell that a workbook stores as a number or a date, so that 1.10 and 1.1 are one."""

    __slots__ = ()


@functools.lru_cache(maxsize=4096)
def clean_name(text: str) -> str:
    """``text`` in NFC, without invisible characters or blanks at its ends. Case is kept."""
    if text.isascii() and text.isprintable():
        return text.strip()
    try:  # File names arrive as escaped bytes where the locale is not UTF-8.
        text = text.encode("utf-8", "surrogateescape").decode("utf-8", "backslashreplace")
    except UnicodeEncodeError:
        text = text.encode("utf-8", "backslashreplace").decode("utf-8")
    return unicodedata.normalize("NFC", _BLANK.sub(" ", _INVISIBLE.sub("", text)).strip())
