"""The corpus of `writers`, as the tools for machine learning and for editions export it."""

import csv
import json
from urllib.parse import quote
from xml.sax.saxutils import escape, quoteattr

from tests.corpus.writers import DOCUMENTS, HEIGHT, LETTERS, WIDTH, of, write_json, write_pages, write_text

CLASSES = ("α", "א", "Α")


def flat(letter):
    return [value for point in letter.points(True) for value in point]


def corners(letter):
    return letter.x, letter.y, letter.x + letter.width, letter.y + letter.height


def write_rows(path, rows, preamble=""):
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(preamble)
        csv.writer(file).writerows(rows)
    return path


def via_shape(m, traced):
    if traced:
        return {"name": "polygon", "all_points_x": flat(m)[::2], "all_points_y": flat(m)[1::2]}
    return {"name": "rect", "x": m.x, "y": m.y, "width": m.width, "height": m.height}


def via(folder, traced=False):
    write_pages(folder)
    files = {
        f"{name}.png9": {"filename": f"{name}.png", "size": 9, "file_attributes": {}}
        | {
            "regions": [
                {
                    "shape_attributes": via_shape(m, traced),
                    "region_attributes": {"state": "whole", "is": m.label},
                }
                for m in of(name)
            ]
        }
        for name in DOCUMENTS
    }
    return write_json(folder / "via.json", {"_via_settings": {}, "_via_img_metadata": files})


def via_csv(folder, traced=False):
    write_pages(folder)
    header = (
        "filename,file_size,file_attributes,region_count,region_id,region_shape_attributes,region_attributes"
    )
    rows = [
        [m.image, 9, "{}", 4, n % 4, json.dumps(via_shape(m, traced)), json.dumps({"name": m.label})]
        for n, m in enumerate(LETTERS)
    ]
    return write_rows(folder / "via.csv", [header.split(","), ["bare.png", 9, "{}", 0, 0, "{}", "{}"], *rows])


VIA_3_ATTRIBUTES = {"1": {"aname": "sign", "type": 3, "options": dict(zip("012", CLASSES, strict=True))}}


def via_3_entry(m, traced):
    return [7, *flat(m)] if traced else [2, *m.box], {"1": str(CLASSES.index(m.label))}


def via_3(folder, traced=False):
    write_pages(folder)
    metadata = {}
    for n, m in enumerate(LETTERS):
        xy, av = via_3_entry(m, traced)
        metadata[f"m{n}"] = {"vid": str(DOCUMENTS.index(m.document) + 7), "z": [], "xy": xy, "av": av}
    files = {
        str(n): {"fid": n, "fname": f"{name}.png", "loc": 1, "src": ""} for n, name in enumerate(DOCUMENTS)
    }
    views = {str(n + 7): {"fid_list": [n]} for n in range(len(DOCUMENTS))}
    project = {"attribute": VIA_3_ATTRIBUTES, "file": files, "metadata": metadata, "view": views}
    return write_json(folder / "via.json", project)


def via_3_csv(folder, traced=False):
    write_pages(folder)
    preamble = (
        f"# Exported using VGG Image Annotator\n# ATTRIBUTE = {json.dumps(VIA_3_ATTRIBUTES)}\n"
        "# CSV_HEADER = metadata_id,file_list,flags,temporal_coordinates,spatial_coordinates,metadata\n"
    )
    rows = [
        [f"m{n}", json.dumps([m.image]), 0, "[]", *map(json.dumps, via_3_entry(m, traced))]
        for n, m in enumerate(LETTERS)
    ]
    return write_rows(folder / "via.csv", rows, preamble)


def yolo(folder, traced=False):
    write_pages(folder / "images/train")
    for name in DOCUMENTS:
        lines = []
        for m in of(name):
            values = flat(m) if traced else [m.x + m.width / 2, m.y + m.height / 2, m.width, m.height]
            fractions = [f"{value / (WIDTH, HEIGHT)[i % 2]:.6f}" for i, value in enumerate(values)]
            lines.append(" ".join([str(CLASSES.index(m.label)), *fractions]) + "\n")
        write_text(folder / f"labels/train/{name}.txt", "".join(lines))
    names = "".join(f"  {n}: {name}\n" for n, name in enumerate(CLASSES))
    return write_text(folder / "data.yaml", f"train: images/train\nnames:\n{names}")


