"""The working copy of a photograph, with its regions and lines."""

import numpy as np
import pytest
from PIL import Image

from samehand.corpus.found import Find, admit
from samehand.corpus.letters.cut import cut_clips
from samehand.corpus.photographs import working_copy
from samehand.corpus.photographs.working_copy import load_photo
from samehand.errors import PassingFault, SamehandError, UnusableLetter
from samehand.files.images import load_image
from samehand.settings import load_settings
from tests.corpus.albums import MARKS, listed, read, write_photos, written
from tests.corpus.writers import write_text
from tests.files.books import leaf, write_pdf

REGIONS = "image,x,y,width,height,document\n"
LINE = [[10, 20], [410, 20], [410, 60], [10, 60]]


def alto(line='HPOS="10" VPOS="20" WIDTH="400" HEIGHT="40"/>', size=(480, 340), image="", pages=1):
    page = f'<Page WIDTH="{size[0]}" HEIGHT="{size[1]}"><TextLine {line}</Page>'
    name = f"<fileName>{image}</fileName>"
    source = f"<Description><sourceImageInformation>{name}</sourceImageInformation></Description>"
    return (
        f'<alto xmlns="http://www.loc.gov/standards/alto/ns-v4#">{source * bool(image)}{page * pages}</alto>'
    )


def page_xml(*lines, order=""):
    regions = "".join(
        f'<TextRegion id="r{i}"><TextLine>{line}</TextLine></TextRegion>' for i, line in enumerate(lines)
    )
    return f'<PcGts><Page imageWidth="480" imageHeight="340">{order}{regions}</Page></PcGts>'


@pytest.fixture
def folder(tmp_path):
    return write_photos(tmp_path, "p.png")


def test_a_plain_photograph_is_loaded_as_it_is(folder):
    (photo,) = read(folder).photos
    loaded = load_photo(photo)
    assert np.array_equal(loaded.pixels, load_image(photo.path)) and photo.digest == photo.image_digest
    assert (loaded.usable, loaded.lines, loaded.warnings) == (None, None, [])


def dark_box(loaded):
    rows, columns = np.nonzero(loaded.pixels < 128)
    box = columns.min(), rows.min(), np.ptp(columns) + 1, np.ptp(rows) + 1
    return box, loaded.frame.boxes_to_photograph([box])[0].tolist()


