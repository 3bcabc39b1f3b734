import numpy as np
import pytest

from samehand.hands.stints.books import Book
from samehand.hands.stints.grouping import DocumentFindings, group_stints
from samehand.hands.stints.search import divide
from samehand.hands.weights import Weights
from samehand.settings import load_settings
from tests.hands.stints.lines import Scriptorium, places, vector_of


@pytest.fixture
def writing():
    return Scriptorium()


def grouped(books, loose=(), letters=None):
    """Documents are numbered through the books, and then the loose pages."""
    pages = [*(page for book in books for page in book), *loose]
    names, records = [str(number) for number in range(len(pages))], []
    for number, own in enumerate(books):
        start = sum(map(len, books[:number]))
        records.append((Book(f"book {number}", names[start : start + len(own)], own), divide(own)))
    corpus = DocumentFindings(
        names, [vector_of(page, np.arange(len(page))) for page in pages], letters=letters
    )
    settings = load_settings({"resamples": 10})
    return group_stints(records, corpus, lambda name, lines: vector_of(pages[int(name)], lines), settings)


def hands(result):
    return [[stint.hand for stint in book.stints] for book in result.books]


def letters_saying(log10_lr, first, second, documents):
    gap = np.full(len(first), 0.3)
    writing = np.bincount([*first, *second], minlength=documents) * 50.0
    return Weights(
        np.array(first), np.array(second), gap, gap / 10, lambda at: log10_lr - (at - gap), writing
    )


def test_a_scribe_who_returns_is_one_hand_also_in_other_books_and_documents(writing):
    a, b, c, d = (writing.hand() for _ in range(4))
    first = writing.pages(a, 2) + writing.pages(b, 5) + writing.pages(a, 2)
    result = grouped(
        [first, writing.pages(c, 2) + writing.pages(b, 2)], writing.pages(c, 1) + writing.pages(d, 1)
    )
    assert hands(result) == [["H1", "H2", "H1"], ["H3", "H2"]]
    assert result.answer.hands["hand"][result.row_of[-2:]].tolist() == ["H3", "H4"]


def test_a_page_is_of_the_stint_with_most_of_its_writing(writing):
    a, b = writing.hand(), writing.hand()
    pages = [*writing.pages(a, 2), writing.page((a, 8), (b, 16)), *writing.pages(b, 2)]
    assert grouped([pages]).row_of.tolist() == [0, 0, 1, 1, 1]


def test_a_change_within_what_proves_one_hand_is_a_lesser_break(writing):
    old = writing.hand()
    pages = writing.pages(old, 4) + writing.pages(writing.hand(old, 0.42), 4)
    assert hands(grouped([pages])) == [["H1", "H2"]]
    (book,) = grouped([pages], letters=letters_saying(9.0, [0, 1], [6, 7], 8)).books
    assert [stint.hand for stint in book.stints] == ["H1"]
    assert not book.division.changes and places(book.division.lesser) == [(4, 0)]


def test_letters_link_a_stint_to_a_document_that_strokes_leave_open(writing):
    hand = writing.hand()
    book, loose = writing.pages(hand, 4), writing.pages(writing.hand(hand, 0.4), 1)
    assert grouped([book], loose).answer.hands["hand"].tolist() == ["H1", ""]
    joined = grouped([book], loose, letters_saying(3.0, [0, 2], [4, 4], 5))
    assert joined.answer.hands["hand"].tolist() == ["H1", "H1"]
