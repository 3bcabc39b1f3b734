"""Data goes one way: a package imports only from those before it."""

import ast
from pathlib import Path

import pytest

import samehand

PACKAGE = Path(samehand.__file__).parent
ORDER = (
    *("errors", "plurals", "forking", "machine_code", "files", "settings", "corpus", "outline"),
    *("finding", "strokes", "example", "registration", "grid", "attribution", "dating", "report"),
    *("pipeline", "commands", "cli", "__main__"),
)
ROOMS = sorted(path.stem for path in PACKAGE.glob("*") if path.suffix == ".py" or any(path.glob("*.py")))


def rooms_imported_by(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), f"{path}: a relative import would escape this test"
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for name in node.names:
                top, room, *_ = f"{prefix}{name.name}.".split(".")
                if top == "samehand" and room in ROOMS:
                    yield room


@pytest.mark.parametrize("room", [room for room in ROOMS if room != "__init__"])
def test_no_import_runs_backwards(room):
    allowed = set(ORDER[: ORDER.index(room) + 1])
    for path in [*PACKAGE.glob(f"{room}.py"), *PACKAGE.glob(f"{room}/**/*.py")]:
        assert set(rooms_imported_by(path)) <= allowed, path