@pytest.mark.parametrize("limit", [10**6, 50_000])
@pytest.mark.parametrize("dpi", [(100, 100), (200, 100), (100, 200)])
def test_a_square_stays_square_and_maps_back(tmp_path, monkeypatch, limit, dpi):
    monkeypatch.setattr(working_copy, "WORKING_PIXELS", limit)
    image, box = Image.new("L", (601, 803), 220), [120, 240, dpi[0] * 3 // 5, dpi[1] * 3 // 5]
    image.paste(0, (120, 240, 120 + box[2], 240 + box[3]))
    image.save(tmp_path / "p.tif", dpi=dpi)
    loaded = load_photo(read(tmp_path).photos[0])
    working, mapped = dark_box(loaded)
    assert working[2] == working[3] and mapped == box and loaded.pixels.size <= limit
    assert bool(loaded.warnings) == (dpi[0] != dpi[1])
    marks = write_text(tmp_path / "m.csv", f"{MARKS}α,p.tif,{','.join(map(str, box))}")
    ((_, clip),) = cut_clips(read(marks).corpus.samples, load_settings(), lambda _: None)
    assert clip.pixels.shape[0] == clip.pixels.shape[1]


def test_a_transparent_ground_is_not_usable(tmp_path):
    alpha = np.full((340, 480), 255, np.uint8)
    alpha[:200, 200:] = 0
    Image.fromarray(np.dstack([written(), alpha])).save(tmp_path / "p.png")
    loaded = load_photo(read(tmp_path).photos[0])
    assert np.array_equal(loaded.usable, alpha > 0)
    assert np.array_equal(loaded.pixels, np.where(alpha, written(), 200))


def test_regions_divide_a_photograph_and_keep_its_coordinates(folder):
    rows = "p.png,0,200,480,140,subscription\np.png,400,0,200,999,\np.png,40,240,100,60,docket"
    write_text(folder / "regions.csv", REGIONS + rows)
    material = read(folder)
    assert listed(material, "name", "document") == [("p.png", d) for d in ("p", "subscription", "docket")]
    assert len(set(listed(material, "digest"))) == 3 and not material.corpus.warnings
    owner = np.zeros((340, 480), int)
    for number, photo in enumerate(material.photos, 1):
        loaded = load_photo(photo)
        (left, top), (height, width) = loaded.frame.origin, loaded.pixels.shape
        place = np.s_[top : top + height, left : left + width]
        assert np.array_equal(loaded.pixels, load_image(photo.path)[place]) and loaded.frame.size == (
            480,
            340,
        )
        owner[place] += number * (1 if loaded.usable is None else loaded.usable)
    expected = np.ones_like(owner)
    expected[200:], expected[240:300, 40:140], expected[:, 400:] = 2, 3, 0
    assert np.array_equal(owner, expected)


def test_marks_finds_and_corrections_go_with_their_region(folder):
    write_text(folder / "regions.csv", f"{REGIONS}p.png,0,200,480,140,below\np.png,400,0,80,340,")
    corners = (10, 20), (10, 190), (420, 20)
    rows = [f"{letter},p.png,{x},{y},30,40" for letter, (x, y) in zip("αβγ", corners, strict=True)]
    write_text(folder / "marks.csv", MARKS + "\n".join(rows))
    with_photographs, alone = read(folder, pages=folder), read(folder)
    (folder / "marks.csv").rename(folder / "mine.csv")
    for material in with_photographs, alone, read(folder, pages=folder, corrections=folder / "mine.csv"):
        assert [(s.letter, s.document) for s in material.corpus.samples] == [("α", "p"), ("β", "below")]
        assert [(s.letter, s.chosen) for s in material.corpus.skipped] == [("γ", True)]
    assert len(with_photographs.training_marks) == 3
    finds = [Find("α", x, y, 30, 40, 0.9) for x, y in corners]
    admitted = [[find for _, find in admit(photo, finds, (), {})[0]] for photo in with_photographs.photos]
    assert admitted == [finds[:1], finds[1:2]]


def test_a_region_of_a_book_is_on_every_page_or_on_the_one_named(tmp_path):
    write_pdf(tmp_path / "b.pdf", [leaf(1), leaf(2)])
    write_text(tmp_path / "Regions.csv", f"{REGIONS}b.pdf,0%,90%,100%,10%,\nb.pdf#1,0,0,100,100,gloss")
    footer = (0, 288, 240, 320)
    assert listed(read(tmp_path, book=True), "document", "book", "outside") == [
        ("b#1", "b", ((0, 0, 100, 100), footer)),
        ("b#2", "b", (footer,)),
        ("gloss", "", ()),
    ]


@pytest.mark.parametrize(
    ("row", "said"),
    [("p.png,1,1,50,,", "no height"), ("p.png,900,1,50,50,", "outside p.png"), (",1,1,50,50,A", "no image")],
)
def test_a_faulty_region_is_an_error(folder, row, said):
    write_text(folder / "regions.csv", REGIONS + row)
    with pytest.raises(SamehandError, match=f"regions.csv, row 2: .*{said}"):
        read(folder)


def test_a_region_may_be_thousands_of_pixels_wide(tmp_path):
    write_photos(tmp_path, "p.png", size=(1500, 99))
    write_text(tmp_path / "regions.csv", f'{REGIONS}p.png,0,0,"1,480",40.2,')
    assert listed(read(tmp_path), "outside") == [((0, 0, 1480, 40),)]
    write_text(tmp_path / "regions.csv", f'{REGIONS}p.png,0,0,"1,480",40,')
    with pytest.raises(SamehandError, match="decimals or thousands"):
        read(tmp_path)


@pytest.mark.parametrize(("top", "documents"), [(170, ["A", "B"]), (171, ["A", "B"]), (200, ["p", "A", "B"])])
def test_what_regions_leave_is_a_document_only_if_it_is_anything(folder, top, documents):
    write_text(folder / "regions.csv", f"{REGIONS}p.png,0,0,480,170,A\np.png,0,{top},480,200,B")
    assert listed(read(folder), "document") == documents


def test_regions_are_not_left_out_for_the_title_of_a_column(folder):
    write_text(folder / "regions.csv", "image,x,y,width,height,shelfmark\np.png,0,0,480,170,A")
    with pytest.raises(SamehandError, match="'shelfmark' names their documents"):
        read(folder)


def test_regions_may_leave_nothing(folder):
    write_text(folder / "regions.csv", f"{REGIONS}p.png,0,0,480,340,")
    with pytest.raises(UnusableLetter, match="leave nothing"):
        load_photo(read(folder).photos[0])


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("p.xml", alto()),
        ("p.png.xml", alto('HPOS="5" VPOS="10" WIDTH="200" HEIGHT="20"/>', (240, 170))),
        ("p.alto.xml", alto('><String HPOS="10" VPOS="20" WIDTH="400" HEIGHT="40"/></TextLine>')),
        ("alto/p.xml", alto('><Shape><Polygon POINTS="10 20 410 20 410 60 10 60"/></Shape></TextLine>')),
        ("0001.xml", alto(image="C:\\scans\\p.png")),
        ("page/p.xml", page_xml('<Coords points="10,20 410,20 410,60 10,60"/>')),
    ],
    ids=range(6),
)
def test_lines_beside_a_photograph(folder, name, text):
    write_text(write_photos(folder, "q.png") / name, text)
    material = read(folder)
    assert [line.tolist() for line in load_photo(material.photos[0]).lines] == [LINE]
    assert material.photos[0].digest != material.photos[0].image_digest and material.photos[1].lines is None
    assert (material.corpus.warnings, material.corpus.notes) == ((), (f"{name}: gives lines",))


