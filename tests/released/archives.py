"""The results folders that releases stored, each kept here as an archive."""

import tarfile
from pathlib import Path

from samehand.files.spreadsheet import read_csv


def unpacked(name, folder):
    with tarfile.open(Path(__file__).with_name(name)) as archive:
        archive.extractall(folder, filter="data")
    return folder / "results"


def hands_in(results):
    return dict(read_csv(results / "hands.csv")[["document", "hand"]].to_numpy())
