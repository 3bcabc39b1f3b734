"""From a run's tables to the page for scholars, its figures, and the tables of names, dates and groups."""

import base64
import hashlib
from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import chain
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
from markupsafe import Markup

from samehand.corpus.samples import is_found
from samehand.dating.known import known_of_run
from samehand.dating.windows import Dated, Dating, date_documents
from samehand.dating.years import CIRCA_YEARS
from samehand.files.spreadsheet import write_csv
from samehand.plurals import counted
from samehand.report import answer, methods
from samehand.report.books.section import NOTHING, book_section
from samehand.report.clips import COLUMNS, choose_clips, pack_sheets
from samehand.report.figures import charts, reference
from samehand.report.figures.alphabets import MOST_ALPHABETS, draw_alphabets
from samehand.report.figures.atlas import atlas_data, draw_map, draw_tree
from samehand.report.figures.candidates import draw_candidates
from samehand.report.figures.drawing import Drawing, label
from samehand.report.figures.matrix import draw_matrix
from samehand.report.figures.timeline import draw_timeline
from samehand.report.known_hands import KnownHandsSection
from samehand.report.pairs import nearest_first, nearest_of, pack_pairs
from samehand.report.palaeography import SIDE, Palaeography
from samehand.report.photographs import Photographs
from samehand.report.results import VERDICTS, Results
from samehand.report.schemes import Comparison
from samehand.report.similarity import MOST_DOCUMENTS, Similarity
from samehand.report.structure import MOST_MAPPED, Structure, atlas_entry
from samehand.report.tables import ratio_text
from samehand.settings import Settings
from samehand.store.gallery import read_pictures

FORMAT_VERSION = 1

_PAGE = Path(__file__).parent / "page"
_STYLES = ("report.css", "books.css", "atlas.css")
_SCRIPTS = ("shared.js", "atlas.js", "pairs.js", "documents.js")
#: So many documents stand beside their likeliest scribes on the page, and so many in the figure.
_MOST_QUESTIONS, _MOST_DRAWN = 100, 12

Context = dict[str, Any]
Figures = dict[str, Drawing]


def write_report(results: Path, destination: Path) -> list[str]:
    """Write ``report.html``, its tables, the figures and TEI into ``destination``. Returns warnings."""
    run = Results(results)
    clips = choose_clips(run)
    known, dating, structure = write_conclusions(run, destination)
    context, figures = _sections(run, clips, known, dating, structure)

    (destination / "figures").mkdir(exist_ok=True)
    for name, drawing in figures.items():
        (destination / "figures" / f"{name}.svg").write_text(drawing.__html__() + "\n", encoding="utf-8")
    for name, text in context["files"].items():
        (destination / name).parent.mkdir(exist_ok=True)
        (destination / name).write_text(text, encoding="utf-8")
    page = _render(context | {"figures": figures, "data": _script_data(run, context)})
    (destination / "report.html").write_text(page, encoding="utf-8", errors="backslashreplace")
    return dating.warnings


def write_conclusions(run: Results, destination: Path) -> tuple[KnownHandsSection, Dating, Structure]:
    """Write the tables that follow from the pairs and from what is known: scribes, dates and groups."""
    facts = known_of_run(_with_paths(run), run.album)
    known, structure = KnownHandsSection(run, facts), Structure.of(list(run.named), run.ratios)
    found = {document.name: document.hand for document in run.documents}
    dating = date_documents(found, facts, run.settings, known.attributed)
    hands = run.whole("hands").assign(hand_name=[dated.scribe for dated in dating.documents])
    destination.mkdir(parents=True, exist_ok=True)
    for name, table in (
        {"hands": hands, "dates": dating.table()} | known.tables() | structure.tables()
    ).items():
        write_csv(destination / f"{name}.csv", table)
    return known, dating, structure


def _sections(
    run: Results, clips: pd.DataFrame, known: KnownHandsSection, dating: Dating, structure: Structure
) -> tuple[Context, Figures]:
    photographs = Photographs(run) if run.photographs else None
    titles = {hand: dating.naming.title(hand) for hand in (*run.hands, *run.stint_hands)}
    books = book_section(run, dating, titles, photographs.strokes_of) if photographs else NOTHING

    context: Context = {
        "results": run,
        "settings": run.settings,
        "titles": titles,
        "known": known,
        "packed": run.album.packed,
        **_nearest(run, photographs, known),
    }
    context |= {**books.context, "files": books.files}
    figures: Figures = dict(books.figures)
    letters, dates = _letters(run, clips, titles), _dates(run, dating)
    for told, drawn in _pairs(run), _atlas(run, structure, dating, titles), letters, dates, _reasoning(run):
        context |= told
        figures |= drawn
    if drawable := [own for own in known.surest_first if own.shown and own.document in context["lines"]]:
        figures["candidates"] = draw_candidates(drawable[:_MOST_DRAWN], context["lines"])
    if structure.documents:
        context["files"] = {**books.files, "tree.nwk": structure.newick()}
    return context, figures


