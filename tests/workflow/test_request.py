"""A corpus's own settings lie under the user's."""

import pytest

from samehand.errors import SamehandError
from samehand.workflow.request import with_folder_settings
from tests.workflow.driving import SNAKEMAKE, call, command, summary


def test_they_lie_between_the_defaults_and_what_is_typed_and_their_paths_start_at_the_folder(tmp_path):
    (tmp_path / "samehand.yaml").write_text(
        "alpha: 0.01\npaper_alpha: 0.2\nknown: lists/known.csv\npages: .\n"
    )
    values = with_folder_settings({"corpus": str(tmp_path), "paper_alpha": 0.3}, {"alpha": 0.05, "rho": 2.0})
    assert (values["alpha"], values["paper_alpha"], values["rho"]) == (0.01, 0.3, 2.0)
    assert (values["known"], values["pages"]) == (str(tmp_path / "lists" / "known.csv"), str(tmp_path))


def test_a_folder_cannot_say_where_results_go(tmp_path):
    (tmp_path / "samehand.yaml").write_text("results: /somewhere")
    with pytest.raises(SamehandError, match=r"samehand\.yaml: results cannot be set here"):
        with_folder_settings({"corpus": tmp_path})


def test_the_command_and_snakemake_read_them_alike(corpus, results, tmp_path):
    (corpus / "samehand.yaml").write_text("exclude_documents: [b]")
    call(command(corpus, results))
    assert summary(results)["documents"] == 3
    words = [*SNAKEMAKE, "--cores", "1", "--config", "corpus=corpus", "resamples=20"]
    assert "Nothing to be done" in call(words, cwd=tmp_path)
