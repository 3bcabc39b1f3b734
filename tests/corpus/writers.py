"""One small synthetic corpus, written in every format."""

import csv
import json
import unicodedata
from dataclasses import dataclass
from urllib.parse import quote
from xml.sax.saxutils import escape, quoteattr

import numpy as np
import openpyxl
from PIL import Image, ImageDraw

from samehand.corpus.letters.cut import cut_clips
from samehand.corpus.letters.marked import survey_corpus
from samehand.corpus.samples import Skipped
from samehand.settings import load_settings

WIDTH, HEIGHT = 160, 100
DOCUMENTS = ("007", "NA", "Πάπυρος {1}, 'β'")
# An L, as a scholar would trace it, relative to the corner of its box.
ELL = ((4, 3), (10, 3), (10, 20), (22, 20), (22, 26), (4, 26))


@dataclass(frozen=True)
class Letter:
    document: str
    label: str
    x: int
    y: int
    width: int = 26
    height: int = 30

    @property
    def image(self):
        return f"{self.document}.png"

    @property
    def box(self):
        return [self.x, self.y, self.width, self.height]

    def points(self, traced):
        rectangle = ((0, 0), (self.width, 0), (self.width, self.height), (0, self.height))
        return [(self.x + x, self.y + y) for x, y in (ELL if traced else rectangle)]

    def text(self, traced):
        return " ".join(f"{x},{y}" for x, y in self.points(traced))


PLACES = (("Α", 5, 8), ("α", 45, 10), ("א", 90, 50), ("Α", 120, 60))
LETTERS = tuple(Letter(document, *place) for document in DOCUMENTS for place in PLACES)


def of(document):
    return [letter for letter in LETTERS if letter.document == document]


def page(document=DOCUMENTS[0]):
    """Dark Ls on a noisy brown ground, so that no two clips are alike."""
    pixels = np.random.default_rng(DOCUMENTS.index(document)).integers(-9, 10, (HEIGHT, WIDTH, 3))
    pixels += (200, 170, 120)
    for letter in of(document):
        pixels[ell_mask(letter)] -= 100
    return Image.fromarray(pixels.astype(np.uint8))


def ell_mask(letter):
    mask = np.zeros((HEIGHT, WIDTH), bool)
    mask[letter.y + 3 : letter.y + 26, letter.x + 4 : letter.x + 10] = True
    mask[letter.y + 20 : letter.y + 26, letter.x + 4 : letter.x + 22] = True
    return mask


def ring_clip(size=32):
    image = Image.new("L", (size, size), 220)
    ImageDraw.Draw(image).ellipse((6, 5, size - 7, size - 5), outline=30, width=4)
    return image


def write_pages(folder):
    folder.mkdir(parents=True, exist_ok=True)
    for document in DOCUMENTS:
        page(document).save(folder / f"{document}.png")


def write_json(path, value):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(value, ensure_ascii=False, indent=1), encoding="utf-8")
    return path


