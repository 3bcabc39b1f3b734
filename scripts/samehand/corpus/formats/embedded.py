"""Images that lie within a JSON file. LabelMe has one, and the third of any other goes by ``file.json#3``."""

import base64
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any

from samehand.corpus.formats.marks import Mark, MarkFile
from samehand.errors import UnusableLetter
from samehand.files.markup import as_object, as_text, read_json
from samehand.files.paged import file_of, split_page


def decoded(text: Any) -> bytes | None:
    """The bytes of base64 text or of a ``data:`` URL, or None if there are none."""
    try:
        return base64.b64decode(as_text(text).rpartition(",")[2]) or None
    except ValueError:
        return None


def is_data_url(text: str) -> bool:
    """Is this an image itself, and not its name?"""
    return text.startswith(("data:image/", "data:application/octet-stream;"))


def attach_images(reading: MarkFile, data: Any) -> None:
    """Give its image to each mark whose ``image`` or ``alias`` is a ``data:`` URL within ``data``."""
    on_image: dict[str, list[Mark]] = {}
    for mark in reading.marks:
        if url := next(filter(is_data_url, (mark.image, mark.alias)), None):
            on_image.setdefault(url, []).append(mark)
    names = set()
    for number, url in enumerate(_data_urls(data) if on_image else (), start=1):
        marks = on_image.get(url, [])
        name, image = marks[0].image if marks else "", decoded(url) if marks else None
        if not name or name == url or name in names:
            name = f"{reading.path.stem}-{number}.png"
        names.add(name)
        for mark in marks:
            mark.image, mark.alias, mark.embedded, mark.embedded_number = name, "", image, number


def embedded_image(path: Path, encoding: str | None) -> bytes:
    """The image file that lies at ``path``, within a JSON file."""
    file, number = file_of(path), split_page(path.name)[1]
    if number is None:
        image = decoded(as_object(read_json(file, encoding)).get("imageData"))
    else:
        status = file.stat()
        urls = _urls_in(file, encoding, (status.st_size, status.st_mtime_ns))
        image = decoded(urls[number - 1]) if 0 < number <= len(urls) else None
    if image is None:
        raise UnusableLetter("the file no longer holds its image")
    return image


@lru_cache(maxsize=1)
def _urls_in(path: Path, encoding: str | None, stamp: tuple[int, int]) -> list[str]:
    """A project is parsed once for all its images. Its ``stamp`` only tells its versions apart."""
    return _data_urls(read_json(path, encoding))


def _data_urls(data: Any) -> list[str]:
    return list(dict.fromkeys(filter(is_data_url, _texts(data))))


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value.strip()
    elif isinstance(value, dict | list):
        for member in value.values() if isinstance(value, dict) else value:
            yield from _texts(member)
