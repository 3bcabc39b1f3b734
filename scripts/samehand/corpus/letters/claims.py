"""Give each image that a file names one local file, without letting two images become one."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from samehand.corpus.formats.marks import Mark, MarkFile
from samehand.corpus.images.search import BY_PATH, Found, ImageFinder, is_url, local_name
from samehand.errors import UnusableLetter
from samehand.files.listing import stem_of
from samehand.files.spelling import clean_name


@dataclass(eq=False, slots=True)
class Claim:
    """One image as one file names it, with its ``marks``. It is ``found``, or ``fault`` says why not.

    ``namesake`` is the image that is named as the annotation file is, which serves if no other does.
    """

    reading: MarkFile
    marks: list[Mark]
    found: Found | None = None
    namesake: Path | None = None
    fault: str = ""

    @property
    def written(self) -> str:
        """The path or URL."""
        return self.marks[0].image

    @property
    def meaning(self) -> str:
        """What is the same for two spellings of one image: its path without suffix, scheme or host."""
        name = stem_of(clean_name(local_name(self.written))).casefold().removeprefix("./")
        return name.partition("://")[2].partition("/")[2] if is_url(self.written) else name


def settle(readings: Sequence[MarkFile], finder: ImageFinder, warn: Callable[[str], None]) -> list[Claim]:
    """The claims of all annotation files."""
    claims = []
    for reading in readings:
        by_name = defaultdict(list)
        for mark in reading.marks:
            by_name[mark.image, mark.alias].append(mark)
        claims += [Claim(reading, marks) for marks in by_name.values()]
    by_path = defaultdict(list)
    for claim in claims:
        _look_for(claim, finder, warn)
        if claim.found:
            by_path[claim.found.path].append(claim)
    for path, group in by_path.items():
        if len(group) > 1:
            _judge(path, group, warn)
    for claim in claims:
        if claim.namesake and not claim.found:
            claim.found = Found(claim.namesake, BY_PATH)
    _note_guesses(claims, warn)
    return claims


def _look_for(claim: Claim, finder: ImageFinder, warn: Callable[[str], None]) -> None:
    """By the names as written, and loosely only if the file has no namesake and no image within."""
    reading, first = claim.reading, claim.marks[0]
    claim.namesake = finder.namesake(reading.path) if reading.one_image else None
    names = [name for name in (first.image, first.alias) if name]
    if not names and not claim.namesake:
        names = [reading.path.stem if reading.one_image else ""]
    is_page = any(mark.region for mark in claim.marks)  # Clips are numbered, so their names mean little.
    is_last_hope = is_page and not claim.namesake and first.embedded is None
    for loosely, name in itertools.product((False, True) if is_last_hope else (False,), names):
        try:
            claim.found = finder.find(name, reading.path.parent, loosely)
            break
        except UnusableLetter as error:
            claim.fault = str(error) if str(error).startswith("several") else claim.fault or str(error)
    if claim.found and claim.namesake:
        named, beside = claim.found.path.name, claim.namesake.name
        if clean_name(stem_of(named)).casefold() != clean_name(stem_of(beside)).casefold():
            warn(f"{reading.name}: marks {named}, as it says, and not {beside}")


def _judge(path: Path, group: Sequence[Claim], warn: Callable[[str], None]) -> None:
    """Several names have led to one file. Those that cannot mean it lose it."""
    closeness = {claim: claim.found.closeness for claim in group if claim.found}
    # A few that fit best are enough to judge the rest by, though thousands of URLs may end alike.
    best = sorted(group, key=closeness.__getitem__, reverse=True)[:20]
    losers = {}
    for claim in (claim for claim in group if closeness[claim] != BY_PATH):
        for other in best:
            if other is claim or closeness[other] < closeness[claim]:
                continue
            if _exclude_each_other(claim, other):
                losers[claim] = other
            elif _may_differ(claim, other):
                first, second = sorted(
                    f"{each.written[:150]} ({each.reading.name})" for each in (claim, other)
                )
                warn(
                    f"{first} and {second} are both taken to be {path.name}; "
                    "if they differ, save each in a folder of its own"
                )
    for claim, other in losers.items():
        claim.found = None
        if closeness[other] > closeness[claim]:
            claim.fault = (
                f"the image is not found: {claim.written[:300]} (its namesake is {other.reading.name}'s)"
            )
        else:
            claim.fault = (
                f"two images would become one: {claim.written[:150]} and {other.written[:150]} both fit "
                f"{path.name}; save each under as much of its path as tells them apart"
            )


def _exclude_each_other(claim: Claim, other: Claim) -> bool:
    here, there = claim.reading, other.reading
    if here is there or (is_url(claim.written) and is_url(other.written)):
        shorter, longer = sorted((claim.meaning, other.meaning), key=len)
        return not f"/{longer}".endswith(f"/{shorter}")
    # With a folder for each document, a file does not mean the image that lies with its neighbour.
    assert other.found is not None
    is_at_home = other.found.closeness == BY_PATH and there.path.parent in other.found.path.parents
    are_neighbours = here.path.parent.parent == there.path.parent.parent or here.path.name == there.path.name
    return (
        is_at_home
        and are_neighbours
        and here.format == there.format
        and here.path.parent != there.path.parent
    )


def _may_differ(claim: Claim, other: Claim) -> bool:
    here, there = claim.reading, other.reading
    if is_url(claim.written) and is_url(other.written):
        return claim.written != other.written
    are_spelt_alike = here.path.parent == there.path.parent and claim.meaning == other.meaning
    return here.format == there.format and not are_spelt_alike


def _note_guesses(claims: Sequence[Claim], warn: Callable[[str], None]) -> None:
    guessed = []
    for claim in claims:
        # A file that carries its image may have come from anywhere, so that any search is a guess.
        doubtful_below = BY_PATH if claim.marks[0].embedded else 0
        if claim.found and claim.found.closeness < doubtful_below:
            guessed.append(f"{'/'.join(claim.found.path.parts[-2:])} for {claim.written[:150]}")
    if guessed:
        warn(
            f"images that are not where their paths say are found by name alone: {len(guessed):,}, "
            f"such as {guessed[0]}"
        )