def voc(folder, traced=False):
    write_pages(folder / "JPEGImages")
    for n, name in enumerate(DOCUMENTS):
        objects = ""
        for m in of(name):
            box = "<xmin>{}</xmin><ymin>{}</ymin><xmax>{}</xmax><ymax>{}</ymax>".format(*corners(m))
            points = "".join(
                f"<x{i}>{x}</x{i}><y{i}>{y}</y{i}>" for i, (x, y) in enumerate(m.points(True), 1)
            )
            polygon = f"<polygon>{points}</polygon>" if traced else ""
            objects += f"<object><name>{m.label}</name><bndbox>{box}</bndbox>{polygon}</object>\n"
        write_text(
            folder / f"Annotations/{n}.xml",
            f"<annotation><filename>{escape(name)}.png</filename>\n"
            f"<size><width>{WIDTH}</width><height>{HEIGHT}</height></size>\n{objects}</annotation>\n",
        )
    return folder / "Annotations"


def cvat(folder, traced=False):
    write_pages(folder / "images/default")
    images = ""
    for name in DOCUMENTS:
        shapes = '<tag label="recto"/>\n'
        for m in of(name):
            box = '<box label="{}" xtl="{}" ytl="{}" xbr="{}" ybr="{}"/>\n'.format(m.label, *corners(m))
            polygon = f'<polygon label="{m.label}" points="{m.text(True).replace(" ", ";")}"/>\n'
            shapes += polygon if traced else box
        size = f'width="{WIDTH}" height="{HEIGHT}"'
        images += f'<image name={quoteattr(name + ".png")} subset="default" {size}>\n{shapes}</image>\n'
    return write_text(
        folder / "annotations.xml", f"<annotations><version>1.1</version>\n{images}</annotations>"
    )


def studio_value(m, traced):
    size = {"original_width": WIDTH, "original_height": HEIGHT}
    if traced:
        points = [[100 * x / WIDTH, 100 * y / HEIGHT] for x, y in m.points(True)]
        return size, {"points": points, "polygonlabels": [m.label]}
    percents = [100 * value / (WIDTH, HEIGHT)[i % 2] for i, value in enumerate(m.box)]
    box = dict(zip(("x", "y", "width", "height"), percents, strict=True))
    return size, box | {"rotation": 0, "rectanglelabels": [m.label]}


def label_studio(folder, traced=False):
    write_pages(folder)
    tasks = []
    for n, name in enumerate(DOCUMENTS):
        results = [
            {"id": f"r{i}", "from_name": "label", "to_name": "image", "value": value, **size}
            for i, (size, value) in enumerate(studio_value(m, traced) for m in of(name))
        ]
        image = f"/data/upload/4/0a1b2c3{n}-{quote(name.replace(' ', '_'))}.png"
        tasks.append({"id": n + 1, "data": {"image": image}, "annotations": [{"result": results}]})
    return write_json(folder / "project.json", tasks)


def label_studio_min(folder, traced=False):
    write_pages(folder)
    tasks = [
        {"image": f"/data/local-files/?d=scans/{quote(name)}.png", "id": n + 1}
        | {"label": [size | value for size, value in (studio_value(m, traced) for m in of(name))]}
        for n, name in enumerate(DOCUMENTS)
    ]
    return write_json(folder / "project.json", tasks)


def tei(folder, traced=False):
    """Each surface is measured in half pixels from (10, 20)."""
    write_pages(folder)
    surfaces = text = ""
    for n, name in enumerate(DOCUMENTS):
        zones = ""
        for i, m in enumerate(of(name)):
            points = [(2 * x + 10, 2 * y + 20) for x, y in m.points(traced)]
            box = 'ulx="{}" uly="{}" lrx="{}" lry="{}"'.format(*points[0], *points[2])
            outline = 'points="{}"'.format(" ".join(f"{x},{y}" for x, y in points))
            zones += f'<zone xml:id="z{n}-{i}" {outline if traced else box}/>\n'
            text += f'<c facs="#z{n}-{i}">{m.label}</c>\n'
        frame = f'ulx="10" uly="20" lrx="{2 * WIDTH + 10}" lry="{2 * HEIGHT + 20}"'
        surfaces += f"<surface {frame}><graphic url={quoteattr(name + '.png')}/>\n{zones}</surface>\n"
    return write_text(
        folder / "edition.xml",
        f'<TEI xmlns="http://www.tei-c.org/ns/1.0"><facsimile>\n{surfaces}</facsimile>\n'
        f"<text><body><ab>{text}</ab></body></text></TEI>\n",
    )


ALL = (via, via_csv, via_3, via_3_csv, yolo, voc, cvat, label_studio, label_studio_min, tei)
