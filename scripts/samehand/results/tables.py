"""The tables of a scheme's answer, and those of the letters that it rests on."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from samehand.corpus.samples import Skipped, is_found
from samehand.files.spreadsheet import write_csv
from samehand.hands.conclusions import Attribution

_LABEL_COLUMNS = ["id", "document", "letter", "origin"]


def write_tables(folder: Path, tables: Mapping[str, pd.DataFrame]) -> None:
    """Write each table as ``NAME.csv``."""
    folder.mkdir(exist_ok=True)
    for name, table in tables.items():
        write_csv(folder / f"{name}.csv", table)


def answer_tables(answer: Attribution, is_chosen: bool) -> dict[str, pd.DataFrame]:
    """A scheme's tables, but for that of its hands, which must wait for their names."""
    if not is_chosen:
        return {"other_pairs": answer.pairs}
    return {name: getattr(answer, name) for name in ("pairs", "letter_tests", "discovery", "sensitivity")}


def columns_of(table: pd.DataFrame) -> dict[str, list[Any]]:
    """A table as plain values, for a record."""
    return {name: table[name].tolist() for name in table.columns}


def sample_table(kept: Iterable[Sequence[Sequence[str]]], typicality: pd.DataFrame) -> pd.DataFrame:
    """``samples.csv``, from the id, document, letter and origin of the samples of each set."""
    rated = typicality[["document", "letter", "position", "typicality"]].to_numpy().tolist()
    typical = {(document, letter, position): value for document, letter, position, value in rated}
    rows = [
        (sample, document, letter, origin, typical.get((document, letter, position), float("nan")))
        for labels in kept
        for position, (sample, document, letter, origin) in enumerate(labels)
    ]
    frame = pd.DataFrame(rows, columns=[*_LABEL_COLUMNS, "typicality"])
    return _with_source(frame).sort_values(["document", "letter"], kind="stable")


def skipped_table(skipped: Iterable[Skipped]) -> pd.DataFrame:
    """``skipped.csv``."""
    frame = pd.DataFrame(list(map(vars, skipped)), columns=[*_LABEL_COLUMNS, "reason"])
    return _with_source(frame).sort_values(["document", "letter", "id", "origin"])


def _with_source(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(source=["found" if is_found(name) else "marked" for name in table["id"].tolist()])
