"""The answer in plain sentences. Nothing here may say "same" of documents that were only not told apart."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from samehand.evidence.letters.legibility import LEGIBLE
from samehand.hands.rule import (
    CONFLICT,
    LIKE_UNDECIDED,
    LOOSE,
    RESEMBLES,
    SPLINTER,
    TWO_HANDS,
    UNCLEAR,
    UNTESTED,
)
from samehand.plurals import all_of, counted
from samehand.report.known_hands import KnownHandsSection
from samehand.report.pairs import Neighbour
from samehand.report.results import Document, Results

FIRM, FAIRLY_FIRM = 0.95, 0.8

_POOR = 2.0
_ENOUGH_SAMPLES, _MOST_SUGGESTED = 8, 6


def percent(share: float) -> str:
    """Rounded down, so that 100% means every time."""
    return "not measured" if math.isnan(share) else f"{math.floor(share * 100 + 1e-9)}%"


def grade(firmness: float) -> str:
    """A word for a firmness, or "" if it was not measured."""
    if math.isnan(firmness):
        return ""
    return "firm" if firmness >= FIRM else "fairly firm" if firmness >= FAIRLY_FIRM else "weak"


def legibility(value: float) -> str:
    """A legibility with a word for it."""
    if math.isnan(value):
        return "not measured"
    return f"{value:.1f}, {'clear' if value >= LEGIBLE else 'unclear' if value >= _POOR else 'very unclear'}"


def headline(results: Results) -> str:
    """The answer in one line."""
    documents, hands, undecided = len(results.documents), len(results.hands), len(results.undecided)
    if not hands:
        return "The evidence is too thin to name any hand."
    if documents == 1:
        return "There is one document, and nothing to compare it with."
    if undecided == documents - 1:
        return f"The {results.evidence} do not settle how many hands wrote these {documents:,} documents."
    if undecided:
        return (
            f"Of {documents:,} documents, {documents - undecided:,} "
            f"{'is' if documents - undecided == 1 else 'are'} attributed to {counted(hands, 'hand')}, "
            f"and {undecided:,} {'stays' if undecided == 1 else 'stay'} undecided."
        )
    return f"The {documents:,} documents are attributed to {counted(hands, 'hand')}."


def whose(known: KnownHandsSection) -> str:
    """In one line, what became of the documents without a known hand."""
    scribes = f"the {known.scribes:,} known scribes" if known.scribes > 1 else "the known scribe"
    first, *others = known.questions
    if not others:
        if not first.answer:
            return (
                f"It is undecided whether {first.document} is by {'one of ' * (known.scribes > 1)}{scribes}."
            )
        if first.answer.scribe:
            return f"{first.document} is consistent with the hand of {first.answer.scribe}."
        return f"{first.document} differs from {'each of ' * (known.scribes > 1)}{scribes}."
    named = sum(map(bool, known.attributed.values()))
    parts = {
        "consistent with a known scribe": named,
        "by none of them" if named else f"not by {scribes}": len(known.attributed) - named,
        "undecided": len(known.questions) - len(known.attributed),
    }
    said = [f"{count:,} {'is' if count == 1 else 'are'} {what}" for what, count in parts.items() if count]
    return f"Of {len(known.questions):,} documents without a known hand, {all_of(said)}."


def track_record(known: KnownHandsSection) -> str:
    """How the method fared on the documents whose hands are known."""
    outcomes, nearest = known.outcomes, known.nearest_right
    record = (
        f"Each of the {len(known.record):,} documents of a known hand was left out in turn, and weighed in "
        f"the same way. The verdict was right for {outcomes['right']:,}, wrong for {outcomes['wrong']:,} and "
        f"undecided for {outcomes['undecided']:,}."
    )
    if nearest and known.scribes > 1:
        record += (
            f" Where its scribe has another document, that scribe was the likeliest for {sum(nearest):,} of "
            f"{len(nearest):,}."
        )
    return record


def explanation(results: Results) -> list[str]:
    """How many hands at least, how they share the documents, and how firmly."""
    if not results.has_letters and not results.photographs_described:
        return ["No writing could be compared. See Photographs below."]
    if not results.hands:
        return ["No document is attributed. That says nothing about how many people wrote them."]
    if len(results.documents) == 1:
        return [
            "It is counted as one hand without a test. To learn whether it has several, give its columns or "
            "passages different names as documents. To find its writer elsewhere, add other documents."
        ]
    if len(results.undecided) == len(results.documents) - 1:
        parts = ["The fullest document is counted as a hand. No other is shown to be by it, or by another."]
    else:
        parts = [_number(results), _sharing(results), _firmness(results)]
    return [part for part in (*parts, _strokes_alone(results), _unclear(results), _left_out(results)) if part]


def _strokes_alone(results: Results) -> str:
    if results.has_letters:
        return ""
    return (
        "No letter is marked, so all this rests on the shapes of the strokes, in which the pen and the wear "
        "of a page have a part too. Marked letters are a second line of evidence."
    )


def _left_out(results: Results) -> str:
    if not results.pairs_left_out:
        return ""
    return (
        f"Each document was compared with its {results.settings.shortlist} likeliest partners and a few "
        f"others: {counted(len(results.pairs), 'pair')} in all. The other {results.pairs_left_out:,} were "
        "left out and have no verdict. So one hand may be counted twice, and few documents can be shown all "
        "to differ."
    )


def _unclear(results: Results) -> str:
    count = sum(document.legibility < _POOR for document in results.documents)
    if not count or results.is_paper:
        return ""
    return (
        f"In {counted(count, 'document')} the outlines are very unclear: a letter is little more like itself "
        "than like any other. A likeness means little there, and a difference may come from the damage, so "
        "both verdicts need more evidence."
    )


def _number(results: Results) -> str:
    hands, least = len(results.hands), results.summary["hands_at_least"]
    if results.is_paper:
        return (
            f"By the paper's own test there {'is' if least == 1 else 'are'} at least "
            f"{counted(least, 'hand')}, but that test often tells apart two documents of one writer, so this "
            "is no proven minimum."
        )
    if least < 2:
        first = "The tests alone do not show that there is more than one hand."
        if (results.pairs["verdict"] == "different").any():
            first = "Some documents are shown to differ, so there is more than one hand."
    else:
        first = (
            f"There are at least {least:,} hands: that many documents are all shown to differ "
            "from each other."
        )
    if hands > least:
        first += f" The estimate of {hands:,} also counts hands that are told apart on weaker evidence."
    further = (
        "An undecided document may be by a further hand, and writers" if results.undecided else "Writers"
    )
    return f"{first} {further} who were trained to write alike may be counted as one."


def _sharing(results: Results) -> str:
    sizes = [len(members) for members in results.hands.values()]
    shared, alone = sum(size > 1 for size in sizes), sizes.count(1)
    if not shared:
        return "No two documents are attributed to one hand."
    if not alone:
        return ""
    return (
        f"{counted(shared, 'hand')} {'has' if shared == 1 else 'have'} more than one document, "
        f"{sum(sizes) - alone:,} in all. The other {'hand has' if alone == 1 else f'{alone:,} have'} "
        f"one document{'' if alone == 1 else ' each'}."
    )


def _firmness(results: Results) -> str:
    grades = Counter(grade(document.firmness) for document in results.documents if document.hand)
    parts = [
        f"{grades[word]:,} {'is' if grades[word] == 1 else 'are'} {word}"
        for word in ("firm", "fairly firm", "weak")
        if grades[word]
    ]
    if not parts:
        return _conflicts(results).strip()
    if grades["firm"] == grades.total():
        first = "Every attribution is firm."
    else:
        first = f"Of the attributions, {all_of(parts)}."
    return (
        f"{first} Firmness is how often an attribution holds when the letters are resampled: "
        f"firm is {FIRM:.0%} of the time or more, and weak is under {FAIRLY_FIRM:.0%}. It is not the chance "
        f"that the attribution is true.{_conflicts(results)}"
    )


def _conflicts(results: Results) -> str:
    if count := len(_attributed_pairs(results, "different", of_one_hand=True)):
        return f" Within the hands, the same tests call {counted(count, 'pair')} of documents different."
    return ""


def close_calls(results: Results) -> list[tuple[Document, Document]]:
    """Pairs that were shown to be close and are in different hands all the same, the closest first."""
    return [] if results.is_paper else _attributed_pairs(results, "consistent", of_one_hand=False)


def outside_hands(results: Results) -> list[tuple[Document, Document]]:
    """Pairs that were shown to be close, of which a document is in no hand; the closest first."""
    pairs = results.pairs[results.pairs["verdict"] == "consistent"].sort_values("score")
    both = [(results.documents[a], results.documents[b]) for a, b in zip(pairs["a"], pairs["b"], strict=True)]
    return [] if results.is_paper else [pair for pair in both if not (pair[0].hand and pair[1].hand)]


def _attributed_pairs(results: Results, verdict: str, of_one_hand: bool) -> list[tuple[Document, Document]]:
    documents, pairs = results.documents, results.pairs[results.pairs["verdict"] == verdict]
    hands = np.array([document.hand for document in documents])
    first, second = hands[pairs["a"]], hands[pairs["b"]]
    pairs = pairs[(first != "") & (second != "") & ((first == second) == of_one_hand)].sort_values("score")
    return [(documents[a], documents[b]) for a, b in zip(pairs["a"], pairs["b"], strict=True)]


def _advice_on_photographs(results: Results, document: Document) -> str:
    if not document.nearest:
        return "See what was taken as writing, under Photographs, or mark some of its letters."
    hand, closest = document.nearest, results.closest_in_hand.get(document.name)
    like = closest.name if closest else hand
    return {
        TWO_HANDS: f"Compare it by eye with {like} and with {document.runner_up}, which may be one writer.",
        CONFLICT: f"Look for a second hand in it, and in the document of {hand} that it differs from.",
        LOOSE: f"Compare it by eye with {like}, and that with the rest of {hand}.",
        RESEMBLES: f"In {hand} it is most like {like}. Join more pages to it, or mark letters in both.",
        SPLINTER: f"Compare it and its consistent partners with {like}. Join any of one document.",
        UNTESTED: f"It is not by {hand}, and may be a further hand. More of its writing could show that.",
    }.get(
        document.reason, f"Mark about five each of many letters in it and in {like}, its closest in {hand}."
    )


def advice(results: Results, document: Document, neighbours: Sequence[Neighbour] = ()) -> str:
    """What would help to decide a document."""
    counts = results.counts[document.name]
    if pack := results.album.packed.get(document.name):
        return f"Nothing here can: it is from {pack}."
    if document.reason == LIKE_UNDECIDED and neighbours:
        like = next((own for own in neighbours if not own.document.hand), neighbours[0]).document.name
        more = "More of their letters" if counts else "More pages of either, or marked letters in both,"
        return f"Compare it by eye with {like}. {more} may show whether one hand wrote them."
    if not counts and results.photographs:
        return _advice_on_photographs(results, document)
    if not counts:
        return "Look at why its letters were skipped, and mark clear ones."
    if not document.nearest:
        return (
            "Mark more letters, of kinds that the other documents have too: at least three kinds twice each, "
            f"and better {_ENOUGH_SAMPLES} samples of ten kinds."
        )
    if document.reason == UNCLEAR or document.legibility < _POOR:
        return "Leave out clips with a wrong label or a bad outline, and mark whole letters in tight boxes."
    if document.found == document.samples and results.letters_read == results.letters_found:
        return (
            f"Compare its alphabet with those of {document.nearest} by eye. Its edition, if it has none yet, "
            "and rejecting bad outlines may help."
        )
    offered: Counter[str] = Counter()
    for member in results.hands[document.nearest]:
        offered.update(results.counts[member.name])
    gains = {
        letter: min(samples, _ENOUGH_SAMPLES) - counts.get(letter, 0)
        for letter, samples in offered.most_common()
        if samples > 1
    }
    wanted = [letter for letter in sorted(gains, key=lambda letter: -gains[letter]) if gains[letter] > 0]
    if wanted:
        first = (
            f"Mark more samples of {all_of(wanted[:_MOST_SUGGESTED])}, which {document.nearest} has more of."
        )
    else:
        first = f"Mark more samples and more kinds of letter, both here and in {document.nearest}."
    if document.reason == TWO_HANDS:
        return f"{first} Compare it with {document.nearest} and {document.runner_up} by eye."
    if document.reason == CONFLICT:
        return f"Find the document of {document.nearest} that it differs from; check both for wrong labels."
    return f"{first} Leave out damaged ones."
