import pytest

from samehand.errors import SamehandError
from samehand.files.markup import read_json, read_xml
from tests.corpus.writers import write_text


@pytest.mark.parametrize(
    ("declared", "codec"),
    [("windows-1253", "cp1253"), ("ISO-8859-7", "iso8859-7"), ("UTF-8", "utf-16"), ("UTF-16", "utf-8-sig")],
)
def test_xml_encodings(tmp_path, declared, codec):
    text = f'\n<?xml version="1.0" encoding="{declared}"?><p:a xmlns:p="urn:x"><p:b>ω&#x391;</p:b></p:a>'
    (tmp_path / "a.xml").write_bytes(text.encode(codec))
    assert read_xml(tmp_path / "a.xml", None).findtext("b") == "ωΑ"


@pytest.mark.parametrize(
    ("read", "text", "cause"),
    [
        (read_xml, '<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>', "entities"),
        (read_xml, '<!DOCTYPE a [<!ENTITY e SYSTEM "other.txt">]><a>&e;</a>', "entities"),
        (read_xml, "\n<a>\n<b></a>", "line 3: not valid XML"),
        (read_xml, "", "not valid XML"),
        (read_xml, "<a>" * 100_000, "nested"),
        (read_json, "[" * 100_000, "nested"),
        (read_json, "[" * 65 + "]" * 65, "nested"),
        (read_json, '{\n"a": 1,\n}', "line [23], column"),
        (read_json, "1" * 9000, "too long"),
    ],
    ids=range(9),
)
def test_refusals(tmp_path, read, text, cause):
    with pytest.raises(SamehandError, match=cause):
        read(write_text(tmp_path / "file", text), None)