def _with_paths(results: Results) -> Settings:
    """The settings as the run had them. A published ``run.json`` names files without their folders."""
    return results.run.settings() if results.settings.known else results.settings


def _nearest(results: Results, photographs: Photographs | None, known: KnownHandsSection) -> Context:
    context: Context = {"nearest": nearest_of(results), "patches": {}, "previews": [], "lines": {}}
    if photographs:
        context["patches"] = photographs.patches(nearest_first(context["nearest"]))
        context["previews"] = photographs.previews()
        shown = [document.name for document in results.by_hand[:MOST_DOCUMENTS]]
        for question in known.surest_first[:_MOST_QUESTIONS]:
            shown += [question.document, *(own.closest for own in question.shown)]
        context["lines"] = photographs.lines(dict.fromkeys(shown))
        photographs.keep_pictures()
    return context


def _pairs(results: Results) -> tuple[Context, Figures]:
    if results.pairs.empty:
        return {"matrix": None}, {}
    similarity = Similarity.of(results)
    matrix = draw_matrix(results, similarity)
    geometry = {"left": matrix.left, "top": matrix.top, "cell": matrix.cell}
    context = {
        "similarity": similarity,
        "matrix": matrix.drawing,
        "pairs": pack_pairs(results, similarity) | geometry,
        "verdicts": Counter(results.pairs["verdict"].value_counts().to_dict()),
    }
    figures = {f"reference-{kind}": reference.draw_reference(own) for kind, own in results.reference.items()}
    return context, {"matrix": draw_matrix(results, similarity, every_name=True).drawing, **figures}


def _atlas(
    results: Results, structure: Structure, dating: Dating, titles: Mapping[str, str]
) -> tuple[Context, Figures]:
    if len(structure.documents) < 3:
        return {"structure": structure, "atlas": None}, {}
    books = {page.document: page.book for page in results.album.pages} | results.album.packed
    rows = [dating.documents[results.named[name].number] for name in structure.documents]
    documents = [
        atlas_entry(dated, titles.get(dated.hand, ""), books.get(dated.document, ""), place)
        for dated, place in zip(rows, structure.places.round(4).tolist(), strict=True)
    ]
    atlas = atlas_data(documents, structure.rows)
    hands = {dated.document: dated.scribe or dated.hand for dated in rows}
    figures = {"map": draw_map(structure, hands), "tree": draw_tree(structure, hands)}
    return {"structure": structure, "atlas": atlas}, figures


def _letters(results: Results, clips: pd.DataFrame, titles: Mapping[str, str]) -> tuple[Context, Figures]:
    table = Palaeography.plan(results, clips)
    pictures = read_pictures(results.folder, {*clips["id"], *chain(*table.averaged.values())})
    forms = table.forms(pictures)
    context = {
        "sheets": pack_sheets(clips, pictures),
        "clips_shown": len(clips),
        "skipped": Counter(results.skipped["document"]),
        "table": table,
        "forms": forms,
    }
    figures = {"letters": table.draw(forms, titles)} if forms else {}
    groups: dict[str, list[str]] = defaultdict(list)
    with_letters = set(clips["document"])
    shown = [own for own in results.by_hand if own.name in with_letters][:MOST_ALPHABETS]
    for document in shown:
        groups[titles.get(document.hand, "Undecided")].append(document.name)
    typical = clips.loc[clips["rank"] == 0, ["document", "letter", "id"]].to_numpy().tolist()
    outlines = {(name, letter): own for name, letter, key in typical if (own := pictures[key].outline)}
    if groups:
        figures["alphabets"] = draw_alphabets(groups, table.letters, outlines)
    return context | {"alphabets_left_out": len(with_letters) - len(shown)}, figures


