"""The marks from which letters are learnt, where the setting ``learn_from`` names them."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from samehand.corpus.losses import by_kind
from samehand.corpus.read import require_letters, survey_marks
from samehand.corpus.records import Corpus
from samehand.plurals import counted
from samehand.settings import Settings


def read_training_set(settings: Settings, warn: Callable[[str], None]) -> Corpus:
    """The marks there, whatever their documents.

    A table with no rows gives none. Corrections count if they lie within ``learn_from``.
    """
    path = Path(str(settings.learn_from))
    pattern = settings.pattern if "{letter}" in (settings.pattern or "").lower() else None
    corpus = survey_marks(path, replace(settings, corrections=None, learn_from=None, pattern=pattern))
    lost = [record for record in corpus.skipped if not record.chosen]
    if lost or corpus.unmarked:
        require_letters(corpus, path)
    for group in by_kind(lost).values():
        example = f"{group[0].origin}: {group[0].reason}"
        warn(f"{counted(len(group), 'mark')} of learn_from cannot be used, such as {example}")
    return corpus
