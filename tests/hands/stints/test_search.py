from unittest import mock

import numpy as np
import pytest

from samehand.hands.stints import search
from samehand.hands.stints.books import MAY_BE_SEVERAL
from samehand.hands.stints.shelf import SET_ASIDE
from samehand.strokes.line_vectors import LineVectors
from tests.hands.points import Writing
from tests.hands.stints.lines import Scriptorium, bound, divide, places

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def writing():
    return Scriptorium()


@pytest.mark.parametrize("line", [0, 3, 12, 21])
def test_a_change_is_placed_at_its_line(writing, line):
    first = writing.hand()
    second = writing.hand(first, 0.7)
    pages = [
        *writing.pages(first, 4),
        writing.page((first, line), (second, 24 - line)),
        *writing.pages(second, 4),
    ]
    division = divide(pages)
    assert places(division.changes) == [(4, line)] and not division.lesser
    assert division.changes[0].log10_lr >= search.THRESHOLD
    assert division.stint_of_line[4].tolist() == [0] * line + [1] * (24 - line)


def test_a_stint_may_be_one_page_or_half_of_one(writing):
    main, leaf, half = (writing.hand() for _ in range(3))
    pages = writing.pages(main, 12)
    pages[3], pages[8] = writing.page((leaf, 24)), writing.page((main, 12), (half, 12))
    assert places(divide(pages).changes) == [(3, 0), (4, 0), (8, 12), (9, 0)]


def test_blank_and_nearly_blank_pages_break_nothing(writing):
    first, second = writing.hand(), writing.hand()
    inkless = LineVectors.of(np.zeros((5, 10)), [0] * 5, [1] * 5)
    caption = writing.page((writing.hand(), 2))
    pages = [None, *writing.pages(first, 2), caption, *writing.pages(first, 2), None, inkless]
    division = divide([*pages, *writing.pages(second, 2), None])
    assert places(division.changes) == [(8, 0)]
    assert [set(own.tolist()) for own in division.stint_of_line[2:5]] == [{0}, {-1}, {0}]
    for nothing in [None], [inkless, caption]:
        assert not divide(nothing).hands and not divide(nothing).changes


def test_a_slow_drift_is_no_change_though_its_ends_are_unlike(writing):
    start, end = writing.hand(), writing.hand()
    pages = [writing.page((np.cos(a) * start + np.sin(a) * end, 24)) for a in np.linspace(0, np.pi / 2, 30)]
    assert not divide(pages).changes
    assert places(divide(pages[:4] + pages[-4:]).changes) == [(4, 0)]


def test_two_sides_of_the_parchment_are_no_change(writing):
    flesh = writing.hand()
    hair = writing.hand(flesh, 0.25)
    assert not divide([writing.page((side, 24)) for side in [flesh, hair, hair, flesh] * 5]).changes


def test_a_hand_that_differs_from_page_to_page_makes_no_stints_of_them(writing):
    hand = writing.hand()
    pages = [writing.page((writing.hand(hand, 0.25), 40)) for _ in range(8)]
    assert not divide(pages).changes


def test_a_like_hand_is_neither_a_change_nor_one_hand_until_letters_say_more(writing):
    old = writing.hand()
    pages = writing.pages(old, 6) + writing.pages(writing.hand(old, 0.42), 6)
    found = bound(pages)
    (division,) = found.books
    assert not division.changes and places(division.lesser) == [(6, 0)]
    assert division.reasons == [MAY_BE_SEVERAL] and set(found.answer.hands["status"]) == {"undecided"}
    assert "undecided whether the book had one writer or more" in found.notes[0]
    scribes = Writing()
    first, second = scribes.hand(), scribes.hand()
    letters = {str(page): scribes.document(first if page < 6 else second) for page in range(12)}
    assert places(divide(pages, letters=letters).changes) == [(6, 0)]


