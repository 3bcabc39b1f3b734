"""Fit the one coefficient by which letters and strokes are combined, and write it.

    python -m lab.fitting.fusion DATA [--cache FOLDER] [--out FILE]

It rests on the sets that have both, each weighed by models that were fitted without its collection. Run it
after either of those models has changed.
"""

import argparse
import json
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from lab.datasets.letter_sets import SETTINGS, letter_sets
from lab.datasets.photographs import Photographs
from lab.fitting import letters
from lab.fitting.strokes import Trainer
from samehand.evidence.strokes import stroke_evidence
from samehand.hands import rule
from samehand.hands.attribution import attribute
from samehand.hands.calibration.cost import cllr
from samehand.hands.calibration.fusion import FITTED, FORMAT_VERSION, fuse
from samehand.hands.calibration.strokes import weigh
from samehand.hands.conclusions import Findings

_SETS = "iliad", "found", "notaries"
_SHARES = np.linspace(0, 1, 21).round(2)
# Two collections say little, and the dearer mistake is to count one piece of evidence twice. So the least
# share is taken whose cost is within this factor of the best.
_AS_GOOD = 1.02


def _fit(tables: Mapping[str, pd.DataFrame]) -> float:
    costs = np.array(
        [
            sum(_cost(own, fuse(*own[["letters", "strokes"]].to_numpy().T, share)) for own in tables.values())
            for share in _SHARES
        ]
    )
    return float(_SHARES[costs <= _AS_GOOD * costs.min()][0])


def _cost(table: pd.DataFrame, log10_lr: np.ndarray) -> float:
    return cllr(rule.capped(np.nan_to_num(log10_lr)), table["same"].to_numpy())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, help="the folder of real data sets")
    parser.add_argument("--cache", type=Path, help="a folder that keeps the strokes of the photographs")
    parser.add_argument("--out", type=Path, default=FITTED, help="the file for the coefficient")
    arguments = parser.parse_args()
    sets, trainer = letter_sets(arguments.data), Trainer(Photographs(arguments.data, arguments.cache))
    samples = letters.training_set(sets.values())
    collections = {name: sets[name].collection for name in _SETS}
    models = {own: (letters.fit(samples, own), trainer.model(own)) for own in set(collections.values())}

    def findings(name: str) -> Findings:
        grid, own = sets[name].made[0], collections[name]
        vectors = dict(zip((page.name for page in trainer.sets[own]), trainer.vectors(own), strict=True))
        strokes = weigh(stroke_evidence([vectors.get(each) for each in grid.documents]), model=models[own][1])
        return attribute(grid, SETTINGS, strokes=strokes, model=models[own][0])

    tables = {}
    for name in _SETS:
        found = findings(name)
        hand, pairs = (
            pd.Series(found.names.documents).map(sets[name].made[1]).to_numpy(),
            found.weighing.pairs,
        )
        tables[name] = pd.DataFrame(
            {**found.weighing.by_kind(), "same": hand[pairs.first] == hand[pairs.second]}
        )
    for name, own in tables.items():
        share = _fit({other: tables[other] for other in _SETS if collections[other] != collections[name]})
        one, other = own[["letters", "strokes"]].to_numpy().T
        ways = {
            "letters": one,
            "strokes": other,
            "added": fuse(one, other, 1),
            f"both at {share}": fuse(one, other, share),
        }
        print(
            f"{name}, Cllr: " + ", ".join(f"{way} {_cost(own, ratios):.3f}" for way, ratios in ways.items())
        )
    fitted = {"format_version": FORMAT_VERSION, "fresh_share": _fit(tables)}
    arguments.out.write_text(json.dumps(fitted) + "\n", encoding="utf-8")
    print(f"Fitted to all: {fitted['fresh_share']}.")


if __name__ == "__main__":
    main()
