import numpy as np
import pytest

from samehand.errors import SamehandError
from samehand.hands.stints.lines import PageLines
from samehand.hands.stints.second_hand import numbered, other_lines
from samehand.strokes.line_vectors import LineVectors
from tests.hands.stints.lines import Scriptorium


@pytest.mark.parametrize("lines", [8, 60])
@pytest.mark.parametrize("gap", [0.0, 0.4, 1.0])
def test_the_gap_does_not_depend_on_the_amount_of_writing(lines, gap):
    writing = Scriptorium()
    first = writing.hand()
    page = PageLines(writing.page((first, lines), (writing.hand(first, gap), lines)))
    above, below = page.passage(0, 0, lines), page.passage(0, lines, 2 * lines)
    assert 1 - above.vector @ below.vector == pytest.approx(gap / 1.09, abs=0.12)  # They share the sheet.
    assert above.noise == pytest.approx(2.5**2 / 1.09 / lines, rel=0.3)
    gaps, lengths = page.against_the_rest(np.array([0]), np.array([lines]))
    assert gaps[0] == pytest.approx(1 - above.vector @ below.vector, abs=0.03)
    assert lengths[0] == pytest.approx(15 * lines)


def test_long_vectors_keep_their_products_and_are_stored_with_a_version():
    vectors = np.random.default_rng(0).normal(size=(2, 10_000)) + 1
    lines = LineVectors.from_arrays(LineVectors.of(vectors, [5, 0], [9, 2]).to_arrays())
    assert lines.units()[0] @ lines.units()[1] == pytest.approx(0.5, abs=0.06)
    assert lines.lengths.tolist() == [5, 0]
    with pytest.raises(SamehandError, match="version 0"):
        LineVectors.from_arrays({**lines.to_arrays(), "version": np.asarray(0)})


@pytest.mark.parametrize(
    ("runs", "expected"),
    [
        ([(0, 24)], []),
        ([(0, 18), (1, 6)], range(18, 24)),
        ([(1, 6), (0, 18)], range(6)),
        ([(0, 10), (1, 6), (0, 10)], range(10, 16)),
        ([(0, 24), (1, 6), (2, 6)], range(24, 36)),
        ([(0, 2), (1, 2)], []),
    ],
)
def test_a_second_hand_is_found_to_the_line(runs, expected):
    writing = Scriptorium()
    hands = [writing.hand() for _ in range(3)]
    assert other_lines(writing.page(*((hands[hand], lines) for hand, lines in runs))) == list(expected)


def test_lines_are_numbered_from_one():
    assert (numbered([4]), numbered([0, 1, 2, 19])) == ("line 5", "lines 1–3, 20")
