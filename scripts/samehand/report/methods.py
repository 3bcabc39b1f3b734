"""The paragraph to cite. It names no folder, since the page is meant to be passed on."""

from dataclasses import asdict
from pathlib import PurePath

from samehand.plurals import counted
from samehand.report.results import Results
from samehand.settings import INPUT_PATHS

_NO_BEARING = ("results", "cells_per_job", "job_seconds", "labelme")


def corpus_name(results: Results) -> str:
    """What to call the corpus. A file is named with its folder, since it is often just ``letters.csv``."""
    if results.summary["synthetic"]:
        return "The synthetic example"
    path = PurePath(results.settings.corpus or results.settings.pages or "")
    return "/".join(path.parts[-2:]).lstrip("/") if path.suffix else path.name


def methods_paragraph(results: Results) -> str:
    """What was done, with the versions, the settings that bear on the answer, and the corpus's digest."""
    summary, settings = results.summary, results.settings
    versions, kinds = summary["versions"], {letter for counts in results.counts.values() for letter in counts}
    ending = " ".join([*_on_photographs(results), f"The digest of the corpus is {summary['corpus_digest']}."])
    if not results.has_letters:
        return f"samehand {versions['samehand']} had no letters to compare, and attributed no hand. {ending}"
    if results.is_paper:
        scheme = (
            "Hands were found and documents classified by section 6 of that paper as written (paper_alpha = "
            f"{settings.paper_alpha:g}), whose tests treat dependent scores as independent and so overstate "
            "their confidence."
        )
    else:
        scheme = (
            "Hands were found and documents classified by samehand's calibrated scheme, which tests how much "
            "less alike the letters are across two documents than within them, allows for another day and "
            "pen and for each document's legibility, "
            f"and applies Bonferroni's correction (alpha = {settings.alpha:g}, drift = {settings.drift:g}, "
            f"separation = {settings.separation:g}; {counted(settings.resamples, 'resampling')} for "
            "firmness)."
        )
    if results.pairs_left_out:
        scheme += (
            f" Each document was compared with a shortlist of {settings.shortlist} and a sample of others."
        )
    dating = (
        f" Dates were carried within a hand over a career of {settings.career_years} years, and at most "
        f"{settings.outer_years}."
    )
    return (
        f"Hands were identified with samehand {versions['samehand']} (outlines version "
        f"{versions['outline']}, kernel version {versions['kernel']}) from "
        f"{counted(summary['letters_used'], 'sample')} of {counted(len(kinds), 'letter')} in "
        f"{counted(len(results.documents), 'document')}, with at most {settings.max_samples} of a letter in "
        f"a document and {counted(summary['letters_skipped'], 'further sample')} left out. The outlines of "
        "each letter were brought to one size and pen width, and fitted to one another in pairs by plane "
        f"curvature, after Arabadjis and others (arXiv:1306.6842), with rho = {settings.rho:g}, "
        f"turns of up to {settings.max_rotation:g}° and stretches of up to {settings.max_stretch:g}. "
        f"{scheme}{dating if settings.known else ''} {ending}"
    )


def _on_photographs(results: Results) -> list[str]:
    versions, sentences = results.summary["versions"], []
    if results.photographs_described > 1:
        sentences.append(
            f"The strokes in {results.photographs_described:,} photographs were compared by pooled "
            f"descriptors of their edges (strokes version {versions['strokes']}), for ranking only."
        )
    if results.letters_found:
        sentences.append(
            f"Of the samples, {results.letters_found:,} were found in the photographs by a network that "
            f"learnt from the marked letters alone (finder version {versions['finder']})."
        )
    return sentences


def setting_rows(results: Results) -> dict[str, str]:
    """Every setting that bears on the answer and is not empty, as text."""
    rows = {}
    for key, value in asdict(results.settings).items():
        if key not in _NO_BEARING and value not in (None, (), []):
            text = ", ".join(value) if isinstance(value, list | tuple) else str(value)
            rows[key] = PurePath(text).name if key in INPUT_PATHS else text
    return rows


def without_folders(results: Results, message: str) -> str:
    """A message with the paths in it cut to start at the corpus."""
    folder = PurePath(results.settings.corpus or "").parent
    return message.replace(f"{folder}/", "") if folder.name else message
