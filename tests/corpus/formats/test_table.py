import datetime

import openpyxl
import pytest
from PIL import Image

from samehand.errors import SamehandError
from tests.corpus.writers import boxes_of, reasons, survey, write_clip, write_text


def regions(folder, header, *rows):
    text = "\n".join([f"letter;image;{header}", *(f"α;p.png;{row}" for row in rows)])
    corpus = survey(write_text(folder / "t.csv", text))
    assert not corpus.skipped
    return [sample.region for sample in corpus.samples]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("x;y;width;height", "1226;8;26;30"),
        ("X (px);Y (px);W;H", "1226,2;7,6;26,0;30 px"),
        ("left;top;width;height", "1.226;8;26,25;30"),
        ("x;y;width;height", "1,226.0;8;26;30"),
        ("x;y;width;height", "1\xa0226;8;26;30"),
        ("x;y;width;height", "1226;8.125;26.125;30"),
        ("x;y;width;height", "1252;38;-26;−30"),
        ("x;y;width;height", "１２２６．０;8;26;30"),
        ("xmin;ymin;xmax;ymax", "1226;8;1252;38"),
        ("left;top;right;bottom", "1226;8;1252;38"),
        ("x0;y0;x1;y1", "1226;8;1252;38"),
        ("BBox X;BBox Y;BBox W;BBox H", "1226;8;26;30"),
        ("cx;cy;w;h", "1239;23;26;30"),
        ("xywh", "1226,8,26,30"),
        ("x1;y1;x2;y2;x3;y3;x4;y4", "1226;8;1252;8;1252;38;1226;38"),
        ("polygon", "1226,8 1240,8 1252,8 1252,38 1226,38 1226,8"),
        ("x;y;w;h;image width;image height", "2452;16;52;60;320;200"),
    ],
)
def test_ways_to_write_a_box(folder, header, row):
    (region,) = regions(folder, header, row)
    assert (region.box, region.rings) == ((1226, 8, 1252, 38), ())


@pytest.mark.parametrize("x", ["1,226", "1.226"])
def test_thousands_or_decimals_is_not_guessed(folder, x):
    with pytest.raises(SamehandError, match=f"row 3: x is {x}, which may have decimals or thousands"):
        regions(folder, "x;y;width;height", "5;8;26;30", f"{x};8;26;30")


@pytest.mark.parametrize(
    "text",
    [
        "0,0 9,0 0,9 | 1,1 3,1 1,3",
        "0 0 9 0 0 9|1 1 3 1 1 3",
        "[[0,0,9,0,0,9], [1,1,3,1,1,3]]",
        "[[[0,0],[9,0],[0,9]], [[1,1],[3,1],[1,3]]]",
        "POLYGON ((0 0, 9 0, 0 9, 0 0), (1 1, 3 1, 1 3, 1 1))",
    ],
)
def test_ways_to_write_polygons(folder, text):
    (region,) = regions(folder, "polygon", text)
    assert region.rings == (((0, 0), (9, 0), (0, 9)), ((1, 1), (3, 1), (1, 3)))


def test_a_row_of_totals_is_no_document(folder):
    corpus = survey(
        write_text(folder / "t.csv", "document,letter,image,x,y,w,h\na,α,p.png,1,1,9,9\nTotal,,,1")
    )
    assert (corpus.documents, reasons(corpus)) == (("a",), ["the row names no letter and no image"])


def test_a_table_of_clips_needs_documents(folder):
    assert "needs the column" in reasons(survey(write_text(folder / "t.csv", "letter,image\nα,p.png")))[0]


def test_boxes_without_letters_are_not_passed_over(folder):
    write_text(folder / "t.csv", "document,leter,image,x,y,w,h\na,α,p.png,1,1,9,9")
    with pytest.raises(SamehandError, match="no column 'letter'"):
        survey(folder)


def test_the_tables_of_other_tools(folder):
    for text in (
        "label_name,bbox_x,bbox_y,bbox_width,bbox_height,image_name,image_width,image_height\n"
        "α,10,16,52,60,p.png,320,200",
        "filename,width,height,class,xmin,ymin,xmax,ymax\np.png,320,200,α,10,16,62,76",
    ):
        write_text(folder / "t.csv", text)
        assert boxes_of(survey(folder)) == [("α", (5, 8, 31, 38))]


