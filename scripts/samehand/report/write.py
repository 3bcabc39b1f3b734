"""Write the page for scholars, its figures and ``dates.csv`` from a run's tables."""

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
from samehand.dating.known import known_of_pages, read_known, with_dates
from samehand.dating.windows import Dated, Dating, date_documents
from samehand.dating.years import CIRCA_YEARS
from samehand.files.spreadsheet import write_csv
from samehand.plurals import counted
from samehand.report import answer, methods
from samehand.report.books.section import NOTHING, book_section
from samehand.report.clips import COLUMNS, choose_clips, pack_sheets
from samehand.report.figures import charts, reference
from samehand.report.figures.alphabets import MOST_ALPHABETS, draw_alphabets
from samehand.report.figures.charts import AXIS, draw_known_gaps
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
from samehand.settings import Settings
from samehand.store.folder import Store
from samehand.store.gallery import read_pictures
from samehand.store.runs import RunFolder

FORMAT_VERSION = 1

_PAGE = Path(__file__).parent / "page"
_STYLES = ("report.css", "books.css")
_SCRIPTS = ("shared.js", "pairs.js", "documents.js")

Context = dict[str, Any]
Figures = dict[str, Drawing]


def write_report(results: Path, destination: Path) -> list[str]:
    """Write ``report.html``, ``dates.csv``, the figures and TEI into ``destination``. Returns warnings."""
    run = Results(results)
    clips = choose_clips(run)
    dating, context, figures = _sections(run, clips)

    (destination / "figures").mkdir(parents=True, exist_ok=True)
    for name, drawing in figures.items():
        (destination / "figures" / f"{name}.svg").write_text(drawing.__html__() + "\n", encoding="utf-8")
    for name, text in context["files"].items():
        (destination / name).parent.mkdir(exist_ok=True)
        (destination / name).write_text(text, encoding="utf-8")
    write_csv(destination / "dates.csv", dating.table())
    page = _render(context | {"figures": figures, "data": _script_data(run, context)})
    (destination / "report.html").write_text(page, encoding="utf-8", errors="backslashreplace")
    return dating.warnings


def _sections(run: Results, clips: pd.DataFrame) -> tuple[Dating, Context, Figures]:
    hands = {document.name: document.hand for document in run.documents}
    firmness = {document.name: document.firmness for document in run.documents}
    photographs = Photographs(run) if run.photographs else None
    pages = photographs.pages if photographs else ()
    wholes = {page.document: (page.part_of, page.book) for page in pages if page.book}
    editions = [(page.document, *page.years, "") for page in pages if page.years]
    known = with_dates(known_of_pages(read_known(_with_paths(run)), wholes, hands), editions)
    dating = date_documents(hands, firmness, known, run.settings)
    names = dating.naming.names
    titles = {
        hand: f"{names[hand]} ({hand})" if hand in names else hand for hand in (*run.hands, *run.stint_hands)
    }
    books = book_section(run, dating, titles, photographs.strokes_of) if photographs else NOTHING

    context: Context = {
        "results": run,
        "settings": run.settings,
        "titles": titles,
        **_nearest(run, photographs),
    }
    context |= {**books.context, "files": books.files}
    figures: Figures = dict(books.figures)
    letters, dates = _letters(run, clips, titles), _dates(run, dating, titles)
    for facts, drawn in _pairs(run), _known(run), letters, dates, _reasoning(run):
        context |= facts
        figures |= drawn
    return dating, context, figures


def _with_paths(results: Results) -> Settings:
    """The settings as the run had them. A published ``run.json`` names files without their folders."""
    if not results.settings.known or Path(results.settings.known).is_absolute():
        return results.settings
    return RunFolder(Store.find(results.folder).run(results.summary["run"])).settings()


def _nearest(results: Results, photographs: Photographs | None) -> Context:
    context: Context = {"nearest": nearest_of(results), "patches": {}, "previews": [], "lines": {}}
    if photographs:
        context["patches"] = photographs.patches(nearest_first(context["nearest"]))
        context["previews"] = photographs.previews()
        context["lines"] = photographs.lines([document.name for document in results.by_hand[:MOST_DOCUMENTS]])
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


def _known(results: Results) -> tuple[Context, Figures]:
    known = KnownHandsSection.of(results)
    figures = {"known-gaps": draw_known_gaps(known.gaps)} if known else {}
    return {"known": known}, figures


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


def _dates(results: Results, dating: Dating, titles: Mapping[str, str]) -> tuple[Context, Figures]:
    rows = [dating.documents[document.number] for document in results.by_hand]
    rows = [dated for dated in rows if dated.known or dated.rests_on]
    sizes = Counter(dated.hand for dated in rows)
    headings = {hand: label(titles[hand]) if sizes[hand] > 1 else "Alone in their hands" for hand in titles}
    rows.sort(key=lambda dated: (not dated.hand, sizes[dated.hand] == 1, not dated.known, dated.known))
    groups: dict[str, list[Dated]] = defaultdict(list)
    for dated in rows:
        groups[headings.get(dated.hand, "Undecided")].append(dated)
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
        chosen = getattr(results.settings, sensitivity["setting"].iloc[0])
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
            "known": context["dating"].known.hands.get(document.name, ""),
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
        "separation": results.settings.separation,
        "excluded": results.settings.exclude_samples,
        "columns": COLUMNS,
        "documents": documents,
        "pairs": context.get("pairs"),
        "reference": {"kinds": results.reference, "axis": reference.AXIS},
        "known": context["known"] and context["known"].gaps | {"axis": AXIS},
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
    }
    environment.globals.update(answer=answer, methods=methods, is_found=is_found)
    environment.globals.update(VERDICTS=VERDICTS, COLUMNS=COLUMNS, SIDE=SIDE, CIRCA_YEARS=CIRCA_YEARS)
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
