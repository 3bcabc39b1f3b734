import numpy as np

from samehand.capitals.alignment import align


def aligned(seen, text):
    """The text's letter for each sign, or "." for none. A "?" is a sign that may be anything, or nothing."""
    signs, letters = ([(own, n) for n, line in enumerate(x.split()) for own in line] for x in (seen, text))
    scores = np.array(
        [[-1.0 if own == "?" else 2.8 if ord(own) == k else -3.5 for k in range(128)] for own, _ in signs]
    )
    skips = np.array([-0.2 if own == "?" else -3.0 for own, _ in signs])
    sign_lines, letter_lines = (np.array([n for _, n in own]) for own in (signs, letters))
    places = align(scores, skips, sign_lines, np.array([ord(own) for own, _ in letters]), letter_lines)
    return "".join(letters[place][0] if place >= 0 else "." for place in places)


def test_a_doubtful_sign_takes_the_letter_between_its_neighbours():
    assert aligned("MAN?BVS SAC??RVM", "MANIBVS SACRVM") == "MANIBVSSAC..RVM"


def test_a_lost_line_and_a_line_that_the_edition_lacks_do_no_harm():
    assert aligned("MANIBVS QQQQQQ FECIT", "MANIBVS SACRVM ANNOS FECIT") == "MANIBVS......FECIT"


def test_a_fragment_finds_its_place_in_each_line():
    assert aligned("IBVSSA TANNOS", "DISMANIBVSSACRVM QVIVIXITANNOSXX") == "IBVSSATANNOS"


def test_two_columns_are_both_placed():
    assert aligned("DISMANIBVSHEREDEM CONIVGIPOSVITXX", "DISMANIBVS CONIVGI HEREDEM POSVITXX").count(".") == 0


def test_another_text_is_not_placed():
    assert set(aligned("MANIBVS SACRVM", "HEREDEM POTEXQ")) == {"."}
