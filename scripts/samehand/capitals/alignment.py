"""Which sign on the photograph is which letter of the edition.

Both are taken in reading order and aligned in runs (Smith and Waterman 1981). Between two runs any amount of
either may be passed over, so a lost line, or a part of the text, does no harm. Scores are natural log
likelihood ratios against signs that have nothing to do with the text.
"""

import numpy as np
from numpy.typing import NDArray

from samehand.page.reading import Plane

Numbers = NDArray[np.intp]

# What it costs to begin a run, to begin one where a line begins in both, and to miss a letter within one.
_NEW_RUN, _NEW_LINE, _MISSED = 7.0, 3.5, 2.5
_LEAST_GAIN = 12.0  # Of a further pass, which finds the text of another column.
_MATCH, _SKIP_SIGN, _SKIP_LETTER, _BEGIN = range(4)


def align(
    scores: Plane, skips: Plane, sign_lines: Numbers, letters: Numbers, letter_lines: Numbers
) -> Numbers:
    """For each sign, the place of its letter in the text, or -1.

    ``scores`` is (signs, kinds): for the sign being a letter of that kind. ``skips`` is the score for its
    being none. ``letters`` has the kind of each letter of the text. The ``_lines`` number the line of each.
    """
    places = np.full(len(scores), -1)
    free_signs, free_letters = np.arange(len(scores)), np.arange(len(letters))
    while len(free_signs) and len(free_letters):
        signs, text = free_signs, free_letters
        gain, pairs = _runs(scores[signs], skips[signs], sign_lines[signs], letters[text], letter_lines[text])
        if gain < _LEAST_GAIN * (len(signs) < len(scores)) or not len(pairs):
            break
        places[signs[pairs[:, 0]]] = text[pairs[:, 1]]
        free_signs = signs[~_spanned(sign_lines[signs], pairs[:, 0])]
        free_letters = text[~_spanned(letter_lines[text], pairs[:, 1])]
    return places


def _spanned(lines: Numbers, matched: Numbers) -> NDArray[np.bool_]:
    """What lies between the first and the last match of its line."""
    spanned = np.zeros(len(lines), bool)
    for line in np.unique(lines[matched]):
        own = matched[lines[matched] == line]
        spanned[own.min() : own.max() + 1] = True
    return spanned


def _runs(
    scores: Plane, skips: Plane, sign_lines: Numbers, letters: Numbers, letter_lines: Numbers
) -> tuple[float, Numbers]:
    """The best runs in order: their score, and a row of sign and letter for each match."""
    count = len(letters) + 1
    starts = np.diff(letter_lines, prepend=-1, append=-1) != 0
    ramp = _MISSED * np.arange(count)
    # For each number of letters used: the best score within a run, and the best with all runs ended.
    within, ended = np.full(count, -np.inf), np.zeros(count)
    moves = np.zeros((len(scores) + 1, count), np.uint8)
    ends_here, from_left = np.zeros((2, *moves.shape), bool)
    for row in range(len(scores) + 1):
        options = np.full((4, count), -np.inf)
        if row:
            options[_MATCH, 1:] = within[:-1] + scores[row - 1, letters]
            options[_SKIP_SIGN] = within + skips[row - 1]
            reached = options.max(0)
            best = np.maximum(ended, reached)
            ends_here[row], ended = reached > ended, np.maximum.accumulate(best)
            from_left[row] = ended > best
        begins_line = row in (0, len(scores)) or sign_lines[row] != sign_lines[row - 1]
        options[_BEGIN] = ended - np.where(starts & begins_line, _NEW_LINE, _NEW_RUN)
        direct = options.max(0)
        within = np.maximum.accumulate(direct + ramp) - ramp
        moves[row] = np.where(within > direct + 1e-6, _SKIP_LETTER, options.argmax(0))
        if row:
            moves[row] |= (options[:2].argmax(0) << 2).astype(np.uint8)
    return float(ended[-1]), _trace_back(moves, ends_here, from_left)


def _trace_back(
    moves: NDArray[np.uint8], ends_here: NDArray[np.bool_], from_left: NDArray[np.bool_]
) -> Numbers:
    """A move has in its two low bits how a run goes on, and above them how one that ends here got here."""
    pairs, in_run = [], False
    row, column = np.array(moves.shape) - 1
    while row and column:
        if in_run:
            move = moves[row, column] & 3
        elif from_left[row, column]:
            column -= 1
            continue
        elif ends_here[row, column]:
            move = moves[row, column] >> 2
        else:
            row -= 1
            continue
        in_run = move != _BEGIN
        if move == _MATCH:
            pairs.append((row - 1, column - 1))
        row, column = row - int(move in (_MATCH, _SKIP_SIGN)), column - int(move in (_MATCH, _SKIP_LETTER))
    return np.array(pairs[::-1], np.intp).reshape(-1, 2)