def _dates(results: Results, dating: Dating) -> tuple[Context, Figures]:
    rows = [dating.documents[document.number] for document in results.by_hand]
    rows = [dated for dated in rows if dated.known or dated.rests_on]
    sizes = Counter(dated.scribe or dated.hand for dated in rows)
    headings = {hand: label(hand) if size > 1 else "Alone in their hands" for hand, size in sizes.items()}
    headings[""] = "Undecided"
    groups: dict[str, list[Dated]] = defaultdict(list)

    def order(dated: Dated) -> tuple[Any, ...]:
        hand = dated.scribe or dated.hand
        return not hand, sizes[hand] == 1, not dated.known, dated.known

    for dated in sorted(rows, key=order):
        groups[headings[dated.scribe or dated.hand]].append(dated)
    remarks: dict[str, list[str]] = defaultdict(list)
    for career in dating.long_careers:
        remarks[headings[career.hand]].append(f"its dates span at least {career.years} years")
    for hand in dating.naming.disputed & sizes.keys():
        remarks[headings[hand]].append("it joins different known hands")
    figures = {"timeline": draw_timeline(groups, remarks)} if rows else {}
    return {"dating": dating, "dated": list(chain(*groups.values()))}, figures


def _reasoning(results: Results) -> tuple[Context, Figures]:
    steps = results.table("discovery", ("document", "accepted"), ("step", "log10_alpha", "log10_threshold"))
    steps = steps.dropna(subset="log10_alpha")
    sensitivity = results.table("sensitivity", ("setting",), ("value", "hands"))
    numbers = ("left", "right", "count", "mean", "deviation", "ks_statistic", "ks_p")
    bins = results.table("histogram", ("kind", "letter", "document_a", "document_b"), numbers)
    normality = results.table("normality", (), ("cells", "rejected", "level"))
    figures, histograms = {}, []
    if len(steps):
        figures["discovery"] = (charts.draw_steps if results.thresholds else charts.draw_discovery)(steps)
    if len(results.documents) > 1 and sensitivity["hands"].any():
        chosen = results.summary["settings"][sensitivity["setting"].iloc[0]]
        figures["sensitivity"] = charts.draw_sensitivity(sensitivity, chosen)
    for kind, cell in bins.groupby("kind", sort=False, observed=True):
        figures[f"histogram-{kind}"] = charts.draw_histogram(cell)
        histograms.append(cell.iloc[0].to_dict() | {"scores": cell["count"].sum()})
    context = {
        "steps": steps.to_dict("records"),
        "sensitivity": sensitivity.to_dict("list"),
        "histograms": histograms,
        "normality": normality.to_dict("list"),
        "comparison": Comparison.of(results) if results.summary["other_scheme"] else None,
    }
    return context, figures


def _script_data(results: Results, context: Context) -> Context:
    sheets = context["sheets"]
    documents = [
        {
            "name": document.name,
            "hand": context["titles"].get(document.hand, ""),
            "runnerUp": context["titles"].get(document.runner_up, ""),
            "legibility": answer.legibility(document.legibility),
            "hasLines": document.name in context["lines"],
            "counts": results.counts[document.name],
            "skipped": context["skipped"][document.name],
            "clips": sheets[document.name].clips if document.name in sheets else {"id": [], "letter": []},
        }
        for document in results.documents
    ]
    return {
        "isPaper": results.is_paper,
        "excluded": results.settings.exclude_samples,
        "columns": COLUMNS,
        "documents": documents,
        "pairs": context.get("pairs"),
        "reference": {"kinds": results.reference, "axis": reference.AXIS},
        "atlas": context["atlas"],
    }


def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_PAGE),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        optimized=False,  # Each template runs once, so folding its constants costs more than it saves.
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    environment.filters |= {
        "counted": counted,
        "percent": answer.percent,
        "grade": answer.grade,
        "number": "{:,.0f}".format,
        "chance": charts.chance,
        "ratio": charts.ratio,
        "ratio_text": ratio_text,
    }
    environment.globals.update(answer=answer, methods=methods, is_found=is_found)
    environment.globals.update(VERDICTS=VERDICTS, COLUMNS=COLUMNS, SIDE=SIDE, CIRCA_YEARS=CIRCA_YEARS)
    environment.globals.update(MOST_QUESTIONS=_MOST_QUESTIONS, MOST_MAPPED=MOST_MAPPED)
    return environment


def _render(context: Context) -> str:
    script = "\n".join((_PAGE / name).read_text(encoding="utf-8") for name in _SCRIPTS)
    return (
        _environment()
        .get_template("report.html")
        .render(
            context,
            format_version=FORMAT_VERSION,
            style=Markup("".join((_PAGE / name).read_text(encoding="utf-8") for name in _STYLES)),
            script=Markup(script),
            script_digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        )
    )
