"""How the rules spell the results folder: as the user did, unless Snakemake would misread that."""

import hashlib
import os
import re
from dataclasses import dataclass
from pathlib import Path

from samehand.store.folder import WORK

# Braces and angle brackets mark Snakemake's own variables. A shell or a parser of options takes the rest.
_SPECIAL = re.compile(r'[{}<>"$`\\]|^[-\s]|\s$')


@dataclass(frozen=True)
class Places:
    """The results folder and its work folder, from Snakemake's working directory."""

    results: Path
    work: Path

    @classmethod
    def of(cls, results: str) -> "Places":
        """The places for the setting ``results``. A name that cannot be spelled is reached by a link."""
        typed = Path(os.path.normpath(Path(results).expanduser()))
        if Path.cwd() == (typed / WORK).resolve() and not (typed / WORK).is_symlink():
            return cls(Path(".."), Path())  # Where `samehand run` works.
        if _SPECIAL.search(str(typed)) or not str(typed).isprintable():
            typed = _link_to(typed.absolute())
        return cls(typed, typed / WORK)


def _link_to(folder: Path) -> Path:
    link = Path(".snakemake", "samehand", hashlib.sha256(os.fsencode(folder)).hexdigest()[:16])
    if not link.is_symlink():
        link.parent.mkdir(parents=True, exist_ok=True)
        link.symlink_to(folder)
    return link