def test_a_title_a_note_and_an_addition_are_no_stints(writing):
    main = writing.hand()
    pages = [writing.page((writing.hand(), 6), length=12), *writing.pages(main, 7)]
    pages[3] = writing.page((main, 24), (writing.hand(), 5))
    pages[-1] = writing.page((main, 10), (writing.hand(), 14))
    found = bound(pages)
    (division,) = found.books
    assert not division.changes and division.hands == ["H1"] and found.answer.hands["reason"][0] == SET_ASIDE
    other = {page: np.flatnonzero(own).tolist() for page, own in enumerate(division.other) if own.any()}
    assert other == {0: [*range(6)], 3: [*range(24, 29)], 7: [*range(10, 24)]}


def test_an_outer_leaf_needs_more_evidence_than_an_inner_one(writing):
    main = writing.hand()
    pages, leaf = writing.pages(main, 8), writing.pages(writing.hand(main, 0.72), 1)
    assert places(divide(pages[:4] + leaf + pages[4:]).changes) == [(4, 0), (5, 0)]
    division = divide(pages + leaf)
    assert not division.changes and places(division.lesser) == [(8, 0)]


def test_a_scribe_who_returns_is_one_hand_also_in_other_books_and_documents(writing):
    a, b, c, d = (writing.hand() for _ in range(4))
    first = writing.pages(a, 2) + writing.pages(b, 5) + writing.pages(a, 2)
    found = bound(
        first, writing.pages(c, 2) + writing.pages(b, 2), loose=writing.pages(c, 1) + writing.pages(d, 2)
    )
    assert [book.hands for book in found.books] == [["H1", "H2", "H1"], ["H3", "H2"]]
    assert found.answer.hands["hand"][-3:].tolist() == ["H3", "H4", "H4"]


def test_a_page_is_of_the_stint_with_most_of_its_writing(writing):
    a, b = writing.hand(), writing.hand()
    pages = [*writing.pages(a, 2), writing.page((a, 8), (b, 16)), *writing.pages(b, 2)]
    assert bound(pages).answer.hands["hand"].tolist() == ["H1", "H1", "H2", "H2", "H2"]


def test_a_change_proves_two_hands_only_as_far_as_its_own_ratio_goes(writing):
    old = writing.hand()
    found = bound(writing.pages(old, 6) + writing.pages(writing.hand(old, 0.57), 6))
    assert 1 < found.books[0].changes[0].log10_lr < 2 and len(found.answer.all_different) == 1


def test_a_change_at_an_opening_whose_order_was_guessed_is_warned_of(writing):
    pages = writing.pages(writing.hand(), 3) + writing.pages(writing.hand(), 3)
    assert "at the opening 2," in bound(pages, openings={"2"}).warnings[0]
    assert not bound(pages, openings={"0", "4"}).warnings


def test_a_roll_in_one_photograph_has_stints(writing):
    assert places(divide([writing.page((writing.hand(), 30), (writing.hand(), 20))]).changes) == [(0, 30)]


def test_every_stint_of_a_jumbled_book_has_writing(writing):
    random, first = writing.random, writing.hand()
    hands = [first, writing.hand(first, 0.5), writing.hand(), writing.hand()]
    for _ in range(25):
        runs = [
            [(hands[random.integers(4)], random.integers(1, 14)) for _ in range(random.integers(1, 4))]
            for _ in range(7)
        ]
        pages = [writing.page(*own) for own in runs]
        for page in pages:
            page.lengths[:] *= random.choice([0, 0.2, 1, 2], len(page))
        division = divide(pages)
        stints = np.concatenate(division.stint_of_line)
        inked = stints[(stints >= 0) & (np.concatenate([page.lengths for page in pages]) > 0)]
        assert inked.tolist() == sorted(inked) and set(inked) == set(range(len(division.hands)))


def test_the_work_grows_in_proportion_to_the_pages(writing):
    pages = [page for _ in range(5) for page in writing.pages(writing.hand(), 8)]

    def weighed(times):
        with mock.patch.object(
            search.Boundaries, "enough", autospec=True, side_effect=search.Boundaries.enough
        ) as spy:
            assert len(divide(pages * times).changes) == 5 * times - 1
        return spy.call_count

    assert weighed(6) < 3.3 * weighed(2)