def test_lines_come_in_reading_order_and_only_from_the_region(folder):
    refs = "".join(f'<RegionRefIndexed index="{i}" regionRef="r{r}"/>' for i, r in enumerate((2, 1, 0)))
    write_text(
        folder / "p.xml",
        page_xml(*(f'<Baseline points="10,{y} 400,{y}"/>' for y in (50, 250, 300)), order=refs),
    )
    write_text(folder / "regions.csv", f"{REGIONS}p.png,0,200,480,140,below")
    rest, below = map(load_photo, read(folder).photos)
    assert [[own.frame.to_photograph(line)[0, 1] for line in own.lines] for own in (rest, below)] == [
        [50],
        [300, 250],
    ]


def test_one_file_may_give_the_lines_of_a_book(tmp_path):
    write_pdf(tmp_path / "b.pdf", [written(1), written(2)])
    write_text(tmp_path / "b.xml", alto(pages=2).replace('VPOS="20"', 'VPOS="99"', 1))
    assert [load_photo(photo).lines[0][0, 1] for photo in read(tmp_path).photos] == [99, 20]
    write_text(tmp_path / "b.xml", alto())
    assert listed(read(tmp_path), "lines") == [None, None]


def test_of_several_exports_the_fullest_is_used_and_the_others_are_named(folder):
    line = '<Baseline points="10,50 400,50"/>'
    for step, count in ("SEG", 1), ("OCR", 2):
        text = page_xml(*[line] * count).replace("<Page ", '<Page imageFilename="IMG/p.png" ')
        write_text(folder / step / "1.xml", text)
    material = read(folder)
    assert material.photos[0].lines.name == "OCR/1.xml"
    assert [text[:44] for text in material.corpus.warnings] == [
        "SEG/1.xml: its lines are not used, since sev"
    ]


@pytest.mark.parametrize(
    ("name", "image", "said"), [("p.xml", "q.png", "says that it is for q.png"), ("z.xml", "z.png", "no one")]
)
def test_lines_of_another_photograph_are_set_aside(folder, name, image, said):
    write_text(write_photos(folder, "q.png") / name, alto(image=image))
    material = read(folder)
    assert listed(material, "lines") == [None, None]
    assert [said in text for text in material.corpus.warnings] == [True]


@pytest.mark.parametrize(
    ("name", "image", "numbers", "pages"),
    [
        ("b_{:04}.xml", "", (0, 1, 2), [0, 1, 2]),
        ("alto/b-page{}.xml", "", (9, 10, 11), [0, 1, 2]),
        ("ocr/{}.xml", "b.pdf", (1, 2, 3), [0, 1, 2]),
        ("x{}.xml", "b.pdf_page_{}.png", (2, 3), [None, 0, 1]),
        ("b#{}.xml", "b.pdf", (3,), [None, None, 0]),
        ("b_{}.xml", "b.pdf", (1, 2), [None] * 3),
    ],
)
def test_a_file_for_each_page_gives_the_lines_of_a_book(tmp_path, name, image, numbers, pages):
    write_pdf(tmp_path / "b.pdf", [written(1), written(2), written(3)])
    for number in numbers:
        write_text(tmp_path / name.format(number), alto(image=image.format(number)))
    material = read(tmp_path)
    expected = [None if page is None else name.format(numbers[page]) for page in pages]
    assert [lines and lines.name for lines in listed(material, "lines")] == expected
    assert bool(material.corpus.warnings) == (not any(expected))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (alto(size=(340, 480)), "a page of 340×480"),
        (alto()[:-3], "not valid"),
        (alto(size=(240, 170)), "run beyond"),
    ],
)
def test_lines_that_do_not_fit_are_not_used(folder, text, said):
    write_text(folder / "p.xml", text)
    loaded = load_photo(read(folder).photos[0])
    assert loaded.lines is None and "p.xml are not used" in loaded.warnings[0] and said in loaded.warnings[0]


def test_lines_that_change_during_a_run_are_not_stored_under_the_old_digest(folder):
    write_text(folder / "p.xml", alto())
    (photo,) = read(folder).photos
    write_text(folder / "p.xml", alto().replace("400", "300"))
    with pytest.raises(PassingFault, match="changed"):
        load_photo(photo)
