import pytest

from samehand.corpus.names import alike_documents, alike_letters
from samehand.files.spelling import clean_name


def test_names_have_one_spelling():
    assert clean_name("\u200f α\u0301\xa0β\u200b ") == "\u03ac β"
    assert clean_name("\udcce\udcb1") == "α"  # A UTF-8 file name, listed in an ASCII locale.
    assert clean_name("\udce1") == "\\xe1"  # A file name that is not UTF-8.


@pytest.mark.parametrize(
    "labels", ["Α A", "Α А", "σ ς ϲ", "Ϲ C", "Σ Ϲ", "alpha Α", "Alpha alpha", "lambda λ"]
)
def test_labels_that_look_alike(labels):
    (warning,) = alike_letters([*labels.split(), "ω"])
    assert all(repr(label) in warning for label in labels.split())


def test_case_alone_makes_another_letter():
    assert not alike_letters("ΑαΣσΟοאב")
    assert not alike_letters("AaBbCcOo")


def test_documents_that_look_alike():
    assert len(alike_documents(["P.Oxy 1", "p.oxy_1", "Ρ.Oxy 1", "P.Oxy 2"])) == 1
    assert not alike_documents(["007", "7"])
