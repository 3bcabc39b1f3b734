import numpy as np
import pandas as pd
import pytest

from samehand.dating.candidates import Scribes, attributed, left_out_record, likeliest, weigh_scribes
from samehand.dating.span import Span
from samehand.dating.windows import window_beside
from samehand.settings import load_settings


def weighed(known, ratios, units=None, beyond=None):
    pairs = pd.DataFrame([(*pair, ratio) for pair, ratio in ratios.items()], columns=["a", "b", "log10_lr"])
    pairs["verdict"] = np.where(pairs["log10_lr"] <= -2, "different", "undecided")
    scribes = Scribes(known, units or list(map(str, range(len(known)))), beyond or {})
    return weigh_scribes(pairs, scribes, 0.05), scribes


def test_a_scribes_documents_count_together():
    rows, _ = weighed(["", "X", "X", "Y"], {(0, 1): 0.5, (0, 2): 2.5, (0, 3): -1.0})
    assert rows[["rank", "known_hand", "verdict", "closest"]].to_numpy().tolist() == [
        [1, "X", "consistent", 2],
        [2, "", "different", -1],
        [3, "Y", "undecided", 3],
    ]
    assert rows["log10_lr"][0] == pytest.approx(np.log10((10**0.5 + 10**2.5) / 2))


def test_the_correction_is_for_the_number_of_scribes():
    assert attributed(weighed(["", "X", *[""] * 500], {(0, 1): 2.1})[0]) == {0: "X"}
    rows, _ = weighed(["", "X"], {(0, 1): 2.1}, beyond=dict.fromkeys(map(str, range(50)), 1))
    assert attributed(rows) == {} and likeliest(rows) == {0: "X"}


def test_a_document_that_fits_two_scribes_goes_to_neither():
    assert attributed(weighed(["", "X", "Y"], {(0, 1): 4.0, (0, 2): 3.5})[0]) == {}


def test_none_of_them_needs_a_difference_from_each():
    assert attributed(weighed(["", "X", "Y"], {(0, 1): -2.4, (0, 2): -2.1})[0]) == {0: ""}
    for unshown in -1.0, np.nan:
        assert attributed(weighed(["", "X", "Y"], {(0, 1): -2.4, (0, 2): unshown})[0]) == {}


def test_the_best_of_many_documents_is_discounted_for_those_not_compared():
    assert attributed(weighed(["", "X"], {(0, 1): 2.5})[0]) == {0: "X"}
    assert attributed(weighed(["", *"XXXXXX"], {(0, 1): 2.5})[0]) == {}
    assert attributed(weighed(["", "X"], {(0, 1): 2.5}, beyond={"X": 5})[0]) == {}


def test_a_page_is_left_out_with_its_book():
    ratios = {(0, 1): 4.0, (0, 2): 0.5, (1, 2): 0.5, (0, 3): 4.0}
    rows, scribes = weighed([*"XXX", ""], ratios, ["book", "book", "letter", "book"])
    record = left_out_record(rows, scribes, "abcd")
    assert record[["outcome", "nearest", "others_of_its_hand"]].to_numpy().tolist() == [
        *[["undecided", "X", 1]] * 2,
        ["undecided", "X", 2],
    ]
    assert attributed(rows) == {3: "X"}


@pytest.mark.parametrize("own", [None, Span(90, 110), Span(300, 300)])
def test_the_conditional_date_heeds_the_documents_own(own):
    window, note = window_beside({"a": Span(100, 100), "b": Span(120, 120)}, "q", own, load_settings())
    assert window == {None: Span(95, 125), Span(90, 110): Span(95, 110)}.get(own)
    assert note == ("" if window else "its own date and this scribe's lie at least 200 years apart")
