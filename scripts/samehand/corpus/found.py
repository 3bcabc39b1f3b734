"""Letters that samehand found, as samples. A mark beats a find in its place, and a rejected one stays out.

A find's id spells out its photograph and its place. So an id in ``exclude_samples`` still rejects the letter
when further marks have trained another finder, which draws its box a little elsewhere.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from samehand.corpus.letters.duplicates import Box, overlap
from samehand.corpus.letters.placing import clip_keys
from samehand.corpus.letters.selection import read_aliases
from samehand.corpus.photographs.album import Photo
from samehand.corpus.regions import Region
from samehand.corpus.samples import BY_SETTING, FOUND_DIGITS, FOUND_ID, Sample, Skipped
from samehand.files.spelling import clean_name
from samehand.settings import Settings

#: Of a photograph's digest, in the ids that earlier releases wrote.
OLD_DIGITS = 6
_SAME_PLACE = 0.4  # Intersection over union. Neighbouring letters seldom share a fifth.


class Find(NamedTuple):
    """A letter on a photograph, in its upright pixels. ``source`` is as in ``found.csv``."""

    letter: str
    x: int
    y: int
    width: int
    height: int
    confidence: float
    source: str = "found"

    @property
    def box(self) -> tuple[int, int, int, int]:
        """Left, top, right and bottom."""
        return self.x, self.y, self.x + self.width, self.y + self.height


def rejected_places(ids: Iterable[str]) -> dict[str, list[Box]]:
    """The boxes that these ids of finds spell out, by the start of their photograph's digest."""
    places: dict[str, list[Box]] = defaultdict(list)
    for match in FOUND_ID.finditer(" ".join(ids)):
        x, y, width, height = (int(part, 16) for part in match[2].split(".")[1:])
        places[match[1]].append((x, y, x + width, y + height))
    return places


def admit(
    photo: Photo, finds: Iterable[Find], marked: Sequence[Box], rejected: dict[str, list[Box]], turns: int = 0
) -> tuple[list[tuple[Sample, Find]], list[Skipped]]:
    """The samples of one photograph's ``finds``, and the records of those that are ``rejected``.

    ``turns`` quarter turns clockwise set the photograph upright.
    """
    admitted, skipped = [], []
    digest, share = photo.image_digest, photo.share
    empty_places = [box for digits in (OLD_DIGITS, FOUND_DIGITS) for box in rejected.get(digest[:digits], ())]
    for find in finds:
        if is_at(find.box, marked) or not share.holds(find.box):
            continue
        name = f"f{digest[:FOUND_DIGITS]}.{find.x:x}.{find.y:x}.{find.width:x}.{find.height:x}"
        region = Region(find.box)
        key = clip_keys(digest, region, turns=turns % 4, is_revised=photo.is_revised)[1]
        origin = f"{'found' if find.source == 'found' else 'read'} in {photo.name} at {find.x}, {find.y}"
        sample = Sample(
            name, photo.document, find.letter, origin, Path(photo.path), key, region, turns=turns % 4
        )
        if is_at(find.box, empty_places):
            skipped.append(sample.skip(f"{BY_SETTING} exclude_samples", True))
        else:
            admitted.append((sample, find))
    return admitted, skipped


def finds_chooser(settings: Settings) -> Callable[[Iterable[Find]], list[Find]]:
    """Applies the settings ``aliases``, ``letters`` and ``exclude_letters``, as they are applied to marks."""
    aliases = read_aliases(Path(settings.aliases), settings.encoding) if settings.aliases else {}
    wanted, unwanted = (
        {aliases.get(name, name) for item in names for name in map(clean_name, (item, *item.split(",")))}
        for names in (settings.letters, settings.exclude_letters)
    )

    def choose(finds: Iterable[Find]) -> list[Find]:
        renamed = (find._replace(letter=aliases.get(find.letter, find.letter)) for find in finds)
        return [
            own for own in renamed if own.letter not in unwanted and own.letter in (wanted or {own.letter})
        ]

    return choose


def is_at(own: Box, boxes: Iterable[Box]) -> bool:
    """Is this box in the place of any of the others?"""
    left, _, right, _ = own
    return any(box[0] < right and box[2] > left and overlap(own, box) >= _SAME_PLACE for box in boxes)
