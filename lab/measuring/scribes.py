"""Which known scribe wrote it? Each document is asked about in turn, by a model that has not seen its set.

    python -m lab.measuring.scribes DATA --cache CACHE

The other pages of its letter, will or book are taken out of the corpus with it. Then it is asked about again
with all of its scribe's documents taken out. In ``scriptoria`` each scribe has only two blocks of one book,
so there the other block stays, which is easier.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from lab.datasets.corpora import whole_corpus
from lab.datasets.photographs import Photographs
from lab.fitting.codebook import codebook_without
from lab.measuring.outcomes import SETTINGS, Outcome, share, trainer_of
from lab.measuring.parts import run_parts, table
from samehand.dating.candidates import Scribes, attributed, likeliest, weigh_scribes

_SETS = "notaries", "autographs", "charters", "montfaucon", "scriptoria"


def answers(sets: Photographs, name: str) -> pd.DataFrame:
    """Each document's ``likeliest`` scribe, the one that it is ``given``, and that ``without`` its own.

    It is ``findable`` if its scribe has another document.
    """
    pages, model = [page for page in sets[name] if page.is_plain], trainer_of(sets).model(name)
    vectors = whole_corpus(sets, name, codebook_without(sets, name)).vectors
    hands = np.array([page.hand for page in pages])
    units = np.array([page.name if name == "scriptoria" else f"{page.hand} {page.unit}" for page in pages])

    def asked(query: int, references: np.ndarray) -> pd.DataFrame:
        chosen = [query, *np.flatnonzero(references)]
        own = [pages[number] for number in chosen]
        found = Outcome.of_pages(own, [vectors[number] for number in chosen], stroke_model=model)
        number_of, pairs = {page.name: number for number, page in enumerate(own)}, found.findings.answer.pairs
        pairs = pairs.assign(a=pairs["document_a"].map(number_of), b=pairs["document_b"].map(number_of))
        return weigh_scribes(pairs, Scribes(["", *hands[references]], list(number_of)), SETTINGS.alpha)

    rows = []
    for query, (hand, unit) in enumerate(zip(hands, units, strict=True)):
        without = asked(query, hands != hand)
        is_findable = bool(((hands == hand) & (units != unit)).any())
        among = asked(query, units != unit) if is_findable else without
        named = likeliest(among), attributed(among), attributed(without)
        rows.append((hand, is_findable, *(own.get(0) for own in named)))
    return pd.DataFrame(rows, columns=["hand", "findable", "likeliest", "given", "without"])


def left_out(sets: Photographs) -> Iterator[str]:
    """A page with strokes and no ratio counts as a miss."""
    rows = {}
    for name in _SETS:
        every = answers(sets, name).fillna("undecided")
        own = every[every["findable"]]
        rows[name] = {
            "Scribes": every["hand"].nunique(),
            "Likeliest is right": share(own["likeliest"] == own["hand"]),
            "Attributed rightly": share(own["given"] == own["hand"]),
            "Wrongly": (own["given"].isin(every["hand"]) & (own["given"] != own["hand"])).sum(),
            'Wrongly "none"': (own["given"] == "").sum(),
            "Its scribe taken out: attributed": share(every["without"].isin(every["hand"])),
            '"None"': (every["without"] == "").sum(),
        }
    yield from table("Set", rows)


if __name__ == "__main__":
    run_parts(__doc__, left_out, cached=True)
