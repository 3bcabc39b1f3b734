import pytest

from samehand.errors import SamehandError
from tests.corpus import writers
from tests.corpus.writers import DOCUMENTS, survey, write_text


@pytest.fixture
def table(tmp_path):
    return writers.delimited(tmp_path)


@pytest.mark.parametrize(
    ("settings", "documents", "letters"),
    [
        ({"letters": ["α"]}, DOCUMENTS, "α"),
        ({"letters": "α, א"}, DOCUMENTS, "αא"),
        ({"exclude_letters": ["Α"]}, DOCUMENTS, "αא"),
        ({"documents": DOCUMENTS[2]}, DOCUMENTS[2:], "Ααא"),
        ({"documents": "007,NA"}, DOCUMENTS[:2], "Ααא"),
        ({"exclude_documents": "007"}, DOCUMENTS[1:], "Ααא"),
    ],
)
def test_settings_choose_letters_and_documents(table, settings, documents, letters):
    corpus = survey(table, **settings)
    assert corpus.documents == documents
    assert {(s.document, s.letter) for s in corpus.samples} == {(d, x) for d in documents for x in letters}
    assert len(corpus.samples) + len(corpus.skipped) == 12
    assert all(record.chosen and record.reason.endswith(*settings) for record in corpus.skipped)
    assert not corpus.warnings


def test_a_sample_is_left_out_by_its_id(table):
    first, *rest = survey(table).samples
    corpus = survey(table, exclude_samples=[first.id])
    assert corpus.samples == tuple(rest)
    assert [record.id for record in corpus.skipped] == [first.id]


def test_a_name_that_is_not_there_is_pointed_out(table):
    (warning,) = survey(table, exclude_documents=["NAA"]).warnings
    assert "'NAA', which is not in the corpus; did you mean 'NA'?" in warning
    assert not survey(table, letters=["ω"]).samples
    assert len(survey(table, letters="α,ω").samples) == 3
    assert survey(table, exclude_documents=["NA, verso"]).documents == DOCUMENTS


def test_aliases_join_labels_and_settings_may_use_either(table):
    aliases = write_text(table.with_name("aliases.csv"), "label,letter\nα,Α\nΑ,alpha\nalpha,alpha\n")
    assert {s.letter for s in survey(table.parent, aliases=aliases).samples} == {"alpha", "א"}
    assert len(survey(table, aliases=aliases, letters=["α"]).samples) == 9


@pytest.mark.parametrize(
    ("rows", "cause"), [("a,b\nb,a", "circle"), ("a,b\na,c", "row 3: 'a' already"), ("a,", "row 2: needs")]
)
def test_bad_aliases(table, rows, cause):
    with pytest.raises(SamehandError, match=cause):
        survey(table, aliases=write_text(table.with_name("aliases.csv"), f"label,letter\n{rows}"))
