"""The attribution job: streams the grid, names the hands, and writes the tables and ``run.json``."""

import platform
import shutil
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from importlib import metadata
from typing import Any

import numpy as np
import pandas as pd

from samehand import __version__
from samehand.corpus.records import is_found
from samehand.dating.known import read_known
from samehand.files.spreadsheet import write_csv
from samehand.finding import FINDER_VERSION
from samehand.grid.cells import Sources
from samehand.grid.layout import Layout
from samehand.grid.stored import StoredGrid
from samehand.hands.attribution import attribute
from samehand.hands.naming import CHANGE_COLUMNS, Namer
from samehand.hands.records import Attribution
from samehand.outline import OUTLINE_VERSION
from samehand.paper.scheme import attribute_by_paper
from samehand.paper.summaries import HISTOGRAM_COLUMNS, NORMALITY_COLUMNS
from samehand.registration import KERNEL_VERSION
from samehand.registration.options import FitOptions
from samehand.results import photographs
from samehand.results.folder import SUMMARY
from samehand.store.files import write_json
from samehand.store.runs import RunFolder
from samehand.store.shards import shard_recipe
from samehand.strokes import STROKES_VERSION

_LABEL_COLUMNS = ["id", "document", "letter", "origin"]
_LIBRARIES = "snakemake", "numpy", "scipy", "numba", "opencv-python-headless", "pillow", "h5py", "pandas"


def main(run: RunFolder, cores: int) -> None:
    """Write the run's tables into its folder ``tables``, from which they are published."""
    settings, about, planned = run.settings(), run.read("about"), run.read("grid")
    layout = Layout.from_json(planned["layout"])
    shards, recipe = run.read("files")["shards"], shard_recipe(FitOptions.of(settings))
    sources = Sources(**{name: np.array(shares) for name, shares in planned["sources"].items()})
    grid = StoredGrid(run.store, layout, planned["places"], shards, recipe, sources)
    pages = run.read("album")["pages"]
    findings = attribute(
        grid,
        settings,
        read_known(settings).hands,
        photographs.rank_by_strokes(run.store, layout, pages),
    )
    chosen = findings.answer
    other = replace(chosen, scheme="", hands=chosen.hands[:0], pairs=chosen.pairs[:0])
    checks = {
        "normality": pd.DataFrame(columns=NORMALITY_COLUMNS),
        "histogram": pd.DataFrame(columns=HISTOGRAM_COLUMNS),
    }
    if layout.chosen is None:
        paper = attribute_by_paper(grid, settings)
        other, checks = (
            replace(paper.answer, hands=paper.answer.hands.assign(legibility=chosen.hands["legibility"])),
            paper.tables,
        )
    if settings.scheme == "paper":
        chosen, other = other, chosen

    contents = {
        document: [digest for digest in layout.sets_of(row) if digest != "-"]
        for row, document in enumerate(layout.documents)
    }
    namer = Namer(about["names"], contents)
    hands = _named(chosen, namer)
    changes = pd.DataFrame(namer.changes(_hand_of(hands)), columns=list(CHANGE_COLUMNS))
    memory = namer.memory(_hand_of(hands))

    further = checks | findings.tables
    samples = _samples(planned["kept"], further.pop("typicality"))
    skipped = pd.DataFrame(planned["skipped"], columns=[*_LABEL_COLUMNS, "reason"])
    found = samples.loc[samples["source"] == "found", "document"].value_counts()
    tables = {
        **further,
        **(photographs.page_tables(pages) if pages else {}),
        "hands": hands.assign(found=found.reindex(hands["document"], fill_value=0).to_numpy()),
        "pairs": chosen.pairs,
        "letter_tests": chosen.letter_tests,
        "discovery": chosen.discovery,
        "sensitivity": chosen.sensitivity,
        # The other scheme's hands get the names that they would have if it were chosen next.
        "other_hands": _named(other, Namer(memory, contents)),
        "other_pairs": other.pairs,
        "samples": samples,
        "skipped": _with_source(skipped).sort_values(["document", "letter", "id", "origin"]),
        "changes": changes,
    }
    summary = {
        "run": run.name,
        "scheme": chosen.scheme,
        "other_scheme": other.scheme,
        "documents": len(hands),
        "hands": len(set(hands["hand"]) - {""}),
        "hands_at_least": len(chosen.all_different),
        "all_different": list(chosen.all_different),
        "undecided": int((hands["status"] == "undecided").sum()),
        "letters_used": len(samples),
        "letters_skipped": len(skipped),
        "letters_found": int(found.sum()),
        "photographs": len(pages),
        "photographs_described": sum(bool(page["strokes"]) for page in pages),
        "documents_ranked": int(tables["neighbours"]["document"].nunique()),
        "near_copies": planned["near_copies"],
        "pairs_compared": len(chosen.pairs),
        "cells_total": planned["cells_total"],
        "cells_computed": planned["cells_computed"],
        "recomputed_because": about["recomputed_because"] if planned["cells_computed"] else [],
        "rerun": namer.is_rerun,
        "changes": changes.to_dict("records"),
        "warnings": [*about["warnings"], *photographs.page_warnings(pages), *planned["warnings"]],
        **{key: about[key] for key in ("corpus_digest", "synthetic", "truth")},
        "settings": asdict(settings),
        "versions": _versions(),
    }
    _write(run, tables, memory, summary)
    if settings.labelme:
        photographs.write_labelme(run.path / "tables" / "labelme", pages)


def _write(
    run: RunFolder, tables: Mapping[str, pd.DataFrame], memory: Mapping[str, Any], summary: Mapping[str, Any]
) -> None:
    folder = run.path / "tables"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    for name, table in tables.items():
        write_csv(folder / f"{name}.csv", table)
    run.write("names", memory)
    write_json(folder / SUMMARY, summary, readable=True)


def _hand_of(hands: pd.DataFrame) -> dict[str, str]:
    return dict(zip(hands["document"], hands["hand"], strict=True))


def _named(attribution: Attribution, namer: Namer) -> pd.DataFrame:
    names = {"": "", **namer.names(_hand_of(attribution.hands))}
    hands = attribution.hands
    return hands.assign(**{column: hands[column].map(names) for column in ("hand", "nearest", "runner_up")})


def _samples(kept: Sequence[Sequence[Sequence[str]]], typicality: pd.DataFrame) -> pd.DataFrame:
    rated = typicality[["document", "letter", "position", "typicality"]].to_numpy().tolist()
    typical = {(document, letter, position): value for document, letter, position, value in rated}
    rows = [
        (sample, document, letter, origin, typical.get((document, letter, position), float("nan")))
        for labels in kept
        for position, (sample, document, letter, origin) in enumerate(labels)
    ]
    frame = pd.DataFrame(rows, columns=[*_LABEL_COLUMNS, "typicality"])
    return _with_source(frame).sort_values(["document", "letter"], kind="stable")


def _with_source(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(source=["found" if is_found(name) else "marked" for name in table["id"].tolist()])


def _versions() -> dict[str, Any]:
    versions = {"samehand": __version__, "outline": OUTLINE_VERSION, "kernel": KERNEL_VERSION}
    versions |= {"finder": FINDER_VERSION, "strokes": STROKES_VERSION}
    versions["python"] = platform.python_version()
    for name in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions
