"""The results folders that releases stored, each kept here as an archive."""

import tarfile
from pathlib import Path

from samehand.files.spreadsheet import read_csv


def unpacked(name, folder):
    with tarfile.open(Path(__file__).with_name(name)) as archive:
        archive.extractall(folder, filter="data")
    return folder / "results"


def as_if_made_in(results, made_in):
    """Point the run's settings at the folder that it was unpacked in. A report reads `known` from there."""
    for path in results.glob("work/runs/*/settings.json"):
        path.write_text(path.read_text("utf-8").replace(made_in, str(results.parent)), "utf-8")
    return results


def hands_in(results):
    return dict(read_csv(results / "hands.csv")[["document", "hand"]].to_numpy())


def lasting_columns(results):
    """Those of each table, less the ones that the changelog removes from the calibrated scheme's."""
    removed = {"pairs.csv": {"p_value", "log10_p", "allowance"}, "letter_tests.csv": {"statistic", "log10_p"}}
    return {
        path.name: [name for name in read_csv(path) if name not in removed.get(path.name, ())]
        for path in results.glob("*.csv")
        if path.name != "dates.csv"
    }
