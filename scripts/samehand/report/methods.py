"""The paragraph to cite. It names no folder, since the page is meant to be passed on."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import asdict
from pathlib import PurePath
from typing import Any

from samehand.hands.stints.search import THRESHOLD
from samehand.plurals import counted
from samehand.report.results import Results
from samehand.settings import INPUT_PATHS

NO_BEARING = ("results", "cells_per_job", "job_seconds", "labelme")


def corpus_name(results: Results) -> str:
    """What to call the corpus. A file is named with its folder, since it is often just ``letters.csv``."""
    if results.summary["synthetic"]:
        return "The synthetic example"
    first, *others = results.settings.corpus_paths or [results.settings.pages or ""]
    path = PurePath(first)
    if others:
        return f"{path.name} and {counted(len(others), 'other photograph')}"
    return "/".join(path.parts[-2:]).lstrip("/") if path.suffix else path.name


def methods_paragraph(results: Results) -> str:
    """What was done and whose method each part is, with the settings that bear on it and the digest."""
    summary, settings = results.summary, results.settings
    sentences = [
        f"Hands were identified with samehand {summary['versions']['samehand']} in "
        f"{counted(len(results.documents), 'document')}.",
        *_on_letters(results),
        *_on_strokes(results),
        _on_the_scheme(results),
    ]
    if results.pairs_left_out:
        sentences.append(
            f"Each document was compared with a shortlist of {settings.shortlist} and a sample of others."
        )
    if settings.book:
        sentences.append(
            "Books were divided into stints by bottom-up segmentation of their lines' strokes, at a "
            f"likelihood ratio of {10**THRESHOLD:.0f} or more. Whole stints were grouped into hands."
        )
    for pack in results.album.packs:
        credit = f" ({pack.credit})" if pack.credit else ""
        sentences.append(
            f"Of the documents, {len(pack.documents):,} came from the collection {pack.name}{credit}."
        )
    if settings.known or settings.reference:
        sentences.append(
            "A known scribe's likelihood ratio is the mean of those of the scribe's documents, with "
            "Bonferroni's correction for the number of scribes."
        )
        sentences.append(
            f"Dates were carried within a hand over a career of {settings.career_years} years, and at most "
            f"{settings.outer_years}."
        )
    return " ".join(
        [*sentences, *cautions(summary), f"The digest of the corpus and settings is {digest(summary)}."]
    )


def _on_letters(results: Results) -> Iterator[str]:
    if not results.has_letters:
        return
    summary, settings = results.summary, results.settings
    versions, kinds = summary["versions"], {letter for counts in results.counts.values() for letter in counts}
    yield (
        f"It used {counted(summary['letters_used'], 'sample')} of {counted(len(kinds), 'letter')}, with "
        f"at most {settings.max_samples} of a letter in a document and "
        f"{counted(summary['letters_skipped'], 'further sample')} left out (outlines version "
        f"{versions['outline']}, kernel version {versions['kernel']})."
    )
    if results.letters_read:
        yield (
            f"Of the samples, {results.letters_read:,} were read as capitals by a network trained on "
            "synthetic writing and by the text recogniser PP-OCRv6, and aligned to any edition "
            f"(capitals version {versions['capitals']})."
        )
    if found := results.letters_found - results.letters_read:
        yield (
            f"Of the samples, {found:,} were found in the photographs by a network that "
            f"learnt from the marked letters alone (finder version {versions['finder']})."
        )
    yield (
        "The outlines of each letter were brought to one size and pen width, and fitted to one another "
        f"in pairs by plane curvature, after Arabadjis and others (arXiv:1306.6842), with "
        f"rho = {settings.rho:g}, turns of up to {settings.max_rotation:g}° and stretches of up to "
        f"{settings.max_stretch:g}."
    )
    if not results.is_paper:
        yield "Each fit was scored by samehand's own measure of distance and direction, not the paper's ξ."


def _on_strokes(results: Results) -> Iterator[str]:
    if results.has_strokes:
        yield (
            f"The strokes in {counted(results.photographs_described, 'photograph')} were compared by pooled "
            f"descriptors of their edges (strokes version {results.summary['versions']['strokes']}), "
            "along lines that the text detector PP-OCRv6 found or that were given with them."
        )


def _on_the_scheme(results: Results) -> str:
    settings = results.settings
    if results.is_paper:
        return (
            "Hands were found and documents classified by section 6 of that paper as written (paper_alpha = "
            f"{settings.paper_alpha:g}), whose tests treat dependent scores as independent and so overstate "
            "their confidence."
        )
    fitted = "hands known in this corpus" if results.calibration.get("used") else "collections of known hands"
    return (
        "The verdicts and hands are by samehand's own calibrated scheme. It measures how much less alike "
        f"the {results.evidence} are across two documents than within them, turns that into a likelihood "
        f"ratio against the other documents of this corpus, by a model fitted to {fitted}, and asks more of "
        f"it the more documents are compared (alpha = {settings.alpha:g}). {error_rates(results.summary)}"
    ).strip()


def error_rates(summary: Mapping[str, Any], kinds: Collection[str] = ("letters", "strokes")) -> str:
    """How often the models of these ``kinds`` misled on collections that they were not fitted to."""
    rates = [
        f"by {kind} for {own['misleading'][1]:,} of {own['pairs'][1]:,} pairs by two hands and "
        f"{own['misleading'][0]:,} of {own['pairs'][0]:,} by one"
        for kind, own in summary.get("reference", {}).items()
        if kind in kinds and "misleading" in own
    ]
    said = "On collections that it was not fitted to, the ratio was 100 or more for the wrong answer "
    return f"{said}{', and '.join(rates)}." if rates else ""


def cautions(summary: Mapping[str, Any]) -> list[str]:
    """The run's reasons to doubt its ratios, as one sentence or none."""
    said = [own.rstrip(".").partition(". ")[0] for own in summary.get("cautions", ())]
    return [f"The run cautions: {'; '.join(said)}."] if said else []


def digest(summary: Mapping[str, Any]) -> str:
    """That of the corpus with its order and the settings. Earlier results have only that of the corpus."""
    return str(summary.get("digest") or summary.get("corpus_digest", ""))


def setting_rows(results: Results) -> dict[str, str]:
    """Every setting that bears on the answer and is not empty, as text."""
    rows = {}
    for key, value in asdict(results.settings).items():
        if key not in NO_BEARING and value not in (None, (), []):
            texts = value if isinstance(value, list | tuple) else [str(value)]
            rows[key] = ", ".join(PurePath(text).name if key in INPUT_PATHS else text for text in texts)
    return rows