def write_text(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def write_clip(path, seed=0):
    path.parent.mkdir(parents=True, exist_ok=True)
    image = ring_clip()
    image.putpixel((0, 0), 100 + seed)
    image.save(path)
    return path


def table_rows(traced=False):
    header = ["document", "letter", "image", *(["polygon"] if traced else ["x", "y", "width", "height"])]
    return [header] + [
        [m.document, m.label, m.image, *([m.text(True)] if traced else m.box)] for m in LETTERS
    ]


def clips(folder, traced=False):
    for n, m in enumerate(LETTERS):
        # macOS hands out names in NFD, and cannot keep Α beside α, but Linux can.
        path = folder / unicodedata.normalize("NFD", m.document) / m.label / f"{n}.png"
        path.parent.mkdir(parents=True, exist_ok=True)
        page(m.document).crop((m.x, m.y, m.x + m.width, m.y + m.height)).save(path)
    return folder


def delimited(folder, traced=False, suffix="csv", delimiter=","):
    write_pages(folder)
    with (folder / f"letters.{suffix}").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows(table_rows(traced))
    return folder / f"letters.{suffix}"


def tsv(folder, traced=False):
    return delimited(folder, traced, "tsv", "\t")


def xlsx(folder, traced=False):
    write_pages(folder)
    book = openpyxl.Workbook()
    for row in table_rows(traced):
        book.active.append(row)
    book.save(folder / "letters.xlsx")
    return folder / "letters.xlsx"


def run_lengths(mask):
    changes = np.flatnonzero(np.diff(mask.T.ravel(), prepend=False))
    return np.diff([0, *changes, mask.size]).tolist()


def coco(folder, traced=False, rle=False):
    write_pages(folder)
    ids = {"Α": 7, "α": 23, "א": 150}
    annotations = []
    for n, m in enumerate(LETTERS):
        shape = [[value for point in m.points(True) for value in point]] if traced else []
        if rle:
            shape = {"size": [HEIGHT, WIDTH], "counts": run_lengths(ell_mask(m))}
        image = DOCUMENTS.index(m.document)
        annotations.append(
            {"id": n, "image_id": image, "category_id": ids[m.label], "bbox": m.box, "segmentation": shape}
        )
    images = [
        {"id": n, "file_name": f"./{name}.png", "width": WIDTH, "height": HEIGHT}
        for n, name in enumerate(DOCUMENTS)
    ]
    categories = [{"id": number, "name": name} for name, number in ids.items()]
    data = {"images": images, "annotations": annotations, "categories": categories}
    return write_json(folder / "coco.json", data)


def coco_rle(folder, traced=True):
    return coco(folder, traced, rle=True)


def w3c(folder, traced=False):
    write_pages(folder)
    annotations = []
    for m in LETTERS:
        selector = {"type": "FragmentSelector", "value": "xywh=pixel:" + ",".join(f"{v}.0" for v in m.box)}
        if traced:
            selector = {"type": "SvgSelector", "value": f'<svg><polygon points="{m.text(True)}"/></svg>'}
        target = {"source": f"https://example.org/scans/{quote(m.image)}?v=2", "selector": selector}
        body = [{"type": "TextualBody", "purpose": "tagging", "value": m.label}]
        annotations.append({"type": "Annotation", "body": body, "target": target})
    return write_json(folder / "annotations.json", annotations)


def iiif(folder, traced=False):
    """A manifest whose canvases are twice the size of the images."""
    write_pages(folder)
    canvases = []
    for n, name in enumerate(DOCUMENTS):
        canvas = f"https://example.org/canvas/{n}"
        image = {"id": f"https://example.org/iiif/{quote(name)}/full/max/0/default.jpg", "type": "Image"}
        painting = {"type": "Annotation", "motivation": "painting", "body": image, "target": canvas}
        marks = []
        for m in of(name):
            target = f"{canvas}#xywh=" + ",".join(str(2 * value) for value in m.box)
            if traced:
                path = "M" + "L".join(f"{2 * x} {2 * y}" for x, y in m.points(True)) + "z"
                selector = {"type": "SvgSelector", "value": f"<svg><path d='{path}'/></svg>"}
                target = {"type": "SpecificResource", "source": {"id": canvas}, "selector": [selector]}
            marks.append({"type": "Annotation", "body": {"value": m.label}, "target": target})
        canvases.append(
            {"id": canvas, "type": "Canvas", "width": 2 * WIDTH, "height": 2 * HEIGHT}
            | {"items": [{"type": "AnnotationPage", "items": [painting]}]}
            | {"annotations": [{"type": "AnnotationPage", "items": marks}]}
        )
    return write_json(folder / "manifest.json", {"type": "Manifest", "items": canvases})


def labelme(folder, traced=False):
    write_pages(folder / "scans")
    for n, name in enumerate(DOCUMENTS):
        shapes = [
            {"label": m.label, "group_id": None, "shape_type": "polygon" if traced else "rectangle"}
            | {"points": m.points(True) if traced else m.points(False)[3::-2]}
            for m in of(name)
        ]
        data = {"shapes": shapes, "imagePath": f"..\\scans\\{name}.png", "imageData": None}
        write_json(folder / "marks" / f"{n}.json", data | {"imageWidth": WIDTH, "imageHeight": HEIGHT})
    return folder


def page_xml(folder, traced=False):
    write_pages(folder)
    for n, name in enumerate(DOCUMENTS):
        glyphs = "".join(
            f'<Glyph id="g{i}"><Coords points="{m.text(traced)}"/>'
            f"<TextEquiv><Unicode>{m.label}</Unicode></TextEquiv></Glyph>\n"
            for i, m in enumerate(of(name))
        )
        write_text(
            folder / "page" / f"{n}.xml",
            '<?xml version="1.0" encoding="UTF-8"?>\n'
            '<PcGts xmlns="http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15">\n'
            f'<Page imageFilename={quoteattr(name + ".png")} imageWidth="{WIDTH}" imageHeight="{HEIGHT}">\n'
            f"<TextRegion><TextLine><Word>\n{glyphs}</Word></TextLine></TextRegion></Page></PcGts>\n",
        )
    return folder


def alto(folder, traced=False):
    """In tenths of a millimetre, at three to a pixel."""
    write_pages(folder)
    for n, name in enumerate(DOCUMENTS):
        glyphs = ""
        for m in of(name):
            box = 'HPOS="{}" VPOS="{}" WIDTH="{}" HEIGHT="{}"'.format(*(3 * value for value in m.box))
            points = " ".join(f"{3 * x} {3 * y}" for x, y in m.points(True))
            shape = f'<Shape><Polygon POINTS="{points}"/></Shape>' if traced else ""
            glyphs += f'<Glyph CONTENT="{m.label}" {box}>{shape}</Glyph>\n'
        write_text(
            folder / f"{n}.xml",
            '<alto xmlns="http://www.loc.gov/standards/alto/ns-v4#">\n'
            "<Description><MeasurementUnit>mm10</MeasurementUnit><sourceImageInformation>"
            f"<fileName>D:\\scans\\{escape(name)}.tif</fileName></sourceImageInformation></Description>\n"
            f'<Layout><Page WIDTH="{3 * WIDTH}" HEIGHT="{3 * HEIGHT}"><PrintSpace><TextBlock><TextLine>'
            f"<String>\n{glyphs}</String></TextLine></TextBlock></PrintSpace></Page></Layout></alto>\n",
        )
    return folder


ON_PAGES = (delimited, tsv, xlsx, coco, w3c, iiif, labelme, page_xml, alto)


def survey(path, **settings):
    return survey_corpus(path, load_settings(settings))


def reasons(corpus):
    return [record.reason for record in corpus.skipped]


def cut(path, warnings=None, **settings):
    """Each sample with its Clip or Skipped."""
    warn = ([] if warnings is None else warnings).append
    return list(cut_clips(survey(path, **settings).samples, load_settings(settings), warn))


def contents(path, **settings):
    """All that the corpus hands to the tracer, in a form that compares."""
    found = []
    for sample, clip in cut(path, **settings):
        assert not isinstance(clip, Skipped), clip
        arrays = [
            () if a is None else (a.shape, a.tobytes()) for a in (clip.pixels, clip.inside, clip.traced)
        ]
        found.append((sample.document, sample.letter, *arrays))
    return sorted(found)


def boxes_of(corpus):
    return [(sample.letter, sample.region.box) for sample in corpus.samples]
