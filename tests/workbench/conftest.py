import shutil

import pytest

from samehand.results.folder import ResultsFolder
from samehand.workbench.guard import Guard
from samehand.workbench.project import state
from samehand.workbench.server import create_app
from samehand.workbench.session import Workbench
from tests.workbench.folders import write_photographs, write_results


@pytest.fixture(scope="session")
def photographs(tmp_path_factory):
    return write_photographs(tmp_path_factory.mktemp("workbench") / "Archive")


@pytest.fixture
def folder(photographs, tmp_path):
    """A fresh folder of photographs. The test fails if any of them is changed."""
    yield shutil.copytree(photographs, tmp_path / "Archive")
    for path in photographs.iterdir():
        assert (tmp_path / "Archive" / path.name).read_bytes() == path.read_bytes()


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def results(folder, out):
    return write_results(folder, out)


class Bench:
    """A workbench that is asked without a socket."""

    def __init__(self, folder, out):
        self.session, self.guard = Workbench(folder, ResultsFolder(out)), Guard()
        self.app = create_app(self.session, self.guard)
        self.client = self.app.test_client()

    def fetch(self, path, **query):
        return self.client.get(f"/{self.guard.token}/{path}", query_string=query)

    def get(self, view, **query):
        response = self.fetch(f"api/{view}", **query)
        assert response.status_code == 200, response.text
        return response.json

    def post(self, path, **values):
        return self.client.post(f"/{self.guard.token}/api/{path}", json=values)

    def edit(self, name, **values):
        """Saves an edit, and gives the steps that undo it."""
        response = self.post(f"edit/{name}", **values)
        assert response.status_code == 200, response.text
        return response.json["undo"]

    def refusal(self, name, **values):
        response = self.post(f"edit/{name}", **values)
        assert response.status_code in (400, 409), response.text
        return response.json["error"]

    def undo(self, steps):
        return self.edit("replay", steps=steps)


@pytest.fixture
def open_bench(folder, out, monkeypatch):
    monkeypatch.setattr(state, "_LEAST_PAUSE", 0)
    monkeypatch.setattr(state, "_PAUSE_A_SECOND", 0)
    return lambda: Bench(folder, out)


@pytest.fixture
def bench(open_bench):
    return open_bench()
