"""Put photographs in order, and into books."""

from collections import Counter
from collections.abc import Mapping, Sequence

from samehand.corpus.companions.pages_table import PageRow
from samehand.files.listing import stem_of
from samehand.files.paged import split_page
from samehand.files.spelling import clean_name


def in_order(names: Sequence[str], rows: Mapping[str, PageRow]) -> list[str]:
    """Those ``names`` that have ``rows`` change places to follow them, and the others stay where they are."""
    listed = iter(rows)
    return [next(listed) if name in rows else name for name in names]


def books_of(names: Sequence[str], rows: Mapping[str, PageRow], folder_name: str) -> dict[str, str]:
    """The book of each photograph, with the pages of a book together. A loose document's is ``""``.

    Failing a row that names it, a file of several pages is a book. The other photographs are one book,
    named after the folder, unless the rows name any: then they are loose.
    """
    rest = "" if any(row.book for row in rows.values()) else clean_name(folder_name) or "book"
    books = {}
    for name in names:
        file, page = split_page(name)
        stated = rows[name].book if name in rows else ""
        books[name] = stated or (rest if page is None else clean_name(stem_of(file)))
    rank = {book: number for number, book in enumerate(dict.fromkeys(books.values()))}
    return {name: books[name] for name in sorted(names, key=lambda name: rank[books[name]])}


def page_documents(documents: Mapping[str, str], books: Mapping[str, str]) -> dict[str, str]:
    """``documents`` by photograph, with one of its own for each page of a book that shared one."""
    result = dict(documents)
    # Each name is tried only by the pages that the shorter one did not tell apart.
    for spell in (lambda name: stem_of(name).rpartition("/")[2], stem_of, str):
        counts = Counter(result.values())
        for name, document in result.items():
            if books[name] and counts[document] > 1:
                result[name] = clean_name(spell(name))
    return result
