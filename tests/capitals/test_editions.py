import pytest

from samehand.capitals.editions import from_leiden, read_edition
from samehand.errors import SamehandError


def epidoc(folder, text, origin="", more=""):
    path = folder / "stone.xml"
    path.write_text(
        f'<TEI xmlns="http://www.tei-c.org/ns/1.0"><teiHeader><origin>{origin}</origin></teiHeader><text><body>'
        f'<div type="edition"><ab><lb/>salvete<lb/>{text}</ab></div>{more}</body></text></TEI>',
        "utf-8",
    )
    return read_edition(path)


@pytest.mark.parametrize(
    ("markup", "visible"),
    [
        ("<expan><abbr>Fl</abbr><ex>avius</ex></expan> Iulius", "FLIVLIVS"),
        ("<expan>co<ex>n</ex>s<ex>ul</ex></expan>", "COS"),
        ("<expan><abbr>Aug<am>g</am></abbr><ex>usti</ex></expan>", "AVGG"),
        ("<choice><expan>consul</expan><abbr>cos</abbr></choice>", "COS"),
        ("<choice><reg>proprio</reg><orig>propio</orig></choice>", "PROPIO"),
        ("<choice> <corr>m</corr> <sic>a</sic> </choice>", "A"),
        ('a<supplied reason="omitted">n</supplied><surplus>x</surplus>', "AX"),
        ('a<supplied reason="lost">b<lb break="no"/>c</supplied>d', "A-\n-D"),
        ('a<gap reason="lost" quantity="3"><desc>name</desc></gap>b', "A-B"),
        ('a<unclear>b</unclear><hi rend="ligature">ae</hi><hi rend="tall">i</hi><del>x</del>', "AbaeIx"),
        ('a<g type="leaf">hedera</g><note>sic</note><space extent="2"/>b', "AB"),
        ("<app><lem>ab</lem><rdg>xy</rdg></app>", "AB"),
        ("τῷ δήμῳ ϲοφὸς ϙ", "ΤΩΔΗΜΩΣΟΦΟΣ-"),
    ],
)
def test_epidoc_gives_only_what_is_on_the_stone(tmp_path, markup, visible):
    assert epidoc(tmp_path, markup).text == f"SALVETE\n{visible}"


def test_translations_and_further_editions_are_passed_over(tmp_path):
    more = '<div type="edition" subtype="simple-lemmatized">salveo</div><div type="translation">hail</div>'
    assert epidoc(tmp_path, "", more=more).text == "SALVETE"


@pytest.mark.parametrize(
    ("origin", "years"),
    [
        ('<origDate notBefore-custom="0394" notAfter-custom="0402" evidence="internal-date"/>', (394, 402)),
        ('<origDate when="-0257-03-14"/>', (-257, -257)),
        ('<origDate when="0101"/><origDate when="0119"/>', (101, 119)),
        ('<origDate notBefore="0350" notAfter="0400" evidence="nomenclature lettering"/>', None),
        ('<origDate notBefore="0350" notAfter="0400">4th century (palaeography)</origDate>', None),
        ('<origDate notBefore="0350"/>', None),
        ('<origDate when-custom="0312" datingMethod="#seleucid"/>', None),
        ("<origDate>unknown</origDate>", None),
    ],
)
def test_a_date_is_taken_unless_it_rests_on_the_lettering_or_is_open(tmp_path, origin, years):
    assert epidoc(tmp_path, "", origin).years == years


@pytest.mark.parametrize(
    ("text", "visible"),
    [
        ("1 [ἔδοξεν τῆι β]ουλῆι κα̣ὶ δή[μωι· Αἰ]-\n[γηὶς ἐπρ]υτάνευε", "-ΟΥΛΗΙΚαΙΔΗ-\n-ΥΤΑΝΕΥΕ"),
        ("D(is) M(anibus) / Iul[ia / et] Ca͡esar | vixit", "DM\nIVL-\n-CaeSAR\nVIXIT"),
        ("τὸ [ψή\nφισμα\nτό]δε", "ΤΟ-\n-ΔΕ"),
        ("]και το[\n]υς δε[\nμεν", "-ΚΑΙΤΟ-\n-ΥΣΔΕ-\nΜΕΝ"),
        ("Ν<ι>κ{κ}⟦ία⟧ς [[ab]] \\cd/", "Ν-ΚΚιαΣabcd"),
        ("col. I\n5 θεοί vacat\nvac. ․․․ca.5․․ τύχη v.", "ΘΕΟΙ\n-ΤΥΧΗ"),
        ("ann(os) V. men(ses) ++ d̲i̲es", "ANNVMEN-ES"),
    ],
)
def test_leiden_brackets_give_only_what_is_on_the_stone(text, visible):
    assert from_leiden(text) == visible


def test_a_note_without_letters_is_refused_by_name(tmp_path):
    (tmp_path / "P1.txt").write_text("1, 2, 3, 4, 7")
    with pytest.raises(SamehandError, match=r"P1\.txt: it has fewer than 6"):
        read_edition(tmp_path / "P1.txt")