def test_found_letters_read_without_a_word(folder):
    text = "document,letter,image,x,y,width,height,confidence\na,α,p.png,5,8,26,30,0.594"
    corpus = survey(write_text(folder / "found.csv", text))
    assert (len(corpus.samples), corpus.warnings, corpus.passed_over) == (1, (), ())


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("x (%);y (%);w (%);h (%)", "3.125;8;16.25;30"),
        ("x;y;w;h", "3,125%;8%;16,25 %;30%"),
        ("x_center;y_center;w;h", "0.1125;0.23;0.1625;0.3"),
    ],
)
def test_percentages_and_fractions(folder, header, row):
    assert regions(folder, header, row)[0].box == (5, 8, 31, 38)


def test_percentages_that_do_not_say_so(tmp_path):
    Image.new("L", (900, 600)).save(tmp_path / "p.png")
    rows = "letter,image,x,y,w,h\n" + "".join(f"α,p.png,{x},10,8,9\n" for x in (10, 40, 80))
    assert "percent" in survey(write_text(tmp_path / "t.csv", rows)).warnings[0]
    corpus = survey(write_text(tmp_path / "t.csv", rows.replace(",8,", ",8.5,")))
    assert ["percent" in reason for reason in reasons(corpus)] == [True] * 3


@pytest.mark.parametrize(
    ("header", "cause"), [("a,b,c,d", "no box columns that are known.*a, b, c, d"), ("x (mm),y,w,h", "in mm")]
)
def test_boxes_that_cannot_be_read_never_make_the_page_a_letter(folder, header, cause):
    write_text(folder / "t.csv", f"document,letter,image,{header}\na,α,p.png,1,1,9,9\na,α,p.png,9,1,9,9")
    with pytest.raises(SamehandError, match=cause):
        survey(folder)


def test_a_rotated_box_is_refused(folder):
    corpus = survey(
        write_text(folder / "t.csv", "letter,image,x,y,w,h,angle\nα,p.png,1,1,9,9,0\nβ,p.png,1,1,9,9,30")
    )
    assert ([s.letter for s in corpus.samples], "rotated" in reasons(corpus)[0]) == (["α"], True)


def test_clips_that_say_where_they_came_from_stay_clips(tmp_path):
    rows = [f"a,α,{write_clip(tmp_path / f'{n}.png', n).name},500,900,32,32\n" for n in range(10)]
    corpus = survey(
        write_text(tmp_path / "t.csv", "doc,letter,image,bbox_x,bbox_y,bbox_w,bbox_h\n" + "".join(rows))
    )
    assert [sample.region for sample in corpus.samples] == [None] * 10
    assert "taken for a clip" in corpus.warnings[0]


def test_columns_that_are_not_read_are_named(folder):
    corpus = survey(write_text(folder / "t.csv", "Papyrus,letter,image,x,y,w,h,hand\na,α,p.png,1,1,9,9,h"))
    assert "'Papyrus' is not read" in corpus.warnings[0]
    assert corpus.passed_over == ("in t.csv, the columns Papyrus, hand",)


def test_a_second_table_below_the_first(folder):
    text = "letter,image,x,y,w,h\nα,p.png,5,8,26,30\n\nimage,y,x,h,w,letter\np.png,10,45,30,26,β"
    assert boxes_of(survey(write_text(folder / "t.csv", text))) == [
        ("α", (5, 8, 31, 38)),
        ("β", (45, 10, 71, 40)),
    ]


@pytest.mark.parametrize(
    ("name", "images", "is_refused"),
    [
        (1.1, ("p", "p"), True),
        (datetime.date(2020, 3, 4), ("p", "p"), True),
        (7, ("007", "7"), True),
        ("1.1", ("1.1", "1.10"), True),
        (1.1, ("1.1r", "1.1v"), False),
        (7, ("7r", "7v"), False),
        ("1.1", ("p", "p"), False),
    ],
)
def test_names_that_a_spreadsheet_may_have_joined(tmp_path, name, images, is_refused):
    book = openpyxl.Workbook()
    book.active.append(["document", "letter", "image", "x", "y", "w", "h"])
    for n, image in enumerate(images):
        book.active.append([name, "α", write_clip(tmp_path / f"{image}.png", n).name, 1.226, 9 * n, 9, 9])
    book.save(tmp_path / "t.xlsx")
    if is_refused:
        with pytest.raises(SamehandError, match="stored as a number or a date"):
            survey(tmp_path / "t.xlsx")
    else:
        assert [sample.region.box[0] for sample in survey(tmp_path / "t.xlsx").samples] == [1, 1]


@pytest.mark.parametrize(("titles", "warned"), [("quality,century", False), ("pos_x,posY", True)])
def test_further_numbers_in_a_table_of_clips(folder, titles, warned):
    corpus = survey(write_text(folder / "t.csv", f"document,letter,image,{titles}\na,α,p.png,1,2"))
    assert (len(corpus.samples), ["whole image" in said for said in corpus.warnings]) == (1, [True] * warned)
